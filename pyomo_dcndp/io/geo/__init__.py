"""GIS files, through the extra `geo`."""

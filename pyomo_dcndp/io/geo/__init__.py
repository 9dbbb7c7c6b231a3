"""GIS layers and OpenStreetMap, through the extra `geo`. Other modules import these only when needed."""

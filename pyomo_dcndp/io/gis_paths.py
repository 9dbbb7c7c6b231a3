"""What the name of a GIS file stands for: perhaps one of its layers, and the files that belong with it."""

import os
import re
from pathlib import Path
from typing import Any

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_OF_A_RASTER = (".tfw", ".tifw", ".wld", ".prj", ".aux.xml", ".msk")
_SIDECARS = {".shp": SHAPEFILE_PARTS, ".gpkg": ("-wal",), ".tif": _OF_A_RASTER, ".tiff": _OF_A_RASTER}
_WITH_LAYER = re.compile(r"(.*?\.(?:gpkg|zip)):(.+)", re.IGNORECASE)


def file_and_layer(given: str | os.PathLike[str]) -> tuple[str, str | None]:
    """`town.gpkg:clinics` is the layer `clinics` of that file, unless a file has the whole name."""
    name = os.fspath(given)
    found = None if os.path.exists(name) else _WITH_LAYER.fullmatch(name)  # noqa: PTH110  It takes any string.
    return (found[1], found[2]) if found else (name, None)


def names_file(given: Any) -> bool:
    """Whether this is the name of a file that exists, or of a layer in one."""
    return isinstance(given, str | os.PathLike) and os.path.isfile(file_and_layer(given)[0])  # noqa: PTH113


def sidecars(path: Path) -> list[Path]:
    """The files that are read with this one: a shapefile's parts, a GeoPackage's log, or a raster's place."""
    suffixes = _SIDECARS.get(path.suffix.lower(), ())
    names = {f"{stem}{suffix}".lower() for stem in (path.stem, path.name) for suffix in suffixes}
    beside = path.parent.glob("*") if names else ()
    return sorted(file for file in beside if file.name.lower() in names and file != path)

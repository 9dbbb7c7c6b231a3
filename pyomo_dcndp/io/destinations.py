"""Checking where a file is to go, so that a mistake shows before a long solve and not after it."""

import os
import tempfile
from collections.abc import Collection
from pathlib import Path

from ..errors import InputError
from .extras import require_extra

MAP_SUFFIXES = (".geojson", ".gpkg")
RESULT_SUFFIXES = (".json", ".csv", ".graphml", *MAP_SUFFIXES)
SWEEP_SUFFIXES = (".json", ".csv")
PLOT_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
REPORT_SUFFIXES = (".html", ".htm")


def checked_suffix(path: str | Path, suffixes: Collection[str]) -> str:
    """The path's suffix, if it is one of these and the file can be written."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{path!r} is not a file's name. Give one that ends in {', '.join(suffixes)}.")
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"Cannot write {path}: its name must end in one of: {', '.join(suffixes)}.")
    if suffix == ".gpkg":
        require_extra("geo", f"Cannot write {path}: this is a GeoPackage")
    try:
        final = Path(os.path.realpath(path))
        if final.exists() and not final.is_file():
            raise InputError(f"Cannot write {path}: it is not a regular file. Give a file's name.")
        if not final.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {Path(path).parent}. Make it first.")
        tempfile.TemporaryFile(dir=final.parent).close()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}. Choose another place.") from None
    return suffix

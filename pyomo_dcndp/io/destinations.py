"""Checking where a file is to go, so that a mistake shows before a long solve and not after it."""

import os
import tempfile
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from .extras import require_extra
from .gis_paths import file_and_layer, sidecars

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


def refuse_input_as_output(path: str | Path, given: Iterable[object]) -> None:
    """`given` holds the values of a command's options: names of files, lists of them, or anything else."""
    for value in given:
        if isinstance(value, list | tuple):
            refuse_input_as_output(path, value)
        elif isinstance(value, str | Path):
            for name in {str(value), str(value).partition("=")[2]} - {""}:  # As in --hazard 100=FILE.
                file = Path(file_and_layer(name)[0])
                if any(same_file(path, part) for part in (file, *sidecars(file))):
                    raise InputError(f"Cannot write {path}: it is one of the inputs. Choose another name.")


def same_file(path: str | Path, other: str | Path) -> bool:
    """By any path: through a symbolic or hard link, or in another case where the system ignores that."""
    with suppress(OSError, ValueError):
        return os.path.realpath(path) == os.path.realpath(other) or Path(path).samefile(other)
    return False

"""Writing layers into a GeoPackage, which may be a user's whole project and may be open in a GIS."""

import sqlite3
import time
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import pyogrio
import pyogrio.errors
import shapely

from ...errors import InputError, InputWarning
from ...graph.compiled.jit import Array
from ..atomic import write_bytes

_ROW_COLUMN = "dcndp_row"  # It also tells a layer that we wrote from one of the user's.
_LOCK_SECONDS = 5.0
_FAILURES = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, sqlite3.Error, OSError)


class NewLayer(NamedTuple):
    kind: str  # Point or LineString.
    shapes: list[Any]  # Coordinates; None for a feature with no place.
    columns: dict[str, tuple[Array, Array]]  # The values, and where they are missing.


def write_layers(
    path: str | Path, layers: dict[str, NewLayer], crs: str | None, metadata: dict[str, Any]
) -> None:
    """Add the layers, in place of those of an earlier run. Metadata that is None is cleared."""
    try:
        with _working_copy(Path(path)) as copy, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            prefix = _add(copy, layers, crs, metadata)
    except _FAILURES as error:
        raise InputError(
            f"Cannot write {path} ({str(error).rstrip('.')}). Nothing was changed. Choose another place."
        ) from None
    if prefix:
        names = " and ".join(f"`{prefix}{name}`" for name in layers)
        note = f"{Path(path).name} has a layer of yours with one of the usual names, so ours are {names}."
        warnings.warn(note, InputWarning, stacklevel=4)


def _add(file: Path, layers: dict[str, NewLayer], crs: str | None, metadata: dict[str, Any]) -> str:
    """Returns what was put before the names, so that no table of the user's is replaced."""
    ours, theirs = _tables(file)
    prefix = ""
    while any(prefix + name in theirs for name in layers):
        prefix += "dcndp_"
    stated = {name: str(value) for name, value in metadata.items() if value is not None}
    # GDAL replaces the file's metadata as a whole, and takes an empty text for no value.
    kept = {name: value for name, value in _metadata(file).items() if not (ours and name in metadata)}
    of_file = dict.fromkeys(metadata, "") | stated | kept
    for name, (kind, shapes, columns) in layers.items():
        drawn = np.array([shape and getattr(shapely, kind)(shape) for shape in shapes], object)
        pyogrio.raw.write(
            str(file),
            shapely.to_wkb(drawn),
            [values for values, _ in columns.values()],
            list(columns),
            field_mask=[missing for _, missing in columns.values()],
            layer=prefix + name,
            driver="GPKG",
            geometry_type=kind,
            crs=crs,
            dataset_metadata=of_file,
            layer_metadata=stated,
            dataset_options={"VERSION": "1.2"},  # Older programs warn of a later one.
            layer_options={"FID": _ROW_COLUMN, "GEOMETRY_NAME": "dcndp_geometry"},
        )
    if lost := theirs - _tables(file)[1]:  # pyogrio starts afresh on a file that GDAL cannot open.
        raise OSError(f"GDAL would drop its table {min(lost)!r}")
    return prefix


def _tables(file: Path) -> tuple[set[str], set[str]]:
    """The names, in lower case as SQLite compares them, of the layers that we wrote and of other tables."""
    if not file.exists():
        return set(), set()
    with closing(sqlite3.connect(file)) as database:
        query = "SELECT lower(name), coalesce(sql, '') FROM sqlite_master WHERE type IN ('table', 'view')"
        tables = database.execute(query).fetchall()
    ours = {name for name, definition in tables if f'"{_ROW_COLUMN}" INTEGER PRIMARY KEY' in definition}
    return ours, {name for name, _ in tables if not name.startswith(("gpkg_", "rtree_", "sqlite_"))} - ours


def _metadata(file: Path) -> dict[str, str]:
    try:
        return pyogrio.read_info(file, layer=0)["dataset_metadata"] or {}
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError):  # It has no vector layer yet.
        return {}


@contextmanager
def _working_copy(path: Path) -> Iterator[Path]:
    """A plainly named file, since GDAL reads much into a name. It becomes `path` if all goes well.

    A database is copied and written back by SQLite itself, in one transaction. Renaming a file over it would
    corrupt it if a GIS has it open, with edits in its write-ahead log.
    """
    with TemporaryDirectory() as folder:
        copy = Path(folder) / "layers.gpkg"
        if not _is_database(path):
            yield copy
            write_bytes(path, copy.read_bytes())
            return
        with closing(sqlite3.connect(path, timeout=_LOCK_SECONDS)) as original:
            version = original.execute("PRAGMA data_version").fetchone()
            with closing(sqlite3.connect(copy)) as duplicate:
                _back_up(original, duplicate)
            yield copy
            if original.execute("PRAGMA data_version").fetchone() != version:
                raise OSError("another program has just changed it")
            with closing(sqlite3.connect(copy)) as duplicate:
                _back_up(duplicate, original)


def _is_database(path: Path) -> bool:
    if not path.exists():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


def _back_up(source: sqlite3.Connection, target: sqlite3.Connection) -> None:
    deadline = time.monotonic() + _LOCK_SECONDS

    def give_up_on_a_lock(status: int, *_: int) -> None:  # Python would try again for ever.
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED) and time.monotonic() >= deadline:
            raise OSError("another program has locked it")

    source.backup(target, progress=give_up_on_a_lock)

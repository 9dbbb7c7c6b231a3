"""One layer of a GeoJSON file, a GeoPackage or a shapefile."""

import json
import re
import shutil
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from ...errors import InputError, nearest
from .. import limits
from ..extras import require_extra
from ..gis_paths import SHAPEFILE_PARTS
from ..parsed import matching_names
from ..source import DAMAGED, GIS_FORMATS, Source

if TYPE_CHECKING:
    from .layer import Layer

_TYPES = {
    "lines": "LineString|Curve|Unknown|Collection",
    "polygons": "Polygon|Surface|Unknown|Collection",
    "points or outlines": "Point|Polygon|Surface|Unknown|Collection",
}
_LINKED_CRS = re.compile(r'"crs"\s*:\s*\{(?:[^{}]|\{[^{}]*\})*?"type"\s*:\s*"(link|url)"', re.IGNORECASE)


@contextmanager
def naming(source: Source) -> Iterator[None]:
    """Put the file's name on messages that were written for any layer."""
    try:
        yield
    except InputError as error:
        text = str(error)
        raise error if text.startswith(source.name) else source.error(text[0].lower() + text[1:]) from None


def read_layer(source: Source, name: str | None, holding: str) -> "Layer":
    """The layer of this name, or else the only one that holds what a key of `_TYPES` says."""
    if name is not None and source.layer is not None:
        raise source.error("a layer is named both after the file and in --layer. Keep one.")
    what = GIS_FORMATS[source.binary_format or "geojson"]
    require_extra("geo", f"{source.name}: this is {what}")
    import pyogrio.errors
    import shapely

    from .layer import make_layer

    failures = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, shapely.errors.ShapelyError)
    with TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught, naming(source):
        warnings.simplefilter("always")
        try:
            files = _copied(source, Path(folder))
            path, layer = _chosen(source, files, name or source.layer, holding)
            encoding = _encoding(source, path) if source.binary_format == "shapefile" else None
            meta, ids, shapes, columns = pyogrio.raw.read(
                path, layer=layer, encoding=encoding, return_fids=True, datetime_as_string=True
            )
            if shapes is None:
                raise source.error(f"the layer {layer!r} is a table with no {holding}. Export it as CSV.")
            if source.binary_format == "shapefile" and len(ids) < (listed := _listed_count(path)):
                raise source.error(f"only {len(ids)} of its {listed} features can be read. Copy it again.")
            shapes = shapely.from_wkb(shapes)
        except InputError:
            raise
        except (*failures, *DAMAGED, LookupError, UnboundLocalError) as error:  # The last from a bad .prj.
            _refuse_broken_json(source)
            cause = re.split(r"; It might help|\n", str(error).replace(f"{folder}/", ""))[0].rstrip(". ")
            raise source.error(f"cannot be read as {what} ({cause}). Export it again.") from None
        source.check_limit(len(ids), limits.MAX_EDGES, "features")
        remarks = [str(found.message) for found in caught if found.category is RuntimeWarning]
        source.notes += [f"GDAL says: {text.replace(f'{folder}/', '')}" for text in remarks[:1]]
        return make_layer(shapes, _records(meta, columns, len(ids)), ids.tolist(), meta["crs"])


def _copied(source: Source, folder: Path) -> dict[Path, str]:
    """Plainly named files for GDAL, which reads much into a name, each with the name that it had."""
    given = Path(source.name)
    if source.binary_format == "shapefile":
        return _shapefiles(source, folder)
    if source.binary_format == "geopackage":
        (path := folder / "layers.gpkg").write_bytes(source.data)
        if (log := Path(f"{given}-wal")).is_file():  # The latest edits, while a GIS has the file open.
            shutil.copyfile(log, f"{path}-wal")
    else:
        if not source.text.lstrip("\x1e \t\n").startswith("{"):
            raise source.error("this is not GeoJSON. Check --format.")
        if _LINKED_CRS.search(source.text):
            raise source.error("its `crs` is a link, which is not followed. Export it in WGS 84.")
        (path := folder / "layer.geojson").write_text(source.text, "utf-8")
    return {path: given.stem}


def _shapefiles(source: Source, folder: Path) -> dict[Path, str]:
    members: dict[PurePosixPath, bytes] = {}
    if source.data.startswith(b"PK"):
        archive = zipfile.ZipFile(BytesIO(source.data))
        for entry in archive.namelist():
            if entry.lower().endswith(SHAPEFILE_PARTS) and not entry.startswith("__MACOSX"):
                members[PurePosixPath(entry)] = archive.read(entry)
    else:
        given = Path(source.name)
        for file in given.parent.iterdir():
            if file.stem == given.stem and file.suffix.lower() in SHAPEFILE_PARTS[1:] and file.is_file():
                source.check_limit(file.stat().st_size, limits.MAX_BYTES, f"bytes in {file.name}")
                members[PurePosixPath(file.name)] = file.read_bytes()
        members[PurePosixPath(f"{given.stem}.shp")] = source.data
    mains = [name for name in members if name.suffix.lower() == ".shp"]
    files = {}
    for number, main in enumerate(mains):
        path = folder / f"layer{number}.shp"
        for name, data in members.items():
            if (name.parent, name.stem) == (main.parent, main.stem):
                path.with_suffix(name.suffix.lower()).write_bytes(data)
        for suffix in (".shx", ".dbf"):
            if not path.with_suffix(suffix).exists():
                raise source.error(
                    f"this is a shapefile without its {main.stem}{suffix}. Put that beside it."
                )
        if 2 * int.from_bytes(members[main][24:28]) > len(members[main]):  # GDAL would give empty features.
            raise source.error(f"{main.name} is cut short. Copy it again.")
        alone = sum(other.stem == main.stem for other in mains) == 1
        files[path] = main.stem if alone else str(main.with_suffix(""))
    return files


def _encoding(source: Source, path: Path) -> str | None:
    """None if the shapefile states it, by a .cpg or by the language byte of its .dbf, which GDAL follows."""
    cpg, table = path.with_suffix(".cpg"), path.with_suffix(".dbf").read_bytes()
    if source.encoding or (cpg.exists() and cpg.read_bytes().strip()):
        return source.encoding
    language, rows = table[29], table[int.from_bytes(table[8:10], "little") :]
    try:
        rows.decode()
    except UnicodeDecodeError:
        if language:
            return None
        way_out = "Give --encoding" if source.has_options else "Write its name in a .cpg file beside it"
        raise source.error(
            f"the shapefile does not state its encoding, which is not UTF-8. {way_out}, such as cp1252."
        ) from None
    return "utf-8"  # Programs often leave the language byte at its default.


def _listed_count(path: Path) -> int:
    """The .shx has a header of 100 bytes, and 8 for each feature. A deleted one has a * in the .dbf."""
    table = path.with_suffix(".dbf").read_bytes()
    start, width = (int.from_bytes(table[at : at + 2], "little") for at in (8, 10))
    return (path.with_suffix(".shx").stat().st_size - 100) // 8 - table[start :: width or 1].count(b"*")


def _chosen(source: Source, files: dict[Path, str], wanted: str | None, holding: str) -> tuple[Path, str]:
    import pyogrio

    layers = {
        own if source.binary_format == "geopackage" else files[path]: (path, own, kind or "no geometry")
        for path in files
        for own, kind in pyogrio.list_layers(path).tolist()
    }
    names = list(layers)
    listed = ", ".join(f"{name} ({layers[name][2]})" for name in names[:30]) or "none"
    if wanted is not None:
        found = [names[at] for at in matching_names(names, wanted)]
        if len(found) != 1:
            raise source.error(f"no layer {wanted!r}.{nearest(wanted, names)} Its layers are: {listed}.")
    elif len(found := names) != 1:
        found = [name for name in names if re.search(_TYPES[holding], layers[name][2])]
        if len(found) != 1:
            way_out = "with --layer" if source.has_options else f"after the file, as in {source.name}:LAYER"
            raise source.error(
                f"{len(found)} layers hold {holding}. Name one {way_out}. Its layers are: {listed}."
            )
        source.notes.append(f"Read the layer {found[0]!r}, the only one of {holding}.")
    return layers[found[0]][:2]


def _refuse_broken_json(source: Source) -> None:
    try:
        if source.is_text:
            json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(f"the GeoJSON is broken ({error.msg}). Export it again.", error.lineno) from None
    except (ValueError, RecursionError):
        pass


def _records(meta: dict[str, Any], columns: list[Any], count: int) -> list[dict[str, Any]]:
    records: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, kind, column in zip(meta["fields"], meta["dtypes"], columns, strict=True):
        # A column with empty cells comes as floats.
        restore = int if kind.startswith("int") else bool if kind == "bool" else None
        for record, cell in zip(records, column.tolist(), strict=True):
            if hasattr(cell, "tolist"):
                record[name] = cell.tolist()
            elif cell is not None and cell == cell and not isinstance(cell, bytes):
                plain = cell if isinstance(cell, str | int | float | list | dict) else str(cell)
                record[name] = restore(cell) if restore else plain
    return records

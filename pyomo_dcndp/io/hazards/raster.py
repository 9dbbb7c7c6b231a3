"""The greatest depth along each link, from a GeoTIFF that is read one window at a time."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from rasterio.enums import ColorInterp
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from ...errors import InputError
from ...graph.compiled.jit import Array
from .cells import crossed_cells
from .link_lines import LinkLines, missed

_WINDOW = 1 << 20  # Cells.
_CACHE = 64 << 20  # Bytes. GDAL would keep what it has read in up to a twentieth of all memory.
_NO_DATA = 1e30  # Some files mark no data by the largest number there is, and do not say so.
_METRES = {"cm": 0.01, "centimet": 0.01, "mm": 0.001, "millimet": 0.001, "dm": 0.1, "decimet": 0.1}
_METRES |= dict.fromkeys(("ft", "foot", "feet", "us survey f"), 0.3048)


def greatest_depths(path: Path, lines: LinkLines, notes: list[str]) -> Array:
    """By link, over every cell that it passes through. It is -inf where none of those has data."""
    try:
        with (
            rasterio.Env(GDAL_CACHEMAX=_CACHE),
            warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
            rasterio.open(path.absolute(), driver="GTiff") as raster,
        ):
            _check(raster, path)
            shapes = lines.within(raster.crs.to_wkt() if raster.crs else None, str(path), notes)
            depths, covered = _along(raster, shapes)
            if not covered.any():
                raise missed(str(path), raster.bounds, shapes)
            if not covered.all():
                notes.append(f"{path}: {(~covered).sum()} link(s) lie outside the map, and stay dry.")
            return depths * _metres_per_unit(raster, path, notes)
    except RasterioError as error:
        cause = str(error.__cause__ or error).rstrip(". ")
        raise InputError(f"{path}: cannot be read as a GeoTIFF ({cause}). Copy or export it again.") from None


def _check(raster: Any, path: Path) -> None:
    bands = sum(meaning != ColorInterp.alpha for meaning in raster.colorinterp)
    if bands != 1:
        raise InputError(
            f"{path}: it has {bands} bands, where one of depths is needed. Export that one alone."
        )
    if raster.transform.is_identity or raster.transform.is_degenerate:
        raise InputError(f"{path}: it does not say where on the ground it lies. Export it as a GeoTIFF.")


def _metres_per_unit(raster: Any, path: Path, notes: list[str]) -> float:
    tags = {name.lower(): value for name, value in raster.tags(1).items()}  # Where xarray and NetCDF put it.
    unit = (raster.units[0] or tags.get("units") or tags.get("unit") or "").strip().lower()
    for name, metres in _METRES.items():
        if unit.startswith(name):
            notes.append(f"{path}: Its depths are in {unit}, and were turned into metres.")
            return metres
    return 1.0


def _along(raster: Any, shapes: Array) -> tuple[Array, Array]:
    """The greatest depths, and whether each link crosses any cell."""
    points, link = shapely.get_coordinates(shapes, return_index=True)
    if raster.crs and raster.crs.is_geographic and raster.bounds.right > 181:  # Longitudes from 0 to 360.
        points[shapely.bounds(shapes)[link, 2] < raster.bounds.left, 0] += 360
    inverse = np.reshape(tuple(~raster.transform), (3, 3))[:2]
    with np.errstate(invalid="ignore"):  # A point that the projection cannot show is infinite.
        points = points @ inverse[:, :2].T + inverse[:, 2]
    is_finite = np.isfinite(points).all(axis=1)
    starts = np.flatnonzero((link[:-1] == link[1:]) & is_finite[:-1] & is_finite[1:])
    # Neighbours are taken together, so that few windows are read twice.
    starts = starts[np.argsort(_window_of(raster, points[starts]), kind="stable")]

    depths, covered = np.full(len(shapes), -np.inf), np.zeros(len(shapes), np.bool_)
    for segment, cells in crossed_cells(points[starts], points[starts + 1], raster.width, raster.height):
        links = link[starts[segment]]
        covered[links] = True
        np.maximum.at(depths, links, _depths_in(raster, cells))
    return depths, covered


def _window_of(raster: Any, cells: Array) -> Array:
    """A number for each column and row. A window is as wide as whole blocks of the file, be they strips."""
    block_width = raster.block_shapes[0][1]
    width = block_width * max(1024 // block_width, 1)
    across, down = (np.clip(cells, 0, (raster.width, raster.height)) // (width, max(_WINDOW // width, 1))).T
    return down * (raster.width + 1) + across


def _depths_in(raster: Any, cells: Array) -> Array:
    windows, depths = _window_of(raster, cells), np.empty(len(cells))
    order = np.argsort(windows, kind="stable")
    for some in np.split(order, np.flatnonzero(np.diff(windows[order])) + 1):
        corner = cells[some].min(axis=0)
        columns, rows = (cells[some] - corner).T
        window = Window(*corner.tolist(), int(columns.max()) + 1, int(rows.max()) + 1)
        stored = raster.read(1, window=window, masked=True)[rows, columns]
        depths[some] = stored.astype(np.float64).filled(np.nan)
    return np.where(np.abs(depths) < _NO_DATA, depths * raster.scales[0] + raster.offsets[0], -np.inf)

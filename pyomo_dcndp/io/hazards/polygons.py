"""The links that touch the polygons of a hazard map."""

from typing import Any

import numpy as np
import pyproj
import shapely

from ...errors import InputError
from ...graph.compiled.jit import Array
from ...graph.places import LON_LAT
from ..detect import is_geojson
from ..geo.files import read_layer
from ..geo.layer import Layer, make_layer
from ..source import Source
from .link_lines import LinkLines, missed, projected

_TOUCH = 0.01  # Metres. A change of projection moves a shared border by less.


def polygons_in_file(source: Source) -> Layer:
    if not (source.binary_format or (source.is_text and is_geojson(source))):
        raise source.error(
            "this is neither a GeoTIFF nor a layer of polygons. For a table of what fails, give --scenarios."
        )
    return read_layer(source, None, "polygons")


def polygons_in_memory(given: Any, crs: Any) -> Layer:
    """A GeoDataFrame or a GeoSeries; or one shapely geometry, in the network's system `crs`."""
    if isinstance(given, shapely.Geometry):
        shapes = [given]
    elif hasattr(given, "geometry") and hasattr(given, "crs"):
        shapes, crs = list(given.geometry), given.crs
    else:
        raise InputError(
            f"A {type(given).__name__} is not a hazard. Give a file, a column of depths, or polygons."
        )
    return make_layer(np.array(shapes, object), [{} for _ in shapes], list(range(len(shapes))), crs)


def touched(layer: Layer, lines: LinkLines, title: str, notes: list[str]) -> Array:
    """A mask over the links."""
    parts = shapely.get_parts(shapely.get_parts(layer.shapes))  # A collection may hold multi-polygons.
    parts = parts[~shapely.is_empty(parts)]
    polygons = parts[shapely.get_dimensions(parts) == 2]
    if not len(polygons):
        raise InputError(f"{title}: it has no polygons. Give the areas that the hazard covers.")
    if len(polygons) < len(parts):
        notes.append(f"{title}: Left out {len(parts) - len(polygons)} shape(s) that are not polygons.")
    crs, reach = None, 0.0
    if layer.on_earth:  # It is in degrees by now, but its borders are straight only in its own system.
        crs = pyproj.CRS(layer.given_crs)
        polygons, reach = projected(polygons, LON_LAT, crs), _TOUCH / (1e5 if crs.is_geographic else 1)
    shapes = lines.within(crs, title, notes)
    failed = np.zeros(len(shapes), np.bool_)
    failed[shapely.STRtree(shapes).query(polygons, "dwithin", reach)[1]] = True
    if not failed.any():
        bounds = shapely.total_bounds(polygons)
        if not shapely.box(*bounds).intersects(shapely.box(*shapely.total_bounds(shapes))):
            raise missed(title, bounds, shapes)
        notes.append(f"{title}: No link touches a polygon, so none fails.")
    return failed

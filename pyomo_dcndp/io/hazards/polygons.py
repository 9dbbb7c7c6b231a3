"""The links that touch the polygons of a hazard map."""

from typing import Any

import numpy as np
import shapely

from ...errors import InputError
from ...graph.compiled.jit import Array
from ..detect import is_geojson
from ..geo.files import read_layer
from ..geo.layer import Layer, make_layer
from ..source import Source
from .link_lines import LinkLines, missed

_TOUCH = 1e-7  # Degrees, or about a centimetre. A change of projection moves a shared border by less.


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
    if lines.crs is None and layer.on_earth:  # The layer is in degrees by now, and the network is not.
        notes.append(f"{title}: The network has no coordinate system, so that of the other was taken.")
        lines = LinkLines(lines.shapes, layer.given_crs)
    shapes = lines.within(layer.crs or None, title, notes)
    reach = _TOUCH if layer.on_earth else 0.0
    failed = np.zeros(len(shapes), np.bool_)
    failed[shapely.STRtree(shapes).query(polygons, "dwithin", reach)[1]] = True
    if not failed.any():
        bounds = shapely.total_bounds(polygons)
        if not shapely.box(*bounds).intersects(shapely.box(*shapely.total_bounds(shapes))):
            raise missed(title, bounds, shapes)
        notes.append(f"{title}: No link touches a polygon, so none fails.")
    return failed

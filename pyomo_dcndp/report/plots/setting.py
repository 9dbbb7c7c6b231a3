"""What tells a reader where a map is, and how large: main roads, water and a scale."""

import numpy as np

from ...graph.compiled.jit import Array
from ...graph.labelled import LabelledGraph
from .geometry import Geometry
from .projection import Region

# By OpenStreetMap's `highway`. Any other road is of class 0, and a slip road is one class below its road.
_CLASSES = {"motorway": 3, "trunk": 3, "primary": 3, "secondary": 2, "tertiary": 1}
_METRES_PER_DEGREE = 111_195  # Of latitude, on a sphere of the Earth's mean radius.
_LARGER_UNITS = {"m": [("km", 1000)], "ft": [("mi", 5280)], "km": [], "mi": []}


def road_classes(graph: LabelledGraph) -> Array:
    """By edge: from 0 for a minor road or any other link, to 3 for a main road."""
    kinds = (str(data.get("highway")).partition("_") for data in graph.edge_data)
    return np.array([max(_CLASSES.get(kind, 0) - bool(slip), 0) for kind, _, slip in kinds], np.int64)


def waters(geometry: Geometry) -> tuple[list[Array], list[Array]]:
    """The areas of water that came with the graph, and its rivers and coasts, as they lie on the page."""
    given = geometry.graph.graph.get("water", ()) if isinstance(geometry.projection, Region) else ()
    lines = [geometry.projection(np.array(line, np.float64) @ np.array([1, 1j])) for line in given]
    return [line for line in lines if line[0] == line[-1]], [line for line in lines if line[0] != line[-1]]


def scale_units(geometry: Geometry) -> list[tuple[str, float]]:
    """Units for a scale bar, smallest first, with their lengths on the page. None if no one scale is true."""
    if isinstance(geometry.projection, Region):
        unit, size = "m", 1 / _METRES_PER_DEGREE
    else:
        unit, size = geometry.graph.metadata.units.get("length", ""), _drawn_length(geometry)
    if not size or unit not in _LARGER_UNITS:
        return []
    return [(unit, size), *((name, count * size) for name, count in _LARGER_UNITS[unit])]


def _drawn_length(geometry: Geometry) -> float:
    """How long a unit of `length` is on the page, if most links agree. A diagram's do not, and it gets 0."""
    if not geometry.is_map or geometry.projection.graticule():
        return 0
    stated = np.array([_number(data.get("length")) for data in geometry.graph.edge_data])
    edges = np.flatnonzero(geometry.drawn & (stated > 0))
    if len(edges) < 3:
        return 0
    drawn = np.array([np.nansum(np.abs(np.diff(line))) for line in geometry.lines(edges)])
    low, middle, high = np.quantile(drawn / stated[edges], [0.25, 0.5, 0.75])
    return float(middle) if high - low < 0.05 * middle else 0


def _number(value: object) -> float:
    return value if isinstance(value, int | float) else 0

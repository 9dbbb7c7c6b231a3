"""The coordinates that a graph's nodes came with."""

import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from .attribute_names import X_NAMES, Y_NAMES, squeezed
from .compiled.jit import Array

LON_LAT = "EPSG:4326"  # As the graph's attribute `crs`, which is empty if places are in no known system.
_WKT_LINE = re.compile(r"\s*(?:MULTI)?LINESTRING\s*Z?M?\s*\(+([^()]*)\)+\s*", re.IGNORECASE)


def coordinates(graph: "nx.Graph[Any]") -> Array:
    """A row of x and y per node, from `x` and `y`, `lon` and `lat` or `pos`; NaN where a node has none."""
    return places_of(data for _, data in graph.nodes(data=True))


def places_of(records: Iterable[dict[Any, Any]]) -> Array:
    """The same, from each node's attributes."""
    return np.array(list(map(_place, records)), np.float64).reshape(-1, 2)


def own_line(data: dict[Any, Any]) -> Array | None:
    """Rows of x and y from a link's `geometry`: points, a shapely line, or the WKT that OSMnx saves."""
    geometry = data.get("geometry")
    if isinstance(geometry, str) and (text := _WKT_LINE.fullmatch(geometry)):
        geometry = [point.split() for point in text[1].split(",")]
    try:
        line = np.array(getattr(geometry, "coords", geometry), np.float64)
    except (TypeError, ValueError, NotImplementedError):
        return None
    return line[:, :2] if line.ndim == 2 and min(line.shape) > 1 and np.isfinite(line).all() else None


def lines_of(places: Array, link_ends: Array, link_data: Iterable[dict[Any, Any]]) -> list[Array | None]:
    """Each link's own line, from its source to its target; or else a straight one."""
    width = (np.fmax.reduce(places) - np.fmin.reduce(places)).max()
    lines: list[Array | None] = []
    for ends, data in zip(places[link_ends], link_data, strict=True):
        if (line := own_line(data)) is not None:
            onwards, backwards = (np.abs(line[[0, -1]] - way).sum() for way in (ends, ends[::-1]))
            if not min(onwards, backwards) > width:  # Otherwise the nodes have been given other places.
                lines.append(line[::-1] if backwards < onwards else line)
                continue
        lines.append(None if np.isnan(ends).any() else ends)
    return lines


def could_be_degrees(places: Array) -> bool:
    """Whether all are in the range of longitude and latitude."""
    return not (np.abs(places) > (180, 90)).any()


def _drawable(value: Any) -> bool:
    return bool(abs(value) < 1e150)


def _place(data: dict[Any, Any]) -> tuple[float, float]:
    named = {squeezed(str(name)): value for name, value in data.items()}
    x, y = (next((named[name] for name in axis if name in named), None) for axis in (X_NAMES, Y_NAMES))
    pos = named.get("pos")
    if (x is None or y is None) and isinstance(pos, tuple | list | np.ndarray) and len(pos) > 1:
        x, y = pos[:2]
    if isinstance(x, Real) and isinstance(y, Real) and _drawable(x) and _drawable(y):
        return float(x), float(y)
    return math.nan, math.nan

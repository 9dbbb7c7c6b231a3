"""The shapes of ways and relations, as far as an extract holds them."""

from itertools import groupby
from typing import Any

import numpy as np
import shapely

from .extract import PER_DEGREE, UNPLACED

Vertices = list[tuple[int, int, int]]


def pieces(vertices: Vertices) -> list[Any]:
    """A way as lines, or as points where a vertex has lost both its neighbours."""
    runs = (list(run) for placed, run in groupby(vertices, lambda vertex: vertex[1] != UNPLACED) if placed)
    points = (np.array(run)[:, 1:] / PER_DEGREE for run in runs)
    return [shapely.linestrings(run) if len(run) > 1 else shapely.points(run[0]) for run in points]


def joined(parts: list[Any]) -> list[Any]:
    """The lines among them, end to end as far as they meet."""
    lines = [part for part in parts if part.geom_type == "LineString"]
    if len(lines) < 2:
        return lines
    return list(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines))))


def outline(parts: list[Any]) -> Any:
    """What closes is an area. What the edge of the extract has cut open stays a line or a point."""
    shapes = [
        shapely.Polygon(line.coords) if line.is_closed and len(line.coords) > 3 else line
        for line in joined(parts)
    ]
    shapes += [part for part in parts if part.geom_type == "Point"]
    return shapes[0] if len(shapes) == 1 else shapely.geometrycollections(shapes) if shapes else None

"""The line of every link, in the coordinates of a hazard map."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj
import shapely

from ...errors import InputError
from ...graph.compiled.jit import Array
from ...graph.labelled import LabelledGraph
from ...graph.places import LON_LAT, could_be_degrees, lines_of, places_of

# A straight line bends in another projection, so it is cut into parts of about 500 m first. Those bend by
# less than a centimetre.
_PART_IN_DEGREES, _PART_IN_METRES = 0.005, 500.0


@dataclass(frozen=True)
class LinkLines:
    shapes: Array
    crs: Any  # None if the network does not say what its coordinates are.

    def within(self, crs: Any, title: str, notes: list[str]) -> Array:
        """The shapes in this system. If either system is unknown, the two are taken to be the same."""
        if crs is None or self.crs is None:
            if crs is not None or self.crs is not None:
                unknown = "The map" if crs is None else "The network"
                notes.append(
                    f"{title}: {unknown} has no coordinate system, so the map and the network were taken to "
                    "share one."
                )
            return self.shapes
        try:
            own = pyproj.CRS(self.crs)
            if own.equals(crs, ignore_axis_order=True):
                return self.shapes
            shapes, part = self.shapes.copy(), _PART_IN_DEGREES if own.is_geographic else _PART_IN_METRES
            is_long = shapely.length(shapes) > part
            shapes[is_long] = shapely.segmentize(shapes[is_long], part)
            return projected(shapes, own, crs)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"{title}: its coordinate system cannot be related to the network's. Export both in one."
            ) from None


def projected(shapes: Array, start: Any, end: Any) -> Array:
    """With each vertex brought from one coordinate system to another."""
    transformer = pyproj.Transformer.from_crs(start, end, always_xy=True)
    return shapely.transform(shapes, lambda points: np.column_stack(transformer.transform(*points.T)))


def link_lines(graph: LabelledGraph) -> LinkLines:
    lines = lines_of(places_of(graph.node_data), graph.ends, graph.edge_data)
    drawn = [line for line in lines if line is not None]
    if len(drawn) < len(lines) or not lines:
        unplaced = [edge for edge, line in zip(graph.edges, lines, strict=True) if line is None]
        which = f"the link {unplaced[0]!r} has" if drawn else "the links have"
        raise InputError(
            f"A hazard map needs to know where each link is, and {which} no coordinates. Give --coordinates "
            "FILE with node,x,y, or give --hazard a column of depths."
        )
    points, crs = np.concatenate(drawn), graph.graph.get("crs")
    shapes = shapely.linestrings(points, indices=np.repeat(np.arange(len(drawn)), list(map(len, drawn))))
    return LinkLines(shapes, LON_LAT if crs is None and could_be_degrees(points) else crs or None)


def missed(title: str, bounds: Any, shapes: Array) -> InputError:
    """For a map that lies elsewhere. Both are in the map's coordinates."""
    map_span, network_span = (
        "({:.8g}, {:.8g}) to ({:.8g}, {:.8g})".format(*box) for box in (bounds, shapely.total_bounds(shapes))
    )
    return InputError(
        f"{title}: the map does not overlap the network. It reaches from {map_span}, and the network from "
        f"{network_span}. Check that it is the right map, and that both state their coordinate systems."
    )

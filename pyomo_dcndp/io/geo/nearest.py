"""The nearer end of the nearest link, for each point or outline."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyproj
import shapely

from ...graph.compiled.jit import Array
from ...graph.places import LON_LAT, could_be_degrees, lines_of, places_of
from ...graph.stated.record import StatedGraph
from .layer import Layer, axes, to_degrees
from .levels import is_underground
from .osm import EXTRACT, GATED


def comparable_places(layer: Layer, graph: StatedGraph) -> Callable[[Array], Array] | None:
    """What brings the graph's coordinates into the layer's system; None if nothing does."""
    places, crs = places_of(graph.node_data), graph.attributes.get("crs")
    places = places[~np.isnan(places[:, 0])]
    if not len(places):
        return None
    if not layer.on_earth:
        return None if crs else np.asarray
    crs = LON_LAT if crs is None and could_be_degrees(places) else crs
    return None if to_degrees(places, crs) is None else partial(to_degrees, crs=crs)  # type: ignore[return-value]


def nearest_ends(layer: Layer, graph: StatedGraph, convert: Callable[[Array], Array]) -> tuple[Array, Array]:
    """By feature: the position of its node, and its distance from the link; -1 and inf with no shape.

    An outline that touches several links takes the one nearest to its centre. "Nearer" is along the link.
    """
    ends, points, sizes = _links(graph)
    points = convert(points)
    flatten, restore = _plane(layer, points)
    links = shapely.linestrings(flatten(points), indices=np.repeat(np.arange(len(sizes)), sizes))
    shapes = shapely.transform(layer.shapes, flatten)
    centres = shapely.centroid(shapes)

    feature, link = shapely.STRtree(links).query_nearest(shapes)
    order = np.lexsort((link, shapely.distance(centres[feature], links[link]), feature))
    best = order[np.unique(feature[order], return_index=True)[1]]
    feature, link = feature[best], link[best]

    along = shapely.line_locate_point(links[link], centres[feature])
    gaps = restore(shapely.get_coordinates(shapely.shortest_line(shapes[feature], links[link])))
    nodes, distances = np.full(len(shapes), -1), np.full(len(shapes), np.inf)
    nodes[feature] = ends[link, (along > shapely.length(links[link]) / 2).astype(np.int64)]
    distances[feature] = layer.distances(gaps[::2], gaps[1::2])
    return nodes, distances


def _links(graph: StatedGraph) -> tuple[Array, Array, list[int]]:
    """The ends, points and number of points of each link that has a place. A node with none is its own."""
    places = places_of(graph.node_data)
    lines = lines_of(places, graph.ends, graph.link_data)
    drawn = [row for row, line in enumerate(lines) if line is not None]
    alone = np.setdiff1d(np.flatnonzero(~np.isnan(places[:, 0])), graph.ends[drawn])
    drawn = _with_frontage(graph, drawn) or drawn
    shapes: list[Any] = [*(lines[row] for row in drawn), *places[np.c_[alone, alone]]]
    return np.r_[graph.ends[drawn], np.c_[alone, alone]], np.concatenate(shapes), list(map(len, shapes))


def _with_frontage(graph: StatedGraph, rows: list[int]) -> list[int]:
    """A hospital is reached at its gate if its own roads are shut, and never from a tunnel below it."""
    gated, tunnels = graph.cells(GATED), graph.cells("tunnel" if EXTRACT in graph.attributes else None)
    return [row for row in rows if not (gated[row] or is_underground(tunnels[row]))]


def _plane(layer: Layer, points: Array) -> tuple[Callable[[Array], Array], Callable[[Array], Array]]:
    """A map that keeps angles, and the way back. In degrees, the nearest link would lean north or south."""
    if not layer.on_earth:
        return np.asarray, np.asarray
    longitude = np.angle(np.exp(1j * np.radians(points[:, 0])).sum(), deg=True)
    projection = pyproj.Proj(proj="stere", lon_0=longitude, lat_0=points[:, 1].mean(), ellps="WGS84")

    def project(rows: Array, inverse: bool = False) -> Array:
        return np.column_stack(projection(*axes(rows), inverse=inverse))

    return project, partial(project, inverse=True)

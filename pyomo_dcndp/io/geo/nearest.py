"""The nearer end of the nearest link, for each point or outline."""

from collections.abc import Callable
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
import pyproj
import shapely

from ...graph.compiled.jit import Array
from ...graph.places import LON_LAT, could_be_degrees, lines_of, places_of
from ...graph.stated.record import StatedGraph
from .frontage import without_frontage
from .layer import Layer, axes, to_degrees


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


def nearest_ends(
    layer: Layer, graph: StatedGraph, convert: Callable[[Array], Array], reach: float
) -> tuple[Array, Array]:
    """By feature: the position of its node, and its distance from the link; -1 and inf with no shape.

    A link that cannot be entered from its side is taken only if no other is within reach.
    """
    places = places_of(graph.node_data)
    lines = lines_of(places, graph.ends, graph.link_data)
    drawn = np.array([line is not None for line in lines], np.bool_)
    is_placed = ~np.isnan(places[:, 0])
    alone = np.setdiff1d(np.flatnonzero(is_placed), graph.ends[drawn])

    def among(rows: Array, spots: Array, shapes: Array) -> tuple[Array, Array]:
        twice = np.c_[spots, spots]
        parts: list[Any] = [*compress(lines, rows.tolist()), *places[twice]]
        links = np.r_[graph.ends[rows], twice], convert(np.concatenate(parts)), list(map(len, parts))
        return _nearest(layer, shapes, *links)

    is_shut, is_span = without_frontage(graph)
    open_rows = drawn & ~is_shut & ~is_span
    if not open_rows.any() or (open_rows == drawn).all():
        return among(drawn, alone, layer.shapes)
    landings = np.setdiff1d(graph.ends[drawn & is_span & ~is_shut], graph.ends[open_rows])
    nodes, distances = among(open_rows, np.r_[alone, landings[is_placed[landings]]], layer.shapes)
    if (is_far := np.isfinite(distances) & (distances > reach)).any():
        nodes[is_far], distances[is_far] = among(drawn, alone, layer.shapes[is_far])
    return nodes, distances


def _nearest(
    layer: Layer, shapes: Array, ends: Array, points: Array, sizes: list[int]
) -> tuple[Array, Array]:
    """An outline that touches several links takes the nearest to its centre. "Nearer" is along the link."""
    flatten, restore = _plane(layer, points)
    links = shapely.linestrings(flatten(points), indices=np.repeat(np.arange(len(sizes)), sizes))
    shapes = shapely.transform(shapes, flatten)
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


def _plane(layer: Layer, points: Array) -> tuple[Callable[[Array], Array], Callable[[Array], Array]]:
    """A map that keeps angles, and the way back. In degrees, the nearest link would lean north or south."""
    if not layer.on_earth:
        return np.asarray, np.asarray
    longitude = np.angle(np.exp(1j * np.radians(points[:, 0])).sum(), deg=True)
    projection = pyproj.Proj(proj="stere", lon_0=longitude, lat_0=points[:, 1].mean(), ellps="WGS84")

    def project(rows: Array, inverse: bool = False) -> Array:
        return np.column_stack(projection(*axes(rows), inverse=inverse))

    return project, partial(project, inverse=True)

"""A result for a GIS: GeoJSON and GeoPackage."""

import json
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, InputWarning
from ...graph.compiled.jit import Array
from ...graph.places import LON_LAT, could_be_degrees, lines_of, own_line, places_of
from ...problem import Problem
from ...problem.impact import impact
from ...result import Evaluation, Result, json_value, problem_and_mask
from ..extras import require_extra
from .marking import (
    DEFENDED,
    OUTCOME,
    Answer,
    Extras,
    Record,
    credit,
    marked,
    outcome,
    problem_of,
    uniform,
    with_own,
)

_LOSS = ("before", "after", "loss", "stranded", "cut_off")


class _Features(NamedTuple):
    kind: str
    shapes: list[Any]  # A point or a line's points; None without a place.
    records: list[Record]


def check_mappable(problem: Problem) -> None:
    """Refuse a graph that cannot be put on a map."""
    if np.isnan(places_of(problem.parts.graph.node_data)).all():
        raise InputError(
            "GeoJSON or a GeoPackage needs coordinates, and the graph has none. Give --coordinates FILE with "
            "node,x,y (in Python, the node attributes x and y), or write .graphml."
        )


def result_geojson(result: Answer, by_node: Extras | None = None, by_edge: Extras | None = None) -> bytes:
    """A point per node and a line per link, with `deleted` on each. Without a place, the geometry is null."""
    features = [
        {"type": "Feature", "geometry": shape and {"type": kind, "coordinates": shape}, "properties": record}
        for kind, shapes, records in _layers(result, by_node, by_edge)[0].values()
        for shape, record in zip(shapes, records, strict=True)
    ]
    summary = json_value(outcome(result)) | credit(problem_of(result))
    document = {"type": "FeatureCollection", "result": summary, "features": features}
    return json.dumps(document, allow_nan=False).encode()


def write_geopackage(result: Answer, path: str | Path) -> None:
    """The same as two layers, `nodes` and `edges`, with the outcome as metadata. Other layers are kept."""
    from ..geo.geopackage import NewLayer, write_layers

    layers, in_degrees = _layers(result, None, None)
    write_layers(
        path,
        {name: NewLayer(kind, shapes, _columns(records)) for name, (kind, shapes, records) in layers.items()},
        LON_LAT if in_degrees else None,
        dict.fromkeys((*OUTCOME, *DEFENDED, "expected_loss", "total_loss", "credit"))
        | outcome(result)
        | credit(problem_of(result)),
    )


def _layers(
    result: Answer, by_node: Extras | None, by_edge: Extras | None
) -> tuple[dict[str, _Features], bool]:
    """And whether they are in longitude and latitude."""
    problem = problem_of(result)
    check_mappable(problem)
    graph, extras = problem.parts.graph, dict(by_node or {})
    if isinstance(result, Result | Evaluation) and result.deleted is not None:
        for loss in impact(*problem_and_mask(result)).losses:
            extras[loss.node] = {name: getattr(loss, name) for name in _LOSS} | extras.get(loss.node, {})
    nodes, edges = marked(result, extras, by_edge)
    nodes = [with_own({"node": v} | data, {"node": v}) for v, data in zip(graph.nodes, nodes, strict=True)]
    ends = ({"source": u, "target": v} for u, v, *_ in graph.edges)
    edges = [with_own(own | data, own) for own, data in zip(ends, edges, strict=True)]

    places = places_of(graph.node_data)
    points = [None if np.isnan(place).any() else place[None] for place in places]
    lines = lines_of(places, graph.ends, graph.edge_data)
    for record in edges:
        if own_line(record) is not None:
            del record["geometry"]  # As WKT, it would clash with the feature's own.
    if graph.directed:  # A two-way link is one feature.
        backs = [-1] * len(edges) if graph.reverse is None else graph.reverse.tolist()
        firsts = [at for at, back in enumerate(backs) if not 0 <= back < at]
        edges = [with_own(edges[at], {"two_way": backs[at] >= 0}) for at in firsts]
        lines = [lines[at] for at in firsts]
    shapes, in_degrees = _in_degrees([*points, *lines], graph.graph.get("crs"))
    if not in_degrees:
        note = "The coordinates are not longitude and latitude: tell your map program their projection."
        warnings.warn(note, InputWarning, stacklevel=4)
    layers = {
        "nodes": _Features(
            "Point", [shape and shape[0] for shape in shapes[: len(nodes)]], json_value(nodes)
        ),
        "edges": _Features("LineString", shapes[len(nodes) :], json_value(edges)),
    }
    return layers, in_degrees


def _in_degrees(shapes: list[Array | None], crs: Any) -> tuple[list[Any], bool]:
    """As lists, in longitude and latitude if they can be."""
    drawn = [shape for shape in shapes if shape is not None]
    points = np.concatenate(drawn)
    in_degrees = could_be_degrees(points) and (crs is None or str(crs).upper() == LON_LAT)
    if crs and not in_degrees:  # As OSMnx states a projection.
        require_extra("geo", "A map of a projected graph is brought to longitude and latitude")
        from ..geo.layer import to_degrees

        if (degrees := to_degrees(points, crs)) is not None:
            points, in_degrees = degrees, True
    pieces = iter(np.split(points, np.cumsum([len(shape) for shape in drawn])))
    return [None if shape is None else next(pieces).tolist() for shape in shapes], in_degrees


def _columns(records: list[Record]) -> dict[str, tuple[Array, Array]]:
    """Values, and where they are missing. SQLite takes `NAME` and `name` for one, so the later keeps it."""
    columns: dict[str, tuple[Array, Array]] = {}
    taken: dict[str, list[Any]] = {}
    for name, kind in reversed(uniform(records).items()):
        cells = [record.get(name) for record in records]
        title = _storable(name) or "_"
        while title.lower() in taken and taken[title.lower()] != cells:
            title += "_"
        if taken.setdefault(title.lower(), cells) is not cells:
            continue
        if kind is str or (kind is int and any(abs(cell or 0) >= 2**63 for cell in cells)):
            values = np.array([_storable(cell) for cell in cells], object)
        else:
            values = np.array([cell or 0 for cell in cells], kind)
        columns[title] = values, np.array([cell is None for cell in cells])
    return dict(reversed(columns.items()))


def _storable(value: Any) -> str:
    return str(value).replace("\0", "\\x00").encode("utf-8", "backslashreplace").decode()

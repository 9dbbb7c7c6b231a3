"""A result for other programs: CSV for a spreadsheet, GraphML for a graph editor, GeoJSON for a map."""

import csv
import json
import re
import warnings
from io import BytesIO, StringIO
from typing import Any

import networkx as nx
import numpy as np

from ...errors import InputError, InputWarning
from ...graph.places import coordinates, could_be_degrees
from ...problem import Problem, plain
from ...result import Result, json_value, problem_and_mask
from ...result.sweeps import BASELINES, Sweep
from ..tables.cells import safe_cell
from .stored_problem import plain_attributes

_OUTCOME = ("status", "objective", "initial_objective", "bound", "gap")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def result_csv(result: Result) -> bytes:
    """A row per deleted element; or, so that the status is never missing, one row with no element."""
    problem, _ = problem_and_mask(result)
    ends = ["node"] if problem.delete == "nodes" else ["source", "target"]
    parts = {part.element: part for part in result.contributions or ()}
    explained, outcome = ["alone", "marginal"] if parts else [], _outcome(result).values()
    costs = dict(zip(problem.elements, problem.compact.costs.tolist(), strict=True))
    rows = [
        [
            *([element] if problem.delete == "nodes" else element),
            plain(costs[element]),
            *(getattr(parts[element], name) for name in explained),
            *outcome,
        ]
        for element in result.deleted or ()
    ]
    header = [*ends, "cost", *explained, *_OUTCOME]
    return _csv([header, *(rows or [[None] * (len(ends) + 1) + [*outcome]])])


def sweep_csv(results: Sweep) -> bytes:
    """A row per budget, with the set as a JSON list."""
    rules = list(BASELINES) if any(result.baselines for result in results) else []
    rows = [
        [
            result.budget,
            *_outcome(result).values(),
            result.cost,
            *map(result.baselines.get, rules),
            None if result.deleted is None else json.dumps(json_value(result.deleted), ensure_ascii=False),
        ]
        for result in results
    ]
    return _csv([["budget", *_OUTCOME, "cost", *rules, "deleted"], *rows])


def result_graphml(result: Result) -> bytes:
    """The whole graph, with `deleted` on every node and edge."""
    marked = _marked(result)
    graph = marked.__class__(**{name: value for name, value in _outcome(result).items() if value is not None})
    names: dict[str, Any] = {}
    for node in marked:
        name = _xml_text(node)
        while name in names:  # 1 and "1" are different nodes.
            name += "'"
        names[name] = node
    ids = {node: name for name, node in names.items()}
    nodes = _uniform([data for _, data in marked.nodes(data=True)])
    graph.add_nodes_from(zip(names, nodes, strict=True))
    edges = _uniform([data for *_, data in marked.edges(data=True)])
    graph.add_edges_from((ids[u], ids[v], data) for (u, v), data in zip(marked.edges, edges, strict=True))
    nx.write_graphml_xml(graph, file := BytesIO())
    return file.getvalue()


def result_geojson(result: Result) -> bytes:
    """A point per node and a line per edge, with `deleted` on each. Without a place, the geometry is null."""
    check_mappable(problem_and_mask(result)[0])
    graph = _marked(result)
    places = coordinates(graph)
    if not could_be_degrees(places):
        note = "The coordinates are not longitude and latitude: tell your map program their projection."
        warnings.warn(note, InputWarning, stacklevel=3)
    place = dict(zip(graph, places.tolist(), strict=True))

    def feature(kind: str, points: list[Any], own: dict[str, Any], data: dict[str, Any]) -> dict[str, Any]:
        geometry = None if np.isnan(points).any() else {"type": kind, "coordinates": points}
        return {"type": "Feature", "geometry": geometry, "properties": own | data | own}

    features = [feature("Point", place[v], {"node": v}, data) for v, data in graph.nodes(data=True)]
    features += [
        feature("LineString", [place[u], place[v]], {"source": u, "target": v}, data)
        for u, v, data in graph.edges(data=True)
    ]
    document = {"type": "FeatureCollection", "result": _outcome(result), "features": features}
    return json.dumps(json_value(document), allow_nan=False).encode()


def check_mappable(problem: Problem) -> None:
    """Refuse a graph that cannot be written as GeoJSON."""
    if np.isnan(coordinates(problem.graph)).all():
        raise InputError(
            "GeoJSON needs coordinates, and the graph has none. Give --coordinates FILE with node,x,y (in "
            "Python, the node attributes x and y), or write .graphml."
        )


def _outcome(result: Result) -> dict[str, Any]:
    return {name: getattr(result, name) for name in _OUTCOME}


def _marked(result: Result) -> "nx.Graph[Any]":
    """The graph with plain attributes. An edge counts as deleted if one of its ends is."""
    problem, _ = problem_and_mask(result)
    graph, gone, on_nodes = problem.graph, set(result.deleted or ()), problem.delete == "nodes"
    places = coordinates(graph).tolist()

    def mark(data: dict[str, Any], deleted: bool, **more: float) -> None:
        kept = plain_attributes(data | more)
        data.clear()
        data.update(kept, deleted=deleted)

    for (node, data), (x, y) in zip(graph.nodes(data=True), places, strict=True):
        mark(data, on_nodes and node in gone, **({} if np.isnan(x) else {"x": x, "y": y}))
    for u, v, data in graph.edges(data=True):
        cut = (u, v) in gone or (not problem.directed and (v, u) in gone)
        mark(data, (u in gone or v in gone) if on_nodes else cut)
    return graph


def _uniform(records: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """GraphML gives an attribute one type, and has no lists."""
    kinds: dict[str, set[type]] = {}
    for record in records:
        for name, value in record.items():
            kinds.setdefault(name, set()).add(type(value))

    def typed(name: str, value: Any) -> Any:
        if kinds[name] == {int, float}:
            return float(value)
        return value if kinds[name] in ({int}, {float}, {bool}) else _xml_text(value)

    return [{_xml_text(name): typed(name, value) for name, value in record.items()} for record in records]


def _xml_text(value: Any) -> str:
    return _NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], str(value))


def _csv(rows: list[list[Any]]) -> bytes:
    text = StringIO()
    usual, quoting = (csv.writer(text, quoting=mode) for mode in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL))
    for row in rows:
        cells = list(map(safe_cell, row))
        # Bare, these would start a new cell in a spreadsheet that expects semicolons or tabs.
        (quoting if any(";" in cell or "\t" in cell for cell in cells) else usual).writerow(cells)
    return text.getvalue().encode("utf-8", "backslashreplace")

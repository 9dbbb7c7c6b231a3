"""A result for other programs: CSV for a spreadsheet, GraphML for a graph editor."""

import csv
import json
import re
from io import BytesIO, StringIO
from typing import Any

import networkx as nx

from ...problem import plain
from ...problem.definition import affected, by_element, user_graph
from ...result import Result, json_value, problem_and_mask
from ...result.sweeps import BASELINES, Sweep
from ..tables.cells import safe_cell
from .marking import OUTCOME, Answer, Record, marked, outcome, problem_of, uniform

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def result_csv(result: Result) -> bytes:
    """A row per deleted element; or, so that the status is never missing, one row with no element."""
    problem, _ = problem_and_mask(result)
    graph, on_nodes, names = user_graph(problem), problem.delete == "nodes", problem.names
    members, groups = problem.nodes if on_nodes else problem.edges, problem._elements.groups
    ends = ["node"] if on_nodes else ["source", "target", *["key"] * bool(graph.keys)]
    parts = {part.element: part for part in result.contributions or ()}
    explained = ["alone", "marginal"] if parts else []
    header = [*["group"] * bool(groups), *ends, "cost", *explained, *OUTCOME]
    header += ["name"] * bool(graph.node_names if on_nodes else graph.edge_names)
    header += ["members"] * bool(groups or problem.both_ways)
    costs, rows = by_element(problem, problem.compact.costs), []
    for element in result.deleted or ():
        row = {"cost": plain(costs[element])} | {name: getattr(parts[element], name) for name in explained}
        if element in groups:
            row["group"] = element
        else:
            row |= dict(zip(ends, [element] if on_nodes else element, strict=True), name=names.get(element))
        if "members" in header:
            within = affected(problem, problem.mask([element])).nonzero()[0]
            row["members"] = json.dumps(json_value([members[at] for at in within]), ensure_ascii=False)
        rows.append(row)
    return _csv([header, *(list(map((row | outcome(result)).get, header)) for row in rows or [{}])])


def sweep_csv(results: Sweep) -> bytes:
    """A row per budget, with the set as a JSON list."""
    rules = list(BASELINES) if any(result.baselines for result in results) else []
    rows = [
        [
            result.budget,
            *outcome(result).values(),
            result.cost,
            *map(result.baselines.get, rules),
            None if result.deleted is None else json.dumps(json_value(result.deleted), ensure_ascii=False),
        ]
        for result in results
    ]
    return _csv([["budget", *OUTCOME, "cost", *rules, "deleted"], *rows])


def result_graphml(result: Answer) -> bytes:
    """The whole graph, with `deleted` on every node and edge."""
    given, (nodes, edges) = user_graph(problem_of(result)), marked(result)
    kinds = (nx.MultiGraph, nx.MultiDiGraph) if given.keys else (nx.Graph, nx.DiGraph)
    graph: Any = kinds[given.directed]()
    graph.graph.update({name: value for name, value in outcome(result).items() if value is not None})
    for node, data in zip(given.nodes, _typed(nodes), strict=True):
        name = _xml_text(node)
        while name in graph:  # 1 and "1" are different nodes.
            name += "'"
        graph.add_nodes_from([(name, data)])
    ids = list(graph)
    keys = list(map(_xml_text, given.keys))
    if len(set(keys)) < len(keys):  # An edge's id in GraphML is its own in the whole graph.
        keys = [f"e{at}" for at in range(len(keys))]
    for at, ((u, v), data) in enumerate(zip(given.ends.tolist(), _typed(edges), strict=True)):
        graph.add_edges_from([(ids[u], ids[v], *keys[at : at + 1], data)])
    nx.write_graphml_xml(graph, file := BytesIO())
    return file.getvalue()


def _typed(records: list[Record]) -> list[Record]:
    """GraphML gives an attribute one type, and has no lists."""
    casts = {name: _xml_text if kind is str else kind for name, kind in uniform(records).items()}
    return [{_xml_text(name): casts[name](value) for name, value in record.items()} for record in records]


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

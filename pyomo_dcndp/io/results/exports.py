"""A result for other programs: CSV for a spreadsheet, GraphML for a graph editor."""

import csv
import json
import re
from io import BytesIO, StringIO
from typing import Any

import networkx as nx

from ...problem import Problem, plain
from ...problem.impact import Loss
from ...problem.views import by_element
from ...result import Evaluation, Result, json_value, problem_and_mask
from ...result.fortification import DefenceSweep, Fortification
from ...result.losses import Losses
from ...result.naming import set_text
from ...result.ranking import Ranking
from ...result.repair import Repair, Step
from ...result.sweeps import BASELINES, Sweep
from ..tables.cells import safe_cell
from .marking import (
    DEFENDED,
    OUTCOME,
    Answer,
    Record,
    credit,
    marked,
    outcome,
    problem_of,
    ranked_fields,
    uniform,
)
from .scenario_exports import scenario_rows

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def result_csv(result: Result | Evaluation) -> bytes:
    """A row per deleted or fortified element; or one with none, so that the status is never missing."""
    problem, _ = problem_and_mask(result)
    parts = {part.element: part for part in result.contributions or ()}
    explained, costs = ["alone", "marginal"] if parts else [], by_element(problem, problem.compact.costs)
    rows: list[tuple[Any, Record]] = [
        (
            element,
            {"cost": plain(costs[element])} | {name: getattr(parts[element], name) for name in explained},
        )
        for element in result.deleted or ()
    ]
    columns = ["cost", *explained]
    if isinstance(result, Fortification):
        deleted = [(element, row | {"role": "deleted"}) for element, row in rows]
        rows = [*((element, {"role": "fortified"}) for element in result.fortified or ()), *deleted]
        columns.insert(0, "role")
    return _element_csv(problem, columns, rows, outcome(result))


def scenarios_csv(evaluation: Evaluation) -> bytes:
    """A row per scenario, with the nodes that are cut off as a JSON list."""
    rows = [row | {"cut_off_nodes": _json_cell(row["cut_off_nodes"])} for row in scenario_rows(evaluation)]
    return _csv([list(rows[0]), *(list(row.values()) for row in rows)], evaluation.problem)


def ranking_csv(ranking: Ranking) -> bytes:
    rows = [(entry.element, entry._asdict()) for entry in ranking]
    return _element_csv(ranking.problem, [*ranked_fields(ranking), "cost"], rows, {})


def repair_csv(result: Repair) -> bytes:
    """A row per job, in order. A link is given as a JSON list of its ends."""
    shared = outcome(result)
    rows = (
        [place, _json_cell(list(element)) if isinstance(element, tuple) else element, *rest, *shared.values()]
        for place, (element, *rest) in enumerate(result.steps, 1)
    )
    return _csv([["order", *Step._fields, *shared], *rows], result.problem)


def losses_csv(losses: Losses) -> bytes:
    names = losses.problem.names if losses.problem.parts.graph.node_names else None
    rows = ([*loss, *([] if names is None else [names.get(loss.node)])] for loss in losses)
    return _csv([[*Loss._fields, *["name"] * (names is not None)], *rows], losses.problem)


def defence_sweep_csv(results: DefenceSweep) -> bytes:
    """A row per defence budget, with the sets as JSON lists."""
    columns, sets = [*DEFENDED[:1], *OUTCOME, *DEFENDED[1:]], ["fortified", "deleted"]
    rows = [
        {name: outcome(result).get(name) for name in columns}
        | {name: _json_cell(getattr(result, name)) for name in sets}
        | outcome(result)
        | ({"names": set_text(result.fortified, result.problem)} if _has_names(result.problem) else {})
        for result in results
    ]
    return _csv([list(rows[0]), *(list(row.values()) for row in rows)], results[0].problem)


def _has_names(problem: Problem | None) -> bool:
    if problem is None:
        return False
    return bool(
        problem.parts.graph.node_names if problem.delete == "nodes" else problem.parts.graph.edge_names
    )


def _element_csv(
    problem: Problem, columns: list[str], rows: list[tuple[Any, Record]], shared: Record
) -> bytes:
    """Each element's label and its own columns, then what all share, then its name and its members."""
    graph, on_nodes, names = problem.parts.graph, problem.delete == "nodes", problem.names
    groups = problem.parts.elements.groups
    ends = ["node"] if on_nodes else ["source", "target", *["key"] * bool(graph.keys)]
    header = [*["group"] * bool(groups), *ends, *columns, *shared]
    header += ["name"] * _has_names(problem)
    members: dict[Any, list[Any]] = {}
    if groups or problem.both_ways or problem.parts.elements.whole_roads:
        header.append("members")
        for member, at in zip(
            problem.parts.elements.members, problem.parts.elements.owner.tolist(), strict=True
        ):
            members.setdefault(problem.elements[at], []).append(member)
    records = []
    for element, row in rows:
        label = {"group": element}
        if element not in groups:
            label = dict(zip(ends, [element] if on_nodes else element, strict=True), name=names.get(element))
        records.append(row | label | shared | {"members": _json_cell(members.get(element))})
    records = records or [shared] * bool(shared)
    return _csv([header, *(list(map(record.get, header)) for record in records)], problem)


def _json_cell(elements: list[Any] | None) -> str | None:
    return None if elements is None else json.dumps(json_value(elements), ensure_ascii=False)


def sweep_csv(results: Sweep) -> bytes:
    """A row per budget, with the set as a JSON list."""
    rules = list(BASELINES) if any(result.baselines for result in results) else []
    rows = [
        [
            result.budget,
            *outcome(result).values(),
            result.cost,
            *map(result.baselines.get, rules),
            _json_cell(result.deleted),
        ]
        for result in results
    ]
    return _csv([["budget", *OUTCOME, "cost", *rules, "deleted"], *rows], results[0].problem)


def result_graphml(result: Answer) -> bytes:
    """The whole graph, with `deleted` on every node and edge."""
    given, (nodes, edges) = problem_of(result).parts.graph, marked(result)
    kinds = (nx.MultiGraph, nx.MultiDiGraph) if given.keys else (nx.Graph, nx.DiGraph)
    graph: Any = kinds[given.directed]()
    graph.graph.update({name: value for name, value in outcome(result).items() if value is not None})
    graph.graph.update({name: _xml_text(line) for name, line in credit(problem_of(result)).items()})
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


def _csv(rows: list[list[Any]], problem: Problem | None) -> bytes:
    for name, line in credit(problem).items():
        rows = [[*rows[0], name], *([*row, line] for row in rows[1:])]
    text = StringIO()
    usual, quoting = (csv.writer(text, quoting=mode) for mode in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL))
    for row in rows:
        cells = list(map(safe_cell, row))
        # Bare, these would start a new cell in a spreadsheet that expects semicolons or tabs.
        (quoting if any(";" in cell or "\t" in cell for cell in cells) else usual).writerow(cells)
    return text.getvalue().encode("utf-8", "backslashreplace")

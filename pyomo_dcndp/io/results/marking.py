"""An answer written onto its graph: plain values for each node and each edge."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ...graph.places import places_of
from ...problem import Problem
from ...problem.views import affected
from ...result import Evaluation, Result, json_value, problem_and_mask
from ...result.fortification import Fortification
from ...result.ranking import Ranking
from ...result.reinforcement import Reinforcement
from ...result.repair import Repair
from .scenario_exports import scenario_marks
from .stored_problem import plain_attributes

OUTCOME = ("status", "objective", "initial_objective", "bound", "gap")
DEFENDED = ("defence", "defence_cost", "worst_case_proven", "undefended_objective", "baseline_objective")
RANKED = ("rank", "damage", "objective", "stranded")
Answer = Result | Evaluation | Ranking | Repair
Record = dict[str, Any]
Extras = Mapping[Any, Record]  # By node, or by edge.


def outcome(answer: Answer) -> Record:
    fields = {
        name: getattr(answer, name) for name in (*OUTCOME, *DEFENDED, "total_loss") if hasattr(answer, name)
    }
    if isinstance(answer, Evaluation | Reinforcement) and answer.expected_loss is not None:
        fields["expected_loss"] = answer.expected_loss
    return fields


def credit(problem: Problem | None) -> Record:
    """The line that the data's licence asks for, if there is one."""
    return {"credit": text} if problem and (text := problem.parts.graph.metadata.credit) else {}


def problem_of(answer: Answer) -> Problem:
    if isinstance(answer, Ranking | Repair) and answer.problem is not None:
        return answer.problem
    return problem_and_mask(answer)[0]


def ranked_fields(ranking: Ranking) -> list[str]:
    return [*RANKED, "averted"] if ranking.problem.parts.scenarios else list(RANKED)


def marked(
    answer: Answer, by_node: Extras | None = None, by_edge: Extras | None = None
) -> tuple[list[Record], list[Record]]:
    """For `problem.nodes` and for `problem.edges`. An edge counts as deleted if one of its ends is."""
    problem = problem_of(answer)
    graph, on_nodes = problem.parts.graph, problem.delete == "nodes"
    of_members, of_others = _marks(answer, problem)
    node_marks, edge_marks = (of_members, of_others) if on_nodes else (of_others, of_members)
    if problem.parts.scenarios and not isinstance(answer, Ranking | Repair):
        for marks, more in zip((node_marks, edge_marks), scenario_marks(answer), strict=True):
            for mark, chances in zip(marks, more, strict=True):
                mark |= chances

    nodes = _records(graph.node_data, graph.node_names, node_marks, map((by_node or {}).get, graph.nodes))
    for record, (x, y) in zip(nodes, places_of(graph.node_data).tolist(), strict=True):
        record |= {} if np.isnan(x) else {"x": x, "y": y}
    for mark, key in zip(edge_marks, graph.keys, strict=False):
        mark["key"] = json_value(key)
    return nodes, _records(
        graph.edge_data, graph.edge_names, edge_marks, map((by_edge or {}).get, graph.edges)
    )


def _marks(answer: Answer, problem: Problem) -> tuple[list[Record], list[Record]]:
    """For whichever of the nodes and the edges can be deleted, and for the others."""
    graph, elements = problem.parts.graph, problem.parts.elements
    if isinstance(answer, Ranking):
        ranks = {
            entry.element: {name: getattr(entry, name) for name in ranked_fields(answer)} for entry in answer
        }
        by_element = [ranks.get(element, {}) for element in problem.elements]
        others: list[Record] = [{} for _ in (graph.edges if elements.on_nodes else graph.nodes)]
    elif isinstance(answer, Repair):
        jobs = {step.element: {"order": at, "reopens": step.end} for at, step in enumerate(answer.steps, 1)}
        by_element = [jobs.pop(element, {}) for element in problem.elements]
        others = [dict(jobs.get(other, {})) for other in (graph.edges if elements.on_nodes else graph.nodes)]
    else:
        chosen = {"deleted": problem_and_mask(answer)[1]}
        if isinstance(answer, Fortification):
            chosen["fortified"] = problem.mask(answer.fortified or ())
        by_element = [{name: bool(mask[at]) for name, mask in chosen.items()} for at in range(elements.count)]
        gone = affected(problem, chosen["deleted"])
        ends = gone[graph.ends] if elements.on_nodes else np.zeros((len(graph.nodes), 1), np.bool_)
        others = [{"deleted": any(flags)} for flags in ends.tolist()]
    for name, element in elements.groups.items():
        by_element[element] = {"group": json_value(name)} | by_element[element]
    return [dict(by_element[element]) for element in elements.owner.tolist()], others


def _records(
    data: Iterable[Record], names: dict[int, str], marks: list[Record], extras: Iterable[Record | None]
) -> list[Record]:
    records = []
    for at, (given, mark, extra) in enumerate(zip(map(plain_attributes, data), marks, extras, strict=True)):
        renamed = at in names and names[at] != str(given.get("name")).strip()
        records.append(with_own(given, ({"name": names[at]} if renamed else {}) | mark | (extra or {})))
    return records


def with_own(given: Record, own: Record) -> Record:
    """A value of the user's that one of ours displaces is kept, as `given_` and its name."""
    displaced = {f"given_{name}": given[name] for name in own if given.get(name, own[name]) != own[name]}
    return given | displaced | own


def uniform(records: list[Record]) -> dict[str, type]:
    """One type for each attribute, for formats that need it: its own, float for mixed numbers, or text."""
    kinds: dict[str, set[type]] = {}
    for record in records:
        for name, value in record.items():
            kinds.setdefault(name, set()).add(type(value))
    return {
        name: float if found == {int, float} else found.pop() if found in ({int}, {float}, {bool}) else str
        for name, found in kinds.items()
    }

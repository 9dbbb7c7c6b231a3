"""A result written onto its graph: plain values for each node and each edge."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...graph.places import places_of
from ...problem.definition import affected, user_graph
from ...result import Result, problem_and_mask
from .stored_problem import plain_attributes

OUTCOME = ("status", "objective", "initial_objective", "bound", "gap")
Record = dict[str, Any]
Extras = Mapping[Any, Record]  # By node, or by edge.


def outcome(result: Result) -> Record:
    return {name: getattr(result, name) for name in OUTCOME}


def marked(
    result: Result, by_node: Extras | None = None, by_edge: Extras | None = None
) -> tuple[list[Record], list[Record]]:
    """For `problem.nodes` and for `problem.edges`. An edge counts as deleted if one of its ends is."""
    problem, deleted = problem_and_mask(result)
    graph, gone, on_nodes = user_graph(problem), affected(problem, deleted), problem.delete == "nodes"
    nodes_gone = gone if on_nodes else np.zeros(len(graph.nodes), np.bool_)
    edges_gone = gone[graph.ends].any(axis=1) if on_nodes else gone
    groups = {
        member: name for name, members in problem._elements.members_by_group().items() for member in members
    }

    def records(of_nodes: bool, labels: Any, data: Any, flags: Any, extras: Extras | None) -> list[Record]:
        names, found = graph.node_names if of_nodes else graph.edge_names, []
        for at, (label, given, flag) in enumerate(zip(labels, data, flags.tolist(), strict=True)):
            record = plain_attributes(given)
            renamed = at in names and names[at] != str(record.get("name")).strip()
            own: Record = {"name": names[at]} if renamed else {}
            own |= {"key": label[2]} if graph.keys and not of_nodes else {}
            own |= {"group": groups[label]} if of_nodes == on_nodes and label in groups else {}
            found.append(with_own(record, own | {"deleted": flag} | (extras or {}).get(label, {})))
        return found

    nodes = records(True, graph.nodes, graph.node_data, nodes_gone, by_node)
    for record, (x, y) in zip(nodes, places_of(graph.node_data).tolist(), strict=True):
        record |= {} if np.isnan(x) else {"x": x, "y": y}
    return nodes, records(False, graph.edges, graph.edge_data, edges_gone, by_edge)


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

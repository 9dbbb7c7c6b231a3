"""What a map singles out, as masks over the user's nodes and edges."""

from typing import NamedTuple

import networkx as nx
import numpy as np

from ..graph.compiled.jit import Array
from ..problem import Problem
from ..problem.views import affected
from ..result.terms import Terms
from ..result.text import capital, label_text
from .node_losses import NodeLosses

_FLAGS = ("", "yes", "y", "true", "1")  # What a table's own column of that name may hold.


class Marked(NamedTuple):
    nodes: Array
    edges: Array


def marked(problem: Problem, elements: Array) -> Marked:
    """The elements of a mask. An edge goes with either of its ends."""
    graph, members = problem.parts.graph, affected(problem, elements)
    if problem.delete == "edges":
        return Marked(np.zeros(len(graph.nodes), np.bool_), members)
    return Marked(members, members[graph.ends[:, 0]] | members[graph.ends[:, 1]])


def special_nodes(problem: Problem) -> tuple[str, Array]:
    """The nodes that the question is about, and what one of them is called."""
    if problem.objective == "path":
        return "Source or target", np.array(
            [node in (problem.source, problem.target) for node in problem.nodes]
        )
    if problem.parts.variant.facilities is not None:
        return capital(Terms(problem).facility), problem.parts.variant.facilities
    return "Infected", np.zeros(
        len(problem.nodes), np.bool_
    ) if problem.parts.infected is None else problem.parts.infected


def coloured_nodes(terms: Terms, deleted: Array, lost: NodeLosses) -> tuple[Array, Array]:
    """The nodes that are coloured by their loss, and those that are marked as cut off. Neither is deleted."""
    left = ~marked(terms.problem, deleted).nodes
    has_scale = lost.access is None or terms.minds_detours
    return left & ~lost.cut_off & ~np.isnan(lost.values) & has_scale, left & lost.cut_off


def site_name(problem: Problem, at: int) -> str | None:
    """The name of the facility that a layer of points has put at this node."""
    name = problem.parts.graph.node_data[at].get("facility")
    return label_text(name) if isinstance(name, str) and name.lower() not in _FLAGS else None


def route(problem: Problem, deleted: Array) -> Array:
    """For `path`, the edges of a shortest route after the deletion. Otherwise none."""
    if problem.objective != "path":
        return np.zeros(0, np.int64)
    graph, variant, hit = problem.parts.graph, problem.parts.variant, marked(problem, deleted).edges
    lengths = np.ones(len(hit)) if graph.lengths is None else graph.lengths
    lengths = np.where(hit, np.inf if variant.delay is None else lengths + variant.delay, lengths)
    source, target = map(problem.nodes.index, (problem.source, problem.target))
    rest: nx.DiGraph[int] = nx.empty_graph([source, target], nx.DiGraph)
    for at in np.argsort(-lengths).tolist():  # Of parallel links, the shortest is added last and stays.
        ends = graph.ends[at].tolist()
        for tail, head in [ends] if graph.directed else [ends, ends[::-1]]:
            if lengths[at] < np.inf and (
                variant.no_through is None or tail == source or not variant.no_through[tail]
            ):
                rest.add_edge(tail, head, weight=lengths[at], at=at)
    nodes = nx.dijkstra_path(rest, source, target) if nx.has_path(rest, source, target) else []
    return np.array([rest.edges[step]["at"] for step in nx.utils.pairwise(nodes)], np.int64)

"""Where the thesis prints less than our proven optimum, a search that shares no code with ours decides."""

import itertools
import math
from collections import Counter

import pytest
from support.shared_data import instance

import pyomo_dcndp as dcndp
from pyomo_dcndp.experiments.published.values import published

FIGURES = [figure for figure in published() if "No set reaches" in (figure.note or "")]


def needed_to_part(near, u, v, kept):
    """Nodes that must go, and disjoint edges of which one end must, to leave u and v over 3 hops apart."""
    nodes, left, right = near[u] & near[v], near[u] - near[v], near[v] - near[u]
    for own, other in ((left, right), (right, left)):
        nodes = nodes.union(*(near[node] & other for node in own & kept))
    if nodes & kept:
        return None
    edges, right = [], right - nodes - kept
    for node in left - nodes - kept:
        if partners := near[node] & right:
            edges.append((node, min(partners)))
            right = right - {min(partners)}
    return nodes, edges


def can_part(near, pairs, kept, budget, wanted):
    """Whether deleting exactly `budget` nodes, none of them kept, leaves `wanted` of the pairs far apart."""
    possible, urgency = [], Counter()
    for pair in pairs:
        needs = needed_to_part(near, *pair, kept)
        if needs and len(needs[0]) + len(needs[1]) <= budget:
            possible.append(pair)
            urgency.update([*needs[0], *needs[0], *itertools.chain(*needs[1])])
    if len(possible) < wanted or len(near) - len(kept) < budget:
        return False
    if not budget:
        return True
    urgency = urgency or Counter(itertools.chain(*possible))
    node = max(near.keys() - kept, key=urgency.__getitem__)
    without = {other: near[other] - {node} for other in near if other != node}
    surviving = [pair for pair in possible if node not in pair]
    return can_part(without, surviving, kept, budget - 1, wanted) or can_part(
        near, possible, kept | {node}, budget, wanted
    )


@pytest.mark.parametrize(
    "figure",
    [pytest.param(figure, marks=pytest.mark.slow if figure.budget > 5 else ()) for figure in FIGURES],
    ids=lambda figure: figure.graph,
)
def test_our_optimum_is_reached_and_nothing_less(figure):
    graph, budget = instance(figure.graph), figure.budget
    result = dcndp.solve(dcndp.Problem(graph, budget))
    assert result.status == "optimal" and int(figure.value) < result.objective
    assert figure.note.endswith(f" {result.objective}.")
    near = {node: frozenset(graph[node]) for node in graph}
    pairs = [pair for pair in itertools.combinations(graph, 2) if not graph.has_edge(*pair)]
    parted = math.comb(len(graph) - budget, 2) - result.objective
    assert can_part(near, pairs, frozenset(), budget, parted)
    assert not can_part(near, pairs, frozenset(), budget, parted + 1)

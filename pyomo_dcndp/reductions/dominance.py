"""Nodes that a neighbour can stand in for.

Both rules need node deletion, hops, equal pair weights and no direction. They may be used together
only because their ties agree: of two equal nodes, the one with the lower index is deleted first.
"""

import numpy as np

from ..graph.compiled.jit import Array
from ..problem.compact import CompactProblem

_SUBSTITUTES_PER_NODE = 3


def rules_apply(problem: CompactProblem) -> bool:
    network = problem.network
    single_nodes = network.on_nodes and problem.owner is None
    return single_nodes and problem.all_pairs and not (network.weighted or problem.directed)


def simplicial_kept(problem: CompactProblem, candidates: Array) -> Array:
    """One node of each group whose neighbours form a clique (Salemi and Buchanan 2022).

    Deleting any kept neighbour in its place is no worse; and with none left, it is alone anyway.
    """
    around, kept = _Neighbours(problem), problem.nothing()
    if problem.rows is not None:
        candidates = candidates & ~problem.rows.needed
    for node in np.flatnonzero(candidates)[::-1].tolist():
        neighbours = around[node]
        kept[node] = all(
            not kept[other] and problem.can_replace(other, node) and len(neighbours - around[other]) == 1
            for other in neighbours
        )
    return kept


def dominance_pairs(problem: CompactProblem, candidates: Array) -> Array:
    """Rows (u, v): u has all the other neighbours of the candidate v, so v need only be deleted with u."""
    around, degree, pairs = _Neighbours(problem), np.diff(problem.network.first), []
    for node in np.flatnonzero(candidates).tolist():
        neighbours = around[node]
        if not neighbours:
            continue
        witness = min(neighbours, key=degree.__getitem__)
        # Only a node ranked higher may stand in, so that twins are ordered and no cycle arises.
        rank = (degree[node], -problem.costs[node], -node)
        higher = [
            (place, other)
            for other in (around[witness] | {witness})
            if (place := (degree[other], -problem.costs[other], -other)) > rank
            and problem.can_replace(other, node)
            and neighbours - {other} <= around[other]
        ]
        pairs += [(other, node) for _, other in sorted(higher)[:_SUBSTITUTES_PER_NODE]]
    return np.array(pairs, np.int64).reshape(-1, 2)


class _Neighbours(dict[int, frozenset[int]]):
    """Made on demand, as a large graph has few candidates."""

    def __init__(self, problem: CompactProblem) -> None:
        self._network = problem.network

    def __missing__(self, node: int) -> frozenset[int]:
        first, head = self._network.first, self._network.head
        self[node] = frozenset(head[first[node] : first[node + 1]].tolist())
        return self[node]

"""Leaves that need never be deleted (Alozie 2021, section 3.5.3), where that is really so."""

import numpy as np

from ..graph.compiled.jit import Array
from ..problem.compact import CompactProblem


def needless_leaves(problem: CompactProblem, kept: Array | None = None) -> Array:
    """Leaves whose only neighbour is no leaf, and can be deleted in their place at no greater cost.

    A neighbour that another rule has `kept` cannot stand in.
    """
    needless = problem.nothing()
    if problem.network.on_nodes and problem.owner is None:
        links = np.unique(np.r_[problem.ends, problem.ends[:, ::-1]], axis=0)
        degree = np.bincount(links[:, 0], minlength=problem.node_count)
        leaf, neighbour = links[(degree[links[:, 0]] == 1) & (degree[links[:, 1]] > 1)].T
        needless[leaf] = problem.deletable[neighbour] & (problem.costs[neighbour] <= problem.costs[leaf])
        if kept is not None:
            needless[leaf] &= ~kept[neighbour]
        if (rows := problem.rows) is not None:
            swaps = np.array(list(map(rows.allow_swap, neighbour, leaf)), np.bool_)
            needless[leaf] &= swaps & ~rows.needed[leaf]
    return needless

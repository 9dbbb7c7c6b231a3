"""Partition crossover (Whitley, Hains and Howe 2009): the better of two parents in each region.

What the parents both delete, and the cores of the components that they share, part the graph into regions.
Each region can follow either parent, so the choice is a knapsack problem.
"""

from collections.abc import Callable

import numpy as np

from ....graph.compiled.jit import Array
from ....problem.compact import CompactProblem

# A core must be this large, as a share of the largest. Fewer cores give fewer regions, but truer gains.
_CORE_SHARES = (np.inf, 0.5, 0.1)
_DOUBTFUL_ITEMS, _MOST_STATES = 40, 2000


def cross(
    problem: CompactProblem,
    components: Callable[[Array], Array],
    mother: Array,
    father: Array,
    capacity: float,
) -> list[Array]:
    """Sets within the capacity that promise to be better than the mother, who must be within it."""
    on_nodes, ends, parts = problem.network.on_nodes, problem.element_ends, problem.node_count + 1
    hers, his = components(mother), components(father)
    she_keeps, he_keeps = 1.0 - np.array([mother, father]) if on_nodes else np.ones((2, parts - 1))
    her_size, his_size = np.bincount(hers, she_keeps, 2 * parts), np.bincount(his, he_keeps)
    overlap = np.unique(hers * parts + his, return_inverse=True)[1]
    shared = np.bincount(overlap, np.minimum(she_keeps, he_keeps))[overlap]
    matched = 2 * shared > np.maximum(her_size[hers], his_size[his])
    differ, children = np.flatnonzero(mother != father), list[Array]()
    for share in _CORE_SHARES:
        core = matched & (shared / share >= shared.max())
        region = components((mother & father) | core[ends[:, 0]] | core[ends[:, 1]])
        renamed = np.arange(parts) + parts
        renamed[his[core]] = hers[core]
        # The nodes that each component gains if one region alone follows the father.
        keys = np.r_[hers, renamed[his]] + 2 * parts * np.r_[region, region]
        keys, places = np.unique(keys, return_inverse=True)
        gained = np.bincount(places, np.r_[-she_keeps, he_keeps])
        where, which = np.divmod(keys, 2 * parts)
        rise = np.bincount(where, gained * (her_size[which] + (gained - 1) / 2), parts)
        within = region[np.where(core[ends[differ, 0]], ends[differ, 1], ends[differ, 0])]
        regions, within = np.unique(within, return_inverse=True)
        spent = np.bincount(within, np.where(father, problem.costs, -problem.costs)[differ], len(regions))
        follows = knapsack(-rise[regions], spent, capacity - problem.cost(mother))
        if rise[regions][follows].sum() < 0:
            children.append(mother.copy())
            children[-1][differ[follows[within]]] ^= True
    return children


def knapsack(gains: Array, costs: Array, room: float) -> Array:
    """Which items to take. Gains and costs may be negative. It is exact among the most doubtful items."""
    taken = (costs < 0) | ((costs == 0) & (gains > 0))
    room -= costs[taken].sum()
    gains, costs = np.where(taken, -gains, gains), np.abs(costs)  # Of changing one's mind.
    items = np.flatnonzero((gains > 0) & (costs > 0))
    items = items[np.argsort(-gains[items] / costs[items], kind="stable")]
    fitting = int(np.searchsorted(np.cumsum(costs[items]), room, "right"))
    if fitting == len(items):
        taken[items] ^= True
        return np.asarray(taken)
    margin = np.abs(gains[items] - costs[items] * gains[items[fitting]] / costs[items[fitting]])
    doubtful = items[np.argsort(margin, kind="stable")[:_DOUBTFUL_ITEMS]]
    sure = np.setdiff1d(items[:fitting], doubtful)
    spent, gained, sets = costs[sure].sum(keepdims=True), np.zeros(1), np.zeros(1, np.int64)
    for bit, item in enumerate(doubtful):
        spent, gained = np.append(spent, spent + costs[item]), np.append(gained, gained + gains[item])
        sets, order = np.append(sets, sets | 1 << bit), np.lexsort((-gained, spent))
        order = order[: max(1, np.count_nonzero(spent <= room))]
        order = order[np.diff(np.maximum.accumulate(gained[order]), prepend=-1) > 0]
        order = order[:: -1 - len(order) // _MOST_STATES][::-1]
        spent, gained, sets = spent[order], gained[order], sets[order]
    taken[np.r_[sure, doubtful[sets[-1] >> np.arange(len(doubtful)) & 1 > 0]]] ^= True
    return np.asarray(taken)

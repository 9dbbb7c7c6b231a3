"""Which sources share a variable in the projected model."""

import numpy as np

from ..problem.compact import CompactProblem
from .projection import Groups

# With more sources than this, a variable for each drowns the LP in cuts.
_MOST_SINGLE_SOURCES = 480
_HUBS = 200


def group_sources(problem: CompactProblem, count: int | None = None) -> Groups:
    """One group per source on a small graph; otherwise each source joins the nearest of `count` hubs."""
    sources = np.flatnonzero(problem.weights.source)
    if count is None:
        count = len(sources) if len(sources) <= _MOST_SINGLE_SOURCES else _HUBS
    if count >= len(sources):
        return Groups(np.arange(len(sources) + 1), sources)
    network = problem.network
    degree = np.diff(network.first)
    # Ties in degree are broken at random, so that on a grid or a road map the hubs are spread out.
    shuffle = np.random.default_rng(0).random(len(sources))
    hubs = sources[np.argsort(-(degree[sources] + shuffle))[:count]]
    group = np.full(problem.node_count, -1)
    group[hubs] = np.arange(count)
    tails = np.repeat(np.arange(problem.node_count), degree)
    while len(arcs := np.flatnonzero((group[tails] < 0) & (group[network.head] >= 0))):
        group[tails[arcs]] = group[network.head[arcs]]
    chosen = np.where(group[sources] >= 0, group[sources], np.arange(len(sources)) * count // len(sources))
    order = np.argsort(chosen, kind="stable")
    return Groups(np.r_[0, np.cumsum(np.bincount(chosen, minlength=count))], sources[order])

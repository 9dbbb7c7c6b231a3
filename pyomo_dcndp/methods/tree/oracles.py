"""Where the tree's cuts come from: vector lanes on a small dense graph, and local searches on any other."""

import math
from typing import Any, Protocol

import numpy as np

from ...graph.compiled.jit import Array
from ...graph.compiled.vectors import LANES
from ...graph.searches import make_ball, search
from ...problem.compact import CompactProblem
from ...run import Run
from ...separation.family import Effort
from ...separation.grouping import group_sources
from ...separation.inseparable import Inseparable, no_inseparable_pairs
from ...separation.lanes import MOST_DEGREE, MOST_LAYERS, LaneCuts
from ...separation.projection import group_cuts

_MOST_ENTRIES = 3_000_000  # Of one table of cuts.
# A smaller graph is solved before the lanes are compiled; on a larger one their tables grow too big.
_FEWEST_NODES_IN_LANES, _MOST_NODES_IN_LANES = 40, 1500


class Oracle(Protocol):
    count: int  # Of cuts that it makes at once.
    encoded_pairs: Any  # No pairs, in the form that `encode` gives.

    def encode(self, pairs: Inseparable) -> Any: ...

    def cuts(
        self, x: Array, free: Array, left: float, encoded_pairs: Any, columns: Array, out: Array
    ) -> None:
        """See `LaneCuts.cuts`."""


class LocalCuts:
    """One cut per group of sources, from searches that touch only each source's ball."""

    def __init__(self, problem: CompactProblem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.groups = group_sources(problem)
        if len(self.groups.first) * problem.element_count > _MOST_ENTRIES:
            self.groups = group_sources(problem, 1 + _MOST_ENTRIES // problem.element_count)
        self.count = len(self.groups.first) - 1
        self.encoded_pairs = no_inseparable_pairs(problem.node_count)

    def encode(self, pairs: Inseparable) -> Inseparable:
        return pairs

    def cuts(
        self, x: Array, free: Array, left: float, encoded_pairs: Any, columns: Array, out: Array
    ) -> None:
        rows, _ = group_cuts(self.problem, self.groups, x, Effort(self.run), encoded_pairs)
        place = np.full(len(x), -1)
        place[columns] = np.arange(len(columns))
        wanted = free[rows.column]
        out[:] = 0
        out[rows.row_of_entry[wanted], place[rows.column[wanted]]] = rows.value[wanted]
        out[:, -1] = rows.lower - rows.sum_by_row(rows.value * np.where(free, 0, x)[rows.column])


def choose_oracle(problem: CompactProblem, run: Run) -> Oracle:
    return LaneCuts(problem, run.threads) if _lanes_pay(problem) else LocalCuts(problem, run)


def _lanes_pay(problem: CompactProblem) -> bool:
    """Lanes pass over the whole graph for every hop, whereas a local search stays in its ball."""
    network, nodes, sources = problem.network, problem.node_count, np.flatnonzero(problem.weights.source)
    if (
        network.weighted
        or problem.has_groups
        or (network.on_nodes and problem.owner is not None)
        or not _FEWEST_NODES_IN_LANES <= nodes <= _MOST_NODES_IN_LANES
        or not 0 < len(sources) * problem.element_count <= _MOST_ENTRIES
        or np.diff(problem.reverse_network.first).max() >= MOST_DEGREE
    ):
        return False
    ball, degree, hops, arcs = make_ball(network), np.diff(network.first), 1.0, []
    for source in sources[:: 1 + len(sources) // 16].tolist():
        reached = ball.order[: search(network, problem.nothing(), source, problem.decay.reach, ball)]
        hops = max(hops, ball.distance[reached].max())
        arcs.append(degree[reached].sum() + len(reached))
        ball.distance[reached] = np.inf
    hops = min(2 * hops, problem.decay.reach)  # Deletions force detours.
    in_lanes = math.ceil(len(sources) / LANES) * hops * (len(network.head) + 4 * nodes)
    return bool(hops <= MOST_LAYERS and in_lanes <= 2 * len(sources) * np.mean(arcs))

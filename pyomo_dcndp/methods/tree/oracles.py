"""Where the tree's cuts come from: vector lanes on a small dense graph, and local searches on any other."""

import math

import numpy as np

from ...graph.compiled.jit import Array
from ...graph.compiled.vectors import LANES
from ...graph.searches import make_ball, search
from ...problem.compact import CompactProblem
from ...run import Run
from ...separation.family import Effort
from ...separation.grouping import group_sources
from ...separation.inseparable import Inseparable, no_inseparable_pairs
from ...separation.lanes import MOST_DEGREE, MOST_LAYERS, LaneCuts, lanes_apply
from ...separation.projection import group_cuts

_MOST_ENTRIES = 3_000_000  # Of one table of cuts.
# A smaller graph is solved before the lanes are compiled; on a larger one their tables grow too big.
_FEWEST_NODES_IN_LANES, _MOST_NODES_IN_LANES = 40, 1500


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
        self, x: Array, free: Array, left: float, pairs: Inseparable, columns: Array, out: Array
    ) -> None:
        """See `LaneCuts.cuts`."""
        rows, _ = group_cuts(self.problem, self.groups, x, Effort(self.run), pairs)
        place = np.full(len(x), -1)
        place[columns] = np.arange(len(columns))
        wanted = free[rows.column]
        out[:] = 0
        out[rows.row_of_entry[wanted], place[rows.column[wanted]]] = rows.value[wanted]
        out[:, -1] = rows.lower - rows.sum_by_row(rows.value * np.where(free, 0, x)[rows.column])


def choose_oracle(problem: CompactProblem, run: Run) -> tuple[LaneCuts | LocalCuts, float]:
    """The oracle, and the work of one round of its cuts, judged from a sample of searches."""
    network, reach, sources = problem.network, problem.decay.reach, np.flatnonzero(problem.weights.source)
    ball, degree, hops, in_balls, scanned = make_ball(network), 1 + np.diff(network.first), 1.0, 0.0, 0.0
    stride = max(8, 1 + len(sources) // 16)
    sample = sources[::stride].tolist() if problem.node_count >= _FEWEST_NODES_IN_LANES else []
    for source in sample:
        reached = ball.order[: search(network, problem.nothing(), source, reach, ball)]
        distances, arcs = ball.distance[reached], degree[reached] * (len(sources) / len(sample))
        hops, in_balls = max(hops, distances.max(initial=0)), in_balls + arcs.sum()
        scanned += arcs @ (distances < reach)
        ball.distance[reached] = np.inf
    hops = min(2 * hops, reach)  # Deletions force detours.
    # Lanes pass over the whole graph for every hop, whereas a local search stays in its ball.
    in_lanes = math.ceil(len(sources) / LANES) * hops * (len(network.head) + 4 * problem.node_count)
    if _lanes_pay(problem, hops <= MOST_LAYERS and in_lanes <= 2 * in_balls):
        return LaneCuts(problem, run.threads), in_lanes
    # With lengths a search keeps several paths to each node.
    return LocalCuts(problem, run), 3e4 + float(scanned) * (6 if network.weighted else 2)


def _lanes_pay(problem: CompactProblem, less_work: bool) -> bool:
    return bool(
        less_work
        and lanes_apply(problem)
        and _FEWEST_NODES_IN_LANES <= problem.node_count <= _MOST_NODES_IN_LANES
        and 0 < np.count_nonzero(problem.weights.source) * problem.element_count <= _MOST_ENTRIES
        and np.diff(problem.reverse_network.first).max() < MOST_DEGREE
    )

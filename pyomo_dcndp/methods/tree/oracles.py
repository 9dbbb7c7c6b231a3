"""Where the tree's cuts come from: vector lanes on a small graph with hops or a sparse one with lengths."""

import copy
import math

import numpy as np

from ...graph.compiled.jit import Array
from ...graph.compiled.vectors import LANES
from ...graph.searches import make_ball, search
from ...problem.compact import CompactProblem
from ...problem.scenarios.problem import ScenarioProblem
from ...run import Run
from ...separation.lanes import MOST_DEGREE, MOST_LAYERS, LaneCuts, lanes_apply
from ...separation.layout import make_layout
from ...separation.levels import Memory, block_cuts, make_memory, regions_apply
from ...separation.regions import Region, regions
from .local_cuts import MOST_ENTRIES, LocalCuts
from .scenario_cuts import ScenarioCuts

# A smaller graph is solved before the lanes are compiled; on a larger one their tables grow too big.
_FEWEST_NODES_IN_LANES, _MOST_NODES_IN_LANES = 40, 1500
# Neighbouring sources share a row once a table of regional cuts would have more entries than this.
_MOST_REGIONAL_ENTRIES = 1_000_000
_FEWEST_SOURCES_IN_REGIONS, _SOURCES_PER_REGION, _WORK_PER_STEP = 200, LANES, 2
_LEVELS = 128  # Rounding x to so many costs the bound under 1% of the damage.


class RegionalCuts:
    """A block of cuts for each region, over the elements within its reach."""

    def __init__(self, problem: CompactProblem, found: list[Region]) -> None:
        self.problem, self.regions = problem, found
        widths = np.array([len(region.elements) for region in self.regions])
        rows = np.clip(_MOST_REGIONAL_ENTRIES // (widths + 1).sum(), 1, [len(each.sources) for each in found])
        elements = np.concatenate([region.elements for region in self.regions])
        self.layout = make_layout(rows, np.r_[0, np.cumsum(widths)], elements)
        # By block: what its last cuts took, or a guess.
        self.work = _WORK_PER_STEP * 10.0 * np.array([len(region.nodes) for region in self.regions])
        self.encoded_pairs, self._memory = None, list[Memory]()

    def for_thread(self) -> "RegionalCuts":
        other = copy.copy(self)
        other._memory, other.work = [], self.work.copy()
        return other

    def reserve(self, threads: int) -> None:
        problem = self.problem
        while len(self._memory) < threads:
            nodes, widest = (
                max(len(each.nodes) for each in self.regions),
                int(np.diff(self.layout.first).max()),
            )
            self._memory.append(make_memory(problem.network, nodes, problem.element_count, widest, _LEVELS))

    def block_cuts(self, block: int, elements: Array, x: Array, thread: int) -> Array:
        problem, region = self.problem, self.regions[block]
        out = np.empty(self.layout.rows[block] * (len(elements) + 1))
        steps = block_cuts(
            problem.network,
            problem.decay,
            problem.weights,
            region.sources,
            region.nodes,
            elements,
            x,
            self._memory[thread],
            out,
        )
        self.work[block] = _WORK_PER_STEP * (steps + 3 * len(region.nodes))
        return out


Oracle = LaneCuts | LocalCuts | RegionalCuts | ScenarioCuts


def choose_oracle(problem: CompactProblem, run: Run) -> tuple[Oracle, float]:
    """The oracle, and the work of one round of its cuts."""
    if isinstance(problem, ScenarioProblem):
        # Here the lanes pay on a small graph too, as it is searched once for each scenario.
        small = (
            problem.intact.node_count
            < _FEWEST_NODES_IN_LANES
            < problem.intact.node_count * len(problem.scenarios)
        )
        oracle, work = _dense_oracle(problem.intact, run, small)
        return ScenarioCuts(problem, oracle, run), len(problem.scenarios) * work
    oracle, work = _dense_oracle(problem, run)
    if isinstance(oracle, LocalCuts) and _regions_pay(problem):
        if found := regions(problem, _SOURCES_PER_REGION, MOST_ENTRIES, run):
            regional = RegionalCuts(problem, found)
            return regional, float(regional.work.sum())
    return oracle, work


def _dense_oracle(
    problem: CompactProblem, run: Run, small: bool = False
) -> tuple[LaneCuts | LocalCuts, float]:
    """Judged from a sample of searches. With `small`, a graph of few nodes gets lanes."""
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
    if _lanes_pay(problem, small or (hops <= MOST_LAYERS and in_lanes <= 2 * in_balls)):
        return LaneCuts(problem), in_lanes
    # With lengths a search keeps several paths to each node.
    return LocalCuts(problem, run), 3e4 + float(scanned) * (6 if network.weighted else 2)


def _lanes_pay(problem: CompactProblem, less_work: bool) -> bool:
    return bool(
        less_work
        and lanes_apply(problem)
        and problem.node_count <= _MOST_NODES_IN_LANES
        and 0 < np.count_nonzero(problem.weights.source) * problem.element_count <= MOST_ENTRIES
        and np.diff(problem.reverse_network.first).max() < MOST_DEGREE
    )


def _regions_pay(problem: CompactProblem) -> bool:
    sources = np.count_nonzero(problem.weights.source)
    return bool(problem.network.weighted and regions_apply(problem) and sources >= _FEWEST_SOURCES_IN_REGIONS)

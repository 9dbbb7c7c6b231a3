"""Which oracle makes the cuts for a problem."""

import math

import numpy as np

from ...graph.compiled.vectors import LANES
from ...graph.searches import make_ball, search
from ...problem.compact import CompactProblem
from ...problem.scenarios.problem import ScenarioProblem
from ...run import Run
from ...separation.lanes import MOST_DEGREE, MOST_LAYERS, lanes_apply
from ...separation.levels import regions_apply
from ...separation.regions import regions
from .cut_oracle import Oracle
from .lane_cuts import LaneCuts
from .local_cuts import MOST_ENTRIES, LocalCuts
from .regional_cuts import RegionalCuts
from .scenario_cuts import LaneScenarioCuts, LocalScenarioCuts

# A smaller graph is solved before the lanes are compiled; on a larger one their tables grow too big.
_FEWEST_NODES_IN_LANES, _MOST_NODES_IN_LANES = 40, 1500
_FEWEST_SOURCES_IN_REGIONS, _SOURCES_PER_REGION = 200, LANES


def choose_oracle(problem: CompactProblem, run: Run) -> Oracle:
    if isinstance(problem, ScenarioProblem):
        # Here the lanes pay on a small graph too, as it is searched once for each scenario.
        intact, nodes = problem.intact, problem.intact.node_count
        in_lanes, work = _dense_round(intact, nodes < _FEWEST_NODES_IN_LANES < nodes * len(problem.scenarios))
        if in_lanes:
            return LaneScenarioCuts(problem, LaneCuts(intact, work), run)
        return LocalScenarioCuts(problem, LocalCuts(intact, run, work), run)
    if _regions_pay(problem) and (found := regions(problem, _SOURCES_PER_REGION, MOST_ENTRIES, run)):
        return RegionalCuts(problem, found, run)
    in_lanes, work = _dense_round(problem)
    return LaneCuts(problem, work) if in_lanes else LocalCuts(problem, run, work)


def _dense_round(problem: CompactProblem, small: bool = False) -> tuple[bool, float]:
    """Whether lanes pay, and the work of a round of cuts. With `small`, a graph of few nodes gets lanes."""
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
        return True, in_lanes
    # With lengths a search keeps several paths to each node.
    return False, 3e4 + float(scanned) * (6 if network.weighted else 2)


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

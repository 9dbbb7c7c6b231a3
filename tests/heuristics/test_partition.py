"""Annealing on a partition: true totals and optima by networkx, and used only where it is valid."""

import itertools
import math
import random
import signal

import networkx as nx
import numpy as np
import pytest
from support import oracle

import pyomo_dcndp as dcndp
from pyomo_dcndp.heuristics.greedy import Builder
from pyomo_dcndp.heuristics.memetic import population as memetic
from pyomo_dcndp.heuristics.memetic.partition import cooling, crossover, state
from pyomo_dcndp.run import Run

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")
KINDS = pytest.mark.parametrize("delete", ["nodes", "edges"])


def classical_case(seed, delete, nodes):
    """With costs, some of them 0, and protection."""
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(nodes, rng.randint(nodes - 2, 3 * nodes // 2), seed)
    elements = list(graph if delete == "nodes" else graph.edges)
    options = {"cutoff": None, "delete": delete, "budget": rng.randint(2, max(3, nodes // 5))}
    if prices := rng.choice([None, [1, 2, 3], [0, 1, 1, 1, 2], [0.6, 0.7, 1.3, 1.5]]):
        options["costs"] = {element: rng.choice(prices) for element in elements}
    if rng.random() < 0.4:
        options["protect"] = [element for element in elements if rng.random() < 0.25]
    return graph, options


def annealer_for(problem):
    builder = Builder(problem.compact, 1, np.zeros(1, np.bool_), 1)
    return cooling.Annealer(builder, cooling.make_graph(builder))


def anneal(annealer, seed, work, cohesion=None):
    compact = annealer.builder.problem
    return annealer.run(
        cooling.Plan(seed, compact.deletable, 0.0, 1.0, work, cohesion), compact.capacity, 0
    ).best


@KINDS
def test_annealing_alone_finds_the_optimum(delete):
    for seed in range(50):
        graph, options = classical_case(seed, delete, 8)
        problem = dcndp.Problem(graph, **options)
        annealer = annealer_for(problem)
        sets = [problem.labels(anneal(annealer, run, 3e4)) for run in range(4)]
        assert all(oracle.is_feasible(graph, options, deleted) for deleted in sets), seed
        assert min(map(oracle.scorer(graph, options), sets)) == oracle.optimum(graph, options), seed


@pytest.mark.parametrize(("delete", "cohesion"), [("nodes", None), ("nodes", 0.5), ("edges", None)])
def test_the_running_sums_are_those_of_the_parts_and_never_below_the_truth(delete, cohesion):
    for seed in range(30):
        graph, options = classical_case(seed, delete, 60)
        problem = dcndp.Problem(graph, **options)
        annealer = annealer_for(problem)
        best, now = problem.labels(anneal(annealer, seed, 1e5, cohesion)), annealer.state
        assert oracle.is_feasible(graph, options, best), seed
        assert oracle.value(graph, options, best) <= now.values[state.BEST_TOTAL], seed

        hot = state.Stage(int(now.counts[state.WORK]) + 5000, 2.0, 3.0, 1e4)
        annealer.moves.sweep(annealer.graph, now, annealer.memory, hot)
        mask = annealer.builder.zero_cost.copy()
        mask[now.chosen[: now.counts[state.CHOSEN]]] = True
        deleted = problem.labels(mask)
        sizes = np.bincount(now.part)[delete == "nodes" :]
        assert now.values[state.TOTAL] == sum(math.comb(size, 2) for size in sizes), seed
        assert now.values[state.TOTAL] >= oracle.value(graph, options, deleted), seed
        assert now.values[state.COST] == pytest.approx(float(oracle.cost(options, deleted))), seed


@KINDS
def test_crossover_takes_the_better_parent_in_each_region(delete):
    """Each parent cuts one of two paths in the middle, and the other near its end."""
    graph = nx.disjoint_union(nx.path_graph(21), nx.path_graph(21))
    options = {"cutoff": None, "delete": delete, "budget": 2}
    problem = dcndp.Problem(graph, **options)
    mother, father, best = (
        problem.mask(nodes if delete == "nodes" else [(node, node + 1) for node in nodes], "start")
        for nodes in ([10, 22], [2, 31], [10, 31])
    )
    children = crossover.cross(problem.compact, annealer_for(problem).components, mother, father, 2)
    assert children and all((child == best).all() for child in children)


@KINDS
def test_children_are_feasible_and_often_beat_both_parents(delete):
    better = 0
    for seed in range(30):
        graph, options = classical_case(seed, delete, 400)
        problem = dcndp.Problem(graph, **options)
        annealer, compact = annealer_for(problem), problem.compact
        mother, father = sorted((anneal(annealer, run, 2e4) for run in range(2)), key=compact.total)
        children = crossover.cross(compact, annealer.components, mother, father, compact.capacity)
        assert all(oracle.is_feasible(graph, options, problem.labels(child)) for child in children), seed
        better += any(compact.total(child) < compact.total(mother) for child in children)
    assert better >= 8


def test_the_knapsack_is_that_of_enumeration():
    rng, subsets = np.random.default_rng(0), np.array(list(itertools.product([0, 1], repeat=9)))
    for _ in range(200):
        gains, costs, room = rng.integers(-9, 10, 9) * 1.0, rng.integers(-4, 5, 9) / 2, rng.integers(4) / 2
        taken = crossover.knapsack(gains, costs, room)
        assert costs[taken].sum() <= room
        assert gains[taken].sum() == (subsets @ gains)[subsets @ costs <= room].max()


def test_the_search_is_right_on_every_kind_of_problem_when_parts_come_first(monkeypatch):
    """Most of these have no cut-off but direction, demand or a decay, and must be left to exact moves."""
    monkeypatch.setattr(memetic, "_NODES_FOR_PARTITION", 0)
    taken = 0
    for seed in range(150):
        graph, options = oracle.random_case(seed)
        options["cutoff"] = None
        if seed % 2 and options["objective"] not in ("wiener", "path"):
            options = {key: value for key, value in options.items() if key not in ("objective", "p")}
        problem = dcndp.Problem(graph, **options)
        result = dcndp.solve(problem, "memetic", iterations=40, seed=seed, threads=1 + seed % 3 // 2)
        best = oracle.optimum(graph, options)
        assert result.model_objective == (None if best is None else pytest.approx(best)), seed
        assert best is None or oracle.is_feasible(graph, options, result.deleted), seed
        taken += cooling.takes(problem.compact)
    assert 20 < taken < 130


def test_small_problems_do_not_load_the_kernels(monkeypatch):
    monkeypatch.delattr(memetic, "Breeder")
    assert dcndp.solve(dcndp.Problem(nx.karate_club_graph(), 3, cutoff=None), "memetic").objective == 200


def large(**goal):
    return dcndp.Problem(nx.gnm_random_graph(600, 1200, seed=0), cutoff=None, **goal)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "goal", [{"budget": 60}, {"reduce_to": 0.5}, {"budget": 60, "delete": "edges"}], ids=str
)
def test_the_seed_decides_the_answer_and_parts_beat_exact_moves(goal, threads, monkeypatch):
    def solve(seed):
        return dcndp.solve(large(**goal), "memetic", iterations=24, seed=seed, threads=threads)

    first, again, other = solve(0), solve(0), solve(1)
    assert first.deleted == again.deleted != other.deleted
    monkeypatch.setattr(cooling, "takes", lambda _: False)
    assert first.model_objective < solve(0).model_objective


def test_ctrl_c_and_a_limit_on_work_end_the_search():
    seen = []

    def interrupt(progress):
        seen.append(progress.incumbent)
        if len(seen) == 2:
            signal.raise_signal(signal.SIGINT)

    problem = large(budget=60)
    result = dcndp.solve(problem, "memetic", iterations=10**9, progress=interrupt)
    assert result.status == "interrupted" and result.objective == seen[-1] < seen[0]
    for work in (1, 1e6):
        assert problem.compact.feasible(memetic.search(problem.compact, Run(), work=work))

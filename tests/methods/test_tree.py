"""The tree search and the reductions, against enumeration. DCNDP_TREE_CASES is the number of cases."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest
from support import oracle, shared_data
from support.exact import SOLVERS, assert_solved, assert_truthful
from support.tree_cases import SEEDS, clique_ridden_case, use_lanes_wherever_possible

import pyomo_dcndp as dcndp
from pyomo_dcndp.methods.settings import REDUCTIONS
from pyomo_dcndp.methods.tree import cut_oracle, nodes, oracles, search
from pyomo_dcndp.methods.tree.lane_cuts import LaneCuts
from pyomo_dcndp.reductions.inseparable import inseparable_pairs
from pyomo_dcndp.run import Run
from pyomo_dcndp.separation.inseparable import no_inseparable_pairs

ALONE_AND_TOGETHER = [(), *((name,) for name in REDUCTIONS), REDUCTIONS]
pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


@pytest.mark.parametrize("draw", [oracle.random_case, clique_ridden_case])
@pytest.mark.parametrize("seed", SEEDS)
def test_reductions_lose_no_optimum_alone_or_together(draw, seed, monkeypatch):
    """Rounding is mostly off, so that the optimum must survive the search and not be found by luck."""
    graph, options = draw(seed)
    problem, best, rng = dcndp.Problem(graph, **options), oracle.optimum(graph, options), random.Random(seed)
    assert_solved(dcndp.solve(problem), graph, options, best)
    if seed % 2:
        use_lanes_wherever_possible(monkeypatch)
    if seed % 3:
        monkeypatch.setattr(nodes.Bounder, "round_off", lambda *_: None)
    monkeypatch.setattr(
        cut_oracle, "LEAST_WORK_FOR_POOL", 0 if seed % 7 < 4 else math.inf
    )  # With a pool, and without.
    if seed % 5 < 2:  # No queue at all, or one that soon runs short.
        monkeypatch.setattr(search, "_MOST_QUEUED_BYTES", 4000 * (seed % 5))
        monkeypatch.setattr(search, "_BRANCHINGS_PER_DIVE", 1)
    for turn, reductions in enumerate(ALONE_AND_TOGETHER, seed):
        switches = {"reductions": reductions, "warm_start": False, "leaf_fixing": rng.random() < 0.3}
        assert_solved(dcndp.solve(problem, "tree", **switches), graph, options, best)
        if turn % 3 == 0:
            result = dcndp.solve(problem, "benders", solver=rng.choice(SOLVERS), **switches)
            assert_solved(result, graph, options, best)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_cut_holds_for_every_set_of_its_node(seed):
    graph, options = oracle.random_case(seed)
    problem, rng = dcndp.Problem(graph, **options), np.random.default_rng(seed)
    compact, score = problem.compact, oracle.scorer(graph, options)
    state = rng.choice(3, compact.element_count, p=[0.75, 0.1, 0.15])
    free, forced, left = (state == 0) & (compact.costs > 0), state == 1, float(rng.choice([1, 2, 2.5, 3]))
    columns, pairs = np.flatnonzero(free), no_inseparable_pairs(compact.node_count)
    for gone, deletable, capacity in (
        (compact.nothing(), free | forced, left + compact.cost(forced)),
        (forced, free, left),
    ):
        pairs = inseparable_pairs(compact, Run(), gone, deletable, capacity, pairs)
    sets = np.array(list(itertools.product([0.0, 1.0], repeat=len(columns))))
    sets = sets[sets @ compact.costs[columns] <= left]
    values = np.array(
        [score(problem.labels(forced) + [problem.elements[e] for e in columns[row > 0]]) for row in sets]
    )
    totals = values if compact.penalty is None else compact.ceiling - values

    makers = [oracles.LocalCuts(compact, Run())]
    makers += [LaneCuts(compact)] if compact.lengths is None and compact.weights.source.any() else []
    for maker, size in itertools.product(makers, [0.0, 0.2, 0.5, 1.0]):
        x, cuts = (
            np.where(free, size * rng.random(len(free)), forced),
            np.empty((maker.count, len(columns) + 1)),
        )
        maker.cuts(cut_oracle.Subproblem(forced, free, columns, left, maker.encode(pairs)), x, cuts)
        claimed = cuts[:, -1].sum() - sets @ cuts[:, :-1].sum(axis=0)
        assert (claimed <= totals + 1e-8).all()
        if size == 0:  # Tight where it is made.
            assert claimed[0] == pytest.approx(totals[0])


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 6])
def test_a_start_that_is_nearly_optimal_is_beaten(seed, monkeypatch):
    """On graphs large enough for lanes and real branching, where a bound slightly too high would show."""
    rng = random.Random(seed)
    graph = nx.gnp_random_graph(rng.randint(40, 48), rng.choice([0.07, 0.12, 0.2, 0.3]), seed=seed)
    costs = {node: rng.choice([1, 1.5, 2]) for node in graph} if seed % 3 == 0 else None
    objective, cutoff = rng.choice([("pairs", 2), ("pairs", 3), ("harary", 4), ("wiener", "none")])
    problem = dcndp.Problem(graph, budget=3, objective=objective, cutoff=cutoff, costs=costs)
    listed = dcndp.solve(problem, "exhaustive")
    swaps = (listed.deleted[1:] + [node] for node in graph if node not in listed.deleted)
    worse = [
        (abs(found.objective - listed.objective), found.deleted)
        for found in (dcndp.evaluate(problem, swap) for swap in swaps)
        if found.cost <= 3 and found.objective != pytest.approx(listed.objective, rel=1e-5)
    ]
    monkeypatch.setattr(nodes.Bounder, "round_off", lambda *_: None)
    monkeypatch.setattr(cut_oracle, "LEAST_WORK_FOR_POOL", 0 if seed % 4 < 2 else math.inf)
    result = dcndp.solve(
        problem, "tree", start=min(worse, default=(0, []))[1], warm_start=False, threads=1 + seed % 2
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(listed.objective, rel=1e-9))


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2)), 3])
def test_a_search_short_of_memory_drops_cuts_and_keeps_its_bounds_true(seed, monkeypatch):
    problem = dcndp.Problem(nx.random_regular_graph(4 + seed, 44, seed), budget=4, cutoff=3 - seed // 3)
    monkeypatch.setattr(nodes.Bounder, "round_off", lambda *_: None)
    monkeypatch.setattr(search, "_MOST_QUEUED_BYTES", 25_000)
    monkeypatch.setattr(search, "_BRANCHINGS_PER_DIVE", 2)
    result, best = (
        dcndp.solve(problem, "tree", warm_start=False),
        dcndp.solve(problem, "exhaustive").objective,
    )
    assert (result.status, result.objective) == ("optimal", best) and result.statistics["restored_nodes"]
    assert all(step.bound <= best for step in result.history if step.bound is not None)


@pytest.mark.parametrize("solver", SOLVERS)
def test_side_constraints_that_would_make_a_reduction_wrong(solver):
    """With the centre of a star kept, a leaf must go, though leaves are simplicial and dominated."""
    problem = dcndp.Problem(nx.star_graph(3), budget=1, cutoff=2)
    by_separator = dcndp.solve(problem, solver=solver, separators=[lambda model, _: [model.x[0] <= 0]])
    model = dcndp.build(problem, "benders")
    model.spare = pyo.Constraint(expr=model.x[0] == 0)
    assert by_separator.objective == dcndp.solve(model, solver=solver).objective == 3


def test_a_budget_raised_in_the_model_separates_pairs_that_were_inseparable():
    graph = nx.cycle_graph(8)
    model = dcndp.build(dcndp.Problem(graph, budget=1, cutoff="none"), "benders")
    dcndp.solve(model)
    model.budget.set_value(sum(model.x.values()) <= 2)
    assert dcndp.solve(model).objective == oracle.optimum(graph, {"budget": 2, "cutoff": "none"})


@pytest.mark.parametrize("seed", range(12))
def test_a_search_that_is_stopped_gives_a_true_bound(seed):
    graph, options = nx.gnp_random_graph(13, 0.3, seed=seed), {"budget": 3, "objective": "harary"}
    best, problem = oracle.optimum(graph, options), dcndp.Problem(graph, **options)
    for limit in ({"time_limit": 0}, {"time_limit": 0.002}, {"gap": 0.2}):
        result = dcndp.solve(problem, **limit)
        assert result.deleted is not None and result.bound is not None
        assert_truthful(result, graph, options, best)


def test_steps_on_a_young_pool_do_not_wreck_the_bound_of_a_graph_that_falls_apart():
    graph, _ = shared_data.classical("yeast1")
    result = dcndp.solve(dcndp.Problem(graph, 202, cutoff=None), "tree", gap=0.3, time_limit=300)
    assert result.bound > 0.7 * 1412 and result.statistics["cuts"] < 20

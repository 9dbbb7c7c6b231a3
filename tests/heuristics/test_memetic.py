"""The memetic search: right on every kind of problem, repeatable, and stoppable."""

import os
import signal

import networkx as nx
import numpy as np
import pytest
from support import oracle, shared_data

import pyomo_dcndp as dcndp
from pyomo_dcndp.heuristics.degree import degree_orders
from pyomo_dcndp.heuristics.memetic import population as memetic
from pyomo_dcndp.heuristics.memetic.evaluators.choice import suitable_evaluators
from pyomo_dcndp.run import Run

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


def ring(**options):
    """Hard enough for seeds to differ after a few iterations."""
    return dcndp.Problem(nx.watts_strogatz_graph(150, 6, 0.2, seed=1), **options or {"budget": 25})


@pytest.mark.parametrize("seeds", [range(start, start + 100) for start in range(0, 400, 100)], ids=str)
def test_finds_the_optimum_of_small_problems_of_every_kind(seeds):
    for seed in seeds:
        graph, options = oracle.random_case(seed)
        result = dcndp.solve(dcndp.Problem(graph, **options), "memetic", iterations=20, seed=seed)
        best = oracle.optimum(graph, options)
        if best is None:
            assert (result.status, result.deleted) == ("infeasible", None), seed
            continue
        assert result.status == "feasible" and result.bound is None, seed
        assert oracle.is_feasible(graph, options, result.deleted), seed
        assert result.objective == pytest.approx(oracle.value(graph, options, result.deleted)), seed
        assert result.model_objective == pytest.approx(best), seed


def test_every_evaluator_gives_feasible_sets_and_true_progress(monkeypatch):
    """The last value reported comes from sums of differences; it must be that of the set returned."""
    for seed in range(1000, 1120):
        graph, options = oracle.random_case(seed, most_nodes=24, most_edges=40)
        problem = dcndp.Problem(graph, **options)
        for choice in suitable_evaluators(problem.compact):
            monkeypatch.setattr(memetic, "choose_evaluator", lambda _, choice=choice: choice)
            run = Run(seed=seed, threads=1 + seed % 2, maximise=oracle.is_maximised(options))
            mask = memetic.search(problem.compact, run, iterations=8)
            if mask is None:
                assert not oracle.is_feasible(graph, options, oracle.deletable(graph, options)), seed
                continue
            deleted = problem.labels(mask)
            assert oracle.is_feasible(graph, options, deleted), seed
            own = (
                oracle.value(graph, options, deleted)
                if "budget" in options
                else oracle.cost(options, deleted)
            )
            assert run.history[-1].incumbent == pytest.approx(float(own), abs=1e-7), seed


def test_a_search_with_no_time_still_gives_a_feasible_set():
    for seed in range(100):
        graph, options = oracle.random_case(seed)
        result = dcndp.solve(dcndp.Problem(graph, **options), "memetic", time_limit=0)
        deleted = oracle.deletable(graph, options) if result.deleted is None else result.deleted
        assert oracle.is_feasible(graph, options, deleted) == (result.deleted is not None), seed


def test_polishing_keeps_a_set_feasible_and_never_worsens_it():
    improved = 0
    for seed in range(200):
        graph, options = oracle.random_case(seed, most_nodes=14, most_edges=20)
        problem = dcndp.Problem(graph, **options)
        compact = problem.compact
        mask = compact.nothing() if "budget" in options else compact.deletable.copy()
        if compact.feasible(mask):
            given = mask.copy()
            polished = memetic.polish(compact, given, Run())
            assert (given == mask).all()
            assert oracle.is_feasible(graph, options, problem.labels(polished)), seed
            assert compact.score(polished) <= compact.score(mask), seed
            improved += compact.score(polished) < compact.score(mask)
    assert improved > 100


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "goal", [{"budget": 25}, {"reduce_to": 0.3}, {"budget": 40, "delete": "edges"}], ids=str
)
def test_the_seed_and_the_iteration_limit_decide_the_answer(goal, threads):
    def answer(seed):
        return tuple(dcndp.solve(ring(**goal), "memetic", iterations=3, seed=seed, threads=threads).deleted)

    answers = [answer(seed) for seed in range(4)]
    assert answers == [answer(seed) for seed in range(4)]
    assert len(set(answers)) > 1


@pytest.mark.parametrize("goal", [{"budget": 25}, {"reduce_to": 0.3}], ids=str)
def test_the_answer_is_no_worse_than_the_start(goal):
    problem = ring(**goal)
    good = dcndp.solve(problem, "memetic", iterations=40)
    assert dcndp.solve(problem, "memetic", iterations=0).model_objective > good.model_objective
    for limit in ({"iterations": 0}, {"iterations": 2}, {"time_limit": 0}):
        mask = memetic.search(
            problem.compact,
            Run(limit.get("time_limit")),
            start=problem.mask(good.deleted, "start"),
            iterations=limit.get("iterations"),
        )
        assert problem.compact.score(mask) <= good.model_objective


def test_ends_by_itself_on_stagnation_and_when_good_enough():
    problem = dcndp.Problem(nx.karate_club_graph(), 3)
    assert dcndp.solve(problem, "memetic").objective == 147
    assert dcndp.solve(problem, "memetic", stagnation=5).objective == 147
    mask = memetic.search(problem.compact, Run(), iterations=10**9, good_enough=147)
    assert problem.compact.total(mask) == 147
    assert problem.compact.feasible(memetic.search(problem.compact, Run(), seconds=0.01))


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_gives_the_best_set_so_far():
    seen = []

    def interrupt(progress):
        seen.append(progress.incumbent)
        if len(seen) == 1:
            signal.raise_signal(signal.SIGINT)

    result = dcndp.solve(ring(), "memetic", iterations=10**9, progress=interrupt)
    assert result.status == "interrupted" and len(result.deleted) == 25
    assert seen == sorted(seen, reverse=True) and result.objective == seen[-1] < result.initial_objective


def test_finds_a_separator_that_no_single_swap_leads_to():
    """Two cliques joined through five low-degree nodes: deleting any four of those gains next to nothing."""
    graph = nx.disjoint_union(nx.complete_graph(30), nx.complete_graph(30))
    graph.add_edges_from((f"link {at}", end) for at in range(5) for end in (at, at + 5, 30 + at, 35 + at))
    result = dcndp.solve(dcndp.Problem(graph, 5, cutoff=4), "memetic", iterations=30)
    assert result.objective == 2 * 435


def test_reaches_the_optima_of_table_4_4():
    rows = [row for row in shared_data.published("T4.4") if row["proven_optimal"] == "1"]
    assert len(rows) == 28
    for row in rows:
        problem = dcndp.Problem(shared_data.instance(row["instance"]), int(row["budget"])).compact
        mask = memetic.search(problem, Run(), iterations=300, good_enough=int(row["objective"]))
        assert problem.total(mask) == int(row["objective"]), row


@pytest.mark.parametrize(
    ("name", "k", "budget", "best"),
    [("harvard500", 5, 15, 15165), ("usair97", 4, 5, 33795), ("er1-1", 3, 4, 2775), ("ws250a", 3, 70, 1950)],
)
def test_gets_past_the_stalls_of_single_swaps(name, k, budget, best):
    problem = dcndp.Problem(shared_data.instance(name), budget, cutoff=k).compact
    mask = memetic.search(problem, Run(), iterations=500, good_enough=best)
    assert problem.total(mask) <= best and np.count_nonzero(mask) == budget


def test_where_moves_are_slow_exact_prices_improve_on_degrees_before_any_walk(monkeypatch):
    graph = nx.barabasi_albert_graph(1000, 3, seed=1)
    problem = dcndp.Problem(graph, 30)
    monkeypatch.setattr(memetic, "_OFFSPRING_WORK", 1)
    monkeypatch.setattr(memetic.Builder, "fill", lambda _, deleted, *rest: deleted)
    monkeypatch.setattr(memetic._Evolution, "_breed_until_stale", lambda self, *_: self.limits.count(False))
    found = dcndp.solve(problem, "memetic", iterations=1).deleted
    for by_degree in degree_orders(problem.compact, 30, lambda: False):
        assert oracle.value(graph, {}, found) < oracle.value(graph, {}, by_degree)

"""The policy of `auto`, through its inputs; and that the search obeys it and not the clock."""

import math
import time

import networkx as nx
import pytest
from support.exact import SOLVERS

import pyomo_dcndp as dcndp
from pyomo_dcndp.graph.compiled.clock import clock
from pyomo_dcndp.methods.auto import solve_by_tree
from pyomo_dcndp.methods.incumbent import Incumbent
from pyomo_dcndp.methods.policy import SLICE, State, Step, next_step
from pyomo_dcndp.methods.settings import Settings
from pyomo_dcndp.methods.tree import cut_oracle
from pyomo_dcndp.run import Run

UNDER_WAY = State("heuristic", branched=True, tree_work=1e9, gap=0.01, rise=0.001, set_size=30)


def solve_under(policy, problem, with_solver=True, **settings):
    incumbent = Incumbent.of(problem.compact, Run(), "tree")
    solve_by_tree(problem, Settings(**settings), incumbent, with_solver, policy)
    return incumbent.result(problem)


def test_the_tree_doubles_its_work_and_the_heuristic_follows_each_slice():
    assert next_step(State(tree_work=1e5)) == Step("tree", SLICE)
    assert next_step(UNDER_WAY) == Step("tree", 1e9)
    assert next_step(UNDER_WAY._replace(previous="tree")) == Step("heuristic", 1.5e8)
    assert next_step(UNDER_WAY._replace(previous="tree", heuristic=False)).phase == "tree"


def test_a_heuristic_that_has_stopped_gaining_does_not_delay_a_proof_in_sight():
    nearly_done = UNDER_WAY._replace(previous="tree", rise=0.008)
    assert next_step(nearly_done).phase == "heuristic"
    assert next_step(nearly_done._replace(idle_runs=1)).phase == "tree"


@pytest.mark.parametrize(
    "change",
    [{"gap": 0.05}, {"rise": 0.008}, {"set_size": 5}, {"solver_work": 5e9}, {"tree_work": 1e7}]
    + [{"branched": False}, {"solver": "never"}],
    ids=str,
)
def test_a_solver_gets_only_a_large_set_with_a_tight_bound_that_rises_slowly(change):
    suited = UNDER_WAY._replace(solver="if it suits")
    assert next_step(suited) == Step("solver", 5e9)
    assert next_step(suited._replace(**change)).phase == "tree"


@pytest.mark.parametrize(
    "change", [{"time_left": 0.7}, {"rise": 0.003}, {"idle_runs": 3}, {"heuristic": False}], ids=str
)
def test_the_time_goes_to_the_heuristic_only_late_with_no_proof_in_sight_and_while_it_gains(change):
    late = UNDER_WAY._replace(time_left=0.5)
    assert next_step(late) == Step("heuristic", math.inf)
    assert next_step(late._replace(**change)) == next_step(UNDER_WAY)


def test_a_gap_of_less_than_one_deletion_is_left_to_the_tree_although_the_bound_stands_still():
    late = UNDER_WAY._replace(time_left=0.5, rise=0.0, set_size=10)
    assert next_step(late._replace(gap=0.09)).phase == "tree"
    assert next_step(late._replace(gap=0.11)) == Step("heuristic", math.inf)


@pytest.mark.parametrize("solver", SOLVERS)
def test_auto_runs_a_named_solver_and_takes_over_if_it_is_slow(solver):
    patient = dcndp.solve(dcndp.Problem(nx.karate_club_graph(), budget=3), solver=solver, reductions=False)
    assert (patient.objective, patient.method, patient.solver) == (147, "benders", solver)
    hard = dcndp.Problem(nx.connected_watts_strogatz_graph(42, 6, 0.3, seed=1), budget=4)
    hurried = solve_under(lambda state: next_step(state)._replace(work=1e6), hard, solver=solver)
    assert (hurried.status, hurried.objective, hurried.method) == ("optimal", 595, "tree")
    assert "took over" in hurried.notes[-1]


@pytest.mark.parametrize("goal", [{"budget": 4}, {"reduce_to": 0.7}])
@pytest.mark.parametrize("seed", range(4))
def test_auto_hands_a_search_that_is_under_way_to_a_solver(seed, goal):
    """As it does when many elements go and the bound is tight; `tree` never does."""

    def eager(state):
        return Step("solver", 1e15) if state.branched and state.solver != "never" else Step("tree", 1)

    problem = dcndp.Problem(nx.random_regular_graph(4, 28, seed), **goal)
    best = dcndp.solve(problem, "exhaustive").model_objective
    for with_solver, expected in ((True, ("benders", "scip")), (False, ("tree", None))):
        result = solve_under(eager, problem, with_solver, warm_start=False)
        assert (result.status, result.model_objective) == ("optimal", best)
        assert (result.method, result.solver) == expected or not result.statistics.get("nodes")


def test_late_in_a_time_limit_the_heuristic_runs_before_the_root_is_done():
    problem = dcndp.Problem(nx.random_regular_graph(4, 28, 0), budget=4)
    for method in ("tree", "memetic"):  # Loading their code must not use up the three seconds.
        dcndp.solve(problem, method, iterations=1)
    incumbent, asked = Incumbent.of(problem.compact, Run(1000, started=clock() - 997)), []

    def policy(state):
        if asked:  # The heuristic has had its run, so lift the limit that the proof might miss.
            incumbent.run.time_limit = None
        asked.append(state)
        return next_step(state) if len(asked) == 1 else Step("tree", SLICE)

    solve_by_tree(problem, Settings(), incumbent, False, policy)
    result = incumbent.result(problem)
    assert asked[0].tree_work == 0 and asked[0].time_left < 0.01
    assert result.statistics["heuristic_turns"] >= 1
    assert (result.status, result.objective) == ("optimal", dcndp.solve(problem, "exhaustive").objective)


def with_clock_rate(rate, monkeypatch, solve):
    real, began = time.perf_counter, time.perf_counter()
    with monkeypatch.context() as patch:
        patch.setattr(time, "perf_counter", lambda: began + rate * (real() - began))
        result = solve()
    return result.status, result.deleted, result.statistics


def test_a_clock_ten_times_as_fast_or_a_generous_limit_changes_nothing(monkeypatch):
    graph = nx.connected_watts_strogatz_graph(120, 4, 0.1, seed=1)
    nx.set_edge_attributes(graph, {(u, v): 1 + (u + v) % 3 for u, v in graph.edges}, "length")
    problem, pool_steps, step = (
        dcndp.Problem(graph, 4, cutoff=14, length="length"),
        [],
        cut_oracle.step_on_pool,
    )
    monkeypatch.setattr(cut_oracle, "step_on_pool", lambda *given: pool_steps.append(1) or step(*given))
    status, _, statistics = usual = with_clock_rate(1, monkeypatch, lambda: dcndp.solve(problem))
    assert status == "optimal" and statistics["nodes"] > 10 and statistics["heuristic_turns"] and pool_steps
    assert with_clock_rate(10, monkeypatch, lambda: dcndp.solve(problem)) == usual
    assert with_clock_rate(1, monkeypatch, lambda: dcndp.solve(problem, time_limit=600)) == usual


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solvers_slice_ends_at_the_same_point_whatever_the_clock(solver, monkeypatch):
    problem = dcndp.Problem(nx.connected_watts_strogatz_graph(42, 6, 0.3, seed=1), budget=4)

    def solve():
        return solve_under(lambda state: next_step(state)._replace(work=2e7), problem, solver=solver)

    usual = with_clock_rate(1, monkeypatch, solve)
    assert usual[2]["fractional_cuts"] and usual == with_clock_rate(10, monkeypatch, solve)

"""Whatever the method: nothing needless, nothing worse than by degree, and no limit overrun in silence."""

import random
import signal

import networkx as nx
import pytest
from support import oracle, variants

import pyomo_dcndp as dcndp
from pyomo_dcndp.graph import evaluation
from pyomo_dcndp.heuristics.degree import degree_orders
from pyomo_dcndp.methods import safeguards
from pyomo_dcndp.methods.registry import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")
ON_NODES = [name for name in METHODS if name != "subdivision"]


def by_degree(graph, budget, recomputed):
    rest, taken = graph.copy(), []
    for _ in range(budget):
        taken.append(max(rest, key=(rest if recomputed else graph).degree))
        rest.remove_node(taken[-1])
    return taken


@pytest.mark.parametrize("method", ON_NODES)
@pytest.mark.parametrize("leaves", [3, 8])
def test_only_the_centre_of_a_star_is_deleted(method, leaves):
    result = dcndp.solve(dcndp.Problem(nx.star_graph(leaves), 4), method, start=[0, 1, 2, 3])
    assert (result.deleted, result.objective, result.cost) == ([0], 0, 1)


@pytest.mark.parametrize("method", ["auto", "memetic", "pbm"])
@pytest.mark.parametrize("goal", [{"budget": 1}, {"reduce_to": 0}])
def test_what_costs_nothing_and_adds_nothing_stays(method, goal):
    problem = dcndp.Problem(nx.star_graph(5), costs={1: 0, 2: 0}, **goal)
    assert dcndp.solve(problem, method).deleted == [0]


def test_no_answer_holds_a_needless_element():
    for seed in range(200):
        case = variants.random_case(seed)
        result = dcndp.solve(
            dcndp.Problem(case.graph, **case.options), ("tree", "memetic")[seed % 2], iterations=2
        )
        for element in result.deleted or ():
            rest = [other for other in result.deleted if other != element]
            if "budget" in case.options:
                assert case.score(rest) != case.score(result.deleted), seed
            else:
                assert not case.is_feasible(rest), seed


def test_the_orders_by_degree_are_those_of_networkx():
    graph = nx.barabasi_albert_graph(300, 3, seed=2)
    orders = degree_orders(dcndp.Problem(graph).compact, 60, lambda: False)
    assert orders == [by_degree(graph, 60, True), by_degree(graph, 60, False)]


def test_recomputed_degrees_follow_groups_costs_and_edges():
    for seed in range(150):
        case = variants.random_case(seed)
        problem = dcndp.Problem(case.graph, **case.options).compact
        deleted = problem.nothing()
        for element in degree_orders(problem, 100, lambda: False)[0]:
            paid = problem.deletable & ~deleted & (problem.costs > 0)
            if problem.costs[element]:
                degrees = problem.degrees(deleted)
                assert degrees[element] / problem.costs[element] == max(degrees[paid] / problem.costs[paid])
            deleted[element] = True
        assert (deleted == problem.deletable).all()


@pytest.mark.parametrize("method", ["auto", "memetic", "centrality", "benders"])
def test_with_no_time_to_search_the_answer_is_as_good_as_by_degree(method, monkeypatch):
    monkeypatch.setattr(safeguards, "_GRACE_SECONDS", 1000)
    for seed in range(6):
        graph = nx.barabasi_albert_graph(80, 2, seed=seed)
        result = dcndp.solve(dcndp.Problem(graph, 12), method, time_limit=0)
        assert result.objective == oracle.value(graph, {}, result.deleted)
        assert all(
            result.objective <= oracle.value(graph, {}, by_degree(graph, 12, again)) for again in (0, 1)
        )


def test_a_target_costs_no_more_than_by_degree(monkeypatch):
    monkeypatch.setattr(safeguards, "_GRACE_SECONDS", 1000)
    graph = nx.barabasi_albert_graph(80, 2, seed=1)
    result = dcndp.solve(dcndp.Problem(graph, reduce_to=0.3), time_limit=0)
    target = 0.3 * oracle.value(graph, {}, [])
    assert oracle.value(graph, {}, result.deleted) <= target
    assert oracle.value(graph, {}, by_degree(graph, result.cost - 1, True)) > target


def test_the_classical_objective_of_a_large_grid_needs_no_search(monkeypatch):
    monkeypatch.delattr(evaluation, "_Searches")
    result = dcndp.solve(dcndp.Problem(nx.grid_2d_graph(120, 120), 5, cutoff=None), time_limit=0)
    assert (result.initial_objective, result.cost) == (14400 * 14399 // 2, 5)
    assert not any("too short" in note for note in result.notes)


@pytest.fixture
def slow_problem(monkeypatch):
    """Small, but its evaluation counts as slow, takes many calls, and gets no time to finish."""
    monkeypatch.setattr(evaluation, "_STEPS_PER_CALL", 20_000)
    monkeypatch.setattr(safeguards, "_SLOW_STEPS", 1000)
    monkeypatch.setattr(safeguards, "_GRACE_SECONDS", 0)
    graph, rng = nx.grid_2d_graph(12, 12), random.Random(0)
    nx.set_edge_attributes(graph, {edge: 1 + rng.random() for edge in graph.edges}, "km")
    return dcndp.Problem(graph, 5, objective="harary", length="km")


@pytest.mark.parametrize("method", ["auto", "pbm", "memetic", "centrality"])
def test_an_overrun_is_announced_before_the_work_and_the_budget_is_spent(slow_problem, method, caplog):
    compact, evaluated = slow_problem.compact, []
    caplog.handler.addFilter(lambda _: evaluated.append(compact.knows(compact.nothing())) or True)
    result = dcndp.solve(slow_problem, method, time_limit=0)
    caplog.handler.filters.clear()
    assert evaluated == [False] and "too short: expect about" in caplog.messages[0]
    assert caplog.messages[0] in result.notes
    assert result.cost == 5 and result.objective < result.initial_objective


def test_ctrl_c_ends_the_first_evaluation(slow_problem, monkeypatch):
    advance, calls = evaluation._Searches.advance, []
    assert slow_problem.compact.evaluation_cost.steps > 10 * evaluation._STEPS_PER_CALL

    def pressing(*arguments):
        calls.append(1)
        if len(calls) == 1:
            signal.raise_signal(signal.SIGINT)
        return advance(*arguments)

    monkeypatch.setattr(evaluation._Searches, "advance", pressing)
    result = dcndp.solve(slow_problem)
    assert (result.status, result.deleted, result.initial_objective) == ("interrupted", None, None)
    assert len(calls) <= 2 and "interrupted" in str(result)


def test_ctrl_c_keeps_the_set_of_a_search_that_it_cannot_evaluate(slow_problem):
    seen = []

    def press_once_ahead(now):
        seen.append(now.incumbent)
        if now.incumbent < 0.97 * seen[0] and sum(value < 0.97 * seen[0] for value in seen) == 1:
            signal.raise_signal(signal.SIGINT)

    result = dcndp.solve(slow_problem, "memetic", progress=press_once_ahead, iterations=10**6, time_limit=100)
    assert result.status == "interrupted" and result.objective == min(seen)
    assert result.objective == pytest.approx(dcndp.evaluate(slow_problem, result.deleted).objective, rel=1e-9)

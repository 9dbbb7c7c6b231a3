"""Under a time limit, `auto` tries the top of the ranking and greedy deletion before its time runs out."""

import itertools

import networkx as nx
import pytest

import pyomo_dcndp as dcndp
from pyomo_dcndp.heuristics.marginal import ranked_sets
from pyomo_dcndp.methods.tree.search import Tree
from pyomo_dcndp.problem.single_damage import single_damage
from pyomo_dcndp.run import Run, Stopped

QUESTIONS = {
    "all pairs": {"objective": "harary"},
    "links": {"objective": "wiener", "delete": "edges"},
    "samples": {"objective": "harary", "failure": 0.2, "samples": 4},
    "worst case": {"objective": "harary", "failure": 0.2, "samples": 4, "risk": "worst"},
}


def value(problem, deleted):
    """Less is better for the one who deletes."""
    found = dcndp.evaluate(problem, deleted).objective
    return -found if problem.penalty else found


def greedy(problem, count):
    deleted = []
    for _ in range(count):
        others = itertools.filterfalse(deleted.__contains__, problem.elements)
        deleted.append(min(others, key=lambda element: value(problem, [*deleted, element])))
    return deleted


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_search_that_is_stopped_at_its_root_is_no_worse_than_the_ranked_sets(question, monkeypatch):
    graph = nx.connected_watts_strogatz_graph(24, 4, 0.2, seed=3)
    nx.set_edge_attributes(graph, {(u, v): 1 + (u * v) ** 0.5 / 9 for u, v in graph.edges}, "length")
    problem = dcndp.Problem(graph, 4, length="length", **QUESTIONS[question])

    def half_way_and_then_stopped(tree, *_):
        run = tree.incumbent.run
        monkeypatch.setattr(Run, "seconds", 500.0)
        tree.between_steps(0.0)
        run.time_limit = 500.0

    monkeypatch.setattr(Tree, "tighten_root", half_way_and_then_stopped)
    monkeypatch.setattr("pyomo_dcndp.methods.auto._Search.run_heuristic", lambda *_, **__: None)
    result = dcndp.solve(problem, time_limit=1000)
    top = [entry.element for entry in dcndp.rank(problem, 4)]
    assert result.status == "time_limit"
    assert (
        value(problem, result.deleted) <= min(value(problem, top), value(problem, greedy(problem, 4))) + 1e-9
    )


def test_where_nothing_may_be_deleted_the_ranked_sets_are_empty():
    problem = dcndp.Problem(nx.path_graph(4), 2, protect=range(4)).compact
    found = list(ranked_sets(problem, Run(), problem.nothing(), 1000))
    assert found and not any(deleted.any() for deleted in found)


def test_a_slow_set_up_is_not_taken_for_a_slow_ranking(monkeypatch):
    def ranking(*given):
        for share, seconds in ((0.001, 30.0), (0.1, 31.0), (0.5, 35.0), (1.0, 40.0)):
            monkeypatch.setattr(Run, "seconds", seconds)
            given[-1](share)
        return single_damage(*given[:-1], lambda _: None)

    monkeypatch.setattr("pyomo_dcndp.heuristics.marginal.single_damage", ranking)
    problem = dcndp.Problem(nx.path_graph(5), 1).compact
    assert next(ranked_sets(problem, Run(), problem.nothing(), 100))[2]


def test_a_large_facility_question_is_ranked_first_and_one_scenario_at_a_time(monkeypatch):
    graph, ranked = nx.grid_2d_graph(24, 24), []
    nx.set_edge_attributes(graph, {(u, v): 1 + u[0] * v[1] % 7 / 9 for u, v in graph.edges}, "length")
    question = {"length": "length", "facilities": [(3, 3), (20, 9)], "objective": "wiener", "delete": "edges"}
    problem = dcndp.Problem(graph, 2, success=0.7, samples=3, **question)

    def ranking(compact, *given):
        ranked.append(compact)
        return single_damage(compact, *given)

    def stop(*_):
        raise Stopped

    monkeypatch.setattr("pyomo_dcndp.heuristics.marginal.single_damage", ranking)
    monkeypatch.setattr("pyomo_dcndp.methods.auto._FACILITY_SETUP_PER_ARC", 1e9)
    monkeypatch.setattr("pyomo_dcndp.methods.auto.FacilitySearch", stop)
    result = dcndp.solve(problem, time_limit=1000)
    assert ranked and all(compact is problem.compact for compact in ranked)
    top = problem.mask(entry.element for entry in dcndp.rank(problem, 2))
    assert result.objective >= problem.compact.value(top) - 1e-9

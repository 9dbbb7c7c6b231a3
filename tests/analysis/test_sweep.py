"""Sweeps against enumeration, and the rules of thumb against networkx."""

import json
import random
import signal

import networkx as nx
import pytest
from pytest import approx
from support import oracle
from support.analyst import command, random_problem

import pyomo_dcndp as dcndp
from pyomo_dcndp.analysis import baselines
from pyomo_dcndp.analysis.budgets import listed_budgets
from pyomo_dcndp.result.sweeps import BASELINES
from pyomo_dcndp.run import Run


@pytest.mark.parametrize("seed", range(60))
def test_every_budget_has_the_enumerated_optimum_and_no_rule_beats_it(seed):
    graph, options, problem = random_problem(seed, most_nodes=7, most_edges=7)
    options = {name: value for name, value in options.items() if name not in ("reduce_to", "raise_to")}
    budgets = [3, 0, 1, 2.5, 1, 9]
    results = dcndp.sweep(problem, budgets)
    assert [result.budget for result in results] == budgets
    for result in results:
        step = options | {"budget": result.budget}
        best, sign = oracle.optimum(graph, step), -1 if oracle.is_maximised(step) else 1
        assert (result.status, result.problem.budget) == ("optimal", result.budget)
        assert [result.objective, result.bound] == approx([best, best], rel=2e-6)
        assert oracle.is_feasible(graph, step, result.deleted)
        assert oracle.value(graph, step, result.deleted) == approx(result.objective)
        assert set(result.baselines) == set(BASELINES)
        assert all(sign * (value - best) >= -1e-9 * best for value in result.baselines.values())


def _rule_by_networkx(graph, options, budget, rule):
    on_edges, weight = options["delete"] == "edges", options.get("length")

    def scores(rest):
        if rule.startswith("degree"):
            return (
                {(u, v): rest.degree(u) * rest.degree(v) for u, v in rest.edges} if on_edges else rest.degree
            )
        centrality = nx.edge_betweenness_centrality if on_edges else nx.betweenness_centrality
        return centrality(rest, normalized=False, weight=weight)

    rest, deleted, score = graph.copy(), [], dict(scores(graph))
    while fitting := [
        element
        for element in oracle.deletable(graph, options)
        if element not in deleted and oracle.cost(options, [*deleted, element]) <= budget
    ]:
        deleted.append(max(fitting, key=lambda e: round(score[e] / oracle.cost(options, [e]), 6)))
        (rest.remove_edges_from if on_edges else rest.remove_nodes_from)(deleted[-1:])
        score = dict(scores(rest)) if rule.endswith("recomputed") else score
    return oracle.value(graph, options, deleted)


@pytest.mark.parametrize("seed", range(16))
def test_the_rules_of_thumb_are_those_of_networkx(seed):
    rng, directed = random.Random(seed), bool(seed & 1)
    graph = nx.gnm_random_graph(14, 40 if directed else 24, seed=seed, directed=directed)
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 3) for edge in graph.edges}, "km")
    elements = list(graph.edges if seed & 2 else graph)
    options = {"objective": "harary", "directed": directed, "delete": "edges" if seed & 2 else "nodes"}
    options |= {"length": "km"} if seed & 4 else {}
    if seed & 8:
        options |= {"costs": {e: rng.choice([1, 2, 4]) for e in elements}, "protect": elements[:3]}
    for result in dcndp.sweep(dcndp.Problem(graph, **options), [2, 5], "memetic", iterations=0):
        for rule in set(BASELINES) - {"random"}:
            assert result.baselines[rule] == approx(_rule_by_networkx(graph, options, result.budget, rule)), (
                rule
            )


def test_random_deletion_is_a_seeded_mean():
    """Deleting one node of a star leaves 0 pairs or 3, so the mean lies between."""
    problem = dcndp.Problem(nx.star_graph(3))
    means = [dcndp.sweep(problem, [1], seed=seed)[0].baselines["random"] for seed in (0, 0, 1, 2, 3)]
    assert means[0] == means[1] and len(set(means)) > 1
    assert sum(means) / 5 == approx(2.25, abs=0.5)


def test_short_cuts_on_a_large_graph_are_announced_and_stay_near_the_exact_rules(monkeypatch):
    compact = dcndp.Problem(nx.connected_watts_strogatz_graph(400, 4, 0.1, seed=1), 80, cutoff=None).compact
    exact, _ = baselines.Baselines([compact], Run()).at(compact)
    monkeypatch.setattr(baselines, "_BETWEENNESS_WORK", 1)
    monkeypatch.setattr(baselines, "_FEWEST_SOURCES", 16)
    rules = baselines.Baselines([compact], Run())
    assert "from 16 of 400 nodes" in rules.notes[0] and "after every 4 deletions" in rules.notes[1]
    values, sets = rules.at(compact)
    assert {int(deleted.sum()) for deleted in sets} == {80}
    sampled, whole = (compact.total(compact.nothing()) - v["betweenness_recomputed"] for v in (values, exact))
    assert sampled > 0.9 * whole


def test_a_saturated_answer_is_reused_without_padding_or_a_solver():
    first, second = dcndp.sweep(dcndp.Problem(nx.star_graph(6)), [3, 5])
    assert first.deleted == second.deleted == [0]
    assert (second.status, second.solver, second.seconds) == ("optimal", None, 0)


def test_a_stopped_search_is_unproven_yet_no_worse_than_the_rules_or_the_last_budget():
    results = dcndp.sweep(dcndp.read("lesmis"), "4..7", time_limit=0)
    assert {result.status for result in results} == {"time_limit"}
    assert all(result.objective <= min(result.baselines.values()) for result in results)
    assert [r.objective for r in results] == sorted((r.objective for r in results), reverse=True)


def test_ctrl_c_keeps_the_budgets_reached():
    pressed = []

    def press(now):
        if now.incumbent is not None and now.incumbent < 324 and not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    results = dcndp.sweep(dcndp.read("karate"), "1..9", progress=press)
    assert [(result.budget, result.status) for result in results] == [(1, "optimal"), (2, "interrupted")]
    assert "Stopped after 2 of 9 budgets." in str(results)


@pytest.mark.parametrize(
    ("text", "budgets"),
    [
        ("1..3", "1 2 3"),
        (" 0 .. 11 : 5, 20", "0 5 10 20"),
        ("0.1..0.3:0.1", "0.1 0.2 0.3"),
        ("0..10%:5%", "0% 5% 10%"),
        ("5%,2", "5% 2"),
    ],
)
def test_budgets_as_typed(text, budgets):
    assert listed_budgets(text) == budgets.split()


@pytest.mark.parametrize(
    "budgets",
    ["", "1-10", "5..1", "1..5:0", "1..10%", "1...5", "1..999999999999", "nan", 3, [], [None], [-1]],
)
def test_bad_budgets_are_refused(budgets):
    with pytest.raises(dcndp.InputError, match="udget"):
        dcndp.sweep(dcndp.read("kite"), budgets)


def test_the_command_prints_a_list_of_results(capfd):
    """The thesis has 57.8% and 26.2% of 561 pairs at 1 and 3."""
    status, out, _ = command(capfd, "sweep", "karate", "--budgets", "1..3", "--json")
    found = [(entry["budget"], entry["objective"], entry["status"]) for entry in json.loads(out)]
    assert (status, found) == (0, [(1, 324, "optimal"), (2, 269, "optimal"), (3, 147, "optimal")])
    _, out, _ = command(capfd, "sweep", "karate", "--budgets", "10%", "--no-baselines", "--reduce-to", "0.5")
    assert "0, 32, 33" in out and "Degree" not in out and "The target was not used" in out

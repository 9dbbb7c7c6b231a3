"""Scenarios: their probabilities, their samples, what is refused, and the analyses that take them."""

import itertools
import json
import math
import os
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from support import scenarios

import pyomo_dcndp as dcndp

PATH = nx.path_graph(4)
FLOODS = [
    dcndp.Scenario("often", links=[(2, 3)], return_period=1),
    dcndp.Scenario("rare", links=[(0, 1)], return_period=100),
    dcndp.Scenario("now and then", links=[(1, 2)], return_period=20),
]


def test_return_periods_weigh_by_the_trapezoid_rule():
    found = dcndp.evaluate(dcndp.Problem(PATH, facilities=[0], cutoff=None, scenarios=FLOODS))
    assert [(each.probability, each.objective, each.failed) for each in found.scenarios] == [
        (0.475, 3, [(2, 3)]),
        (0.03, 1, [(0, 1)]),
        (0.495, 2, [(1, 2)]),
    ]
    assert (found.objective, found.initial_objective, found.expected_loss) == pytest.approx((2.445, 4, 1.555))
    assert "1.555 nodes a year on average" in str(found)
    listed = json.loads(json.dumps(found.to_dict()))["scenarios"][0]
    assert (
        listed.items() >= {"name": "often", "probability": 0.475, "failed": [[2, 3]], "objective": 3}.items()
    )


def test_the_intact_network_has_the_probability_that_is_left():
    found = dcndp.evaluate(dcndp.Problem(PATH, scenarios=FLOODS[1:2]))
    assert [(each.name, each.probability) for each in found.scenarios] == [("rare", 0.01), ("intact", 0.99)]


def test_the_worst_case_is_that_of_whoever_decides():
    problem = dcndp.Problem(PATH, scenarios={"storm": (0.5, [1])}, risk="worst")
    assert dcndp.evaluate(problem).objective == 1
    assert dcndp.evaluate(problem, [3]).objective == 3
    assert dcndp.evaluate(problem.replace(budget=1)).objective == 6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"scenarios": [("a", -0.1, [])]}, "from 0 to 1"),
        ({"scenarios": [("a", 0.7, []), ("b", 0.6, [])]}, "add up to 1.3"),
        ({"scenarios": [("a", 0.1, []), ("a", 0.1, [])]}, "Two scenarios are called"),
        ({"scenarios": [("a", 0.1, [9])]}, "no node 9 .given in the scenario 'a'"),
        ({"scenarios": [("a", 0.1, [(0, 3)])]}, "no edge"),
        ({"scenarios": [{"name": "a", "failed": [1]}]}, "either a probability or a return period"),
        ({"scenarios": [{"name": "a", "return_period": 0.5}]}, "1 year or more"),
        ({"scenarios": [FLOODS[0], FLOODS[0]._replace(name="b")]}, "return period of 1 years"),
        ({"scenarios": []}, "is empty"),
        ({"failure": 1.5}, "from 0 to 1"),
        ({"failure": 0.1, "samples": 0}, "number of samples"),
        ({"samples": 10}, "Give `failure` or `success`"),
        ({"risk": "worst"}, "measure over scenarios"),
        ({"failure": 0.1, "risk": "cvar:90"}, "cvar:0.9"),
    ],
)
def test_senseless_scenarios_are_refused(options, cause):
    with pytest.raises(dcndp.InputError, match=cause):
        dcndp.Problem(PATH, **options)


def test_links_fail_independently_at_their_own_rates():
    rates = {(0, 1): 0.1, (1, 2): 0.5, (2, 3): 0.9}
    drawn = dcndp.Problem(PATH, failure=rates, success=0.7, samples=4000).parts.scenarios
    flags = np.array([np.r_[drawn[at].links, ~drawn[at].spared] for at in range(len(drawn))])
    assert flags.mean(axis=0) == pytest.approx([*rates.values(), *[0.7] * 4], abs=0.025)
    assert np.abs(np.corrcoef(flags.T) - np.eye(7)).max() < 0.055


def test_samples_follow_the_seed_and_not_the_order_of_the_links():
    graph = nx.karate_club_graph()
    turned = nx.Graph((v, u) for u, v in reversed(list(graph.edges)))
    values = [
        dcndp.evaluate(
            dcndp.Problem(each, failure=0.3, success=0.5, samples=20, seed=seed), [0, 33]
        ).objective
        for each, seed in ((graph, 1), (turned, 1), (graph, 2))
    ]
    assert values[0] == values[1] != values[2]


@pytest.mark.parametrize("risk", ["mean", "cvar:0.8"])
def test_the_confidence_interval_covers_the_true_value_at_about_its_rate(risk, monkeypatch):
    monkeypatch.setattr("pyomo_dcndp.problem.scenarios.estimate._MOST_SAMPLES", 150)
    graph, runs = nx.wheel_graph(6), int(os.environ.get("DCNDP_INTERVALS", 60))
    known = {}

    def true_value(deleted):
        if deleted not in known:
            links = list(nx.restricted_view(graph, deleted, []).edges)
            losses, chances = [], []
            for up in itertools.product([False, True], repeat=len(links)):
                reach = nx.all_pairs_shortest_path_length(nx.Graph(itertools.compress(links, up)))
                losses.append(sum(1 / d for _, row in reach for d in row.values() if d) / 2)
                chances.append(math.prod(0.6 if flag else 0.4 for flag in up))
            known[deleted] = scenarios.risk_of(losses, chances, risk)
        return known[deleted]

    covered = 0
    for seed in range(runs):
        problem = dcndp.Problem(graph, 1, objective="harary", failure=0.4, samples=5, seed=seed, risk=risk)
        result = dcndp.solve(problem)
        covered += result.estimate.low <= true_value(tuple(result.deleted)) <= result.estimate.high
    print(f"{covered} of {runs}")
    assert covered / runs == pytest.approx(0.95, abs=0.02 + 3 * math.sqrt(0.05 * 0.95 / runs))
    assert "on these 5 samples" in str(result) and "150 fresh samples" in str(result)


def test_evaluating_makes_no_copies_of_the_graph():
    graph = nx.grid_2d_graph(30, 30)

    def peak(samples):
        problem = dcndp.Problem(graph, 1, cutoff=1, failure=0.2, samples=samples)
        tracemalloc.start()
        dcndp.evaluate(problem, [(3, 3)])
        return (tracemalloc.get_traced_memory()[1], tracemalloc.stop())[0]

    peak(1)
    a_copy = 16 * 2 * len(graph.edges)
    assert peak(200) - peak(20) < 180 * a_copy / 10


@pytest.mark.parametrize("risk", ["mean", "worst", "cvar:0.5"])
def test_sweeps_and_alternatives_agree_with_evaluating_every_set(risk, tmp_path):
    problem = dcndp.Problem(nx.petersen_graph(), 2, cutoff=2, failure=0.3, samples=6, risk=risk)
    values = sorted(dcndp.evaluate(problem, pair).objective for pair in itertools.combinations(range(10), 2))
    result = dcndp.explain(dcndp.solve(problem), alternatives=3)
    assert [result.objective, *(other.objective for other in result.alternatives)] == pytest.approx(
        values[:4]
    )
    swept = dcndp.sweep(problem, "0..2")
    assert swept[-1].objective == pytest.approx(values[0]) and min(swept[-1].baselines.values()) >= values[0]
    dcndp.save_result(swept, tmp_path / "sweep.json")
    assert dcndp.load_result(tmp_path / "sweep.json")[-1].estimate == swept[-1].estimate

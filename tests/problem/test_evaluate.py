"""The evaluator agrees with networkx and with known values."""

import random

import networkx as nx
import pytest
from support import oracle

import pyomo_dcndp as dcndp


@pytest.mark.parametrize("block", range(4))
def test_every_option_agrees_with_networkx(block):
    for seed in range(100 * block, 100 * block + 100):
        graph, options = oracle.random_case(seed, most_nodes=12, most_edges=30)
        problem = dcndp.Problem(graph, **options)
        rng = random.Random(seed)
        deleted = [element for element in problem.elements if rng.random() < 0.2]
        for stated in (problem, dcndp.Problem(problem.graph, **problem.options())):
            found = dcndp.evaluate(stated, deleted)
            assert found.objective == pytest.approx(oracle.value(graph, options, deleted), rel=1e-9), seed
            assert found.initial_objective == pytest.approx(oracle.value(graph, options, []), rel=1e-9), seed
            assert stated.compact.feasible(stated.mask(deleted)) == oracle.is_feasible(
                graph, options, deleted
            )


def test_more_sources_than_one_machine_word():
    graph, options = nx.gnm_random_graph(150, 260, seed=1), {"objective": "harary"}
    found = dcndp.evaluate(dcndp.Problem(graph, **options), [0, 64, 149])
    assert found.objective == pytest.approx(oracle.value(graph, options, [0, 64, 149]))


def test_a_weight_attribute_is_ignored_unasked():
    assert dcndp.evaluate(dcndp.Problem(nx.karate_club_graph())).objective == 480
    assert dcndp.evaluate(dcndp.Problem(nx.karate_club_graph(), length="weight", cutoff=3)).objective == 90


def test_harary_cannot_rise_when_a_node_goes():
    found = dcndp.evaluate(dcndp.Problem(nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3)]), objective="harary"), [3])
    assert (found.initial_objective, found.objective) == (5, 3)


def test_a_step_of_a_user_s_function_is_not_crossed_by_rounding():
    graph = nx.Graph([("a", "b", {"km": 0.1}), ("b", "c", {"km": 0.2})])
    problem = dcndp.Problem(graph, length="km", objective=lambda distance: int(distance <= 0.3))
    assert dcndp.evaluate(problem, []).objective == 3

"""Each way of evaluating, against networkx: by components, by batches of sources, and in many short calls."""

import random

import networkx as nx
import numpy as np
import pytest
from support import oracle, variants

import pyomo_dcndp as dcndp
from pyomo_dcndp.graph import evaluation
from pyomo_dcndp.graph.waves import BATCH, close_together

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


@pytest.fixture
def short_calls(monkeypatch):
    """Even a tiny graph is searched in batches, and each call pauses at the first chance."""
    monkeypatch.setattr(evaluation, "_FEWEST_SOURCES_TO_BATCH", 1)
    monkeypatch.setattr(evaluation, "_FEWEST_STEPS_TO_BATCH", 0)
    monkeypatch.setattr(evaluation, "_STEPS_PER_CALL", 1)


def assert_agrees(case, rng):
    problem = dcndp.Problem(case.graph, **case.options)
    deleted = [element for element in case.elements if rng.random() < 0.25]
    found = dcndp.evaluate(problem, deleted)
    assert found.objective == pytest.approx(case.score(deleted), rel=1e-9, abs=0)
    assert found.initial_objective == pytest.approx(case.score([]), rel=1e-9, abs=0)
    return problem.compact


def test_batches_agree_on_every_variant(short_calls):
    for seed in range(400):
        assert_agrees(variants.random_case(seed), random.Random(seed))


def test_components_agree_on_every_variant():
    classical = 0
    for seed in range(400):
        case = variants.random_case(seed)
        if case.options["objective"] == "pairs":
            case.options["cutoff"] = "none"
            classical += assert_agrees(case, random.Random(seed)).classical
    assert classical >= 10


@pytest.mark.parametrize("demand", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_several_batches_with_closed_nodes(demand, directed):
    rng, nodes = random.Random(1), BATCH + 70
    graph = nx.gnm_random_graph(nodes, 500, seed=1, directed=directed)
    options = {"objective": "wiener", "cutoff": 9, "directed": directed, "no_through": range(0, nodes, 9)}
    if demand:
        options["demand"] = [(rng.randrange(nodes), rng.randrange(nodes), rng.random()) for _ in range(3000)]
    case = variants.Case((nx.MultiDiGraph if directed else nx.MultiGraph)(graph), options)
    found = dcndp.evaluate(dcndp.Problem(graph, **options), [3, 9, 300])
    assert found.objective == pytest.approx(case.score([3, 9, 300]), rel=1e-12)


def test_the_sums_depend_on_neither_threads_nor_the_length_of_a_call(monkeypatch):
    problem = dcndp.Problem(nx.grid_2d_graph(30, 30), objective="harary").compact
    given = problem.network, problem.decay, problem.weights, problem.nothing()
    whole = evaluation.pair_sums(*given)
    monkeypatch.setattr(evaluation, "_STEPS_PER_CALL", 5000)
    assert evaluation.pair_sums(*given, 3) == whole


def test_a_batch_on_a_grid_lies_close_together_whatever_the_order_of_the_nodes():
    cells = list(grid := nx.grid_2d_graph(80, 80))
    random.Random(0).shuffle(cells)
    graph = nx.Graph()
    graph.add_nodes_from(cells)
    graph.add_edges_from(grid.edges)
    problem = dcndp.Problem(graph)
    order = close_together(problem.compact.network, np.ones(len(cells), np.bool_))
    assert sorted(order) == list(range(len(cells)))
    batches = np.array(problem.elements)[order].reshape(-1, BATCH, 2)
    assert np.median(np.ptp(batches, axis=1).max(axis=1)) < 40


@pytest.mark.parametrize(
    "options", [{}, {"length": "weight"}, {"length": "weight", "objective": lambda d: 1}]
)
def test_a_watcher_can_end_an_evaluation_which_is_then_not_remembered(short_calls, options):
    graph, options = nx.karate_club_graph(), {"objective": "harary"} | options
    problem = dcndp.Problem(graph, **options)

    def press():
        raise KeyboardInterrupt

    with evaluation.watched_by(press), pytest.raises(KeyboardInterrupt):
        dcndp.evaluate(problem, [0])
    assert dcndp.evaluate(problem, [0]).objective == pytest.approx(oracle.value(graph, options, [0]))


@pytest.mark.parametrize("length", [None, "weight"])
def test_the_diameter_is_found_in_short_calls(short_calls, length):
    graph, calls = nx.les_miserables_graph(), []
    with evaluation.watched_by(lambda: calls.append(1)):
        problem = dcndp.Problem(graph, length=length, cutoff="diameter")
    assert problem.cutoff == nx.diameter(graph, weight=length)
    assert len(calls) >= 4


def test_the_effort_is_scaled_up_from_a_sample(monkeypatch):
    graph = nx.barabasi_albert_graph(4000, 2, seed=1)
    whole = dcndp.Problem(graph).compact.evaluation_cost
    monkeypatch.setattr(evaluation, "_STEPS_PER_CALL", int(whole.steps / 4))
    assert 0.5 < dcndp.Problem(graph).compact.evaluation_cost.steps / whole.steps < 2

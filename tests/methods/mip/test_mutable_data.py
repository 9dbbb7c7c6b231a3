"""Costs and pair weights change between solves, and the answer is that of a problem stated afresh."""

import itertools
import random

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from support.exact import assert_solved

import pyomo_dcndp as dcndp

GRAPH = nx.Graph([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (4, 5), (5, 6), (7, 8)])
GOALS = [
    {"budget": 2},
    {"budget": 2, "objective": "harary"},
    {"budget": 2, "objective": "wiener", "penalty": 20},
    {"reduce_to": 0.4},
    {"raise_to": 900, "objective": "wiener", "penalty": 20},
]


def assert_as_if_stated(model, options):
    assert_solved(dcndp.solve(model), GRAPH, options, oracle.optimum(GRAPH, options))


@pytest.mark.parametrize("method", ["ecm", "pbml", "pbm", "benders"])
@pytest.mark.parametrize("goal", GOALS[::3])
def test_costs(method, goal):
    model, draw = dcndp.build(dcndp.Problem(GRAPH, **goal), method), random.Random(1)
    for _ in range(2):
        costs = {v: draw.choice([0.5, 1, 2.5]) for v in GRAPH}
        model.cost.store_values(costs)
        assert_as_if_stated(model, goal | {"costs": costs})


@pytest.mark.parametrize(("method", "lazy"), [("ecm", False), ("pbml", True), ("pbm", True), ("pbm", False)])
@pytest.mark.parametrize("goal", GOALS)
def test_pair_weights(method, lazy, goal):
    model, draw = dcndp.build(dcndp.Problem(GRAPH, **goal), method, lazy=lazy), random.Random(2)
    demand = dict.fromkeys(itertools.combinations(GRAPH, 2), 1)
    for u, v in model.PAIRS:
        model.weight[v, u] = demand[u, v] = draw.choice([0, 0.5, 1, 7])
    options = goal | {"demand": [(*pair, weight) for pair, weight in demand.items()]}
    assert_as_if_stated(model, options)
    if not lazy:
        pyo.SolverFactory("scip_direct").solve(model)
        assert pyo.value(model.objective) == pytest.approx(oracle.optimum(GRAPH, options))


def test_the_result_s_problem_has_the_present_data():
    model = dcndp.build(dcndp.Problem(GRAPH, 1, delete="edges"))
    model.B, model.cost[1, 0], model.weight[5, 6] = 2, 3, 9
    result = dcndp.solve(model)
    options = result.problem.options()
    assert (options["budget"], options["costs"], options["demand"][5, 6]) == (2, {(0, 1): 3}, 9)
    assert dcndp.solve(result.problem).objective == result.objective


def test_a_negative_cost_is_refused():
    with pytest.raises(ValueError, match="NonNegativeReals"):
        dcndp.build(dcndp.Problem(GRAPH, 1)).cost[0] = -1

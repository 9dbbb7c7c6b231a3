"""Bad input is refused before any solve, with the value and the way out."""

import math

import networkx as nx
import pytest
from support.exact import on_solvers

import pyomo_dcndp as dcndp

PATH = nx.path_graph(4)
BAD_NUMBERS = [-1, math.nan, math.inf, "far", True]


def lengths(last):
    return {(0, 1): 1, (1, 2): 1, (2, 3): last}


@pytest.mark.parametrize("bad", BAD_NUMBERS)
@pytest.mark.parametrize(
    ("options", "named"),
    [
        (lambda bad: {"length": lengths(bad), "cutoff": 2}, r"length of edge \(2, 3\)"),
        (lambda bad: {"costs": {2: bad}}, "cost of 2"),
        (lambda bad: {"costs": {(3, 2): bad}, "delete": "edges"}, r"cost of \(3, 2\)"),
        (lambda bad: {"demand": {(0, 3): bad}}, "demand from 0 to 3"),
        (lambda bad: {"budget": bad}, "budget"),
        (lambda bad: {"reduce_to": bad}, "`reduce_to`"),
        (lambda bad: {"objective": "wiener", "penalty": bad}, "penalty"),
        (lambda bad: {"objective": "wiener", "raise_to": bad}, "`raise_to`"),
        (lambda bad: {"objective": "power", "p": bad}, "p"),
    ],
)
def test_a_bad_number_is_named(options, named, bad):
    with pytest.raises(dcndp.InputError, match=f"{named} is {bad!r}. Give"):
        dcndp.Problem(PATH, **options(bad))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"length": {(0, 1): 1}, "cutoff": 2}, r"Edge \(1, 2\) has no length.*Give every edge"),
        ({"length": "km", "cutoff": 2}, "has no length 'km'"),
        ({"length": lengths(2)}, "needs a cut-off"),
        ({"length": lengths(0), "objective": "harary"}, r"\(2, 3\) has length 0.*positive length"),
        ({"length": lengths(1e-320), "objective": "harary"}, "too large"),
        ({"length": lengths(1e308), "objective": "wiener"}, "too large"),
        ({"demand": [(0, 1, 1e308), (0, 2, 1e308)]}, "too large"),
        ({"costs": {0: 1e308, 1: 1e308}}, "too large"),
        ({"costs": "price"}, "No node has the attribute 'price'"),
        ({"costs": {0: None}}, "cost of 0 is None"),
        ({"costs": {(0, 1): 1, (1, 0): 2}, "delete": "edges"}, "two costs"),
        ({"costs": {9: 1}}, "no node 9 .given in `costs`"),
        ({"protect": ["1"]}, "no node '1' .*Did you mean 1"),
        ({"protect": 1}, r"Write it as \[1\]"),
        ({"protect": [(0, 2)], "delete": "edges"}, r"no edge \(0, 2\)"),
        ({"infected": [9]}, "no node 9 .given in `infected`"),
        ({"demand": [(0, 9, 1)]}, "no node 9 .given in the demand"),
        ({"demand": [(0, 1)]}, "malformed"),
        ({"objective": "path", "source": 0, "target": 9}, "no node 9"),
        ({"objective": "path", "source": 0, "target": 0}, "two different nodes"),
        ({"source": 0, "target": 1}, "belong to the objective `path`"),
        *(({"objective": "power", "p": p}, f"p is {p}. .*between 0 and 1") for p in (0, 1, 1.5)),
        ({"p": 0.3}, "belongs to the objective `power`"),
        ({"objective": "harrary"}, "Did you mean 'harary'"),
        ({"objective": lambda d: d}, "increasing: 1 at distance 1 but 2 at 2"),
        ({"objective": lambda d: d, "length": lengths(0.5)}, "increasing"),
        ({"objective": lambda d: 2 - d}, "at distance 3 is -1"),
        ({"objective": lambda d: 1 / d, "length": lengths(0)}, "ZeroDivisionError"),
        ({"cutoff": -2}, "cut-off is -2"),
        ({"budget": "120%"}, "0% to 100%"),
        ({"budget": 1, "reduce_to": 0.5}, "only one of"),
        ({"reduce_to": 50}, "share from 0 to 1"),
        ({"reduce_to": 0.5, "objective": "wiener"}, "Give `raise_to`"),
        ({"raise_to": 5}, "Give `reduce_to`"),
    ],
)
def test_a_problem_that_makes_no_sense_is_refused(options, message):
    with pytest.raises(dcndp.InputError, match=message):
        dcndp.Problem(PATH, **options)


def test_a_function_that_rises_only_at_a_distance_met_later_is_refused():
    def spike(distance):
        return 9 if abs(distance - 1.123456) < 1e-9 else 1 / (1 + distance)

    problem = dcndp.Problem(PATH, 0, objective=spike, length=lengths(0.123456))
    with pytest.raises(dcndp.InputError, match="increasing"):
        dcndp.solve(problem, "pbm")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "pmb"}, "Unknown method 'pmb'"),
        ({"solver": "gurobbi"}, "Did you mean 'gurobi'"),
        ({"time_limit": -1}, "time limit is -1"),
        ({"threads": 0}, "threads is 0"),
        ({"method": "pbm", "cut_limit": 0}, "`cut_limit` is 0"),
        ({"start": [0, 1]}, "`start` violates the budget"),
        ({"method": "benders", "odd_holes": True, "reductions": False}, "Odd-hole cuts apply only"),
        ({"method": "pbm", "separators": [lambda model, point: ["x <= 1"]]}, "Return Pyomo inequalities"),
    ],
)
def test_a_solve_that_makes_no_sense_is_refused(options, message):
    with pytest.raises(dcndp.InputError, match=message):
        dcndp.solve(dcndp.Problem(PATH, 1), **options)


@on_solvers()
def test_an_unknown_native_option_is_refused(solver):
    with pytest.raises(dcndp.InputError, match=f"{solver} does not take the option nonsense = 1"):
        dcndp.solve(dcndp.Problem(PATH, 1), "pbm", solver=solver, options={"nonsense": 1})


def test_a_problem_with_no_goal_cannot_be_solved():
    with pytest.raises(dcndp.InputError, match="Give a budget"):
        dcndp.solve(dcndp.Problem(PATH))


@pytest.mark.parametrize(
    ("graph", "options", "method", "lazy"),
    [
        (nx.star_graph(2100), {}, "pbm", True),
        (nx.path_graph(400), {"objective": "harary"}, "pbml", True),
        (nx.path_graph(400), {"objective": "harary"}, "ecm", True),
        (PATH, {"objective": "harary", "length": lengths(10**9)}, "pbml", True),
        (nx.complete_graph(14), {"delete": "edges", "cutoff": None}, "pbm", False),
    ],
)
def test_a_model_too_large_to_build_is_refused(graph, options, method, lazy):
    with pytest.raises(dcndp.InputError, match="too large to .*smaller cut-off"):
        dcndp.build(dcndp.Problem(graph, 1, **options), method, lazy=lazy)


def test_a_search_too_large_to_enumerate_is_refused():
    with pytest.raises(dcndp.InputError, match="too large for `exhaustive`.*`auto`"):
        dcndp.solve(dcndp.Problem(nx.les_miserables_graph(), 7), "exhaustive")


@pytest.mark.parametrize("method", ["auto", "ecm", "pbml", "pbm", "benders", "exhaustive", "model"])
@pytest.mark.parametrize(
    "options",
    [
        {"reduce_to": 0, "protect": [0, 1]},
        {"objective": "wiener", "raise_to": 25},
        {"objective": "path", "source": 0, "target": 1, "raise_to": 2},
    ],
)
def test_a_target_out_of_reach_is_infeasible(options, method):
    problem = dcndp.Problem(PATH, **options)
    result = dcndp.solve(dcndp.build(problem)) if method == "model" else dcndp.solve(problem, method)
    assert (result.status, result.deleted, result.cost) == ("infeasible", None, None)

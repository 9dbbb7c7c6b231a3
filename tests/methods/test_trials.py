"""Troubles that users of Pyomo and its solvers have reported, each as a small case."""

import copy
import sys

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from support.exact import assert_truthful, needs, on_solvers

import pyomo_dcndp as dcndp

KARATE, LESMIS, P7 = nx.karate_club_graph(), nx.les_miserables_graph(), nx.path_graph(7)
on_path_models = pytest.mark.parametrize("method", ["pbm", "pbml", "benders"])


def solve_unaided(graph, budget, solver, method="pbm", **switches):
    problem = dcndp.Problem(graph, budget)
    unreduced = {"reductions": False} if method == "benders" else {}  # The others have no reductions.
    return dcndp.solve(problem, method, solver=solver, warm_start=False, **unreduced, **switches)


def answer(result):
    return result.status, result.objective, sorted(result.deleted)


@on_solvers("scip", "highs", "gurobi", "cplex", "glpk", "cbc")
def test_an_error_in_a_separator_reaches_the_caller(solver):
    error, calls = KeyError("no such node"), []

    def broken(model, point):
        calls.append(point)
        raise error

    with pytest.raises(KeyError) as caught:
        solve_unaided(KARATE, 3, solver, separators=[broken])
    assert caught.value is error
    assert len(calls) == 1


@needs("gurobi")
@pytest.mark.parametrize("options", [{}, {"LazyConstraints": 0}, {"lazyconstraints": 0}])
def test_gurobi_keeps_its_lazy_switch_on(options):
    result = solve_unaided(KARATE, 3, "gurobi", options=options)
    assert answer(result) == ("optimal", 147, [0, 32, 33])
    assert [f"The option {name} was overridden" for name in options] == [
        note.split(",")[0] for note in result.notes
    ]


@on_solvers("scip", "cplex")
def test_other_options_that_break_lazy_rows_are_overridden(solver):
    options = {"scip": {"misc/usesymmetry": 7}, "cplex": {"preprocessing.reduce": 3}}[solver]
    result = solve_unaided(nx.cycle_graph(16), 3, solver, options=options)
    assert (result.status, result.objective) == ("optimal", 21)
    assert "overridden" in result.notes[0]


@on_solvers()
def test_rows_that_a_solver_forgets_are_sent_again(solver):
    for seed in range(5):
        result = solve_unaided(KARATE, 2, solver, threads=2, seed=seed)
        assert answer(result) == ("optimal", 269, [0, 1])
    assert oracle.value(KARATE, {}, [0, 1]) == 269


@on_solvers()
@on_path_models
def test_a_row_that_already_holds_discards_no_candidate(solver, method):
    result = solve_unaided(P7, 1, solver, method, separators=[lambda model, point: [model.x[0] >= 0]])
    assert answer(result) == ("optimal", 6, [3])


@on_solvers()
@pytest.mark.parametrize(
    ("graph", "cutoff", "lp", "integer"), [(nx.petersen_graph(), 2, 21, 22), (KARATE, 3, 235, 269)]
)
def test_the_lp_bound_has_all_the_lazy_rows(solver, graph, cutoff, lp, integer):
    problem = dcndp.Problem(graph, 2, cutoff=cutoff)
    try:
        assert dcndp.bound(problem, "pbm", solver=solver).bound == pytest.approx(lp)
    except dcndp.LicenceError as error:  # The rows of an LP count against the licence.
        assert graph is KARATE and solver in ("gurobi", "cplex") and "scip" in str(error)
    assert dcndp.solve(problem, "pbm", solver=solver).objective == integer


@needs("scip")
@on_path_models
def test_scip_presolve_keeps_variables_that_only_lazy_rows_constrain(method):
    assert answer(solve_unaided(P7, 1, "scip", method, presolve=True)) == ("optimal", 6, [3])
    status, value, (first, second) = answer(
        solve_unaided(nx.cycle_graph(8), 2, "scip", method, presolve=True)
    )
    assert (status, value, second - first) == ("optimal", 6, 4)


@on_solvers("scip", "highs", "gurobi", "cplex", "glpk", "cbc")
def test_the_result_says_whether_a_loop_or_a_callback_ran(solver):
    result = solve_unaided(KARATE, 3, solver)
    assert answer(result) == ("optimal", 147, [0, 32, 33])
    assert result.solver == solver
    assert result.cuts_by == ("callback" if solver in ("scip", "gurobi", "cplex") else "loop")


@needs("highs")
def test_auto_takes_highs_when_it_is_the_only_solver(monkeypatch):
    for package in ("pyscipopt", "gurobipy", "cplex"):
        monkeypatch.setitem(sys.modules, package, None)  # Python's own way to say that it is missing.
    result = solve_unaided(KARATE, 3, "auto")
    assert (result.objective, result.solver, result.cuts_by) == (147, "highs", "loop")
    with pytest.raises(dcndp.SolverError, match="scip is not installed.*pip install pyscipopt"):
        solve_unaided(KARATE, 3, "scip")


@on_solvers("gurobi", "cplex")
def test_a_licence_error_gives_the_size_the_limit_and_a_free_solver(solver):
    limit = next(info.size_limit for info in dcndp.available_solvers() if info.name == solver)
    if limit is None:
        pytest.skip(f"{solver} has a full licence")
    with pytest.raises(dcndp.LicenceError, match=f"2,577 variables.* allows {limit:,} .*--solver scip"):
        solve_unaided(LESMIS, 3, solver)


def test_the_automatic_choice_solves_what_is_too_large_for_a_licence():
    result = dcndp.solve(dcndp.Problem(LESMIS, 3), "pbm")
    assert (result.status, result.objective) == ("optimal", 930)


@on_solvers("scip", "highs", "gurobi", "cplex", "glpk", "cbc")
def test_infeasibility_is_a_status(solver):
    model = dcndp.build(dcndp.Problem(P7, 1))
    model.both = pyo.Constraint(expr=model.x[0] + model.x[1] >= 2)
    result = dcndp.solve(model, solver=solver)
    assert (result.status, result.deleted, result.objective, result.bound) == ("infeasible", None, None, None)
    assert "no set meets the constraints" in str(result)


@on_solvers()
def test_a_tiny_time_limit_is_a_status(solver):
    result = dcndp.solve(dcndp.Problem(LESMIS, 3), "pbm", solver=solver, time_limit=0.01)
    assert result.status == "time_limit"
    assert_truthful(result, LESMIS, {"budget": 3}, 930)


@pytest.mark.parametrize("method", ["auto", "pbm"])
def test_the_graph_is_untouched_and_a_seed_repeats(method):
    graph = copy.deepcopy(KARATE)
    first, second = (dcndp.solve(dcndp.Problem(graph, 3), method, seed=5) for _ in range(2))
    assert first.deleted == second.deleted
    assert nx.utils.graphs_equal(graph, KARATE)


@pytest.mark.parametrize("method", ["auto", "pbm"])
@pytest.mark.parametrize(("budget", "value"), [(0, 480), (34, 0), (40, 0), ("5%", 324), ("10%", 147)])
def test_any_budget_from_none_to_too_much(method, budget, value):
    """Also: karate's `weight` attribute is ignored unasked, and percentages round down."""
    result = dcndp.solve(dcndp.Problem(KARATE, budget), method)
    assert (result.status, result.objective, result.initial_objective) == ("optimal", value, 480)


def test_a_negative_budget_is_refused():
    with pytest.raises(dcndp.InputError, match="budget is -1"):
        dcndp.Problem(KARATE, -1)


def test_harary_falls_when_a_pendant_node_goes():
    graph = nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3)])
    found = dcndp.evaluate(dcndp.Problem(graph, objective="harary"), [3])
    assert (found.initial_objective, found.objective) == (5, 3)


@pytest.mark.parametrize("method", ["auto", "ecm", "pbml", "pbm", "benders"])
def test_a_leaf_is_deleted_when_its_neighbour_is_protected(method):
    problem = dcndp.Problem(nx.star_graph(3), 1, cutoff=2, protect=[0])
    result = dcndp.solve(problem, method, leaf_fixing=True, warm_start=False)
    assert (result.status, result.objective) == ("optimal", 3)

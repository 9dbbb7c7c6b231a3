"""What the tests of the exact methods share: the solvers at hand, and what a right answer looks like."""

import importlib.util
import shutil

import pytest
from support import oracle

_PACKAGES = {"scip": "pyscipopt", "highs": "highspy", "gurobi": "gurobipy", "cplex": "cplex"}
_PROGRAMS = {"glpk": "glpsol", "cbc": "cbc"}


def is_installed(solver):
    if solver in _PROGRAMS:
        return shutil.which(_PROGRAMS[solver]) is not None
    return importlib.util.find_spec(_PACKAGES[solver]) is not None


def needs(solver):
    return pytest.mark.skipif(not is_installed(solver), reason=f"{solver} is not installed")


def on_solvers(*solvers):
    """Run a test once on each solver; by default on the four that have an adapter."""
    cases = [pytest.param(solver, marks=needs(solver)) for solver in solvers or _PACKAGES]
    return pytest.mark.parametrize("solver", cases)


SOLVERS = [solver for solver in _PACKAGES if is_installed(solver)]


def methods_taking(graph, options):
    """The formulations that must take a case."""
    on_edges, length = options.get("delete") == "edges", options.get("length")
    takes = {
        "ecm": not on_edges and not length,
        "pbml": not length or all(data[length] % 1 == 0 for *_, data in graph.edges(data=True)),
        "pbm": True,
        "subdivision": on_edges,
        "benders": True,
    }
    return [method for method, taken in takes.items() if taken]


def assert_truthful(result, graph, options, best, allowed=lambda deleted: True):
    """Whatever its status, a result's set is feasible, its values are right, and its bounds hold."""
    if best is None:
        assert result.deleted is None
        return
    assert result.status != "infeasible"
    sign = -1 if oracle.is_maximised(options) else 1
    for bound in (result.bound, *(moment.bound for moment in result.history)):
        assert bound is None or sign * bound <= sign * best + 1e-9 * abs(best)
    assert result.initial_objective == pytest.approx(oracle.value(graph, options, []), rel=1e-9, abs=0)
    if result.deleted is None:
        return
    assert oracle.is_feasible(graph, options, result.deleted) and allowed(result.deleted)
    assert result.objective == pytest.approx(oracle.value(graph, options, result.deleted), rel=1e-9, abs=0)
    assert result.cost == pytest.approx(float(oracle.cost(options, result.deleted)), rel=1e-12, abs=0)
    optimised = result.objective if "budget" in options else result.cost
    assert result.model_objective == pytest.approx(optimised, rel=1e-9, abs=0)
    if result.status == "optimal":
        assert result.model_objective == pytest.approx(best, rel=1e-6, abs=0)
        assert result.gap <= 1e-6


def assert_solved(result, graph, options, best, allowed=lambda deleted: True):
    assert result.status == ("infeasible" if best is None else "optimal")
    assert_truthful(result, graph, options, best, allowed)

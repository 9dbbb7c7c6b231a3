"""A native option that speaks of the objective means the model's own objective."""

import functools

import networkx as nx
import pytest
from support import oracle
from support.exact import on_solvers

import pyomo_dcndp as dcndp

GRAPH = nx.connected_watts_strogatz_graph(14, 4, 0.3, seed=2)
PROBLEMS = {
    "pairs": {"budget": 3, "cutoff": 2},
    "harary": {"budget": 3, "objective": "harary"},
    "wiener": {"budget": 3, "objective": "wiener"},
}
# For a minimum, and for a maximum.
CUTOFFS = {
    "gurobi": ("Cutoff", "Cutoff"),
    "cplex": ("mip.tolerances.uppercutoff", "mip.tolerances.lowercutoff"),
    "highs": ("objective_bound", "objective_bound"),
    "cbc": ("cutoff", "cutoff"),
}
TARGETS = {
    "gurobi": ("BestObjStop", "BestObjStop"),
    "cplex": ("mip.limits.lowerobjstop", "mip.limits.upperobjstop"),
    "highs": ("objective_target", "objective_target"),
    "scip": ("limits/primal", "limits/primal"),
}
GAPS = {
    "gurobi": ("MIPGapAbs", "MIPGap"),
    "cplex": ("mip.tolerances.absmipgap", "mip.tolerances.mipgap"),
    "highs": ("mip_abs_gap", "mip_rel_gap"),
    "scip": ("limits/absgap", "limits/gap"),
}


@functools.cache
def optimum(name):
    return oracle.optimum(GRAPH, PROBLEMS[name])


def solved(name, solver, options, warm_start=False):
    """The result, whose bound and status are checked, and the sign that makes less better."""
    problem, sign = dcndp.Problem(GRAPH, **PROBLEMS[name]), -1 if name == "wiener" else 1
    result = dcndp.solve(problem, "pbm", solver=solver, options=options, warm_start=warm_start)
    assert result.status != "infeasible" and sign * result.bound <= sign * optimum(name) + 1e-9
    assert result.status != "optimal" or result.objective == pytest.approx(optimum(name))
    return result, sign


@on_solvers("gurobi", "cplex", "highs")
def test_a_cutoff_above_the_optimum_of_karate_changes_nothing(solver):
    problem = dcndp.read("karate", budget=3, objective="harary")
    result = dcndp.solve(
        problem, "benders", solver=solver, options={CUTOFFS[solver][0]: 200}, warm_start=False
    )
    assert (result.status, round(result.objective, 2)) == ("optimal", 94.48)


@on_solvers(*CUTOFFS)
@pytest.mark.parametrize("name", PROBLEMS)
def test_a_cutoff_keeps_a_set_that_just_meets_it_and_proves_no_more_than_itself(name, solver):
    option = CUTOFFS[solver][name == "wiener"]
    result, sign = solved(name, solver, {option: optimum(name)})
    assert result.objective == pytest.approx(optimum(name))
    for warm_start in (False, True):
        result, _ = solved(name, solver, {option: optimum(name) - 3 * sign}, warm_start)
        assert result.status in ("feasible", "interrupted")
        assert result.bound == pytest.approx(optimum(name) - 3 * sign, rel=1e-5)
        assert any("cut-off" in note for note in result.notes)


@on_solvers(*TARGETS)
@pytest.mark.parametrize("name", ["harary", "wiener"])
def test_an_objective_stop_waits_for_a_set_that_is_truly_so_good(name, solver):
    sign = -1 if name == "wiener" else 1
    result, _ = solved(name, solver, {TARGETS[solver][sign < 0]: optimum(name) + 0.01 * sign})
    assert result.objective == pytest.approx(optimum(name))


@on_solvers("gurobi", "scip")
@pytest.mark.parametrize("name", ["harary", "wiener"])
def test_a_bound_stop_waits_for_that_bound(name, solver):
    wanted = optimum(name) + (2 if name == "wiener" else -2)
    result, sign = solved(name, solver, {"BestBdStop" if solver == "gurobi" else "limits/dual": wanted})
    assert sign * result.bound >= sign * wanted - 1e-4


@on_solvers(*GAPS)
def test_gaps_are_in_the_units_of_the_model(solver):
    absolute, relative = GAPS[solver]
    costs = dict.fromkeys(GRAPH, 1e12)  # Scaled down for the solver, where harary is scaled up.
    dear = dcndp.Problem(GRAPH, reduce_to=0.3, cutoff=2, costs=costs)
    assert dcndp.solve(dear, "pbm", solver=solver, options={absolute: 1e9}, warm_start=False).gap < 1e-3
    assert solved("harary", solver, {absolute: 1000}, warm_start=True)[0].status == "feasible"
    assert solved("wiener", solver, {relative: 0.02})[0].gap <= 0.02


@on_solvers("cplex")
def test_what_cannot_be_restated_is_named(solver):
    with pytest.raises(dcndp.InputError, match="objdifference is not taken"):
        solved("pairs", solver, {"mip.tolerances.objdifference": 5})
    with pytest.raises(dcndp.InputError, match="uppercutoff = 'low'"):
        solved("pairs", solver, {"mip.tolerances.uppercutoff": "low"})
    result, _ = solved("wiener", solver, {"mip.tolerances.uppercutoff": 1})
    assert result.status == "optimal" and "no effect" in result.notes[0]

"""`SolverFactory("dcndp")` behaves as Pyomo's own solvers do."""

import subprocess
import sys

import networkx as nx
import oracle
import pyomo.environ as pyo
import pytest
from exact import on_solvers

import pyomo_dcndp as dcndp

KITE = nx.krackhardt_kite_graph()


def deleted(model):
    return [node for node in model.x if model.x[node].value > 0.5]


@pytest.mark.parametrize(
    "imports",
    [
        "import pyomo_dcndp; assert 'pyomo' not in sys.modules; import pyomo.environ as pyo",
        "import pyomo.environ as pyo; import pyomo_dcndp",
    ],
)
def test_a_plain_import_registers_it_in_either_order_and_loads_nothing_heavy(imports):
    code = f"import sys; {imports}; print('dcndp' in pyo.SolverFactory, 'numba' in sys.modules)"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert ran.stdout == "True False\n"


@on_solvers()
def test_a_lazy_model_gives_ordinary_results(solver):
    model, best = dcndp.build(dcndp.Problem(KITE, 2)), oracle.optimum(KITE, {"budget": 2})
    driver = pyo.SolverFactory("dcndp", solver=solver)
    results = driver.solve(model)
    pyo.assert_optimal_termination(results)
    assert results.problem.lower_bound == results.problem.upper_bound == pyo.value(model.objective) == best
    assert oracle.value(KITE, {}, deleted(model)) == best
    assert (driver.result.solver, driver.result.deleted) == (solver, deleted(model))


def test_values_can_be_loaded_later():
    graph = nx.relabel_nodes(KITE, {0: "1", 2: (1, "a,b"), 3: "x[4]", 4: "*"})
    model = dcndp.build(dcndp.Problem(graph, 2, objective="wiener"))
    results = pyo.SolverFactory("dcndp:scip").solve(model, load_solutions=False)
    assert all(x.value is None for x in model.x.values()) and "optimal" in str(results)
    model.solutions.load_from(results)
    assert pyo.value(model.objective) == oracle.optimum(KITE, {"budget": 2, "objective": "wiener"})


def test_a_time_limit_keeps_the_warm_start_and_the_bounds_the_right_way_round():
    model = dcndp.build(dcndp.Problem(KITE, 2, objective="wiener"))
    model.x[7].set_value(1)
    results = pyo.SolverFactory("dcndp").solve(model, timelimit=0, warmstart=True)
    assert results.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit
    assert deleted(model) == [7]
    assert results.problem.upper_bound > results.problem.lower_bound == pyo.value(model.objective)


def test_infeasible_is_an_outcome():
    model = dcndp.build(dcndp.Problem(KITE, 2))
    model.too_many = pyo.Constraint(expr=sum(model.x.values()) >= 3)
    results = pyo.SolverFactory("dcndp").solve(model)
    assert results.solver.termination_condition == pyo.TerminationCondition.infeasible


def test_options_go_to_solve_or_to_the_solver():
    model, driver = dcndp.build(dcndp.Problem(KITE, 2)), pyo.SolverFactory("dcndp")
    driver.options["solver"] = "highs"
    assert driver.solve(model, options={"mip_heuristic_effort": 0.1}).solver.name == "dcndp on highs"
    with pytest.raises(dcndp.InputError, match="highs does not take the option nonsense"):
        driver.solve(model, options={"nonsense": 1})


def test_another_model_is_refused():
    with pytest.raises(dcndp.InputError, match="dcndp.build"):
        pyo.SolverFactory("dcndp").solve(pyo.ConcreteModel())

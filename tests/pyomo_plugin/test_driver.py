"""`SolverFactory("dcndp")` behaves as Pyomo's own solvers do."""

import itertools
import subprocess
import sys

import networkx as nx
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import NoOptimalSolutionError
from support import oracle
from support.exact import on_solvers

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
    code = f"import sys; {imports}; from pyomo.contrib.solver.common.factory import SolverFactory as New; "
    code += "print('dcndp' in pyo.SolverFactory and 'dcndp' in New, 'numba' in sys.modules)"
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


def test_the_newer_interface_gives_its_own_results(capsys):
    model, best = dcndp.build(dcndp.Problem(KITE, 2)), oracle.optimum(KITE, {"budget": 2})
    driver = SolverFactory("dcndp", solver="scip")
    results = driver.solve(model, load_solutions=False, time_limit=600, tee=True, method="tree")
    assert (results.solution_status, results.objective_bound) == (SolutionStatus.optimal, best)
    assert model.x[0].value is None and "best" in capsys.readouterr().out and driver.result.method == "tree"
    results.solution_loader.load_solution()
    assert pyo.value(model.objective) == results.incumbent_objective == best
    model.B = 1
    driver.solve(model, solver_options={"limits/nodes": 1000})
    assert pyo.value(model.objective) == oracle.optimum(KITE, {"budget": 1})
    model.too_many = pyo.Constraint(expr=model.spent >= 2)
    with pytest.raises(NoOptimalSolutionError):
        driver.solve(model)
    results = driver.solve(model, load_solutions=False, raise_exception_on_nonoptimal_result=False)
    assert results.termination_condition == TerminationCondition.provenInfeasible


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


def two_scenarios():
    """The same two nodes go in both; the optimum is found by enumeration."""
    top, scenarios = pyo.ConcreteModel(), ({"cutoff": 2}, {"objective": "harary"})
    top.near = dcndp.build(dcndp.Problem(KITE, 2, **scenarios[0]), "pbm")
    top.far = dcndp.build(dcndp.Problem(KITE, 2, **scenarios[1]), "benders")
    top.near.objective.deactivate()
    top.far.objective.deactivate()
    top.same = pyo.Constraint(list(KITE), rule=lambda top, v: top.near.x[v] == top.far.x[v])
    top.total = pyo.Objective(expr=top.near.connectivity + top.far.connectivity)
    sets = itertools.combinations(KITE, 2)
    return top, min(sum(oracle.value(KITE, options, one) for options in scenarios) for one in sets)


def test_a_model_of_blocks_is_solved_loaded_and_printed(capsys):
    top, best = two_scenarios()
    driver = pyo.SolverFactory("dcndp")
    results = driver.solve(top, load_solutions=False)
    pyo.assert_optimal_termination(results)
    assert top.near.x[0].value is None and results.problem.upper_bound == pytest.approx(best)
    top.solutions.load_from(results)
    assert pyo.value(top.total) == pytest.approx(best)
    assert deleted(top.near) == deleted(top.far) == driver.result.blocks["far"].deleted
    dcndp.pyomo_postprocess(None, top, results)
    printed = [line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines()]
    assert [text for heading, text in printed if heading == "Block"] == ["near", "far"]
    assert printed[1][0] == "Optimised" and float(printed[1][1]) == pytest.approx(best, rel=1e-4)
    driver.solve(top, warmstart=True, timelimit=0)
    assert pyo.value(top.total) == pytest.approx(best)


@on_solvers("gurobi", "cplex")
def test_a_model_of_blocks_can_be_attached(solver):
    (top, best), interface = two_scenarios(), pyo.SolverFactory(f"{solver}_persistent")
    dcndp.attach(top, interface)
    pyo.assert_optimal_termination(interface.solve())
    assert pyo.value(top.total) == pytest.approx(best)
    top.same.deactivate()
    top.total.set_value(top.near.connectivity)
    interface.solve()
    assert pyo.value(top.total) == pytest.approx(oracle.optimum(KITE, {"budget": 2, "cutoff": 2}))
    interface.remove_block(top.far)
    with pytest.raises(dcndp.InputError, match="far"):
        interface.solve()
    top.far.deactivate()
    pyo.assert_optimal_termination(interface.solve())


@on_solvers("highs")
@pytest.mark.parametrize("name", ["dcndp", "highs"])
def test_the_value_of_an_edited_model_is_printed_beside_that_of_the_graph(name, solver, capsys):
    model, driver = dcndp.build(dcndp.Problem(KITE, 2), lazy=False), pyo.SolverFactory(name)
    dcndp.pyomo_postprocess(None, model, driver.solve(model))
    assert "Note" not in capsys.readouterr().out
    model.path.deactivate()
    dcndp.pyomo_postprocess(None, model, driver.solve(model))
    printed, true = capsys.readouterr().out, oracle.value(KITE, {}, [v for v in KITE if model.x[v].value])
    assert f"Objective  {true:g} " in printed and "Optimised  0\nDeleted" in printed and "Note" in printed


def test_pyomos_other_keywords_work_or_are_refused_by_name():
    model, driver = dcndp.build(dcndp.Problem(KITE, 2)), pyo.SolverFactory("dcndp")
    driver.solve(model, options_string="solver=scip gap=0.9 limits/nodes=5", suffixes=[], logfile=None)
    assert driver.result.status == "gap_limit"
    for name, value in {"logfile": "run.log", "suffixes": ["dual"], "time_limt": 0}.items():
        with pytest.raises(dcndp.InputError, match=f"does not take `{name}`"):
            driver.solve(model, **{name: value})

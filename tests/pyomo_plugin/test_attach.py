"""`attach`: the user's own persistent solver object gives the optimum of the model as it now stands."""

import itertools
import random
from types import SimpleNamespace

import networkx as nx
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory
from support import oracle
from support.exact import needs, on_solvers

import pyomo_dcndp as dcndp

KITE = nx.krackhardt_kite_graph()
KITE.add_edges_from([(7, 10), (7, 11)])  # Every best set now has node 7.
on_both = on_solvers("gurobi", "cplex")
NAMES = {name: f"{name}_persistent" for name in ("gurobi", "cplex", "scip")} | {
    "gurobi_v2": "gurobi_persistent_v2"
}
on_all = pytest.mark.parametrize(
    "solver", [pytest.param(name, marks=needs(name.split("_")[0])) for name in NAMES]
)


def attached(model, solver, **options):
    interface = pyo.SolverFactory(NAMES[solver])
    interface.options.update(options)
    dcndp.attach(model, interface)
    return interface


def optimum(interface, model, **keywords):
    results = interface.solve(**keywords)
    pyo.assert_optimal_termination(results)
    value = pyo.value(next(model.component_data_objects(pyo.Objective, active=True)))
    assert results.problem.lower_bound == pytest.approx(value, abs=1e-5) == results.problem.upper_bound
    return pytest.approx(value, abs=1e-5)


def best(budget, allowed=lambda deleted: True, graph=KITE, **options):
    sets = (set(one) for size in range(budget + 1) for one in itertools.combinations(graph, size))
    return min(oracle.value(graph, options, list(deleted)) for deleted in sets if allowed(deleted))


@on_all
@pytest.mark.parametrize("method", ["pbm", "pbml", "benders", "ecm", "subdivision"])
def test_plain_pyomo_gives_the_optimum(method, solver):
    draw = random.Random(method)
    for objective in ("pairs", "harary", "wiener"):
        graph = nx.connected_watts_strogatz_graph(7, 4, 0.4, seed=draw.randrange(1000))
        options = {"objective": objective, "cutoff": 2 if objective == "pairs" else 3}
        options |= {"reduce_to": 0.6} if objective == "harary" else {"budget": 2}
        options |= {"delete": "edges"} if method == "subdivision" else {}
        model = dcndp.build(dcndp.Problem(graph, **options), method)
        assert optimum(attached(model, solver), model) == oracle.optimum(graph, options)


@on_both
def test_a_logged_search_on_several_threads(solver, capfd):
    problem = dcndp.Problem(nx.connected_watts_strogatz_graph(20, 4, 0.3, seed=4), 3)
    least = dcndp.solve(problem, "exhaustive").objective
    model = dcndp.build(problem, "benders")
    assert optimum(attached(model, solver, threads=2), model, tee=True) == least
    assert dcndp.evaluate(problem, [v for v in model.x if model.x[v].value > 0.5]).objective == least
    assert "thread" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("solver", "told"),
    [pytest.param(name, False, marks=needs(name.split("_")[0])) for name in NAMES]
    + [pytest.param(name, True, marks=needs(name)) for name in ("gurobi", "cplex")],
)
def test_each_edit_counts_whether_or_not_the_solver_is_told(told, solver):
    model = dcndp.build(dcndp.Problem(KITE, 2))
    model.x[7].fix(0)  # Pyomo writes its value into the rows that it loads.
    interface = attached(model, solver)

    def tell(method, component):
        if told:
            getattr(interface, method)(component)

    assert optimum(interface, model) == best(2, lambda deleted: 7 not in deleted) > best(2)
    model.x[7].unfix()
    tell("update_var", model.x[7])
    assert optimum(interface, model) == best(2)
    model.neither = pyo.Constraint(expr=model.x[7] + model.x[8] <= 0)
    tell("add_constraint", model.neither)
    assert optimum(interface, model) == best(2, lambda deleted: not deleted & {7, 8})
    tell("remove_constraint", model.neither)
    model.neither.deactivate()
    model.B = 3
    assert optimum(interface, model) == best(3)
    model.neither.activate()
    assert optimum(interface, model) == best(3, lambda deleted: not deleted & {7, 8})
    model.del_component(model.neither)
    model.fee = pyo.Var(bounds=(5, 9))
    model.objective.deactivate()
    model.priced = pyo.Objective(
        expr=100 - model.connectivity - 4 * model.spent - model.fee, sense=pyo.maximize
    )
    tell("add_var", model.fee)
    tell("set_objective", model.priced)
    assert optimum(interface, model) == 95 - min(best(size) + 4 * size for size in range(4))
    model.priced.deactivate()
    model.objective.activate()
    assert optimum(interface, model) == best(3)


@on_both
def test_an_edit_to_the_solver_alone_counts_until_the_instance_is_set_again(solver):
    model = dcndp.build(dcndp.Problem(KITE, 2))
    model.keep = pyo.Constraint(expr=model.x[7] == 0)
    interface = attached(model, solver)
    for load_again in (interface.set_instance, lambda model: dcndp.attach(model, interface)):
        interface.remove_constraint(model.keep)
        assert optimum(interface, model) == best(2) == optimum(interface, model)
        assert model.keep.active
        load_again(model)
        assert optimum(interface, model) == best(2, lambda deleted: 7 not in deleted)


@on_all
def test_separators_run_and_leave_no_row_behind(solver):
    model = dcndp.build(dcndp.Problem(KITE, 2))
    interface = attached(model, solver)
    assert optimum(interface, model) == best(2)
    model.separators = [lambda model, point: model.x[7] <= 0]
    assert optimum(interface, model) == best(2, lambda deleted: 7 not in deleted)
    model.separators = [lambda model, point: False]
    results = interface.solve(load_solutions=False)
    assert "infeasible" in str(results.solver.termination_condition)
    model.separators = []
    assert optimum(interface, model) == best(2)


@on_both
def test_an_error_in_a_separator_reaches_the_caller_and_nothing_is_loaded(solver):
    model = dcndp.build(dcndp.Problem(KITE, 2))
    model.separators = [lambda model, point: 1 / 0]
    interface = attached(model, solver)
    with pytest.raises(ZeroDivisionError):
        interface.solve()
    with pytest.raises(Exception, match="retrieve|No solution"):
        interface.load_vars()
    assert all(x.value is None for x in model.x.values())
    model.separators = [lambda model, point: None]
    interface.solve(load_solutions=False, save_results=False)
    assert all(x.value is None for x in model.x.values())
    interface.load_vars()
    assert pyo.value(model.objective) == pytest.approx(best(2))


@on_all
def test_the_solver_can_be_used_again_after_an_error(solver):
    model = dcndp.build(dcndp.Problem(KITE, 2))
    model.separators = [lambda model, point: 1 / 0]
    interface = attached(model, solver)
    with pytest.raises(ZeroDivisionError):
        interface.solve()
    assert all(x.value is None for x in model.x.values())
    model.separators, model.B = [], 3
    assert optimum(interface, model) == best(3)


@on_solvers("scip", "gurobi")
def test_an_object_from_the_newer_factory(solver):
    model, interface = dcndp.build(dcndp.Problem(KITE, 2)), SolverFactory(f"{solver}_persistent")
    dcndp.attach(model, interface)
    results = interface.solve(model, load_solutions=False)
    assert results.incumbent_objective == pytest.approx(best(2)) and model.x[7].value is None
    results.solution_loader.load_vars()
    assert pyo.value(model.objective) == pytest.approx(best(2))


@on_solvers("cplex")
def test_a_generic_callback_of_the_users_runs_beside_ours(solver):
    from cplex.callbacks import Context

    model = dcndp.build(dcndp.Problem(KITE, 2))
    interface = attached(model, solver)
    column = interface._pyomo_var_to_ndx_map[model.x[7]]

    def keep_7(context):
        if context.get_candidate_point(column) > 0.5:
            context.reject_candidate([[[column], [1.0]]], "L", [0.0])

    interface._solver_model.set_callback(SimpleNamespace(invoke=keep_7), Context.id.candidate)
    assert optimum(interface, model) == best(2, lambda deleted: 7 not in deleted)
    interface._solver_model.set_callback(None)
    assert optimum(interface, model) == best(2)


@on_solvers("gurobi")
def test_a_callback_of_the_users_runs_beside_ours(solver):
    from gurobipy import GRB

    model = dcndp.build(dcndp.Problem(KITE, 2))
    model.cuts = pyo.ConstraintList()
    interface = attached(model, solver)

    def keep_7(model, interface, where):
        if where == GRB.Callback.MIPSOL:
            interface.cbLazy(model.cuts.add(model.x[7] <= 0))

    interface.set_callback(keep_7)
    assert optimum(interface, model) == best(2, lambda deleted: 7 not in deleted)
    interface.set_callback(lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        interface.solve()


@on_both
def test_what_would_give_a_relaxation_is_refused(solver):
    model = dcndp.build(dcndp.Problem(KITE, 2))
    interface = attached(model, solver)
    with pytest.raises(Exception, match="lazy"):
        pyo.SolverFactory(f"{solver}_persistent").set_instance(model)
    with pytest.raises(dcndp.InputError, match="lazy rows"):
        interface.solve(options={"LazyConstraints": 0} if solver == "gurobi" else {"preprocessing_reduce": 3})
    model.joined = pyo.Constraint(expr=model.y[0, 7] >= 1)
    with pytest.raises(dcndp.InputError, match="joined"):
        interface.solve()
    for other in ("gurobi", pyo.SolverFactory("gurobi_direct")):
        with pytest.raises(dcndp.InputError, match="gurobi_persistent"):
            dcndp.attach(model, other)


@on_solvers("gurobi", "cplex", "scip")
@pytest.mark.parametrize("method", ["pbm", "benders"])
def test_extreme_numbers_give_the_optimum_or_a_refusal(method, solver):
    weights = [
        {"demand": [(*pair, size) for pair in itertools.combinations(KITE, 2)]} for size in (1e-9, 1e-3, 1e4)
    ]
    penalties = [{"objective": "wiener", "penalty": size} for size in (1e3, 1e5, 1e12)]
    solved = 0
    for options in (*weights, *penalties, *({"objective": "power", "p": p} for p in (1e-7, 1e-2))):
        for goal in ({"budget": 2}, *([] if "penalty" in options else [{"reduce_to": 0.3}])):
            model = dcndp.build(dcndp.Problem(KITE, **options, **goal), method)
            try:
                attached(model, solver).solve()
            except dcndp.DcndpError as error:
                assert "dcndp.solve" in str(error)
                continue
            solved += 1
            expected = oracle.optimum(KITE, options | goal)
            assert pyo.value(model.objective) == pytest.approx(expected, rel=1e-6, abs=0), (options, goal)
    assert solved >= 7


@on_both
def test_the_persistent_names_work_as_solver(solver):
    problem, name = dcndp.Problem(KITE, 2), f"{solver}_persistent"
    result = dcndp.solve(problem, "pbm", solver=name)
    assert (result.objective, result.solver, result.cuts_by) == (best(2), solver, "callback")
    assert dcndp.bound(problem, solver=name).bound == pytest.approx(dcndp.bound(problem).bound)
    with pytest.raises(dcndp.InputError, match="dcndp.attach"):
        dcndp.solve(problem, solver=pyo.SolverFactory(name))

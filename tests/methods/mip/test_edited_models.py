"""A built model is plain Pyomo: every solve sees it as it is now, or says why it cannot."""

import itertools

import networkx as nx
import pyomo.environ as pyo
import pytest
from pyomo.core.expr import identify_variables
from support import oracle
from support.exact import assert_solved, needs, on_solvers
from support.shared_data import ROOT

import pyomo_dcndp as dcndp

KITE, OPTIONS = nx.krackhardt_kite_graph(), {"budget": 2}
SCORE = oracle.scorer(KITE, OPTIONS)
SETS = [chosen for size in range(3) for chosen in itertools.combinations(KITE, size)]
on_models = pytest.mark.parametrize("method", ["ecm", "pbml", "pbm", "benders"])


def kite(method="pbm", **options):
    return dcndp.build(dcndp.Problem(KITE, **options or OPTIONS), method)


def assert_best(model, allowed=lambda deleted: True, options=OPTIONS, **switches):
    result = dcndp.solve(model, **switches)
    assert_solved(result, KITE, options, oracle.optimum(KITE, options, allowed), allowed)
    return result


def pair_variable(model):
    return next(iter((model.t if model.name == "benders" else model.y).values()))


@on_solvers()
def test_the_side_constraint_on_karate(solver):
    karate = nx.karate_club_graph()
    model = dcndp.build(dcndp.Problem(karate, budget=3), "pbm")
    model.not_both = pyo.Constraint(expr=model.x[0] + model.x[33] <= 1)
    result = dcndp.solve(model, solver=solver, time_limit=60)
    spared = [dcndp.solve(dcndp.Problem(karate, 3, protect=[node]), "exhaustive") for node in (0, 33)]
    best = min(each.objective for each in spared)
    assert_solved(result, karate, {"budget": 3}, best, lambda deleted: not {0, 33} <= set(deleted))


@on_solvers()
def test_pyomo_s_own_route(solver):
    instance = dcndp.abstract_model("pbm").create_instance(str(ROOT / "instances" / "karate.dat"))
    assert type(instance) is pyo.ConcreteModel and instance.lazy_family.name == "paths"
    assert dcndp.solve(instance, solver=solver).objective == 147


@on_models
def test_the_values_are_in_the_model_afterwards(method):
    model = kite(method)
    result = assert_best(model)
    assert {v: model.x[v].value for v in KITE} == {v: v in result.deleted for v in KITE}
    assert pyo.value(model.objective) == result.objective
    assert pyo.value(model.budget.body) == result.cost
    for row in model.component_data_objects(pyo.Constraint):
        assert min(row.lslack(), row.uslack()) >= 0


@on_models
@on_solvers()
def test_nothing_is_left_over_from_an_earlier_solve(method, solver):
    model = kite(method)
    sizes, first = (model.nvariables(), model.nconstraints()), assert_best(model, solver=solver).deleted[0]
    assert sizes == (model.nvariables(), model.nconstraints())
    model.spare = pyo.Constraint(expr=model.x[first] == 0)
    assert_best(model, lambda deleted: first not in deleted, solver=solver)
    model.x[first].fix(1)
    assert_best(model, lambda deleted: False, solver=solver)
    assert model.x[9].value is None
    model.spare.deactivate()
    model.x[first].unfix()
    model.x[9].fix(1)
    assert_best(model, lambda deleted: 9 in deleted, solver=solver, leaf_fixing=True)
    model.x[9].unfix()
    assert_best(model, solver=solver)


@on_models
def test_the_budget_can_be_changed_in_any_way(method):
    model = kite(method)
    model.B = 3
    assert_best(model, options={"budget": 3})
    model.budget.set_value(model.spent <= 1)
    assert_best(model, options={"budget": 1})
    model.budget.deactivate()
    assert dcndp.solve(model).objective == 0
    model.del_component("budget")
    model.budget = pyo.Constraint(expr=model.spent == 4)
    assert_best(model, lambda deleted: len(deleted) == 4, {"budget": 4})


@on_models
def test_the_target_can_be_changed(method):
    model = kite(method, reduce_to=0.1)
    model.target.set_value(model.connectivity <= 0.5 * SCORE([]))
    assert_best(model, options={"reduce_to": 0.5})
    model.target.set_value(model.connectivity - 100 * model.x[9] <= 0)
    assert dcndp.solve(model).deleted == [9]


@on_models
def test_a_protection_is_a_bound_that_can_be_lifted(method):
    model = kite(method, budget=2, protect=[5])
    protected = assert_best(model, options={"budget": 2, "protect": [5]})
    model.x[5].setub(1)
    assert assert_best(model).objective < protected.objective


@on_models
@on_solvers()
@pytest.mark.parametrize("price", [7, 0.3])
def test_a_changed_objective_counts(method, solver, price):
    model = kite(method)
    model.objective.deactivate()
    model.own = pyo.Objective(expr=-model.connectivity - price * sum(v * model.x[v] for v in KITE), sense=-1)
    result = dcndp.solve(model, solver=solver)
    assert result.status == "optimal"
    assert result.objective == SCORE(result.deleted)
    assert result.model_objective == pytest.approx(max(-SCORE(s) - price * sum(s) for s in SETS))


@on_models
def test_an_edit_to_the_connectivity_expression_counts(method):
    model = kite(method)
    model.connectivity += 50 * model.x[5]
    result = dcndp.solve(model)
    assert result.status == "optimal"
    assert result.model_objective == min(SCORE(s) + 50 * (5 in s) for s in SETS)


@on_models
@on_solvers()
def test_variables_of_the_user_s_own_in_a_block(method, solver):
    model = kite(method)
    model.crew = pyo.Block()
    model.crew.sent = pyo.Var(within=pyo.Binary)
    model.crew.needed = pyo.Constraint([5, 6, 7], rule=lambda crew, v: model.x[v] <= crew.sent)
    model.objective.expr += 9.5 * model.crew.sent
    result = dcndp.solve(model, solver=solver)
    assert result.status == "optimal"
    assert result.model_objective == min(SCORE(s) + 9.5 * bool({5, 6, 7} & set(s)) for s in SETS)
    assert pyo.value(model.objective) == pytest.approx(result.model_objective)


@on_solvers()
def test_a_pair_can_be_forced_apart(solver):
    def apart(deleted):
        return oracle.value(KITE, {"demand": [(0, 4, 1)]}, deleted) == 0

    by_row, by_fixing = kite(), kite()
    by_row.apart = pyo.Constraint(expr=by_row.y[4, 0] <= 0)
    by_fixing.y[0, 4].fix(0)
    for model in (by_row, by_fixing):
        assert_best(model, apart, solver=solver)


@on_solvers()
def test_heuristic_sets_and_starts_are_checked_against_the_user_s_rows(solver):
    model = kite()
    unconstrained = dcndp.solve(model).deleted
    model.valid_cuts = pyo.Constraint(expr=model.x[unconstrained[0]] <= 0)
    model.spare = pyo.Constraint(expr=model.x[unconstrained[1]] <= 0)
    proposals = [unconstrained, unconstrained[:1], unconstrained[1:], list(KITE)]
    heuristics = [lambda model, point, chosen=chosen: chosen for chosen in proposals]
    allowed = set(unconstrained).isdisjoint
    assert_best(model, allowed, solver=solver, start=unconstrained, heuristics=heuristics)


@pytest.mark.parametrize("method", ["pbml", "pbm", "benders"])
@pytest.mark.parametrize(
    "edit",
    [
        lambda m: m.add_component("keep", pyo.Constraint(expr=pair_variable(m) >= 1)),
        lambda m: m.add_component("keep", pyo.Constraint(expr=m.connectivity == 20)),
        lambda m: m.add_component("keep", pyo.Constraint(expr=m.x[0] <= pair_variable(m))),
        lambda m: m.add_component("valid_cuts", pyo.Constraint(expr=m.connectivity >= 30)),
        lambda m: pair_variable(m).fix(1),
        lambda m: pair_variable(m).setlb(0.5),
        lambda m: m.objective.set_sense(pyo.maximize),
        lambda m: m.objective.set_value(m.connectivity - 5 * pair_variable(m)),
    ],
)
def test_a_reward_for_connectivity_is_refused(method, edit):
    model = kite(method)
    edit(model)
    with pytest.raises(dcndp.InputError, match="falsely"):
        dcndp.solve(model)


def with_variable(model, **options):
    model.z = pyo.Var(**options)
    model.objective.expr -= model.z


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda m: m.add_component("second", pyo.Objective(expr=m.spent)), "2 active objectives"),
        (lambda m: m.objective.deactivate(), "no active objective"),
        (lambda m: setattr(m.x[0], "domain", pyo.UnitInterval), "must be binary"),
        (lambda m: m.x[0].fix(), "value to every parameter and fixed variable"),
        (lambda m: with_variable(m, within=pyo.Set(initialize=[0, 1, 7])), "domain of `z` has gaps"),
        (lambda m: with_variable(m), "unbounded"),
        (lambda m: m.add_component("cap", pyo.Constraint(expr=m.x[5] <= float("nan"))), "`cap` has a limit"),
        (lambda m: pyo.TransformationFactory("core.scale_model").apply_to(m, rename=False), "transformation"),
    ],
)
def test_what_cannot_be_solved_as_written_is_refused(edit, message):
    model = kite()
    edit(model)
    with pytest.raises(dcndp.InputError, match=message):
        dcndp.solve(model)


@pytest.mark.parametrize("method", [None, "tree"])
@pytest.mark.parametrize("bounds", [(0, -1), (2, 1)])
def test_bounds_that_no_value_meets(bounds, method):
    model = kite()
    model.x[5].bounds = bounds
    assert dcndp.solve(model, method).status == "infeasible"


@pytest.mark.parametrize(
    ("separator", "message"),
    [
        (lambda m, point: m.x[5].fix(0), "changed the model"),
        (lambda m, point: m.cuts.add(m.x[5] <= 0) and None, "changed the model"),
        (lambda m, point: [point.x[5] <= 0.5], "returned False"),
        (lambda m, point: (None, m.x[5], 0), "Cannot read"),
    ],
)
def test_a_separator_that_does_not_return_its_row_is_refused(separator, message):
    model = kite()
    model.cuts = pyo.ConstraintList()
    with pytest.raises(dcndp.InputError, match=message):
        dcndp.solve(model, separators=[separator])


def test_a_separator_may_skip_and_keep_a_record():
    model = kite()
    model.cuts = pyo.ConstraintList()
    model.separators = [lambda m, point: [pyo.Constraint.Skip, m.cuts.add(m.x[5] <= 0).expr]]
    assert_best(model, lambda deleted: 5 not in deleted)


def test_a_page_is_written_out_for_a_reward_in_its_parent():
    values = []
    for lazy in (True, False):
        top = pyo.ConcreteModel()
        top.net = dcndp.build(dcndp.Problem(KITE, 2), dcndp.abstract_model("pbm", lazy=None), lazy=lazy)
        top.joined = pyo.Constraint(expr=top.net.y[0, 7] >= 0.5)
        values.append(dcndp.solve(top).model_objective)
    assert values[0] == pytest.approx(values[1])


def test_a_fixed_variable_may_be_the_limit_of_a_range():
    model = kite()
    model.x[9].fix(1)
    model.follows = pyo.Constraint(expr=pyo.inequality(model.x[9], model.x[0], 1))
    assert_best(model, lambda deleted: {0, 9} <= set(deleted))


@on_models
def test_a_copy_is_a_model_of_its_own(method):
    model = kite(method)
    twin = model.clone()
    twin.x[5].fix(0)
    assert_best(twin, lambda deleted: 5 not in deleted)
    assert_best(model)


@pytest.mark.parametrize("method", ["pbml", "pbm", "subdivision", "benders"])
def test_an_undirected_edge_is_found_in_either_order(method, tmp_path):
    graph = nx.relabel_nodes(KITE, lambda v: (v, "a") if v % 2 else str(v))
    dcndp.write_dat(problem := dcndp.Problem(graph, 1, delete="edges"), path := tmp_path / "kite.dat")
    for model in (dcndp.build(problem, method), dcndp.abstract_model(method).create_instance(str(path))):
        for u, v in graph.edges:
            assert model.x[u, v] is model.x[v, u]


def test_labels_that_pyomo_would_confuse_are_refused_by_build_but_not_by_solve():
    problem = dcndp.Problem(nx.path_graph([(1, (2, 3)), "middle", ((1, 2), 3)]), 1)
    with pytest.raises(dcndp.InputError, match="cannot tell the labels"):
        dcndp.build(problem)
    assert dcndp.solve(problem, "pbm").deleted == ["middle"]


PLAIN_SOLVERS = [
    pytest.param(name, marks=needs(solver))
    for solver, names in {
        "highs": ["highs", "appsi_highs"],
        "scip": ["scip_direct"],
        "gurobi": ["gurobi", "gurobi_direct"],
        "cplex": ["cplex_direct"],
        "glpk": ["glpk"],
        "cbc": ["cbc"],
    }.items()
    for name in names
]


@pytest.mark.parametrize("name", PLAIN_SOLVERS)
@pytest.mark.parametrize("method", ["pbml", "pbm", "benders"])
def test_a_plain_solver_refuses_a_lazy_model(name, method):
    model = kite(method)
    with pytest.raises(Exception, match="lazy.rows|LazyModelNeedsDcndpSolve"):
        pyo.SolverFactory(name).solve(model)
    assert model.x[0].value is None


@pytest.mark.parametrize("name", PLAIN_SOLVERS)
@pytest.mark.parametrize("method", ["ecm", "pbml", "pbm"])
def test_a_plain_solver_solves_a_model_that_is_written_out(name, method):
    model = dcndp.build(dcndp.Problem(KITE, 2), method, lazy=False)
    pyo.SolverFactory(name).solve(model)
    assert pyo.value(model.objective) == pytest.approx(oracle.optimum(KITE, OPTIONS))


def first_row(rows):
    return next(iter(rows.values()))


@pytest.mark.parametrize("method", ["pbml", "pbm"])
@pytest.mark.parametrize(
    "edit",
    [
        lambda m: m.path.deactivate(),
        lambda m: m.del_component("path"),
        lambda m: first_row(m.path).deactivate(),
        lambda m: first_row(m.path).set_value(pair_variable(m) + 0.5 * m.x[0] >= 1),
        lambda m: pair_variable(m).setlb(None),
    ],
)
def test_an_edit_that_the_lazy_rows_would_undo_is_refused(method, edit):
    model = kite(method)
    edit(model)
    with pytest.raises(dcndp.InputError, match="lazy=False"):
        dcndp.solve(model)


def test_rows_replaced_in_the_abstract_model_are_the_user_s():
    abstract = dcndp.abstract_model("pbm", lazy=False)
    abstract.del_component("path")
    abstract.path = pyo.Constraint(abstract.PAIRS, rule=lambda m, i, j: m.y[i, j] >= 1 - m.x[i] - m.x[j])
    result = dcndp.solve(dcndp.build(dcndp.Problem(nx.path_graph(4), 1), abstract))
    assert (result.status, result.model_objective, result.bound) == ("optimal", 3, 3)
    assert result.objective == oracle.value(nx.path_graph(4), {}, result.deleted)


def test_ecm_can_keep_a_pair_connected():
    u, v = 0, 7
    model = kite("ecm")
    model.keep = pyo.Constraint(expr=model.y[u, v, 3] >= 1)
    assert_best(model, lambda deleted: oracle.value(KITE, {"demand": [(u, v, 1)]}, deleted) == 1)


def test_a_complete_model_gets_no_rows_of_ours():
    result = dcndp.solve(dcndp.build(dcndp.Problem(KITE, 2), "pbm", lazy=False))
    assert (result.cuts_by, result.statistics["integer_cuts"], result.statistics["fractional_cuts"]) == (
        None,
        0,
        0,
    )


def test_rows_are_named_by_their_pair():
    model = dcndp.build(dcndp.Problem(nx.cycle_graph("abcd"), 1), "pbm", lazy=False)
    through = [{v.index() for v in identify_variables(model.path["a", "c", n].body)} for n in (1, 2)]
    assert sorted(through, key=lambda on: "d" in on) == [{"a", via, "c", ("a", "c")} for via in "bd"]


def test_separators_stop_a_plain_solver_for_as_long_as_there_are_any():
    model = kite("ecm")
    model.separators.append(lambda model, point: None)
    with pytest.raises(Exception, match="lazy.rows|LazyModelNeedsDcndpSolve"):
        pyo.SolverFactory("scip_direct").solve(model.clone())
    model.separators = []
    pyo.SolverFactory("scip_direct").solve(model)
    assert pyo.value(model.objective) == pytest.approx(oracle.optimum(KITE, OPTIONS))

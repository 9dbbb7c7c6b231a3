"""Whatever Pyomo lets a user put on a model is honoured, or refused by its name."""

import itertools
import re

import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.gdp import Disjunction
from pyomo.mpec import Complementarity, complements
from pyomo.network import Arc, Port
from pyomo.repn import generate_standard_repn
from support import oracle
from support.exact import needs, on_solvers

import pyomo_dcndp as dcndp

KITE = nx.krackhardt_kite_graph()
VALUES = {s: oracle.value(KITE, {}, list(s)) for n in range(4) for s in itertools.combinations(KITE, n)}
on_able = on_solvers("scip", "gurobi", "cplex")


def kite(method="pbm", **keywords):
    return dcndp.build(dcndp.Problem(KITE, 3), method, **keywords)


# Each edit returns what it adds to a set's value: infinity where it forbids the set.
def forbidding(rule):
    return lambda deleted: np.inf if rule(set(deleted)) else 0


def sos1(m):
    m.extra = pyo.SOSConstraint(var=m.x, index=[3, 5, 6, 7], sos=1)
    return forbidding(lambda s: len(s & {3, 5, 6, 7}) > 1)


def sos2(m):
    weights = {7: 1, 0: 2, 3: 4, 6: 3, 5: 5}
    m.extra = pyo.SOSConstraint(var=m.x, index=list(weights), weights=weights, sos=2)
    return forbidding(lambda s: np.ptp([weights[v] for v in s if v in weights] or [0]) > 1)


def piecewise(m):
    m.count, m.fee = pyo.Var(bounds=(0, 3)), pyo.Var()
    m.counted = pyo.Constraint(expr=m.count == m.spent)
    fees = [0, 14, 15, 40]
    m.extra = pyo.Piecewise(m.fee, m.count, pw_pts=[0, 1, 2, 3], f_rule=fees, pw_constr_type="EQ")
    m.objective.expr += m.fee
    return lambda deleted: fees[len(deleted)]


def product_row(m):
    m.extra = pyo.Constraint(expr=m.x[3] * m.x[7] + m.x[5] * m.x[6] <= 0)
    return forbidding(lambda s: {3, 7} <= s or {5, 6} <= s)


def convex_row(m):
    m.fee = pyo.Var(bounds=(0, 100))
    m.extra = pyo.Constraint(expr=2.5 * m.spent**2 <= m.fee)
    m.objective.expr += m.fee
    return lambda deleted: 2.5 * len(deleted) ** 2


def quadratic_objective(m):
    m.objective.deactivate()
    m.extra = pyo.Objective(expr=m.connectivity + 9 * (m.x[5] + m.x[6]) ** 2 + 1.5 * m.spent**2)
    return lambda s: 9 * len({5, 6} & set(s)) ** 2 + 1.5 * len(s) ** 2


def logical(m):
    m.chosen = pyo.BooleanVar([5, 7])
    for v in m.chosen:
        m.chosen[v].associate_binary_var(m.x[v])
    m.extra = pyo.LogicalConstraint(expr=~(m.chosen[5] | m.chosen[7]))
    return forbidding(lambda s: s & {5, 7})


def disjunction(m):
    m.extra = Disjunction(expr=[m.x[8] >= 1, m.x[9] >= 1])
    return forbidding(lambda s: not s & {8, 9})


def complementarity(m):
    m.extra = Complementarity(expr=complements(m.x[5] >= 0, m.x[6] >= 0))
    return forbidding(lambda s: {5, 6} <= s)


def derivative(m):
    m.time = ContinuousSet(bounds=(0, 1))
    m.debt = pyo.Var(m.time, bounds=(0, 99))
    m.extra = DerivativeVar(m.debt)
    m.grows = pyo.Constraint(m.time, rule=lambda m, t: m.extra[t] == 9 * m.spent)
    m.objective.expr += m.debt[1]
    return lambda deleted: 9 * len(deleted)


def arc(m):
    m.inlet, m.outlet = Port(initialize={"x": m.x[5]}), Port(initialize={"x": m.x[9]})
    m.extra = Arc(ports=(m.inlet, m.outlet))
    return forbidding(lambda s: len(s & {5, 9}) == 1)


def best(added):
    least = min(value + added(deleted) for deleted, value in VALUES.items())
    assert least > min(VALUES.values())
    return pytest.approx(least, abs=1e-4)


BEYOND_LINEAR = [sos1, sos2, piecewise, product_row, convex_row, quadratic_objective]


@on_able
@pytest.mark.parametrize("edit", BEYOND_LINEAR)
def test_ordered_sets_and_quadratics_go_to_a_solver_that_takes_them(edit, solver):
    model = kite()
    expected = best(edit(model))
    result = dcndp.solve(model, solver=solver)
    assert (result.status, result.model_objective) == ("optimal", expected)
    assert pyo.value(next(model.component_data_objects(pyo.Objective, active=True))) == expected


@pytest.mark.parametrize(
    "name", ["gurobi_persistent", "gurobi_persistent_v2", "cplex_persistent", "scip_persistent"]
)
@pytest.mark.parametrize("edit", [sos2, product_row, quadratic_objective])
def test_they_count_when_added_after_attach(edit, name):
    if needs(name.split("_")[0]).args[0]:
        pytest.skip(f"{name} is not installed")
    model, interface = kite(), pyo.SolverFactory(name)
    dcndp.attach(model, interface)
    expected = best(edit(model))
    for _ in range(2):
        assert interface.solve(model).problem.upper_bound == expected


@needs("highs")
@pytest.mark.parametrize("edit", BEYOND_LINEAR)
def test_whatever_cannot_take_them_names_them(edit):
    model = kite()
    edit(model)
    with pytest.raises(dcndp.InputError, match=r"highs cannot be given .*`extra"):
        dcndp.solve(model, solver="highs")
    with pytest.raises(dcndp.InputError, match="extra|objective"):
        dcndp.solve(model, "tree")


@on_able
def test_a_concave_maximum(solver):
    model = kite("benders")
    model.objective.deactivate()
    model.gain = pyo.Objective(expr=-model.connectivity - 2 * model.spent**2, sense=pyo.maximize)
    result = dcndp.solve(model, solver=solver)
    assert (result.status, -result.model_objective) == ("optimal", best(lambda s: 2 * len(s) ** 2))


def test_a_quadratic_that_rewards_connectivity_is_not_met_falsely():
    model = kite()
    model.extra = pyo.Constraint(expr=model.y[0, 7] * model.y[0, 1] >= 1)
    with pytest.raises(dcndp.InputError, match="`extra` rewards"):
        dcndp.solve(model)


def test_other_functions_and_the_lp_of_a_quadratic_are_refused():
    model = kite()
    product_row(model)
    with pytest.raises(dcndp.InputError, match="`extra` has no LP"):
        dcndp.bound(model)
    model.extra.set_value(pyo.exp(model.x[0]) <= 2)
    with pytest.raises(dcndp.InputError, match="`extra` is not linear or quadratic"):
        dcndp.solve(model)


@pytest.mark.parametrize("edit", [logical, disjunction, complementarity, derivative, arc])
def test_a_refusal_names_the_transformation_after_which_the_component_counts(edit):
    model, refusals = kite(), 0
    expected = best(edit(model))
    while True:
        try:
            result = dcndp.solve(model)
            break
        except dcndp.InputError as error:
            assert "`extra" in str(error) and (refusals := refusals + 1) < 3
            pyo.TransformationFactory(re.search(r'Factory\("(.*)"\)', str(error))[1]).apply_to(model)
    assert refusals and (result.status, result.model_objective) == ("optimal", expected)


def test_a_deactivated_block_counts_for_nothing():
    model = kite()
    model.part = pyo.Block()
    model.part.keep = pyo.Constraint(expr=model.x[7] + model.x[3] + model.x[5] == 0)
    model.part.either = Disjunction(expr=[model.x[0] >= 1, model.x[9] >= 1])
    model.part.deactivate()
    model.none_yet = pyo.LogicalConstraintList()
    assert dcndp.solve(model).objective == dcndp.solve(model, "tree").objective == min(VALUES.values())


@on_able
def test_priorities_steer_the_branching(solver):
    graph, nodes = nx.connected_watts_strogatz_graph(14, 4, 0.3, seed=2), set()
    for sign in (0, 1, -1):
        model = dcndp.build(dcndp.Problem(graph, 3), "pbm")
        model.priority = pyo.Suffix(direction=pyo.Suffix.EXPORT, datatype=pyo.Suffix.INT)
        model.priority.update((x, 20 + sign * v) for v, x in model.x.items() if sign)
        result = dcndp.solve(model, solver=solver, presolve=False, solver_cuts=False)
        nodes.add((result.objective, result.statistics["nodes"], result.statistics["fractional_cuts"]))
    assert len({value for value, *_ in nodes}) == 1 < len(nodes)


@pytest.mark.parametrize(
    ("name", "value", "keywords", "message"),
    [
        ("priority", 1, {"method": "tree"}, "`priority` would be ignored"),
        pytest.param("priority", 1, {"solver": "highs"}, "the Suffix `priority`", marks=needs("highs")),
        ("priority", 0.5, {}, "whole numbers"),
        ("direction", 1, {"solver": "scip"}, "Use the solver cplex"),
        ("sosno", 1, {}, "`sosno` would be ignored"),
    ],
)
def test_a_suffix_that_would_be_ignored_is_refused(name, value, keywords, message):
    model = kite()
    model.add_component(name, pyo.Suffix(direction=pyo.Suffix.EXPORT))
    model.component(name)[model.x] = value
    with pytest.raises(dcndp.InputError, match=message):
        dcndp.solve(model, **keywords)


@pytest.mark.parametrize(
    ("method", "objective", "solver"),
    [("pbm", "pairs", "auto"), ("benders", "wiener", "scip"), ("ecm", "harary", "auto")],
)
def test_the_duals_of_a_bound_prove_it(method, objective, solver):
    model = dcndp.build(dcndp.Problem(KITE, 1, objective=objective), method)
    model.pair = pyo.Constraint(expr=pyo.inequality(0.3, model.x[0] + model.x[9], 0.9))
    model.same = pyo.Constraint(expr=model.x[1] == model.x[7] - 0.1)
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    sign = 1 if model.objective.is_minimizing() else -1
    for _ in range(2):
        bound = dcndp.bound(model, solver=solver)
    assert len(model.generated_rows) == bound.cuts and model.dual[model.budget] * sign < 0
    # The Lagrangian has no term left in any variable, and its constant is the bound.
    priced = [(row.body, row.lb, row.ub, price) for row, price in model.dual.items()]
    priced += [(variable, *variable.bounds, price) for variable, price in model.rc.items()]
    rest = sum(p * (body - (lb if sign * p > 0 else ub)) for body, lb, ub, p in priced if abs(p) > 1e-9)
    lagrangian = generate_standard_repn(model.objective.expr - rest)
    assert lagrangian.constant == pytest.approx(bound.bound)
    assert max(map(abs, lagrangian.linear_coefs), default=0) < 1e-6


def test_the_generated_rows_do_not_outlast_an_edit():
    model = kite()
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    dcndp.bound(model, separators=[lambda model, point: model.x[7] + model.x[3] + model.x[5] <= 0])
    result = dcndp.solve(model.clone(), "pbm")
    assert result.objective == min(VALUES.values()) and "`dual` is empty" in str(result.notes)
    assert dcndp.solve(model, "tree").objective == result.objective

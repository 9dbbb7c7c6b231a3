"""Random edits of a built model, and what plain Pyomo makes of the result. Nothing here imports the package.

An edit takes the model, a random generator, and the keywords of the problem, which it keeps up to date.
"""

import math
from itertools import count

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.repn import generate_standard_repn
from support import oracle

_FACTORS = [0, 0.5, 0.5, 2, 3, -1]


def _rows(model):
    return list(model.component_data_objects(pyo.Constraint, active=True))


def _families(model):
    return [rows for rows in model.component_objects(pyo.Constraint, active=True) if len(rows)]


def _some(rng, things, most=3):
    things = list(things)
    return rng.sample(things, min(len(things), rng.randint(1, most)))


def _add(model, component):
    names = (f"added{number}" for number in count())
    model.add_component(next(name for name in names if model.component(name) is None), component)
    return component


def _add_row(model, body, sense, side):
    if not pyo.is_constant(body):
        limits = {"<=": (None, body, side), ">=": (side, body, None), "==": (side, body, side)}
        _add(model, pyo.Constraint(expr=limits.get(sense, (side - 1, body, side))))


def _goal(model):
    return next(model.component_data_objects(pyo.Objective, active=True))


def _changed(row, rng):
    """The row with one coefficient, its side or its direction changed."""
    terms = generate_standard_repn(row.body)
    factors, lower, upper = list(terms.linear_coefs), row.lb, row.ub
    if not factors:
        return row.expr
    how = rng.choice(["coefficient", "coefficient", "side", "turned", "equation"])
    if how == "coefficient":
        factors[rng.randrange(len(factors))] *= rng.choice(_FACTORS)
    elif how == "side":
        shift = rng.choice([-1, -0.25, 0.25, 1])
        lower, upper = (None if side is None else side + shift for side in (lower, upper))
    elif how == "turned":
        lower, upper = upper, lower
    else:
        lower = upper = upper if lower is None else lower
    body = terms.constant + sum(f * v for f, v in zip(factors, terms.linear_vars, strict=True))
    return row.expr if pyo.is_constant(body) else (lower, body, upper)


def drop_rows(model, rng, options):
    for row in _some(rng, _rows(model), 6):
        if rng.random() < 0.5 and row.parent_component().is_indexed():
            del row.parent_component()[row.index()]
        else:
            row.deactivate()


def drop_family(model, rng, options):
    for rows in _some(rng, _families(model), 1):
        rng.choice([rows.deactivate, lambda rows=rows: model.del_component(rows)])()


def change_rows(model, rng, options):
    for row in _some(rng, _rows(model), 4):
        row.set_value(_changed(row, rng))


def replace_family(model, rng, options):
    """Under its old name, so that nothing but the rows themselves shows the edit."""
    for rows in _some(rng, _families(model), 1):
        stated = [_changed(row, rng) if rng.random() < 0.3 else row.expr for row in rows.values()]
        name = rows.local_name
        model.del_component(rows)
        model.add_component(name, pyo.Constraint(range(len(stated)), rule=lambda _, n, new=stated: new[n]))


def reweigh_element(model, rng, options):
    """One x counts for more or less in every row of the formulation."""
    for x in _some(rng, model.x.values(), 1):
        factor = rng.choice([0, 0.5, 2])
        for row in _rows(model):
            terms = generate_standard_repn(row.body)
            for coefficient, variable in zip(terms.linear_coefs, terms.linear_vars, strict=True):
                if variable is x and row.local_name != "budget":
                    row.set_value((row.lb, row.body + (factor - 1) * coefficient * x, row.ub))


def add_row_on_x(model, rng, options):
    body = sum(rng.choice([1, 1, 1, 2, -1]) * x for x in _some(rng, model.x.values()))
    _add_row(model, body, rng.choice(["<=", "<=", ">=", "==", "range"]), rng.choice([0, 1, 1, 1]))


def add_row_on_y(model, rng, options):
    ys = _some(rng, model.y.values())
    body = sum(ys) + sum(rng.choice([0, 0, 1, -1]) * x for x in _some(rng, model.x.values(), 2))
    side = rng.choice([0, 0.4, 0.5, 1]) * sum(y.ub or 1 for y in ys)
    _add_row(model, body, rng.choice(["<=", "<=", ">=", ">=", "=="]), side)


def add_valid_cut(model, rng, options):
    """Whatever its component is called, a row is a row."""
    if model.component("valid_cuts") is None:
        model.valid_cuts = pyo.ConstraintList()
    for x, y in zip(_some(rng, model.x.values()), _some(rng, model.y.values()), strict=False):
        model.valid_cuts.add(y + x <= (y.ub or 1))


def limit_connectivity(model, rng, options):
    intact = sum(y.ub or 1 for y in model.y.values())
    _add_row(model, model.connectivity, rng.choice(["<=", ">="]), rng.choice([0.25, 0.5, 1]) * intact)


def bound_x(model, rng, options):
    for x in _some(rng, (x for x in model.x.values() if not x.fixed), 2):
        how = rng.choice(["fix", "fix", "keep", "delete", "free", "integer"])
        if how == "fix":
            x.fix(rng.choice([x.lb, x.ub]))
        elif how == "integer":
            x.bounds, x.domain = x.bounds, pyo.Integers
        else:
            x.bounds = {"keep": (0, 0), "delete": (1, 1), "free": (0, 1)}[how]


def bound_y(model, rng, options):
    for y in _some(rng, (y for y in model.y.values() if not y.fixed and y.is_continuous() and y.lb == 0)):
        level = rng.choice([0, 0.5, 1]) * (1 if y.ub is None else y.ub)
        how = rng.choice(["fix", "lower", "upper", "negative", "wider", "open"])
        if how == "fix":
            y.fix(level)
        elif how in ("lower", "negative"):
            y.setlb(level if how == "lower" else -1)
        else:
            y.setub({"upper": level, "wider": 2 * level + 1, "open": None}[how])


def change_domain(model, rng, options):
    domain = rng.choice([pyo.Binary, pyo.Integers])
    for y in _some(rng, model.y.values(), 30):
        if not y.fixed:
            y.domain = domain


def add_variable(model, rng, options):
    """More budget at a price, a charge for using some x, or the largest of some y."""
    how, goal = rng.choice(["budget", "charge", "largest"]), _goal(model)
    extra = _add(model, pyo.Var(within=rng.choice([pyo.Reals, pyo.Integers]), bounds=(0, 2000)))
    budget = model.component("budget")
    if how == "budget" and budget is not None and not budget.is_indexed():
        budget.set_value((budget.lb, budget.body - extra, budget.ub))
    for variable in _some(rng, (model.y if how == "largest" else model.x).values()) * (how != "budget"):
        _add_row(model, extra - variable, ">=", 0)
    goal.set_value(goal.expr + int(goal.sense) * rng.choice([0.3, 1, 4]) * extra)


def change_objective(model, rng, options):
    goal, how = _goal(model), rng.choice(["on x", "on y", "scaled", "shifted", "replaced", "spent"])
    if how in ("on x", "on y"):
        variables = _some(rng, model.component(how[-1]).values())
        goal.set_value(goal.expr + sum(rng.choice([-2, -0.3, 0.3, 1, 5]) * v for v in variables))
    elif how in ("scaled", "shifted"):
        goal.set_value(rng.choice([0.01, 0.5, 3]) * goal.expr if how == "scaled" else goal.expr - 2.5)
    else:
        goal.deactivate()
        share = rng.choice([0, 0.4, 2]) if how == "replaced" else 1
        _add(model, pyo.Objective(expr=int(how == "replaced") * model.connectivity + share * model.spent))


def price_x(model, rng, options):
    """With numbers far from the model's own, which try a solver's tolerances."""
    goal, size = _goal(model), rng.choice([1e-3, 1, 1e4])
    goal.set_value(goal.expr + size * sum(rng.choice([-1, 1, 2]) * x for x in _some(rng, model.x.values())))


def turn_objective(model, rng, options):
    goal = _goal(model)
    goal.sense = -goal.sense
    if rng.random() < 0.4:
        goal.set_value(-goal.expr)


def change_connectivity(model, rng, options):
    change = sum(rng.choice([-1.5, -0.25, 1, 3]) * y for y in _some(rng, model.y.values()))
    model.connectivity.set_value(rng.choice([1, 1, 0.5, 0]) * model.connectivity.expr + change)


def change_budget(model, rng, options):
    if "budget" in options:
        model.B = options["budget"] = rng.choice([0, 1, 1.5, 2, 3])


def change_costs(model, rng, options):
    costs = {element: float(oracle.cost(options, [element])) for element in model.problem.elements}
    for element in _some(rng, costs):
        model.cost[element] = costs[element] = rng.choice([0, 0.5, 2, 3])
    options["costs"] = costs


def change_weights(model, rng, options):
    if options["objective"] == "path":
        return
    graph, ends = model.problem.graph, tuple if options.get("directed") else frozenset
    pairs = [(u, v) for u in graph for v in graph if u != v and _flat(u) + _flat(v) in model.PAIRS]
    for u, v in _some(rng, pairs):
        model.weight[u, v] = weight = rng.choice([0, 0.5, 3, 10])
        others = [trip for trip in oracle.pair_weights(graph, options) if ends(trip[:2]) != ends((u, v))]
        options["demand"] = [*others, (u, v, weight)]
        options.pop("infected", None)  # ECM has a weight even for a pair that spreads nothing.


def _flat(label):
    return label if isinstance(label, tuple) else (label,)


OF_ROWS = [drop_rows, drop_family, change_rows, replace_family, reweigh_element]
# These leave the formulation's rows alone, so they mean the same on a lazy model and on a complete one.
BESIDE_ROWS = [
    *(add_row_on_x, add_row_on_y, add_valid_cut, limit_connectivity, bound_x, bound_y, change_domain),
    *(add_variable, change_objective, price_x, turn_objective, change_connectivity),
    *(change_budget, change_costs, change_weights),
]
# And these need no pair variables.
BESIDE_PAIRS = [add_row_on_x, bound_x, price_x, turn_objective, change_budget, change_costs]


def plain_optimum(model, relaxed=False):
    """By Pyomo's own interface to HiGHS: None if infeasible, and infinite if unbounded."""
    model = model.clone()
    if relaxed:
        pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    goal, anchor = _goal(model), _add(model, pyo.Var(bounds=(0, 0)))  # HiGHS solves no empty model.
    goal.set_value(goal.expr + anchor)
    results = SolverFactory("highs").solve(
        model,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        rel_gap=0,
        abs_gap=0,
        solver_options={"presolve": "off", "mip_feasibility_tolerance": 1e-8},
    )
    ending = results.termination_condition.name
    if ending == "convergenceCriteriaSatisfied":
        return results.incumbent_objective
    if ending == "provenInfeasible":
        return None
    assert ending in ("unbounded", "infeasibleOrUnbounded")
    goal.set_value(anchor)
    return None if plain_optimum(model) is None else -int(goal.sense) * math.inf


def assert_met(model):
    """The values in the model meet every active row, and the bounds and domain of each variable in one."""
    for row in [*_rows(model), _goal(model)]:
        is_row = row.ctype is pyo.Constraint
        if row.local_name == "lazy_rows_pending":
            continue
        for variable in generate_standard_repn(row.body if is_row else row.expr).linear_vars:
            lower, upper = variable.bounds
            assert lower is None or variable.value >= lower - 1e-6, variable.name
            assert upper is None or variable.value <= upper + 1e-6, variable.name
            assert variable.is_continuous() or abs(variable.value - round(variable.value)) < 1e-6
        if is_row:
            assert row.slack() >= -1e-5 * max(1, abs(row.lb or 0), abs(row.ub or 0)), row.name

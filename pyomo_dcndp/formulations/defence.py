"""The master problem of fortification: protect an element of every listed attack, within a budget."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import identify_variables

from ..errors import InputError
from ..graph.labelled import Values
from ..problem import Problem
from ..problem.defence import defender_of
from .base import declare_elements
from .blocks import AsBuilt, Model
from .ignored_edits import check_unchanged, record
from .pickling import make_picklable


def defence_model(problem: Problem, defence: float | str, *, defence_costs: Values | None = None) -> Model:
    """The master problem of `fortify`, as a concrete Pyomo model to add rows to.

    It has the binary `y` and the mutable `cost` over `ELEMENTS`, their sum `spent`, the mutable `Q`, the row
    `budget`, and `problem`. Give it to `fortify`. Or run your own loop, adding to the empty list `attacks`:
    `objective` then asks for the cheapest defence.
    """
    if isinstance(problem, Problem) and problem.parts.scenarios:
        raise InputError(
            "`defence_model` is against an attacker, and cannot take scenarios. For reinforcement with "
            "rows of your own, copy models/reinforcement.py."
        )
    model = master_problem(defender_of(problem, defence, defence_costs))
    model.problem = problem
    model.as_declared = AsBuilt(model.name, members={"ELEMENTS": tuple(model.ELEMENTS)})
    record(model, model.as_declared)
    return model


def master_problem(defender: Problem) -> Model:
    model = pyo.ConcreteModel(name="defence")
    model.problem = defender
    declare_elements(model, "y", "1 if the element is protected")
    model.Q = pyo.Param(initialize=defender.budget, within=pyo.NonNegativeReals, mutable=True)
    model.budget = pyo.Constraint(expr=model.spent <= model.Q)
    model.attacks = pyo.ConstraintList(doc="for each attack, the sum of its y is at least 1")
    model.objective = pyo.Objective(expr=model.spent)
    make_picklable(model)
    return model


def _check_edits(model: Model) -> None:
    check_unchanged(model, getattr(model, "as_declared", AsBuilt(model.name)))
    for kind in ("separators", "heuristics"):
        if model.component(kind) is None and getattr(model, kind, None):
            raise InputError(f"`fortify` would ignore `{model.name}.{kind}`. Write out the rows instead.")
    for row in model.component_data_objects(pyo.Constraint, active=True):
        variables = identify_variables(getattr(row, "expr", 0))  # A MatrixConstraint is refused later.
        if any(variable.model() is not model.model() for variable in variables):
            raise InputError(f"`{row.name}` uses a variable of another model. Write it with this one's own.")


def stated_defender(model: Any, defence: float | str | None, costs: Values | None) -> Problem:
    """The defender that a master problem states now, at another budget if one is given."""
    if any(model.component(name) is None for name in ("y", "Q", "cost", "spent")):
        raise InputError("`fortify` takes a Problem, or a model from dcndp.defence_model.")
    _check_edits(model)
    if costs is not None:
        raise InputError("The model holds its defence costs. Give them to defence_model, or set model.cost.")
    stated = np.array([pyo.value(cost) for cost in model.cost.values()], float)
    costs = dict(zip(model.problem.elements, stated.tolist(), strict=True))
    return defender_of(model.problem, model.Q.value if defence is None else defence, costs)

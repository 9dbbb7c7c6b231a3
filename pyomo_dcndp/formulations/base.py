"""What every formulation shares: the data, the deletion variables, the budget and the objective."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..objectives import decay_values
from ..problem import plain
from .abstract import DcndpAbstractModel, declare_data
from .indexing import DeletionVar, Model, set_of


def base_model(name: str = "dcndp") -> Model:
    """An abstract model with the data and `x`, to which a formulation adds its own variables and rows.

    Besides the sets and parameters of the `.dat` format, an instance has `problem` (the `Problem` that
    they state), `ELEMENTS` (the nodes or edges), `cost` and the binary `x` over them, and `spent`.
    Finish the formulation with `add_goal`.
    """
    model = DcndpAbstractModel(name=name)
    model.problem = None
    model.lazy_family = None
    declare_data(model)

    model.ELEMENTS = set_of(lambda m: m.problem.elements, doc="the nodes or the edges")
    model.cost = pyo.Param(
        model.ELEMENTS,
        initialize=lambda m: dict(zip(m.ELEMENTS, map(plain, m.problem.compact.costs.tolist()), strict=True)),
    )
    model.x = DeletionVar(model.ELEMENTS, within=pyo.Binary, doc="1 if the element is deleted")
    model.protect = pyo.BuildAction(rule=_protect)
    model.spent = pyo.Expression(rule=lambda m: sum(m.cost[e] * m.x[e] for e in m.ELEMENTS))
    return model


def add_goal(model: Model, connectivity: Callable[[Model], Any]) -> None:
    """Add `objective`, and `budget` or `target`, given a rule for the sum of w g(d) over the pairs.

    With a budget the model minimises that sum, or maximises the distances of `wiener` and `path`.
    In the minimum-cost form it minimises the cost, and `target` limits the sum (6.1 to 6.7).
    """
    model.connectivity = pyo.Expression(rule=connectivity)
    model.state_goal = pyo.BuildAction(rule=_state_goal)


def worth(model: Model, distance: float) -> float:
    """g(distance): what a pair this far apart adds to the objective, before its weight."""
    return plain(decay_values(model.problem.compact.decay, np.array([distance], np.float64))[0])


def _protect(m: Model) -> None:
    for variable, deletable in zip(m.x.values(), m.problem.compact.deletable, strict=True):
        if not deletable:
            variable.setub(0)


def _state_goal(m: Model) -> None:
    compact = m.problem.compact
    m.stated_connectivity = (m.connectivity.expr,)  # So that `solve` can tell if it has been edited.
    if compact.max_total is not None:
        m.target = pyo.Constraint(expr=m.connectivity <= compact.max_total, doc="6.5")
        m.objective = pyo.Objective(expr=m.spent, doc="6.1")
        return
    m.budget = pyo.Constraint(expr=m.spent <= m.B, doc="3.16")
    if compact.penalty is None:
        m.objective = pyo.Objective(expr=m.connectivity)
    else:
        m.objective = pyo.Objective(expr=plain(compact.ceiling) - m.connectivity, sense=pyo.maximize)

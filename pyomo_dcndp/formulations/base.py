"""What every formulation shares: the data, the deletion variables, the budget and the objective."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..problem import plain
from ..problem.compact import ROUNDING
from ..problem.objectives import decay_values
from ..problem.views import by_element
from .abstract import DcndpAbstractModel, declare_data
from .blocks import AsBuilt, Model
from .ignored_edits import mark_derived
from .indexing import DeletionVar, ElementParam, PairWeight, set_of
from .lazy import Separators


def base_model(name: str = "dcndp") -> Model:
    """An abstract model with the data and `x`, to which a formulation adds its own variables and rows.

    Besides the sets and parameters of the `.dat` format, an instance has `problem` (the `Problem` that
    they state), `ELEMENTS` (the nodes or edges), `cost` and the binary `x` over them, and `spent`.
    Finish the formulation with `add_goal`.
    """
    model = DcndpAbstractModel(name=name)
    model.problem = None
    model.lazy_family = None
    model.as_built = AsBuilt(name)
    declare_data(model)
    declare_elements(model, "x", "1 if the element is deleted")
    mark_derived(model, "ELEMENTS", "cost")
    model.protect = pyo.BuildAction(rule=_protect)
    model.separators = Separators()
    return model


def declare_elements(model: Model, variable: str, meaning: str) -> None:
    """Declare the problem's `ELEMENTS`, a `cost` and a binary variable for each, and their sum `spent`."""

    def costs(m: Model) -> dict[Any, float]:
        given = by_element(m.problem, m.problem.compact.costs).values()
        return dict(zip(m.ELEMENTS, map(plain, given), strict=True))

    model.ELEMENTS = set_of(lambda m: m.problem.elements, doc="the nodes, edges or groups")
    model.cost = ElementParam(model.ELEMENTS, initialize=costs, within=pyo.NonNegativeReals, mutable=True)
    model.add_component(variable, DeletionVar(model.ELEMENTS, within=pyo.Binary, doc=meaning))
    model.spent = pyo.Expression(rule=lambda m: sum(m.cost[e] * m.component(variable)[e] for e in m.ELEMENTS))


def add_goal(model: Model, connectivity: Callable[[Model], Any]) -> None:
    """Add `objective`, and `budget` or `target`, given a rule for the sum of w g(d) over the pairs.

    With a budget the model minimises that sum, or maximises the distances of `wiener` and `path`.
    In the minimum-cost form it minimises the cost, and `target` limits the sum (6.1 to 6.7).
    If you declare a component of one of these names yourself, it takes the place of ours.
    """
    model.connectivity = pyo.Expression(rule=connectivity)
    model.state_goal = pyo.BuildAction(rule=_state_goal)


def worth(model: Model, distance: float) -> float:
    """g(distance): what a pair this far apart adds to the objective, before its weight."""
    return plain(decay_values(model.problem.compact.decay, np.array([distance], np.float64))[0])


def _protect(m: Model) -> None:
    m.as_built.members["ELEMENTS"] = tuple(m.ELEMENTS)
    for variable, deletable in zip(
        m.x.values(), by_element(m.problem, m.problem.compact.deletable).values(), strict=True
    ):
        if not deletable:
            variable.setub(0)


def _state_goal(m: Model) -> None:
    ceiling, most = goal_constants(m)
    if most is not None:
        goal = {
            "target": pyo.Constraint(expr=m.connectivity <= most, doc="6.5"),
            "objective": pyo.Objective(expr=m.spent, doc="6.1"),
        }
    else:
        stretched = m.problem.penalty is not None
        goal = {
            "budget": pyo.Constraint(expr=m.spent <= m.B, doc="3.16"),
            "objective": pyo.Objective(
                expr=ceiling - m.connectivity if stretched else m.connectivity,
                sense=pyo.maximize if stretched else pyo.minimize,
            ),
        }
    for name, component in goal.items():
        if m.component(name) is None:
            m.add_component(name, component)


def pair_weights(m: Model) -> list[Any] | None:
    """The mutable weights in the order of `pair_table`, if the model has them as `add_pairs` made them."""
    weight = m.component("weight")
    is_ours = isinstance(weight, PairWeight) and len(m.PAIRS) == len(m.pair_table.weight)
    return list(weight.values()) if is_ours else None


def goal_constants(m: Model) -> tuple[Any, Any]:
    """The value with no pair connected, and the target's limit on `connectivity`. Both follow `weight`."""
    problem, compact, ceiling = m.problem, m.problem.compact, 0
    weights = None if problem.penalty is None and problem.budget is not None else pair_weights(m)
    if weights is None:
        return plain(compact.ceiling), compact.max_total
    if problem.penalty is not None:
        out_of_reach = max(compact.pair_weight - math.fsum(m.pair_table.weight), 0)
        ceiling = problem.penalty * (plain(out_of_reach) + sum(weights))
    if problem.reduce_to is not None:
        best = decay_values(compact.decay, m.pair_table.distance).tolist()
        intact = sum(g * weight for g, weight in zip(best, weights, strict=True))
        return ceiling, problem.reduce_to * (1 + ROUNDING) * intact
    return ceiling, None if problem.raise_to is None else (1 + ROUNDING) * ceiling - problem.raise_to

"""What every formulation shares: the data, the deletion variables, the budget and the objective."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..problem import plain
from ..problem.compact import ROUNDING
from ..problem.demand import total_weight
from ..problem.objectives import decay_values
from ..problem.views import by_element
from .abstract import DcndpAbstractModel, declare_data
from .blocks import AsBuilt, is_ours, ours
from .indexing import DeletionVar, ElementParam, Model, set_of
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

    model.ELEMENTS = set_of(lambda m: m.problem.elements, doc="the nodes or the edges")
    model.cost = ElementParam(
        model.ELEMENTS,
        initialize=lambda m: dict(
            zip(m.ELEMENTS, map(plain, by_element(m.problem, m.problem.compact.costs).values()), strict=True)
        ),
        within=pyo.NonNegativeReals,
        mutable=True,
    )
    model.x = DeletionVar(model.ELEMENTS, within=pyo.Binary, doc="1 if the element is deleted")
    model.protect = pyo.BuildAction(rule=_protect)
    model.spent = pyo.Expression(
        rule=lambda m: sum(c * x for c, x in zip(m.cost.values(), m.x.values(), strict=True))
    )
    model.separators = Separators()
    return model


def add_goal(model: Model, connectivity: Callable[[Model], Any]) -> None:
    """Add `objective`, and `budget` or `target`, given a rule for the sum of w g(d) over the pairs.

    With a budget the model minimises that sum, or maximises the distances of `wiener` and `path`.
    In the minimum-cost form it minimises the cost, and `target` limits the sum (6.1 to 6.7).
    """
    model.connectivity = pyo.Expression(rule=connectivity)
    model.state_goal = pyo.BuildAction(rule=_state_goal)


def add_exact_goal(model: Model, connectivity: Callable[[Model], Any]) -> None:
    """`add_goal` for a built-in formulation, whose least `connectivity` is known to be the graph's."""
    add_goal(model, connectivity)
    ours(model.connectivity)


def worth(model: Model, distance: float) -> float:
    """g(distance): what a pair this far apart adds to the objective, before its weight."""
    return plain(decay_values(model.problem.compact.decay, np.array([distance], np.float64))[0])


def _protect(m: Model) -> None:
    for variable, deletable in zip(
        m.x.values(), by_element(m.problem, m.problem.compact.deletable).values(), strict=True
    ):
        if not deletable:
            variable.setub(0)


def _state_goal(m: Model) -> None:
    problem, compact = m.problem, m.problem.compact
    exact = is_ours(m.connectivity)
    ceiling, most = plain(compact.ceiling), compact.max_total
    if exact and m.component("weight") is not None:
        ceiling, most = _following_the_weights(m)
    parts, goal, sense = m.as_built.parts, m.connectivity, pyo.minimize
    if most is not None:
        parts["target"], goal = m.connectivity <= most, m.spent
        m.target = pyo.Constraint(expr=parts["target"], doc="6.5")
    else:
        m.budget = pyo.Constraint(expr=m.spent <= m.B, doc="3.16")
        if problem.penalty is not None:
            goal, sense = ceiling - m.connectivity, pyo.maximize
    m.objective = pyo.Objective(expr=goal, sense=sense, doc=None if most is None else "6.1")
    parts["spent"] = m.spent.expr
    if exact:
        parts |= {name: m.component(name) for name in ("x", "cost", "weight", m.lazy_family.variable)}
        parts |= {"connectivity": m.connectivity.expr, "objective": goal}


def _following_the_weights(m: Model) -> tuple[Any, Any]:
    """The value with no pair connected, and the limit on `connectivity`, in terms of the mutable weights."""
    problem, ceiling = m.problem, 0
    if problem.penalty is not None:
        listed = math.fsum(weight.value for weight in m.weight.values())
        out_of_reach = max(total_weight(problem.compact.weights) - listed, 0)
        ceiling = problem.penalty * (plain(out_of_reach) + sum(m.weight.values()))
    if problem.reduce_to is not None:
        intact = sum(m.best[pair] * weight for pair, weight in m.weight.items())
        return ceiling, problem.reduce_to * (1 + ROUNDING) * intact
    return ceiling, None if problem.raise_to is None else (1 + ROUNDING) * ceiling - problem.raise_to

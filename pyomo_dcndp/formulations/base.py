"""What every formulation shares: the data, the deletion variables, the budget and the objective."""

import logging
import os
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from .. import model_data
from ..errors import DcndpError
from ..objectives import decay_values
from ..problem import Problem, plain
from .indexing import DeletionVar, Model, NodeTable, PairTable, flat_keys, set_of
from .scope import require_goal


class DcndpAbstractModel(pyo.AbstractModel):
    """An abstract model that refuses a misspelt set, which Pyomo would ignore."""

    def create_instance(
        self, filename: Any = None, data: Any = None, *arguments: Any, **options: Any
    ) -> Model:
        data = filename if data is None else data
        if isinstance(data, str | os.PathLike):
            data = pyo.DataPortal(model=self, filename=os.fspath(data))
        if isinstance(data, pyo.DataPortal):
            for name in data.keys():
                if self.component(name) is None:
                    model_data.check_name(name)
        log = logging.getLogger("pyomo.core")
        log.addFilter(_not_our_refusal)
        try:
            return super().create_instance(None, data, *arguments, **options)
        finally:
            log.removeFilter(_not_our_refusal)


def _not_our_refusal(record: logging.LogRecord) -> bool:
    """Pyomo prints each error on standard output as it passes; ours reach the user once, as exceptions."""
    return not isinstance(sys.exception(), DcndpError)


def base_model(name: str = "dcndp") -> Model:
    """An abstract model with the data and `x`, to which a formulation adds its own variables and rows.

    Besides the sets and parameters of the `.dat` format, an instance has `problem` (the `Problem` that
    they state), `ELEMENTS` (the nodes or edges), `cost` and the binary `x` over them, and `spent`.
    Finish the formulation with `add_goal`.
    """
    model = DcndpAbstractModel(name=name)
    model.problem = None
    model.lazy_family = None
    for scalar in ("format_version", *model_data.SCALARS):
        model.add_component(scalar, pyo.Param(within=pyo.Any, default=None, mutable=scalar == "B"))
    for members in model_data.SETS:
        model.add_component(members, pyo.Set(dimen=None))
    for table, labels in model_data.TABLES.items():
        model.add_component(table, (NodeTable if labels == 1 else PairTable)(pyo.Any, within=pyo.Any))
    model.read_problem = pyo.BuildAction(rule=_read_problem)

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


def _read_problem(m: Model) -> None:
    if m.problem is None:
        data = {name: m.component(name).value for name in ("format_version", *model_data.SCALARS)}
        data |= {name: list(m.component(name)) or None for name in model_data.SETS}
        data |= {name: dict(m.component(name).sparse_items()) for name in model_data.TABLES}
        graph, options = model_data.from_data(
            {name: given for name, given in data.items() if given is not None}
        )
        m.problem = Problem(graph, **options)
    flat_keys(m.problem.nodes)
    require_goal(m.problem)
    m.B = m.problem.budget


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

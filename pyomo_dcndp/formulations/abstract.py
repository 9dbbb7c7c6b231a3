"""The data of an abstract model: its sets and parameters, and the `Problem` that they state."""

import logging
import os
import sys
from typing import Any

import pyomo.environ as pyo

from .. import model_data
from ..errors import DcndpError
from ..problem import Problem
from .indexing import Model, NodeTable, PairTable, flat_keys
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


def declare_data(model: Model) -> None:
    """Declare the sets and parameters of the `.dat` format. An instance gets `problem` from them."""
    for scalar in ("format_version", *model_data.SCALARS):
        model.add_component(scalar, pyo.Param(within=pyo.Any, default=None, mutable=scalar == "B"))
    for members in model_data.SETS:
        model.add_component(members, pyo.Set(dimen=None))
    for table, labels in model_data.TABLES.items():
        model.add_component(table, (NodeTable if labels == 1 else PairTable)(pyo.Any, within=pyo.Any))
    model.read_problem = pyo.BuildAction(rule=_read_problem)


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

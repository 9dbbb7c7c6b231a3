"""How a model names its lazy rows, and stops a plain solver from solving it without them."""

from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import NumericExpression

from ..separation.family import Family
from .indexing import Model

GUARD = "lazy_rows_pending"


@dataclass(frozen=True)
class LazyFamily:
    """The value of `model.lazy_family`."""

    name: str
    variable: str  # The name of the connectivity variable, whose order is that of the family's columns.
    own_rows: tuple[str, ...]  # The names of the constraints that define it.
    separator: Family


class LazyModelNeedsDcndpSolve(NumericExpression):
    """Evaluates to 0, but no solver interface can translate it. Each quotes its name in refusing."""

    __slots__ = ("_args_",)
    PRECEDENCE = None

    def __init__(self, args: tuple[Any, ...]) -> None:
        self._args_ = args

    @property
    def args(self) -> tuple[Any, ...]:
        return self._args_

    def nargs(self) -> int:
        return 1

    def getname(self, *arguments: Any, **options: Any) -> str:
        return GUARD

    def _apply_operation(self, result: Any) -> int:
        return 0

    def _compute_polynomial_degree(self, result: Any) -> None:
        return None

    def _to_string(self, values: Any, verbose: Any, smap: Any) -> str:
        return GUARD


LazyModelNeedsDcndpSolve.__name__ = "this model has lazy rows: use dcndp.solve, or build it with lazy=False"


def add_guard(model: Model) -> None:
    """Add the row that only `dcndp.solve` can get past. Deactivate it to solve the bare relaxation."""

    def guard(m: Model) -> Any:
        anchor = next(iter(m.component(m.lazy_family.variable).values()), None)
        return pyo.Constraint.Skip if anchor is None else LazyModelNeedsDcndpSolve((anchor,)) <= 0

    model.add_component(GUARD, pyo.Constraint(rule=guard))

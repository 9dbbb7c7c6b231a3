"""How a model names its lazy rows, and stops a plain solver from solving it without them."""

from collections.abc import MutableSequence
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.component import Component
from pyomo.core.expr.numeric_expr import NumericExpression

from ..separation.family import Family
from .indexing import Model

GUARD = "lazy_rows_pending"


@dataclass(frozen=True)
class LazyFamily:
    """The value of `model.lazy_family`."""

    name: str
    variable: str  # The name of the connectivity variable, whose order is that of the family's columns.
    own_rows: tuple[str, ...]  # The names of the constraints that it cannot do without.
    separator: Family
    lazy: bool = True  # If not, the rows are all written out, and `separator` only measures connectivity.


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
        return pyo.Constraint.Skip if anchor is None else _guard(anchor)

    model.add_component(GUARD, pyo.Constraint(rule=guard))


class Separators(Component, MutableSequence[Any]):
    """`model.separators`: a list of functions. While it has any, the model has the guard row."""

    def __init__(self) -> None:
        super().__init__(ctype=pyo.BuildAction)  # A type that every solver interface passes over.
        self._functions: list[Any] = []
        self._guarding = False

    def set_value(self, functions: Any) -> None:
        """What Pyomo calls for `model.separators = [...]`."""
        self[:] = [functions] if callable(functions) else list(functions or ())

    def construct(self, data: Any = None) -> None:
        self._constructed = True
        self._update_guard()

    def insert(self, position: int, function: Any) -> None:
        self[position:position] = [function]

    def __getitem__(self, position: Any) -> Any:
        return self._functions[position]

    def __setitem__(self, position: Any, function: Any) -> None:
        self._functions[position] = function
        self._update_guard()

    def __delitem__(self, position: Any) -> None:
        del self._functions[position]
        self._update_guard()

    def __len__(self) -> int:
        return len(self._functions)

    def __add__(self, others: Any) -> list[Any]:
        return [*self, *others]

    def __radd__(self, others: Any) -> list[Any]:
        return [*others, *self]

    def _update_guard(self) -> None:
        model = self.parent_block()
        if self._constructed and self._functions and model.component(GUARD) is None:
            model.add_component(GUARD, pyo.Constraint(expr=_guard(sum(model.x.values()))))
            self._guarding = True
        elif self._guarding and not self._functions:
            model.del_component(GUARD)
            self._guarding = False

    def _pprint(self) -> Any:
        return [("Size", len(self))], None, None, None


def _guard(anchor: Any) -> Any:
    return LazyModelNeedsDcndpSolve((anchor,)) <= 0

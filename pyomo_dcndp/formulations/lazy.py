"""How a model names its lazy rows, and stops a plain solver from solving it without them."""

from collections.abc import MutableSequence
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.component import Component
from pyomo.core.expr.numeric_expr import NumericExpression
from pyomo.repn import ampl
from pyomo.repn.linear import LinearRepnVisitor
from pyomo.repn.quadratic import QuadraticRepnVisitor

from ..errors import InputError
from ..separation.family import Family
from .blocks import Model
from .pickling import Functions

GUARD = "lazy_rows_pending"
_ADVICE = (
    "this model has lazy rows: solve it with dcndp.solve, write it with dcndp.export, or build it with "
    "lazy=False"
)


@dataclass(frozen=True)
class LazyFamily:
    """The value of `model.lazy_family`: the formulation that a model may be. Its rows decide if it is."""

    name: str  # "paths", "recursion" or "projected paths".
    variable: str  # The name of the connectivity variable.
    keys: tuple[Any, ...]  # Its indices, in the order of the separator's columns.
    separator: Family
    lazy: bool  # If not, the rows are all written out, and `separator` only measures connectivity.
    chordless: bool = False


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
        if smap is not None:  # The GAMS and BARON writers, which take any text for an expression.
            _refuse_to_write()
        return GUARD


def _refuse_to_write(*arguments: Any) -> None:
    raise InputError(f"Pyomo cannot write or solve it alone, since {_ADVICE}.")


LazyModelNeedsDcndpSolve.__name__ = _ADVICE
# Pyomo's LP and NL writers would report an unknown expression as a bug of their own.
for _handlers in (
    LinearRepnVisitor.exit_node_dispatcher,
    QuadraticRepnVisitor.exit_node_dispatcher,
    ampl._operator_handles,
):
    _handlers[LazyModelNeedsDcndpSolve] = _refuse_to_write


def add_guard(model: Model) -> None:
    """Add the row that only `dcndp.solve` can get past. Deactivate it to solve the bare relaxation."""
    if model.component(GUARD) is None:
        row = LazyModelNeedsDcndpSolve((sum(model.x.values()),)) <= 0
        model.add_component(GUARD, pyo.Constraint(expr=row))
        model.component(GUARD).written_as_guard = row


def check_guard(model: Model) -> None:
    """A transformation that replaces variables, as scaling does, rewrites the guard with every other row."""
    guard = model.component(GUARD)
    if guard is not None and len(guard) and guard.expr is not getattr(guard, "written_as_guard", None):
        raise InputError(
            f"A transformation has rewritten the rows of `{model.name}`, but cannot reach its lazy rows. "
            "Build the model with lazy=False, and add any separators after the transformation."
        )


def drop_guard(model: Model) -> None:
    """Unless something still needs it."""
    if not (model.separators or (model.lazy_family and model.lazy_family.lazy)):
        model.del_component(GUARD)


class Separators(Component, MutableSequence[Any]):
    """`model.separators`: a list of functions. While it has any, the model has the guard row."""

    def __init__(self) -> None:
        super().__init__(ctype=pyo.BuildAction)  # A type that every solver interface passes over.
        self._functions = Functions()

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
        if self._constructed and self._functions:
            add_guard(model)
        elif self._constructed:
            drop_guard(model)

    def _pprint(self) -> Any:
        return [("Size", len(self))], None, None, None

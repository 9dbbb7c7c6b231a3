"""Costs and weights are mutable, and yet a rule can test them like numbers: `if m.cost[e] > 1`."""

import operator
from collections.abc import Callable
from numbers import Real
from typing import Any

from pyomo.core.expr.numeric_expr import ARG_TYPE, NumericValue, register_arg_type


def _comparison(test: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def compare(self: "Amount", other: Any) -> Any:
        if isinstance(other, Real | Amount):
            return test(float(self), float(other))
        return test(self.as_numeric(), other)

    return compare


class Amount(NumericValue):
    """A view of one mutable parameter. An expression gets the parameter itself, as solvers need."""

    __slots__ = ("_parameter",)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, (operator.lt, operator.le, operator.gt, operator.ge))
    __eq__ = _comparison(operator.eq)

    def __init__(self, parameter: Any) -> None:
        self._parameter = parameter

    def as_numeric(self) -> Any:
        return self._parameter

    @property
    def value(self) -> float:
        return self._parameter.value

    @value.setter
    def value(self, value: float) -> None:
        self._parameter.value = value

    def getname(self, *arguments: Any, **options: Any) -> str:
        return self._parameter.getname(*arguments, **options)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._parameter, name)

    def __call__(self, exception: bool = True) -> float:
        return self.value

    def __bool__(self) -> bool:
        return bool(self.value)

    def __float__(self) -> float:
        return float(self.value)

    def __int__(self) -> int:
        return int(self.value)

    def __format__(self, style: str) -> str:
        return format(self.value, style)

    def __str__(self) -> str:
        return str(self.value)

    def is_fixed(self) -> bool:
        return True

    def is_potentially_variable(self) -> bool:
        return False

    def _compute_polynomial_degree(self, result: Any) -> int:
        return 0


register_arg_type(Amount, ARG_TYPE.ASNUMERIC)

"""A user's separators and heuristics, written on the Pyomo model and run on arrays."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from ..errors import InputError
from ..graph.jit import Array
from ..problem import Problem
from ..separation.rows import Row, Rows
from .reading import ModelReading
from .settings import Callback


@dataclass(frozen=True)
class Point:
    """Where the solver stands. Every variable of the model holds its value during a callback.

    Attributes:
        problem: The problem of the model.
        x: The value of each node's, or edge's, deletion variable.
        integer: Whether this is a candidate answer. If no separator objects to it, it may be returned.
    """

    problem: Problem
    x: dict[Any, float]
    integer: bool

    @property
    def deleted(self) -> list[Any]:
        """The elements whose x is above one half."""
        return [element for element, value in self.x.items() if value > 0.5]


def _shown(reading: ModelReading, point: Array, integer: bool) -> Point:
    reading.load(point)
    problem = reading.problem
    return Point(problem, dict(zip(problem.elements, point[reading.x].tolist(), strict=True)), integer)


def user_rows(reading: ModelReading, separators: Iterable[Callback], point: Array, integer: bool) -> Rows:
    """Whatever the separators return at the point, violated or not."""
    rows: list[Row] = []
    shown = None
    for separator in separators:
        shown = shown or _shown(reading, point, integer)
        name = getattr(separator, "__name__", type(separator).__name__)
        returned: Any = separator(reading.model, shown)
        single = isinstance(returned, bool) or hasattr(returned, "is_expression_type")
        for inequality in [returned] if single else () if returned is None else returned:
            rows += _rows_of(reading, inequality, f"a row from {name}")
    return Rows.of(rows)


def _rows_of(reading: ModelReading, inequality: Any, owner: str) -> list[Row]:
    if isinstance(inequality, bool):  # A sum over nothing leaves a comparison of two numbers.
        return [] if inequality else [([], [], 1.0)]
    try:
        constraint = pyo.Constraint(expr=inequality)
        constraint.construct()
        bounded = constraint.to_bounded_expression()
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(
            f"Cannot read {owner}: {inequality!r}. "
            "Return Pyomo inequalities, such as model.x[1] <= model.x[2]."
        ) from error
    return reading.columns.rows(bounded, owner, split_equation=True)[0]


def user_sets(reading: ModelReading, heuristics: Iterable[Callback], point: Array) -> Iterator[Array]:
    """The masks that the heuristics make of an LP point."""
    for heuristic in heuristics:
        proposed = heuristic(reading.model, _shown(reading, point, False))
        if proposed is not None:
            yield reading.problem.mask(proposed, "a heuristic's set")

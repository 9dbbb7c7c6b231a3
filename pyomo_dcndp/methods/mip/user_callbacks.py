"""A user's separators and heuristics, written on the Pyomo model and run on arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ...errors import InputError
from ...formulations.ignored_edits import Snapshot
from ...formulations.odd_holes import OddHoles
from ...formulations.path_cuts import PathCuts
from ...graph.compiled.jit import Array
from ...problem import Problem
from ...problem.views import by_element
from ...separation.rows import Row, Rows, VariableRows
from ..settings import Callback
from .block_reading import BlockReading
from .components import own_callbacks
from .reading import ModelReading


@dataclass(frozen=True)
class Point:
    """Where the solver stands. Every variable of the model holds its value during a callback.

    Attributes:
        problem: The problem of the model. None for a separator of a whole model of several blocks.
        x: The value of each node's, or edge's, deletion variable; for several blocks, by (block, element).
        integer: Whether this is a candidate answer. If no separator objects to it, it may be returned.
    """

    problem: Problem | None
    x: dict[Any, float]
    integer: bool

    @property
    def deleted(self) -> list[Any]:
        """The elements whose x is above one half."""
        return [element for element, value in self.x.items() if value > 0.5]


class Owned(NamedTuple):
    """A callback, and the block that it belongs to; or None if it is about the whole model."""

    function: Callback
    block: BlockReading | None


def callbacks_of(reading: ModelReading, kind: str, given: Iterable[Callback]) -> list[Owned]:
    """The `separators` or `heuristics` of each block and of the whole model, then the given ones."""
    found = [
        Owned(function, block) for block in reading.blocks for function in own_callbacks(block.model, kind)
    ]
    of_parent = () if reading.blocks[0].model is reading.model else own_callbacks(reading.model, kind)
    return found + [Owned(function, None) for function in (*of_parent, *given)]


def _call(reading: ModelReading, callback: Owned, point: Array, integer: bool) -> Any:
    function, owner = callback
    if reading.before_callbacks is None and not isinstance(function, PathCuts | OddHoles):
        reading.before_callbacks = Snapshot(reading.model)
    block = owner or reading.main
    if block is None:
        parts = ((each.name, by_element(each.problem, point[each.x])) for each in reading.blocks)
        shown = Point(None, {(name, e): value for name, x in parts for e, value in x.items()}, integer)
    else:
        shown = Point(block.problem, by_element(block.problem, point[block.x]), integer)
    return function(owner.model if owner else reading.model, shown)


def user_rows(reading: ModelReading, separators: Sequence[Owned], point: Array, integer: bool) -> Rows:
    """Whatever the separators return at the point, violated or not."""
    rows: list[Row] = []
    as_arrays: list[Rows] = []
    if separators:
        reading.load(point)
    for separator in separators:
        function = separator.function
        owner = f"a row from {getattr(function, '__name__', type(function).__name__)}"
        before = _row_count(reading)
        returned = _call(reading, separator, point, integer)
        single = isinstance(returned, VariableRows) or not isinstance(returned, Iterable)
        found = [] if returned is None else [returned] if single else list(returned)
        # It may keep a record of its rows in the model, as long as it returns them too.
        if not found and _row_count(reading) != before:
            raise InputError(
                "A separator has changed the model, but the solver would not follow. Return the row "
                "instead, such as model.x[1] <= 0."
            )
        for inequality in found:
            if isinstance(inequality, VariableRows):
                as_arrays.append(reading.columns.renumbered(inequality, owner))
            else:
                rows += _rows_of(reading, inequality, owner)
    return Rows.stack([Rows.of(rows), *as_arrays])


def _row_count(reading: ModelReading) -> int:
    return sum(map(len, reading.model.component_objects(pyo.Constraint)))


def _rows_of(reading: ModelReading, inequality: Any, owner: str) -> list[Row]:
    if inequality is pyo.Constraint.Skip:
        return []
    if isinstance(inequality, bool | np.bool_):  # A sum over nothing leaves a comparison of two numbers.
        reading.refuted |= not inequality
        return [] if inequality else [([], [], 1.0)]
    try:
        constraint = pyo.Constraint(expr=inequality)
        constraint.construct()
        bounded = constraint[None].to_bounded_expression()
    except (ValueError, TypeError, AttributeError, KeyError) as error:
        raise InputError(
            f"Cannot read {owner}: {inequality!r}. "
            "Return Pyomo inequalities, such as model.x[1] <= model.x[2]."
        ) from error
    return reading.columns.rows(bounded, owner, split_equation=True)[0]


def user_sets(reading: ModelReading, heuristics: Sequence[Owned], point: Array) -> Iterator[Array]:
    """The masks that the heuristics make of an LP point. Where one gives no set, x is rounded."""
    for heuristic in heuristics:
        reading.load(point)
        proposed, block = _call(reading, heuristic, point, False), heuristic.block or reading.main
        if proposed is not None:
            if block is None:
                raise InputError(
                    "A heuristic proposes a set for one block, and this model has several. Put it in that "
                    "block's `heuristics`."
                )
            deleted = point[reading.x] > 0.5
            deleted[block.x] = block.problem.mask(proposed, "a heuristic's set")
            yield deleted

"""Telling from a model's rows whether it is a known formulation.

A formulation is known by the rows that its separator relies on. They are worked out here from the graph,
and not read from its page, because in a checkout anyone may have edited that page.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
from pyomo.core.expr import InequalityExpression

from ...errors import InputError
from ...formulations.blocks import Model
from ...formulations.lazy import LazyFamily
from ...graph.compiled.jit import Array
from ...separation.enumeration import valued_paths
from ...separation.paths import PathRows
from ...separation.rows import Row
from ...solvers.program import Columns
from .components import written_rows

# The name of the rows on their page, the coefficients by column, and the least that the sum may be.
Expected = tuple[str, dict[int, float], float]
_OPTIONAL = "valid inequality"


class Recognition(NamedTuple):
    missing: str | None  # The name of some rows that the model lacks, if it lacks any.
    own_rows: set[int]  # The ids of the expressions of the formulation's rows.


class Terms(NamedTuple):
    """A linear expression."""

    x: Array
    own: Array
    constant: float
    has_others: bool


class RowReader:
    """Reads expressions over x and the connectivity variables. What is fixed still counts as a variable."""

    def __init__(self, x: list[Any], own: list[Any]) -> None:
        self._columns, self._start, self._stop = Columns([*x, *own]), len(x), len(x) + len(own)
        self._position: dict[int, Any] = {id(v): at for at, v in enumerate(self._columns.variables)}
        self._fixed = [variable for variable in self._columns.variables if variable.fixed]

    def terms(self, expression: Any) -> Terms | None:
        """None unless it is linear."""
        with self._unfixed(), suppress(InputError):
            columns, values, constant = self._columns.linear(expression, "")
            dense = np.bincount(np.array(columns, np.int64), values, self._stop)
            x, own, others = np.split(dense, [self._start, self._stop])
            return Terms(x, own, constant, bool(others.any()))
        return None

    def recognise(self, model: Model, family: LazyFamily) -> Recognition:
        expected = {
            _normalised(terms.items(), least): name for name, terms, least in _expected(family, self._start)
        }
        present, own_rows = set(), set()
        with self._unfixed():
            for row in written_rows(model):
                sides = self._sides(row)
                forms = [_normalised(zip(*side[:2], strict=True), side[2]) for side in sides]
                present.update(forms)
                if forms and all(form in expected for form in forms):
                    own_rows.add(id(row.expr))
        absent = (name for form, name in expected.items() if form not in present and name != _OPTIONAL)
        return Recognition(next(absent, None), own_rows)

    def _sides(self, row: Any) -> list[Row]:
        sides: list[Any] = [self._position.get(id(side)) for side in getattr(row.expr, "args", ())]
        if type(row.expr) is InequalityExpression and None not in sides and sides[0] != sides[1]:
            return [(sides, [-1.0, 1.0], 0.0)]  # Most rows only order two variables, and this is far quicker.
        try:
            return self._columns.rows(row.to_bounded_expression(), "", split_equation=True)[0]
        except ValueError:  # It is not linear, or has a variable for a limit, and so is none of ours.
            return []

    @contextmanager
    def _unfixed(self) -> Iterator[None]:
        for variable in self._fixed:
            variable.fixed = False
        try:
            yield
        finally:
            for variable in self._fixed:
                variable.fixed = True


def _normalised(terms: Iterable[tuple[int, float]], least: float) -> tuple[Any, float]:
    """A row in a form that its multiples share. Nothing is rounded, so a near miss is a miss."""
    scale = abs(least) or 1.0
    return tuple(sorted([(column, value / scale) for column, value in terms])), least / scale


def _expected(family: LazyFamily, start: int) -> Iterator[Expected]:
    """The rows that must be written. The connectivity variables are the columns from `start` on."""
    rows = family.separator
    if not isinstance(rows, PathRows):
        return
    if family.name == "recursion":
        yield from _recursion(rows, start)
        return
    for path, worth in valued_paths(rows.problem, rows.pairs, 1 if family.lazy else None, family.chordless):
        worth = worth if rows.levels is None else 1.0
        yield (
            "path",
            dict.fromkeys(path.elements, worth) | {start + rows.column(path.pair, path.length): 1},
            worth,
        )
    on_hops = rows.problem.network.on_nodes and rows.problem.lengths is None
    for y in np.flatnonzero(rows.pair_of[1:] == rows.pair_of[:-1]).tolist():
        yield "monotone", {start + y + 1: 1, start + y: -1}, 0
        if on_hops and rows.pairs.distance[rows.pair_of[y]] == 1:
            yield _OPTIONAL, {start + y + 1: -1, start + y: 1}, 0


def _recursion(rows: PathRows, start: int) -> Iterator[Expected]:
    table, network = rows.pairs, rows.problem.network
    ends, owner = (
        list(zip(table.source.tolist(), table.partner.tolist(), strict=True)),
        network.owner.tolist(),
    )
    keys = [(*ends[pair], level) for pair, level in zip(rows.pair_of, rows.level_of.tolist(), strict=True)]
    column = {key: y for y, key in enumerate(keys, start)}
    if not rows.problem.directed:
        column |= {(j, i, level): y for (i, j, level), y in column.items()}
    for y, (i, j, level) in enumerate(keys, start):
        yield "first_end", {y: -1, owner[i]: -1}, -1
        yield "second_end", {y: -1, owner[j]: -1}, -1
        if level == 1:
            yield "edge", {y: 1, owner[i]: 1, owner[j]: 1}, 1
        elif (i, j, 1) in column:
            yield from (("neighbours_stay_close", {y: sign, y - 1: -sign}, 0) for sign in (1.0, -1.0))
        else:
            steps = (
                (t, j, level - 1) for t in network.head[network.first[i] : network.first[i + 1]].tolist()
            )
            nearer = [column[step] for step in steps if step in column]
            yield "needs_a_neighbour", dict.fromkeys(nearer, 1.0) | {y: -1}, 0
            yield from (("extends", {y: 1.0, other: -1, owner[i]: 1}, 0) for other in nearer)

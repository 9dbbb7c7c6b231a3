"""The program that a solver sees: fixed columns removed, and numbers brought into a range it handles well.

Solver tolerances are absolute, so a pair worth 1e-9, or a penalty of 1e12, would otherwise be misjudged.
"""

import numpy as np

from ..graph.compiled.jit import Array
from ..separation.rows import Rows
from .program import Program, Quadratic

# With 2**20, Gurobi cuts off optima where coefficients differ only in their ninth digit.
_LARGEST = 2.0**8
# Solvers drop or mishandle a term this much smaller than the largest of its row.
_NEGLIGIBLE = 1e-8
# Above the solvers' own 1e-6, so that a row reported as violated always moves their point.
FEASIBILITY = 2e-6


def _into_range(size: Array) -> Array:
    """Powers of two that, as divisors, bring sizes to between 1 and _LARGEST."""
    size = np.where((size > 1e-290) & np.isfinite(size), size, 1.0)
    return np.where(
        size < 0.25, 2 ** np.floor(np.log2(size)), np.maximum(2 ** np.ceil(np.log2(size / _LARGEST)), 1)
    )


class Scaling:
    """Maps points and rows between a program and `seen`, the form of it that goes to the solver.

    The last column of `seen` is an integer fixed at 0. It gives an emptied row something to stand on,
    and makes every program a MIP, since solvers call no lazy callback on an LP.
    """

    def __init__(self, program: Program, objective_scale: float) -> None:
        # The columns of quadratic rows and special ordered sets go to the solver as they are.
        as_given = np.zeros(len(program.cost) + 1, np.bool_)
        for row in program.quadratics:
            as_given[row.left] = as_given[row.right] = True
        for each in program.sos:
            as_given[each.column] = True
        self._free = (program.lower < program.upper) | as_given[:-1]
        self._fixed = np.where(self._free, 0.0, program.lower)
        self._position = np.cumsum(self._free) - 1
        self._extent = np.maximum(np.abs(program.lower), np.abs(program.upper))
        self._unit = np.where(program.integer | as_given[:-1], 1.0, _into_range(self._extent))
        self.objective_scale = objective_scale
        self._lower, self._upper = program.lower, program.upper
        self._offset = float(program.cost @ self._fixed)
        self.seen = Program(
            np.r_[(program.cost * self._unit * objective_scale)[self._free], 0.0],
            self.point_to_solver(program.lower),
            self.point_to_solver(program.upper),
            np.r_[program.integer[self._free], True],
            self.rows_to_solver(program.rows),
            program.equal,
            tuple(map(self._quadratic_to_solver, program.quadratics)),
            tuple(each._replace(column=self._position[each.column]) for each in program.sos),
            {name: np.r_[values[self._free], 0] for name, values in program.branching.items()},
        )

    def _quadratic_to_solver(self, row: Quadratic) -> Quadratic:
        position = np.r_[self._position, -1]
        divisor = _into_range(np.abs(row.value[row.left >= 0]).max())
        return Quadratic(row.name, position[row.left], position[row.right], row.value / divisor)

    def point_to_solver(self, point: Array) -> Array:
        return np.r_[(point / self._unit)[self._free], 0.0]

    def point_from_solver(self, seen: Array) -> Array:
        point = self._fixed.copy()
        point[self._free] = seen[:-1] * self._unit[self._free]
        return point

    def value_from_solver(self, seen: float) -> float:
        return seen / self.objective_scale + self._offset

    def value_to_solver(self, value: float) -> float:
        return (value - self._offset) * self.objective_scale

    def rows_to_solver(self, rows: Rows) -> Rows:
        """The rows without their fixed columns, and loosened by the most that negligible terms can add."""
        settled = rows.value * self._fixed[rows.column]
        lower = rows.lower - rows.sum_by_row(settled)
        # What is left of a difference of large numbers is rounding, and must not be scaled up.
        lower[np.abs(lower) <= 1e-13 * rows.sum_by_row(np.abs(settled))] = 0.0
        rows = rows.with_entries(self._free[rows.column] & (rows.value != 0))
        size, largest = np.abs(rows.value) * self._extent[rows.column], np.zeros(len(rows))
        np.maximum.at(largest, rows.row_of_entry, np.where(size < np.inf, size, 0.0))
        if (negligible := size < _NEGLIGIBLE * largest[rows.row_of_entry]).any():
            most = rows.value * np.where(rows.value > 0, self._upper[rows.column], self._lower[rows.column])
            lower -= rows.sum_by_row(np.where(negligible, most, 0.0))
            rows = rows.with_entries(~negligible)
        value, row_of = rows.value * self._unit[rows.column], rows.row_of_entry
        largest = np.zeros(len(rows))
        np.maximum.at(largest, row_of, np.abs(value))
        divisor = _into_range(largest)
        empty = np.flatnonzero(largest == 0)
        lower = np.clip(lower / divisor, -1e15, 1e15)  # Solvers take 1e20 for infinity.
        lower[empty] = np.sign(lower[empty])
        column = np.insert(self._position[rows.column], rows.first[empty], self._free.sum())
        value = np.insert(value / divisor[row_of], rows.first[empty], 1.0)
        return Rows(rows.first + np.r_[0, np.cumsum(largest == 0)], column, value, lower)

    def violated(self, rows: Rows, seen: Array, by: float = FEASIBILITY) -> Rows:
        """The rows, as the solver takes them, that its point clearly violates."""
        rows = self.rows_to_solver(rows)
        return rows.select(self.is_violated(rows, seen, by))

    @staticmethod
    def is_violated(seen_rows: Rows, seen: Array, by: float) -> Array:
        return seen_rows.shortfall(seen) > by * np.maximum(np.abs(seen_rows.lower), 1)

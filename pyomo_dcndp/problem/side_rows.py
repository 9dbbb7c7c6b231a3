"""A user's linear rows on the deletion variables, each of the form `sum(value * x[column]) >= lower`."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..graph.compiled.jit import Array, leaf_kernel

Row = tuple[Sequence[int] | Array, Sequence[float] | Array, float]
# The share of its largest number by which a row of decimals may be missed, so that 0.1 + 0.2 fits in 0.3.
_ALLOWANCE = 1e-12


class Sparse(NamedTuple):
    """Line i has the entries `first[i]:first[i + 1]`."""

    first: Array
    position: Array
    value: Array


class SideRows:
    """The rows as `stated`, and as arrays in which `lower` already allows for rounding."""

    def __init__(self, rows: Iterable[Row], elements: int) -> None:
        self.stated: list[Row] = [(list(columns), list(values), lower) for columns, values, lower in rows]
        tight = [row for row in map(_tightened, self.stated) if row[2] > sum(min(v, 0) for v in row[1])]
        sizes = [len(columns) for columns, _, _ in tight]
        column = np.array([column for columns, _, _ in tight for column in columns], np.int64)
        value = np.array([value for _, values, _ in tight for value in values], np.float64)
        self.lower = np.array([lower for _, _, lower in tight], np.float64)
        self.by_row = Sparse(np.cumsum([0, *sizes]), column, value)
        self._row = np.repeat(np.arange(len(tight)), sizes)
        order = np.argsort(column, kind="stable")
        first = np.searchsorted(column[order], np.arange(elements + 1))
        self.by_element = Sparse(first, self._row[order], value[order])
        # By element: whether deleting it uses up some row's slack, and whether some row may need it.
        self.limited = np.bincount(column[value < 0], minlength=elements) > 0
        self.needed = np.bincount(column[value > 0], minlength=elements) > 0

    def __iter__(self) -> Iterator[Row]:
        first, column, value = (part.tolist() for part in self.by_row)
        for start, end, lower in zip(first, first[1:], self.lower.tolist(), strict=False):
            yield column[start:end], value[start:end], lower

    def slack(self, deleted: Array) -> Array:
        """By row; negative where the mask breaks it."""
        sums = np.bincount(self._row, self.by_row.value * deleted[self.by_row.position], len(self.lower))
        return sums - self.lower

    def hold(self, deleted: Array) -> bool:
        return bool((self.slack(deleted) >= 0).all())

    def allow_swap(self, substitute: int, element: int) -> bool:
        """Whether every set that meets the rows still does with the substitute in the element's place."""
        new, old = self._entries(substitute), self._entries(element)
        return all(new.get(row, 0.0) >= old.get(row, 0.0) for row in new.keys() | old.keys())

    def propagate(self, forced: Array, free: Array) -> bool:
        """Decide, in place, the free elements that some row leaves no choice. False if one cannot be met."""
        return _propagate(self.by_row, self.lower, forced, free)

    def _entries(self, element: int) -> dict[int, float]:
        first, row, value = self.by_element
        own = slice(first[element], first[element + 1])
        return dict(zip(row[own].tolist(), value[own].tolist(), strict=True))


def _tightened(row: Row) -> Row:
    """The same row for binary x. Multiples of one number are divided by it, and the limit rounded up."""
    columns = [column for column, value in zip(row[0], row[1], strict=True) if value]
    values, lower = [value for value in row[1] if value], row[2]
    if not values or math.isinf(lower):
        return [], [], float(lower > _ALLOWANCE)
    sizes = set(map(abs, values))
    allowance = _ALLOWANCE * max(abs(lower), *sizes)
    if len(sizes) == 1:
        unit = sizes.pop()
    elif all(size % 1 == 0 for size in sizes):
        unit = math.gcd(*map(int, sizes))
    else:
        return columns, values, lower - allowance
    return columns, [value / unit for value in values], math.ceil(lower / unit - min(allowance / unit, 1e-6))


@leaf_kernel
def _propagate(rows: Sparse, lower: Array, forced: Array, free: Array) -> bool:
    changed = True
    while changed:
        changed = False
        for row in range(len(lower)):
            most = 0.0
            for entry in range(rows.first[row], rows.first[row + 1]):
                element = rows.position[entry]
                if forced[element] or (free[element] and rows.value[entry] > 0):
                    most += rows.value[entry]
            if most < lower[row]:
                return False
            for entry in range(rows.first[row], rows.first[row + 1]):
                element = rows.position[entry]
                if free[element] and most - abs(rows.value[entry]) < lower[row]:
                    free[element], forced[element], changed = False, rows.value[entry] > 0, True
    return True

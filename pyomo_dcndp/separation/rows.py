"""Sparse linear rows, each of the form `sum(value * z[column]) >= lower`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..graph.compiled.jit import Array

Row = tuple[Sequence[int] | Array, Sequence[float] | Array, float]


@dataclass(frozen=True, eq=False)
class Rows:
    """Row r has the entries `first[r]:first[r + 1]`. No column occurs twice in a row."""

    first: Array
    column: Array
    value: Array
    lower: Array

    @classmethod
    def of(cls, rows: Iterable[Row] = ()) -> "Rows":
        rows = list(rows)
        return cls(
            np.cumsum([0, *(len(columns) for columns, _, _ in rows)]),
            np.array([column for columns, _, _ in rows for column in columns], np.int64),
            np.array([value for _, values, _ in rows for value in values], np.float64),
            np.array([lower for _, _, lower in rows], np.float64),
        )

    @classmethod
    def stack(cls, parts: Iterable["Rows"]) -> "Rows":
        filled = [part for part in parts if part]
        if len(filled) < 2:
            return filled[0] if filled else cls.of()
        return cls(
            np.r_[0, np.cumsum(np.concatenate([np.diff(part.first) for part in filled]))],
            np.concatenate([part.column for part in filled]),
            np.concatenate([part.value for part in filled]),
            np.concatenate([part.lower for part in filled]),
        )

    def __len__(self) -> int:
        return len(self.lower)

    def __iter__(self) -> Iterator[tuple[list[int], list[float], float]]:
        first, column, value = self.first.tolist(), self.column.tolist(), self.value.tolist()
        for start, end, lower in zip(first, first[1:], self.lower.tolist(), strict=False):
            yield column[start:end], value[start:end], lower

    @property
    def row_of_entry(self) -> Array:
        return np.repeat(np.arange(len(self)), np.diff(self.first))

    def sum_by_row(self, entries: Array) -> Array:
        """Add up one number per entry, row by row."""
        return np.bincount(self.row_of_entry, entries, len(self)).astype(np.float64)

    def shortfall(self, point: Array) -> Array:
        """By how much the point violates each row; negative where it has slack."""
        return self.lower - self.sum_by_row(self.value * point[self.column])

    def select(self, chosen: Array) -> "Rows":
        """The rows where `chosen` is true."""
        entries = chosen[self.row_of_entry]
        first = np.r_[0, np.cumsum(np.diff(self.first)[chosen])]
        return Rows(first, self.column[entries], self.value[entries], self.lower[chosen])

    def with_entries(self, kept: Array) -> "Rows":
        """The same rows with only the entries where `kept` is true."""
        return Rows(np.r_[0, np.cumsum(kept)][self.first], self.column[kept], self.value[kept], self.lower)


class VariableRows(NamedTuple):
    """Rows whose columns are positions in a list of Pyomo variables. A separator may return these."""

    variables: Sequence[Any]
    rows: Rows

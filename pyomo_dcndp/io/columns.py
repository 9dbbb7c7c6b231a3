"""A large table's edges, handled by column rather than one at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..graph.jit import Array


@dataclass(frozen=True, eq=False)
class Columns(Sequence[dict[str, Any]]):
    """A dictionary for each of `rows`, without the empty cells."""

    by_name: dict[str, list[Any]]
    rows: Array

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, at: Any) -> Any:
        return self._record(self.rows[at])

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return map(self._record, self.rows.tolist())

    def _record(self, row: int) -> dict[str, Any]:
        return {name: cells[row] for name, cells in self.by_name.items() if cells[row] is not None}


def numbered_labels(cells: list[str]) -> tuple[list[str], Array]:
    """The different texts in order of first appearance, and each cell's position among them.

    Sorting the hashes is quicker than a dictionary too large for the cache. Texts with one hash are caught
    by comparison, and then the dictionary decides.
    """
    hashes = np.fromiter(map(hash, cells), np.int64, len(cells))
    order = np.argsort(hashes)
    ranked = hashes[order]
    starts = np.flatnonzero(np.r_[True, ranked[1:] != ranked[:-1]])
    firsts = np.minimum.reduceat(order, starts)
    positions = np.empty(len(cells), np.int32)
    positions[order] = np.repeat(np.argsort(np.argsort(firsts)), np.diff(starts, append=len(cells)))
    # Copied so as to lie together in memory. No text holds a NUL.
    labels = "\0".join(map(cells.__getitem__, np.sort(firsts).tolist())).split("\0")
    if np.array(labels, object)[positions].tolist() != cells:
        labels = list(dict.fromkeys(cells))
        positions[:] = list(map({label: at for at, label in enumerate(labels)}.__getitem__, cells))
    return labels, positions.astype(np.int64)

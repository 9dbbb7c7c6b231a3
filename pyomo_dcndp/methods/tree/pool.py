"""Old cuts, kept where a new one costs far more than choosing among them."""

import numpy as np

from ...graph.compiled.jit import Array
from .frank_wolfe import narrow

_MOST_ENTRIES = 6_000_000
_FEWEST_SLOTS, _MOST_SLOTS = 8, 48


class Pool:
    """For each group of sources, the cuts most recently of use. They hold below the root they are made at."""

    def __init__(self, groups: int, forced: Array, columns: Array, left: float) -> None:
        self.columns, self.left = columns, left
        self.free = np.zeros_like(forced)
        self.free[columns] = True
        self._place = np.cumsum(self.free) - 1
        slots = min(_MOST_ENTRIES // (groups * (len(columns) + 1)), _MOST_SLOTS)
        self._cuts = np.zeros((len(columns) + 1, slots, groups))  # A row of zeros is a valid cut.
        self._used, self._uses = np.zeros((slots, groups), np.int64), 0
        self._groups = np.arange(groups)

    @staticmethod
    def fits(groups: int, columns: int) -> bool:
        return 0 < groups * (columns + 1) * _FEWEST_SLOTS <= _MOST_ENTRIES

    def inherit(self, older: "Pool", forced: Array) -> None:
        """Take over the cuts of a pool with more columns."""
        slots = older._cuts.shape[1]
        self._cuts[:-1, :slots] = older._cuts[older._place[self.columns]]
        self._cuts[-1, :slots] = older._cuts[-1] - older._cuts[:-1][forced[older.columns]].sum(axis=0)
        self._used[:slots], self._uses = older._used, older._uses

    def add(self, cuts: Array) -> None:
        slots = self._used.argmin(axis=0)
        self._cuts[:, slots, self._groups] = cuts.T
        self._touch(slots)

    def best_at(self, x: Array) -> Array:
        """Each group's highest cut at x, which is given by element."""
        support = np.flatnonzero(x[self.columns])
        values = self._cuts[-1] - np.einsum("j,jsg->sg", x[self.columns[support]], self._cuts[support])
        slots = values.argmax(axis=0)
        self._touch(slots)
        return np.ascontiguousarray(self._cuts[:, slots, self._groups].T)

    def narrow(self, cuts: Array, forced: Array, columns: Array, out: Array) -> None:
        """Write the pool's cuts as those of a node."""
        narrow(cuts, self._place[columns], np.flatnonzero(forced[self.columns]), out)

    def _touch(self, slots: Array) -> None:
        self._uses += 1
        self._used[slots, self._groups] = self._uses

"""The attacks found so far."""

import math

import numpy as np

from ...graph.compiled.jit import Array


class Pool:
    """Row r of `members` lists the elements of attack r, padded with the number of elements."""

    def __init__(self, elements: int) -> None:
        self.elements = elements
        self.threshold = -math.inf  # The score to beat.
        self.popularity = np.zeros(elements)  # By element: how many attacks hold it.
        self._members, self._scores = np.full((16, 1), elements, np.intp), np.zeros(16)
        self._known: set[bytes] = set()

    def __len__(self) -> int:
        return len(self._known)

    @property
    def members(self) -> Array:
        return self._members[: len(self)]

    @property
    def scores(self) -> Array:
        return self._scores[: len(self)]

    @property
    def to_hit(self) -> Array:
        """By attack: whether a defence must hit it to beat the threshold."""
        return self.scores <= self.threshold

    def add(self, attack: Array, score: float) -> None:
        members, row = np.flatnonzero(attack), len(self)
        if members.tobytes() in self._known:
            return
        longer, wider = row * (row == len(self._scores)), max(len(members) - self._members.shape[1], 0)
        if longer or wider:
            self._members = np.pad(self._members, ((0, longer), (0, wider)), constant_values=self.elements)
            self._scores = np.pad(self._scores, (0, longer))
        self._members[row, : len(members)], self._scores[row] = members, score
        self._known.add(members.tobytes())
        self.popularity[members] += 1

    def attack(self, row: int) -> Array:
        mask = np.zeros(self.elements + 1, np.bool_)
        mask[self._members[row]] = True
        return mask[:-1]

    def hits(self, defence: Array) -> Array:
        """By attack: how many of its elements the defence protects."""
        return np.append(defence, False)[self.members].sum(axis=1)

    def worst_against(self, defence: Array) -> tuple[Array, float]:
        """The worst attack that the defence does not hit, and its score. The pool must hold the empty one."""
        row = int(np.where(self.hits(defence) == 0, self.scores, np.inf).argmin())
        return self.attack(row), float(self._scores[row])

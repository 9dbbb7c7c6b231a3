"""One question of reinforcement while it is being solved: its data, the best set so far, and the bound."""

import math

import numpy as np

from ...graph.compiled.jit import Array
from .failures import Failures
from .gains import Crediting

TOLERANCE = 1e-9  # A set that is better by less than this share of the score counts as a tie.
_ROUNDING = 1e-12


class Design:
    """Open items that cost at most `capacity`, for the highest score."""

    def __init__(self, crediting: Crediting, costs: Array, capacity: float) -> None:
        self.crediting, self.costs, self.capacity = crediting, costs, capacity
        self.failures: Failures = crediting.failures
        self.best, self.score, self.bound = costs == 0, -math.inf, self.failures.best_possible
        self.nodes = 0  # Of the tree.

    def left(self, opened: Array) -> float:
        return self.capacity - math.fsum(self.costs[opened])

    def offer(self, opened: Array) -> float:
        """Keep the set, with all that is free, if it is affordable and the best so far. Returns its score."""
        opened = opened | (self.costs == 0)
        score = self.failures.score(opened)
        if score > self.score and self.left(opened) >= 0:
            self.best, self.score = opened, score
            self._report()
        return score

    def lower_bound(self, bound: float) -> None:
        self.bound = max(min(self.bound, bound), self.score)
        self._report()

    @property
    def is_done(self) -> bool:
        return self.bound <= self.to_beat

    @property
    def to_beat(self) -> float:
        """A set that scores no more than this is not worth looking for."""
        if self.score == -math.inf:
            return self.score
        return self.score + max(self.failures.run.gap - TOLERANCE, TOLERANCE) * abs(self.score)

    def economise(self) -> None:
        """Leave out of the best set what it does not need, the dearest first."""
        members, least = np.flatnonzero(self.best), self.score - _ROUNDING * abs(self.score)
        for item in members[np.argsort(-self.costs[members], kind="stable")]:
            smaller = self.best.copy()
            smaller[item] = False
            if self.failures.score(smaller) >= least:
                self.best = smaller

    def _report(self) -> None:
        sign = self.failures.sign
        self.failures.run.report(sign * self.score, sign * self.bound)

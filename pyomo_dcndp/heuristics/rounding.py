"""Sets made from LP points, inside a branch-and-bound tree."""

import math

import numpy as np

from ..graph.compiled.jit import Array
from ..problem.compact import CompactProblem
from ..run import Run
from .greedy import fill

# Local search pays only in a solve that lasts; a quick one should not wait for it to compile.
_ROUNDINGS_BEFORE_LOCAL_SEARCH = 5


class Rounder:
    def __init__(self, problem: CompactProblem, run: Run) -> None:
        self.problem, self.run = problem, run
        self._random = np.random.default_rng(run.seed)
        self._roundings = 0
        self._polished: set[bytes] = set()

    def by_degree_and_chance(self, x: Array) -> Array | None:
        """Section 3.4.3 of Alozie (2021): of the 1.5 B of highest degree, draw B with x as their chances."""
        problem = self.problem
        allowed = np.flatnonzero(problem.deletable)
        by_degree = allowed[np.argsort(-problem.degrees()[allowed], kind="stable")]
        pool = by_degree[: math.ceil(1.5 * x.sum())]
        drawn = np.argsort(self._random.exponential(size=len(pool)) / np.maximum(x[pool], 1e-9))
        return self._take(pool[drawn], x)

    def with_local_search(self, x: Array) -> Array | None:
        """The elements with the largest x, improved by swaps."""
        support = np.flatnonzero((x > 1e-6) & self.problem.deletable)
        deleted = self._take(support[np.argsort(-x[support], kind="stable")], x)
        self._roundings += 1
        early = self._roundings <= _ROUNDINGS_BEFORE_LOCAL_SEARCH
        if deleted is None or early or deleted.tobytes() in self._polished:
            return deleted
        from .memetic.population import polish

        self._polished.add(deleted.tobytes())
        return polish(self.problem, deleted, self.run)

    def _take(self, ranked: Array, x: Array) -> Array | None:
        problem, deleted = self.problem, self.problem.nothing()
        if problem.max_total is None:
            return fill(problem, deleted, ranked)
        enough = math.ceil(x.sum() - 1e-6)
        for count in (enough, enough + 1, len(ranked)):
            deleted[ranked[:count]] = True
            if problem.feasible(deleted):
                return deleted
        return None

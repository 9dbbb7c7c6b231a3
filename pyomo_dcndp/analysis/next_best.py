"""The next-best different sets, each proven by solving again with rows that exclude the earlier ones.

A set is *lean* if it needs every element: without any one it does less damage, or misses the target.
The ranking is of lean sets that are not part of a set already listed. Two rows serve a set S::

    sum of x[e] outside S >= 1          no part of S; added when S is listed
    sum of x[e] in S <= |S| - 1         nothing that contains S; added when S is lean and proven best

The second loses no lean set: one that contains S would be better than S, or in the minimum-cost form
would not be lean.
"""

import dataclasses
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..building import build
from ..graph.jit import Array
from ..heuristics.greedy import greedy
from ..problem import Problem, numbered, plain
from ..result import Alternative, tidy
from ..run import Run
from ..solving import solve
from .damage import lean

_STARTS_PER_SET = 5


class NextBest:
    """The ranking behind one answer."""

    def __init__(self, problem: Problem, answer: Array, run: Run, options: dict[str, Any]) -> None:
        self.problem, self.compact, self.run, self.options = problem, problem.compact, run, options
        self.exhausted = False
        self._numbered = numbered(problem)
        self._model = build(self._numbered, "benders")
        self._model.different = pyo.ConstraintList()
        self._x = list(self._model.x.values())
        self._listed: list[Array] = []
        self._closed: list[Array] = []
        self._starts: list[Array] = []
        self._list(answer)

    def take(self, count: int) -> list[Alternative]:
        """Up to this many more sets."""
        found: list[Alternative] = []
        while len(found) < count and not (self.exhausted or self.run.interrupted):
            result = solve(self._model, start=self._start(), **self.options)
            self.exhausted = result.status == "infeasible"
            self.run.interrupted |= result.status == "interrupted"
            if result.deleted is None:
                break
            deleted = lean(self.compact, self._numbered.mask(result.deleted), self.run.threads)
            proven = result.status == "optimal"
            if proven:
                self._close(deleted)
            if self._is_new(deleted):
                self._list(deleted)
                value, cost = plain(self.compact.value(deleted)), tidy(self.compact.cost(deleted))
                found.append(Alternative(self.problem.labels(deleted), value, cost, proven))
            elif not proven:
                break
        return found

    def _is_new(self, deleted: Array) -> bool:
        return all((deleted & ~earlier).any() for earlier in self._listed)

    def _list(self, deleted: Array) -> None:
        self._listed.append(deleted)
        self._require_one([self._x[at] for at in np.flatnonzero(self.compact.deletable & ~deleted)])
        # The solver's own heuristics would keep finding the excluded sets, so it is given others.
        for at in np.flatnonzero(deleted)[-_STARTS_PER_SET:]:
            allowed = self.compact.deletable.copy()
            allowed[at] = False
            brief = Run(self.options.get("time_limit"), threads=self.run.threads)
            other = greedy(dataclasses.replace(self.compact, deletable=allowed), brief)
            self._starts += [] if other is None else [other]
            if brief.stopped or self.run.interrupted:
                break

    def _close(self, deleted: Array) -> None:
        self._closed.append(deleted)
        self._require_one([1 - self._x[at] for at in np.flatnonzero(deleted)])

    def _require_one(self, terms: list[Any]) -> None:
        if terms:
            self._model.different.add(sum(terms) >= 1)
        else:
            self.exhausted = True

    def _start(self) -> list[Any] | None:
        self._starts = [
            start
            for start in self._starts
            if self._is_new(start) and all((closed & ~start).any() for closed in self._closed)
        ]
        best = min(self._starts, key=self.compact.score, default=None)
        return None if best is None else self._numbered.labels(best)

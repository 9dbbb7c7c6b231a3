"""The next-best different sets, each proven by solving again with rows that exclude the earlier ones.

A set is *minimal* if it needs every element: without any one it does less damage, or misses the target.
The ranking is of minimal sets that are not part of a set already listed. Two rows serve a set S::

    sum of x[e] outside S >= 1          no part of S; added when S is listed
    sum of x[e] in S <= |S| - 1         nothing that contains S; added when S is minimal and proven best

The second loses no minimal set: one that contains S would be better than S, or in the minimum-cost form
would not be minimal. Under side rows, a set also needs an element if the rows do.
"""

import dataclasses
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..formulations.building import build
from ..graph.compiled.jit import Array
from ..heuristics.greedy import greedy
from ..heuristics.minimal import minimal
from ..methods.solving import solve
from ..problem import Problem, numbered, plain
from ..problem.compact import ROUNDING
from ..problem.restatement import with_rows
from ..problem.side_rows import Row
from ..result import Alternative, Result, tidy
from ..run import Run

_STARTS_PER_SET = 5


class NextBest:
    """The ranking behind one answer."""

    def __init__(self, problem: Problem, answer: Array, run: Run, options: dict[str, Any]) -> None:
        self.problem, self.compact, self.run, self.options = problem, problem.compact, run, options
        self.exhausted = False
        self._numbered = numbered(problem)
        self._rows: list[Row] = []
        self._by_model = self.compact.rows is None and not problem.parts.scenarios
        if self._by_model:
            self._model = build(self._numbered, "benders")
            self._model.different = pyo.ConstraintList()
        self._listed: list[Array] = []
        self._closed: list[Array] = []
        self._starts: list[Array] = []
        self._list(answer)

    def take(self, count: int) -> list[Alternative]:
        """Up to this many more sets."""
        found: list[Alternative] = []
        while len(found) < count and not (self.exhausted or self.run.interrupted):
            result = self._solve()
            self.exhausted = result.status == "infeasible"
            self.run.interrupted |= result.status == "interrupted"
            if result.deleted is None:
                break
            deleted = self._minimal(self._numbered.mask(result.deleted))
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

    def _solve(self) -> Result:
        if not self._by_model:
            stated = self.compact.rows.stated if self.compact.rows else ()
            problem = with_rows(self._numbered, [*stated, *self._rows])
            return solve(problem, start=self._start(), **self.options)
        x = list(self._model.x.values())
        for columns, values, lower in self._rows[len(self._model.different) :]:
            self._model.different.add(values[0] * sum(x[at] for at in columns) >= lower)
        return solve(self._model, start=self._start(), **self.options)

    def _minimal(self, deleted: Array) -> Array:
        """Side rows can tie padding together, so that it goes only all at once."""
        compact = self.compact
        for earlier in self._listed if compact.rows is not None else ():
            contained = not (earlier & ~deleted).any()
            if contained and compact.score(earlier) <= compact.score(deleted) * (1 + ROUNDING):
                deleted = earlier
        return minimal(compact, deleted, self.run.threads)

    def _is_new(self, deleted: Array) -> bool:
        return all((deleted & ~earlier).any() for earlier in self._listed)

    def _list(self, deleted: Array) -> None:
        self._listed.append(deleted)
        self._require(self.compact.deletable & ~deleted, 1.0, 1.0)
        # The solver's own heuristics would keep finding the excluded sets, so it is given others.
        for at in () if self.problem.parts.scenarios else np.flatnonzero(deleted)[-_STARTS_PER_SET:]:
            allowed = self.compact.deletable.copy()
            allowed[at] = False
            brief = Run(self.options.get("time_limit"), threads=self.run.threads)
            other = greedy(dataclasses.replace(self.compact, deletable=allowed), brief)
            self._starts += [] if other is None else [other]
            if brief.stopped or self.run.interrupted:
                break

    def _close(self, deleted: Array) -> None:
        self._closed.append(deleted)
        self._require(deleted, -1.0, 1.0 - int(deleted.sum()))

    def _require(self, elements: Array, sign: float, lower: float) -> None:
        if columns := np.flatnonzero(elements).tolist():
            self._rows.append((columns, [sign] * len(columns), lower))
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

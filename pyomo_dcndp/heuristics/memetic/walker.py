"""One thread's local search, as Python sees it."""

from typing import NamedTuple

import numpy as np

from ...graph.compiled.jit import Array
from ..greedy import Builder
from .annealing import BEST, BEST_TOTAL, MET, Orders, anneal, make_walk
from .evaluators.choice import Choice
from .proposals import make_terrain
from .row_annealing import RowState, anneal_within_rows


class Outcome(NamedTuple):
    """The best set within the budget, its total, and the cheapest set that met the target."""

    best: Array | None
    total: float
    met: Array | None


class Walker:
    """An evaluator and its walk. Free elements stay deleted throughout."""

    def __init__(self, builder: Builder, choice: Choice, deleted: Array, total: float, worth: Array) -> None:
        problem, self._builder = builder.problem, builder
        self.evaluator = choice.make(problem, deleted, builder.halt)
        self.walk = make_walk(builder.halt, builder.costs, problem.element_ends, deleted, total, worth)
        self._terrain = make_terrain(problem, builder.costs)

    def improve(self, start: Array, orders: Orders) -> Outcome:
        """Search from a mask, which may exceed the budget."""
        ranking = self._builder.ranked(self.walk.worth, self._builder.zero_cost)
        if (rows := self._builder.problem.rows) is None:
            anneal(self.evaluator, self.walk, self._terrain, start, ranking, orders)
        else:
            changed, count = np.empty(len(start), np.int64), np.zeros(1, np.int64)
            state = RowState(rows.by_row, rows.by_element, rows.slack(start), changed, count)
            anneal_within_rows(self.evaluator, self.walk, self._terrain, state, start, ranking, orders)
        best, met = self._mask(self.walk.best, BEST), self._mask(self.walk.met, MET)
        return Outcome(best, float(self.walk.values[BEST_TOTAL]), met)

    def _mask(self, elements: Array, counter: int) -> Array | None:
        count = self.walk.counts[counter]
        if count < 0:
            return None
        mask: Array = self._builder.zero_cost.copy()
        mask[elements[:count]] = True
        return np.asarray(mask)

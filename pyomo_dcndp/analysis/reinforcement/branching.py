"""Branch and bound over the items, for every objective and risk measure. It needs no solver."""

import heapq
import itertools
import math

import numpy as np

from ...graph.compiled.jit import Array, kernel
from .design import Design
from .gains import path_to

_MOST_WAITING = 1_000_000  # Beyond so many nodes the search goes depth first, which needs no more memory.
_ROUNDING = 1e-13
# The decisions of a node: the last item, whether it is opened, and the decisions before it.
Decisions = tuple[int, bool, "Decisions"] | None


class Tree:
    """The node with the highest bound comes first, so the bound on the whole falls steadily."""

    def __init__(self, design: Design) -> None:
        self.design, self._serial = design, itertools.count()
        self._heap: list[tuple[float, int, Decisions]] = [(-design.bound, 0, None)]
        self._stack: list[tuple[float, int, Decisions]] = []
        self._pruned = -math.inf

    def search(self, steps: float) -> None:
        """Go on for about so much work, or until the best set is proven."""
        design, failures = self.design, self.design.failures
        end = failures.steps + steps
        while (self._heap or self._stack) and failures.steps < end and not design.is_done:
            negated, _, decisions = self._stack[-1] if self._stack else self._heap[0]
            children = self._children(-negated, decisions)  # If this is stopped, the node is still waiting.
            self._stack.pop() if self._stack else heapq.heappop(self._heap)
            for bound, child in children:
                entry = -bound, -next(self._serial), child
                if bound <= design.to_beat:
                    self._pruned = max(self._pruned, bound)
                elif len(self._heap) < _MOST_WAITING and not self._stack:
                    heapq.heappush(self._heap, entry)
                else:
                    self._stack.append(entry)
            waiting = (-entry[0] for entry in (*self._heap[:1], *self._stack))
            design.lower_bound(max((self._pruned, *waiting)))

    def _children(self, bound: float, decisions: Decisions) -> list[tuple[float, Decisions]]:
        """Open or bar the first item on the way to the one with most credit. Each child has a bound."""
        design, failures = self.design, self.design.failures
        if bound <= design.to_beat:
            return [(bound, decisions)]
        design.nodes += 1
        opened, costs = self._decided(decisions)
        score, scores, left = design.offer(opened), failures.scores(opened), design.left(opened)
        weights, ceilings = failures.weights(scores), failures.best_possible - scores
        credit, spent, before = np.zeros(len(costs)), np.full(len(costs), np.inf), np.full(len(costs), -1)
        for at in np.flatnonzero(weights).tolist():
            gains = design.crediting.gains(at, opened, costs, left)
            before = np.where(weights[at] * gains.credit >= credit, gains.before, before)
            credit += weights[at] * gains.credit
            spent, ceilings[at] = np.minimum(spent, gains.spent), gains.ceiling[0]
        items = np.flatnonzero(credit > 0)
        if not len(items):
            return []
        items = items[np.argsort(costs[items] / credit[items], kind="stable")]
        most = _most_credit(credit[items], costs[items], spent[items], left)
        bound = min(
            bound, score + (1 + _ROUNDING) * most, failures.risk_of(scores + (1 + _ROUNDING) * ceilings)
        )
        item = path_to(int(items[0]), before)[-1]
        items = items[items != item]
        without = score + (1 + _ROUNDING) * _most_credit(credit[items], costs[items], spent[items], left)
        return [(min(bound, without), (item, False, decisions)), (bound, (item, True, decisions))]

    def _decided(self, decisions: Decisions) -> tuple[Array, Array]:
        """What is opened, with all that is free; and the costs, which are infinite for what is barred."""
        costs = self.design.costs.copy()
        opened = costs == 0
        while decisions:
            item, opened[decisions[0]], decisions = decisions
            costs[item] = np.inf
        return opened, costs


@kernel
def _most_credit(credit: Array, costs: Array, spent: Array, left: float) -> float:
    """The fractional knapsack, of items in order of their credit for their cost.

    If a path has `spent` so much before it reaches an item, that was on items which are nearer. So those that
    are this far or further share only the rest. Such limits are nested, so greed is still exact.
    """
    depths = np.unique(spent)
    room, most = left - depths, 0.0
    for item in range(len(credit)):
        limits = np.searchsorted(depths, spent[item]) + 1
        taken = max(min(costs[item], room[:limits].min()), 0.0)
        room[:limits] -= taken
        most += credit[item] * taken / costs[item]
    return most

"""Defences that hit the pool, by a depth-first search that takes in new attacks as it goes."""

import math
from collections.abc import Iterator

import numpy as np

from ...graph.compiled.jit import Array
from ...problem.compact import CompactProblem
from ...run import Run
from .pool import Pool

_MOST_DEAD_ENDS = 3000  # Between one defence and the next. Past that, a MIP solver does better.


class Stalled(Exception):
    """The hitting-set problem has grown too hard for plain branching."""


def hitting_sets(pool: Pool, defender: CompactProblem, run: Run) -> Iterator[Array]:
    """Each defence within the defender's budget that hits all that the pool then says it must.

    Between two, the caller adds an attack that the last one misses, and may raise the threshold. What has
    been ruled out stays so, and the end of the search proves that no defence beats the threshold.
    """
    costs = np.append(defender.costs, np.inf)  # For the padding.
    chosen, barred = np.zeros((2, len(costs)), np.bool_)
    decided: list[int] = []
    dead_ends = 0
    while True:
        run.raise_if_stopped()
        rows = pool.members[pool.to_hit]
        rows = rows[~chosen[rows].any(axis=1)]
        if not len(rows):
            yield chosen[:-1].copy()
            dead_ends = 0
            continue
        element = _next_element(
            rows, np.where(barred, np.inf, costs), defender.capacity - math.fsum(costs[chosen])
        )
        if element is not None:
            chosen[element] = True
            decided.append(element)
            continue
        if (dead_ends := dead_ends + 1) > _MOST_DEAD_ENDS:
            raise Stalled
        # Leaving out what costs nothing cannot help.
        while decided and (barred[decided[-1]] or not costs[decided[-1]]):
            element = decided.pop()
            chosen[element] = barred[element] = False
        if not decided:
            return
        chosen[decided[-1]], barred[decided[-1]] = False, True


def _next_element(rows: Array, costs: Array, left: float) -> int | None:
    """Of the attack with the fewest choices, the element that hits most for its cost. None at a dead end."""
    prices = costs[rows]
    open_to = prices <= left
    choices = open_to.sum(axis=1)
    if not choices.all():
        return None
    # Attacks with no open element in common must each be paid for.
    cheapest, apart, needed = prices.min(axis=1), np.argsort(choices, kind="stable"), 0.0
    tightest, taken = apart[0], np.zeros(len(costs), np.bool_)
    while len(apart):
        if (needed := needed + cheapest[apart[0]]) > left:
            return None
        taken[rows[apart[0]][open_to[apart[0]]]] = True
        apart = apart[~taken[rows[apart]].any(axis=1)]
    demand = np.bincount(rows.ravel(), (open_to / choices[:, None] ** 2).ravel(), len(costs))
    elements = rows[tightest][open_to[tightest]]
    return int(elements[np.argmin(costs[elements] / demand[elements])])

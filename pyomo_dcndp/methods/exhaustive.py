"""Trying every set, for checking and teaching."""

import math
from collections.abc import Iterator

import numpy as np

from ..errors import InputError
from ..graph.compiled.jit import Array
from ..problem.compact import CompactProblem
from ..run import Run

# Each limit is about a minute of work.
MAX_SETS = 3_000_000
_MAX_ARC_VISITS = 5e10


def improving_sets(problem: CompactProblem, run: Run) -> Iterator[Array]:
    """Feasible masks with ever lower scores, the last of them optimal. Raises `Stopped` at a limit."""
    elements = np.flatnonzero(problem.deletable)
    elements = elements[np.argsort(problem.costs[elements], kind="stable")]
    costs, deleted, total_of = problem.costs[elements].tolist(), problem.nothing(), problem.scorer()
    most = min(MAX_SETS, _MAX_ARC_VISITS / (1 + problem.arc_visits))
    if not problem.meets_target(problem.deletable):
        return
    best, capacity, tried = math.inf, problem.capacity, 0

    def sets_of(size: int, first: int, spent: float) -> Iterator[float]:
        """Put each affordable set of the size in `deleted`, and give its cost."""
        if size == 0:
            yield spent
            return
        for place in range(first, len(costs) - size + 1):
            if spent + size * costs[place] > capacity:
                return
            deleted[elements[place]] = True
            yield from sets_of(size - 1, place + 1, spent + costs[place])
            deleted[elements[place]] = False

    if problem.max_total is None:
        _refuse_beyond(most, _count_affordable(costs, capacity, most))
    for size in range(len(costs) + 1):
        if problem.max_total is not None and best == math.inf:
            _refuse_beyond(most, math.comb(len(costs), size))
        for spent in sets_of(size, 0, 0.0):
            run.raise_if_stopped()
            tried += 1
            _refuse_beyond(most, tried)
            if problem.rows is not None and not problem.rows.hold(deleted):
                continue
            total = total_of(deleted)
            if problem.max_total is None:
                # The least total is found by the reported value, which a large penalty does not blur.
                if total <= best * (1 + 1e-12) and (total < best or problem.penalty is not None):
                    best = min(best, total)
                    yield deleted.copy()
            elif total <= problem.max_total and spent < best and problem.meets_target(deleted):
                best = capacity = spent
                capacity *= 1 - 1e-12
                yield deleted.copy()
        if best == 0:
            return


def _count_affordable(costs: list[float], capacity: float, most: float) -> int:
    """The number of sets within the capacity, or some number above `most`."""
    by_cost = {0.0: 1}
    for cost in costs:
        for spent, count in list(by_cost.items()):
            if spent + cost <= capacity:
                by_cost[spent + cost] = by_cost.get(spent + cost, 0) + count
        if sum(by_cost.values()) > most:
            break
    return sum(by_cost.values())


def _refuse_beyond(most: float, sets: int) -> None:
    if sets > most:
        raise InputError(
            f"The search is too large for `exhaustive`: over {int(most):,} sets on this graph. "
            "Use the method `auto`, which proves the optimum without trying them all."
        )

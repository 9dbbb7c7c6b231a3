"""A quick first answer: keep deleting whatever lies on the most short paths, for its cost."""

import numpy as np

from ..graph.compiled.jit import Array
from ..problem.compact import CompactProblem
from ..run import Run, Stopped
from ..separation.projection import total_cut
from .mending import fill_within_rows

_MOST_ROUNDS = 40


def greedy(problem: CompactProblem, run: Run) -> Array | None:
    """A feasible mask, or None if the target cannot be reached. If time runs out, the rest goes by degree.

    Under side rows, None proves nothing.
    """
    if not problem.meets_target(problem.deletable):
        return None
    deleted, gain = problem.nothing(), problem.degrees()
    try:
        for rounds_left in range(_MOST_ROUNDS, 0, -1):
            run.raise_if_stopped()
            total, gain = total_cut(problem, deleted.astype(float), run)
            ranked = _ranked(problem, deleted, gain)
            if problem.max_total is not None:
                if problem.feasible(deleted):
                    return deleted
                steps = np.searchsorted(np.cumsum(gain[ranked]), total - problem.max_total) + 1
            else:
                steps = np.searchsorted(
                    np.cumsum(problem.costs[ranked]), problem.capacity - problem.cost(deleted)
                )
            if not len(ranked):
                break
            batch = ranked[: 1 + steps // rounds_left]
            if problem.rows is None:
                fill(problem, deleted, batch)
            else:
                left, enough = problem.capacity - problem.cost(deleted), problem.costs[batch].sum()
                fill_within_rows(problem, problem.rows, deleted, ranked, left, enough)
    except Stopped:
        pass
    if problem.max_total is None:
        fill(problem, deleted, _ranked(problem, deleted, gain))
    elif not problem.feasible(deleted):
        deleted = problem.deletable.copy()
    return deleted if problem.rows is None or problem.feasible(deleted) else None


def fill(problem: CompactProblem, deleted: Array, candidates: Array, capacity: float | None = None) -> Array:
    """Delete each candidate in turn that the budget, or else `capacity`, still allows.

    Side rows are met if greed can meet them, so check the mask.
    """
    left = (problem.capacity if capacity is None else capacity) - problem.cost(deleted)
    if problem.rows is not None:
        return fill_within_rows(problem, problem.rows, deleted, candidates, left, np.inf)
    cheapest = problem.costs[candidates].min(initial=np.inf)
    for element in candidates.tolist():
        if left < cheapest:
            break
        if problem.costs[element] <= left and not deleted[element]:
            deleted[element] = True
            left -= problem.costs[element]
    return deleted


def _ranked(problem: CompactProblem, deleted: Array, gain: Array) -> Array:
    affordable = problem.costs <= problem.capacity - problem.cost(deleted)
    useful = np.flatnonzero(problem.deletable & ~deleted & affordable & (gain > 0))
    return useful[np.argsort(problem.costs[useful] / gain[useful], kind="stable")]

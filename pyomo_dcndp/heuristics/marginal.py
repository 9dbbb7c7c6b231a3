"""The sets that anyone would try first: the top of the ranking, and deleting the worst element in turn."""

from collections.abc import Iterator

import numpy as np

from ..graph.compiled.jit import Array
from ..problem.compact import CompactProblem
from ..problem.single_damage import single_damage, worst_first
from ..run import Run, Stopped
from .greedy import fill

_TRIAL_SHARE = 0.1  # After so much of its time, a ranking is given up if it is too slow to end within it.


def ranked_sets(problem: CompactProblem, run: Run, start: Array, seconds: float) -> Iterator[Array]:
    """Sets that add to `start`: by the ranking, and then by greedy deletion, which ranks again at each step.

    A target may not be met by all of them. What would not end within the `seconds` is left out.
    """
    deadline, began = run.seconds + seconds, run.seconds
    try:
        first = _marginal_damage(problem, run, start, deadline)
        each = run.seconds - began
        if problem.max_total is None:
            ranked, _ = worst_first(first, np.flatnonzero(problem.deletable), problem.whole_valued)
            top = fill(problem, start.copy(), ranked)
            yield top
            if run.seconds + each * (np.count_nonzero(top & ~start) - 1) > deadline:
                return
        yield _greedy(problem, run, start, first, np.maximum(problem.costs, 1e-100), deadline)
        if problem.max_total is None and len(np.unique(problem.costs[problem.deletable])) > 1:
            yield _greedy(problem, run, start, first, np.ones(len(first)), deadline)
    except Stopped:
        return


def _greedy(
    problem: CompactProblem, run: Run, start: Array, damage: Array, per: Array, deadline: float
) -> Array:
    """By damage over `per`, until nothing more is affordable or the target is met."""
    deleted, by_budget = start.copy(), problem.max_total is None
    while (affordable := _affordable(problem, deleted)).any() and (
        by_budget or not problem.meets_target(deleted)
    ):
        if (deleted != start).any():
            damage = _marginal_damage(problem, run, deleted, deadline)
        deleted[np.argmax(np.where(affordable, damage / per, -1))] = True
    return deleted


def _affordable(problem: CompactProblem, deleted: Array) -> Array:
    return problem.deletable & ~deleted & (problem.costs <= problem.capacity - problem.cost(deleted))


def _marginal_damage(problem: CompactProblem, run: Run, deleted: Array, deadline: float) -> Array:
    """The pace is judged from the first report on, since setting up can take as long as all the rest."""
    began, first_share = run.seconds, 0.0

    def watch(share: float) -> None:
        nonlocal began, first_share
        if not first_share:
            began, first_share = run.seconds, share
        if share < 1:
            done = max((share - first_share) / (1 - first_share), _TRIAL_SHARE)
            if run.stopped or run.seconds - began > (deadline - began) * done:
                raise Stopped

    watch(0.0)
    return single_damage(problem, deleted, _affordable(problem, deleted), run.threads, watch)[0]

"""Every element by the damage that it does alone."""

from collections.abc import Callable

import numpy as np

from ..errors import InputError, whole_number
from ..graph.compiled.jit import Array
from ..graph.single_deletions import single_deletions
from ..problem import Problem, plain
from ..problem.compact import ROUNDING
from ..problem.impact import rounded
from ..result.ranking import Rank, Ranking


def rank(
    problem: Problem,
    top: int | None = None,
    *,
    threads: int = 1,
    progress: Callable[[float], None] | None = None,
) -> Ranking:
    """The exact damage of each deletable element alone, worst first. Ties keep the order of the graph.

    Args:
        problem: Its budget or target, if any, is not used.
        top: List only so many.
        threads: Cores to use.
        progress: Called now and then with the share of the work that is done.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"A {type(problem).__name__} is not a problem. Wrap it: dcndp.Problem(graph).")
    top = None if top is None else whole_number(top, "The number of elements to list", 1)
    compact, threads = problem.compact, whole_number(threads, "The number of threads", 1, 1024)
    graph = compact.network, compact.reverse_network, compact.decay, compact.weights
    damage, stranded = single_deletions(*graph, compact.deletable, threads, progress or (lambda _: None))
    intact = compact.value(compact.nothing(), threads)
    problem.check_objective()

    order, ranks = _worst_first(damage, np.flatnonzero(compact.deletable), compact.whole_valued)
    shared = damage[order[ranks - 1]]
    after = intact + shared
    if compact.penalty is None:
        after = intact - shared
        after[after < (0 if compact.whole_valued else ROUNDING * intact)] = 0
    columns = (column[:top].tolist() for column in (order, shared, ranks, after, stranded[order]))
    entries = (
        Rank(
            problem.elements[at],
            rounded(fall),
            place,
            rounded(value),
            rounded(lost),
            plain(compact.costs[at]),
        )
        for at, fall, place, value, lost in zip(*columns, strict=True)
    )
    return Ranking(entries, problem, plain(intact))


def _worst_first(damage: Array, elements: Array, whole: bool) -> tuple[Array, Array]:
    """The elements and their ranks. Sums that differ only by the order of their terms tie."""
    order = elements[np.argsort(-damage[elements], kind="stable")]
    falling = damage[order]
    starts = np.diff(falling, prepend=np.inf) < (0 if whole else -ROUNDING * falling)
    ranks = np.maximum.accumulate(np.where(starts, 1 + np.arange(len(order)), 0))
    return order[np.lexsort((order, ranks))], ranks

"""Putting back the elements of a set that add nothing."""

import math
from collections.abc import Callable

import numpy as np

from ..graph.compiled.jit import Array
from ..graph.evaluation import sums_by_source
from ..graph.searches import make_ball
from ..problem.compact import ROUNDING, CompactProblem
from ..problem.objectives import decay_values

_STEPS_PER_CALL = 20_000  # What Python adds to an evaluation.


def minimal(
    problem: CompactProblem,
    deleted: Array,
    threads: int = 1,
    *,
    doubtful: Array | None = None,
    steps: float = math.inf,
    stopped: Callable[[], bool] = lambda: False,
) -> Array:
    """A new mask without what is needless for the damage, the target or the rows.

    The dearest go first, and among equals those with fewest links. An element stays if it is not
    `doubtful`, or if finding out would take more than what is left of the `steps`.
    """
    deleted, members = deleted.copy(), np.flatnonzero(deleted if doubtful is None else deleted & doubtful)
    if not len(members):
        return deleted
    judge = _Judge(problem, deleted.copy(), threads, steps)
    for at in members[np.lexsort((problem.intact.degrees()[members], -problem.costs[members]))].tolist():
        if stopped():
            return deleted
        deleted[at] = False
        for_rows = problem.rows is not None and not problem.rows.hold(deleted)
        deleted[at] = for_rows or judge.needs(deleted, at)
    # What has gone back may have been all that a row needed another element for.
    if problem.rows is not None and not deleted[members].all():
        return minimal(problem, deleted, threads, doubtful=doubtful, steps=judge.steps, stopped=stopped)
    return deleted


class _Judge:
    """Whether an element is needed, by the cheapest test that can tell."""

    def __init__(self, problem: CompactProblem, original: Array, threads: int, steps: float) -> None:
        self.problem, self.original, self.threads, self.steps = problem, original, threads, steps
        self.evaluation = 0.0 if steps == math.inf else problem.evaluation_cost.steps + _STEPS_PER_CALL
        network, weights = problem.intact.network, problem.intact.weights
        self.search = 2 * self.evaluation / max(int(np.count_nonzero(weights.source)), 1)
        self.memory = make_ball(network), weights.target.copy()
        self.worthy = None  # By arc: whether its two ends are a pair that counts.
        if problem.all_pairs and network.on_nodes and problem.owner is None and not problem.directed:
            self.worthy = decay_values(problem.decay, network.length) > 0

    def needs(self, rest: Array, element: int) -> bool:
        problem, network = self.problem, self.problem.intact.network
        by_budget = problem.max_total is None
        if self.worthy is not None:
            arcs = slice(network.first[element], network.first[element + 1])
            joins_a_pair = bool((self.worthy[arcs] & ~rest[network.head[arcs]]).any())
            if by_budget or not joins_a_pair:
                return joins_a_pair
        elif by_budget and self._afford(2 * self.search) and self._changes_own_pairs(rest, element):
            return True
        if not self._afford(self.evaluation):
            return True
        if not by_budget:
            return not problem.meets_target(rest)
        return self._differ(*(problem.value(mask, self.threads) for mask in (rest, self.original)))

    def _changes_own_pairs(self, rest: Array, element: int) -> bool:
        problem = self.problem
        if problem.intact is not problem:  # What changes in the intact graph may not in any scenario.
            return False
        given = problem.network, problem.decay, problem.weights
        source = problem.element_ends[element, :1].astype(np.int64)
        totals = (sums_by_source(*given, mask, source, *self.memory)[0] for mask in (rest, self.original))
        return self._differ(*totals)

    def _differ(self, one: float, other: float) -> bool:
        return not math.isclose(one, other, rel_tol=0 if self.problem.whole_valued else ROUNDING)

    def _afford(self, steps: float) -> bool:
        affordable = steps <= self.steps
        self.steps -= steps * affordable
        return affordable

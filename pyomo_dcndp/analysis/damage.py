"""Whether an element makes a difference."""

import numpy as np

from ..graph.compiled.jit import Array
from ..problem import plain
from ..problem.compact import ROUNDING, CompactProblem


def damage(problem: CompactProblem, before: float, after: float) -> float:
    """How far deleting more has moved the value; 0 if that is only rounding."""
    change = abs(after - before)
    return plain(change) if problem.whole_valued or change > ROUNDING * max(before, after) else 0


def lean(problem: CompactProblem, deleted: Array, threads: int = 1) -> Array:
    """A new mask without what is needless for the damage, the target or the rows. The dearest go first."""
    deleted, members, value = deleted.copy(), np.flatnonzero(deleted), problem.value(deleted, threads)
    for at in members[np.argsort(-problem.costs[members], kind="stable")]:
        deleted[at] = False
        if problem.rows is not None and not problem.rows.hold(deleted):
            deleted[at] = True
        elif problem.max_total is None:
            deleted[at] = damage(problem, problem.value(deleted, threads), value) > 0
        else:
            deleted[at] = not problem.feasible(deleted)
    # What has gone back may have been all that a row needed another element for.
    again = problem.rows is not None and deleted.sum() < len(members)
    return lean(problem, deleted, threads) if again else deleted

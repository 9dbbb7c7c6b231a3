"""Rows that rule out a set, and as many like it as possible, whatever a solver's tolerances.

Their coefficients are 1 or -1, so they work where a model's own numbers are too fine or too far apart.
"""

from collections.abc import Callable

import numpy as np

from ..graph.compiled.jit import Array
from .rows import Rows

_MOST_EVALUATIONS = 200


def change_one_of(deleted: Array, chosen: Array) -> Rows:
    """The row that a set meets if it differs from `deleted` in one of the `chosen` elements."""
    columns = np.flatnonzero(chosen)
    signs = 1.0 - 2 * deleted[columns]
    return Rows.of([(columns, signs, 1.0 - np.count_nonzero(signs < 0))])


def helpful(deleted: Array, gain: Array, needed: float) -> Array:
    """Elements of which one must change for `gain @ x` to rise by `needed`, or at all."""
    by_change = np.maximum(np.where(deleted, -gain, gain), 0.0)
    order = np.argsort(by_change, kind="stable")
    chosen = by_change > 0
    chosen[order[np.cumsum(by_change[order]) < 0.5 * needed]] = False
    return chosen


def widened(deleted: Array, deletable: Array, falls_short: Callable[[Array], bool]) -> Array:
    """A larger set that still falls short. Deleting less never helps, so all its subsets do too."""
    wide, blocks = deleted.copy(), [np.flatnonzero(deletable & ~deleted)]
    for _ in range(_MOST_EVALUATIONS):
        if not blocks:
            break
        block, trial = blocks.pop(0), wide.copy()
        trial[block] = True
        if falls_short(trial):
            wide = trial
        elif len(block) > 1:
            blocks += np.array_split(block, 2)
    return wide

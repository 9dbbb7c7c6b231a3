"""The pairs that a budget cannot separate, in the form that cuts read."""

from typing import NamedTuple

import numpy as np

from ..graph.compiled.jit import Array


class Inseparable(NamedTuple):
    """By source: partners that stay worth at least `worth` while both ends are kept.

    `surviving[s]` is the least that the partners of a kept source are worth together, whichever the
    budget deletes. All of it holds only for the budget that it was made for.
    """

    first: Array
    partner: Array
    worth: Array
    surviving: Array


def no_inseparable_pairs(nodes: int) -> Inseparable:
    return Inseparable(np.zeros(nodes + 1, np.int64), np.zeros(0, np.int32), np.zeros(0), np.zeros(nodes))

"""Finding, in arrays, the edges that join the same two nodes."""

from collections.abc import Iterator

import numpy as np

from ..compiled.jit import Array


def groups_of(keys: Array) -> Iterator[list[int]]:
    """The positions that share a value, for each value that occurs twice or more."""
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1, append=-1))
    for at in np.flatnonzero(np.diff(starts) > 1).tolist():
        yield order[starts[at] : starts[at + 1]].tolist()


def pair_keys(ends: Array, directed: bool) -> Array:
    """One number for each row's two nodes."""
    tails, heads = ends.T if directed else (np.minimum(*ends.T), np.maximum(*ends.T))
    return tails.astype(np.int64) << 32 | heads


def partners(keys: Array) -> Array:
    """For each position, the other one that has its key, or -1. No key occurs more than twice."""
    order, partner = np.argsort(keys), np.full(len(keys), -1)
    same = np.flatnonzero(np.diff(keys[order]) == 0)
    partner[order[same]], partner[order[same + 1]] = order[same + 1], order[same]
    return partner


def has_opposite(ends: Array) -> Array:
    """By row: whether another runs the other way between its nodes."""
    there, back = pair_keys(ends, directed=True), pair_keys(ends[:, ::-1], directed=True)
    return np.isin(there, back) & (there != back)

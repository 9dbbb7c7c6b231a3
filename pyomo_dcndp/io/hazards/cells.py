"""The cells of a grid that straight segments pass through."""

from collections.abc import Iterator

import numpy as np

from ...graph.compiled.jit import Array

_BATCH = 500_000  # Cells, roughly.
_ROUNDING = 1e-6  # Of a cell's side. A segment that ends on a border does not enter the next cell.


def crossed_cells(starts: Array, ends: Array, width: int, height: int) -> Iterator[tuple[Array, Array]]:
    """Batches of each segment's position, with the column and row of a cell that it passes through.

    The points are in cells from the grid's corner. What lies outside the grid is left out.
    """
    size = np.array([width, height])
    # By segment and axis: the first grid line that it meets, and how many it meets.
    first = np.ceil(np.clip(np.minimum(starts, ends), 0, size + 1)).astype(np.int64)
    last = np.floor(np.clip(np.maximum(starts, ends), -1, size)).astype(np.int64)
    counts = np.where(starts == ends, 0, np.maximum(last - first + 1, 0))
    batch_of = np.cumsum(counts.sum(axis=1) + 2) // _BATCH
    for some in np.split(np.arange(len(starts)), np.flatnonzero(np.diff(batch_of)) + 1):
        segment, middles = _middles(starts[some], ends[some] - starts[some], first[some], counts[some])
        inside = ((middles > -_ROUNDING) & (middles < size + _ROUNDING)).all(axis=1)
        if inside.any():
            cells = np.floor(middles[inside] + _ROUNDING).astype(np.int64)
            yield some[segment[inside]], np.minimum(cells, size - 1)


def _middles(starts: Array, steps: Array, first: Array, counts: Array) -> tuple[Array, Array]:
    """The grid lines cut a segment into parts, of which each lies in one cell. These are their middles."""
    each = np.arange(len(starts))
    segments, shares = [each, each], [np.zeros(len(each)), np.ones(len(each))]
    for axis in (0, 1):
        count = counts[:, axis]
        cut = np.repeat(each, count)
        line = first[cut, axis] + np.arange(len(cut)) - np.repeat(np.cumsum(count) - count, count)
        segments.append(cut)
        shares.append((line - starts[cut, axis]) / steps[cut, axis])
    segment, share = np.concatenate(segments), np.concatenate(shares)
    order = np.lexsort((share, segment))
    segment, share = segment[order], share[order]
    part, length = np.diff(share), np.hypot(*steps.T)[segment[1:]]
    kept = np.flatnonzero((np.diff(segment) == 0) & ((part * length > _ROUNDING) | (part == 1)))
    segment = segment[kept]
    return segment, starts[segment] + steps[segment] * (share[kept] + part[kept] / 2)[:, None]

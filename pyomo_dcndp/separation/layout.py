"""A table of cuts, stored in dense blocks.

There is a row for each group of sources: the gains of some elements, then a constant. The group's pairs are
worth at least `constant - gains @ x`. The rows of a block share their columns, and gain nothing elsewhere.
"""

from typing import NamedTuple

import numpy as np

from ..graph.compiled.jit import Array, kernel, summing_kernel


class Layout(NamedTuple):
    """Block b has `rows[b]` rows over `column[first[b]:first[b + 1]]`, one after another from `start[b]`."""

    rows: Array
    first: Array
    column: Array  # Ascending within a block.
    start: Array


def make_layout(rows: Array, first: Array, column: Array) -> Layout:
    start = np.r_[0, np.cumsum(rows * (np.diff(first) + 1))]
    return Layout(rows.astype(np.int64), first.astype(np.int64), column.astype(np.uint32), start)


def dense_layout(rows: int, columns: int) -> Layout:
    return make_layout(np.array([rows]), np.array([0, columns]), np.arange(columns))


@summing_kernel
def add_up(layout: Layout, cuts: Array, total: Array, spare: Array) -> None:
    """The sum of all rows, over all columns and then the constant."""
    for place in range(len(total)):
        total[place] = 0.0
    for block in range(len(layout.rows)):
        columns = layout.column[layout.first[block] : layout.first[block + 1]]
        width = len(columns) + 1
        for place in range(width):
            spare[place] = 0.0
        for start in range(layout.start[block], layout.start[block + 1], width):
            row = cuts[start : start + width]
            for place in range(width):
                spare[place] += row[place]
        for place in range(width - 1):
            total[columns[place]] += spare[place]
        total[len(total) - 1] += spare[width - 1]


@kernel
def narrow(layout: Layout, cuts: Array, kept: Array, deleted: Array) -> tuple[Array, Array, Array, Array]:
    """The last three parts of the layout, and the cuts, once some columns are 0 and some are 1."""
    renamed, count = np.empty(len(kept), np.int64), 0
    for old in range(len(kept)):
        renamed[old] = -1 if kept[old] or deleted[old] else count
        count += renamed[old] >= 0
    first, start = np.zeros_like(layout.first), np.zeros_like(layout.start)
    for block in range(len(layout.rows)):
        count = 0
        for entry in range(layout.first[block], layout.first[block + 1]):
            count += renamed[layout.column[entry]] >= 0
        first[block + 1], start[block + 1] = (
            first[block] + count,
            start[block] + layout.rows[block] * (count + 1),
        )
    column, out = np.empty(first[-1], np.uint32), np.empty(start[-1])
    staying, going = np.empty(len(kept), np.uint32), np.empty(len(kept), np.uint32)
    for block in range(len(layout.rows)):
        width, stays, goes = layout.first[block + 1] - layout.first[block], 0, 0
        for place in range(width):
            old = layout.column[layout.first[block] + place]
            if renamed[old] >= 0:
                column[first[block] + stays], staying[stays] = renamed[old], place
                stays += 1
            elif deleted[old]:
                going[goes] = place
                goes += 1
        for row in range(layout.rows[block]):
            wide, slim = (
                cuts[layout.start[block] + row * (width + 1) :],
                out[start[block] + row * (stays + 1) :],
            )
            for place in range(stays):
                slim[place] = wide[staying[place]]
            slim[stays] = wide[width]
            for place in range(goes):
                slim[stays] -= wide[going[place]]
    return first, column, start, out

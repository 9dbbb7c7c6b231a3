"""Greedy deletion within side rows: an element goes only with whatever the rows then ask for."""

import numpy as np

from ..graph.compiled.jit import Array, kernel, leaf_kernel
from ..problem.compact import CompactProblem
from ..problem.side_rows import SideRows, Sparse


def fill_within_rows(
    problem: CompactProblem, rows: SideRows, deleted: Array, candidates: Array, left: float, enough: float
) -> Array:
    """Meet the rows, and then delete candidates in turn until `enough` is spent, and at most `left`.

    The mask is changed in place. If greed cannot meet the rows it is left as it was, so check it.
    """
    rank = np.where(problem.deletable, len(candidates) + problem.costs, np.inf)
    rank[candidates] = np.arange(len(candidates))
    arrays = (rows.slack(deleted), problem.costs, rank, deleted, np.ascontiguousarray(candidates, np.int64))
    _fill(rows.by_row, rows.by_element, *arrays, float(left), float(enough))
    return deleted


@leaf_kernel
def breaks(by_element: Sparse, slack: Array, element: int, sign: float) -> bool:
    """Whether deleting the element (sign 1) or restoring it (-1) takes a row past its limit, or further."""
    for entry in range(by_element.first[element], by_element.first[element + 1]):
        change = sign * by_element.value[entry]
        if change < 0 and slack[by_element.position[entry]] + change < 0:
            return True
    return False


@leaf_kernel
def shift_slack(by_element: Sparse, slack: Array, element: int, sign: float) -> None:
    for entry in range(by_element.first[element], by_element.first[element + 1]):
        slack[by_element.position[entry]] += sign * by_element.value[entry]


@leaf_kernel
def broken_row(by_element: Sparse, slack: Array, changed: Array, count: int) -> int:
    """A broken row of one of the first `count` changed elements, the latest first; or -1."""
    for place in range(count - 1, -1, -1):
        for entry in range(by_element.first[changed[place]], by_element.first[changed[place] + 1]):
            if slack[by_element.position[entry]] < 0:
                return by_element.position[entry]
    return -1


@kernel
def _fill(
    by_row: Sparse,
    by_element: Sparse,
    slack: Array,
    costs: Array,
    rank: Array,
    deleted: Array,
    candidates: Array,
    left: float,
    enough: float,
) -> None:
    added, spent = np.empty(len(costs), np.int64), 0.0
    for offset in range(-1, len(candidates)):
        element = candidates[offset] if offset >= 0 else -1
        if offset >= 0 and (deleted[element] or spent + costs[element] > left):
            continue
        count, before, row = 0, spent, -1
        while True:
            if element >= 0:
                deleted[element], added[count] = True, element
                shift_slack(by_element, slack, element, 1.0)
                count, spent = count + 1, spent + costs[element]
            if offset >= 0:
                row = broken_row(by_element, slack, added, count)
            else:
                row = int(np.argmin(slack)) if len(slack) and slack.min() < 0 else -1
            if row < 0:
                break
            element, best = -1, np.inf
            for entry in range(by_row.first[row], by_row.first[row + 1]):
                other = by_row.position[entry]
                if by_row.value[entry] > 0 and not deleted[other] and spent + costs[other] <= left:
                    place = rank[other] + 2 * len(costs) * breaks(by_element, slack, other, 1.0)
                    if place < best:
                        element, best = other, place
            if element < 0:
                break
        if row >= 0:
            for place in range(count):
                deleted[added[place]] = False
                shift_slack(by_element, slack, added[place], -1.0)
            spent = before
            if offset < 0:
                return
        elif spent >= enough and spent > 0:
            return

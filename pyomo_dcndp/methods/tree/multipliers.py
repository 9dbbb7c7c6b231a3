"""Side rows in a node's bound, by Lagrangian relaxation.

A set that meets a row has `lower - values @ x <= 0`. So any multiple of that which is not negative may
be added to the sum of the cuts, and the bound holds however badly the multipliers are chosen.
"""

from typing import NamedTuple

import numpy as np

from ...graph.compiled.jit import Array, kernel, leaf_kernel
from ...problem.side_rows import SideRows, Sparse
from .knapsack import least_total, prices_of_budget, shift_into_budget

_MOST_SWEEPS, _SETTLED = 12, 1e-3
_ROUNDING = 1e-11


class NodeRows(NamedTuple):
    """The rows that a node's sets can still break, over its columns."""

    rows: Sparse
    lower: Array
    origin: Array  # By row: its place among all the side rows.
    multipliers: Array  # Of all the side rows. They are updated in place.
    term: Array  # The latest sum of the rows times their multipliers.


def node_rows(rows: SideRows, forced: Array, columns: Array, multipliers: Array) -> NodeRows:
    restricted = _restrict(rows.by_row, rows.lower, forced, columns, multipliers)
    return NodeRows(*restricted, multipliers, np.empty(len(columns) + 1))


@kernel
def _restrict(
    rows: Sparse, lower: Array, forced: Array, columns: Array, multipliers: Array
) -> tuple[Sparse, Array, Array]:
    place = np.full(len(forced), -1)
    for j in range(len(columns)):
        place[columns[j]] = j
    first, index, value = np.zeros_like(rows.first), np.empty_like(rows.position), np.empty_like(rows.value)
    rest, origin, count = np.empty_like(lower), np.empty(len(lower), np.int64), 0
    for row in range(len(lower)):
        size, needed, least = first[count], lower[row], 0.0
        for entry in range(rows.first[row], rows.first[row + 1]):
            element = rows.position[entry]
            if place[element] >= 0:
                index[size], value[size] = place[element], rows.value[entry]
                least += min(rows.value[entry], 0.0)
                size += 1
            elif forced[element]:
                needed -= rows.value[entry]
        if least < needed and size > first[count]:
            first[count + 1], rest[count], origin[count] = size, needed, row
            count += 1
        else:
            multipliers[row] = 0.0
    return Sparse(first, index, value), rest[:count], origin[:count]


@leaf_kernel
def add_rows(node: NodeRows, total: Array) -> None:
    """Add the rows, times their multipliers, to a sum of cuts."""
    rows, lower, origin, multipliers, out = node
    out[:] = 0.0
    for row in range(len(lower)):
        multiplier, size = multipliers[origin[row]], abs(lower[row])
        if multiplier > 0:
            for entry in range(rows.first[row], rows.first[row + 1]):
                out[rows.position[entry]] += multiplier * rows.value[entry]
                size += abs(rows.value[entry])
            out[-1] += multiplier * (lower[row] - _ROUNDING * size)
    for j in range(len(out)):
        total[j] += out[j]


@leaf_kernel
def rows_contradict(node: NodeRows, costs: Array, left: float) -> bool:
    """Whether the last sum of rows shows that no point within the budget meets them all."""
    price = prices_of_budget(node.term, costs, left)[0]
    return least_total(node.term, costs, left, price) > _ROUNDING * price * left


@leaf_kernel
def adjust_multipliers(node: NodeRows, aim: Array, costs: Array, left: float, step_size: float) -> None:
    """Move `aim` to meet the rows, by coordinate ascent on them and the budget's price (Hildreth 1957)."""
    rows, lower, origin, multipliers, _ = node
    shift = shift_into_budget(aim, costs, left)
    for _sweep in range(_MOST_SWEEPS):
        moved = 0.0
        for row in range(len(lower)):
            now = step_size * multipliers[origin[row]]
            push = _push(rows, row, lower[row], -now, aim, shift, costs)
            if push != 0:
                multipliers[origin[row]] = max(now + push, 0.0) / step_size
                for entry in range(rows.first[row], rows.first[row + 1]):
                    change = push * rows.value[entry] / costs[rows.position[entry]]
                    aim[rows.position[entry]] += change
                    moved = max(moved, abs(change))
        if moved > 0:
            shift = shift_into_budget(aim, costs, left)
        if moved < _SETTLED:
            break


@leaf_kernel
def _push(
    rows: Sparse, row: int, lower: float, least: float, aim: Array, shift: float, costs: Array
) -> float:
    """How far to move along a row's normal, and at least `least`, for the row to be just met."""
    push, low, high = 0.0, -np.inf, np.inf
    for _ in range(30):
        short, slope, size, ahead, behind = lower, 0.0, 0.0, np.inf, np.inf
        for entry in range(rows.first[row], rows.first[row + 1]):
            j, value = rows.position[entry], rows.value[entry]
            rate = value / costs[j]
            now = aim[j] - shift + push * rate
            short -= value * min(max(now, 0.0), 1.0)
            size = max(size, abs(value))
            if 0 < now < 1:
                slope += value * rate
            else:
                to_middle = (0.5 - now) / rate
                ahead = min(ahead, to_middle) if to_middle > 0 else ahead
                behind = min(behind, -to_middle) if to_middle < 0 else behind
        if abs(short) <= 1e-6 * size or (short < 0 and push <= least):
            break
        low, high = (push, high) if short > 0 else (low, push)
        trial = max(push + (short / slope if slope > 0 else ahead if short > 0 else -behind), least)
        if not low < trial < high:
            trial = (max(low, least) + high) / 2
        if trial == np.inf:
            break
        push = trial
    return push

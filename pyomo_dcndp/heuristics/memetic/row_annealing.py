"""The local search under side rows. A move is followed by the changes that repair the rows and the budget.

No element changes twice in one move, and a move that cannot be repaired is undone.
"""

import math
from typing import NamedTuple

import numpy as np

from ...graph.compiled.jit import Array, leaf_kernel
from ...problem.side_rows import Sparse
from ..side_rows import breaks, broken_row, shift_slack
from .annealing import (
    BEST,
    BEST_TOTAL,
    CHOSEN,
    CLOCK,
    COST,
    MET,
    SCALE,
    TOTAL,
    Orders,
    Walk,
    cheapest,
    go_to,
    keep,
    propose,
    put_back,
    take_out,
)
from .evaluators.operations import Evaluator, price
from .proposals import Terrain, below, by_rank

_TRIES_TO_START = 60
_RESTORING_SHARE = 0.1  # Of moves: those that begin by restoring an element.
_BOLD_SHARE = 0.2  # Of moves: those that may break one row to repair another, or the budget.


class RowState(NamedTuple):
    by_row: Sparse
    by_element: Sparse
    slack: Array
    changed: Array  # The elements that this move has changed,
    changes: Array  # and their number.


@leaf_kernel
def _flip(evaluator: Evaluator, walk: Walk, rows: RowState, element: int) -> None:
    """To restore an element, its `worth` must be current, or the caller must set the total."""
    if evaluator.deleted[element]:
        shift_slack(rows.by_element, rows.slack, element, -1.0)
        put_back(evaluator, walk, element)
    else:
        shift_slack(rows.by_element, rows.slack, element, 1.0)
        take_out(evaluator, walk, element)


@leaf_kernel
def _change(evaluator: Evaluator, walk: Walk, rows: RowState, element: int) -> None:
    _flip(evaluator, walk, rows, element)
    walk.locked[element] = walk.counts[CLOCK]
    rows.changed[rows.changes[0]] = element
    rows.changes[0] += 1


@leaf_kernel
def _repairing_element(walk: Walk, rows: RowState, deleted: Array, row: int, bold: bool) -> int:
    """The element whose change helps the row and looks best for the total, with noise; or -1."""
    best, lowest, best_harms = -1, np.inf, True
    for entry in range(rows.by_row.first[row], rows.by_row.first[row + 1]):
        element = rows.by_row.position[entry]
        sign = -1.0 if deleted[element] else 1.0
        relief = min(sign * rows.by_row.value[entry], -rows.slack[row])
        if relief <= 0 or walk.locked[element] >= walk.counts[CLOCK] or not 0 < walk.costs[element] < np.inf:
            continue
        harms = not bold and breaks(rows.by_element, rows.slack, element, sign)
        worth = (abs(walk.worth[element]) + walk.values[SCALE] + 1e-100) * -math.log(1 - np.random.random())
        loss = worth / relief if deleted[element] else -worth * relief / walk.costs[element]
        if best < 0 or harms < best_harms or (harms == best_harms and loss < lowest):
            best, lowest, best_harms = element, loss, harms
    return best


@leaf_kernel
def _repair(
    evaluator: Evaluator,
    walk: Walk,
    rows: RowState,
    orders: Orders,
    capacity: float,
    noise: float,
    anywhere: bool,
) -> bool:
    """Change elements until the rows and the budget hold. Unless `anywhere`, they held before this move."""
    bold, clock = np.random.random() < _BOLD_SHARE, walk.counts[CLOCK]
    while not walk.halt[0]:
        row = broken_row(rows.by_element, rows.slack, rows.changed, rows.changes[0])
        if row < 0 and anywhere:
            for other in range(len(rows.slack)):
                row = other if rows.slack[other] < 0 else row
        if row >= 0:
            element = _repairing_element(walk, rows, evaluator.deleted, row, bold)
            if element >= 0 and evaluator.deleted[element]:
                walk.worth[element] = price(evaluator, element)
        elif walk.values[COST] > capacity:
            for place in range(0 if bold else walk.counts[CHOSEN]):
                if breaks(rows.by_element, rows.slack, walk.chosen[place], -1.0):
                    walk.locked[walk.chosen[place]] = clock
            excess = max(walk.values[COST] - capacity, orders.least_cost)
            element = cheapest(evaluator, walk, np.int64(0), orders.prices, excess, noise)
        else:
            return True
        if element < 0:
            break
        _change(evaluator, walk, rows, element)
    return False


@leaf_kernel
def anneal_within_rows(
    evaluator: Evaluator,
    walk: Walk,
    terrain: Terrain,
    rows: RowState,
    start: Array,
    ranking: Array,
    orders: Orders,
) -> None:
    """As `anneal`. The start may break any row, and `rows.slack` must be the start's."""
    np.random.seed(orders.seed)
    deleted, counts, values, costs = evaluator.deleted, walk.counts, walk.values, walk.costs
    go_to(evaluator, walk, start)
    capacity, kicks, step, tries = orders.capacity, 10 * orders.kick, 0, _TRIES_TO_START
    while not walk.halt[0]:
        counts[CLOCK] += 1
        rows.changes[0] = 0
        before, spent = values[TOTAL], values[COST]
        temperature = (
            orders.relative_temperature * values[SCALE] * max(0.0, 1 - 1.1 * step / max(orders.steps, 1))
        )
        if tries:
            if _repair(evaluator, walk, rows, orders, capacity, temperature, tries > 0):
                tries = 0
            elif (tries := tries - 1) == 0:
                return
            continue
        if orders.economise and before <= orders.goal:
            keep(walk, walk.met, np.int64(MET))
            counts[BEST], values[BEST_TOTAL] = -1, np.inf
            if counts[CHOSEN] == 0:
                return
            capacity, tries = spent * (1 - 1e-9), _TRIES_TO_START
            continue
        if before < values[BEST_TOTAL] - orders.tolerance and not kicks:
            keep(walk, walk.best, np.int64(BEST))
            values[BEST_TOTAL] = before
        if not kicks and (step >= orders.steps or before <= orders.goal):
            return
        threshold = before + orders.tolerance - temperature * math.log(1 - np.random.random())
        if counts[CHOSEN] and np.random.random() < _RESTORING_SHARE:
            element = walk.chosen[below(counts[CHOSEN])]
            walk.worth[element] = price(evaluator, element)
            _change(evaluator, walk, rows, element)
        else:
            for place in range(propose(terrain, walk, deleted, ranking, orders, kicks > 0)):
                if place == 0 or not breaks(rows.by_element, rows.slack, terrain.group[place], 1.0):
                    _change(evaluator, walk, rows, terrain.group[place])
        single = rows.changes[0] == 1
        repaired = _repair(evaluator, walk, rows, orders, capacity, temperature, tries > 0)
        misses = 0
        while repaired and misses < 12 and values[COST] + orders.least_cost <= capacity and not walk.halt[0]:
            element = by_rank(ranking, 1.0 + counts[CHOSEN])  # Spend what is left over.
            idle = not deleted[element] and walk.locked[element] < counts[CLOCK]
            fits = values[COST] + costs[element] <= capacity and values[TOTAL] > orders.goal
            if idle and fits and not breaks(rows.by_element, rows.slack, element, 1.0):
                _change(evaluator, walk, rows, element)
            else:
                misses += 1
        rise = values[TOTAL] - before
        if repaired and single and rise > orders.tolerance:
            values[SCALE] = (values[SCALE] or rise) * (0.955 if rise < values[SCALE] else 1.005)
        if kicks:
            kicks, threshold = 0 if repaired and rows.changes[0] else kicks - 1, np.inf
        else:
            step += 1
        if (not repaired or values[TOTAL] > threshold) and not walk.halt[0]:
            for place in range(rows.changes[0] - 1, -1, -1):
                _flip(evaluator, walk, rows, rows.changed[place])
            values[TOTAL], values[COST] = before, spent

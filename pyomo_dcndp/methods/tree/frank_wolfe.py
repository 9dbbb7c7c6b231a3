"""The arithmetic of one tree node: block-coordinate Frank-Wolfe on the dual of a proximal step from x.

Any average of a group's valid cuts is valid, so the bounds hold however badly the steps are chosen.
"""

from typing import NamedTuple

import numpy as np

from ...graph.compiled.jit import Array, leaf_kernel, summing_kernel
from ...separation.layout import Layout, add_up
from .knapsack import least_total, prices_of_budget, shift_into_budget
from .multipliers import NodeRows, add_rows, adjust_multipliers, rows_contradict

# Sums are trusted to this share of their own size, plus a share of the intact graph's total.
ROUNDING, CANCELLATION = 1e-11, 1e-13
# The places in `Iterate.numbers`. Given: the budget, the most that a better set leaves, the allowance for
# cancellation, whether the node has had a bound, and how far x moves in one step for an element that gains
# twice the critical ratio of the knapsack. Found: the bound, the prices of `prices_of_budget`, the critical
# ratio, and the value at x of the latest cuts.
ROOM, MOST_TOTAL, ALLOWANCE, BOUNDED, STEP_SIZE, TOTAL, LOW, HIGH, SCALE, AT_X = range(10)
# The rows of `Iterate.vectors`, by column: the sum of the cuts; that with the side rows added; where x is
# heading; and room for one block's share of such vectors.
SUMMED, PRICED, AIM, SPARE = range(4)
VECTORS = SPARE + 5


class Iterate(NamedTuple):
    layout: Layout
    cuts: Array
    x: Array
    costs: Array
    vectors: Array
    numbers: Array


@leaf_kernel
def bound_at(iterate: Iterate, price: float) -> float:
    """`least_total`, less what rounding may have added."""
    total, room = iterate.vectors[PRICED], iterate.numbers[ROOM]
    error = ROUNDING * (abs(total[len(total) - 1]) + price * room) + iterate.numbers[ALLOWANCE]
    return least_total(total, iterate.costs, room, price) - error


@leaf_kernel
def price(iterate: Iterate, rows: NodeRows | None, afresh: bool) -> None:
    """Read the bound off the sum of the cuts. Only a sum made `afresh` is free of the steps' rounding."""
    numbers, costs, room = iterate.numbers, iterate.costs, iterate.numbers[ROOM]
    summed, priced = iterate.vectors[SUMMED], iterate.vectors[PRICED]
    if afresh:
        add_up(iterate.layout, iterate.cuts, summed, iterate.vectors[SPARE])
    for j in range(len(summed)):
        priced[j] = summed[j]
    if rows is not None:
        add_rows(rows, priced)
    low, high = prices_of_budget(priced, costs, room)
    numbers[LOW], numbers[HIGH], numbers[TOTAL] = low, high, bound_at(iterate, low)
    if rows is not None:
        spent, cheapest = 0.0, np.inf
        for j in range(len(costs)):
            spent, cheapest = spent + costs[j] * iterate.x[j], min(cheapest, costs[j])
        low, high = prices_of_budget(
            summed, costs, min(room, max(spent, cheapest)) if numbers[BOUNDED] else room
        )
        if rows_contradict(rows, costs, room):
            numbers[TOTAL] = np.inf
    numbers[SCALE] = low if low else high


@leaf_kernel
def closed(iterate: Iterate) -> bool:
    return bool(iterate.numbers[TOTAL] > iterate.numbers[MOST_TOTAL])


@leaf_kernel
def begin_step(iterate: Iterate, flat: bool) -> tuple[float, float]:
    """The step size and the shift. Cuts that are `flat` say nothing of the scale, and are just replaced."""
    step_size, size = (
        0.0 if flat else iterate.numbers[STEP_SIZE] / (iterate.numbers[SCALE] or 1.0),
        len(iterate.x),
    )
    aim, priced = iterate.vectors[AIM][:size], iterate.vectors[PRICED]
    for j in range(size):
        aim[j] = iterate.x[j] + step_size * priced[j] / iterate.costs[j]
    return step_size, 0.0 if flat else shift_into_budget(aim, iterate.costs, iterate.numbers[ROOM])


@leaf_kernel
def end_step(iterate: Iterate, rows: NodeRows | None, step_size: float) -> None:
    """Move x to the point that the average makes best."""
    x, room = iterate.x, iterate.numbers[ROOM]
    aim = iterate.vectors[AIM][: len(x)]
    if step_size:
        if rows is not None:
            adjust_multipliers(rows, aim, iterate.costs, room, step_size)
        shift = shift_into_budget(aim, iterate.costs, room)
        for j in range(len(x)):
            x[j] = min(max(aim[j] - shift, 0.0), 1.0)
    price(iterate, rows, step_size == 0)


@summing_kernel
def average_in(
    old: Array,
    new: Array,
    summed: Array,
    aim: Array,
    rate: Array,
    costs: Array,
    shift: float,
    step_size: float,
) -> tuple[float, float]:
    """Move one cut towards another while that pays. `rate` is the step size divided by the cost.

    Returns what the point aimed at then costs, and how fast that falls as the shift rises.
    """
    size = len(costs)
    slope, bend, spent, moving, drift = new[size] - old[size], 0.0, 0.0, 0.0, 0.0
    for j in range(size):
        change, now = new[j] - old[j], aim[j] - shift
        clipped = min(max(now, 0.0), 1.0)
        slope -= change * clipped
        bend += change * (min(max(now + rate[j] * change, 0.0), 1.0) - clipped)
        spent += costs[j] * clipped
        moving += costs[j] if clipped == now else 0.0
        drift += change if clipped == now else 0.0
    if slope > 0:
        share = slope / max(bend, slope)
        for j in range(size):
            change = share * (new[j] - old[j])
            aim[j] += rate[j] * change
            old[j] += change
            summed[j] += change
        change = share * (new[size] - old[size])
        old[size], summed[size], spent = (
            old[size] + change,
            summed[size] + change,
            spent + share * step_size * drift,
        )
    return spent, moving


@leaf_kernel
def next_shift(shift: float, excess: float, moving: float) -> float:
    """A damped Newton step towards the shift that just spends the budget."""
    return max(shift + min(max(excess / moving, -0.1), 0.1), 0.0) if moving > 0 else shift


@summing_kernel
def step_towards(iterate: Iterate, rows: NodeRows | None, fresh: Array) -> None:
    """One step on a table of a single block, towards cuts that were made at x."""
    x, costs, size, room = iterate.x, iterate.costs, len(iterate.x), iterate.numbers[ROOM]
    summed, aim, rate = iterate.vectors[SUMMED], iterate.vectors[AIM], iterate.vectors[SPARE]
    value = 0.0
    for start in range(0, len(fresh), size + 1):
        new = fresh[start : start + size + 1]
        value += new[size]
        for j in range(size):
            value -= new[j] * x[j]
    iterate.numbers[AT_X] = value
    for flat in range(iterate.numbers[SCALE] == 0, -1, -1):
        step_size, shift = begin_step(iterate, flat == 1)
        for j in range(size):
            rate[j] = step_size / costs[j]
        for _ in range(2 - flat):
            for start in range(0, len(fresh), size + 1):
                old, new = iterate.cuts[start : start + size + 1], fresh[start : start + size + 1]
                spent, moving = average_in(old, new, summed, aim, rate, costs, shift, step_size)
                shift = next_shift(shift, spent - room, moving * (1 - flat))
        end_step(iterate, rows, step_size)


@leaf_kernel
def hopeless(numbers: Array, before: float, rounds_left: int) -> bool:
    """Whether more cuts are unlikely to close the node, judged by the last round's rise from `before`."""
    hoped = numbers[TOTAL] + 2 * rounds_left * (numbers[TOTAL] - before)
    return bool(min(numbers[AT_X], hoped) <= numbers[MOST_TOTAL])


@leaf_kernel
def decide(iterate: Iterate, fixing: bool, kept: Array, deleted: Array) -> int:
    """Mark the columns whose other value breaks the budget, or lifts the bound over the limit.

    Returns their number, or -1 if one of them can have neither value.
    """
    numbers, costs, gains, count = iterate.numbers, iterate.costs, iterate.vectors[PRICED], 0
    slack_to_keep = max(numbers[MOST_TOTAL] - bound_at(iterate, numbers[HIGH]), 0.0)
    for j in range(len(costs)):
        kept[j] = costs[j] > numbers[ROOM] or (fixing and numbers[HIGH] * costs[j] - gains[j] > slack_to_keep)
        deleted[j] = fixing and gains[j] - numbers[LOW] * costs[j] > numbers[MOST_TOTAL] - numbers[TOTAL]
        if kept[j] and deleted[j]:
            return -1
        count += kept[j] or deleted[j]
    return count

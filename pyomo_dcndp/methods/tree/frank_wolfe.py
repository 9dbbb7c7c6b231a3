"""The arithmetic of one tree node.

`cuts` has a row per group of sources: the gains of the free elements, then a constant. The group's pairs
are worth at least `constant - gains @ x`. Any average of valid rows is valid, so the bounds hold
however badly the steps below are chosen.
"""

import numpy as np

from ...graph.compiled.jit import Array, summing_kernel


@summing_kernel
def add_up(cuts: Array, total: Array) -> None:
    for column in range(len(total)):
        total[column] = 0.0
    for group in range(len(cuts)):
        for column in range(len(total)):
            total[column] += cuts[group, column]


@summing_kernel
def frank_wolfe_step(
    cuts: Array, fresh: Array, total: Array, x: Array, costs: Array, left: float, stride: float, aim: Array
) -> float:
    """Move each group's cut towards its fresh one, and x to the point that the average makes best.

    This is block-coordinate Frank-Wolfe on the dual of one proximal step from x. Returns the fresh
    cuts' value at the x that they were made at.
    """
    size, value = len(x), 0.0
    for j in range(size):
        aim[j] = x[j] + stride * total[j] / costs[j]
    shift = shift_into_budget(aim, costs, left)
    for sweep in range(2):
        for group in range(len(cuts)):
            old, new = cuts[group], fresh[group]
            slope, bend, spent, moving, drift, lost = new[size] - old[size], 0.0, 0.0, 0.0, 0.0, 0.0
            for j in range(size):
                change, now = new[j] - old[j], aim[j] - shift
                push = stride * change / costs[j]
                clipped = min(max(now, 0.0), 1.0)
                slope -= change * clipped
                bend += change * (min(max(now + push, 0.0), 1.0) - clipped)
                spent += costs[j] * clipped
                moving += costs[j] if clipped == now else 0.0
                drift += change if clipped == now else 0.0
                lost += new[j] * x[j]
            value += new[size] - lost if sweep == 0 else 0.0
            if slope > 0:
                share = slope / max(bend, slope)
                for j in range(size):
                    change = share * (new[j] - old[j])
                    aim[j] += stride * change / costs[j]
                    old[j] += change
                old[size] += share * (new[size] - old[size])
                spent += share * stride * drift
            if moving > 0:
                shift = max(shift + min(max((spent - left) / moving, -0.1), 0.1), 0.0)
    shift = shift_into_budget(aim, costs, left)
    for j in range(size):
        x[j] = min(max(aim[j] - shift, 0.0), 1.0)
    add_up(cuts, total)
    return value


@summing_kernel
def shift_into_budget(aim: Array, costs: Array, left: float) -> float:
    """What to take off every coordinate so that, cut off at 0 and 1, they cost no more than `left`."""
    low, high, shift = 0.0, 0.0, 0.0
    for j in range(len(aim)):
        high = max(high, aim[j])
    for _ in range(60):
        spent, moving = 0.0, 0.0
        for j in range(len(aim)):
            now = aim[j] - shift
            spent += costs[j] * min(max(now, 0.0), 1.0)
            moving += costs[j] if 0 < now < 1 else 0.0
        if abs(spent - left) <= 1e-9 * left or (shift == 0 and spent <= left):
            break
        low, high = (shift, high) if spent > left else (low, shift)
        shift = shift + (spent - left) / moving if moving > 0 else low
        if not low < shift < high:
            shift = (low + high) / 2
    return shift


@summing_kernel
def prices_of_budget(total: Array, costs: Array, left: float) -> tuple[float, float]:
    """The gains per cost of the best element that the knapsack cannot take whole, and of the worst it can."""
    low, high = 0.0, np.inf
    for pivot in range(len(costs)):
        price = total[pivot] / costs[pivot]
        if low < price < high:
            spent = 0.0
            for j in range(len(costs)):
                spent += costs[j] if total[j] / costs[j] >= price else 0.0
            low, high = (price, high) if spent > left else (low, price)
    return low, high if high < np.inf else low


@summing_kernel
def least_total(total: Array, costs: Array, left: float, price: float) -> float:
    """A bound on what any set within the budget leaves. It is valid at every price that is not negative."""
    gained = price * left
    for j in range(len(costs)):
        gained += max(total[j] - price * costs[j], 0.0)
    return total[len(costs)] - gained


@summing_kernel
def narrow(cuts: Array, staying: Array, deleted: Array, out: Array) -> None:
    """The cuts over the columns `staying`, once the columns `deleted` are 1 and the others 0."""
    for group in range(len(cuts)):
        row, constant = cuts[group], cuts[group, cuts.shape[1] - 1]
        for column in deleted:
            constant -= row[column]
        for place in range(len(staying)):
            out[group, place] = row[np.uint64(staying[place])]
        out[group, len(staying)] = constant

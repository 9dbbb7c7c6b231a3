"""The budget row over fractions of elements: the nearest point within it, its price, and the bound."""

import numpy as np

from ...graph.compiled.jit import Array, summing_kernel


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

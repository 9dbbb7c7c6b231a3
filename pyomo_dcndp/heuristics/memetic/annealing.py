"""The compiled local search. A move deletes too much, then restores what is cheapest until the budget holds.

The minimum-cost form is searched as a budget problem whose budget drops each time the target is met.
"""

import math
from typing import NamedTuple

import numpy as np

from ...graph.compiled.jit import Array, leaf_kernel
from .evaluators.operations import Evaluator, delete, price, restore
from .proposals import Terrain, below, beside, by_rank, enclose, sever

# Places in `Walk.counts`.
CHOSEN, BEST, MET, CLOCK = range(4)
# Places in `Walk.values`. SCALE follows the lowest tenth of the rises that moves offer.
TOTAL, COST, BEST_TOTAL, SCALE = range(4)
# A larger set is scanned in part.
_WINDOW = 400
_NEARBY_PRICES = 8


class Walk(NamedTuple):
    """The state of one local search, which lasts from one call to the next."""

    halt: Array
    costs: Array  # Infinite where protected.
    ends: Array
    counts: Array
    values: Array
    chosen: Array  # The deleted elements that are not free,
    place: Array  # and where each is in that list.
    worth: Array  # By element: the difference that it made to the total when last measured.
    locked: Array  # The last tick of the clock at which each element may not be restored.
    restored: Array
    best: Array  # The best set of this call.
    met: Array  # The cheapest set of this call that met the target.


class Orders(NamedTuple):
    """What one call is to do."""

    seed: int
    steps: int
    relative_temperature: float  # The first temperature, in units of SCALE.
    kick: bool  # Begin by forcing a group in.
    capacity: float
    goal: float  # Stop at this total; or, if `economise`, go on with less.
    economise: bool
    least_cost: float
    tolerance: float
    prices: int  # The most prices measured to choose one element to restore.
    path_share: float
    cluster_share: float


@leaf_kernel
def take_out(evaluator: Evaluator, walk: Walk, element: int) -> None:
    walk.worth[element] = delete(evaluator, element)
    walk.values[TOTAL] -= walk.worth[element]
    walk.values[COST] += walk.costs[element]
    walk.place[element] = walk.counts[CHOSEN]
    walk.chosen[walk.counts[CHOSEN]] = element
    walk.counts[CHOSEN] += 1


@leaf_kernel
def put_back(evaluator: Evaluator, walk: Walk, element: int) -> None:
    """The element's `worth` must be current, or the caller must set the total."""
    restore(evaluator, element)
    walk.values[TOTAL] += walk.worth[element]
    walk.values[COST] -= walk.costs[element]
    walk.counts[CHOSEN] -= 1
    last = walk.chosen[walk.counts[CHOSEN]]
    walk.chosen[walk.place[element]], walk.place[last] = last, walk.place[element]


@leaf_kernel
def cheapest(evaluator: Evaluator, walk: Walk, nearby: int, most: int, excess: float, noise: float) -> int:
    """The unlocked element that is cheapest to restore, or -1. Old prices say which to measure again.

    The first `nearby` entries at the far end of `walk.restored` are measured in any case.
    """
    chosen, worth, costs, clock = walk.chosen, walk.worth, walk.costs, walk.counts[CLOCK]
    count = walk.counts[CHOSEN]
    start, window = below(count), min(count, _WINDOW)
    favourite, lowest = -1, np.inf
    for offset in range(count):
        if offset >= window and favourite >= 0:
            break
        element = chosen[start + offset - (count if start + offset >= count else 0)]
        if walk.locked[element] < clock and worth[element] < lowest * min(costs[element], excess):
            favourite, lowest = element, worth[element] / min(costs[element], excess)
    if favourite < 0:
        return -1
    doubt = -math.log(1 - np.random.random()) * walk.values[SCALE]
    best, lowest = -1, np.inf
    for offset in range(-1 - nearby, window):
        if offset == -1 - nearby:
            element = favourite
        else:
            at = start + offset - (count if start + offset >= count else 0)
            element = walk.restored[offset] if offset < 0 else chosen[at]
            if element == favourite or walk.locked[element] >= clock:
                continue
            if offset > 0 and worth[element] - doubt >= lowest * min(costs[element], excess):
                continue
        worth[element] = price(evaluator, element)
        ratio = (worth[element] + noise * np.random.random()) / min(costs[element], excess)
        if ratio < lowest:
            best, lowest = element, ratio
        most -= offset >= 0
        if most <= 0:
            break
    return best


@leaf_kernel
def _list_nearby(terrain: Terrain, walk: Walk, deleted: Array, element: int) -> int:
    """Put deleted elements that touch this one at the far end of `walk.restored`: their prices have moved."""
    network, count = terrain.network, 0
    for side in range(1 if network.on_nodes else 2):
        node = walk.ends[element, side]
        for arc in range(network.first[node], network.first[node + 1]):
            other = network.element[arc]
            if deleted[other] and walk.costs[other] > 0 and count < _NEARBY_PRICES:
                count += 1
                walk.restored[-count] = other
    return count


@leaf_kernel
def propose(terrain: Terrain, walk: Walk, deleted: Array, ranking: Array, orders: Orders, kick: bool) -> int:
    draw, count = np.random.random(), walk.counts[CHOSEN]
    if kick:
        draw *= orders.path_share + 4 * orders.cluster_share
    if draw < orders.path_share:
        paths = int(min(2 + count, 12) ** (np.random.random() ** (1 if kick else 3)))
        return sever(terrain, deleted, paths, orders.capacity)
    if kick or draw < orders.path_share + orders.cluster_share:
        share = 1.0 if kick else max(np.random.random() ** 2, 4 / (4 + count))
        return enclose(terrain, deleted, share * orders.capacity)
    for _ in range(8):
        if count and np.random.random() < 0.3:
            element = beside(terrain.network, walk.ends, walk.chosen[below(count)])
        else:
            element = by_rank(ranking, 4.0 + count)
        if not deleted[element] and walk.costs[element] <= orders.capacity:
            terrain.group[0] = element
            return 1
    return 0


@leaf_kernel
def keep(walk: Walk, into: Array, counter: int) -> None:
    for place in range(walk.counts[CHOSEN]):
        into[place] = walk.chosen[place]
    walk.counts[counter] = walk.counts[CHOSEN]


@leaf_kernel
def go_to(evaluator: Evaluator, walk: Walk, start: Array) -> None:
    """Stand at the start, with nothing found yet."""
    deleted, counts, values, costs = evaluator.deleted, walk.counts, walk.values, walk.costs
    counts[BEST], counts[MET], values[BEST_TOTAL] = -1, -1, np.inf
    for element in range(len(start)):
        if start[element] and not deleted[element] and not walk.halt[0]:
            take_out(evaluator, walk, element)
    for element in range(len(start)):
        if deleted[element] and not start[element] and not walk.halt[0]:
            walk.worth[element] = price(evaluator, element)
            put_back(evaluator, walk, element)
    values[COST] = 0.0
    for place in range(counts[CHOSEN]):
        values[COST] += costs[walk.chosen[place]]


@leaf_kernel
def anneal(
    evaluator: Evaluator, walk: Walk, terrain: Terrain, start: Array, ranking: Array, orders: Orders
) -> None:
    """Go to the start, cut it down to the budget, and search from there, cooling to zero."""
    np.random.seed(orders.seed)
    deleted, group, counts, values, costs = (
        evaluator.deleted,
        terrain.group,
        walk.counts,
        walk.values,
        walk.costs,
    )
    go_to(evaluator, walk, start)

    capacity, kicks, step, locked_until = orders.capacity, 10 * orders.kick, 0, counts[CLOCK]
    while not walk.halt[0]:
        counts[CLOCK] += 1
        before, spent, size, threshold = values[TOTAL], values[COST], 0, np.inf
        temperature = (
            orders.relative_temperature * values[SCALE] * max(0.0, 1 - 1.1 * step / max(orders.steps, 1))
        )
        if spent > capacity:
            counts[CLOCK] = max(counts[CLOCK], locked_until + 1)
        elif orders.economise and before <= orders.goal:
            keep(walk, walk.met, np.int64(MET))
            counts[BEST], values[BEST_TOTAL] = -1, np.inf
            if counts[CHOSEN] == 0:
                break
            capacity = spent * (1 - 1e-9)
            continue
        else:
            if before < values[BEST_TOTAL] - orders.tolerance and not kicks:
                keep(walk, walk.best, np.int64(BEST))
                values[BEST_TOTAL] = before
            if not kicks and (step >= orders.steps or before <= orders.goal):
                break
            size = propose(terrain, walk, deleted, ranking, orders, kicks > 0)
            until = counts[CLOCK]
            if kicks:
                kicks = 0 if size else kicks - 1
                locked_until = until = until + orders.steps // 3
            else:
                step += 1
                threshold = before + orders.tolerance - temperature * math.log(1 - np.random.random())
            if size == 0:
                continue
            for place in range(size):
                walk.locked[group[place]] = until
                take_out(evaluator, walk, group[place])

        undone, nearby = 0, _list_nearby(terrain, walk, deleted, group[0]) if size == 1 else 0
        by_excess = np.random.random() < 0.5
        while values[COST] > capacity and not walk.halt[0]:
            excess = max(values[COST] - capacity, orders.least_cost) if by_excess else np.inf
            element = cheapest(evaluator, walk, nearby, orders.prices, excess, temperature)
            if element < 0:
                break
            rise, nearby = values[TOTAL] + walk.worth[element] - before, 0
            if size == 1 and undone == 0 and rise > orders.tolerance:
                values[SCALE] = (values[SCALE] or rise) * (0.955 if rise < values[SCALE] else 1.005)
            no_change_left = values[COST] - costs[element] + orders.least_cost > capacity
            if before + rise > threshold and (no_change_left or size > 1):
                break
            put_back(evaluator, walk, element)
            walk.restored[undone] = element
            undone += 1
        for _ in range(12):  # Spend what is left over.
            if values[COST] + orders.least_cost > capacity or values[TOTAL] <= orders.goal:
                break
            element = by_rank(ranking, 1.0 + counts[CHOSEN])
            if not deleted[element] and values[COST] + costs[element] <= capacity:
                take_out(evaluator, walk, element)
                group[size] = element
                size += 1
        if (values[COST] > capacity or values[TOTAL] > threshold) and not walk.halt[0]:
            for place in range(size):
                put_back(evaluator, walk, group[place])
                walk.locked[group[place]] = 0
            for place in range(undone):
                take_out(evaluator, walk, walk.restored[place])
            values[TOTAL], values[COST] = before, spent
    counts[CLOCK] = max(counts[CLOCK], locked_until)


def make_walk(halt: Array, costs: Array, ends: Array, deleted: Array, total: float, worth: Array) -> Walk:
    """A walk that stands where its evaluator does."""
    chosen, place, locked, best, met = (np.zeros(len(costs), np.int64) for _ in range(5))
    paid = np.flatnonzero(deleted & (costs > 0))
    chosen[: len(paid)], place[paid] = paid, np.arange(len(paid))
    counts, values = np.array([len(paid), -1, -1, 0], np.int64), np.array([total, 0.0, np.inf, 0.0])
    restored = np.zeros(len(costs) + _NEARBY_PRICES, np.int64)
    ends = np.ascontiguousarray(ends, np.int64)
    return Walk(halt, costs, ends, counts, values, chosen, place, worth.copy(), locked, restored, best, met)

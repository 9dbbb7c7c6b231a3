"""A partition of the nodes that remain, with no edge left between different parts.

A part holds whole components, so the pairs within parts are never fewer than the connected pairs.
The budget is not kept at each move. It has a price and a quadratic penalty: an augmented Lagrangian.
"""

from typing import NamedTuple

import numpy as np

from ....graph.compiled.jit import Array, leaf_kernel

# Numba tests each signed index for being negative, so the kernels index with unsigned integers.
unsigned = np.uint64
ONE = unsigned(1)
DELETED = 0  # The part of a deleted node.
# Places in `Partling.counts`. FRESH is the first part not yet used.
CHOSEN, BEST, FRESH, CLOCK, WORK = range(5)
# Places in `Partling.values`. PRICE is what a unit of cost is worth in pairs.
TOTAL, COST, BEST_TOTAL, PRICE, CAPACITY = range(5)
_QUANTILES = 4096
_EXPONENTIAL = -np.log((np.arange(_QUANTILES) + 0.5) / _QUANTILES)


class Graph(NamedTuple):
    """The network without its free elements."""

    first: Array
    head: Array
    element: Array  # By arc.
    ends: Array  # By element.
    costs: Array  # By element; infinite where protected.


class Partling(NamedTuple):
    """The state of one search."""

    part: Array
    size: Array  # By part.
    chosen: Array  # The deleted elements,
    place: Array  # and where each is in that list.
    best: Array
    counts: Array
    values: Array
    random: Array  # The generator's one word.
    queue: Array
    seen: Array  # By node: the tick of the clock at which a search last met it.


class Stage(NamedTuple):
    """A spell at one temperature."""

    until: int  # The count of work at which it ends.
    temperature: float  # As a cost, so it follows the price.
    width: float  # The excess over the capacity at which the penalty doubles the price.
    highest_price: float


def make_partition(graph: Graph) -> Partling:
    nodes = len(graph.first) - 1
    part, queue = np.zeros((2, nodes), np.uint32)
    chosen, place, best = np.zeros((3, len(graph.costs)), np.uint32)
    counts, values, random = np.zeros(5, np.int64), np.zeros(5), np.zeros(1, np.uint64)
    size, seen = np.zeros(4 * nodes + 8), np.zeros(nodes, np.int64)
    return Partling(part, size, chosen, place, best, counts, values, random, queue, seen)


@leaf_kernel
def draw(random: Array) -> unsigned:
    """64 random bits, by SplitMix64 (Steele, Lea and Flood 2014). NumPy's would take most of the time."""
    random[0] += unsigned(0x9E3779B97F4A7C15)
    bits = (random[0] ^ (random[0] >> unsigned(30))) * unsigned(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> unsigned(27))) * unsigned(0x94D049BB133111EB)
    return bits ^ (bits >> unsigned(31))


@leaf_kernel
def pick(bits: unsigned, count: int) -> unsigned:
    """An integer below `count`, from the highest 32 bits."""
    return ((bits >> unsigned(32)) * unsigned(count)) >> unsigned(32)


@leaf_kernel
def fraction(bits: unsigned) -> float:
    """A number from 0 to 1, from bits that neither `pick` nor `tolerated` reads."""
    return np.int64((bits >> unsigned(12)) & unsigned(0xFFFF)) / 0x10000


@leaf_kernel
def tolerated(bits: unsigned, temperature: float) -> float:
    """The largest rise that the Metropolis rule lets a move make, from the lowest 12 bits."""
    return temperature * _EXPONENTIAL[bits & unsigned(_QUANTILES - 1)]


@leaf_kernel
def charge(values: Array, width: float, spent: float) -> float:
    """What the price and the penalty add if the cost rises by this much."""
    return values[PRICE] * spent * (1 + (values[COST] - values[CAPACITY] + 0.5 * spent) / width)


@leaf_kernel
def steer(values: Array, stage: Stage, rate: float) -> None:
    """Move the price so that the cost hovers round the capacity."""
    error = max(min((values[COST] - values[CAPACITY]) / stage.width, 1.0), -1.0)
    price = values[PRICE] * (1 + rate * error)
    values[PRICE] = max(min(price, stage.highest_price), 1e-15 * stage.highest_price)


@leaf_kernel
def fresh_part(state: Partling) -> int:
    part = state.counts[FRESH]
    state.counts[FRESH], state.size[part] = part + 1, 0.0
    return part


@leaf_kernel
def enlist(state: Partling, costs: Array, element: int) -> None:
    count = state.counts[CHOSEN]
    state.chosen[count], state.place[element] = element, count
    state.counts[CHOSEN] += 1
    state.values[COST] += costs[element]


@leaf_kernel
def delist(state: Partling, costs: Array, element: int) -> None:
    state.counts[CHOSEN] -= 1
    last = state.chosen[state.counts[CHOSEN]]
    state.chosen[state.place[element]], state.place[last] = last, state.place[element]
    state.values[COST] -= costs[element]


@leaf_kernel
def record(state: Partling) -> None:
    """Keep the set if it is the best within the capacity."""
    values = state.values
    if values[COST] <= values[CAPACITY] and values[TOTAL] < values[BEST_TOTAL]:
        for place in range(state.counts[CHOSEN]):
            state.best[unsigned(place)] = state.chosen[unsigned(place)]
        state.counts[BEST], values[BEST_TOTAL] = state.counts[CHOSEN], values[TOTAL]

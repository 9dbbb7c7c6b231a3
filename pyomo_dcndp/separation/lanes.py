"""The cuts of `projection`, for many sources at once in the lanes of the processor's vector unit.

It needs hops, and pays where a source reaches much of the graph. Every array whose last axis has
length `LANES` holds one value per source of the present block.
"""

from typing import NamedTuple

import numpy as np

from ..graph.compiled.jit import Array, leaf_kernel
from ..graph.compiled.vectors import (
    LANES,
    above,
    anywhere,
    below,
    bits_of,
    equal,
    least,
    load,
    minus,
    most,
    plus,
    store,
    times,
    where,
)
from ..problem.compact import CompactProblem

MOST_LAYERS = 48
# A path is one integer: the x that it carries, and below that the step by which it arrives. So the
# least of several integers gives the best path and its step together. Step 0 stays where it is.
_STEP_BITS, _ONE = 11, 2**19
_STEP, _BLOCKED = 2**_STEP_BITS - 1, _ONE << _STEP_BITS
MOST_DEGREE = _STEP


def lanes_apply(problem: CompactProblem) -> bool:
    """Groups are not handled: a vector search would count one twice if a path met it twice."""
    network = problem.network
    own_elements = np.array_equal(network.owner, np.arange(len(network.owner)))
    return own_elements and not (network.weighted or problem.has_groups)


def lane_arcs(problem: CompactProblem) -> tuple[Array, ...]:
    """The first three fields of `Lanes`."""
    reverse = problem.reverse_network
    degree = np.diff(reverse.first)
    heads = np.repeat(np.arange(problem.node_count), degree)
    order = np.lexsort((degree[reverse.head], heads))  # Ties go to the nodes least often deleted.
    element = heads if reverse.on_nodes else reverse.element[order]
    return tuple(part.astype(np.uint32) for part in (reverse.first, reverse.head[order], element))


class Lanes(NamedTuple):
    """The arcs into each node, the tables by lane, and memory for one thread."""

    first: Array
    tail: Array
    element: Array
    on_nodes: bool
    decay: Array
    sources: Array
    weight: Array
    costs: Array
    path: Array
    flow: Array
    gain: Array
    ends: Array
    spare: Array
    x_units: Array


@leaf_kernel
def lane_cuts(
    lanes: Lanes,
    x: Array,
    free: Array,
    left: float,
    least_worth: Array,
    columns: Array,
    share: int,
    shares: int,
    out: Array,
) -> None:
    """For one share of the blocks: write each source's gains at `columns` into `out`, and then its constant.

    They hold for the sets that agree with x outside `free`, and spend at most `left` inside it.
    """
    first, tail, element, on_nodes, decay, sources, weight, costs, path, flow, gain, ends, spare, x_units = (
        lanes
    )
    for item in range(len(x)):
        # A trace on each free element sends ties through the elements that are kept.
        x_units[item] = min(int(x[item] * _ONE) + free[item], _ONE) << _STEP_BITS
    for block in range(share, len(weight), shares):
        own = sources[block * LANES : (block + 1) * LANES]
        path[0] = _BLOCKED
        for lane in range(len(own)):
            path[0, own[lane], lane] = x_units[own[lane]] if on_nodes else 0
        layers = _search(first, tail, element, x_units, path)
        _trace(
            first,
            tail,
            element,
            on_nodes,
            decay,
            weight[block],
            least_worth[block],
            path,
            layers,
            flow,
            gain,
            ends,
        )
        store(spare, 0, 0.0)
        for lane in range(len(own)):
            spare[0, lane] = x[own[lane]] if on_nodes else 0.0
        _count_pairs(on_nodes, x, weight[block], least_worth[block], free, costs, left, ends, gain, spare)
        if on_nodes:
            for lane in range(len(own)):
                gain[own[lane], lane] += spare[0, lane]
        for item in range(len(x)):
            if not free[item]:
                store(spare, 0, minus(load(spare, 0), times(load(gain, item), x[item])))
                store(gain, item, 0.0)
        for lane in range(len(own)):
            row = out[(block * LANES + lane) * (len(columns) + 1) :]
            for place in range(len(columns)):
                row[place] = gain[np.uint32(columns[place]), lane]
            row[len(columns)] = spare[0, lane]


@leaf_kernel
def _search(first: Array, tail: Array, element: Array, x_units: Array, path: Array) -> int:
    """Bellman-Ford: layer h gets the paths of at most h edges. Returns the last layer that differs."""
    for layer in range(1, len(path)):
        before, after, moved = path[layer - 1], path[layer], False
        for node in range(len(first) - 1):
            best, start = bits_of(load(before, node), ~_STEP), first[node]
            for arc in range(start, first[node + 1]):
                price = x_units[element[arc]]
                if price < _BLOCKED:
                    best = least(
                        best, plus(bits_of(load(before, tail[arc]), ~_STEP), price + arc - start + 1)
                    )
            store(after, node, best)
            moved |= anywhere(above(bits_of(best, _STEP), 0))
        if not moved:
            return layer - 1
    return len(path) - 1


@leaf_kernel
def _trace(
    first: Array,
    tail: Array,
    element: Array,
    on_nodes: bool,
    decay: Array,
    weight: Array,
    least_worth: Array,
    path: Array,
    layers: int,
    flow: Array,
    gain: Array,
    ends: Array,
) -> None:
    """Send each pair's worth back along its paths: `ends` gets it by target, and `gain` by inner element."""
    for item in range(len(gain)):
        store(gain, item, 0.0)
    for node in range(len(ends)):
        store(ends, node, 0.0)
        store(flow, node, 0.0)
        store(flow, node + len(ends), 0.0)
    for layer in range(layers, 0, -1):
        here, back, steps = flow[layer & 1], flow[~layer & 1], path[layer]
        near, far = decay[layer], decay[layer + 1] if layer < layers else 0.0
        for node in range(len(ends)):
            amount, step = load(here, node), load(steps, node)
            store(here, node, 0.0)
            if near > far:
                floor = load(least_worth, node)
                worth = times(load(weight, node), minus(most(floor, near), most(floor, far)))
                worth = where(below(step, _BLOCKED), worth, 0.0)
                amount = plus(amount, worth)
                store(ends, node, plus(load(ends, node), worth))
            step = bits_of(step, _STEP)
            moving = where(above(step, 0), amount, 0.0)
            store(back, node, plus(load(back, node), minus(amount, moving)))
            if on_nodes:
                store(gain, node, plus(load(gain, node), moving))
            if (on_nodes and layer == 1) or not anywhere(above(moving, 0.0)):
                continue
            for arc in range(first[node], first[node + 1]):
                passing = where(equal(step, arc - first[node] + 1), moving, 0.0)
                store(back, tail[arc], plus(load(back, tail[arc]), passing))
                if not on_nodes:
                    store(gain, element[arc], plus(load(gain, element[arc]), passing))


@leaf_kernel
def _count_pairs(
    on_nodes: bool,
    x: Array,
    weight: Array,
    least_worth: Array,
    free: Array,
    costs: Array,
    left: float,
    ends: Array,
    gain: Array,
    spare: Array,
) -> None:
    """Replace the sources' x in `spare` by the cuts' constants, and charge the pairs' far ends.

    A pair that loses both ends is lost only once. So where it is stronger, the budget row times
    `price * (1 - x[source])` stands in for the far ends' `price * cost * x`.
    """
    source_x = load(spare, 0)
    constant, excess = times(source_x, 0.0), times(minus(source_x, 1.0), left)
    price = plus(constant, np.inf)
    for node in range(len(ends)):
        sure = times(load(weight, node), load(least_worth, node))
        if on_nodes:
            store(gain, node, most(minus(load(gain, node), load(ends, node)), 0.0))
            sure = where(below(source_x, 1 - x[node]), sure, 0.0)
        worth = plus(load(ends, node), sure)
        store(ends, node, worth)
        constant = plus(constant, worth)
        if on_nodes and free[node] and x[node] > 0:
            excess = plus(excess, where(above(worth, 0.0), costs[node] * x[node], 0.0))
            price = least(price, where(above(worth, 0.0), times(worth, 1 / costs[node]), np.inf))
    if on_nodes:
        price = where(above(excess, 0.0), price, 0.0)
        constant = minus(constant, times(price, left))
        for node in range(len(ends)):
            rest = most(minus(load(ends, node), times(price, costs[node] * free[node])), 0.0)
            store(gain, node, plus(load(gain, node), rest))
    store(spare, 0, constant)

"""The most that each closed item can add to a score, as part of any set within a budget.

A pair that gains has a new path, and on it a last arc that is closed now. The path reaches that arc within
the budget, and goes on from it by arcs that are open already. So each item is credited with what the pairs
behind it would gain that way, and a set gains no more than the sum of its items' credits.

That counts a district once for each link into it. The *ceiling* counts it once, at the cost of the cheapest.
"""

from typing import Any, NamedTuple

import numpy as np

from ...graph.compact import Decay, Network, PairWeights, load_targets, unload_targets
from ...graph.compiled.jit import Array, kernel, leaf_kernel
from ...graph.pair_changes import pair_damage
from ...graph.searches import Ball, clear, heap_pop, heap_push, search


class Gains(NamedTuple):
    """In one scenario. The arrays are by item."""

    credit: Array
    spent: Array  # The least that a path costs up to the item. The kernel counts it in levels, with the item.
    before: Array  # The item before it on that path, or -1.
    ceiling: Array  # One number: no set gains more in this scenario.


class Memory(NamedTuple):
    ball: Ball
    row: Array
    now: Array  # By node: its distance now. Infinite between sources, as are the next two.
    best: Array  # Its least distance within the budget.
    onward: Array
    last: Array  # By node: the last item on that path.
    reached: Array
    arrival: Array  # By arc, and last for the source itself: the least distance at its head. Else infinite.
    entered: Array  # The arcs that have an arrival.
    own: Array  # By item: its credit for this source.
    district: Array  # By node: another of its district, in a tree of them.
    keys: Array
    items: Array


class Budget(NamedTuple):
    """The arrays are by item."""

    left: float
    shares: Array  # Of the item's cost, for each of its members that has failed.
    levels: int  # `left` in whole levels.
    charges: Array  # `shares` in whole levels.
    alone: Array  # Whether just one member has failed, so that a tree of paths uses the item only once.


@kernel
def add_credits(
    network: Network,
    decay: Decay,
    weights: PairWeights,
    closed: Array,
    budget: Budget,
    scale: float,
    sources: Array,
    memory: Memory,
    found: Gains,
) -> None:
    """Add each source's credits and ceiling."""
    ball, now, best = memory.ball, memory.now, memory.best
    for source in sources:
        count = search(network, closed, source, decay.reach, ball)
        for node in ball.order[:count]:
            now[node] = best[node] = scale * ball.distance[node]
        clear(ball, count)
        load_targets(weights, source, memory.row)
        count, entered = _spread(network, decay, closed, budget, scale, source, count, memory, found)
        for arc in memory.entered[:entered]:
            item, head = _item_and_head(network, source, arc)
            gain = weights.source[source] * _gain_behind(
                network, decay, closed, scale, source, head, arc, memory
            )
            more = max(gain - memory.own[item], 0.0) if budget.alone[item] else gain
            memory.own[item] += more
            found.credit[item] += more
        most = _ceiling(
            network, decay, closed, budget, source, ball.order[:count], memory.entered[:entered], memory
        )
        found.ceiling[0] += weights.source[source] * most
        for arc in memory.entered[:entered]:
            memory.arrival[arc] = np.inf
            memory.own[_item_and_head(network, source, arc)[0]] = 0.0
        for node in ball.order[:count]:
            now[node] = best[node] = np.inf
        unload_targets(weights, source, memory.row)


@kernel
def _spread(
    network: Network,
    decay: Decay,
    closed: Array,
    budget: Budget,
    scale: float,
    source: int,
    count: int,
    memory: Memory,
    found: Gains,
) -> tuple[int, int]:
    """Dijkstra's search for each level of the budget, over the nodes that come nearer than at the level
    before.

    It fills `best` and `arrival`, adds to the `count` nodes in the ball's order, and returns their number and
    that of the arcs in `entered`.
    """
    best, last, keys, items = memory.best, memory.last, memory.keys, memory.items
    levels, charges = budget.levels, budget.charges
    # Paths that are past a closed arc: their level, node, distance and last item.
    waiting: list[Any] = [(0, 0, 0.0, 0)][:0]
    head: Any
    item: Any
    size = entered = 0
    for node in memory.ball.order[:count]:
        last[node], size = -1, heap_push(keys, items, size, best[node], node)
    if count == 0 and charges[network.owner[source]] <= levels:
        first = np.int64(network.owner[source])
        memory.arrival[-1], memory.entered[0], entered = 0.0, len(network.head), 1
        found.spent[first], found.before[first] = charges[first], -1
        waiting.append((charges[first], np.int64(source), 0.0, first))
    for level in range(levels + 1):
        for due, head, distance, item in waiting:
            if due == level and distance < best[head]:
                count = _reach(memory, head, distance, item, count)
                size = heap_push(keys, items, size, distance, head)
        while size:
            distance, tail = keys[0], items[0]
            size = heap_pop(keys, items, size)
            if distance > best[tail]:
                continue
            for arc in range(network.first[tail], network.first[tail + 1]):
                head, item = np.int64(network.head[arc]), np.int64(network.element[arc])
                further, due = distance + scale * network.length[arc], level + closed[item] * charges[item]
                if further >= memory.now[head] or further > decay.reach or due > levels:
                    continue
                if closed[item]:
                    if memory.arrival[arc] == np.inf:
                        memory.entered[entered], entered = arc, entered + 1
                    memory.arrival[arc] = min(memory.arrival[arc], further)
                    if due < found.spent[item]:
                        found.spent[item], found.before[item] = due, last[tail]
                if further < best[head] and due > level:
                    waiting.append((due, head, further, item))
                elif further < best[head]:
                    count = _reach(
                        memory, head, further, item if closed[item] else np.int64(last[tail]), count
                    )
                    size = heap_push(keys, items, size, further, head)
    return count, entered


@leaf_kernel
def _reach(memory: Memory, node: Any, distance: float, last: Any, count: int) -> int:
    if memory.best[node] == np.inf:
        memory.ball.order[count], count = node, count + 1
    memory.best[node], memory.last[node] = distance, last
    return count


@leaf_kernel
def _gain_behind(
    network: Network,
    decay: Decay,
    closed: Array,
    scale: float,
    source: int,
    head: int,
    arc: int,
    memory: Memory,
) -> float:
    """What the targets gain that come nearer from the arc's head by open arcs."""
    onward, keys, items = memory.onward, memory.keys, memory.items
    onward[head] = keys[0] = memory.arrival[arc]
    items[0], size, count, gain = head, 1, 0, 0.0
    while size:
        distance, tail = keys[0], items[0]
        size = heap_pop(keys, items, size)
        if distance > onward[tail]:
            continue
        memory.reached[count], count = tail, count + 1
        if tail != source and memory.row[tail] > 0:
            gain += memory.row[tail] * pair_damage(decay, distance, memory.now[tail])
        for way in range(network.first[tail], network.first[tail + 1]):
            node, further = network.head[way], distance + scale * network.length[way]
            if further < min(onward[node], memory.now[node]) and further <= decay.reach:
                if not closed[network.element[way]]:
                    onward[node], size = further, heap_push(keys, items, size, further, node)
    for place in range(count):
        onward[memory.reached[place]] = np.inf
    return gain


@kernel
def _ceiling(
    network: Network,
    decay: Decay,
    closed: Array,
    budget: Budget,
    source: int,
    nodes: Array,
    entered: Array,
    memory: Memory,
) -> float:
    """A *district* is a component, by open arcs, of the nodes that can come nearer. Each that gains needs an
    arc of its own into it, which makes a knapsack."""
    now, best, district, places = memory.now, memory.best, memory.district, memory.reached
    for place in range(len(nodes)):
        district[nodes[place]], places[nodes[place]] = nodes[place], place
    for node in nodes:
        if best[node] < now[node]:
            for arc in range(network.first[node], network.first[node + 1]):
                head = network.head[arc]
                if best[head] < now[head] and not closed[network.element[arc]]:
                    district[_root(district, head)] = _root(district, node)
    gains, costs = np.zeros(len(nodes)), np.full(len(nodes), np.inf)
    for node in nodes:
        if best[node] < now[node] and node != source:
            gains[places[_root(district, node)]] += memory.row[node] * pair_damage(
                decay, best[node], now[node]
            )
    for arc in entered:
        item, head = _item_and_head(network, source, arc)
        place = places[_root(district, head)]
        costs[place] = min(costs[place], budget.shares[item])
    size = 0
    for place in range(len(nodes)):
        if gains[place] > 0:
            size = heap_push(memory.keys, memory.items, size, costs[place] / gains[place], place)
    most, left = 0.0, budget.left
    while size and left >= 0:
        place = memory.items[0]
        size = heap_pop(memory.keys, memory.items, size)
        most += gains[place] * (1.0 if costs[place] <= left else left / costs[place])
        left -= costs[place]
    return most


@leaf_kernel
def _root(district: Array, node: int) -> int:
    while district[node] != node:
        district[node] = district[district[node]]
        node = district[node]
    return node


@leaf_kernel
def _item_and_head(network: Network, source: int, arc: int) -> tuple[Any, Any]:
    """The number after the last arc stands for the source, which may itself be closed."""
    if arc == len(network.head):
        return network.owner[source], np.int32(source)
    return network.element[arc], network.head[arc]

"""Breadth-first and Dijkstra searches that touch only the ball around their source."""

from typing import NamedTuple

import numpy as np

from .compact import Network
from .compiled.jit import Array, leaf_kernel


class Ball(NamedTuple):
    """Reusable memory for one search at a time. `order` lists the nodes reached, nearest first."""

    order: Array
    distance: Array  # Infinite for every node between searches.
    arc: Array  # The arc by which each node was reached.
    parent: Array
    heap_key: Array
    heap_item: Array


def make_ball(network: Network) -> Ball:
    """Memory for searches of the network."""
    nodes = len(network.first) - 1
    heap = len(network.head) + 1 if network.weighted else 0
    order, arc, parent = (np.zeros(nodes, np.int32) for _ in range(3))
    return Ball(order, np.full(nodes, np.inf), arc, parent, np.zeros(heap), np.zeros(heap, np.int32))


@leaf_kernel
def heap_push(keys: Array, items: Array, size: int, key: float, item: int) -> int:
    """Add to a binary min-heap, and return its new size."""
    place = size
    while place > 0 and keys[(place - 1) >> 1] > key:
        above = (place - 1) >> 1
        keys[place], items[place] = keys[above], items[above]
        place = above
    keys[place], items[place] = key, item
    return size + 1


@leaf_kernel
def heap_pop(keys: Array, items: Array, size: int) -> int:
    """Drop the heap's first entry, and return its new size."""
    size -= 1
    key, item, place = keys[size], items[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        keys[place], items[place] = keys[child], items[child]
        place = child
    keys[place], items[place] = key, item
    return size


@leaf_kernel
def search(network: Network, deleted: Array, source: int, reach: float, ball: Ball) -> int:
    """Fill the ball with the nodes within `reach` of the source, itself first, and return their number."""
    if network.on_nodes and deleted[network.owner[source]]:
        return 0
    first, head, element = network.first, network.head, network.element
    order, distance = ball.order, ball.distance
    distance[source] = 0.0
    if not network.weighted:
        order[0], count, done = source, 1, 0
        while done < count and distance[order[done]] + 1 <= reach:
            tail = order[done]
            done += 1
            for arc in range(first[tail], first[tail + 1]):
                node = head[arc]
                if distance[node] == np.inf and not deleted[element[arc]]:
                    distance[node] = distance[tail] + 1
                    ball.arc[node], ball.parent[node], order[count] = arc, tail, node
                    count += 1
        return count
    keys, items = ball.heap_key, ball.heap_item
    keys[0], items[0], size, count = 0.0, source, 1, 0
    while size:
        settled, tail = keys[0], items[0]
        size = heap_pop(keys, items, size)
        if settled > distance[tail]:
            continue
        order[count] = tail
        count += 1
        for arc in range(first[tail], first[tail + 1]):
            node, further = head[arc], settled + network.length[arc]
            if further < distance[node] and further <= reach and not deleted[element[arc]]:
                distance[node], ball.arc[node], ball.parent[node] = further, arc, tail
                size = heap_push(keys, items, size, further, node)
    return count


@leaf_kernel
def clear(ball: Ball, count: int) -> None:
    """Ready the ball for the next search."""
    for place in range(count):
        ball.distance[ball.order[place]] = np.inf

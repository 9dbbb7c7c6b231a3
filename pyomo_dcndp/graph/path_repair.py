"""New distances for the nodes whose shortest paths a deletion has broken (Ramalingam and Reps 1996)."""

import numpy as np

from .compact import Network
from .compiled.jit import Array, leaf_kernel
from .searches import Ball, heap_pop, heap_push


@leaf_kernel
def repair_distances(
    network: Network,
    reverse: Network,
    deleted: Array,
    reach: float,
    distance: Array,
    affected: Array,
    ball: Ball,
    margin: float,
) -> None:
    """The affected nodes start at infinity, and are searched for again from their other neighbours.

    Only the ball's heap is used. A path must be shorter by the factor `margin` to replace another.
    """
    keys, items = ball.heap_key, ball.heap_item
    size: int = np.int64(0)  # type: ignore[assignment]  # A literal 0 would compile the heap twice.
    for node in affected:
        nearest = np.inf
        if network.on_nodes and deleted[network.owner[node]]:
            continue
        for signed in range(reverse.first[node], reverse.first[node + 1]):
            arc = np.uint64(signed)
            if network.on_nodes or not deleted[reverse.element[arc]]:
                nearest = min(nearest, distance[np.uint32(reverse.head[arc])] + reverse.length[arc])
        if nearest <= reach:
            distance[node] = nearest
            size = heap_push(keys, items, size, nearest, np.int32(node))
    while size:
        settled, tail = keys[0], np.uint32(items[0])
        size = heap_pop(keys, items, size)
        if settled > distance[tail] or (not network.weighted and settled + 1 > reach):
            continue
        for signed in range(network.first[tail], network.first[tail + 1]):
            arc = np.uint64(signed)
            head, further = np.uint32(network.head[arc]), settled + network.length[arc]
            if further * margin < distance[head] and further <= reach and not deleted[network.element[arc]]:
                distance[head] = further
                size = heap_push(keys, items, size, further, np.int32(head))

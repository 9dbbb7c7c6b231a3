"""From one source, the paths that are best in length for the x that they carry.

A *label* is one path, stored as its last step. The labels of a node grow longer and carry ever less x,
and all carry less than 1. At an integer point this is a plain BFS or Dijkstra search.
"""

from typing import NamedTuple

import numpy as np

from ..graph.compact import Network
from ..graph.compiled.jit import Array, leaf_kernel
from ..graph.searches import Ball, clear, heap_pop, heap_push, search

BLOCKED = 1 - 1e-7


class Labels(NamedTuple):
    """Reusable memory. Label 0 is the source, and a label comes after its parent."""

    node: Array
    parent: Array
    element: Array  # The element that the last step adds to the path; -1 for none, or one met before.
    distance: Array
    carried: Array
    previous: Array  # The shorter label of the same node, or -1.
    latest: Array  # By node: its last label, or -1.
    least: Array  # By node: what a new label must carry less than.
    offered_distance: Array  # By node: the shortest path that is waiting in the heap, and its x.
    offered_carried: Array
    heap_key: Array
    heap_item: Array
    offer_parent: Array
    offer_arc: Array
    overflowed: Array


def make_labels(network: Network, exact: bool) -> Labels:
    """Memory for a few labels per node, or for very many if the search must be exact."""
    nodes, arcs = len(network.first) - 1, len(network.head)
    size = 2**20 + 16 * nodes if exact else 64 + 8 * nodes
    offers = size * (1 + arcs // nodes) + 2 * arcs if network.weighted else 0
    node, parent, element, previous = (np.empty(size, np.int32) for _ in range(4))
    heap_item, offer_parent, offer_arc = (np.empty(offers, np.int32) for _ in range(3))
    return Labels(
        node,
        parent,
        element,
        np.empty(size),
        np.empty(size),
        previous,
        np.full(nodes, -1, np.int32),
        np.full(nodes, BLOCKED),
        np.full(nodes, np.inf),
        np.zeros(nodes),
        np.empty(offers),
        heap_item,
        offer_parent,
        offer_arc,
        np.zeros(1, np.bool_),
    )


@leaf_kernel
def _set(
    labels: Labels, label: int, node: int, parent: int, element: int, far: float, carried: float
) -> None:
    labels.node[label], labels.parent[label], labels.element[label] = node, parent, element
    labels.distance[label], labels.carried[label] = far, carried
    labels.previous[label], labels.latest[node], labels.least[node] = labels.latest[node], label, carried


@leaf_kernel
def _added(network: Network, labels: Labels, parent: int, arc: int) -> int:
    """The element that the arc adds to the parent's path, or -1: a path counts each element once."""
    element = np.int64(network.element[arc])
    if len(network.repeats) and network.repeats[element]:
        while parent >= 0:
            if labels.element[parent] == element:
                return -1
            parent = labels.parent[parent]
    return int(element)


@leaf_kernel
def _x_added(network: Network, x: Array, labels: Labels, parent: int, arc: int) -> float:
    value = x[np.uint32(network.element[arc])]
    return 0.0 if len(network.repeats) and value > 0 and _added(network, labels, parent, arc) < 0 else value


@leaf_kernel
def _set_source(network: Network, x: Array, source: int, labels: Labels) -> None:
    element = np.int64(network.owner[source]) if network.on_nodes else np.int64(-1)
    _set(labels, np.int64(0), source, np.int64(-1), element, 0.0, x[element] if network.on_nodes else 0.0)


@leaf_kernel
def label_search(network: Network, x: Array, source: int, reach: float, merge: float, labels: Labels) -> int:
    """Find the labels within reach, and return their number."""
    if network.on_nodes and x[network.owner[source]] >= BLOCKED:
        return 0
    _set_source(network, x, source, labels)
    if network.weighted:
        return _pareto_dijkstra(network, x, reach, merge, labels)
    return _bellman_ford(network, x, reach, merge, labels)


@leaf_kernel
def _bellman_ford(network: Network, x: Array, reach: float, merge: float, labels: Labels) -> int:
    """Round h finds, for every node, the path of at most h edges that carries the least x."""
    first, head, element, shared = network.first, network.head, network.element, len(network.repeats) > 0
    latest, least = labels.latest, labels.least
    room = len(labels.node) - len(latest)  # The rest is kept for the first label of each node.
    start, count, hops = 0, 1, 1.0
    while start < count and hops <= reach:
        end = count
        for parent in range(start, end):
            tail, so_far = labels.node[parent], labels.carried[parent]
            for arc in range(np.uint32(first[tail]), np.uint32(first[tail + 1])):
                node, carried = np.uint32(head[arc]), so_far + x[np.uint32(element[arc])]
                if shared:
                    carried = so_far + _x_added(network, x, labels, parent, np.int64(arc))
                if carried >= least[node]:
                    continue
                label, added = latest[node], _added(network, labels, parent, np.int64(arc))
                if label >= end:
                    labels.parent[label], labels.element[label] = parent, added
                    labels.carried[label] = least[node] = carried
                elif label < 0 or carried < least[node] - merge:
                    if label >= 0 and count >= room:
                        labels.overflowed[0] = True
                        continue
                    _set(labels, count, np.int64(node), parent, added, hops, carried)
                    count += 1
        start, hops = end, hops + 1
    return count


@leaf_kernel
def _pareto_dijkstra(network: Network, x: Array, reach: float, merge: float, labels: Labels) -> int:
    """Settle paths in order of length, keeping each that carries clearly less x than those before it."""
    keys, items, latest, least = labels.heap_key, labels.heap_item, labels.latest, labels.least
    label_room, offer_room = len(labels.node) - len(latest), len(keys) - 2 * len(network.head)
    count, size, offers, label = 1, 0, 0, 0
    while label >= 0:
        tail = labels.node[label]
        for arc in range(network.first[tail], network.first[tail + 1]):
            node, far = network.head[arc], labels.distance[label] + network.length[arc]
            carried = labels.carried[label] + x[network.element[arc]]
            if len(network.repeats):
                carried = labels.carried[label] + _x_added(network, x, labels, label, np.int64(arc))
            if far > reach or carried >= least[node] - (merge if latest[node] >= 0 else 0.0):
                continue
            if far < labels.offered_distance[node]:
                labels.offered_distance[node], labels.offered_carried[node] = far, carried
            elif carried >= labels.offered_carried[node] - merge:
                continue
            labels.offer_parent[offers], labels.offer_arc[offers] = label, arc
            size = heap_push(keys, items, size, far, offers)
            offers += 1
        label = -1
        while size and label < 0:
            far, parent, arc = keys[0], labels.offer_parent[items[0]], labels.offer_arc[items[0]]
            size = heap_pop(keys, items, size)
            node, element = (
                np.int64(network.head[arc]),
                _added(network, labels, np.int64(parent), np.int64(arc)),
            )
            carried = labels.carried[parent] + (x[element] if element >= 0 else 0.0)
            if latest[node] >= 0:
                if carried >= least[node] - merge:
                    continue
                if count >= label_room or offers >= offer_room:
                    labels.overflowed[0] = True
                    continue
            _set(labels, count, node, np.int64(parent), element, far, carried)
            label, count = count, count + 1
    return count


@leaf_kernel
def tree_labels(
    network: Network, x: Array, gone: Array, source: int, reach: float, ball: Ball, labels: Labels
) -> int:
    """One label per node, along a BFS or Dijkstra tree that avoids the elements that are wholly `gone`."""
    count = search(network, gone, source, reach, ball)
    if count:
        _set_source(network, x, source, labels)
    for label in range(1, count):
        node = np.int64(ball.order[label])
        parent = np.int64(labels.latest[ball.parent[node]])
        element = _added(network, labels, parent, np.int64(ball.arc[node]))
        carried = labels.carried[parent] + (x[element] if element >= 0 else 0.0)
        _set(labels, label, node, parent, element, ball.distance[node], carried)
    clear(ball, count)
    return count


@leaf_kernel
def clear_labels(labels: Labels, count: int) -> None:
    """Ready the memory for the next source."""
    for label in range(count):
        node = labels.node[label]
        labels.latest[node], labels.least[node], labels.offered_distance[node] = -1, BLOCKED, np.inf

"""The shortest-path tree of a rooted graph, and its repair after a deletion."""

from typing import NamedTuple

import numpy as np

from ...graph.compact import Decay, decay_at
from ...graph.compiled.jit import Array, leaf_kernel
from ...graph.pair_changes import pair_damage
from ...graph.searches import heap_pop, heap_push


class RootedGraph(NamedTuple):
    """A last node, the root, has an arc to each source. Arcs are in order of head.

    There is one element more than in the problem. It is never deleted, and is that of the root's arcs.
    """

    first_in: Array
    tail: Array
    head: Array
    length: Array
    element: Array
    first_out: Array
    outgoing: Array
    first_member: Array
    members: Array  # The arcs, by element.
    weight: Array  # By node.
    proportional: bool  # A node loses at most its weight for each unit of distance that it gains.
    delay: Array  # By element: the most that it adds to a path. Infinite unless losses are proportional.
    precision: float  # A power of two. Multiples of it add up exactly, as far as any potential can rise.


class PathTree(NamedTuple):
    """The shortest paths from the root after the present deletions, and a log with which to undo them."""

    deleted: Array
    distance: Array
    arc: Array  # By node: the last of its path, or -1.
    value: Array  # By node: its weight times g of its distance.
    logged_node: Array
    logged_distance: Array
    logged_arc: Array
    logged_value: Array
    settled: Array  # The nodes that the last repair reached, parents first.
    heap_key: Array
    heap_item: Array


def make_path_tree(graph: RootedGraph, most_deletions: int) -> PathTree:
    nodes, heap = len(graph.weight), len(graph.head) + len(graph.weight)
    log = nodes * (most_deletions + 1)
    return PathTree(
        deleted=np.zeros(len(graph.first_member) - 1, np.bool_),
        distance=np.empty(nodes),
        arc=np.empty(nodes, np.int32),
        value=np.empty(nodes),
        logged_node=np.empty(log, np.int32),
        logged_distance=np.empty(log),
        logged_arc=np.empty(log, np.int32),
        logged_value=np.empty(log),
        settled=np.empty(nodes, np.int32),
        heap_key=np.empty(heap),
        heap_item=np.empty(heap, np.int32),
    )


@leaf_kernel
def detach(graph: RootedGraph, tree: PathTree, element: int, start: int) -> int:
    """Take out the nodes whose paths use the element, and log them from `start`. Returns the log's end."""
    end = done = start
    arcs = graph.members[graph.first_member[element] : graph.first_member[element + 1]]
    while True:
        for arc in arcs:
            node = graph.head[arc]
            if tree.arc[node] == arc:
                tree.logged_node[end], tree.logged_distance[end] = node, tree.distance[node]
                tree.logged_arc[end], tree.logged_value[end] = arc, tree.value[node]
                tree.distance[node], tree.arc[node], tree.value[node] = np.inf, -1, 0.0
                end += 1
        if done == end:
            return end
        node, done = tree.logged_node[done], done + 1
        arcs = graph.outgoing[graph.first_out[node] : graph.first_out[node + 1]]


@leaf_kernel
def attach(graph: RootedGraph, decay: Decay, tree: PathTree, start: int, end: int) -> tuple[float, int]:
    """Find new paths for these nodes of the log. Returns what they lose, and how many have one."""
    keys, items, distance = tree.heap_key, tree.heap_item, tree.distance
    size: int = np.int64(0)  # type: ignore[assignment]  # A literal 0 would compile the heap twice.
    count = 0
    for node in tree.logged_node[start:end]:
        nearest = np.inf
        for arc in range(graph.first_in[node], graph.first_in[node + 1]):
            further = distance[graph.tail[arc]] + graph.length[arc]
            if further < nearest and further <= decay.reach and not tree.deleted[graph.element[arc]]:
                nearest, tree.arc[node] = further, arc
        if nearest < np.inf:
            size = heap_push(keys, items, size, nearest, node)
    for place in range(size):  # Only now, so that the heap starts with the subtree's border alone.
        distance[items[place]] = keys[place]
    while size:
        nearest, tail = keys[0], items[0]
        size = heap_pop(keys, items, size)
        if nearest > distance[tail]:
            continue
        tree.settled[count], count = tail, count + 1
        for arc in graph.outgoing[graph.first_out[tail] : graph.first_out[tail + 1]]:
            node, further = graph.head[arc], nearest + graph.length[arc]
            if further < distance[node] and further <= decay.reach and not tree.deleted[graph.element[arc]]:
                distance[node], tree.arc[node] = further, arc
                size = heap_push(keys, items, size, further, node)
    damage = 0.0
    for entry in range(start, end):
        node = tree.logged_node[entry]
        if graph.weight[node] > 0:
            tree.value[node] = graph.weight[node] * decay_at(decay, distance[node])
            damage += graph.weight[node] * pair_damage(decay, tree.logged_distance[entry], distance[node])
    return damage, count


@leaf_kernel
def undo(tree: PathTree, start: int, end: int) -> None:
    for entry in range(start, end):
        node = tree.logged_node[entry]
        tree.distance[node], tree.arc[node] = tree.logged_distance[entry], tree.logged_arc[entry]
        tree.value[node] = tree.logged_value[entry]

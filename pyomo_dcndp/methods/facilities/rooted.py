"""A problem with one shortest-path tree, and that tree's repair after a deletion."""

import math
from typing import NamedTuple

import numpy as np

from ...graph.compact import LINEAR, Decay, decay_at
from ...graph.compiled.jit import Array, leaf_kernel
from ...graph.pair_changes import pair_damage
from ...graph.searches import heap_pop, heap_push
from ...problem.compact import CompactProblem
from ...problem.demand import weights_from


class Rooted(NamedTuple):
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
    quantum: float  # A power of two. Multiples of it add up exactly, as far as any potential can rise.


class PathTree(NamedTuple):
    """The shortest paths from the root after the present deletions, and a log with which to undo them."""

    deleted: Array
    distance: Array
    arc: Array  # By node: the last of its path, or -1.
    worth: Array  # By node: its weight times g of its distance.
    logged_node: Array
    logged_distance: Array
    logged_arc: Array
    logged_worth: Array
    settled: Array  # The nodes that the last repair reached, parents first.
    heap_key: Array
    heap_item: Array


def rooted(problem: CompactProblem) -> Rooted | None:
    """None unless there is one source, or there are several that lie in different components."""
    network, nodes, sources = problem.network, problem.node_count, np.flatnonzero(problem.weights.source)
    weight = _node_weights(problem, sources)
    if weight is None:
        return None
    own = network.owner[sources] if network.on_nodes else np.full(len(sources), problem.element_count)
    tail = np.r_[np.repeat(np.arange(nodes), np.diff(network.first)), np.full(len(sources), nodes)]
    head, length = np.r_[network.head, sources], np.r_[network.length, np.zeros(len(sources))]
    order = np.argsort(head, kind="stable")
    tail, head, length, element = tail[order], head[order], length[order], np.r_[network.element, own][order]
    proportional = _is_proportional(problem)
    delay = np.full(problem.element_count + 1, np.inf)
    if proportional and problem.dummy is not None and not network.on_nodes:
        delay = _delays(tail, head, length, element, problem.dummy)
    worth = max(problem.total(problem.nothing()), 1e-280)
    return Rooted(
        _starts(head, nodes + 1),
        tail.astype(np.int32),
        head.astype(np.int32),
        length,
        element.astype(np.int32),
        _starts(tail, nodes + 1),
        np.argsort(tail, kind="stable").astype(np.int32),
        _starts(element, problem.element_count + 1),
        np.argsort(element, kind="stable").astype(np.int32),
        np.r_[weight, 0.0],
        proportional,
        delay,
        2.0 ** (math.frexp(worth)[1] - 48),
    )


def _node_weights(problem: CompactProblem, sources: Array) -> Array | None:
    """The weight of each node's pair with the only source that can reach it."""
    component = np.zeros(problem.node_count, np.int64)
    if len(sources) > 1:
        if not problem.weights.listed:
            return None
        component = _components(problem)
    if not len(sources) or len(np.unique(component[sources])) < len(sources):
        return None
    weights, weight = problem.weights, np.zeros(problem.node_count)
    if weights.listed:
        source = np.repeat(np.arange(problem.node_count), np.diff(weights.first))
        joined = component[source] == component[weights.partner]
        weight[weights.partner[joined]] = (weights.source[source] * weights.amount)[joined]
    else:
        weight = weights_from(weights, int(sources[0]), np.arange(problem.node_count))
    weight[sources] = 0.0
    return weight


def _components(problem: CompactProblem) -> Array:
    """By node: the lowest node that it is joined to, whatever the directions."""
    lowest, (one, other) = np.arange(problem.node_count), problem.ends.T
    while (lowest[one] != lowest[other]).any():
        low, high = np.minimum(lowest[one], lowest[other]), np.maximum(lowest[one], lowest[other])
        np.minimum.at(lowest, high, low)
        while (lowest[lowest] != lowest).any():
            lowest = lowest[lowest]
    return lowest


def _is_proportional(problem: CompactProblem) -> bool:
    """Whether g is linear, with no cut-off at which it drops."""
    decay = problem.decay
    if decay.kind != LINEAR:
        return False
    lengths = np.ones(len(problem.ends)) if problem.lengths is None else np.sort(problem.lengths)[::-1]
    return bool(decay.reach >= min(decay.parameter, lengths[: problem.node_count - 1].sum()))


def _delays(tail: Array, head: Array, length: Array, element: Array, permanent: int) -> Array:
    """By element: the most that it adds to a path which takes the permanent arcs beside its own."""
    pair = np.r_[0, np.cumsum((tail[1:] != tail[:-1]) | (head[1:] != head[:-1]))]
    shortest = np.full(pair[-1] + 1, np.inf)
    np.minimum.at(shortest, pair[element == permanent], length[element == permanent])
    # A path takes a link in one direction at most.
    link = np.unique(np.minimum(tail, head) * (head.max() + 2) + np.maximum(tail, head), return_inverse=True)[
        1
    ]
    keys, key = np.unique(element * np.int64(len(link)) + link, return_inverse=True)
    longest = np.zeros(len(keys))
    np.maximum.at(longest, key, shortest[pair] - length)
    delay = np.bincount(keys // len(link), longest, permanent + 2)
    delay[permanent:] = np.inf
    return delay


def _starts(keys: Array, count: int) -> Array:
    return np.r_[0, np.cumsum(np.bincount(keys, minlength=count))].astype(np.int32)


def make_path_tree(graph: Rooted, most_deletions: int) -> PathTree:
    nodes, heap = len(graph.weight), len(graph.head) + len(graph.weight)
    log = nodes * (most_deletions + 1)
    return PathTree(
        deleted=np.zeros(len(graph.first_member) - 1, np.bool_),
        distance=np.empty(nodes),
        arc=np.empty(nodes, np.int32),
        worth=np.empty(nodes),
        logged_node=np.empty(log, np.int32),
        logged_distance=np.empty(log),
        logged_arc=np.empty(log, np.int32),
        logged_worth=np.empty(log),
        settled=np.empty(nodes, np.int32),
        heap_key=np.empty(heap),
        heap_item=np.empty(heap, np.int32),
    )


@leaf_kernel
def detach(graph: Rooted, tree: PathTree, element: int, start: int) -> int:
    """Take out the nodes whose paths use the element, and log them from `start`. Returns the log's end."""
    end = done = start
    arcs = graph.members[graph.first_member[element] : graph.first_member[element + 1]]
    while True:
        for arc in arcs:
            node = graph.head[arc]
            if tree.arc[node] == arc:
                tree.logged_node[end], tree.logged_distance[end] = node, tree.distance[node]
                tree.logged_arc[end], tree.logged_worth[end] = arc, tree.worth[node]
                tree.distance[node], tree.arc[node], tree.worth[node] = np.inf, -1, 0.0
                end += 1
        if done == end:
            return end
        node, done = tree.logged_node[done], done + 1
        arcs = graph.outgoing[graph.first_out[node] : graph.first_out[node + 1]]


@leaf_kernel
def attach(graph: Rooted, decay: Decay, tree: PathTree, start: int, end: int) -> tuple[float, int]:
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
            tree.worth[node] = graph.weight[node] * decay_at(decay, distance[node])
            damage += graph.weight[node] * pair_damage(decay, tree.logged_distance[entry], distance[node])
    return damage, count


@leaf_kernel
def undo(tree: PathTree, start: int, end: int) -> None:
    for entry in range(start, end):
        node = tree.logged_node[entry]
        tree.distance[node], tree.arc[node] = tree.logged_distance[entry], tree.logged_arc[entry]
        tree.worth[node] = tree.logged_worth[entry]

"""The damage of deleting one arc of a deep shortest-path tree, without visiting the nodes below it.

Most of those nodes keep their parents, and are delayed as much as they are. So Dijkstra's search can settle a
whole subtree at a time, in order of delay (Narváez, Siu and Tzeng 2001). In preorder a subtree is a range,
and only the arcs over its border need be looked at.
"""

from typing import NamedTuple

import numpy as np

from .compact import CONSTANT, LINEAR, Decay, Network, decay_at
from .compiled.jit import Array, leaf_kernel
from .pair_changes import pair_damage
from .searches import Ball, heap_pop, heap_push

_IN, _OUT = 0, 2  # Each is followed by the same for the preorder read backwards.


class Preorder(NamedTuple):
    """A tree's nodes in preorder. All but `position` are by position."""

    position: Array
    node: Array
    end: Array  # Of its subtree.
    farthest: Array  # In its subtree.
    weight_before: Array
    worth_before: Array
    lowest: Array  # For `_IN` and `_OUT`: the first position of a neighbour,
    next_lower: Array  # and the next position at which that is lower.
    settled_from: Array  # The top of the subtree with which it was settled, or -1.
    border: Array


def make_preorder(nodes: int) -> Preorder:
    return Preorder(
        position=np.zeros(nodes, np.int32),
        node=np.empty(nodes, np.int32),
        end=np.empty(nodes, np.int32),
        farthest=np.empty(nodes),
        weight_before=np.zeros(nodes + 1),
        worth_before=np.zeros(nodes + 1),
        lowest=np.empty((4, nodes), np.int32),
        next_lower=np.empty((4, nodes), np.int32),
        settled_from=np.full(nodes, -1, np.int32),
        border=np.empty(2 * nodes, np.int32),
    )


@leaf_kernel
def number_tree(
    network: Network,
    reverse: Network,
    decay: Decay,
    ball: Ball,
    count: int,
    size: Array,
    row: Array,
    tree: Preorder,
) -> None:
    """Fill `tree` from the ball. `size` has the number of nodes in each subtree, and `row` their weights."""
    next_free = tree.border
    for place in range(count):
        node, position = ball.order[place], 0
        if place:
            position = next_free[ball.parent[node]]
            next_free[ball.parent[node]] += size[node]
        tree.position[node], tree.node[position], tree.end[position] = position, node, position + size[node]
        tree.farthest[position], next_free[node] = ball.distance[node], position + 1
    for node in ball.order[count - 1 : 0 : -1]:
        above = tree.position[ball.parent[node]]
        tree.farthest[above] = max(tree.farthest[above], tree.farthest[tree.position[node]])
    for position in range(count):
        node = tree.node[position]
        tree.weight_before[position + 1] = tree.weight_before[position] + row[node]
        tree.worth_before[position + 1] = tree.worth_before[position]
        if decay.kind in (CONSTANT, LINEAR):
            tree.worth_before[position + 1] += row[node] * decay_at(decay, ball.distance[node])
        for kind, first, head in ((_IN, reverse.first, reverse.head), (_OUT, network.first, network.head)):
            low = high = position
            for other in head[first[node] : first[node + 1]]:
                if ball.distance[other] < np.inf:
                    low, high = min(low, tree.position[other]), max(high, tree.position[other])
            tree.lowest[kind, position], tree.lowest[kind + 1, count - 1 - position] = low, count - 1 - high
    for kind in range(4):
        for position in range(count - 1, -1, -1):
            later = position + 1
            while later < count and tree.lowest[kind, later] >= tree.lowest[kind, position]:
                later = tree.next_lower[kind, later]
            tree.next_lower[kind, position] = later


@leaf_kernel
def _border(tree: Preorder, kind: int, start: int) -> int:
    """List the subtree's unsettled positions with a neighbour outside it, some twice. Returns how many."""
    count, found = tree.end[0], 0
    for backwards in range(2):
        at, end = np.int64(start), np.int64(tree.end[start])
        if backwards:
            at, end = count - end, count - at
        first = at
        while at < end:
            position = count - 1 - at if backwards else at
            settled = tree.settled_from[position]
            if tree.lowest[kind + backwards, at] >= first:
                at = tree.next_lower[kind + backwards, at]
            elif settled >= 0:
                at = count - settled if backwards else tree.end[settled]
            else:
                tree.border[found], found, at = position, found + 1, at + 1
    return found


@leaf_kernel
def _settle(
    decay: Decay, distance: Array, row: Array, tree: Preorder, start: int, delay: float
) -> tuple[float, float]:
    """Delay what is unsettled of this subtree. Returns the fall in the total and the weight stranded."""
    at, end, farthest, damage, stranded = np.int64(start), tree.end[start], tree.farthest[start], 0.0, 0.0
    is_affine = decay.kind in (CONSTANT, LINEAR)
    while at < end:
        if tree.settled_from[at] >= 0:
            at = tree.end[at]
            continue
        first = at
        while at < end and tree.settled_from[at] < 0:
            tree.settled_from[at], at = start, at + 1
        weight = tree.weight_before[at] - tree.weight_before[first]
        if is_affine and delay == np.inf:
            damage, stranded = damage + (tree.worth_before[at] - tree.worth_before[first]), stranded + weight
        elif is_affine and farthest + delay <= decay.reach * (1 - 1e-8):
            damage += weight * pair_damage(decay, farthest, farthest + delay)
        else:
            for node in tree.node[first:at]:
                if row[node] > 0:
                    after = distance[node] + delay if distance[node] + delay <= decay.reach else np.inf
                    damage += row[node] * pair_damage(decay, distance[node], after)
                    stranded += row[node] * (after == np.inf)
    return damage, stranded


@leaf_kernel
def subtree_damage(
    network: Network,
    reverse: Network,
    decay: Decay,
    deleted: Array,
    ball: Ball,
    row: Array,
    tree: Preorder,
    top_node: int,
) -> tuple[float, float]:
    """The fall in the total and the weight stranded, once the arc into this node is deleted.

    `deleted` must hold that arc, and no other arc of the tree. The heap needs room for every arc twice.
    """
    keys, items, distance = ball.heap_key, ball.heap_item, ball.distance
    top = np.int64(tree.position[top_node])
    size: int = np.int64(0)  # type: ignore[assignment]  # A literal 0 would compile the heap twice.
    # `most` is the delay of the top node, which no other node exceeds.
    end, most, damage, stranded = tree.end[top], np.inf, 0.0, 0.0
    for position in tree.border[: _border(tree, np.int64(_IN), top)]:
        node, delay = tree.node[position], np.inf
        for arc in range(reverse.first[node], reverse.first[node + 1]):
            tail = reverse.head[arc]
            if not (top <= tree.position[tail] < end or deleted[reverse.element[arc]]):
                delay = min(delay, distance[tail] + reverse.length[arc] - distance[node])
        if delay < most and not (network.on_nodes and deleted[network.owner[node]]):
            size, most = heap_push(keys, items, size, delay, position), delay if position == top else most
    while size and items[0] != top:
        so_far, start = keys[0], np.int64(items[0])
        size = heap_pop(keys, items, size)
        if tree.settled_from[start] >= 0:
            continue
        for position in tree.border[: _border(tree, np.int64(_OUT), start)]:
            tail = tree.node[position]
            for arc in range(network.first[tail], network.first[tail + 1]):
                node = network.head[arc]
                there = tree.position[node]
                if not (top <= there < start or tree.end[start] <= there < end):
                    continue
                delay = so_far + distance[tail] + network.length[arc] - distance[node]
                if (
                    -np.inf < delay < most
                    and tree.settled_from[there] < 0
                    and not deleted[network.element[arc]]
                ):
                    size, most = heap_push(keys, items, size, delay, there), delay if there == top else most
        lost = _settle(decay, distance, row, tree, start, so_far)
        damage, stranded = damage + lost[0], stranded + lost[1]
    lost = _settle(decay, distance, row, tree, top, most)
    tree.settled_from[top:end] = -1
    return damage + lost[0], stranded + lost[1]

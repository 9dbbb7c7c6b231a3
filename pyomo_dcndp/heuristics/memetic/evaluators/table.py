"""A table of distances from every source, repaired only where it changes. For any problem that fits.

Deletion follows Ramalingam and Reps (1996). Restoring walks the restored element's own shortest-path tree,
and skips each branch whose root gets no nearer.
"""

from typing import NamedTuple

import numpy as np

from ....graph.compact import Decay, Network, decay_at
from ....graph.compiled.jit import Array, leaf_kernel
from ....graph.path_repair import repair_distances
from ....graph.searches import Ball, clear, make_ball, search
from ....problem.compact import CompactProblem

# The same path, summed in another order, must still count as a shortest one.
_TIGHT = 1 + 1e-11


class Table(NamedTuple):
    """A distance beyond reach is infinite."""

    deleted: Array
    halt: Array
    network: Network
    reverse: Network
    decay: Decay
    ends: Array
    lengths: Array
    directed: bool
    sources: Array
    share: Array  # The weight of each row.
    targets: Array  # The weights of the columns: one row for all sources, or one for each.
    distance: Array  # [row, node]
    ball: Ball
    nodes: Array  # The nodes under repair, or a tree in preorder,
    lengths_to: Array  # with their old distances, or their depths,
    branch_end: Array  # and where each one's branch ends.


def make(problem: CompactProblem, deleted: Array, halt: Array) -> Table:
    """The evaluator at a copy of the mask."""
    weights, nodes, network = problem.weights, problem.node_count, problem.network
    sources = np.flatnonzero(weights.source)
    targets = weights.target[None, :].copy()
    if len(weights.partner):
        targets = np.tile(weights.target, (len(sources), 1))
        rows = np.repeat(np.arange(len(sources)), np.diff(weights.first)[sources])
        of_sources = np.repeat(weights.source > 0, np.diff(weights.first))
        targets[rows, weights.partner[of_sources]] = weights.amount[of_sources]
    heap = len(network.head) + nodes
    evaluator = Table(
        deleted.copy(),
        halt,
        network,
        problem.reverse_network,
        problem.decay,
        np.ascontiguousarray(problem.ends, np.int64),
        np.ones(len(problem.ends)) if problem.lengths is None else problem.lengths,
        problem.directed,
        sources,
        weights.source[sources],
        targets,
        np.empty((len(sources), nodes)),
        make_ball(network)._replace(heap_key=np.zeros(heap), heap_item=np.zeros(heap, np.int32)),
        np.zeros(nodes, np.uint32),
        np.zeros(nodes),
        np.zeros(nodes, np.uint32),
    )
    _fill(evaluator)
    return evaluator


@leaf_kernel
def _fill(evaluator: Table) -> None:
    for row in range(len(evaluator.sources)):
        if evaluator.halt[0]:
            return
        count = search(
            evaluator.network,
            evaluator.deleted,
            evaluator.sources[row],
            evaluator.decay.reach,
            evaluator.ball,
        )
        for node in range(evaluator.distance.shape[1]):
            evaluator.distance[row, node] = evaluator.ball.distance[node]
        clear(evaluator.ball, count)


@leaf_kernel
def _repair(evaluator: Table, row: int, root: int) -> float:
    """Search again for the nodes with a shortest path through the root, and return the row's fall."""
    network, reverse, deleted, reach = (
        evaluator.network,
        evaluator.reverse,
        evaluator.deleted,
        evaluator.decay.reach,
    )
    distance, nodes, old, source = (
        evaluator.distance[row],
        evaluator.nodes,
        evaluator.lengths_to,
        evaluator.sources[row],
    )
    nodes[0], old[0], distance[root], count, done = root, distance[root], np.inf, 1, 0
    while done < count:
        for signed in range(network.first[nodes[done]], network.first[nodes[done] + 1]):
            arc = np.uint64(signed)
            node = np.uint32(network.head[arc])
            if old[done] + network.length[arc] <= distance[node] * _TIGHT < np.inf and node != source:
                nodes[count], old[count], distance[node] = node, distance[node], np.inf
                count += 1
        done += 1
    repair_distances(network, reverse, deleted, reach, distance, nodes[:count], evaluator.ball, _TIGHT)
    fall, targets = 0.0, evaluator.targets[min(row, len(evaluator.targets) - 1)]
    for place in range(count):
        node = nodes[place]
        if node != source and targets[node] > 0 and distance[node] != old[place]:
            change = decay_at(evaluator.decay, old[place]) - decay_at(evaluator.decay, distance[node])
            fall += targets[node] * change
    return evaluator.share[row] * fall


def delete(evaluator: Table, element: int) -> float:
    """Delete the element, and return the fall in the total."""
    evaluator.deleted[element] = True
    distance, on_nodes, fall = evaluator.distance, evaluator.network.on_nodes, 0.0
    for row in range(len(distance)):
        if evaluator.halt[0]:
            break
        for side in range(1 if on_nodes or evaluator.directed else 2):
            root = element
            if not on_nodes:
                tail, root = evaluator.ends[element, side], evaluator.ends[element, 1 - side]
                slack = distance[row, tail] + evaluator.lengths[element] > distance[row, root] * _TIGHT
                if slack or root == evaluator.sources[row]:
                    continue
            if distance[row, root] < np.inf:
                fall += _repair(evaluator, row, root)
    return fall


@leaf_kernel
def _plant(evaluator: Table, root: int) -> int:
    """Lay out the root's shortest-path tree in preorder, and return its size."""
    ball = evaluator.ball
    count = search(evaluator.network, evaluator.deleted, root, evaluator.decay.reach, ball)
    room = ball.arc  # First the size of each node's branch, then the next free place in it.
    for place in range(count):
        room[ball.order[place]] = 1
    for place in range(count - 1, 0, -1):
        room[ball.parent[ball.order[place]]] += room[ball.order[place]]
    for place in range(count):
        node, at = ball.order[place], 0
        if place:
            at = room[ball.parent[node]]
            room[ball.parent[node]] += room[node]
        evaluator.nodes[at], evaluator.lengths_to[at] = node, ball.distance[node]
        evaluator.branch_end[at], room[node] = at + room[node], at + 1
    clear(ball, count)
    return count


@leaf_kernel
def _reconnect(evaluator: Table, element: int, keep: bool) -> float:
    """The rise in the total from putting the element back; the table changes only if `keep`."""
    reverse, decay, on_nodes, rise = evaluator.reverse, evaluator.decay, evaluator.network.on_nodes, 0.0
    evaluator.deleted[element] = False
    for side in range(1 if on_nodes or evaluator.directed else 2):
        root, count = element if on_nodes else evaluator.ends[element, 1 - side], 0
        for row in range(len(evaluator.distance)):
            distance, source = evaluator.distance[row], evaluator.sources[row]
            if on_nodes:
                entry = 0.0 if source == element else np.inf
                for arc in range(reverse.first[element], reverse.first[element + 1]):
                    entry = min(entry, distance[reverse.head[arc]] + reverse.length[arc])
            else:
                entry = distance[evaluator.ends[element, side]] + evaluator.lengths[element]
            if entry > decay.reach or entry * _TIGHT >= distance[root]:
                continue
            count = count or _plant(evaluator, root)
            own, place, targets = 0.0, 0, evaluator.targets[min(row, len(evaluator.targets) - 1)]
            while place < count:
                at = np.uint64(place)
                node, nearer = evaluator.nodes[at], entry + evaluator.lengths_to[at]
                if nearer > decay.reach or nearer * _TIGHT >= distance[node]:
                    place = evaluator.branch_end[at]
                    continue
                if keep:
                    distance[node] = nearer
                elif node != source and targets[node] > 0:
                    own += targets[node] * (decay_at(decay, nearer) - decay_at(decay, distance[node]))
                place += 1
            rise += evaluator.share[row] * own
    evaluator.deleted[element] = not keep
    return rise


def restore(evaluator: Table, element: int) -> None:
    """Put the element back."""
    if not evaluator.halt[0]:
        _reconnect(evaluator, element, np.bool_(True))


def price(evaluator: Table, element: int) -> float:
    """The rise in the total if the deleted element were put back."""
    return 0.0 if evaluator.halt[0] else _reconnect(evaluator, element, np.bool_(False))

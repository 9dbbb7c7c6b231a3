"""The damage of every element alone, from one shortest-path tree per source.

An element matters to a source only if it is in the source's tree, and then only to the nodes below it. Those
are searched again from their other neighbours. Memory is linear in the graph.
"""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .compact import Decay, Network, PairWeights, load_targets, unload_targets
from .compiled.jit import Array, in_threads, leaf_kernel
from .pair_changes import pair_damage
from .path_repair import repair_distances
from .replacement_paths import Preorder, make_preorder, number_tree, subtree_damage
from .searches import Ball, clear, make_ball, search

_SECONDS_PER_CALL = 0.1  # Ctrl-C and progress come between calls.
# With few sources on a large graph, each source's tree is shared out among several tasks.
_FEWEST_TASKS, _ARCS_PER_TASK = 256, 2000
# In a tree of such a mean depth, subtrees of such a size are not searched node by node.
_DEEP, _LARGE = 12, 12
_SOURCE, _REACHED, _LEAST_LARGE = range(3)


class _Memory(NamedTuple):
    """For one thread. It keeps the tree of its last source. The linked lists end in -1."""

    counts: Array
    deleted: Array
    ball: Ball
    row: Array  # The target weights of the source.
    below: Array  # By node: the weight in its subtree,
    size: Array  # and the number of nodes.
    child: Array
    sibling: Array
    entry: Array  # By element: a node that the tree enters by it,
    next_entry: Array  # and by node, the next such.
    affected: Array
    old: Array  # The distances of the affected nodes.
    damage: Array  # By element, as is the next.
    stranded: Array


def single_deletions(
    network: Network,
    reverse: Network,
    decay: Decay,
    weights: PairWeights,
    wanted: Array,
    threads: int = 1,
    progress: Callable[[float], None] = lambda _: None,
    deleted: Array | None = None,
) -> tuple[Array, Array]:
    """By element of the mask `wanted`: the fall in the total, and the weight of pairs put out of reach.

    With `deleted`, they are what each element adds to that set.
    """
    sources, gone = np.flatnonzero(weights.source), np.zeros_like(wanted) if deleted is None else deleted
    memories = [_memory(network, weights, gone) for _ in range(threads)]
    trees = [make_preorder(len(weights.source)) for _ in range(threads)]
    parts = min(math.ceil(_FEWEST_TASKS / max(len(sources), 1)), 1 + len(network.head) // _ARCS_PER_TASK)

    def work(thread: int) -> None:
        tasks = np.arange(done + thread, end, threads)
        problem = network, reverse, decay, weights, wanted
        _add_damage(*problem, sources[tasks // parts], tasks % parts, parts, memories[thread], trees[thread])

    done, step, count = 0, threads, len(sources) * parts
    while done < count:
        began, end = time.perf_counter(), min(done + step, count)
        in_threads(work, range(threads), threads)
        quick = time.perf_counter() - began < _SECONDS_PER_CALL
        done, step = end, 2 * step if quick else max(step // 2, threads)
        progress(done / count)
    return np.sum([own.damage for own in memories], 0), np.sum([own.stranded for own in memories], 0)


def _memory(network: Network, weights: PairWeights, deleted: Array) -> _Memory:
    nodes, elements = len(weights.source), len(deleted)
    heap = 2 * (len(network.head) + nodes)
    return _Memory(
        counts=np.array([-1, 0, 0]),
        deleted=deleted.copy(),
        ball=make_ball(network)._replace(heap_key=np.empty(heap), heap_item=np.empty(heap, np.int32)),
        row=weights.target.copy(),
        below=np.empty(nodes),
        size=np.empty(nodes, np.int32),
        child=np.empty(nodes, np.int32),
        sibling=np.empty(nodes, np.int32),
        entry=np.full(elements, -1, np.int32),
        next_entry=np.empty(nodes, np.int32),
        affected=np.empty(nodes, np.int32),
        old=np.empty(nodes),
        damage=np.zeros(elements),
        stranded=np.zeros(elements),
    )


@leaf_kernel
def _add_damage(
    network: Network,
    reverse: Network,
    decay: Decay,
    weights: PairWeights,
    wanted: Array,
    sources: Array,
    part: Array,
    parts: int,
    memory: _Memory,
    tree: Preorder,
) -> None:
    ball, counts = memory.ball, memory.counts
    for task in range(len(sources)):
        source = sources[task]
        if source != counts[_SOURCE]:
            depths = _change_source(network, decay, weights, source, memory)
            counts[_LEAST_LARGE] = len(memory.row) + _LARGE
            if depths > _DEEP * counts[_REACHED]:
                counts[_LEAST_LARGE] = _LARGE
                number_tree(network, reverse, decay, ball, counts[_REACHED], memory.size, memory.row, tree)
        order = tree.node if counts[_LEAST_LARGE] == _LARGE else ball.order  # Neighbours share their memory.
        start, end = counts[_REACHED] * part[task] // parts, counts[_REACHED] * (part[task] + 1) // parts
        for place in range(start if network.on_nodes else max(start, 1), end):
            node = order[place]
            element = network.element[ball.arc[node]] if place else network.owner[source]
            if not (wanted[element] and memory.entry[element] == node and _has_weight(element, memory)):
                continue
            memory.deleted[element] = True
            if memory.size[node] >= counts[_LEAST_LARGE] and place and memory.next_entry[node] < 0:
                lost = subtree_damage(network, reverse, decay, memory.deleted, ball, memory.row, tree, node)
            else:
                lost = _account(
                    decay, source, _search_again(network, reverse, decay.reach, element, memory), memory
                )
            memory.deleted[element] = False
            memory.damage[element] += weights.source[source] * lost[0]
            memory.stranded[element] += weights.source[source] * lost[1]


@leaf_kernel
def _change_source(network: Network, decay: Decay, weights: PairWeights, source: int, memory: _Memory) -> int:
    """Put this source's tree in place of the last one. Returns the sum of its subtrees' sizes."""
    ball, counts, depths = memory.ball, memory.counts, 0
    if counts[_SOURCE] >= 0:
        unload_targets(weights, counts[_SOURCE], memory.row)
        for node in ball.order[1 : counts[_REACHED]]:
            memory.entry[network.element[ball.arc[node]]] = -1
        if network.on_nodes:
            memory.entry[network.owner[counts[_SOURCE]]] = -1
        clear(ball, counts[_REACHED])
    counts[_SOURCE], counts[_REACHED] = source, search(network, memory.deleted, source, decay.reach, ball)
    load_targets(weights, source, memory.row)
    for node in ball.order[: counts[_REACHED]]:
        memory.below[node], memory.size[node], memory.child[node] = memory.row[node], 1, -1
    for place in range(counts[_REACHED] - 1, -1 if network.on_nodes else 0, -1):
        node = ball.order[place]
        element = network.element[ball.arc[node]] if place else network.owner[source]
        if place:
            parent, depths = ball.parent[node], depths + memory.size[node]
            memory.below[parent] += memory.below[node]
            memory.size[parent] += memory.size[node]
            memory.sibling[node], memory.child[parent] = memory.child[parent], node
        # A group takes all its subtrees with it, also those with no weight, which may hold a detour.
        memory.next_entry[node], memory.entry[element] = memory.entry[element], node
    return depths


@leaf_kernel
def _has_weight(element: int, memory: _Memory) -> bool:
    """Whether any target lies below the element."""
    node = memory.entry[element]
    while node >= 0 and memory.below[node] <= 0:
        node = memory.next_entry[node]
    return node >= 0


@leaf_kernel
def _search_again(network: Network, reverse: Network, reach: float, element: int, memory: _Memory) -> int:
    """Give the nodes below the element their distances without it, and return how many they are."""
    distance, affected, old = memory.ball.distance, memory.affected, memory.old
    count, done, node = 0, 0, memory.entry[element]
    while node >= 0:
        affected[count], old[count], distance[node] = node, distance[node], np.inf
        count, node = count + 1, memory.next_entry[node]
    while done < count:
        node, done = memory.child[affected[done]], done + 1
        while node >= 0:
            if distance[node] < np.inf:
                affected[count], old[count], distance[node] = node, distance[node], np.inf
                count += 1
            node = memory.sibling[node]
    repair_distances(network, reverse, memory.deleted, reach, distance, affected[:count], memory.ball, 1.0)
    return count


@leaf_kernel
def _account(decay: Decay, source: int, count: int, memory: _Memory) -> tuple[float, float]:
    """What the affected nodes lose, and the weight that is stranded. They get their old distances back."""
    distance, damage, stranded = memory.ball.distance, 0.0, 0.0
    for place in range(count):
        node = memory.affected[place]
        if node != source and memory.row[node] > 0:
            damage += memory.row[node] * pair_damage(decay, memory.old[place], distance[node])
            stranded += memory.row[node] * (distance[node] == np.inf)
        distance[node] = memory.old[place]
    return damage, stranded

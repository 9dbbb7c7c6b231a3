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
from .searches import Ball, clear, heap_pop, heap_push, make_ball, search

_SECONDS_PER_CALL = 0.1  # Ctrl-C and progress come between calls.
# With few sources on a large graph, each source's elements are shared out among several tasks.
_FEWEST_TASKS, _ARCS_PER_TASK = 256, 2000


class _Memory(NamedTuple):
    """For one thread. The linked lists end in -1."""

    ball: Ball
    row: Array  # The target weights of the source.
    below: Array  # By node: the weight in its subtree.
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
) -> tuple[Array, Array]:
    """By element of the mask `wanted`: the fall in the total, and the weight of pairs put out of reach."""
    sources, nothing = np.flatnonzero(weights.source), np.zeros_like(wanted)
    memories = [_memory(network, weights, len(wanted)) for _ in range(threads)]
    parts = min(math.ceil(_FEWEST_TASKS / max(len(sources), 1)), 1 + len(network.head) // _ARCS_PER_TASK)

    def work(thread: int) -> None:
        tasks = np.arange(done + thread, end, threads)
        problem = network, reverse, decay, weights, nothing, wanted
        _add_damage(*problem, sources[tasks // parts], tasks % parts, parts, memories[thread])

    done, step, count = 0, threads, len(sources) * parts
    while done < count:
        began, end = time.perf_counter(), min(done + step, count)
        in_threads(work, range(threads), threads)
        quick = time.perf_counter() - began < _SECONDS_PER_CALL
        done, step = end, 2 * step if quick else max(step // 2, threads)
        progress(done / count)
    return np.sum([own.damage for own in memories], 0), np.sum([own.stranded for own in memories], 0)


def _memory(network: Network, weights: PairWeights, elements: int) -> _Memory:
    nodes = len(weights.source)
    heap = len(network.head) + nodes
    ball = make_ball(network)._replace(heap_key=np.zeros(heap), heap_item=np.zeros(heap, np.int32))
    child, sibling, entry, next_entry, affected = (
        np.full(size, -1, np.int32) for size in (nodes, nodes, elements, nodes, nodes)
    )
    below, old, damage, stranded = map(np.zeros, (nodes, nodes, elements, elements))
    lists = child, sibling, entry, next_entry, affected
    return _Memory(ball, weights.target.copy(), below, *lists, old, damage, stranded)


@leaf_kernel
def _add_damage(
    network: Network,
    reverse: Network,
    decay: Decay,
    weights: PairWeights,
    nothing: Array,
    wanted: Array,
    sources: Array,
    part: Array,
    parts: int,
    memory: _Memory,
) -> None:
    ball, below = memory.ball, memory.below
    for task in range(len(sources)):
        source = sources[task]
        count = search(network, nothing, source, decay.reach, ball)
        load_targets(weights, source, memory.row)
        for place in range(count):
            node = ball.order[place]
            below[node], memory.child[node] = memory.row[node], -1
        for place in range(count - 1, -1 if network.on_nodes else 0, -1):
            node = ball.order[place]
            element = network.element[ball.arc[node]] if place else network.owner[source]
            if place:
                parent = ball.parent[node]
                below[parent] += below[node]
                memory.sibling[node], memory.child[parent] = memory.child[parent], node
            # A group takes all its subtrees with it, also those with no weight, which may hold a detour.
            if wanted[element] and element % parts == part[task]:
                memory.next_entry[node], memory.entry[element] = memory.entry[element], node
        for place in range(0 if network.on_nodes else 1, count):
            element = network.element[ball.arc[ball.order[place]]] if place else network.owner[source]
            if _has_weight(element, memory):
                size = _search_again(network, reverse, decay.reach, element, memory)
                _account(decay, source, weights.source[source], element, size, memory)
            memory.entry[element] = -1
        unload_targets(weights, source, memory.row)
        clear(ball, count)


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

    keys, items = memory.ball.heap_key, memory.ball.heap_item
    size: int = np.int64(0)  # type: ignore[assignment]  # A literal 0 would compile the heap twice.
    for place in range(count):
        node, nearest = affected[place], np.inf
        if network.on_nodes and network.owner[node] == element:
            continue
        for arc in range(reverse.first[node], reverse.first[node + 1]):
            if reverse.element[arc] != element:
                nearest = min(nearest, distance[reverse.head[arc]] + reverse.length[arc])
        if nearest <= reach:
            distance[node] = nearest
            size = heap_push(keys, items, size, nearest, node)
    while size:
        settled, tail = keys[0], items[0]
        size = heap_pop(keys, items, size)
        if settled > distance[tail] or (not network.weighted and settled + 1 > reach):
            continue
        for arc in range(network.first[tail], network.first[tail + 1]):
            node, further = network.head[arc], settled + network.length[arc]
            if further < distance[node] and further <= reach and network.element[arc] != element:
                distance[node] = further
                size = heap_push(keys, items, size, further, node)
    return count


@leaf_kernel
def _account(decay: Decay, source: int, share: float, element: int, count: int, memory: _Memory) -> None:
    """Charge the element with what the affected nodes lose, and give them their old distances back."""
    distance, damage, stranded = memory.ball.distance, 0.0, 0.0
    for place in range(count):
        node = memory.affected[place]
        if node != source and memory.row[node] > 0:
            damage += memory.row[node] * pair_damage(decay, memory.old[place], distance[node])
            stranded += memory.row[node] * (distance[node] == np.inf)
        distance[node] = memory.old[place]
    memory.damage[element] += share * damage
    memory.stranded[element] += share * stranded

"""Moves on a partition when edges are deleted: the deleted edges are those between different parts.

A move gives a node, or a small cluster round it, the part across a deleted edge or a new one.
"""

from typing import NamedTuple

import numpy as np

from ....graph.compiled.jit import Array, leaf_kernel
from .state import (
    CAPACITY,
    CHOSEN,
    CLOCK,
    COST,
    FRESH,
    ONE,
    PRICE,
    TOTAL,
    WORK,
    Graph,
    Partling,
    Stage,
    charge,
    delist,
    draw,
    enlist,
    fraction,
    fresh_part,
    pick,
    record,
    steer,
    tolerated,
    unsigned,
)

_NEW_PART_SHARE, _CLUSTER_SHARE, _LARGEST_CLUSTER = 0.15, 0.25, 64
_REPART_EVERY = 20  # In units of the work that it takes.
_STEERING = 0.02


class Memory(NamedTuple):
    parent: Array  # By node of a hanging tree: its neighbour towards the rest. Others are their own.
    deleted: Array  # By edge, while components are partitioned.


def make_memory(graph: Graph) -> Memory:
    memory = Memory(np.arange(len(graph.first) - 1, dtype=np.uint32), np.zeros(len(graph.costs), np.bool_))
    _peel(graph, memory.parent, np.diff(graph.first))
    return memory


def place(graph: Graph, state: Partling, memory: Memory, deleted: Array) -> None:
    """Part what the mask leaves. A deleted edge within a component is restored."""
    _reassign(graph, state, memory)


@leaf_kernel
def _peel(graph: Graph, parent: Array, degree: Array) -> None:
    for start in range(len(parent)):
        node = np.uint32(start)
        while degree[node] == 1:
            for arc in range(graph.first[node], graph.first[node + ONE]):
                if degree[graph.head[arc]]:
                    parent[node] = graph.head[arc]
            degree[node], node = 0, parent[node]
            degree[node] -= 1


@leaf_kernel
def _reassign(graph: Graph, state: Partling, memory: Memory) -> None:
    """Give each component a part of its own, which makes the total exact."""
    first, head, part, queue, counts = graph.first, graph.head, state.part, state.queue, state.counts
    for edge in state.chosen[: counts[CHOSEN]]:
        memory.deleted[edge] = True
    counts[CLOCK] += 1
    counts[FRESH], total = 0, 0.0
    for root in range(len(part)):
        if state.seen[root] == counts[CLOCK]:
            continue
        new, queue[0], state.seen[root], count, done = fresh_part(state), root, counts[CLOCK], 1, 0
        while done < count:
            tail = queue[done]
            done += 1
            total += state.size[new]
            part[tail], state.size[new] = new, state.size[new] + 1
            for arc in range(first[tail], first[tail + ONE]):
                if state.seen[head[arc]] != counts[CLOCK] and not memory.deleted[graph.element[arc]]:
                    state.seen[head[arc]], queue[count] = counts[CLOCK], head[arc]
                    count += 1
    for at in range(counts[CHOSEN] - 1, -1, -1):
        edge = state.chosen[at]
        memory.deleted[edge] = False
        if part[graph.ends[edge, 0]] == part[graph.ends[edge, 1]]:
            delist(state, graph.costs, edge)
    state.values[TOTAL] = total
    counts[WORK] += 4 * len(part) + len(head)


@leaf_kernel
def _move(graph: Graph, state: Partling, node: int, new: int) -> None:
    part, size = state.part, state.size
    old = part[node]
    for arc in range(graph.first[node], graph.first[node + ONE]):
        if part[graph.head[arc]] == new:
            delist(state, graph.costs, graph.element[arc])
        elif part[graph.head[arc]] == old:
            enlist(state, graph.costs, graph.element[arc])
    size[old] -= 1
    state.values[TOTAL] += size[new] - size[old]
    part[node], size[new] = new, size[new] + 1
    state.counts[WORK] += 4 + graph.first[node + ONE] - graph.first[node]


@leaf_kernel
def _move_cluster(graph: Graph, state: Partling, count: int, new: int) -> None:
    """Move the first nodes of the queue. An edge within them is cut and joined again, at no net cost."""
    cost = state.values[COST] + _cut_change(graph, state, count, new)
    for node in state.queue[:count]:
        _move(graph, state, node, new)
    state.values[COST] = cost


@leaf_kernel
def _cut_change(graph: Graph, state: Partling, count: int, new: int) -> float:
    """The rise in cost if the first nodes of the queue, which were seen at this tick, took the part."""
    part, old, spent = state.part, state.part[state.queue[0]], 0.0
    for node in state.queue[:count]:
        for arc in range(graph.first[node], graph.first[node + ONE]):
            other = graph.head[arc]
            if part[other] == new:
                spent -= graph.costs[graph.element[arc]]
            elif part[other] == old and state.seen[other] != state.counts[CLOCK]:
                spent += graph.costs[graph.element[arc]]
    return spent


@leaf_kernel
def _grow(graph: Graph, state: Partling, memory: Memory, start: int, chance: float, most: int) -> int:
    """Queue a cluster within a part. It takes in hanging trees and protected edges, and others by chance."""
    part, queue, seen = state.part, state.queue, state.seen
    state.counts[CLOCK] += 1
    tick = seen[start] = state.counts[CLOCK]
    queue[0], count, done = start, 1, 0
    while done < count < most:
        tail = queue[unsigned(done)]
        done += 1
        state.counts[WORK] += 2 + 2 * (graph.first[tail + ONE] - graph.first[tail])
        for arc in range(graph.first[tail], graph.first[tail + ONE]):
            other = graph.head[arc]
            if part[other] == part[start] and seen[other] != tick:
                bound = memory.parent[other] == tail or graph.costs[graph.element[arc]] == np.inf
                if bound or (chance > 0 and fraction(draw(state.random)) < chance):
                    seen[other], queue[unsigned(count)] = tick, other
                    count += 1
    return count


@leaf_kernel
def shed(graph: Graph, state: Partling, memory: Memory, order: Array) -> None:
    """Join the cheapest components, at an ever higher price, until the capacity holds. Ties go by `order`."""
    part, size, values, price, count = state.part, state.size, state.values, 0.0, len(order)
    while values[COST] > values[CAPACITY] and count:
        left, least = 0, np.inf
        for edge in order[:count]:
            light, heavy = graph.ends[edge, 0], graph.ends[edge, 1]
            if part[light] == part[heavy] or values[COST] <= values[CAPACITY]:
                continue
            if size[part[light]] > size[part[heavy]]:
                light, heavy = heavy, light
            asked = size[part[light]] * size[part[heavy]] / graph.costs[edge]
            if asked <= price:
                whole = _grow(graph, state, memory, unsigned(light), 1.0, len(part))
                _move_cluster(graph, state, whole, np.int64(part[heavy]))
            else:
                order[left], least = edge, min(least, asked)
                left += 1
        state.counts[WORK] += 2 * count
        values[PRICE] = price
        price, count = max(1.1 * price, least), left


@leaf_kernel
def sweep(graph: Graph, state: Partling, memory: Memory, stage: Stage) -> None:
    """Make moves until the stage ends."""
    part, size, counts, values = state.part, state.size, state.counts, state.values
    nodes, due, moves = len(part), counts[WORK], 0
    while counts[WORK] < stage.until:
        if counts[WORK] >= due or counts[FRESH] > 3 * nodes:
            _reassign(graph, state, memory)
            record(state)
            due = counts[WORK] + _REPART_EVERY * (4 * nodes + len(graph.head))
        moves += 1
        if moves > 2 * counts[CHOSEN]:
            moves = 0
            steer(values, stage, _STEERING)
        counts[WORK] += 6
        bits, shape = draw(state.random), draw(state.random)
        if fraction(bits) < _NEW_PART_SHARE or counts[CHOSEN] == 0:
            node, new = pick(bits, nodes), counts[FRESH]
            size[new] = 0.0
        else:
            edge, side = state.chosen[pick(bits, counts[CHOSEN])], shape & ONE
            node, new = unsigned(graph.ends[edge, side]), np.int64(part[graph.ends[edge, ONE - side]])
        chance, most = 0.0, np.int64(_LARGEST_CLUSTER)
        if fraction(shape) < _CLUSTER_SHARE:
            chance = fraction(shape) / _CLUSTER_SHARE
            most = 1 + _LARGEST_CLUSTER // (1 + np.int64(pick(shape, _LARGEST_CLUSTER // 2)))
        count = _grow(graph, state, memory, node, chance, most)
        spent, rise = _cut_change(graph, state, count, new), count * (size[new] - size[part[node]] + count)
        allowed = tolerated(bits, stage.temperature * values[PRICE])
        if spent < np.inf and rise + charge(values, stage.width, spent) <= allowed:
            counts[FRESH] += new == counts[FRESH]
            _move_cluster(graph, state, count, new)
            record(state)

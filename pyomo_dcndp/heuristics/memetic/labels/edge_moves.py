"""Moves on labels when edges are deleted: the deleted edges are those between different labels.

A move gives a node, or a small cluster round it, the label across a deleted edge or a new one.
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
    Labelling,
    Stage,
    charge,
    delist,
    draw,
    enlist,
    fraction,
    fresh_label,
    pick,
    record,
    steer,
    tolerated,
    unsigned,
)

_NEW_LABEL_SHARE, _CLUSTER_SHARE, _LARGEST_CLUSTER = 0.15, 0.25, 64
_RELABEL_EVERY = 20  # In units of the work that it takes.
_STEERING = 0.02


class Memory(NamedTuple):
    parent: Array  # By node of a hanging tree: its neighbour towards the rest. Others are their own.
    deleted: Array  # By edge, while components are labelled.


def make_memory(graph: Graph) -> Memory:
    memory = Memory(np.arange(len(graph.first) - 1, dtype=np.uint32), np.zeros(len(graph.costs), np.bool_))
    _peel(graph, memory.parent, np.diff(graph.first))
    return memory


def place(graph: Graph, state: Labelling, memory: Memory, deleted: Array) -> None:
    """Label what the mask leaves. A deleted edge within a component is restored."""
    _relabel(graph, state, memory)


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
def _relabel(graph: Graph, state: Labelling, memory: Memory) -> None:
    """Give each component a label of its own, which makes the total exact."""
    first, head, label, queue, counts = graph.first, graph.head, state.label, state.queue, state.counts
    for edge in state.chosen[: counts[CHOSEN]]:
        memory.deleted[edge] = True
    counts[CLOCK] += 1
    counts[FRESH], total = 0, 0.0
    for root in range(len(label)):
        if state.seen[root] == counts[CLOCK]:
            continue
        new, queue[0], state.seen[root], count, done = fresh_label(state), root, counts[CLOCK], 1, 0
        while done < count:
            tail = queue[done]
            done += 1
            total += state.size[new]
            label[tail], state.size[new] = new, state.size[new] + 1
            for arc in range(first[tail], first[tail + ONE]):
                if state.seen[head[arc]] != counts[CLOCK] and not memory.deleted[graph.element[arc]]:
                    state.seen[head[arc]], queue[count] = counts[CLOCK], head[arc]
                    count += 1
    for at in range(counts[CHOSEN] - 1, -1, -1):
        edge = state.chosen[at]
        memory.deleted[edge] = False
        if label[graph.ends[edge, 0]] == label[graph.ends[edge, 1]]:
            delist(state, graph.costs, edge)
    state.values[TOTAL] = total
    counts[WORK] += 4 * len(label) + len(head)


@leaf_kernel
def _move(graph: Graph, state: Labelling, node: int, new: int) -> None:
    label, size = state.label, state.size
    old = label[node]
    for arc in range(graph.first[node], graph.first[node + ONE]):
        if label[graph.head[arc]] == new:
            delist(state, graph.costs, graph.element[arc])
        elif label[graph.head[arc]] == old:
            enlist(state, graph.costs, graph.element[arc])
    size[old] -= 1
    state.values[TOTAL] += size[new] - size[old]
    label[node], size[new] = new, size[new] + 1
    state.counts[WORK] += 4 + graph.first[node + ONE] - graph.first[node]


@leaf_kernel
def _move_cluster(graph: Graph, state: Labelling, count: int, new: int) -> None:
    """Move the first nodes of the queue. An edge within them is cut and joined again, at no net cost."""
    cost = state.values[COST] + _cut_change(graph, state, count, new)
    for node in state.queue[:count]:
        _move(graph, state, node, new)
    state.values[COST] = cost


@leaf_kernel
def _cut_change(graph: Graph, state: Labelling, count: int, new: int) -> float:
    """The rise in cost if the first nodes of the queue, which were seen at this tick, took the label."""
    label, old, spent = state.label, state.label[state.queue[0]], 0.0
    for node in state.queue[:count]:
        for arc in range(graph.first[node], graph.first[node + ONE]):
            other = graph.head[arc]
            if label[other] == new:
                spent -= graph.costs[graph.element[arc]]
            elif label[other] == old and state.seen[other] != state.counts[CLOCK]:
                spent += graph.costs[graph.element[arc]]
    return spent


@leaf_kernel
def _grow(graph: Graph, state: Labelling, memory: Memory, start: int, chance: float, most: int) -> int:
    """Queue a cluster within a label. It takes in hanging trees and protected edges, and others by chance."""
    label, queue, seen = state.label, state.queue, state.seen
    state.counts[CLOCK] += 1
    tick = seen[start] = state.counts[CLOCK]
    queue[0], count, done = start, 1, 0
    while done < count < most:
        tail = queue[unsigned(done)]
        done += 1
        state.counts[WORK] += 2 + 2 * (graph.first[tail + ONE] - graph.first[tail])
        for arc in range(graph.first[tail], graph.first[tail + ONE]):
            other = graph.head[arc]
            if label[other] == label[start] and seen[other] != tick:
                bound = memory.parent[other] == tail or graph.costs[graph.element[arc]] == np.inf
                if bound or (chance > 0 and fraction(draw(state.random)) < chance):
                    seen[other], queue[unsigned(count)] = tick, other
                    count += 1
    return count


@leaf_kernel
def shed(graph: Graph, state: Labelling, memory: Memory, order: Array) -> None:
    """Join the cheapest components, at an ever higher price, until the capacity holds. Ties go by `order`."""
    label, size, values, price, count = state.label, state.size, state.values, 0.0, len(order)
    while values[COST] > values[CAPACITY] and count:
        left, least = 0, np.inf
        for edge in order[:count]:
            light, heavy = graph.ends[edge, 0], graph.ends[edge, 1]
            if label[light] == label[heavy] or values[COST] <= values[CAPACITY]:
                continue
            if size[label[light]] > size[label[heavy]]:
                light, heavy = heavy, light
            asked = size[label[light]] * size[label[heavy]] / graph.costs[edge]
            if asked <= price:
                whole = _grow(graph, state, memory, unsigned(light), 1.0, len(label))
                _move_cluster(graph, state, whole, np.int64(label[heavy]))
            else:
                order[left], least = edge, min(least, asked)
                left += 1
        state.counts[WORK] += 2 * count
        values[PRICE] = price
        price, count = max(1.1 * price, least), left


@leaf_kernel
def sweep(graph: Graph, state: Labelling, memory: Memory, stage: Stage) -> None:
    """Make moves until the stage ends."""
    label, size, counts, values = state.label, state.size, state.counts, state.values
    nodes, due, moves = len(label), counts[WORK], 0
    while counts[WORK] < stage.until:
        if counts[WORK] >= due or counts[FRESH] > 3 * nodes:
            _relabel(graph, state, memory)
            record(state)
            due = counts[WORK] + _RELABEL_EVERY * (4 * nodes + len(graph.head))
        moves += 1
        if moves > 2 * counts[CHOSEN]:
            moves = 0
            steer(values, stage, _STEERING)
        counts[WORK] += 6
        bits, shape = draw(state.random), draw(state.random)
        if fraction(bits) < _NEW_LABEL_SHARE or counts[CHOSEN] == 0:
            node, new = pick(bits, nodes), counts[FRESH]
            size[new] = 0.0
        else:
            edge, side = state.chosen[pick(bits, counts[CHOSEN])], shape & ONE
            node, new = unsigned(graph.ends[edge, side]), np.int64(label[graph.ends[edge, ONE - side]])
        chance, most = 0.0, np.int64(_LARGEST_CLUSTER)
        if fraction(shape) < _CLUSTER_SHARE:
            chance = fraction(shape) / _CLUSTER_SHARE
            most = 1 + _LARGEST_CLUSTER // (1 + np.int64(pick(shape, _LARGEST_CLUSTER // 2)))
        count = _grow(graph, state, memory, node, chance, most)
        spent, rise = _cut_change(graph, state, count, new), count * (size[new] - size[label[node]] + count)
        allowed = tolerated(bits, stage.temperature * values[PRICE])
        if spent < np.inf and rise + charge(values, stage.width, spent) <= allowed:
            counts[FRESH] += new == counts[FRESH]
            _move_cluster(graph, state, count, new)
            record(state)

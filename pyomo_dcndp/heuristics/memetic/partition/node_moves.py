"""Moves on a partition when nodes are deleted.

A move deletes a node, or restores one into a neighbour's part or a new one. Each other part beside a
restored node is merged with that one, or else loses its nodes there, whichever is cheaper.
"""

from typing import NamedTuple

import numpy as np

from ....graph.compiled.jit import Array, leaf_kernel
from .articulation import Articulation, make_articulation, reassign
from .state import (
    CAPACITY,
    CHOSEN,
    CLOCK,
    COST,
    DELETED,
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

_DELETION_SHARE, _NEW_PART_SHARE = 0.2, 0.15
_HUB = 6  # A node of higher degree is tried less often, so that each takes the same time.
_REPART_EVERY = 10  # In units of the work that it takes.
_SMALL = 2  # A piece of this size is looked for even where none is expected.
_STEERING = 0.02
# Columns of `Memory.sums`.
_COST, _PARTED, _AMONG = range(3)


class Memory(NamedTuple):
    articulation: Articulation
    near: Array  # The neighbours of the node at hand; then those to delete.
    parts: Array  # Their parts, from place 1,
    sums: Array  # what deleting them would do to each,
    slot: Array  # and by part, its place in that list. 0 between moves.
    moved: Array  # The nodes whose parts a move has changed so far,
    old: Array  # and the parts that they had.


def make_memory(graph: Graph) -> Memory:
    nodes, degree = len(graph.first) - 1, int(np.diff(graph.first).max()) + 1
    near, parts = np.zeros((2, degree), np.uint32)
    slot, moved, old = np.zeros((3, 4 * nodes + 8), np.uint32)
    return Memory(make_articulation(nodes), near, parts, np.zeros((degree, 3)), slot, moved, old)


def place(graph: Graph, state: Partling, memory: Memory, deleted: Array) -> None:
    """Part what the mask leaves."""
    state.part[:] = ~deleted
    reassign(graph, state, memory.articulation)


@leaf_kernel
def _restore(graph: Graph, state: Partling, node: int, host: int) -> None:
    """Give the deleted node, and all that it then reaches, the host's part."""
    first, head = graph.first, graph.head
    part, size, queue = state.part, state.size, state.queue
    part[node], queue[0], count, done = host, node, ONE, unsigned(0)
    rise, held, work = size[host], size[host] + 1, 0
    while done < count:
        tail = queue[done]
        done += ONE
        for arc in range(first[tail], first[tail + ONE]):
            other = head[arc]
            old = part[other]
            work += 1
            if old != DELETED and old != host:
                size[old] -= 1
                rise += held - size[old]
                held += 1
                part[other], queue[count] = host, other
                count += ONE
    size[host] = held
    state.values[TOTAL] += rise
    state.counts[WORK] += work
    delist(state, graph.costs, node)


@leaf_kernel
def shed(graph: Graph, state: Partling, memory: Memory, order: Array) -> None:
    """Restore the cheapest nodes, at an ever higher price, until the capacity holds. Ties go by `order`."""
    part, size, values, slot, parts = state.part, state.size, state.values, memory.slot, memory.parts
    known, price, count = memory.articulation.below, 0.0, len(order)
    for node in order:
        known[node] = 0.0
    while values[COST] > values[CAPACITY] and count:
        left, least = 0, np.inf
        for node in order[:count]:
            if known[node] <= price and values[COST] > values[CAPACITY]:
                joined, rise, met, host = 1.0, 0.0, 0, np.int64(DELETED)
                for arc in range(graph.first[node], graph.first[node + ONE]):
                    own = part[graph.head[arc]]
                    state.counts[WORK] += 1
                    if own != DELETED and not slot[own]:
                        slot[own], parts[met] = 1, own
                        met += 1
                        rise += joined * size[own]
                        joined += size[own]
                        if host == DELETED or size[own] > size[host]:
                            host = np.int64(own)
                for own in parts[:met]:
                    slot[own] = 0
                known[node] = rise / graph.costs[node]
                if known[node] <= price:
                    _restore(graph, state, unsigned(node), fresh_part(state) if host == DELETED else host)
                    continue
            order[left], least = node, min(least, known[node])
            left += 1
        state.counts[WORK] += count
        values[PRICE] = price
        price, count = max(1.05 * price, least), left


@leaf_kernel
def _delete(graph: Graph, state: Partling, memory: Memory, cuts: int, needed: float) -> bool:
    """Delete the first `cuts` nodes of `near`, if that parts the pairs needed.

    A short search from each of their neighbours finds the small pieces that break off.
    """
    first, head, hanging = graph.first, graph.head, memory.articulation.hanging
    part, size, queue, seen, counts = state.part, state.size, state.queue, state.seen, state.counts
    fall, logged, fresh, work = 0.0, 0, counts[FRESH], 8
    for node in memory.near[:cuts]:
        old = part[node]
        size[old] -= 1
        fall += size[old]
        part[node], memory.moved[logged], memory.old[logged] = DELETED, node, old
        logged += 1
    for node in memory.near[:cuts]:
        began, limit, before = counts[CLOCK], hanging[node] + _SMALL, fall
        for out in range(first[node], first[node + ONE]):
            start = head[out]
            old = part[start]
            work += 1
            if old == DELETED or old >= fresh or seen[start] > began:
                continue
            counts[CLOCK] += 1
            tick = seen[start] = counts[CLOCK]
            queue[0], count, done, held = start, ONE, unsigned(0), 1.0
            while done < count and held <= limit:
                tail = queue[done]
                done += ONE
                for arc in range(first[tail], first[tail + ONE]):
                    other = head[arc]
                    work += 1
                    if part[other] != DELETED and seen[other] != tick:
                        # A node that an earlier search gave up on is in a large piece.
                        held += 1 if seen[other] <= began else np.inf
                        if held > limit:
                            break
                        seen[other], queue[count] = tick, other
                        count += ONE
            if held <= limit and held < size[old]:
                new = fresh_part(state)
                size[new], size[old] = held, size[old] - held
                fall += held * size[old]
                for member in queue[:count]:
                    part[member], memory.moved[logged], memory.old[logged] = new, member, old
                    logged += 1
        if cuts == 1 and fall == before:
            hanging[node] = memory.articulation.among[node] = 0.0
    counts[WORK] += work
    if fall < needed:
        for at in range(logged):
            part[memory.moved[at]] = memory.old[at]
            size[memory.old[at]] += 1
        counts[FRESH] = fresh
        return False
    state.values[TOTAL] -= fall
    for node in memory.near[:cuts]:
        enlist(state, graph.costs, node)
    return True


@leaf_kernel
def sweep(graph: Graph, state: Partling, memory: Memory, stage: Stage) -> None:
    """Make moves until the stage ends. Most are refused on an estimate, before anything is changed."""
    first, head, costs = graph.first, graph.head, graph.costs
    part, size, counts, values = state.part, state.size, state.counts, state.values
    near, parts, sums, slot = memory.near, memory.parts, memory.sums, memory.slot
    hanging, among = memory.articulation.hanging, memory.articulation.among
    nodes, due, moves = len(part), counts[WORK], 0
    while counts[WORK] < stage.until:
        if counts[WORK] >= due or counts[FRESH] > 3 * nodes:
            reassign(graph, state, memory.articulation)
            record(state)
            due = counts[WORK] + _REPART_EVERY * (8 * nodes + len(head))
        moves += 1
        if moves > counts[CHOSEN]:
            moves = 0
            steer(values, stage, _STEERING)
        counts[WORK] += 4
        bits = draw(state.random)
        allowed = tolerated(bits, stage.temperature * values[PRICE])

        if fraction(bits) < _DELETION_SHARE or counts[CHOSEN] == 0:
            node = pick(bits, nodes)
            if part[node] == DELETED or costs[node] == np.inf:
                continue
            others = size[part[node]] - 1
            needed = charge(values, stage.width, costs[node]) - allowed
            if others + max(hanging[node] * (others - hanging[node]) + among[node], 0.0) >= needed:
                near[0] = node
                if _delete(graph, state, memory, np.int64(1), needed):
                    record(state)
            continue

        node, bits = unsigned(state.chosen[pick(bits, counts[CHOSEN])]), draw(state.random)
        degree, kept, met = first[node + ONE] - first[node], 0, 0
        if fraction(bits) * degree > _HUB:
            continue
        for arc in range(first[node], first[node + ONE]):
            near[unsigned(kept)] = head[arc]
            kept += part[head[arc]] != DELETED
        counts[WORK] += degree + 2 * kept
        for at in range(kept):
            other = near[unsigned(at)]
            row = unsigned(slot[part[other]])
            if not row:
                met += 1
                row = unsigned(met)
                slot[part[other]], parts[row] = row, part[other]
                sums[row, _COST] = sums[row, _PARTED] = sums[row, _AMONG] = 0.0
            sums[row, _COST] += costs[other]
            sums[row, _PARTED] += 1 + hanging[other]
            sums[row, _AMONG] += among[other]

        host, joined, rise = np.int64(DELETED), 1.0, 0.0
        if kept and tolerated(bits, 1.0) > _NEW_PART_SHARE:
            host = np.int64(part[near[pick(bits, kept)]])
            rise, joined = joined * size[host], joined + size[host]
        marginal = values[PRICE] * (1 + (values[COST] - values[CAPACITY]) / stage.width)
        largest, spent, hoped, losers = int(host), -costs[node], 0.0, 0
        for at in range(met):
            row = unsigned(at + 1)
            own = parts[row]
            slot[own] = 0
            if own == host:
                continue
            parted = min(sums[row, _PARTED], 0.5 * size[own])
            gain = parted * (size[own] - parted) + sums[row, _AMONG]
            if sums[row, _COST] < np.inf and marginal * sums[row, _COST] - gain < joined * size[own]:
                spent, hoped, parts[unsigned(losers)] = spent + sums[row, _COST], hoped + gain, own
                losers += 1
            else:
                rise, joined = rise + joined * size[own], joined + size[own]
                if largest == DELETED or size[own] > size[largest]:
                    largest = int(np.int64(own))
        needed = rise + charge(values, stage.width, spent) - allowed
        if hoped < needed:
            continue

        if losers:
            cuts = 0
            for own in parts[:losers]:
                slot[own] = 1
            for other in near[:kept]:
                near[cuts] = other
                cuts += 1 if slot[part[other]] else 0
            for own in parts[:losers]:
                slot[own] = 0
            if not _delete(graph, state, memory, cuts, needed):
                continue
        largest = fresh_part(state) if largest == DELETED else largest
        held = size[largest] + 1
        _restore(graph, state, node, largest)
        hanging[node], among[node] = size[largest] - held, 0.0
        record(state)

"""The cuts of `projection` with lengths, for a block of neighbouring sources in the lanes of the vector unit.

x only steers the choice of paths, so it is rounded to levels. Level by level, a label-correcting search finds
the shortest paths that carry no more x than that. Neighbours meet the same elements in the same order, and so
share most of the work. Every step is logged, and the log is read backwards to send each pair's worth home.
"""

from typing import NamedTuple

import numpy as np

from ..graph.compact import CALLBACK, CONSTANT, INVERSE, Decay, Network, PairWeights, decay_at
from ..graph.compiled.jit import Array, leaf_kernel, lowest_bit
from ..graph.compiled.vectors import (
    LANES,
    above,
    anywhere,
    below,
    empty_lanes,
    lanes_of,
    least,
    load,
    mask_of,
    minus,
    most,
    over,
    plus,
    store,
    times,
    where,
)
from ..problem.compact import CompactProblem
from .labels import BLOCKED

_ALL_LANES = 2**LANES - 1
_SPARE_ROWS_PER_NODE, _MOST_SPARE_ROWS, _STEPS_PER_ROW = 48, 200_000, 6


def regions_apply(problem: CompactProblem) -> bool:
    """A group would be counted twice if a path met it twice, and a user's function called too often."""
    return not problem.has_groups and problem.decay.kind != CALLBACK


class Memory(NamedTuple):
    """For one block at a time. Nodes have their places in its region, and arcs are renumbered to match."""

    place: Array  # By node of the graph; -1 between blocks.
    column: Array  # By element: its row of `gain`; 0, which is never read, between blocks.
    first: Array  # By node: where its arcs start, and where those that carry some x start.
    first_with_x: Array
    head: Array
    length: Array
    x_levels: Array  # In levels.
    gains_at: Array
    active: Array  # Bits by node: nearer than when its arcs were last scanned.
    touched: Array  # Bits by node: nearer than at the last level.
    value: Array  # Distances by node, and later flows. Further rows hold paths in waiting, and pairs' worth.
    worth: Array
    weight: Array
    gain: Array
    spare: Array
    waiting: Array  # By level: the first row of a list of paths that arrive then.
    next_waiting: Array  # By row.
    waiting_arc: Array
    log: Array  # A step moved these lanes from one row to another, past an element: (from, to, column, mask).


def make_memory(network: Network, nodes: int, elements: int, widest: int, levels: int) -> Memory:
    """For regions of at most so many nodes and `widest` elements."""
    arcs = int(np.sort(np.diff(network.first))[::-1][:nodes].sum())
    rows = 2 * nodes + min(_SPARE_ROWS_PER_NODE * nodes, _MOST_SPARE_ROWS)
    parts: list[Array] = [
        np.full(len(network.first) - 1, -1, np.int32),
        np.zeros(elements, np.uint32),
        np.empty(nodes + 1, np.uint32),
        np.empty(nodes, np.uint32),
        np.empty(arcs, np.uint32),
        np.empty(arcs),
        np.empty(arcs, np.uint32),
        np.empty(arcs, np.uint32),
        np.zeros(nodes // 64 + 1, np.uint64),
        np.zeros(nodes // 64 + 1, np.uint64),
        *(empty_lanes((size,)) for size in (rows, nodes, nodes, widest + 1, 3)),
        np.empty(levels, np.int32),
        np.empty(rows, np.int32),
        np.empty(rows, np.uint32),
        np.empty((_STEPS_PER_ROW * rows + arcs, 4), np.uint32),
    ]
    return Memory(*parts)


@leaf_kernel
def block_cuts(
    network: Network,
    decay: Decay,
    weights: PairWeights,
    sources: Array,
    nodes: Array,
    elements: Array,
    x: Array,
    memory: Memory,
    out: Array,
) -> int:
    """Write rows of gains at `elements`, each with its constant, and return the number of steps taken.

    The rows share the sources out in order. x must be 0 or 1 at every other element, and the rows hold for
    the sets that agree with it there.
    """
    width, value, gain = len(elements) + 1, memory.value, memory.gain
    for place in range(len(nodes)):
        memory.place[nodes[place]] = place
    for place in range(width - 1):
        memory.column[elements[place]] = place + 1
    _load_weights(weights, sources, nodes, memory)
    levels, steps, complete = 2 * len(memory.waiting), 0, False
    while levels > 1 and not complete:  # Fewer levels need less memory. A search cut short is valid too.
        levels //= 2
        _load_arcs(network, nodes, x, levels, memory)
        steps, complete = _search(network, decay, sources, len(nodes), x, levels, memory)
    for row in range(len(nodes)):
        store(value, row, 0.0)
    for row in range(width):
        store(gain, row, 0.0)
    _trace(memory.log, steps, value, gain)
    rows = len(out) // width
    for place in range(len(out)):
        out[place] = 0.0
    for lane in range(len(sources)):
        cut, own = out[lane * rows // len(sources) * width :], value[memory.place[sources[lane]], lane]
        if network.on_nodes:
            gain[memory.column[network.owner[sources[lane]]], lane] += own
        cut[width - 1] += own
    for row in range(rows):
        cut = out[row * width :]
        begin, end = -(-row * len(sources) // rows), -(-(row + 1) * len(sources) // rows)
        for place in range(width - 1):
            total = 0.0
            for lane in range(np.uint32(begin), np.uint32(end)):
                total += gain[place + 1, lane]
            cut[place] = total
    for node in nodes:
        memory.place[node] = -1
    for element in elements:
        memory.column[element] = 0
    return steps


@leaf_kernel
def _load_weights(weights: PairWeights, sources: Array, nodes: Array, memory: Memory) -> None:
    weight, spare = memory.weight, memory.spare
    store(spare, 0, 0.0)
    for lane in range(len(sources)):
        spare[0, lane] = weights.source[sources[lane]]
    for place in range(len(nodes)):
        store(weight, place, times(load(spare, 0), weights.target[nodes[place]]))
    for lane in range(len(sources)):
        source = sources[lane]
        for entry in range(weights.first[source], weights.first[source + 1]):
            if memory.place[weights.partner[entry]] >= 0:
                weight[memory.place[weights.partner[entry]], lane] = spare[0, lane] * weights.amount[entry]
        weight[memory.place[source], lane] = 0.0


@leaf_kernel
def _load_arcs(network: Network, nodes: Array, x: Array, levels: int, memory: Memory) -> None:
    """Each node's arcs within the region: first those that carry no x, and then the others."""
    count = 0
    for place in range(len(nodes)):
        memory.first[place] = count
        for with_x in range(2):
            memory.first_with_x[place], others = count, False
            for arc in range(network.first[nodes[place]], network.first[nodes[place] + 1]):
                head, element = memory.place[network.head[arc]], network.element[arc]
                x_levels = int(x[element] * levels + 0.5)
                if head < 0 or x[element] >= BLOCKED:
                    continue
                if min(x_levels, 1) != with_x:
                    others = True
                    continue
                memory.head[count], memory.length[count] = head, network.length[arc]
                memory.x_levels[count], memory.gains_at[count] = x_levels, memory.column[element]
                count += 1
            if not (with_x or others):
                memory.first_with_x[place] = count
                break
    memory.first[len(nodes)] = count


@leaf_kernel
def _mark(bits: Array, node: int) -> None:
    bits[np.uint32(node) >> np.uint32(6)] |= np.uint64(1) << np.uint64(node & 63)


@leaf_kernel
def _note(log: Array, step: int, tail: int, head: int, column: int, mask: int) -> int:
    at = np.uint64(step)
    log[at, 0], log[at, 1], log[at, 2], log[at, 3] = tail, head, column, mask
    return step + 1


@leaf_kernel
def _search(
    network: Network, decay: Decay, sources: Array, nodes: int, x: Array, levels: int, memory: Memory
) -> tuple[int, bool]:
    """Returns the length of the log, and whether the memory was enough."""
    value, log, spare, waiting = memory.value, memory.log, memory.spare, memory.waiting
    words, beyond = nodes // 64 + 1, np.nextafter(decay.reach, np.inf)
    for node in range(nodes):
        store(value, node, beyond)
        store(memory.worth, node, 0.0)
    for word in range(words):
        memory.active[word] = memory.touched[word] = 0
    for level in range(levels):
        waiting[level] = -1
    store(spare, 0, 0.0)  # By lane: the level from which a path carries 1, with the source's own x.
    for lane in range(len(sources)):
        own = x[network.owner[sources[lane]]] if network.on_nodes else 0.0
        if own < BLOCKED:
            source = np.int64(memory.place[sources[lane]])
            value[source, lane], spare[0, lane] = 0.0, (1 - own) * levels
            _mark(memory.active, source)
    steps, rows, complete = 0, nodes, True
    for level in range(levels):
        row = np.int64(waiting[level])
        if level and row < 0:
            continue
        while row >= 0:
            arc, arriving = memory.waiting_arc[row], load(value, row)
            head = np.int64(memory.head[arc])
            nearer = mask_of(below(arriving, load(value, head)))
            store(value, row, 0.0)  # From now on the row is for the flow back.
            if nearer and complete:
                store(value, head, least(arriving, load(value, head)))
                steps = _note(log, steps, row, head, np.int64(memory.gains_at[arc]), np.int64(nearer))
                _mark(memory.active, head)
            row = np.int64(memory.next_waiting[row])
        # Each further row takes at most two steps, and those must always fit.
        if complete:
            steps, complete = _correct_labels(memory, words, steps, len(log) - 2 * len(value))
            steps, rows = _close_level(decay, memory, words, level, levels, steps, rows)
            complete &= rows < len(value)
    return steps, complete


@leaf_kernel
def _correct_labels(memory: Memory, words: int, steps: int, most_steps: int) -> tuple[int, bool]:
    """Sweep outwards over the arcs that carry no x, until no node comes nearer."""
    value, log, active, touched = memory.value, memory.log, memory.active, memory.touched
    first, first_with_x, heads, length = memory.first, memory.first_with_x, memory.head, memory.length
    again = True
    while again:
        again = False
        for word in range(words):
            while active[word]:
                bit = np.uint64(1) << np.uint64(lowest_bit(active[word]))
                tail = np.uint32(64 * word + lowest_bit(active[word]))
                active[word] ^= bit
                touched[word] |= bit
                if steps + first_with_x[tail] - first[tail] > most_steps:
                    return steps, False
                here, again = load(value, tail), True
                for arc in range(first[tail], first_with_x[tail]):
                    head, further = np.int64(heads[arc]), plus(here, length[arc])
                    known = load(value, head)
                    nearer = mask_of(below(further, known))
                    # No branch: the processor could not predict it.
                    store(value, head, least(further, known))
                    _note(log, steps, np.int64(tail), head, np.int64(memory.gains_at[arc]), np.int64(nearer))
                    steps += nearer != 0
                    active[np.uint32(head >> 6)] |= np.uint64(nearer != 0) << np.uint64(head & 63)
    return steps, True


@leaf_kernel
def _close_level(
    decay: Decay, memory: Memory, words: int, level: int, levels: int, steps: int, rows: int
) -> tuple[int, int]:
    """Give the pairs that came nearer their added worth, and send paths on over the arcs that carry x."""
    value, log, touched, spare = memory.value, memory.log, memory.touched, memory.spare
    counts = above(load(spare, 0), np.float64(level))
    for word in range(words):
        while touched[word] and rows < len(value):
            node = 64 * word + lowest_bit(touched[word])
            touched[word] &= touched[word] - np.uint64(1)
            here, before = load(value, node), load(memory.worth, node)
            if decay.kind == CONSTANT:
                now = where(above(here, decay.reach), 0.0, 1.0)
            elif decay.kind == INVERSE:
                now = over(where(above(here, decay.reach), 0.0, 1.0), where(above(here, 0.0), here, np.inf))
            else:
                for lane in range(LANES):
                    spare[1, lane] = decay_at(decay, value[node, lane])
                now = load(spare, 1)
            now = most(now, before)
            added = where(counts, times(minus(now, before), load(memory.weight, node)), 0.0)
            store(memory.worth, node, now)
            store(value, rows, added)
            _note(log, steps, node, rows, np.int64(0), np.int64(_ALL_LANES))
            useful = anywhere(above(added, 0.0))
            steps, rows = steps + useful, rows + useful
            for arc in range(memory.first_with_x[node], memory.first[node + 1]):
                due, further = level + np.int64(memory.x_levels[arc]), plus(here, memory.length[arc])
                if (
                    due < levels
                    and rows < len(value)
                    and anywhere(below(further, load(value, memory.head[arc])))
                ):
                    store(value, rows, further)
                    memory.next_waiting[rows], memory.waiting_arc[rows] = memory.waiting[due], arc
                    memory.waiting[due] = rows
                    steps, rows = _note(log, steps, node, rows, np.int64(0), np.int64(_ALL_LANES)), rows + 1
    return steps, rows


@leaf_kernel
def _trace(log: Array, steps: int, flow: Array, gain: Array) -> None:
    """The last step to reach a node in a lane is the one that its path took."""
    for step in range(steps - 1, -1, -1):
        tail, head, column, lanes = log[step, 0], log[step, 1], log[step, 2], lanes_of(log[step, 3])
        here = load(flow, head)
        moving = where(lanes, here, 0.0)
        store(flow, head, where(lanes, 0.0, here))
        store(flow, tail, plus(load(flow, tail), moving))
        store(gain, column, plus(load(gain, column), moving))

"""Breadth-first search from many sources at once, one bit for each (Then et al. 2014).

A node is visited once for each distance at which some source of the batch finds it, so the sources of a
batch are chosen to lie close together.
"""

from typing import NamedTuple

import numpy as np

from .compact import Decay, Network, PairWeights
from .compiled.jit import Array, kernel, leaf_kernel, popcount
from .compiled.vectors import LANES, above, anywhere, below, bits_of, empty_lanes, load, minus, plus, store

_LANE = np.int8
BATCH = 8 * LANES * np.dtype(_LANE).itemsize
_WORDS = BATCH // 64
# The columns of a table of sums, which has a row for each source or batch.
TOTAL, WEIGHT, DISTANCE, LOST, FARTHEST = range(5)


class Waves(NamedTuple):
    """Memory for one batch at a time. It holds a search that has paused between two levels."""

    # Two rows by node, which share a cache line: the sources that have found it, and those now arriving.
    marks: Array
    wave: Array  # By place in `front`: the sources that have just found its node.
    wave_words: Array  # The same memory.
    queued: Array
    front: Array
    following: Array
    touched: Array  # The nodes whose marks must be cleared.
    waiting: Array  # By node: the first entry of the pair weights that has yet to find it, or -1.
    next_entry: Array
    entry_bit: Array
    paused: Array  # The level, the lengths of `front` and `touched`, and the entries still waiting.


def make_waves(weights: PairWeights) -> Waves:
    nodes, entries = len(weights.source), len(weights.partner)
    marks, wave = empty_lanes((2 * nodes,), _LANE), empty_lanes((nodes + 1,), _LANE)
    marks.fill(0)
    front, following, touched = np.zeros((3, nodes + 1), np.int32)
    return Waves(
        marks,
        wave,
        wave.view(np.uint64),
        np.zeros(nodes, np.bool_),
        front,
        following,
        touched,
        np.full(nodes, -1, np.int32),
        np.zeros(entries, np.int32),
        np.zeros(entries, np.int32),
        np.zeros(4, np.int64),
    )


@kernel
def close_together(network: Network, is_source: Array) -> Array:
    """The sources, so ordered that each batch is nearly a ball. The work is linear in the graph."""
    first, head, nodes = network.first, network.head, len(is_source)
    seeds, mark, count, done = np.zeros(nodes, np.int32), np.zeros(nodes, np.int32), 0, 0
    for root in range(nodes):
        if not mark[root]:
            mark[root], seeds[count], count = 1, root, count + 1
        while done < count:
            for arc in range(first[seeds[done]], first[seeds[done] + 1]):
                if not mark[head[arc]]:
                    mark[head[arc]], seeds[count], count = 1, head[arc], count + 1
            done += 1
    left, queue, sources = is_source.copy(), np.zeros(nodes, np.int32), 0
    for node in range(nodes):
        sources += left[node]
    ordered, placed, allowance = np.zeros(sources, np.int64), 0, 0
    for seed in seeds:
        if not left[seed]:
            continue
        if placed % BATCH == 0:
            allowance = 8 * BATCH * (len(head) // sources + 1)
        batch = 2 + placed // BATCH
        mark[seed], queue[0], count, done = batch, seed, 1, 0
        left[seed], ordered[placed], placed = False, seed, placed + 1
        while done < count and placed % BATCH and allowance > 0:
            for arc in range(first[queue[done]], first[queue[done] + 1]):
                node, allowance = head[arc], allowance - 1
                if mark[node] != batch:
                    mark[node], queue[count], count = batch, node, count + 1
                    if left[node]:
                        left[node], ordered[placed], placed = False, node, placed + 1
                if placed % BATCH == 0 or allowance == 0:
                    break
            done += 1
    return ordered


@leaf_kernel
def sums_by_batch(
    network: Network,
    decay: Decay,
    weights: PairWeights,
    deleted: Array,
    sources: Array,
    batches: Array,
    waves: Waves,
    sums: Array,
    allowance: int,
) -> tuple[int, int]:
    """Fill the batches' rows of `sums`, as if each source weighed 1, until the allowance of work is spent.

    Returns the number of batches finished and the work done. The next call goes on with the next batch.
    """
    work, paused = 0, waves.paused
    for done in range(len(batches)):
        row, own = sums[batches[done]], sources[batches[done] * BATCH : (batches[done] + 1) * BATCH]
        if paused[0] == 0:
            _start(network, weights, deleted, own, waves)
        while paused[1] and paused[0] <= decay.reach and (paused[3] or not weights.listed):
            if work >= allowance:
                return done, work
            level = paused[0]
            weight, steps = _next_level(network, weights, deleted, waves)
            work += steps
            if weight > 0:
                row[TOTAL] += weight * decay.table[level]
                row[WEIGHT] += weight
                row[DISTANCE] += weight * level
                row[FARTHEST] = level
        row[LOST] = _finish(weights, own, waves)
        work += BATCH
    return len(batches), work


@leaf_kernel
def _start(network: Network, weights: PairWeights, deleted: Array, sources: Array, waves: Waves) -> None:
    size = entries = 0
    for bit in range(len(sources)):
        source = sources[bit]
        for entry in range(weights.first[source], weights.first[source + 1]):
            partner = weights.partner[entry]
            waves.next_entry[entry], waves.entry_bit[entry] = waves.waiting[partner], bit
            waves.waiting[partner] = entry
            entries += 1
        if not (network.on_nodes and deleted[network.owner[source]]):
            store(waves.wave, size, 0)
            waves.wave_words[size, bit >> 6] = np.uint64(1) << np.uint64(bit & 63)
            store(waves.marks, 2 * source, load(waves.wave, size))
            waves.front[size] = waves.touched[size] = source
            size += 1
    waves.paused[0], waves.paused[1], waves.paused[2], waves.paused[3] = 1, size, size, entries


@leaf_kernel
def _next_level(network: Network, weights: PairWeights, deleted: Array, waves: Waves) -> tuple[float, int]:
    """Move the front one hop on. Returns the weight of the pairs found, and the work."""
    first, head, element = network.first, network.head, network.element
    marks, queued, front, following = waves.marks, waves.queued, waves.front, waves.following
    found = work = 0
    for place in range(waves.paused[1]):
        tail = np.uint32(front[place])  # Unsigned, so that indexing need not allow for a count from the end.
        bits = load(waves.wave, place)
        work += 2 + first[tail + 1] - first[tail]
        for arc in range(np.uint32(first[tail]), np.uint32(first[tail + 1])):
            if not deleted[np.uint32(element[arc])]:
                node = np.uint32(head[arc])
                before = load(marks, 2 * node + 1)
                store(marks, 2 * node + 1, plus(before, minus(bits, bits_of(bits, before))))  # Their union.
                following[np.uint32(found)] = node
                found += not queued[node]
                queued[node] = True
    if 16 * found > len(queued):  # Memory is far quicker to read in order.
        found = 0
        for other in range(len(queued)):
            following[np.uint32(found)] = other
            found += queued[other]
    weight, size, touched = 0.0, 0, waves.paused[2]
    for place in range(found):
        node = np.uint32(following[place])
        bits, seen = load(marks, 2 * node + 1), load(marks, 2 * node)
        bits = minus(bits, bits_of(bits, seen))
        store(marks, 2 * node + 1, 0)
        store(waves.wave, size, bits)
        store(marks, 2 * node, plus(seen, bits))
        queued[node], count = False, 0
        for word in range(_WORDS):
            count += popcount(waves.wave_words[np.uint32(size), word])
        front[np.uint32(size)] = waves.touched[np.uint32(touched)] = node
        size += count > 0
        touched += not (anywhere(above(seen, 0)) | anywhere(below(seen, 0)))
        if waves.paused[3] and count:
            entry, previous = waves.waiting[node], -1
            while entry >= 0:
                bit, after = waves.entry_bit[entry], waves.next_entry[entry]
                if not (waves.wave_words[size - 1, bit >> 6] >> np.uint64(bit & 63)) & np.uint64(1):
                    previous = entry
                else:
                    if previous < 0:
                        waves.waiting[node] = after
                    else:
                        waves.next_entry[previous] = after
                    weight, count = weight + weights.amount[entry], count - 1
                    waves.paused[3] -= 1
                entry, work = after, work + 1
        weight += weights.target[node] * count
    waves.paused[0], waves.paused[1], waves.paused[2] = waves.paused[0] + 1, size, touched
    return weight, work + found


@leaf_kernel
def _finish(weights: PairWeights, sources: Array, waves: Waves) -> float:
    """Ready the memory for the next batch. Returns the weight of the entries that were not found."""
    lost = 0.0
    for source in sources:
        for own in range(weights.first[source], weights.first[source + 1]):
            entry, waves.waiting[weights.partner[own]] = waves.waiting[weights.partner[own]], -1
            while entry >= 0:
                lost, entry = lost + weights.amount[entry], waves.next_entry[entry]
    for place in range(waves.paused[2]):
        store(waves.marks, 2 * waves.touched[place], 0)
    waves.paused[0] = 0
    return lost

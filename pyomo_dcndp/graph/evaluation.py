"""Sums over the pairs that remain connected after a deletion."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .compact import Decay, Network, PairWeights, decay_at, load_targets, unload_targets
from .compiled.jit import Array, in_threads, kernel, leaf_kernel, popcount
from .searches import Ball, clear, make_ball, search

# Short enough a call for Ctrl-C to be noticed between calls.
_SOURCES_PER_CALL = 2048


class Sums(NamedTuple):
    """The sums of w g(d), w and w d over the pairs within reach, and of w over the other listed pairs."""

    total: float
    weight: float
    distance: float
    lost: float


def pair_sums(network: Network, decay: Decay, weights: PairWeights, deleted: Array, threads: int = 1) -> Sums:
    """Evaluate a mask from scratch."""
    sources = np.flatnonzero(weights.source)

    def part(start: int) -> tuple[float, float, float, float]:
        chunk = sources[start : start + _SOURCES_PER_CALL]
        if network.weighted or weights.first[chunk[-1] + 1] > weights.first[chunk[0]]:
            return sums_by_source(
                network, decay, weights, deleted, chunk, make_ball(network), weights.target.copy()
            )
        # Unlisted sources all weigh the same, so their searches can share machine words.
        by_level = _weight_by_level(network, weights.target, deleted, chunk, int(decay.reach))
        by_level *= weights.source[chunk[0]]
        hops = np.arange(len(by_level))
        return math.fsum(by_level * decay.table[:-1]), math.fsum(by_level), math.fsum(by_level * hops), 0.0

    parts = in_threads(part, range(0, len(sources), _SOURCES_PER_CALL), threads)
    return Sums(*(math.fsum(sums[field] for sums in parts) for field in range(4)))


@leaf_kernel
def sums_by_source(
    network: Network,
    decay: Decay,
    weights: PairWeights,
    deleted: Array,
    sources: Array,
    ball: Ball,
    row: Array,
) -> tuple[float, float, float, float]:
    """The `Sums` of the given sources, one search each. `row` is a copy of `weights.target`."""
    total = weight = distance = lost = 0.0
    for source in sources:
        count = search(network, deleted, source, decay.reach, ball)
        load_targets(weights, source, row)
        own_total = own_weight = own_distance = 0.0
        for place in range(1, count):
            node = ball.order[place]
            if row[node] > 0:
                own_total += row[node] * decay_at(decay, ball.distance[node])
                own_weight += row[node]
                own_distance += row[node] * ball.distance[node]
        for entry in range(weights.first[source], weights.first[source + 1]):
            if ball.distance[weights.partner[entry]] == np.inf:
                lost += weights.source[source] * weights.amount[entry]
        unload_targets(weights, source, row)
        clear(ball, count)
        total += weights.source[source] * own_total
        weight += weights.source[source] * own_weight
        distance += weights.source[source] * own_distance
    return total, weight, distance, lost


@kernel
def _weight_by_level(network: Network, target: Array, deleted: Array, sources: Array, hops: int) -> Array:
    """The target weight found at each number of hops, searching from 64 sources at once."""
    nodes = len(target)
    by_level = np.zeros(hops + 1)
    seen, wave, arriving = np.zeros(nodes, np.uint64), np.zeros(nodes, np.uint64), np.zeros(nodes, np.uint64)
    front, following = np.zeros(nodes, np.int32), np.zeros(nodes + 1, np.int32)
    for start in range(0, len(sources), 64):
        size = 0
        for bit in range(min(64, len(sources) - start)):
            source = sources[start + bit]
            if not (network.on_nodes and deleted[network.owner[source]]):
                seen[source] = wave[source] = np.uint64(1) << np.uint64(bit)
                front[size] = source
                size += 1
        for level in range(1, hops + 1):
            found = 0
            for place in range(size):
                tail = front[place]
                for arc in range(network.first[tail], network.first[tail + 1]):
                    node = network.head[arc]
                    fresh = wave[tail] & ~seen[node]
                    if fresh and not deleted[network.element[arc]]:
                        following[found] = node
                        found += arriving[node] == 0
                        arriving[node] |= fresh
                        seen[node] |= fresh
            for place in range(found):
                node = front[place] = following[place]
                by_level[level] += target[node] * popcount(arriving[node])
                wave[node], arriving[node] = arriving[node], 0
            size = found
            if size == 0:
                break
        for node in range(nodes):
            seen[node] = 0
    return by_level


def balls(
    network: Network, deleted: Array, sources: Array, reach: float
) -> Iterator[tuple[int, Array, Array]]:
    """For each source: the source, the other nodes within reach (nearest first), and their distances."""
    ball = make_ball(network)
    for source in sources.tolist():
        count = search(network, deleted, source, reach, ball)
        reached = ball.order[1:count].copy()
        distances = ball.distance[reached]
        clear(ball, count)
        yield source, reached, distances


def diameter(network: Network, element_count: int) -> float:
    """The largest finite distance of the intact network."""
    nodes = len(network.first) - 1
    nothing = np.zeros(element_count, np.bool_)
    if not network.weighted:
        by_level = _weight_by_level(network, np.ones(nodes), nothing, np.arange(nodes), nodes)
        return float(np.flatnonzero(by_level).max(initial=0))
    found = balls(network, nothing, np.arange(nodes), math.inf)
    return max(float(distances.max(initial=0)) for _, _, distances in found)

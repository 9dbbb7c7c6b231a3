"""What a deletion does to each pair, added up at both of the pair's ends."""

from typing import NamedTuple

import numpy as np

from .compact import LINEAR, Decay, Network, PairWeights, decay_at, load_targets, unload_targets
from .compiled.jit import Array, in_threads, leaf_kernel
from .searches import Ball, clear, make_ball, search

_ARCS_PER_CALL = 20_000_000  # Short enough a call for Ctrl-C to be noticed between calls.
_SAME_DISTANCE = 1 + 1e-12  # Two routes of one length add up differently.


class Changes(NamedTuple):
    """Each has two rows by node: its pairs as their source, and as their target.

    A pair's *value* is w g(d), or w d if g is linear. It is *stranded* if the deletion puts it out of reach.
    """

    before: Array  # The value of the pairs within reach.
    after: Array
    weight_kept: Array
    weight_stranded: Array
    weight_apart: Array  # Of the listed pairs that were out of reach already.
    stranded: Array  # The fall in w g(d) of the stranded pairs.
    detoured: Array  # And of the others.


def pair_changes(
    network: Network, decay: Decay, weights: PairWeights, deleted: Array, threads: int = 1
) -> Changes:
    """A source is searched a second time only if the deletion meets its shortest-path tree."""
    sources, nothing = np.flatnonzero(weights.source), np.zeros_like(deleted)
    sums = np.zeros((threads, 2, len(weights.source), len(Changes._fields)))
    memory = [(make_ball(network), make_ball(network), weights.target.copy(), own) for own in sums]
    step = threads * (1 + _ARCS_PER_CALL // (1 + len(network.head)))

    def add(turn: tuple[int, Array]) -> None:
        _add_changes(network, decay, weights, nothing, deleted, turn[1], *memory[turn[0]])

    for start in range(0, len(sources), step):
        in_threads(add, list(enumerate(np.array_split(sources[start : start + step], threads))), threads)
    return Changes(*np.moveaxis(sums.sum(axis=0), -1, 0))


@leaf_kernel
def pair_damage(decay: Decay, before: float, after: float) -> float:
    """g(before) - g(after), for a pair that was within reach."""
    if after <= before * _SAME_DISTANCE:
        return 0.0
    if decay.kind == LINEAR:  # A large penalty would swallow the difference.
        return max(min(after, decay.parameter) - before, 0.0)
    return decay_at(decay, before) - decay_at(decay, after)


@leaf_kernel
def _add_changes(
    network: Network,
    decay: Decay,
    weights: PairWeights,
    nothing: Array,
    deleted: Array,
    sources: Array,
    intact: Ball,
    rest: Ball,
    row: Array,
    sums: Array,
) -> None:
    for source in sources:
        count, left = search(network, nothing, source, decay.reach, intact), 0
        met = network.on_nodes and deleted[network.owner[source]]
        for place in range(1, count):
            met |= deleted[network.element[intact.arc[intact.order[place]]]]
        if met:
            left = search(network, deleted, source, decay.reach, rest)
        load_targets(weights, source, row)
        for place in range(1, count):
            node = intact.order[place]
            weight, near = weights.source[source] * row[node], intact.distance[node]
            if weight == 0:
                continue
            far = rest.distance[node] if met else near
            fall = weight * pair_damage(decay, near, far)
            was = weight * (near if decay.kind == LINEAR else decay_at(decay, near))
            now = weight * (far if decay.kind == LINEAR else decay_at(decay, far))
            for side in range(2):
                end = node if side else source
                sums[side, end, 0] += was
                if far < np.inf:
                    sums[side, end, 1] += now
                    sums[side, end, 2] += weight
                    sums[side, end, 6] += fall
                else:
                    sums[side, end, 3] += weight
                    sums[side, end, 5] += fall
        for entry in range(weights.first[source], weights.first[source + 1]):
            if intact.distance[weights.partner[entry]] == np.inf:
                sums[0, source, 4] += weights.source[source] * weights.amount[entry]
                sums[1, weights.partner[entry], 4] += weights.source[source] * weights.amount[entry]
        unload_targets(weights, source, row)
        clear(intact, count)
        clear(rest, left)

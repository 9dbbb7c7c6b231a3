"""How much of the pairs' worth travels through each element on shortest paths (Brandes 2001)."""

from typing import NamedTuple

import numpy as np

from .compact import CONSTANT, Decay, Network, PairWeights, decay_at, load_targets, unload_targets
from .compiled.jit import Array, leaf_kernel
from .searches import Ball, clear, make_ball, search

# BETWEENNESS shares a pair among all its shortest paths, and gives its ends nothing. The others follow one
# tree per source: TRAFFIC counts a pair's ends too, and OFFSPRING only the step before its far end.
BETWEENNESS, TRAFFIC, OFFSPRING = range(3)
_TIE = 1e-9


class Load(NamedTuple):
    total: Array  # By element.
    peak: Array  # By element: the most from any one source.
    reached: Array  # By source: the other nodes within its reach.


def path_load(
    kind: int,
    network: Network,
    decay: Decay,
    weights: PairWeights,
    deleted: Array,
    sources: Array,
    halt: Array,
) -> Load:
    nodes = len(weights.source)
    load = Load(np.zeros(len(deleted)), np.zeros(len(deleted)), np.zeros(nodes))
    memory = make_ball(network), weights.target.copy(), *np.zeros((3, nodes))
    _accumulate(kind, network, decay, weights, deleted, sources, halt, load, *memory)
    return load


def every_pair(source: Array, reach: float) -> tuple[Decay, PairWeights]:
    """Each node within reach of a source is worth that source's weight."""
    none = np.zeros(0, np.int32)
    weights = PairWeights(
        source, np.ones(len(source)), False, np.zeros(len(source) + 1, np.int32), none, np.zeros(0)
    )
    return Decay(CONSTANT, 0.0, reach, np.zeros(0), 0), weights


@leaf_kernel
def _accumulate(
    kind: int,
    network: Network,
    decay: Decay,
    weights: PairWeights,
    deleted: Array,
    sources: Array,
    halt: Array,
    load: Load,
    ball: Ball,
    targets: Array,
    carried: Array,
    paths: Array,
    rank: Array,
) -> None:
    on_tree = kind != BETWEENNESS
    for source in sources:
        if halt[0]:
            return
        count = search(network, deleted, source, decay.reach, ball)
        load.reached[source] = max(count - 1, 0)
        load_targets(weights, source, targets)
        for place in range(count):
            node = ball.order[place]
            rank[node], paths[node], carried[node] = place, place == 0, 0.0
        # Outwards to count the shortest paths, if they share the pairs; then inwards to add up the load.
        for step in range(count if on_tree else 0, 2 * count):
            outwards = step < count
            node = ball.order[step if outwards else 2 * count - 1 - step]
            for arc in range(network.first[node], network.first[node + (not on_tree)]):
                head = network.head[arc]
                # Ranks give an edge of length 0 one direction, so that paths cannot circle.
                if deleted[network.element[arc]] or rank[head] <= rank[node]:
                    continue
                if ball.distance[node] + network.length[arc] > ball.distance[head] * (1 + _TIE):
                    continue
                if outwards:
                    paths[head] += paths[node]
                else:
                    share = paths[node] / paths[head] * carried[head]
                    carried[node] += share
                    load.total[network.element[arc]] += 0.0 if network.on_nodes else share
            if outwards:
                continue
            passing, own, beyond = carried[node], 0.0, node != source
            if beyond and targets[node] > 0:
                own = weights.source[source] * (targets[node] * decay_at(decay, ball.distance[node]))
            carried[node] += own
            if on_tree and beyond:
                carried[ball.parent[node]] += carried[node] if kind == TRAFFIC else own
            if (on_tree or beyond) if network.on_nodes else (on_tree and beyond):
                element = network.owner[node] if network.on_nodes else network.element[ball.arc[node]]
                amount = carried[node] if kind == TRAFFIC else passing
                load.total[element] += amount
                load.peak[element] = max(load.peak[element], amount)
        unload_targets(weights, source, targets)
        clear(ball, count)

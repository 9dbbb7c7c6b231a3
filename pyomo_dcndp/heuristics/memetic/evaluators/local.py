"""Searches around the element at hand, with nothing stored. For any problem; memory grows with the edges."""

from typing import NamedTuple

import numpy as np

from ....graph.compact import Decay, Network, PairWeights, decay_at, load_targets, unload_targets
from ....graph.compiled.jit import Array, leaf_kernel
from ....graph.searches import Ball, clear, make_ball, search
from ....problem.compact import CompactProblem


class Local(NamedTuple):
    """The mask, and memory for three searches."""

    deleted: Array
    halt: Array
    network: Network
    reverse: Network
    decay: Decay
    weights: PairWeights
    ends: Array
    lengths: Array
    directed: bool
    symmetric: bool  # Then each pair can be counted from its end nearer to the element.
    upstream: Ball
    downstream: Ball
    detours: Ball
    targets: Array


def make(problem: CompactProblem, deleted: Array, halt: Array) -> Local:
    """The engine at a copy of the mask."""
    return Local(
        deleted.copy(),
        halt,
        problem.network,
        problem.reverse_network,
        problem.decay,
        problem.weights,
        np.ascontiguousarray(problem.ends, np.int64),
        np.ones(len(problem.ends)) if problem.lengths is None else problem.lengths,
        problem.directed,
        problem.all_pairs and not problem.directed,
        make_ball(problem.network),
        make_ball(problem.network),
        make_ball(problem.network),
        problem.weights.target.copy(),
    )


@leaf_kernel
def _carried(engine: Local, element: int) -> float:
    """How much more the paths through a deleted element would be worth than their detours."""
    network, deleted, decay, weights = engine.network, engine.deleted, engine.decay, engine.weights
    up, down, detours, on_nodes = engine.upstream, engine.downstream, engine.detours, network.on_nodes
    length = 0.0 if on_nodes else engine.lengths[element]
    reach, rise = decay.reach - length, 0.0
    radius = reach / 2 if engine.symmetric else reach
    for side in range(0 if reach < 0 else 1 if on_nodes or engine.directed else 2):
        tail = element if on_nodes else engine.ends[element, side]
        head = element if on_nodes else engine.ends[element, 1 - side]
        deleted[element] = not on_nodes
        above = search(engine.reverse, deleted, tail, radius, up)
        below = search(network, deleted, head, reach, down)
        deleted[element] = True
        for offset in range(above):
            source = np.int64(up.order[offset])
            entry = up.distance[source] + length
            bypassed = not (on_nodes or engine.directed) and down.distance[source] <= entry
            if bypassed or weights.source[source] == 0 or engine.halt[0]:
                continue
            count = search(network, deleted, source, decay.reach, detours)
            load_targets(weights, source, engine.targets)
            own = 0.0
            for place in range(below):
                node = down.order[place]
                through, around = entry + down.distance[node], detours.distance[node]
                if through > decay.reach:
                    break
                if through < around and node != source and engine.targets[node] > 0:
                    times = 2.0 if engine.symmetric and down.distance[node] > radius else 1.0
                    own += times * engine.targets[node] * (decay_at(decay, through) - decay_at(decay, around))
            rise += weights.source[source] * own
            unload_targets(weights, source, engine.targets)
            clear(detours, count)
        clear(up, above)
        clear(down, below)
    return rise


def delete(engine: Local, element: int) -> float:
    """Delete the element, and return the fall in the total."""
    engine.deleted[element] = True
    return _carried(engine, element)


def restore(engine: Local, element: int) -> None:
    """Put the element back."""
    engine.deleted[element] = False


def price(engine: Local, element: int) -> float:
    """The rise in the total if the deleted element were put back."""
    return _carried(engine, element)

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
    """The evaluator at a copy of the mask."""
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
def _carried(evaluator: Local, element: int) -> float:
    """How much more the paths through a deleted element would be worth than their detours."""
    network, deleted, decay, weights = (
        evaluator.network,
        evaluator.deleted,
        evaluator.decay,
        evaluator.weights,
    )
    up, down, detours, on_nodes = (
        evaluator.upstream,
        evaluator.downstream,
        evaluator.detours,
        network.on_nodes,
    )
    length = 0.0 if on_nodes else evaluator.lengths[element]
    reach, rise = decay.reach - length, 0.0
    radius = reach / 2 if evaluator.symmetric else reach
    for side in range(0 if reach < 0 else 1 if on_nodes or evaluator.directed else 2):
        tail = element if on_nodes else evaluator.ends[element, side]
        head = element if on_nodes else evaluator.ends[element, 1 - side]
        deleted[element] = not on_nodes
        above = search(evaluator.reverse, deleted, tail, radius, up)
        below = search(network, deleted, head, reach, down)
        deleted[element] = True
        for offset in range(above):
            source = np.int64(up.order[offset])
            entry = up.distance[source] + length
            bypassed = not (on_nodes or evaluator.directed) and down.distance[source] <= entry
            if bypassed or weights.source[source] == 0 or evaluator.halt[0]:
                continue
            count = search(network, deleted, source, decay.reach, detours)
            load_targets(weights, source, evaluator.targets)
            own = 0.0
            for place in range(below):
                node = down.order[place]
                through, around = entry + down.distance[node], detours.distance[node]
                if through > decay.reach:
                    break
                if through < around and node != source and evaluator.targets[node] > 0:
                    times = 2.0 if evaluator.symmetric and down.distance[node] > radius else 1.0
                    own += (
                        times * evaluator.targets[node] * (decay_at(decay, through) - decay_at(decay, around))
                    )
            rise += weights.source[source] * own
            unload_targets(weights, source, evaluator.targets)
            clear(detours, count)
        clear(up, above)
        clear(down, below)
    return rise


def delete(evaluator: Local, element: int) -> float:
    """Delete the element, and return the fall in the total."""
    evaluator.deleted[element] = True
    return _carried(evaluator, element)


def restore(evaluator: Local, element: int) -> None:
    """Put the element back."""
    evaluator.deleted[element] = False


def price(evaluator: Local, element: int) -> float:
    """The rise in the total if the deleted element were put back."""
    return _carried(evaluator, element)

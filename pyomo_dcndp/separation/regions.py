"""Blocks of sources that lie close together, and the part of the graph within reach of each."""

from typing import NamedTuple

import numpy as np

from ..graph.compact import Network
from ..graph.compiled.jit import Array, leaf_kernel
from ..graph.searches import Ball, clear, heap_pop, heap_push, make_ball, search
from ..problem.compact import CompactProblem
from ..run import Run

_LANDMARKS = 12
_MOST_NODES = 100_000  # Of one region. Searching it takes over a kilobyte for each.


class Region(NamedTuple):
    """No deletion shortens a path, so whatever lies outside never matters to these sources."""

    sources: Array
    nodes: Array  # Nearest first.
    elements: Array  # Ascending.


def regions(problem: CompactProblem, size: int, most_entries: float, run: Run) -> list[Region]:
    """Of `size` sources each, but for the last. There are none if they would list too many elements."""
    network, found, entries = problem.network, [], 0
    ball = make_ball(network)._replace(
        heap_key=np.empty(len(network.head) + size), heap_item=np.empty(len(network.head) + size, np.int32)
    )
    sources = np.flatnonzero(problem.weights.source)
    blocks = _split(sources, _landmark_distances(problem, sources), size)
    for block in blocks:
        run.raise_if_stopped()
        met = problem.nothing()
        count = _spread(network, block, problem.decay.reach, ball, met)
        found.append(Region(block, ball.order[:count].copy(), np.flatnonzero(met)))
        clear(ball, count)
        entries += max(count, len(found[-1].elements))
        # The first few are enough to show that all would be far too many.
        if count > _MOST_NODES or entries > most_entries * min(1, 4 * len(found) / len(blocks)):
            return []
    return found


def _landmark_distances(problem: CompactProblem, sources: Array) -> Array:
    """Coordinates for the sources: how far each is from a few that are far from one another."""
    ball, found = make_ball(problem.network), np.zeros((_LANDMARKS, len(sources)))
    landmark, beyond = sources[len(sources) // 2], 1 + problem.network.length.sum()
    for made, row in enumerate(found, 1):
        count = search(problem.network, problem.nothing(), landmark, np.inf, ball)
        row[:] = np.minimum(ball.distance[sources], beyond)
        clear(ball, count)
        nearest = found[:made].min(axis=0)
        # Small components must not use up the landmarks, so a large unreached part alone gets one.
        unreached = np.flatnonzero(nearest == beyond)
        far = np.argmax(nearest * (nearest < beyond))
        landmark = sources[
            unreached[len(unreached) // 2] if len(unreached) * _LANDMARKS > len(sources) else far
        ]
    return found


def _split(sources: Array, coordinates: Array, size: int) -> list[Array]:
    """Halve along the widest coordinate, as a k-d tree does."""
    order = np.argsort(coordinates[np.ptp(coordinates, axis=1).argmax()], kind="stable")
    if len(sources) <= size:
        return [sources[order]]
    halves = np.split(order, [size * (-(-len(sources) // size) // 2)])
    return [block for half in halves for block in _split(sources[half], coordinates[:, half], size)]


@leaf_kernel
def _spread(network: Network, sources: Array, reach: float, ball: Ball, met: Array) -> int:
    """Dijkstra's search from all the sources at once. It marks the elements within their reach."""
    keys, items, size, count = ball.heap_key, ball.heap_item, 0, 0
    for source in sources:
        ball.distance[source], size = 0.0, heap_push(keys, items, size, 0.0, source)
        if network.on_nodes:
            met[network.owner[source]] = True
    while size:
        settled, tail = keys[0], items[0]
        size = heap_pop(keys, items, size)
        if settled > ball.distance[tail]:
            continue
        ball.order[count] = tail
        count += 1
        for arc in range(network.first[tail], network.first[tail + 1]):
            node, further = network.head[arc], settled + network.length[arc]
            if further <= reach:
                met[network.element[arc]] = True
                if further < ball.distance[node]:
                    ball.distance[node], size = further, heap_push(keys, items, size, further, node)
    return count

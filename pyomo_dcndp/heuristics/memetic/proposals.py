"""What a local search tries to delete next: one element, or a group that pays only as a whole."""

from typing import NamedTuple

import numpy as np

from ...graph.compact import Decay, Network, PairWeights, decay_at, load_targets, unload_targets
from ...graph.compiled.jit import Array, leaf_kernel
from ...graph.searches import Ball, clear, make_ball, search
from ...problem.compact import CompactProblem

_OUTSIDE, _FRONTIER, _INSIDE = range(3)
_LARGEST_CLUSTER = 2000


class Terrain(NamedTuple):
    """What proposals read, and their memory. Each leaves its elements at the front of `group`."""

    network: Network
    decay: Decay
    weights: PairWeights
    sources: Array
    costs: Array  # Infinite where protected.
    ball: Ball
    targets: Array
    side: Array  # By node; `_OUTSIDE` between calls.
    group: Array


def make_terrain(problem: CompactProblem, costs: Array) -> Terrain:
    """Memory for one search at a time."""
    weights = problem.weights
    return Terrain(
        problem.network,
        problem.decay,
        weights,
        np.flatnonzero(weights.source),
        costs,
        make_ball(problem.network),
        weights.target.copy(),
        np.zeros(problem.node_count, np.int8),
        np.zeros(problem.element_count + 1, np.int64),
    )


@leaf_kernel
def below(count: int) -> int:
    """A random integer from 0 to count - 1."""
    return int(np.random.random() * count)


@leaf_kernel
def by_rank(ranking: Array, width: float) -> int:
    """A random element; the chance falls off as 1 / (width + rank)."""
    rank = width * ((1 + len(ranking) / width) ** np.random.random() - 1)
    return ranking[min(int(rank), len(ranking) - 1)]


@leaf_kernel
def beside(network: Network, ends: Array, element: int) -> int:
    """An element one or two random steps from the given one, so that a cut can slide."""
    node = ends[element, 0 if network.on_nodes else int(np.random.random() < 0.5)]
    for _ in range(1 + int(np.random.random() < 0.3)):
        degree = network.first[node + 1] - network.first[node]
        if degree:
            arc = network.first[node] + below(degree)
            element, node = network.element[arc], network.head[arc]
    return element


@leaf_kernel
def sever(terrain: Terrain, deleted: Array, most: int, capacity: float) -> int:
    """Draw a pair by its worth, and take an element from each of its next `most` shortest paths."""
    network, ball, costs = terrain.network, terrain.ball, terrain.costs
    source, target, size = terrain.sources[below(len(terrain.sources))], -1, 0
    for _ in range(most):
        count = search(network, deleted, source, terrain.decay.reach, ball)
        if target < 0:
            load_targets(terrain.weights, source, terrain.targets)
            mass = 0.0
            for place in range(1, count):
                node = ball.order[place]
                if terrain.targets[node] > 0:
                    worth = terrain.targets[node] * decay_at(terrain.decay, ball.distance[node])
                    mass += worth
                    if np.random.random() * mass < worth:
                        target = node
            unload_targets(terrain.weights, source, terrain.targets)
        chosen, mass, step = -1, 0.0, target
        while target >= 0 and ball.distance[target] < np.inf and step != source:
            element = network.element[ball.arc[step]]
            if costs[element] <= capacity:
                worth = (0.3 if network.on_nodes and step == target else 1.0) / costs[element]
                mass += worth
                if np.random.random() * mass < worth:
                    chosen = element
            step = ball.parent[step]
        clear(ball, count)
        if chosen < 0:
            break
        terrain.group[size], deleted[chosen] = chosen, True
        capacity -= costs[chosen]
        size += 1
    for place in range(size):
        deleted[terrain.group[place]] = False
    return size


@leaf_kernel
def _exits(network: Network, deleted: Array, side: Array, node: int) -> int:
    """By how many elements a cluster's boundary would grow if it took in the node."""
    growth = 0
    for arc in range(network.first[node], network.first[node + 1]):
        if not deleted[network.element[arc]]:
            if network.on_nodes:
                growth += side[network.head[arc]] == _OUTSIDE
            else:
                growth += -1 if side[network.head[arc]] == _INSIDE else 1
    return growth


@leaf_kernel
def enclose(terrain: Terrain, deleted: Array, capacity: float) -> int:
    """Grow a cluster, and take the affordable boundary that cut off most nodes for its cost."""
    network, side, costs, order = terrain.network, terrain.side, terrain.costs, terrain.ball.order
    nodes, barred = len(side), 2 * capacity + 1
    seed, fewest = -1, np.inf
    for _ in range(1 + below(np.int64(4))):
        node = terrain.sources[below(len(terrain.sources))] if np.random.random() < 0.3 else below(nodes)
        exits = _exits(network, deleted, side, node)
        if 0 < exits < fewest and not (network.on_nodes and deleted[network.owner[node]]):
            seed, fewest = node, exits
    if seed < 0:
        return 0
    most = int(min(nodes, _LARGEST_CLUSTER) ** (np.random.random() ** 2))
    # `order` holds the cluster, then its frontier.
    order[0], side[seed], inside, seen = seed, _FRONTIER, 0, 1
    boundary, best_ratio, best_size = (
        min(costs[network.owner[seed]], barred) if network.on_nodes else 0.0,
        0.0,
        0,
    )
    while inside < min(most, seen):
        pick, fewest = inside, np.inf
        for _ in range(min(2 * (seen - inside), 12)):
            place = inside + below(seen - inside)
            exits = _exits(network, deleted, side, np.int64(order[place]))
            if network.on_nodes and costs[network.owner[order[place]]] > capacity:
                exits = -1
            if exits < fewest:
                pick, fewest = place, exits
        tail = order[pick]
        order[pick], order[inside], side[tail] = order[inside], tail, _INSIDE
        inside += 1
        if network.on_nodes:
            boundary -= min(costs[network.owner[tail]], barred)
        for arc in range(network.first[tail], network.first[tail + 1]):
            head, cost = network.head[arc], min(costs[network.element[arc]], barred)
            if deleted[network.element[arc]]:
                continue
            if not network.on_nodes:
                boundary += -cost if side[head] == _INSIDE else cost
            if side[head] == _OUTSIDE:
                order[seen], side[head] = head, _FRONTIER
                seen += 1
                boundary += cost if network.on_nodes else 0.0
        if inside < seen and boundary <= capacity and inside * (nodes - inside) > best_ratio * boundary:
            best_ratio, best_size = inside * (nodes - inside) / max(boundary, 1e-300), inside
    for place in range(best_size, seen):
        side[order[place]] = _OUTSIDE
    size = 0
    for place in range(best_size):
        for arc in range(network.first[order[place]], network.first[order[place] + 1]):
            element = network.element[arc]
            if side[network.head[arc]] == _OUTSIDE and not deleted[element] and costs[element] <= capacity:
                terrain.group[size], deleted[element] = element, True
                capacity -= costs[element]
                size += 1
    for place in range(size):
        deleted[terrain.group[place]] = False
    for place in range(best_size):
        side[order[place]] = _OUTSIDE
    return size

"""Pairs that the budget cannot separate without deleting one of their ends.

If the cheapest elements of some disjoint paths cost more together than the budget, one of those paths
survives, so the pair stays as close as the longest of them.
"""

from typing import NamedTuple

import numpy as np

from ..graph.compact import Decay, Network, PairWeights, decay_at, load_targets, unload_targets
from ..graph.compiled.jit import Array, in_threads, leaf_kernel
from ..graph.searches import Ball, clear, make_ball, search
from ..problem.compact import CompactProblem
from ..run import Run
from ..separation.inseparable import Inseparable

_SOURCES_PER_CALL = 64


def inseparable_pairs(
    problem: CompactProblem,
    run: Run,
    gone: Array,
    free: Array,
    capacity: float,
    known: Inseparable,
    threads: int | None = None,
) -> Inseparable:
    """The pairs that stay close once `gone` is deleted, and any of `free` that cost `capacity` or less.

    `known` pairs, found for a wider choice of deletions, are not worked out again.
    """
    network, nodes = problem.network, problem.node_count
    if network.on_nodes and problem.owner is not None:  # One deletion could take many partners at once.
        return known
    prices = np.where(free & (problem.costs <= capacity), problem.costs, np.inf)
    counts, surviving = np.zeros(nodes + 1, np.int64), np.zeros(nodes)

    def part(start: int) -> tuple[Array, Array]:
        run.raise_if_stopped()
        end = min(start + _SOURCES_PER_CALL, nodes)
        by_node = [*np.zeros((4, nodes), np.int64), np.zeros(nodes)]
        walk = _Walk(np.zeros(len(prices), np.int64), *by_node)
        room = (end - start) * nodes
        found = Inseparable(counts, np.empty(room, np.int32), np.empty(room), surviving)
        size = _find_partners(
            network,
            problem.reverse_network,
            problem.decay,
            problem.weights,
            gone,
            prices,
            capacity,
            start,
            end,
            make_ball(network),
            walk,
            problem.weights.target.copy(),
            np.zeros(nodes),
            known,
            found,
        )
        return found.partner[:size].copy(), found.worth[:size].copy()

    partners, worths = zip(
        *in_threads(part, range(0, nodes, _SOURCES_PER_CALL), threads or run.threads), strict=True
    )
    return Inseparable(np.cumsum(counts), np.concatenate(partners), np.concatenate(worths), surviving)


class _Walk(NamedTuple):
    """Memory for packing paths. Marks are readings of a clock, so they never need clearing."""

    used: Array  # By element: on a path of the present pair.
    visited: Array  # By node: seen in the search for the present path.
    clock: Array
    node: Array  # The rest is by depth.
    element: Array
    length: Array


@leaf_kernel
def _find_partners(
    network: Network,
    reverse: Network,
    decay: Decay,
    weights: PairWeights,
    gone: Array,
    prices: Array,
    capacity: float,
    start: int,
    end: int,
    ball: Ball,
    walk: _Walk,
    targets: Array,
    least_worth: Array,
    known: Inseparable,
    found: Inseparable,
) -> int:
    """Write the partners of some sources into `found`, with counts in `first`, and return their number."""
    size = 0
    for source in range(start, end):
        if weights.source[source] == 0:
            continue
        reached, before = search(network, gone, source, decay.reach, ball), size
        load_targets(weights, source, targets)
        least_worth[:] = 0.0
        for entry in range(known.first[source], known.first[source + 1]):
            least_worth[known.partner[entry]] = known.worth[entry]
        exits, surviving, best_buy = _price_of_cutting_off(network, gone, prices, source), 0.0, 0.0
        for place in range(1, reached):
            target = np.int64(ball.order[place])
            worth, adjacent = least_worth[target], network.on_nodes and ball.parent[target] == source
            if targets[target] == 0:
                continue
            if worth < decay_at(decay, ball.distance[target]) and (
                adjacent
                or (exits > capacity and _price_of_cutting_off(reverse, gone, prices, target) > capacity)
            ):
                longest = _pack_paths(
                    reverse, gone, prices, capacity, source, target, decay.reach, ball, walk
                )
                worth = max(worth, decay_at(decay, longest))
            if worth > 0:
                found.partner[size], found.worth[size] = target, worth
                size += 1
                price = prices[target] if network.on_nodes else np.inf
                if price > 0:
                    surviving += targets[target] * worth
                    best_buy = max(best_buy, targets[target] * worth / price)
        found.first[source + 1], found.surviving[source] = (
            size - before,
            max(surviving - capacity * best_buy, 0.0),
        )
        unload_targets(weights, source, targets)
        clear(ball, reached)
    return size


@leaf_kernel
def _price_of_cutting_off(network: Network, gone: Array, prices: Array, node: int) -> float:
    price = 0.0
    for arc in range(network.first[node], network.first[node + 1]):
        price += 0.0 if gone[network.element[arc]] else prices[network.element[arc]]
    return price


@leaf_kernel
def _pack_paths(
    reverse: Network,
    gone: Array,
    prices: Array,
    capacity: float,
    source: int,
    target: int,
    reach: float,
    ball: Ball,
    walk: _Walk,
) -> float:
    """The longest of some disjoint paths that cost too much to cut; infinite if greed finds too few.

    Each path is walked back from the target, always by the step that promises the shortest way home.
    """
    first, head, distance, clock = reverse.first, reverse.head, ball.distance, walk.clock
    pair, spent, longest = clock[0] + 1, 0.0, 0.0
    while spent <= capacity:
        clock[0] += 1
        depth, now = 0, clock[0]
        walk.node[0], walk.length[0], walk.visited[target] = target, 0.0, now
        while walk.node[depth] != source:
            chosen, shortest, fewest = -1, reach, len(head) + 1
            for arc in range(first[walk.node[depth]], first[walk.node[depth] + 1]):
                node = head[arc]
                promise = walk.length[depth] + reverse.length[arc] + distance[node]
                if promise > shortest or walk.visited[node] == now:
                    continue
                if walk.used[reverse.element[arc]] >= pair or gone[reverse.element[arc]]:
                    continue
                if promise < shortest or first[node + 1] - first[node] < fewest:
                    chosen, shortest, fewest = arc, promise, first[node + 1] - first[node]
            if chosen >= 0:
                depth += 1
                walk.node[depth], walk.element[depth] = head[chosen], reverse.element[chosen]
                walk.length[depth] = walk.length[depth - 1] + reverse.length[chosen]
                walk.visited[head[chosen]] = now
            elif depth == 0:
                return np.inf
            else:
                depth -= 1
        cheapest = np.inf
        for step in range(1, depth + (not reverse.on_nodes)):
            if prices[walk.element[step]] < np.inf:
                walk.used[walk.element[step]] = now
                cheapest = min(cheapest, prices[walk.element[step]])
        spent, longest = spent + cheapest, max(longest, walk.length[depth])
    return longest

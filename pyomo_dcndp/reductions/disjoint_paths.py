"""For every pair, short paths with no inner node in common, found once by a maximum flow and stored.

A pair stays close if it costs more than the budget to cut each of its paths. Every deletion elsewhere uses up
some of the budget, so the stored paths show more and more pairs to be inseparable as the search goes deeper.
"""

from typing import NamedTuple

import numpy as np

from ..graph.compact import Network
from ..graph.compiled.jit import Array, kernel, leaf_kernel
from ..graph.searches import clear, make_ball, search
from ..problem.compact import CompactProblem
from ..run import Run
from ..separation.inseparable import Inseparable


class DisjointPaths(NamedTuple):
    """Pair p has the paths `first_path[p]:first_path[p + 1]`, shortest first."""

    ends: Array
    first_path: Array
    first_node: Array  # By path.
    node: Array  # The inner nodes of each path.


def packing_work(problem: CompactProblem) -> float:
    """Of `disjoint_paths`: each pair takes about as many searches as a node has neighbours."""
    return problem.node_count * len(problem.network.head) ** 2 / 2


def disjoint_paths(problem: CompactProblem, run: Run) -> DisjointPaths:
    """For the deletion of single nodes from an undirected graph with hops."""
    network, nodes, reach = problem.network, problem.node_count, len(problem.decay.table) - 2
    ball, hops = make_ball(network), np.empty((nodes, nodes), np.int64)
    for source in range(nodes):
        count = search(network, problem.nothing(), source, float(reach), ball)
        hops[source] = np.minimum(ball.distance, reach + 1)
        clear(ball, count)
    ends, parts = np.argwhere(np.triu(hops <= reach, 1)), []
    for source in range(nodes):
        run.raise_if_stopped()
        parts.append(_paths_from(network, hops, reach, source, ends[ends[:, 0] == source, 1]))
    paths, sizes, node = map(np.concatenate, zip(*parts, strict=True))
    return DisjointPaths(ends, np.r_[0, np.cumsum(paths)], np.r_[0, np.cumsum(sizes)], node)


@kernel
def _paths_from(
    network: Network, hops: Array, reach: int, source: int, targets: Array
) -> tuple[Array, Array, Array]:
    """By target the number of paths, by path the number of inner nodes, and those nodes."""
    nodes = len(hops)
    paths, sizes = np.zeros(len(targets), np.int64), np.zeros(len(targets) * nodes, np.int64)
    inner, count, size = np.empty(len(targets) * nodes, np.uint32), 0, 0
    level, before, last = np.empty(nodes, np.int64), np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    spare = np.empty((3, nodes), np.int64)
    for place in range(len(targets)):
        target = targets[place]
        if hops[source, target] == 1:
            paths[place], count = 1, count + 1
            continue
        # Every step of a path must go up a level, so none can be longer than the reach.
        for node in range(nodes):
            near, far = hops[source, node], hops[target, node]
            early = near < far or (near == far and node % 2 == 0)
            level[node], before[node] = -1 if near + far > reach else near if early else reach - far, -1
        found = 0
        while True:
            last[found] = _augment(network, level, source, target, before, spare)
            if last[found] < 0:
                break
            found += 1
        paths[place] = found
        for wanted in range(1, reach):  # Write the paths out, shortest first.
            for end in last[:found]:
                node, own = end, 0
                while node != source:
                    spare[0, own], own, node = node, own + 1, before[node]
                if own == wanted:
                    for step in range(own):
                        inner[size + step] = spare[0, step]
                    sizes[count], count, size = own, count + 1, size + own
    return paths, sizes[:count].copy(), inner[:size].copy()


@leaf_kernel
def _augment(network: Network, level: Array, source: int, target: int, before: Array, spare: Array) -> int:
    """Add a path, rerouting the others if need be. Returns its last inner node, or -1 if there is none.

    `before` gives each node of a path the one before it. The search enters a node that is in use only to
    displace that one, which must then go on by another arc or give up its own place.
    """
    queue, entered_from, freed_by = spare[0], spare[1], spare[2]
    for node in range(len(level)):
        entered_from[node] = freed_by[node] = -1
    queue[0], freed_by[source], done, count = source, source, 0, 1
    while done < count:
        tail, done = queue[done], done + 1
        for arc in range(network.first[tail], network.first[tail + 1] + (before[tail] >= 0)):
            node = network.head[arc] if arc < network.first[tail + 1] else tail
            if node == target:
                end = tail
                while tail != source:
                    node = freed_by[tail]
                    tail = entered_from[node]
                    before[node] = -1 if tail == node else tail
                return int(end)
            if entered_from[node] < 0 and (level[node] > level[tail] or node == tail):
                entered_from[node], freed = tail, node if before[node] < 0 else before[node]
                if freed_by[freed] < 0:
                    freed_by[freed], queue[count], count = node, freed, count + 1
    return -1


def surviving_pairs(
    problem: CompactProblem,
    paths: DisjointPaths,
    gone: Array,
    free: Array,
    capacity: float,
    known: Inseparable,
) -> Inseparable:
    """`known`, and the pairs that keep a path once `gone` is deleted, and `capacity` is spent on `free`."""
    prices = np.where(gone, 0.0, np.where(free, problem.costs, np.inf))
    first, partner, worth = _surviving(paths, prices, capacity * (1 + 1e-12), problem.decay.table, known)
    return Inseparable(first, partner, worth, known.surviving)


@kernel
def _surviving(
    paths: DisjointPaths, prices: Array, capacity: float, decay: Array, known: Inseparable
) -> tuple[Array, Array, Array]:
    nodes = len(prices)
    table = np.zeros((nodes, nodes))
    for source in range(nodes):
        for entry in range(known.first[source], known.first[source + 1]):
            table[source, known.partner[entry]] = known.worth[entry]
    for pair in range(len(paths.ends)):
        one, other, spent = paths.ends[pair, 0], paths.ends[pair, 1], 0.0
        least = min(table[one, other], table[other, one])
        for path in range(paths.first_path[pair], paths.first_path[pair + 1]):
            begin, end, cheapest = paths.first_node[path], paths.first_node[path + 1], np.inf
            worth = decay[end - begin + 1]
            if worth <= least:
                break
            for entry in range(np.uint64(begin), np.uint64(end)):
                cheapest = min(cheapest, prices[paths.node[entry]])
            spent += cheapest
            if spent > capacity:
                table[one, other] = max(table[one, other], worth)
                table[other, one] = max(table[other, one], worth)
                break
    first, count = np.zeros(nodes + 1, np.int64), 0
    partner, worths = np.empty(nodes * nodes, np.int32), np.empty(nodes * nodes)
    for source in range(nodes):
        for node in range(nodes):
            partner[count], worths[count] = node, table[source, node]
            count += table[source, node] > 0
        first[source + 1] = count
    return first, partner[:count].copy(), worths[:count].copy()

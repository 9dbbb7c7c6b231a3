"""Depth-first branch and bound: delete the element of highest potential, and afterwards protect it.

Damage is counted from the deletions that the search starts with.
"""

from typing import NamedTuple

import numpy as np

from ...graph.compact import Decay
from ...graph.compiled.jit import Array, leaf_kernel
from .clusters import Level, Workspace, charge_clusters, knapsack, make_clusters
from .path_tree import PathTree, RootedGraph, attach, detach, undo
from .rerouting import reroute
from .routes import Potentials, Routes, next_stamp

# Positions in `Stack.counts`.
DEPTH = 0  # It is -1 before the search starts.
BASE_DEPTH = 1  # The search ends when this depth has nothing left to try.
NODES = 2  # The deletions tried.
BEST_SIZE = 3
PROTECTED = 4
# Positions in `Stack.numbers`. The first four are the search's `Targets`.
BEST, TOLERANCE, THRESHOLD, ENOUGH = range(4)
CHEAPEST = 4  # The least cost of an element.
CLUSTER_SHARE = 5  # A cluster's least value, as a share of the potential that must be branched on.
FARTHEST = 6  # The greatest distance at the start.
WORK = 7
# Columns of `Stack.depth_counts`.
REACHED = 0  # The nodes within reach.
CLUSTERS = 1
ELEMENT = 2  # The one that is deleted now.
LOG, TRAIL = 3, 4  # Where the depth's parts of the tree's log and of `Stack.protected` start.
# Columns of `Stack.depth_numbers`.
DAMAGE = 0
LEFT = 1  # Of the budget.
BOUND = 2  # On all that is still to try.
BRANCHING_WORK = 3  # Of the branches that have ended.
BEGAN = 4  # The work at which the present branch began.
_WORK_PER_REPAIRED_NODE, _WORK_PER_NODE = 20, 4


class Stack(NamedTuple):
    """The search, which lasts from one call to the next. See `Level` for the arrays by depth."""

    counts: Array
    numbers: Array
    depth_counts: Array
    depth_numbers: Array
    order: Array
    charged: Array
    row: Array  # Its first row is for no depth, and holds no cluster.
    next_node: Array
    costs: Array  # Infinite for what the search may never delete.
    per_cost: Array
    protected: Array
    best_set: Array
    ranked: Array


def make_stack(nodes: int, elements: int, depths: int) -> Stack:
    return Stack(
        counts=np.zeros(5, np.int64),
        numbers=np.zeros(8),
        depth_counts=np.zeros((depths + 1, 5), np.int64),
        depth_numbers=np.zeros((depths + 1, 5)),
        order=np.empty((depths, nodes), np.int32),
        charged=np.empty((depths, elements)),
        row=np.full((depths + 1, nodes), -1, np.int32),
        next_node=np.empty((depths, nodes), np.int32),
        costs=np.full(elements, np.inf),
        per_cost=np.empty(elements),
        protected=np.empty(elements, np.int32),
        best_set=np.empty(depths, np.int64),
        ranked=np.empty(depths + 1, np.int64),
    )


@leaf_kernel
def advance(
    graph: RootedGraph,
    decay: Decay,
    tree: PathTree,
    routes: Routes,
    space: Workspace,
    stack: Stack,
    work: float,
    pause: Array,
) -> bool:
    """Search for so much work, or for less once `pause[0]` is set. Returns whether the search has ended."""
    counts, numbers, began = stack.counts, stack.numbers, stack.numbers[WORK]
    settled, entering = counts[DEPTH] + 1, counts[DEPTH] < 0
    if entering:  # Every node but the root is in the log.
        settled = attach(graph, decay, tree, settled, len(graph.weight) - 1)[1]
        numbers[FARTHEST] = tree.distance[tree.settled[settled - 1]] if settled else 0.0
        numbers[WORK] += _WORK_PER_REPAIRED_NODE * settled
    while True:
        if entering:
            counts[DEPTH], entering = counts[DEPTH] + 1, False
            _enter(graph, decay, tree, routes, space, stack, settled)
        depth, spent = counts[DEPTH], numbers[WORK] - began
        here, below, level = stack.depth_numbers[depth], stack.depth_numbers[depth + 1], _level(stack, routes)
        element, bound = knapsack(level.potentials, here[LEFT], stack.ranked[: level.deletions + 1])
        here[BOUND] = min(here[BOUND], here[DAMAGE] + bound)
        numbers[WORK] += 20 + len(stack.costs) / 8
        if element < 0 or here[BOUND] <= _wanted(numbers):
            if depth == counts[BASE_DEPTH]:
                return True
            leave(tree, stack)
            continue
        if spent >= work or (pause[0] and spent >= work / 8):
            return False
        if routes.end.shape[1] > 1:
            rerouting_work = reroute(
                graph, decay, tree, routes, space, level, element, here[BRANCHING_WORK], numbers[FARTHEST]
            )
            numbers[WORK] += rerouting_work
            if rerouting_work:
                continue

        _protect(stack, element)
        tree.deleted[element], start = True, stack.depth_counts[depth, LOG]
        end = detach(graph, tree, element, start)
        lost, settled = attach(graph, decay, tree, start, end)
        stack.depth_counts[depth, ELEMENT], here[BEGAN] = element, numbers[WORK]
        stack.depth_counts[depth + 1, LOG], stack.depth_counts[depth + 1, TRAIL] = end, counts[PROTECTED]
        below[DAMAGE], below[LEFT], below[BOUND] = (
            here[DAMAGE] + lost,
            here[LEFT] - stack.costs[element],
            here[BOUND],
        )
        counts[NODES] += 1
        numbers[WORK] += _WORK_PER_REPAIRED_NODE * (end - start)
        if below[DAMAGE] > numbers[BEST]:
            numbers[BEST], counts[BEST_SIZE] = below[DAMAGE], depth + 1
            for above in range(depth + 1):
                stack.best_set[above] = stack.depth_counts[above, ELEMENT]
            if numbers[BEST] >= numbers[ENOUGH]:
                return True
        entering = below[LEFT] >= numbers[CHEAPEST] and depth + 1 < len(stack.order)
        if not entering:
            counts[DEPTH] += 1
            leave(tree, stack)


@leaf_kernel
def leave(tree: PathTree, stack: Stack) -> None:
    """Go up one depth. The element that was deleted there stays protected."""
    counts, depth = stack.counts, stack.counts[DEPTH] - 1
    for element in stack.protected[stack.depth_counts[depth + 1, TRAIL] : counts[PROTECTED]]:
        stack.per_cost[element] = 1 / stack.costs[element]
    counts[DEPTH], counts[PROTECTED] = depth, stack.depth_counts[depth + 1, TRAIL]
    tree.deleted[stack.depth_counts[depth, ELEMENT]] = False
    undo(tree, stack.depth_counts[depth, LOG], stack.depth_counts[depth + 1, LOG])
    stack.depth_numbers[depth, BRANCHING_WORK] += stack.numbers[WORK] - stack.depth_numbers[depth, BEGAN]


@leaf_kernel
def _wanted(numbers: Array) -> float:
    """Only sets that do more damage than this are looked for."""
    return max(numbers[BEST] + numbers[TOLERANCE], numbers[THRESHOLD])


@leaf_kernel
def _level(stack: Stack, routes: Routes) -> Level:
    depth, depths = stack.counts[DEPTH], len(stack.order)
    left, needed = (
        stack.depth_numbers[depth, LEFT],
        _wanted(stack.numbers) - stack.depth_numbers[depth, DAMAGE],
    )
    return Level(
        stack.order[depth, : stack.depth_counts[depth, REACHED]],
        Potentials(stack.charged[depth], stack.per_cost, left / max(needed, 1e-100)),
        stack.row[depth + 1],
        stack.row[depth],
        stack.next_node[depth],
        depth * ((len(routes.counts) - 1) // depths),
        stack.depth_counts[depth, CLUSTERS],
        int(min(left / stack.numbers[CHEAPEST] + 1e-9, depths - depth)),
    )


@leaf_kernel
def _protect(stack: Stack, element: int) -> None:
    stack.per_cost[element], stack.protected[stack.counts[PROTECTED]] = 0.0, element
    stack.counts[PROTECTED] += 1


@leaf_kernel
def _enter(
    graph: RootedGraph,
    decay: Decay,
    tree: PathTree,
    routes: Routes,
    space: Workspace,
    stack: Stack,
    settled: int,
) -> None:
    """Set up the depth that a deletion has just led to. The tree's repair has `settled` so many nodes."""
    depth, numbers, reached, total = stack.counts[DEPTH], stack.numbers, 0, 0.0
    order, counts, moved = stack.order[depth], stack.depth_counts[depth], space.marks.reached
    if depth:
        now = next_stamp(space.marks)
        for node in tree.logged_node[stack.depth_counts[depth - 1, LOG] : counts[LOG]]:
            moved[node] = now
        for node in stack.order[depth - 1, : stack.depth_counts[depth - 1, REACHED]]:
            order[reached] = node
            reached += moved[node] != now
    for node in tree.settled[:settled]:
        order[reached], reached = node, reached + 1
    for element in range(len(stack.costs)):
        if stack.costs[element] > stack.depth_numbers[depth, LEFT] and stack.per_cost[element] > 0:
            _protect(stack, element)
    for value in tree.value:
        total += value
    counts[REACHED], stack.depth_numbers[depth, BRANCHING_WORK] = reached, 0.0
    level, most = _level(stack, routes), (len(routes.counts) - 1) // len(stack.order)
    limit = numbers[CHEAPEST] / level.potentials.scale
    while True:
        least = max(numbers[CLUSTER_SHARE] * limit, total / most)
        counts[CLUSTERS] = make_clusters(graph, tree, routes, space, level, least, most)
        numbers[WORK] += _WORK_PER_NODE * len(graph.weight)
        if depth or least <= total / most or numbers[CLUSTER_SHARE] < 1e-3:
            break
        # A group adds up its charges from many clusters, which must then be smaller.
        if knapsack(level.potentials, numbers[CHEAPEST], stack.ranked[:1])[1] < 0.6 * limit:
            break
        numbers[CLUSTER_SHARE] /= 2
    numbers[WORK] += charge_clusters(graph, decay, tree, routes, space.marks, _level(stack, routes))

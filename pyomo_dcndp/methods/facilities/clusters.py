"""The bound: a *potential* for each element, such that no affordable set does more damage than its sum.

The tree is cut into connected *clusters*. A node's *value* is its weight times g of its distance, which is
all that it can lose. An arc within a cluster is charged with the value of the cluster's nodes below it, and
the cluster as a whole is charged to the routes that lead to its top node.
"""

from typing import NamedTuple

import numpy as np

from ...graph.compact import Decay
from ...graph.compiled.jit import Array, leaf_kernel
from .path_tree import PathTree, RootedGraph
from .routes import (
    BACKOFF,
    FIRST_NODE,
    NEXT_TRY,
    ROUTES,
    SHARED_ONLY,
    TOP,
    VALUE,
    WEIGHT,
    Marks,
    Potentials,
    Routes,
    add_charges,
    entry_count,
    follow_tree,
    greatest_loss,
    inherit_routes,
    make_marks,
    rounded_up,
    set_charges,
)


class Level(NamedTuple):
    """One depth of the search."""

    order: Array  # The nodes within reach, parents first.
    potentials: Potentials
    row: Array  # By node: the row of the cluster whose top it is, or -1.
    earlier_row: Array  # The same, at the depth above.
    next_node: Array  # By node: the next one of its cluster, or -1.
    first_row: int
    clusters: int
    deletions: int  # The most that the budget still allows.


class Workspace(NamedTuple):
    """Memory by node that holds nothing from one step to the next."""

    marks: Marks
    amount: Array
    weight: Array
    link: Array


def make_workspace(nodes: int, elements: int) -> Workspace:
    return Workspace(make_marks(nodes, elements), np.empty(nodes), np.empty(nodes), np.empty(nodes, np.int32))


@leaf_kernel
def make_clusters(
    graph: RootedGraph,
    tree: PathTree,
    routes: Routes,
    space: Workspace,
    level: Level,
    least: float,
    most: int,
) -> int:
    """Make up to `most` clusters of value `least` or more, and charge their arcs. Returns their number.

    A cluster that had several routes at the depth above keeps its top node.
    """
    value, weight, charged, count = space.amount, space.weight, level.potentials.charged, 0
    charged[:] = 0.0
    for node in range(len(graph.weight)):
        value[node], weight[node], level.row[node] = tree.value[node], graph.weight[node], -1
    for node in level.order[::-1]:
        arc, earlier = tree.arc[node], level.earlier_row[node]
        wanted = earlier >= 0 and routes.counts[earlier, ROUTES] > 1
        if value[node] >= least and not wanted:
            wanted = greatest_loss(value[node], weight[node], graph.delay[graph.element[arc]]) >= least
        if wanted and count < most and value[node] > 0:
            level.row[node] = row = level.first_row + count
            routes.counts[row, TOP], routes.counts[row, FIRST_NODE] = node, -1
            routes.numbers[row, VALUE], routes.numbers[row, WEIGHT] = value[node], weight[node]
            routes.numbers[row, NEXT_TRY] = routes.numbers[row, BACKOFF] = 0.0
            count += 1
        else:
            value[graph.tail[arc]] += value[node]
            weight[graph.tail[arc]] += weight[node]
    cluster = space.link
    cluster[-1] = -1
    for node in level.order:
        arc, row = tree.arc[node], level.row[node]
        if row < 0:
            parent, element = graph.tail[arc], graph.element[arc]
            row, above = cluster[parent], tree.arc[parent]
            # A group's next arc down adds no node that it has not been charged with.
            if above < 0 or graph.element[above] != element or level.row[parent] >= 0:
                charged[element] += rounded_up(
                    greatest_loss(value[node], weight[node], graph.delay[element]), graph.precision
                )
        cluster[node] = row
        if row >= 0 and not graph.proportional and graph.weight[node] > 0:
            level.next_node[node], routes.counts[row, FIRST_NODE] = routes.counts[row, FIRST_NODE], node
    return count


@leaf_kernel
def charge_clusters(
    graph: RootedGraph, decay: Decay, tree: PathTree, routes: Routes, marks: Marks, level: Level
) -> int:
    """Each to what survives of its earlier routes, or else to its shortest path. Returns the work."""
    potentials, work = level.potentials, 0
    for row in range(level.first_row, level.first_row + level.clusters):
        source, routes.counts[row, ROUTES] = np.int64(level.earlier_row[routes.counts[row, TOP]]), 0
        if source >= 0 and routes.counts[source, ROUTES] > 1:
            inherit_routes(routes, source, row, tree.deleted, potentials.per_cost, level.deletions + 1)
        if routes.counts[row, ROUTES] > 1:
            enough = routes.counts[row, ROUTES] > level.deletions
            routes.counts[row, SHARED_ONLY] = enough and routes.counts[source, SHARED_ONLY] != 0
            set_charges(graph, decay, tree.distance, routes, row, level.next_node, marks)
            add_charges(routes, row, 1.0, potentials)
            work += 2 * entry_count(routes, row)
        else:
            work += 2 * follow_tree(graph, tree, routes, row, potentials, marks)
    return work


@leaf_kernel
def knapsack(potentials: Potentials, left: float, best: Array) -> tuple[int, float]:
    """The element of highest potential per cost, or -1; and the most that the budget buys, in fractions.

    `best` is memory for the elements that are ranked. Any others are priced as the last of them.
    """
    charged, per_cost, count, lowest = potentials.charged, potentials.per_cost, 0, 0.0
    for element in range(len(charged)):
        ratio = charged[element] * per_cost[element]
        if ratio > lowest:
            place, count = min(count, len(best) - 1), min(count + 1, len(best))
            while place and charged[best[place - 1]] * per_cost[best[place - 1]] < ratio:
                best[place], place = best[place - 1], place - 1
            best[place] = element
            if count == len(best):
                lowest = charged[best[-1]] * per_cost[best[-1]]
    bought = 0.0
    for element in best[:count]:
        share = min(left * per_cost[element], 1.0)
        bought, left = bought + share * charged[element], max(left - share / per_cost[element], 0.0)
    return best[0] if count else -1, bought + left * lowest

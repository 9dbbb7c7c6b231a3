"""The routes of one cluster, and what each element on them is charged.

A *route* is a path from the root to the cluster's top node. If a route survives, the cluster is delayed by no
more than that route's extra length. So the loss between the length of the i-th route and that of the next
occurs only if the first i routes are all hit, and each of them is charged 1/i of it. The rest of the
cluster's value is lost only if every route is hit. With more routes than deletions, some deletion must then
hit two, so the rest may be charged to the elements that routes share, and to no others.
"""

from typing import NamedTuple

import numpy as np

from ...graph.compact import Decay
from ...graph.compiled.jit import Array, leaf_kernel
from ...graph.pair_changes import pair_damage
from .path_tree import PathTree, RootedGraph

# Columns of `Routes.counts`.
TOP, ROUTES = 0, 1
SHARED_ONLY = 2  # Whether only the elements that routes share are charged with cutting the cluster off.
FIRST_NODE = 3
# Columns of `Routes.numbers`.
VALUE, WEIGHT = 0, 1
NEXT_TRY = 2  # The branching work at which the routes may be chosen again.
BACKOFF = 3  # How long the cluster last had to wait for that.
_LINEAR_FROM = 1.5  # So far past the limit, an element is branched on whatever its congestion.


class Routes(NamedTuple):
    """Each array has a row for each cluster of each depth, and a last one for routes on trial."""

    counts: Array
    numbers: Array
    end: Array  # By route: the end of its entries. They list each of its elements that may be deleted, once.
    extra: Array  # By route: how much longer than the shortest it is, or an earlier one if that is more.
    element: Array  # By entry, as is the next.
    charge: Array


class Potentials(NamedTuple):
    """What is charged to the elements at one depth."""

    charged: Array
    per_cost: Array  # By element: one over its cost, or 0 if it may not be deleted here.
    scale: float  # One over the potential per cost above which an element must be branched on.


class Marks(NamedTuple):
    """A mark is set by writing the latest time stamp, so the arrays never need clearing."""

    stamp: Array
    on_route: Array  # By element: the present route has it.
    on_any: Array  # By element: one of the cluster's routes has it,
    uses: Array  # and so many do.
    reached: Array  # By node.


def make_routes(rows: int, most_routes: int, entries: int) -> Routes:
    return Routes(
        counts=np.empty((rows, 4), np.int64),
        numbers=np.empty((rows, 4)),
        end=np.empty((rows, most_routes), np.int64),
        extra=np.empty((rows, most_routes)),
        element=np.empty((rows, entries), np.int32),
        charge=np.empty((rows, entries)),
    )


def make_marks(nodes: int, elements: int) -> Marks:
    return Marks(*(np.zeros(size, np.int64) for size in (1, elements, elements, elements, nodes)))


@leaf_kernel
def next_stamp(marks: Marks) -> int:
    marks.stamp[0] += 1
    return marks.stamp[0]


@leaf_kernel
def entry_count(routes: Routes, row: int) -> int:
    count = routes.counts[row, ROUTES]
    return routes.end[row, count - 1] if count else 0


@leaf_kernel
def rounded_up(charge: float, precision: float) -> float:
    """So that a charge can be added to a potential, and taken off again, with no error."""
    return np.ceil(charge / precision) * precision


@leaf_kernel
def greatest_loss(value: float, weight: float, delay: float) -> float:
    """The most that nodes of this value and weight lose by such a delay."""
    return min(value, weight * delay) if weight > 0 else 0.0


@leaf_kernel
def congestion(potentials: Potentials, element: int, more: float) -> float:
    """How much worse it is for the search if the element is charged so much more. It is a convex penalty."""
    unit = potentials.scale * potentials.per_cost[element]
    before = potentials.charged[element] * unit
    after = before + more * unit
    low, high = min(before, _LINEAR_FROM), min(after, _LINEAR_FROM)
    return high**3 * (high + 4 * (after - high)) - low**3 * (low + 4 * (before - low))


@leaf_kernel
def add_charges(routes: Routes, row: int, sign: float, potentials: Potentials) -> float:
    """Add a cluster's charges to the potentials, or take them off. Returns the change in congestion."""
    change = 0.0
    for entry in range(entry_count(routes, row)):
        element, charge = routes.element[row, entry], sign * routes.charge[row, entry]
        change += congestion(potentials, element, charge)
        potentials.charged[element] += charge
    return change


@leaf_kernel
def follow_tree(
    graph: RootedGraph, tree: PathTree, routes: Routes, row: int, potentials: Potentials, marks: Marks
) -> int:
    """Give a cluster its shortest path as its only route, and charge that. Returns the path's size."""
    value, weight = routes.numbers[row, VALUE], routes.numbers[row, WEIGHT]
    arc, size, room, now = (
        tree.arc[routes.counts[row, TOP]],
        0,
        routes.element.shape[1],
        next_stamp(marks),
    )
    while arc >= 0:
        element, arc = graph.element[arc], tree.arc[graph.tail[arc]]
        if potentials.per_cost[element] == 0 or marks.on_route[element] == now:
            continue
        charge = rounded_up(greatest_loss(value, weight, graph.delay[element]), graph.precision)
        marks.on_route[element] = now
        potentials.charged[element] += charge
        if size < room:
            routes.element[row, size], routes.charge[row, size] = element, charge
        size += 1
    # A path too long to store keeps its charges.
    routes.counts[row, ROUTES], routes.end[row, 0], routes.extra[row, 0] = size <= room, size, 0.0
    return size


@leaf_kernel
def set_charges(
    graph: RootedGraph,
    decay: Decay,
    distance: Array,
    routes: Routes,
    row: int,
    next_node: Array,
    marks: Marks,
) -> None:
    """As the module's docstring says. A route with no entry cannot be hit, and must be the last."""
    count, value, weight = routes.counts[row, ROUTES], routes.numbers[row, VALUE], routes.numbers[row, WEIGHT]
    each, for_shared, later, now = 0.0, 0.0, value, next_stamp(marks)
    for route in range(count - 1, -1, -1):
        start, extra = routes.end[row, route - 1] if route else 0, routes.extra[row, route]
        loss = weight * extra
        if not graph.proportional:
            loss, node = 0.0, routes.counts[row, FIRST_NODE] if route else -1
            while node >= 0:
                after = distance[node] + extra if distance[node] + extra <= decay.reach else np.inf
                loss += graph.weight[node] * pair_damage(decay, distance[node], after)
                node = next_node[node]
        loss = min(loss, later)
        if route == count - 1 and routes.counts[row, SHARED_ONLY]:
            for_shared = (later - loss) * (start < routes.end[row, route])
        elif start < routes.end[row, route]:
            each += (later - loss) / (route + 1)
        later = loss
        for entry in range(start, routes.end[row, route]):
            element = routes.element[row, entry]
            marks.uses[element] = marks.uses[element] + 1 if marks.on_any[element] == now else 1
            marks.on_any[element] = now
            shared = (
                greatest_loss(for_shared, weight, graph.delay[element]) if marks.uses[element] == 2 else 0.0
            )
            routes.charge[row, entry] = rounded_up(each + shared, graph.precision)


@leaf_kernel
def inherit_routes(routes: Routes, source: int, row: int, deleted: Array, per_cost: Array, most: int) -> None:
    """Take the first `most` of another row's routes that survive, or none if its shortest does not."""
    count = size = 0
    for route in range(routes.counts[source, ROUTES]):
        start, survives = size, True
        for entry in range(routes.end[source, route - 1] if route else 0, routes.end[source, route]):
            element = routes.element[source, entry]
            routes.element[row, size], survives = element, survives and not deleted[element]
            size += per_cost[element] > 0
        if not survives:
            size = start
            if route == 0:
                break
            continue
        routes.end[row, count], routes.extra[row, count] = size, routes.extra[source, route]
        count += 1
        if count == most or size == start:
            break
    routes.counts[row, ROUTES] = count


@leaf_kernel
def copy_row(routes: Routes, source: int, row: int) -> None:
    for column in range(routes.counts.shape[1]):
        routes.counts[row, column] = routes.counts[source, column]
        routes.numbers[row, column] = routes.numbers[source, column]
    for route in range(routes.counts[source, ROUTES]):
        routes.end[row, route], routes.extra[row, route] = (
            routes.end[source, route],
            routes.extra[source, route],
        )
    for entry in range(entry_count(routes, source)):
        routes.element[row, entry] = routes.element[source, entry]
        routes.charge[row, entry] = routes.charge[source, entry]

"""New routes for the clusters that are charged to a congested element."""

import numpy as np

from ...graph.compact import Decay, decay_at
from ...graph.compiled.jit import Array, leaf_kernel
from ...graph.searches import heap_pop, heap_push
from .clusters import Level, Workspace
from .path_tree import PathTree, RootedGraph
from .routes import (
    BACKOFF,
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
    congestion,
    copy_row,
    entry_count,
    greatest_loss,
    next_stamp,
    set_charges,
)

_ESTIMATE_WEIGHT = 1.3  # Of A*'s estimate. Any route gives a true bound, so it need not be the best.
_BRANCHING_PER_REROUTING = 25.0  # A cluster waits for so much branching, as a multiple of its own work.
_WORK_PER_NODE = 12


@leaf_kernel
def reroute(
    graph: RootedGraph,
    decay: Decay,
    tree: PathTree,
    routes: Routes,
    space: Workspace,
    level: Level,
    element: int,
    branching_work: float,
    farthest: float,
) -> int:
    """Reroute clusters until the element need not be branched on. Returns the work: 0 if none was due."""
    potentials, trial, work = level.potentials, len(routes.counts) - 1, 0
    for row in range(level.first_row, level.first_row + level.clusters):
        if routes.numbers[row, NEXT_TRY] > branching_work or not _is_charged(routes, row, element):
            continue
        before = least = -add_charges(routes, row, -1.0, potentials)
        copy_row(routes, row, trial)
        critical = _critical_delay(decay, tree.distance[routes.counts[row, TOP]], farthest)
        wanted = min(level.deletions + 1, routes.end.shape[1])
        spent = _find_routes(graph, tree, routes, trial, wanted, critical, potentials, space)
        count = routes.counts[trial, ROUTES]
        for shared_only in range(0 if count < 2 else 2 if count > level.deletions else 1):
            routes.counts[trial, SHARED_ONLY] = shared_only
            set_charges(graph, decay, tree.distance, routes, trial, level.next_node, space.marks)
            added = add_charges(routes, trial, 1.0, potentials)
            add_charges(routes, trial, -1.0, potentials)
            if added < least:
                least = added
                copy_row(routes, trial, row)
        add_charges(routes, row, 1.0, potentials)
        wait = max(
            _BRANCHING_PER_REROUTING * spent,
            0.0 if least < 0.9 * before else 2 * routes.numbers[row, BACKOFF],
        )
        routes.numbers[row, NEXT_TRY], routes.numbers[row, BACKOFF], work = (
            branching_work + wait,
            wait,
            work + spent,
        )
        if potentials.charged[element] * potentials.per_cost[element] * potentials.scale < 1:
            break
    return work


@leaf_kernel
def _is_charged(routes: Routes, row: int, element: int) -> bool:
    charge = 0.0
    for entry in range(entry_count(routes, row)):
        if routes.element[row, entry] == element:
            charge += routes.charge[row, entry]
    return charge > 0


@leaf_kernel
def _critical_delay(decay: Decay, distance: float, farthest: float) -> float:
    """Roughly the delay at which a node so far away loses all its value."""
    critical, half = 4 * farthest, decay_at(decay, distance) / 2
    while critical > farthest / 64 and decay_at(decay, distance + critical / 3) < half:
        critical /= 1.5
    return critical


@leaf_kernel
def _find_routes(
    graph: RootedGraph,
    tree: PathTree,
    routes: Routes,
    row: int,
    wanted: int,
    critical: float,
    potentials: Potentials,
    space: Workspace,
) -> int:
    """The shortest path, and then routes that avoid sharing congested elements. Returns the work.

    A delay of `critical` is taken to be as bad as sharing the whole of the shortest path.
    """
    top, marks, root = routes.counts[row, TOP], space.marks, len(graph.weight) - 1
    arc, cluster = tree.arc[top], next_stamp(marks)
    delay = graph.delay[graph.element[arc]]
    value = greatest_loss(routes.numbers[row, VALUE], routes.numbers[row, WEIGHT], delay)
    while arc >= 0:
        space.link[graph.tail[arc]], arc = arc, tree.arc[graph.tail[arc]]
    size, work, price, extra = 0, 50, 0.0, 0.0
    routes.counts[row, ROUTES] = 0
    for route in range(wanted):
        if route:
            work += _search_back(
                graph, tree, top, cluster, value, price, potentials, marks, space.amount, space.link
            )
        start, length, node, shared, now = size, 0.0, root, 0.0, next_stamp(marks)
        while node != top:
            arc = space.link[node]
            element, length, node = graph.element[arc], length + graph.length[arc], graph.head[arc]
            if potentials.per_cost[element] > 0 and marks.on_route[element] != now:
                if size == routes.element.shape[1]:
                    return work
                marks.on_route[element], marks.on_any[element] = now, cluster
                routes.element[row, size], size = element, size + 1
                shared += congestion(potentials, element, value)
        extra = max(extra, length - tree.distance[top]) if route else 0.0
        routes.end[row, route], routes.extra[row, route], routes.counts[row, ROUTES] = size, extra, route + 1
        if size == start:
            break
        if route == 0:
            price = min(critical, delay) / max(shared, 1e-100)
    return work + 10 * size


@leaf_kernel
def _search_back(
    graph: RootedGraph,
    tree: PathTree,
    top: int,
    cluster: int,
    value: float,
    price: float,
    potentials: Potentials,
    marks: Marks,
    costs: Array,
    onward: Array,
) -> int:
    """A* from the top to the root, with the tree's distances as its estimate. Returns the work.

    An element that is marked as the cluster's costs `price` times its congestion. `onward` gets the route.
    """
    keys, items, now, work = tree.heap_key, tree.heap_item, next_stamp(marks), 0
    marks.reached[top], costs[top], onward[top] = now, 0.0, -1
    size = heap_push(keys, items, np.int64(0), 0.0, np.int32(top))
    while items[0] != len(graph.weight) - 1:
        head = items[0]
        size, so_far = heap_pop(keys, items, size), costs[head]
        if so_far < 0:
            continue
        costs[head], work = -1.0, work + _WORK_PER_NODE
        for arc in range(graph.first_in[head], graph.first_in[head + 1]):
            tail, element, cost = graph.tail[arc], graph.element[arc], so_far + graph.length[arc]
            if tree.deleted[element] or tree.distance[tail] == np.inf:
                continue
            if marks.on_any[element] == cluster and (
                onward[head] < 0 or graph.element[onward[head]] != element
            ):
                cost += price * max(congestion(potentials, element, value), 0.0)
            if marks.reached[tail] != now or cost < costs[tail]:
                marks.reached[tail], costs[tail], onward[tail] = now, cost, arc
                size = heap_push(keys, items, size, cost + _ESTIMATE_WEIGHT * tree.distance[tail], tail)
    return work

"""New routes for the districts that are charged to a congested element."""

import numpy as np

from ...graph.compact import Decay, decay_at
from ...graph.compiled.jit import Array, leaf_kernel
from ...graph.searches import heap_pop, heap_push
from .districts import Level, Workspace
from .rooted import PathTree, Rooted
from .routes import (
    DUE,
    ENTRANCE,
    ROUTES,
    SHARED_ONLY,
    WAIT,
    WEIGHT,
    WORTH,
    Marks,
    Potentials,
    Routes,
    add_charges,
    capped,
    congestion,
    copy_row,
    entry_count,
    set_charges,
    tick,
)

_INFLATION = 1.3  # Of A*'s estimate. Any route gives a true bound, so it need not be the best.
_BRANCHING_PER_REROUTING = 25.0  # A district waits for so much branching, as a multiple of its own work.
_WORK_PER_NODE = 12


@leaf_kernel
def relieve(
    graph: Rooted,
    decay: Decay,
    tree: PathTree,
    routes: Routes,
    space: Workspace,
    level: Level,
    element: int,
    branching_work: float,
    farthest: float,
) -> int:
    """Reroute districts until the element need not be branched on. Returns the work: 0 if none was due."""
    potentials, trial, work = level.potentials, len(routes.counts) - 1, 0
    for row in range(level.first_row, level.first_row + level.districts):
        if routes.numbers[row, DUE] > branching_work or not _is_charged(routes, row, element):
            continue
        before = least = -add_charges(routes, row, -1.0, potentials)
        copy_row(routes, row, trial)
        horizon = _horizon(decay, tree.distance[routes.counts[row, ENTRANCE]], farthest)
        wanted = min(level.deletions + 1, routes.end.shape[1])
        spent = _find_routes(graph, tree, routes, trial, wanted, horizon, potentials, space)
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
            _BRANCHING_PER_REROUTING * spent, 0.0 if least < 0.9 * before else 2 * routes.numbers[row, WAIT]
        )
        routes.numbers[row, DUE], routes.numbers[row, WAIT], work = branching_work + wait, wait, work + spent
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
def _horizon(decay: Decay, distance: float, farthest: float) -> float:
    """Roughly the delay at which a node so far away loses all its worth."""
    horizon, half = 4 * farthest, decay_at(decay, distance) / 2
    while horizon > farthest / 64 and decay_at(decay, distance + horizon / 3) < half:
        horizon /= 1.5
    return horizon


@leaf_kernel
def _find_routes(
    graph: Rooted,
    tree: PathTree,
    routes: Routes,
    row: int,
    wanted: int,
    horizon: float,
    potentials: Potentials,
    space: Workspace,
) -> int:
    """The shortest path, and then routes that avoid sharing congested elements. Returns the work.

    A delay of `horizon` is taken to be as bad as sharing the whole of the shortest path.
    """
    entrance, marks, root = routes.counts[row, ENTRANCE], space.marks, len(graph.weight) - 1
    arc, district = tree.arc[entrance], tick(marks.clock)
    delay = graph.delay[graph.element[arc]]
    worth = capped(routes.numbers[row, WORTH], routes.numbers[row, WEIGHT], delay)
    while arc >= 0:
        space.link[graph.tail[arc]], arc = arc, tree.arc[graph.tail[arc]]
    size, work, price, extra = 0, 50, 0.0, 0.0
    routes.counts[row, ROUTES] = 0
    for route in range(wanted):
        if route:
            work += _search_back(
                graph, tree, entrance, district, worth, price, potentials, marks, space.amount, space.link
            )
        start, length, node, shared, now = size, 0.0, root, 0.0, tick(marks.clock)
        while node != entrance:
            arc = space.link[node]
            element, length, node = graph.element[arc], length + graph.length[arc], graph.head[arc]
            if potentials.per_cost[element] > 0 and marks.on_route[element] != now:
                if size == routes.element.shape[1]:
                    return work
                marks.on_route[element], marks.on_any[element] = now, district
                routes.element[row, size], size = element, size + 1
                shared += congestion(potentials, element, worth)
        extra = max(extra, length - tree.distance[entrance]) if route else 0.0
        routes.end[row, route], routes.extra[row, route], routes.counts[row, ROUTES] = size, extra, route + 1
        if size == start:
            break
        if route == 0:
            price = min(horizon, delay) / max(shared, 1e-100)
    return work + 10 * size


@leaf_kernel
def _search_back(
    graph: Rooted,
    tree: PathTree,
    entrance: int,
    district: int,
    worth: float,
    price: float,
    potentials: Potentials,
    marks: Marks,
    costs: Array,
    onward: Array,
) -> int:
    """A* from the entrance to the root, with the tree's distances as its estimate. Returns the work.

    An element that is marked as the district's costs `price` times its congestion. `onward` gets the route.
    """
    keys, items, now, work = tree.heap_key, tree.heap_item, tick(marks.clock), 0
    marks.reached[entrance], costs[entrance], onward[entrance] = now, 0.0, -1
    size = heap_push(keys, items, np.int64(0), 0.0, np.int32(entrance))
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
            if marks.on_any[element] == district and (
                onward[head] < 0 or graph.element[onward[head]] != element
            ):
                cost += price * max(congestion(potentials, element, worth), 0.0)
            if marks.reached[tail] != now or cost < costs[tail]:
                marks.reached[tail], costs[tail], onward[tail] = now, cost, arc
                size = heap_push(keys, items, size, cost + _INFLATION * tree.distance[tail], tail)
    return work

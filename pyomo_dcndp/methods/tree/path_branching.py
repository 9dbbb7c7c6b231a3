"""When only one pair counts: branching on the elements of a short path, with a pool of paths for the bound.

A better set must lengthen every path that is no longer than the best distance so far. Each element of a
path adds a known amount to it: all of it, unless an arc that cannot be deleted runs alongside.
"""

import math
from typing import NamedTuple

import numpy as np

from ...graph.compact import Network
from ...graph.compiled.jit import Array, leaf_kernel
from ...graph.searches import Ball, clear, make_ball, search
from ...problem.compact import CompactProblem
from ..incumbent import Incumbent

_MOST_PATHS, _MOST_ENTRIES = 20_000, 1_000_000
_WORK_PER_CALL = 2e7  # Between two looks at the limits.
_LONGER = 1 + 1e-11
_FOUND, _EXHAUSTED, _PAUSED, _FULL = range(4)
_NO_PATH, _CLOSED = -1, -2
_PATHS, _DEPTH, _EXPANDED, _CLOCK, _NODES = range(5)


class _Pool(NamedTuple):
    """Path p has the entries `first[p]:first[p + 1]`, by falling delay. Each element links its entries."""

    first: Array
    length: Array  # By path: after the present deletions.
    cuts: Array  # By path: how many of those deletions break it.
    element: Array
    delay: Array
    path: Array
    previous: Array
    latest: Array  # By element.


class _Stack(NamedTuple):
    """The depth-first search, which lasts from one call to the next."""

    counts: Array
    deleted: Array
    barred: Array  # By element: the depth plus one at which it was ruled out, or 0.
    marks: Array
    path: Array  # By depth: the path that is branched on,
    entry: Array  # and its entry that is deleted now.


def branch_on_paths(problem: CompactProblem, incumbent: Incumbent, work: float) -> None:
    """Improve the incumbent, and prove it unless the work runs out. A target must be within reach."""
    incumbent.offer(problem, problem.nothing() if problem.max_total is None else problem.deletable)
    network, elements, reach = problem.network, problem.element_count, problem.decay.reach
    pair = int(problem.weights.source.argmax()), int(problem.weights.partner[0])
    ball, costs = make_ball(network), np.where(problem.deletable & ~problem.zero_cost, problem.costs, np.inf)
    entries = _MOST_ENTRIES + problem.node_count
    element, path, previous = np.empty((3, entries), np.int64)
    pool = _Pool(
        np.zeros(_MOST_PATHS + 1, np.int64),
        np.empty(_MOST_PATHS),
        np.zeros(_MOST_PATHS, np.int64),
        element,
        np.empty(entries),
        path,
        previous,
        np.full(elements, -1),
    )
    stack = _Stack(np.zeros(5, np.int64), problem.zero_cost.copy(), *np.zeros((4, elements + 1), np.int64))
    too_short = -1.0  # No better set leaves the pair this close.
    while work > 0 and not incumbent.done:
        assert incumbent.deleted is not None
        capacity = problem.capacity
        if problem.max_total is not None:
            cost = problem.cost(incumbent.deleted)
            capacity = cost - 1e-3 * problem.improvement_step(cost) if cost else -1.0
        ending, distance = _EXHAUSTED, math.inf
        if capacity >= 0 and too_short < math.inf:
            limits = capacity, too_short * _LONGER, reach
            ending, distance = _search(network, *pair, costs, *limits, ball, pool, stack)
        incumbent.count("nodes", int(stack.counts[_NODES]))
        work -= _WORK_PER_CALL if ending == _PAUSED else len(network.head)
        if ending == _EXHAUSTED:
            incumbent.raise_bound(math.inf)
        elif ending == _FULL:
            return
        elif ending == _FOUND:
            if not incumbent.offer(problem, stack.deleted) or problem.max_total is None:
                too_short = distance
            _back_to_the_root(pool, stack)


@leaf_kernel
def _search(
    network: Network,
    source: int,
    target: int,
    costs: Array,
    capacity: float,
    too_short: float,
    reach: float,
    ball: Ball,
    pool: _Pool,
    stack: _Stack,
) -> tuple[int, float]:
    """Go on until the deleted set leaves the pair further apart than `too_short`, and give that distance."""
    counts, cheapest, work = stack.counts, np.inf, 0.0
    for cost in costs:
        cheapest = min(cheapest, cost)
    counts[_NODES] = 0
    while work < _WORK_PER_CALL:
        depth, left = counts[_DEPTH], capacity
        for above in range(depth):
            left -= costs[pool.element[stack.entry[above]]]
        most = int(min(left / cheapest + 1e-9, len(costs)))
        if not counts[_EXPANDED]:
            path, scanned = _branching_path(pool, stack, costs, left, most, too_short)
            work += scanned
            if path == _NO_PATH:
                if counts[_PATHS] == _MOST_PATHS or pool.first[counts[_PATHS]] >= _MOST_ENTRIES:
                    return _FULL, 0.0
                count = search(network, stack.deleted, source, reach, ball)
                distance = ball.distance[target]
                if distance <= too_short:
                    _add_path(network, source, target, costs, ball, pool, stack)
                clear(ball, count)
                work += 10 * len(network.head)
                if distance > too_short:
                    return _FOUND, distance
                continue
            counts[_NODES] += 1
            stack.path[depth], stack.entry[depth] = path, pool.first[max(path, 0)] - 1
        path, entry = stack.path[depth], -1
        if path >= 0:
            entry = _next_branch(pool, stack, costs, left, most, path, stack.entry[depth] + 1, too_short)
        if entry >= 0:
            stack.entry[depth], counts[_DEPTH], counts[_EXPANDED] = entry, depth + 1, 0
            work += _switch(pool, stack, pool.element[entry], 1)
            continue
        for entry in range(pool.first[max(path, 0)], pool.first[path + 1] if path >= 0 else 0):
            if stack.barred[pool.element[entry]] == depth + 1:
                stack.barred[pool.element[entry]] = 0
        if depth == 0:
            return _EXHAUSTED, 0.0
        element = pool.element[stack.entry[depth - 1]]
        work += _switch(pool, stack, element, -1)
        stack.barred[element], counts[_DEPTH], counts[_EXPANDED] = depth, depth - 1, 1
    return _PAUSED, 0.0


@leaf_kernel
def _is_open(stack: _Stack, costs: Array, left: float, element: int) -> bool:
    return bool(not (stack.deleted[element] or stack.barred[element]) and costs[element] <= left)


@leaf_kernel
def _fewest(
    pool: _Pool, stack: _Stack, costs: Array, left: float, path: int, start: int, too_short: float
) -> int:
    """How many of the path's open entries from `start` on it takes to make it long enough."""
    length, count = pool.length[path], 0
    for entry in range(start, pool.first[path + 1]):
        if _is_open(stack, costs, left, pool.element[entry]):
            length, count = length + pool.delay[entry], count + 1
            if length > too_short:
                return count
    return len(costs) + 1


@leaf_kernel
def _next_branch(
    pool: _Pool, stack: _Stack, costs: Array, left: float, most: int, path: int, start: int, too_short: float
) -> int:
    """The first open entry from `start` on, if the budget can still make the path long enough; or -1."""
    if _fewest(pool, stack, costs, left, path, start, too_short) > most:
        return -1
    while not _is_open(stack, costs, left, pool.element[start]):
        start += 1
    return start


@leaf_kernel
def _branching_path(
    pool: _Pool, stack: _Stack, costs: Array, left: float, most: int, too_short: float
) -> tuple[int, float]:
    """The short path that needs most deletions, then has fewest to choose from; and the work that it took.

    Short paths that share no open element need their deletions apart, which may close the node.
    """
    stack.counts[_CLOCK] += 1
    best, best_rank, needed, work = _NO_PATH, -np.inf, 0, 1.0
    for path in range(stack.counts[_PATHS] - 1, -1, -1):
        work += 1
        if pool.cuts[path] or pool.length[path] > too_short:
            continue
        entries = range(pool.first[path], pool.first[path + 1])
        fewest, choices, apart = _fewest(pool, stack, costs, left, path, pool.first[path], too_short), 0, True
        for entry in entries:
            if _is_open(stack, costs, left, pool.element[entry]):
                choices += 1
                apart &= stack.marks[pool.element[entry]] != stack.counts[_CLOCK]
        work += 4 * len(entries)
        if apart:
            needed += fewest
            for entry in entries:
                stack.marks[pool.element[entry]] = stack.counts[_CLOCK]
        if max(fewest, needed) > most:
            return _CLOSED, work
        rank = fewest + 1 / choices
        if rank > best_rank:
            best, best_rank = path, rank
    return best, work


@leaf_kernel
def _switch(pool: _Pool, stack: _Stack, element: int, sign: int) -> int:
    """Delete the element (1) or restore it (-1), and return the number of its paths."""
    stack.deleted[element], entry, count = sign > 0, pool.latest[element], 0
    while entry >= 0:
        if pool.delay[entry] == np.inf:
            pool.cuts[pool.path[entry]] += sign
        else:
            pool.length[pool.path[entry]] += sign * pool.delay[entry]
        entry, count = pool.previous[entry], count + 1
    return count


@leaf_kernel
def _back_to_the_root(pool: _Pool, stack: _Stack) -> None:
    for depth in range(stack.counts[_DEPTH]):
        _switch(pool, stack, pool.element[stack.entry[depth]], -1)
    stack.barred[:], stack.counts[_DEPTH], stack.counts[_EXPANDED] = 0, 0, 0


@leaf_kernel
def _add_path(
    network: Network, source: int, target: int, costs: Array, ball: Ball, pool: _Pool, stack: _Stack
) -> None:
    """Pool the shortest path that the ball holds."""
    path, node = stack.counts[_PATHS], target
    start = end = pool.first[path]
    while node != source:
        tail, used, fallback = ball.parent[node], np.int64(ball.arc[node]), np.inf
        fixed = costs[network.element[used]] == np.inf
        for arc in range(network.first[tail], network.first[tail + 1]):
            element = network.element[arc]
            if network.head[arc] != node:
                continue
            if costs[element] == np.inf:
                fallback = fallback if stack.deleted[element] else min(fallback, network.length[arc])
            elif fixed and network.length[arc] < network.length[used]:
                used = np.int64(arc)  # Deleted for now, and of use to the path where it is not.
        if costs[network.element[used]] < np.inf:
            end = _enter(pool, start, end, np.int64(network.element[used]), fallback - network.length[used])
        node = tail
    if network.on_nodes and costs[network.owner[source]] < np.inf:
        end = _enter(pool, start, end, np.int64(network.owner[source]), np.inf)
    for entry in range(start, end):
        pool.path[entry], pool.previous[entry] = path, pool.latest[pool.element[entry]]
        pool.latest[pool.element[entry]] = entry
    pool.length[path], pool.first[path + 1], stack.counts[_PATHS] = ball.distance[target], end, path + 1


@leaf_kernel
def _enter(pool: _Pool, start: int, end: int, element: int, delay: float) -> int:
    """Add to the element's delay on the path whose entries these are, keeping them in order."""
    place = start
    while place < end and pool.element[place] != element:
        place += 1
    delay += pool.delay[place] if place < end else 0.0
    end = max(end, place + 1)
    while place > start and pool.delay[place - 1] < delay:
        pool.element[place], pool.delay[place] = pool.element[place - 1], pool.delay[place - 1]
        place -= 1
    pool.element[place], pool.delay[place] = element, delay
    return end

"""One exact search, shared among threads."""

import math
from typing import NamedTuple

import numpy as np

from ...graph.compact import CALLBACK, Decay
from ...graph.compiled.jit import Array, in_threads
from ...problem.compact import CompactProblem
from . import branching
from .branching import BASE_DEPTH, BEST, BEST_SIZE, BOUND, DEPTH, NODES, WORK, make_stack
from .clusters import make_workspace
from .path_tree import RootedGraph, make_path_tree
from .routes import make_routes

_MOST_ROUTES, _MOST_CLUSTERS, _MOST_ENTRIES = 9, 1000, 12_000_000
_CLUSTER_SHARE = 1 / 3
_WORK_PER_CALL = 4e6  # Between two looks at the limits.


class Targets(NamedTuple):
    """Which sets to look for, by their damage."""

    best: float  # A set that does more is recorded.
    tolerance: float  # A set that beats the best by no more than this may be missed,
    threshold: float = 0.0  # and so may one that does no more than this.
    enough: float = math.inf  # The search ends at a set that does so much.


def most_deletions(costs: Array, budget: float) -> int:
    return int(np.searchsorted(np.cumsum(np.sort(costs[costs <= budget])), budget * (1 + 1e-9), "right"))


def damage_of(problem: CompactProblem, deleted: Array) -> float:
    """What the set does beyond the elements that cost nothing."""
    change = problem.value(deleted) - problem.value(problem.zero_cost)
    return max(-change if problem.penalty is None else change, 0.0)


class _Worker:
    """One thread's part of the search."""

    def __init__(self, graph: RootedGraph, decay: Decay, depths: int) -> None:
        nodes, elements = len(graph.weight), len(graph.delay)
        # Detours would call a user's function at ever new distances, and it remembers them all.
        routes = 1 if decay.kind == CALLBACK and not len(decay.table) else min(depths + 1, _MOST_ROUTES)
        entries = routes * min(elements, 100 + math.isqrt(nodes))
        self.clusters = max(min(nodes, _MOST_CLUSTERS, _MOST_ENTRIES // (depths * entries)), 1)
        self.graph, self.decay, self.busy = graph, decay, False
        self.tree, self.stack = make_path_tree(graph, depths), make_stack(nodes, elements, depths)
        self.routes = make_routes(depths * self.clusters + 1, routes, entries)
        self.space = make_workspace(nodes, elements)

    def start(self, deleted: Array, costs: Array, budget: float, targets: Targets) -> None:
        stack, tree, others = self.stack, self.tree, len(self.graph.weight) - 1
        tree.deleted[:-1], stack.costs[:-1], self.busy = deleted, costs, True
        stack.per_cost[:], stack.counts[DEPTH] = 1 / stack.costs, -1
        stack.numbers[: branching.FARTHEST] = *targets, costs.min(), _CLUSTER_SHARE
        stack.depth_numbers[0, [branching.LEFT, BOUND]] = budget, np.inf
        tree.distance[:], tree.arc[:], tree.value[:], tree.distance[-1] = np.inf, -1, 0.0, 0.0
        tree.logged_node[:others], tree.logged_distance[:others] = np.arange(others), np.inf

    def advance(self, work: float, pause: Array) -> None:
        if branching.advance(
            self.graph, self.decay, self.tree, self.routes, self.space, self.stack, work, pause
        ):
            self.busy, pause[0] = False, True

    @property
    def can_share(self) -> bool:
        return bool(self.busy and self.stack.counts[DEPTH] > self.stack.counts[BASE_DEPTH])

    def take_from(self, other: "_Worker") -> None:
        """Take the branches still to try at the other's base depth. The other keeps the one that it is in."""
        stack, base = self.stack, other.stack.counts[BASE_DEPTH]
        for own, given in zip((*stack, *self.tree), (*other.stack, *other.tree), strict=True):
            own[:] = given
        first = base * self.clusters
        for own, given in zip(self.routes, other.routes, strict=True):
            rows = slice(first, first + stack.depth_counts[base, branching.CLUSTERS])
            own[rows] = given[rows]
        while stack.counts[DEPTH] > base:
            branching.leave(self.tree, stack)
        other.stack.counts[BASE_DEPTH], self.busy = base + 1, True


class Search:
    """For the worst that can be added to `deleted` within a budget. An infinite cost protects an element."""

    def __init__(
        self, graph: RootedGraph, decay: Decay, deleted: Array, costs: Array, budget: float, targets: Targets
    ) -> None:
        costs = np.where(deleted | (costs > budget), np.inf, costs)
        self._depths, self._given, self.targets = most_deletions(costs, budget), (graph, decay), targets
        self.deleted, self.found = deleted, deleted  # With what the best set that it has recorded adds.
        self.best, self.work, self.nodes = targets.best, 0.0, 0
        self._workers = [_Worker(graph, decay, self._depths)] if self._depths else []
        for worker in self._workers:
            worker.start(deleted, costs, budget, targets)

    @property
    def ended(self) -> bool:
        return not any(worker.busy for worker in self._workers) or self.stopped_early

    @property
    def stopped_early(self) -> bool:
        return self.found is not self.deleted and self.best >= self.targets.enough

    @property
    def bound(self) -> float:
        """No set does more damage, unless the search has stopped early."""
        stacks = [worker.stack for worker in self._workers if worker.busy]
        still_open = [stack.depth_numbers[stack.counts[BASE_DEPTH], BOUND] for stack in stacks]
        return float(max(self.best + self.targets.tolerance, self.targets.threshold, *still_open))

    def advance(self, threads: int = 1) -> None:
        """Search for some hundredths of a second."""
        # A short search is over before more threads would be set up.
        if self.work > _WORK_PER_CALL and not self.ended:
            self._share(threads)
        busy, pause = [worker for worker in self._workers if worker.busy], np.zeros(1, np.bool_)
        for worker in busy:
            worker.stack.numbers[BEST], worker.stack.counts[[NODES, BEST_SIZE]] = self.best, 0
        before = sum(worker.stack.numbers[WORK] for worker in busy)
        work = _WORK_PER_CALL / (1 if len(busy) == threads else 4)
        in_threads(lambda worker: worker.advance(work, pause), busy, threads)
        self.work += sum(worker.stack.numbers[WORK] for worker in busy) - before
        for stack in (worker.stack for worker in busy):
            self.nodes += int(stack.counts[NODES])
            if stack.numbers[BEST] > self.best:
                self.best, self.found = float(stack.numbers[BEST]), self.deleted.copy()
                self.found[stack.best_set[: stack.counts[BEST_SIZE]]] = True

    def _share(self, threads: int) -> None:
        self._workers += [_Worker(*self._given, self._depths) for _ in range(threads - len(self._workers))]
        for idle in [worker for worker in self._workers if not worker.busy]:
            if givers := [worker for worker in self._workers if worker.can_share]:
                idle.take_from(min(givers, key=lambda worker: worker.stack.counts[BASE_DEPTH]))

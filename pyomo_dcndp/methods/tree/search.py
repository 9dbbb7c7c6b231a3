"""The order of the search: the root, and then which node comes next on each thread."""

import contextvars
import heapq
import math
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from ...graph.compiled.jit import Array
from ...problem.compact import CompactProblem
from ...reductions.chains import needless_in_chains
from ...reductions.disjoint_paths import disjoint_paths, packing_work
from ...reductions.dominance import dominance_pairs, rules_apply, simplicial_kept
from ...reductions.leaves import needless_leaves
from ..incumbent import Incumbent
from .branching import Branching
from .nodes import Bounder, Node

_CUTS_PER_ROOT_ROUND, _MOST_ROOT_ROUNDS = 3, 30
_WORTHWHILE = 0.05  # The share of the gap that two rounds at the root must close.
# Inseparable pairs are listed one by one, so only on a graph that has few enough pairs.
_MOST_NODES_FOR_PAIRS = 1500
_CUTS_PER_PACKING = 100  # Finding them at the root may take the work of so many rounds of cuts.
# Where this share of the total is inseparable at the root, it pays to look again at every node.
_MOSTLY_INSEPARABLE = 1 / 3
# Disjoint paths are stored on a small graph, once the search has had about as much work as that takes.
_MOST_NODES_FOR_PATHS = 400
_WELL_JOINED = 1 / 3  # They are used if it takes over half the budget to separate this share of the pairs.
# Past half of this, the search dives below the best node, and what a dive leaves is queued without its cuts.
# Past all of it, a dive leaves nothing.
_MOST_QUEUED_BYTES = 300e6
_BRANCHINGS_PER_DIVE = 100


@dataclass
class _Worker:
    """One thread's part of the search."""

    bounder: Bounder
    dive: list[Node] = field(default_factory=list)
    branchings: int = 0  # In this dive.
    bound: float = math.inf  # Of the nodes that it holds, if any.


class Tree:
    """A search for sets that beat the incumbent's, if it has one. It can be paused."""

    def __init__(
        self, problem: CompactProblem, incumbent: Incumbent, reductions: Sequence[str], leaves: bool
    ) -> None:
        self.problem, self.incumbent, self.reductions, self.leaves = problem, incumbent, reductions, leaves
        self.bounder = Bounder(problem, incumbent, "fixing" in reductions)
        # Told how much work the next step may take, if it is a long one. It may improve the incumbent.
        self.between_steps: Callable[[float], None] = lambda _: None
        self.kept = needless_in_chains(problem) if "chains" in reductions else problem.nothing()
        self.root: Node | None = self.bounder.root(self.kept)
        self.branching = Branching(problem)
        self._work_before_paths = math.inf
        self._root_totals: list[float] = []
        self._workers: list[_Worker] = []
        self._shared = threading.Condition()  # Guards the rest, and each worker's `bound`.
        self._queue: list[Node] = []
        self._queued_bytes = self._idle = 0
        self._found: list[Array] = []  # By other threads. Only the caller's may touch the incumbent.
        self._pausing = False
        self._counted = Counter[tuple[int, str]]()

    @property
    def work(self) -> float:
        """So far, on all threads."""
        return self.bounder.work + sum(worker.bounder.work for worker in self._workers[1:])

    def tighten_root(self, rounds: int = _MOST_ROOT_ROUNDS) -> None:
        """Cut, round and fix at the root while that pays."""
        totals = self._root_totals
        for made in range(rounds):
            self.between_steps(0.0)
            if self.root is None or self.incumbent.done:
                return
            self.root = self.bounder.tighten(self.root, _CUTS_PER_ROOT_ROUND, _CUTS_PER_ROOT_ROUND)
            self._report(self.root.bound if self.root else math.inf)
            if self.root:
                self.bounder.round_off(self.root)
                if not (self.branching.pairs_at_each_node or self.branching.paths):
                    self.bounder.pool_cuts_below(self.root)
                totals.append(self.root.total)
                gap = self.bounder.limits[1] - self.root.total
                if made and len(totals) > 4 and max(totals[-2:]) - max(totals[:-2]) < _WORTHWHILE * gap:
                    return

    def solve_root(self) -> None:
        """Bound the root, and apply the reductions that take time in proportion to what is undecided."""
        self.tighten_root(3)
        if self.problem.node_count > _MOST_NODES_FOR_PAIRS:
            self.tighten_root()
        problem, root = self.problem, self.root
        if root is None or self.incumbent.done:
            return
        free = problem.nothing()
        free[root.columns] = True
        kept = needless_leaves(problem, self.kept) if self.leaves else problem.nothing()
        if rules_apply(problem) and "simplicial" in self.reductions:
            kept |= simplicial_kept(problem, free)
        if rules_apply(problem) and "dominance" in self.reductions:
            self.branching.dominance = dominance_pairs(problem, free & ~kept)
        self.root = root = self.branching.decided(
            self.bounder, root, kept[root.columns], np.zeros(len(root.columns), np.bool_)
        )
        listed = problem.node_count <= _MOST_NODES_FOR_PAIRS and self.bounder.oracle.takes_pairs
        if root and listed and "inseparable" in self.reductions:
            self.between_steps(_CUTS_PER_PACKING * self.bounder.cut_work)
            self.bounder.find_inseparable(root)
            self.incumbent.statistics["inseparable_pairs"] = len(root.pairs.partner)
            surviving = float(problem.weights.source @ root.pairs.surviving)
            self.branching.pairs_at_each_node = surviving > _MOSTLY_INSEPARABLE * self.bounder.limits[1]
            if self.branching.pairs_at_each_node:
                self.bounder.oracle.pooled = None
            if rules_apply(problem) and problem.node_count <= _MOST_NODES_FOR_PATHS:
                self._work_before_paths = packing_work(problem)
        self._report(root.bound if root else math.inf)
        self.tighten_root()

    def search(self, work: float, threads: int = 1) -> None:
        """Branch until the incumbent is done, or so much more work is spent."""
        if not self._workers:
            self._workers.append(_Worker(self.bounder))
            if self.root:
                self._push(self.root)
        if self.work >= self._work_before_paths:
            self._work_before_paths = math.inf
            self._store_paths()
        while len(self._workers) < threads:
            self._workers.append(_Worker(self.bounder.for_thread()))
            self._workers[-1].bounder.found = self._keep_if_better
        end, workers, self._pausing = self.work + work, self._workers, False
        own_threads = self.bounder.threads
        for worker in workers if len(workers) > 1 else ():
            worker.bounder.threads = 1
        try:
            with ThreadPoolExecutor(len(workers), "dcndp-tree") as pool:
                others = [
                    pool.submit(contextvars.copy_context().run, self._run, each, end) for each in workers[1:]
                ]
                self._run(workers[0], end)
            for other in others:
                other.result()
        finally:
            self.bounder.threads = own_threads
            self._report_open_nodes()

    def _store_paths(self) -> None:
        """If many pairs have many disjoint paths, begin again at the root, where branching matters most."""
        problem, root = self.problem, self.root
        if root is None or self.incumbent.done or self.bounder.oracle.pooled:
            return
        paths = disjoint_paths(problem, self.incumbent.run)
        price = np.diff(paths.first_path) * problem.costs[root.columns].min(initial=math.inf)
        if np.count_nonzero(price > self.bounder.left(root) / 2) < _WELL_JOINED * len(price):
            return
        self.branching.paths = paths
        self.bounder.find_surviving(root, paths)
        self._queue, self._queued_bytes = [], 0
        for worker in self._workers:
            worker.dive, worker.bound = [], math.inf
        self._push(root)

    def _run(self, worker: _Worker, end: float) -> None:
        try:
            while not (self._pausing or self.incumbent.done) and self.work < end:
                if worker is self._workers[0]:
                    self._report_open_nodes()
                    self.between_steps(0.0)
                if worker.dive:
                    self._branch(worker)
                elif not self._begin_dive(worker):
                    return
        finally:
            with self._shared:
                self._pausing = True
                self._shared.notify_all()

    def _begin_dive(self, worker: _Worker) -> bool:
        """At the best node, unless making its cuts again closes it. False if the search is to end."""
        with self._shared:
            self._idle += 1
            self._shared.wait_for(lambda: self._queue or self._pausing or self._least_bound() == math.inf)
            self._idle -= 1
            if self._pausing or not self._queue:
                return False
            node = heapq.heappop(self._queue)
            self._queued_bytes -= node.size
            worker.bound, worker.branchings = node.bound, 0
        assert self.root
        restored = node if node.cuts is not None else self.branching.restored(worker.bounder, self.root, node)
        self._hand_over(worker, [restored] if restored else [], keep=True)
        return True

    def _branch(self, worker: _Worker) -> None:
        children = self.branching.children(worker.bounder, worker.dive[-1])
        worker.dive.pop()
        worker.branchings += 1
        self._hand_over(
            worker, children, keep=bool(worker.dive) or self._queued_bytes >= _MOST_QUEUED_BYTES / 2
        )

    def _hand_over(self, worker: _Worker, nodes: list[Node], keep: bool) -> None:
        """Queue the nodes, or keep them for the dive."""
        dive, root = worker.dive, self.root
        assert root
        with self._shared:
            for node in nodes:
                dive.append(node) if keep else self._push(node)
            if worker.branchings >= _BRANCHINGS_PER_DIVE and self._queued_bytes < _MOST_QUEUED_BYTES:
                while dive:
                    node = dive.pop()
                    node.layout, node.cuts, node.pairs, node.encoded_pairs = (
                        root.layout,
                        None,
                        root.pairs,
                        root.encoded_pairs,
                    )
                    self._push(node)
            if self._idle and not self._queue and len(dive) > 1:
                self._push(dive.pop(0))
            worker.bound = min((node.bound for node in dive), default=math.inf)
            self._shared.notify_all()

    def _push(self, node: Node) -> None:
        heapq.heappush(self._queue, node)
        self._queued_bytes += node.size

    def _least_bound(self) -> float:
        return min([node.bound for node in self._queue[:1]] + [worker.bound for worker in self._workers])

    def _keep_if_better(self, deleted: Array) -> None:
        if self.problem.feasible(deleted):
            best = self.incumbent.deleted
            if best is None or self.problem.score(deleted) <= self.problem.score(best):
                with self._shared:
                    self._found.append(deleted)

    def _report_open_nodes(self) -> None:
        """A node may have been closed on finding a set, so the sets come before the bound."""
        with self._shared:
            bound, found = self._least_bound(), self._found[:]
        for deleted in found:
            self.incumbent.offer(self.problem, deleted)
            del self._found[0]
        self._report(bound)

    def _report(self, bound: float) -> None:
        for bounder in (self.bounder, *(worker.bounder for worker in self._workers[1:])):
            for what in list(bounder.counts):
                number = bounder.counts[what]
                self.incumbent.count(what, number - self._counted[id(bounder), what])
                self._counted[id(bounder), what] = number
        if bound == math.inf:
            self.incumbent.raise_bound(bound)
        else:
            self.incumbent.raise_score_bound(self.problem, bound)

"""The order of the search: the root, which node comes next, and what to branch on."""

import heapq
import math
from collections.abc import Callable, Sequence

import numpy as np

from ...graph.compiled.jit import Array
from ...problem.compact import CompactProblem
from ...reductions.dominance import dominance_pairs, rules_apply, simplicial_kept
from ...reductions.leaves import needless_leaves
from ..incumbent import Incumbent
from .nodes import Bounder, Node

_CUTS_PER_NODE, _POOLED_CUTS_PER_NODE = (4, 24), (2, 24)
_CUTS_PER_ROOT_ROUND, _MOST_ROOT_ROUNDS = 3, 30
_WORTHWHILE = 0.05  # The share of the gap that two rounds at the root must close.
# Inseparable pairs are listed one by one, so only on a graph that has few enough pairs.
_MOST_NODES_FOR_PAIRS = 1500
_CUTS_PER_PACKING = 100  # Finding them at the root may take the work of so many rounds of cuts.
# Where this share of the total is inseparable at the root, it pays to look again at every node.
_MOSTLY_INSEPARABLE = 1 / 3
# Past half of this, the search dives below the best node, and what a dive leaves is queued without its cuts.
# Past all of it, a dive leaves nothing.
_MOST_QUEUED_BYTES = 300e6
_BRANCHINGS_PER_DIVE, _CUTS_TO_RESTORE = 100, 8
_BRANCHINGS_PER_ROUNDING = 4


class Tree:
    """A search for sets that beat the incumbent's, if it has one. It can be paused."""

    def __init__(
        self, problem: CompactProblem, incumbent: Incumbent, reductions: Sequence[str], leaves: bool
    ) -> None:
        self.problem, self.incumbent, self.reductions, self.leaves = problem, incumbent, reductions, leaves
        self.bounder = Bounder(problem, incumbent, "fixing" in reductions)
        # Told how much work the next step may take, if it is a long one. It may improve the incumbent.
        self.between_steps: Callable[[float], None] = lambda _: None
        self.root: Node | None = self.bounder.root()
        self.dominance: Array = np.zeros((0, 2), np.int64)
        self._queue: list[Node] = []
        self._dive: list[Node] = []
        self._queued_bytes = self._dived = self._branchings = 0
        self._repacking = self._begun = False
        self._root_totals: list[float] = []
        # By side (keep, delete) and element: what branching has added to the bound, and how often.
        self._gained, self._tried = np.zeros((2, 2, problem.element_count))

    def tighten_root(self, rounds: int = _MOST_ROOT_ROUNDS) -> None:
        """Cut, round and fix at the root while that pays."""
        totals = self._root_totals
        for made in range(rounds):
            self.between_steps(0.0)
            if self.root is None or self.incumbent.done:
                return
            self.root = self.bounder.tighten(self.root, _CUTS_PER_ROOT_ROUND, _CUTS_PER_ROOT_ROUND)
            self._report(self.root)
            if self.root:
                self.bounder.round_off(self.root)
                if not self._repacking:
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
        kept = needless_leaves(problem) if self.leaves else problem.nothing()
        if rules_apply(problem) and "simplicial" in self.reductions:
            kept |= simplicial_kept(problem, free)
        if rules_apply(problem) and "dominance" in self.reductions:
            self.dominance = dominance_pairs(problem, free & ~kept)
        self.root = root = self._decided(root, kept, problem.nothing())
        if root and "inseparable" in self.reductions and problem.node_count <= _MOST_NODES_FOR_PAIRS:
            self.between_steps(_CUTS_PER_PACKING * self.bounder.cut_work)
            self.bounder.find_inseparable(root)
            self.incumbent.statistics["inseparable_pairs"] = len(root.pairs.partner)
            surviving = float(problem.weights.source @ root.pairs.surviving)
            self._repacking = surviving > _MOSTLY_INSEPARABLE * self.bounder.limits[1]
            if self._repacking:
                self.bounder.pool = None
        self._report(root)
        self.tighten_root()

    def search(self, work: float) -> None:
        """Branch until the incumbent is done, or so much more work is spent."""
        incumbent = self.incumbent
        if self.root and not self._begun:
            self._push(self.root)
        self._begun = True
        end = self.bounder.work + work
        while not incumbent.done and self.bounder.work < end:
            if not self._dive:
                self._report(self._queue[0] if self._queue else None)
                if incumbent.done or not self._queue:
                    return
                self._pop()
                continue
            self.between_steps(0.0)
            node = self._dive.pop()
            roomy = not self._dive and self._queued_bytes < _MOST_QUEUED_BYTES / 2
            for child in self._children(node):
                self._push(child) if roomy else self._dive.append(child)
            self._dived += 1
            if self._dived >= _BRANCHINGS_PER_DIVE and self._queued_bytes < _MOST_QUEUED_BYTES:
                self._end_dive()

    def _push(self, node: Node) -> None:
        heapq.heappush(self._queue, node)
        self._queued_bytes += node.size

    def _pop(self) -> None:
        """Begin a dive at the best node, unless making its cuts again closes it."""
        node, self._dived = heapq.heappop(self._queue), 0
        self._queued_bytes -= node.size
        if node.cuts.size:
            self._dive.append(node)
            return
        self.incumbent.count("restored_nodes")
        node.cuts = np.zeros((self.bounder.oracle.count, len(node.columns) + 1))
        if self._repacking:
            self.bounder.find_inseparable(node)
        if restored := self.bounder.tighten(node, _CUTS_TO_RESTORE, _CUTS_PER_NODE[1]):
            self._dive.append(restored)

    def _end_dive(self) -> None:
        root = self.root
        assert root
        while self._dive:
            node = self._dive.pop()
            node.cuts, node.pairs, node.encoded_pairs = np.zeros((0, 0)), root.pairs, root.encoded_pairs
            self._push(node)

    def _report(self, best: Node | None) -> None:
        if best is None:
            self.incumbent.raise_bound(math.inf)
        else:
            self.incumbent.raise_score_bound(self.problem, best.bound)

    def _children(self, node: Node) -> list[Node]:
        if not len(node.columns):
            self.incumbent.offer(self.problem, node.forced)
            return []
        if self._branchings % _BRANCHINGS_PER_ROUNDING == 0:
            self.bounder.round_off(node)
        self._branchings += 1
        column, children = self._branching_column(node), []
        element, chosen, nothing = node.columns[column], self.problem.nothing(), self.problem.nothing()
        chosen[element] = True
        cuts = _POOLED_CUTS_PER_NODE if self.bounder.pool else _CUTS_PER_NODE
        for side, decision in enumerate(((chosen, nothing), (nothing, chosen))):
            self.incumbent.count("nodes")
            child = self._decided(node, *decision)
            if child is None:
                continue
            if self._repacking and side:
                self.bounder.find_inseparable(child)
            most_total, tightened = self.bounder.limits[1], self.bounder.tighten(child, *cuts)
            rise = (tightened.total if tightened else most_total) - node.total
            if 0 < rise < math.inf:
                self._gained[side, element] += rise / max(abs(side - node.x[column]), 0.02)
            self._tried[side, element] += 1
            children += [tightened] if tightened else []
        return children

    def _branching_column(self, node: Node) -> int:
        """By pseudo-costs, which start from the average. Keeping weighs more, being the weaker side."""
        mean = self._gained.sum(axis=1, keepdims=True) / np.maximum(self._tried.sum(axis=1, keepdims=True), 1)
        mean[mean == 0] = 1.0
        keep, delete = (self._gained[:, node.columns] / mean + 2) / (self._tried[:, node.columns] + 2)
        return int(np.argmax(keep * node.x * np.sqrt(delete * (1.001 - node.x))))

    def _decided(self, node: Node, kept: Array, deleted: Array) -> Node | None:
        """The node with more elements kept or deleted, and all that follows by dominance."""
        if len(self.dominance):
            (higher, lower), deleted, decided = self.dominance.T, deleted | node.forced, 0
            possible = node.forced.copy()
            possible[node.columns] = ~kept[node.columns]
            kept = ~possible
            while decided < (decided := int(np.count_nonzero(kept) + np.count_nonzero(deleted))):
                kept[lower[kept[higher]]] = deleted[higher[deleted[lower]]] = True
            if (kept & deleted).any():
                return None
        return self.bounder.narrowed(node, kept[node.columns], deleted[node.columns])

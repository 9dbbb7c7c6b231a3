"""What to branch on, and the two nodes that follow."""

import math

import numpy as np

from ...graph.compiled.jit import Array, leaf_kernel
from ...problem.compact import CompactProblem
from ...reductions.disjoint_paths import DisjointPaths
from .nodes import USUAL_STEP_SIZE, Bounder, Node

_CUTS_PER_NODE, _POOLED_CUTS_PER_NODE, _CUTS_TO_RESTORE = (4, 24), (2, 24), 8
_BRANCHINGS_PER_ROUNDING = 4
_STEP_SIZE_WITH_PATHS = 0.07  # Where most pairs have many paths, x is spread thinly, and needs shorter steps.


class Branching:
    """Shared by the threads. The pseudo-costs only steer, so it does no harm if an update is lost."""

    def __init__(self, problem: CompactProblem) -> None:
        self.problem = problem
        self.dominance: Array = np.zeros((0, 2), np.int64)
        self.pairs_at_each_node = False  # Whether inseparable pairs are looked for again after each deletion.
        self.paths: DisjointPaths | None = None  # If stored, they are read again after each deletion.
        # By side (keep, delete) and element: what branching has added to the bound, and how often.
        self._gained, self._tried = np.zeros((2, 2, problem.element_count))
        self._totals = np.zeros((2, 2))  # The same, over all elements.
        self._branchings = self._next_rounding = 0

    def children(self, bounder: Bounder, node: Node) -> list[Node]:
        """Those that may hold a better set. The one that deletes comes last."""
        if not len(node.columns):
            bounder.offer(node.forced)
            return []
        if self._branchings >= self._next_rounding:
            self._next_rounding = (
                self._branchings + _BRANCHINGS_PER_ROUNDING + min(self._branchings // 64, 28)
            )
            bounder.round_off(node)
        self._branchings += 1
        if self.paths:  # The bound then rises in jumps, which pseudo-costs predict badly.
            column = int(np.argmax(node.x * np.sqrt(1.001 - node.x)))
        else:
            column = _branching_column(self._gained, self._tried, self._totals, node.columns, node.x)
        element, (chosen, nothing), children = node.columns[column], np.zeros((2, len(node.x)), np.bool_), []
        chosen[column] = True
        cuts = _POOLED_CUTS_PER_NODE if bounder.oracle.pooled else _CUTS_PER_NODE
        for side, decision in enumerate(((chosen, nothing), (nothing, chosen))):
            bounder.counts["nodes"] += 1
            child = self.decided(bounder, node, *decision)
            if child is None:
                continue
            if side:
                self._find_pairs(bounder, child)
            most_total, tightened = bounder.limits[1], bounder.tighten(child, *cuts, self._step_size)
            rise = (tightened.total if tightened else most_total) - node.total
            if 0 < rise < math.inf:
                rise /= max(abs(side - node.x[column]), 0.02)
                self._gained[side, element] += rise
                self._totals[0, side] += rise
            self._tried[side, element] += 1
            self._totals[1, side] += 1
            children += [tightened] if tightened else []
        return children

    def restored(self, bounder: Bounder, root: Node, node: Node) -> Node | None:
        """A node that has waited without its cuts."""
        bounder.counts["restored_nodes"] += 1
        deleted = node.forced[root.columns]
        again = root.narrowed(~(deleted | np.isin(root.columns, node.columns, assume_unique=True)), deleted)
        node.layout, node.cuts = again.layout, again.cuts
        self._find_pairs(bounder, node)
        return bounder.tighten(node, _CUTS_TO_RESTORE, _CUTS_PER_NODE[1], self._step_size)

    def decided(self, bounder: Bounder, node: Node, kept: Array, deleted: Array) -> Node | None:
        """The node with more of its columns kept or deleted, and all that follows by dominance."""
        if len(self.dominance):
            kept, deleted = kept.copy(), deleted.copy()
            if not _follow(self.dominance, node.forced.astype(np.int8), node.columns, kept, deleted):
                return None
        return bounder.narrowed(node, kept, deleted)

    @property
    def _step_size(self) -> float:
        return _STEP_SIZE_WITH_PATHS if self.paths else USUAL_STEP_SIZE

    def _find_pairs(self, bounder: Bounder, node: Node) -> None:
        if self.paths:
            bounder.find_surviving(node, self.paths)
        if self.pairs_at_each_node:
            bounder.find_inseparable(node)


@leaf_kernel
def _branching_column(gained: Array, tried: Array, totals: Array, columns: Array, x: Array) -> int:
    """By pseudo-costs, which start from the average. Keeping weighs more, being the weaker side."""
    keeping, deleting = (
        totals[0, 0] / max(totals[1, 0], 1.0) or 1.0,
        totals[0, 1] / max(totals[1, 1], 1.0) or 1.0,
    )
    best, highest = 0, 0.0
    for j in range(len(columns)):
        keep = (gained[0, columns[j]] / keeping + 2) / (tried[0, columns[j]] + 2)
        delete = (gained[1, columns[j]] / deleting + 2) / (tried[1, columns[j]] + 2)
        score = keep * x[j] * np.sqrt(delete * (1.001 - x[j]))
        if score > highest:
            best, highest = j, score
    return best


@leaf_kernel
def _follow(dominance: Array, state: Array, columns: Array, kept: Array, deleted: Array) -> bool:
    """Add to the masks what follows from them. `state` is 1 for a forced element. False if they clash."""
    for j in range(len(columns)):
        state[columns[j]] = 1 if deleted[j] else 0 if kept[j] else -1
    changed = True
    while changed:
        changed = False
        for pair in range(len(dominance)):
            higher, lower = dominance[pair, 0], dominance[pair, 1]
            if state[higher] == 0 and state[lower] == 1:
                return False
            if state[higher] == 0 and state[lower] < 0:
                state[lower], changed = 0, True
            elif state[lower] == 1 and state[higher] < 0:
                state[higher], changed = 1, True
    for j in range(len(columns)):
        kept[j], deleted[j] = state[columns[j]] == 0, state[columns[j]] == 1
    return True

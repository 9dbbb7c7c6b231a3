"""One node of the tree: its bound, and the elements that the bound decides."""

import copy
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...graph.compiled.jit import Array
from ...heuristics.greedy import fill
from ...problem.compact import CompactProblem
from ...reductions.disjoint_paths import DisjointPaths, surviving_pairs
from ...reductions.inseparable import inseparable_pairs
from ...separation.cliques import with_cliques
from ...separation.inseparable import Inseparable, no_inseparable_pairs
from ...separation.layout import Layout, narrow
from ..incumbent import Incumbent
from .cut_oracle import Subproblem
from .frank_wolfe import CANCELLATION, PRICED, ROUNDING, TOTAL, VECTORS, Iterate, decide, price
from .multipliers import node_rows
from .oracles import choose_oracle

_CUTS_PER_PAIR_SEARCH = 10
USUAL_STEP_SIZE = 0.2


@dataclass(eq=False)
class Node:
    """The sets that hold `forced`, may hold any of `columns`, and beat the incumbent."""

    forced: Array
    columns: Array
    layout: Layout
    cuts: Array | None  # None while the node waits without them.
    x: Array  # By column: where the next cut is made.
    pairs: Inseparable
    encoded_pairs: Any  # The pairs as the oracle wants them.
    multipliers: Array  # By side row.
    total: float = -math.inf  # No set here leaves less.
    bound: float = 0.0  # No set here scores less.

    def __lt__(self, other: "Node") -> bool:
        return self.bound < other.bound

    @property
    def size(self) -> int:
        """Roughly, in bytes."""
        table = 0 if self.cuts is None else self.cuts.nbytes + self.layout.column.nbytes
        return 2000 + self.forced.nbytes + 2 * self.x.nbytes + table + self.multipliers.nbytes

    def narrowed(self, kept: Array, deleted: Array) -> "Node":
        """The node with some columns decided. Both arguments are masks over the columns."""
        first, column, start, cuts = narrow(self.layout, self.cuts, kept, deleted)
        staying, forced = ~(kept | deleted), self.forced.copy()
        forced[self.columns[deleted]] = True
        return Node(
            forced,
            self.columns[staying],
            Layout(self.layout.rows, first, column, start),
            cuts,
            self.x[staying],
            self.pairs,
            self.encoded_pairs,
            self.multipliers.copy(),
            self.total,
            self.bound,
        )


class Bounder:
    """Works on nodes. A method that returns None has shown that the node holds no better set."""

    def __init__(self, problem: CompactProblem, incumbent: Incumbent, fixing: bool) -> None:
        self.problem, self.incumbent, self.fixing = problem, incumbent, fixing
        self.oracle = choose_oracle(problem, incumbent.run)
        self.cut_work = self.oracle.round_work
        self.intact = problem.total(problem.nothing(), incumbent.run.threads)
        self.rows = problem.rows and with_cliques(problem.rows, problem.element_count)
        self._limits_for = math.nan
        self._limits = (  # Until there is a set to beat, any will do.
            min(problem.capacity, problem.cost(problem.deletable) * (1 + 1e-9)),
            self.intact * (1 + 1e-6) if problem.max_total is None else problem.max_total,
        )
        self.work = 0.0  # So far, in the units of `policy`.
        self.counts = Counter[str]()
        self.threads = incumbent.run.threads  # For its own searches.
        self.found: Callable[[Array], object] = lambda deleted: incumbent.offer(problem, deleted)

    def for_thread(self) -> "Bounder":
        """For another thread."""
        other = copy.copy(self)
        other.oracle, other.work, other.counts = self.oracle.for_thread(), 0.0, Counter()
        return other

    @property
    def limits(self) -> tuple[float, float]:
        """The most that a better set may cost, and the most that it may leave."""
        problem, value, best_set = self.problem, self.incumbent.value, self.incumbent.deleted
        if self._limits_for != value and best_set is not None:
            score = problem.score(best_set)
            better = score - problem.improvement_step(score) * (1 if problem.whole_scores else 1e-3)
            self._limits = (
                (problem.capacity, better) if problem.max_total is None else (better, problem.max_total)
            )
            self._limits_for = value
        return self._limits

    def left(self, node: Node) -> float:
        return self.limits[0] - math.fsum(self.problem.costs[node.forced])

    def root(self, kept: Array) -> Node | None:
        problem, oracle, size = self.problem, self.oracle, self.problem.element_count
        whole = Node(
            forced=problem.nothing(),
            columns=np.arange(size),
            layout=oracle.layout,
            cuts=np.zeros(oracle.layout.start[-1]),
            x=np.zeros(size),
            pairs=no_inseparable_pairs(problem.intact.node_count),
            encoded_pairs=oracle.encoded_pairs,
            multipliers=np.zeros(len(self.rows.lower) if self.rows else 0),
        )
        root = self.narrowed(
            whole, kept | ~problem.deletable | (problem.costs > self.limits[0]), problem.zero_cost
        )
        if root:
            oracle.begin(self._subproblem(root, self.left(root)), root.layout, self.incumbent.run.threads)
        return root

    def narrowed(self, node: Node, kept: Array, deleted: Array) -> Node | None:
        """`Node.narrowed`, with all that follows by the side rows."""
        if self.rows:
            forced, free = node.forced.copy(), self.problem.nothing()
            forced[node.columns], free[node.columns] = deleted, ~(kept | deleted)
            if not self.rows.propagate(forced, free):
                return None
            kept, deleted = ~(forced | free)[node.columns], forced[node.columns]
        return node.narrowed(kept, deleted)

    def pool_cuts_below(self, root: Node) -> None:
        """From now on every node must be below this one, and have its inseparable pairs."""
        self.oracle.pool_below(
            self._subproblem(root, self.left(root)), root.layout, self.incumbent.run.threads
        )

    def find_inseparable(self, node: Node) -> None:
        left, run = max(self.left(node), 0.0), self.incumbent.run
        node.pairs = inseparable_pairs(
            self.problem, run, node.forced, self._free(node), left, node.pairs, self.threads
        )
        node.encoded_pairs = self.oracle.encode(node.pairs)
        self.work += _CUTS_PER_PAIR_SEARCH * self.cut_work

    def find_surviving(self, node: Node, paths: DisjointPaths) -> None:
        """`find_inseparable` from stored paths, which is far quicker."""
        left = max(self.left(node), 0.0)
        node.pairs = surviving_pairs(self.problem, paths, node.forced, self._free(node), left, node.pairs)
        node.encoded_pairs = self.oracle.encode(node.pairs)
        self.work += len(paths.node) / 4

    def round_off(self, node: Node) -> None:
        """Try the set that x favours."""
        ranked = node.columns[np.argsort(-node.x, kind="stable")[: np.count_nonzero(node.x)]]
        self.offer(fill(self.problem, node.forced.copy(), ranked, self.limits[0]))

    def offer(self, deleted: Array) -> None:
        """Evaluate a set of some node, unless the pooled cuts show that it is no better."""
        most_total = self.limits[1] * (1 + ROUNDING) + ROUNDING * self.intact
        no_better, work = self.oracle.rules_out(deleted, most_total, self.threads)
        self.work += work
        if not no_better:
            self.found(deleted)

    def tighten(self, node: Node, fewest: int, most: int, step_size: float = USUAL_STEP_SIZE) -> Node | None:
        """Make between `fewest` and `most` cuts, stopping when they are unlikely to close the node."""
        problem, left, most_total = self.problem, self.left(node), self.limits[1]
        costs = problem.costs[node.columns]
        if left < 0:
            return None
        if costs.min(initial=math.inf) > left:
            self.offer(node.forced)
            return None
        rows = node_rows(self.rows, node.forced, node.columns, node.multipliers) if self.rows else None
        costs, room = _without_zeros(costs, left) if rows else (costs, left)
        numbers = np.array(
            [room, most_total, CANCELLATION * self.intact, node.total > -math.inf, step_size, 0, 0, 0, 0, 0]
        )
        assert node.cuts is not None
        iterate = Iterate(node.layout, node.cuts, node.x, costs, np.empty((VECTORS, len(costs) + 1)), numbers)
        price(iterate, rows, True)
        made, work = self.oracle.rounds(
            self._subproblem(node, left), iterate, rows, fewest, most, self.threads
        )
        self.work += work
        self.counts["cuts"] += made
        price(iterate, rows, True)
        node.total = total = float(numbers[TOTAL])
        if total > most_total:
            return None
        least = total if problem.max_total is None else self._least_cost(node, iterate.vectors[PRICED])
        node.bound, (kept, deleted) = max(node.bound, least), np.empty((2, len(costs)), np.bool_)
        decided = decide(iterate, self.fixing, kept, deleted)
        return None if decided < 0 else self.narrowed(node, kept, deleted) if decided else node

    def _least_cost(self, node: Node, summed: Array) -> float:
        """What it costs at least to gain enough, if elements could be deleted in part."""
        useful = summed[:-1] > 0
        gains, costs = summed[:-1][useful], self.problem.costs[node.columns[useful]]
        with np.errstate(over="ignore"):  # A gain may have been averaged down to almost nothing.
            order = np.argsort(costs / gains)
        needed = summed[-1] - ROUNDING * abs(summed[-1]) - CANCELLATION * self.intact - self.limits[1]
        bought = np.interp(needed, np.r_[0, np.cumsum(gains[order])], np.r_[0, np.cumsum(costs[order])])
        return self.problem.cost(node.forced) + float(bought)

    def _subproblem(self, node: Node, left: float) -> Subproblem:
        return Subproblem(node.forced, self._free(node), node.columns, left, node.encoded_pairs)

    def _free(self, node: Node) -> Array:
        free = self.problem.nothing()
        free[node.columns] = True
        return free


def _without_zeros(costs: Array, left: float) -> tuple[Array, float]:
    """Steps divide by the costs. So each zero becomes a little, and the budget grows to pay for them all."""
    zero = costs == 0
    if not zero.any():
        return costs, left
    extra = 0.1 * costs[~zero].min(initial=costs.max() or 1)
    return np.where(zero, extra / zero.sum(), costs), left + extra * (1 + 1e-9)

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
from ...reductions.inseparable import inseparable_pairs
from ...separation.cliques import with_cliques
from ...separation.inseparable import Inseparable, no_inseparable_pairs
from ...separation.lanes import LaneCuts
from ...separation.layout import Layout, dense_layout, narrow
from ..incumbent import Incumbent
from .frank_wolfe import (
    AT_X,
    CANCELLATION,
    PRICED,
    ROUNDING,
    TOTAL,
    VECTORS,
    Iterate,
    closed,
    decide,
    hopeless,
    price,
    step_towards,
)
from .multipliers import NodeRows, node_rows
from .oracles import RegionalCuts, choose_oracle
from .pool import link_to, step_on_pool
from .rounds import PooledCuts, rounds_in_lanes

# Where a round of cuts takes so much work, steps on pooled cuts come before a node's first and after each.
_LEAST_WORK_FOR_POOL = 3e5
# Their work as a multiple of the round's, and their fewest and most.
_STEPS_BEFORE_CUTS, _STEPS_AFTER_CUTS = (0.25, 2, 30), (2.0, 4, 30)
# Below this share of the limit the pool is a poor model, and more than one step would follow its errors.
_TRUSTED = 0.8
_STEP_OVERHEAD, _CUTS_PER_REPACKING = 2e4, 10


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
        self.oracle, self.cut_work = choose_oracle(problem, incumbent.run)
        self.intact = problem.total(problem.nothing(), incumbent.run.threads)
        self.rows = problem.rows and with_cliques(problem.rows, problem.element_count)
        self._limits_for = math.nan
        self._limits = (  # Until there is a set to beat, any will do.
            min(problem.capacity, problem.cost(problem.deletable) * (1 + 1e-9)),
            self.intact * (1 + 1e-6) if problem.max_total is None else problem.max_total,
        )
        self.pooled: PooledCuts | None = None
        self.work = 0.0  # So far, in the units of `policy`.
        self.counts = Counter[str]()
        self.threads = incumbent.run.threads  # For its own searches.
        self.found: Callable[[Array], object] = lambda deleted: incumbent.offer(problem, deleted)

    def for_thread(self) -> "Bounder":
        """For another thread."""
        other = copy.copy(self)
        other.oracle, other.pooled = self.oracle.for_thread(), self.pooled and self.pooled.for_thread()
        other.work, other.counts = 0.0, Counter()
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
        layout = oracle.layout if isinstance(oracle, RegionalCuts) else dense_layout(oracle.count, size)
        whole = Node(
            *(problem.nothing(), np.arange(size), layout, np.zeros(layout.start[-1]), np.zeros(size)),
            *(no_inseparable_pairs(problem.intact.node_count), oracle.encoded_pairs),
            np.zeros(len(self.rows.lower) if self.rows else 0),
        )
        root = self.narrowed(
            whole, kept | ~problem.deletable | (problem.costs > self.limits[0]), problem.zero_cost
        )
        if root and isinstance(oracle, RegionalCuts):
            self.pool_cuts_below(root)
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
        older, slots = self.pooled, PooledCuts.slots(self.oracle, root.layout, self.incumbent.run.threads)
        if older and len(root.columns) > 0.9 * len(older.columns) and self.left(root) == older.left:
            return
        if slots and (self.cut_work >= _LEAST_WORK_FOR_POOL or isinstance(self.oracle, RegionalCuts)):
            self.pooled = PooledCuts(self.problem, root.layout, root.columns, self.left(root), slots)
            if older:
                self.pooled.inherit(older, root.forced)

    def find_inseparable(self, node: Node) -> None:
        assert not isinstance(self.oracle, RegionalCuts)
        left, run = max(self.left(node), 0.0), self.incumbent.run
        node.pairs = inseparable_pairs(
            self.problem, run, node.forced, self._free(node), left, node.pairs, self.threads
        )
        node.encoded_pairs = self.oracle.encode(node.pairs)
        self.work += _CUTS_PER_REPACKING * self.cut_work

    def round_off(self, node: Node) -> None:
        """Try the set that x favours."""
        ranked = node.columns[np.argsort(-node.x, kind="stable")[: np.count_nonzero(node.x)]]
        self.offer(fill(self.problem, node.forced.copy(), ranked, self.limits[0]))

    def offer(self, deleted: Array) -> None:
        """Evaluate a set of some node, unless the pooled cuts show that it is no better."""
        if pooled := self.pooled:
            x, most_total = deleted.astype(float), self.limits[1] * (1 + ROUNDING) + ROUNDING * self.intact
            if isinstance(self.oracle, RegionalCuts) and pooled.value_at(x) <= most_total:
                self.work += pooled.refresh_regions(self.oracle, x, self.incumbent.run, self.threads, 1.0)[0]
            if pooled.value_at(x) > most_total:
                return
        self.found(deleted)

    def tighten(self, node: Node, fewest: int, most: int) -> Node | None:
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
            [room, most_total, CANCELLATION * self.intact, node.total > -math.inf, 0, 0, 0, 0, 0]
        )
        assert node.cuts is not None
        iterate = Iterate(node.layout, node.cuts, node.x, costs, np.empty((VECTORS, len(costs) + 1)), numbers)
        price(iterate, rows, True)
        if self.pooled:
            self._pooled_rounds(self.pooled, node, iterate, rows, fewest, most)
        else:
            self._fresh_rounds(node, iterate, rows, left, fewest, most)
        price(iterate, rows, True)
        node.total = total = float(numbers[TOTAL])
        if total > most_total:
            return None
        least = total if problem.max_total is None else self._least_cost(node, iterate.vectors[PRICED])
        node.bound, (kept, deleted) = max(node.bound, least), np.empty((2, len(costs)), np.bool_)
        decided = decide(iterate, self.fixing, kept, deleted)
        return None if decided < 0 else self.narrowed(node, kept, deleted) if decided else node

    def _fresh_rounds(
        self, node: Node, iterate: Iterate, rows: NodeRows | None, left: float, fewest: int, most: int
    ) -> None:
        oracle, free, x, pairs = self.oracle, self._free(node), node.forced.astype(float), node.encoded_pairs
        fresh, made = np.empty_like(iterate.cuts), 0
        assert not isinstance(oracle, RegionalCuts)
        if isinstance(oracle, LaneCuts) and self.cut_work < _LEAST_WORK_FOR_POOL:
            made = rounds_in_lanes(
                iterate, rows, oracle.lanes(), x, free, left, pairs, node.columns, fresh, fewest, most
            )
        else:
            while made < most and not closed(iterate):
                before, made, x[node.columns] = iterate.numbers[TOTAL], made + 1, node.x
                oracle.cuts(
                    x, free, left, pairs, node.columns, fresh.reshape(-1, len(node.x) + 1), self.threads
                )
                step_towards(iterate, rows, fresh)
                if made >= fewest and hopeless(iterate.numbers, before, most - made):
                    break
        self.work += made * (self.cut_work + _STEP_OVERHEAD + fresh.size)
        self.counts["cuts"] += made

    def _pooled_rounds(
        self, pooled: PooledCuts, node: Node, iterate: Iterate, rows: NodeRows | None, fewest: int, most: int
    ) -> None:
        oracle, x, numbers = self.oracle, node.forced.astype(float), iterate.numbers
        link = link_to(pooled.pool, node.layout, node.columns, node.forced)

        def steps(cut_work: float, share: float, fewest: int, most: int) -> float:
            trusted = numbers[TOTAL] > _TRUSTED * self.limits[1]
            return step_on_pool(
                iterate, rows, pooled.pool, link, share * cut_work, fewest, most if trusted else 1
            )

        self.work += steps(self.cut_work, *_STEPS_BEFORE_CUTS)
        for made in range(1, most + 1):
            if closed(iterate):
                break
            before, x[node.columns], work, unseen = numbers[TOTAL], node.x, self.cut_work, 0.0
            if isinstance(oracle, RegionalCuts):
                work, unseen = pooled.refresh_regions(oracle, x, self.incumbent.run, self.threads)
            else:
                pooled.refresh(oracle, x, node.encoded_pairs, self.threads)
            self.work += work + steps(work, *_STEPS_AFTER_CUTS)
            self.counts["cuts"] += 1
            numbers[AT_X] += unseen
            if made >= fewest and hopeless(numbers, before, most - made):
                break

    def _least_cost(self, node: Node, summed: Array) -> float:
        """What it costs at least to gain enough, if elements could be deleted in part."""
        useful = summed[:-1] > 0
        gains, costs = summed[:-1][useful], self.problem.costs[node.columns[useful]]
        with np.errstate(over="ignore"):  # A gain may have been averaged down to almost nothing.
            order = np.argsort(costs / gains)
        needed = summed[-1] - ROUNDING * abs(summed[-1]) - CANCELLATION * self.intact - self.limits[1]
        bought = np.interp(needed, np.r_[0, np.cumsum(gains[order])], np.r_[0, np.cumsum(costs[order])])
        return self.problem.cost(node.forced) + float(bought)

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

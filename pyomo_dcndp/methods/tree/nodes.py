"""One node of the tree: its bound, and the elements that the bound decides."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...graph.compiled.jit import Array
from ...heuristics.greedy import fill
from ...problem.compact import CompactProblem
from ...reductions.inseparable import inseparable_pairs
from ...separation.cliques import with_cliques
from ...separation.inseparable import Inseparable, no_inseparable_pairs
from ..incumbent import Incumbent
from .frank_wolfe import add_up, frank_wolfe_step, least_total, narrow, prices_of_budget
from .multipliers import NodeRows
from .oracles import choose_oracle
from .pool import Pool

# How far x moves in one step, for an element that gains twice the going price.
_STRIDE = 0.2
# Where a round of cuts takes so much work, up to so many steps on pooled cuts follow it, for as much work.
_LEAST_WORK_FOR_POOL, _MOST_POOL_STEPS = 3e5, 30
_STEP_OVERHEAD, _CUTS_PER_REPACKING = 2e4, 10
# Sums are trusted to this share of their own size, plus this share of the intact graph's total.
_ROUNDING, _CANCELLATION = 1e-11, 1e-13


@dataclass(eq=False)
class Node:
    """The sets that hold `forced`, may hold any of `columns`, and beat the incumbent."""

    forced: Array
    columns: Array
    cuts: Array  # See `frank_wolfe`.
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
        return 1000 + self.forced.nbytes + 2 * self.x.nbytes + 2 * self.cuts.nbytes + self.multipliers.nbytes

    def narrowed(self, kept: Array, deleted: Array) -> "Node":
        """The node with some columns decided. Both arguments are masks over the columns."""
        staying = np.flatnonzero(~(kept | deleted))
        cuts, forced = np.empty((len(self.cuts), len(staying) + 1)), self.forced.copy()
        narrow(self.cuts, staying, np.flatnonzero(deleted), cuts)
        forced[self.columns[deleted]] = True
        node = dataclasses.replace(self, forced=forced, cuts=cuts, multipliers=self.multipliers.copy())
        node.columns, node.x = self.columns[staying], self.x[staying]
        return node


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
        self.pool: Pool | None = None
        self.work = 0.0  # So far, in the units of `policy`.

    @property
    def limits(self) -> tuple[float, float]:
        """The most that a better set may cost, and the most that it may leave."""
        problem, best_set = self.problem, self.incumbent.deleted
        if self._limits_for != self.incumbent.value and best_set is not None:
            score = problem.score(best_set)
            better = score - problem.improvement_step(score) * (1 if problem.whole_scores else 1e-3)
            self._limits = (
                (problem.capacity, better) if problem.max_total is None else (better, problem.max_total)
            )
            self._limits_for = self.incumbent.value
        return self._limits

    def left(self, node: Node) -> float:
        return self.limits[0] - math.fsum(self.problem.costs[node.forced])

    def root(self) -> Node | None:
        problem = self.problem
        columns = np.flatnonzero(problem.deletable & ~problem.gratis & (problem.costs <= self.limits[0]))
        cuts, x = np.zeros((self.oracle.count, len(columns) + 1)), np.zeros(len(columns))
        pairs = no_inseparable_pairs(problem.node_count)
        multipliers = np.zeros(len(self.rows.lower) if self.rows else 0)
        root = Node(problem.gratis.copy(), columns, cuts, x, pairs, self.oracle.encoded_pairs, multipliers)
        return self.narrowed(root, *np.zeros((2, len(columns)), np.bool_))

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
        if self.cut_work >= _LEAST_WORK_FOR_POOL and Pool.fits(self.oracle.count, len(root.columns)):
            older, self.pool = self.pool, Pool(self.oracle.count, root.forced, root.columns, self.left(root))
            if older:
                self.pool.inherit(older, root.forced)

    def find_inseparable(self, node: Node) -> None:
        left = max(self.left(node), 0.0)
        node.pairs = inseparable_pairs(
            self.problem, self.incumbent.run, node.forced, self._free(node), left, node.pairs
        )
        node.encoded_pairs = self.oracle.encode(node.pairs)
        self.work += _CUTS_PER_REPACKING * self.cut_work

    def round_off(self, node: Node) -> None:
        """Try the set that x favours."""
        ranked = node.columns[np.argsort(-node.x, kind="stable")[: np.count_nonzero(node.x)]]
        self.incumbent.offer(self.problem, fill(self.problem, node.forced.copy(), ranked, self.limits[0]))

    def tighten(self, node: Node, fewest: int, most: int) -> Node | None:
        """Make between `fewest` and `most` cuts, stopping when they are unlikely to close the node."""
        problem, left, most_total = self.problem, self.left(node), self.limits[1]
        costs = problem.costs[node.columns]
        if left < 0:
            return None
        if costs.min(initial=math.inf) > left:
            self.incumbent.offer(problem, node.forced)
            return None
        free, x = self._free(node), node.forced.astype(float)
        fresh, summed, aim = np.empty_like(node.cuts), np.empty(len(costs) + 1), np.empty(len(costs))
        rows = self.rows and NodeRows(self.rows, node.forced, node.columns, node.multipliers)
        costs, room = _without_zeros(costs, left) if rows else (costs, left)
        prices, total, scale = (0.0, 0.0), -math.inf, 0.0

        def price() -> None:
            """Read the bound off the sum of the cuts."""
            nonlocal prices, total, scale
            if rows:
                spent = min(room, max(float(costs @ node.x), costs.min()))
                going = prices_of_budget(summed, costs, spent if node.total > -math.inf else room)
                rows.add_to(summed)
            prices = prices_of_budget(summed, costs, room)
            total = self._least(summed, costs, room, prices[0])
            scale = prices[0] or prices[1]
            if rows:
                scale = going[0] or going[1]
                total = math.inf if rows.contradict(costs, room) else total

        add_up(node.cuts, summed)
        price()
        x[node.columns] = node.x

        def step() -> float:
            if not scale:  # The old cuts are flat, and say nothing of the scale.
                node.cuts[:] = fresh
                add_up(node.cuts, summed)
                price()
            self.work += _STEP_OVERHEAD + fresh.size
            stride = _STRIDE / (scale or 1)
            at_x = frank_wolfe_step(node.cuts, fresh, summed, node.x, costs, room, stride, aim)
            if rows:
                rows.adjust(aim, node.x, costs, room, stride)
            x[node.columns] = node.x
            price()
            return at_x

        def step_on_pool() -> None:
            end = self.work + self.cut_work
            for _ in range(_MOST_POOL_STEPS):
                if not self.pool or total > most_total or self.work > end:
                    return
                self.work += 2 * len(fresh) * len(self.pool.columns)
                self.pool.narrow(self.pool.best_at(x), node.forced, node.columns, fresh)
                step()

        step_on_pool()
        for made in range(1, most + 1):
            if total > most_total:
                break
            before = total
            self._cut(node, x, free, left, fresh)
            at_x = step()
            step_on_pool()
            if made >= fewest and min(at_x, total + 2 * (most - made) * (total - before)) <= most_total:
                break
        node.total = total
        if total > most_total:
            return None
        node.bound = max(node.bound, total if problem.max_total is None else self._least_cost(node, summed))
        return self._fixed(node, summed, costs, room, prices)

    def _cut(self, node: Node, x: Array, free: Array, left: float, out: Array) -> None:
        if pool := self.pool:
            cuts = np.empty((len(out), len(pool.columns) + 1))
            self.oracle.cuts(x, pool.free, pool.left, node.encoded_pairs, pool.columns, cuts)
            pool.add(cuts)
            pool.narrow(cuts, node.forced, node.columns, out)
        else:
            self.oracle.cuts(x, free, left, node.encoded_pairs, node.columns, out)
        self.work += self.cut_work
        self.incumbent.count("cuts")

    def _fixed(
        self, node: Node, summed: Array, costs: Array, left: float, prices: tuple[float, float]
    ) -> Node | None:
        """Decide the elements whose other value would lift the bound over the limit."""
        kept, deleted = costs > left, np.zeros(len(costs), np.bool_)
        if self.fixing:
            (low, high), gains, most_total = prices, summed[:-1], self.limits[1]
            kept |= high * costs - gains > max(most_total - self._least(summed, costs, left, high), 0.0)
            deleted = gains - low * costs > most_total - node.total
        if (kept & deleted).any():
            return None
        return self.narrowed(node, kept, deleted) if kept.any() or deleted.any() else node

    def _least(self, summed: Array, costs: Array, left: float, price: float) -> float:
        error = _ROUNDING * (abs(summed[-1]) + price * left) + _CANCELLATION * self.intact
        return least_total(summed, costs, left, price) - error

    def _least_cost(self, node: Node, summed: Array) -> float:
        """What it costs at least to gain enough, if elements could be deleted in part."""
        useful = summed[:-1] > 0
        gains, costs = summed[:-1][useful], self.problem.costs[node.columns[useful]]
        order = np.argsort(costs / gains)
        needed = summed[-1] - _ROUNDING * abs(summed[-1]) - _CANCELLATION * self.intact - self.limits[1]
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

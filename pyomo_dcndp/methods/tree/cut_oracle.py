"""What the tree asks of a source of cuts, and the part of the answer that all of them share."""

import copy
from abc import ABC, abstractmethod
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...graph.compiled.jit import Array
from ...problem.compact import CompactProblem
from ...separation.inseparable import Inseparable
from ...separation.layout import Layout, dense_layout
from .frank_wolfe import AT_X, MOST_TOTAL, TOTAL, Iterate, closed, hopeless, step_towards
from .multipliers import NodeRows
from .pool import Pool, add, copy_of, inherit, link_to, make_pool, step_on_pool, value_at

# Where a round of cuts takes so much work, steps on pooled cuts come before a node's first and after each.
LEAST_WORK_FOR_POOL = 3e5
# Their work as a multiple of the round's, and their fewest and most.
_STEPS_BEFORE_CUTS, _STEPS_AFTER_CUTS = (0.25, 2, 30), (2.0, 4, 30)
# Below this share of the limit the pool is a poor model, and more than one step would follow its errors.
_TRUSTED = 0.8
_STEP_OVERHEAD = 2e4
MOST_SLOTS, _FEWEST_SLOTS, _MOST_POOLED_ENTRIES = 12, 8, 6_000_000
_Oracle = TypeVar("_Oracle", bound="Oracle")


class Subproblem(NamedTuple):
    """The sets that hold `forced`, and spend at most `left` on the elements in `columns`."""

    forced: Array
    free: Array  # The columns as a mask.
    columns: Array
    left: float
    pairs: Any  # The inseparable ones, as `Oracle.encode` gives them.


class Pooled(NamedTuple):
    """Old cuts. They were made for `root`, and hold for every part of it."""

    pool: Pool
    root: Subproblem


class Oracle(ABC):
    """Makes the cuts that bound a node of the tree. Each thread has its own."""

    takes_pairs = True  # Whether inseparable pairs strengthen its cuts.
    encoded_pairs: Any = None  # When none is known.

    def __init__(self, problem: CompactProblem, layout: Layout, round_work: float) -> None:
        """The layout is over all the elements. A round makes one cut for each of its rows."""
        self.problem, self.layout, self.round_work = problem, layout, round_work
        self.pooled: Pooled | None = None

    def for_thread(self: _Oracle) -> _Oracle:
        other = copy.copy(self)
        other.pooled = self.pooled and self.pooled._replace(pool=copy_of(self.pooled.pool))
        return other

    def encode(self, pairs: Inseparable) -> Any:
        """The pairs in the form that its cuts read."""
        return self.encoded_pairs

    @abstractmethod
    def begin(self, root: Subproblem, layout: Layout, threads: int) -> None:
        """Get ready for the first round of the search."""

    def pool_below(self, root: Subproblem, layout: Layout, threads: int) -> None:
        """Keep old cuts if that pays. From now on every node must be part of this one, and have its pairs."""
        older = self.pooled
        if older and len(root.columns) > 0.9 * len(older.root.columns) and root.left == older.root.left:
            return
        if slots := self._slots(layout, threads):
            self.pooled = Pooled(make_pool(layout, root.columns, slots), root)
            if older:
                inherit(self.pooled.pool, older.pool, root.columns, root.forced)

    def rounds(
        self, node: Subproblem, iterate: Iterate, rows: NodeRows | None, fewest: int, most: int, threads: int
    ) -> tuple[int, float]:
        """Cut and step until more is unlikely to close the node. Returns the rounds made, and their work."""
        pooled, x, numbers, made = self.pooled, node.forced.astype(float), iterate.numbers, 0
        assert pooled
        link = link_to(pooled.pool, iterate.layout, node.columns, node.forced)

        def steps(round_work: float, share: float, fewest: int, most: int) -> float:
            most = most if numbers[TOTAL] > _TRUSTED * numbers[MOST_TOTAL] else 1
            return step_on_pool(iterate, rows, pooled.pool, link, share * round_work, fewest, most)

        spent = steps(self.round_work, *_STEPS_BEFORE_CUTS)
        while made < most and not closed(iterate):
            before, made, x[node.columns] = numbers[TOTAL], made + 1, iterate.x
            work, unseen = self._refresh(pooled, x, node.pairs, threads)
            spent += work + steps(work, *_STEPS_AFTER_CUTS)
            numbers[AT_X] += unseen
            if made >= fewest and hopeless(numbers, before, most - made):
                break
        return made, spent

    def rules_out(self, deleted: Array, most_total: float, threads: int) -> tuple[bool, float]:
        """Whether the cuts show, for less than an evaluation, that the set leaves more; and the work."""
        return bool(self.pooled and value_at(self.pooled.pool, deleted.astype(float)) > most_total), 0.0

    @abstractmethod
    def _slots(self, layout: Layout, threads: int) -> int:
        """How many old cuts to keep for each row, or 0 for no pool."""

    @abstractmethod
    def _refresh(self, pooled: Pooled, x: Array, pairs: Any, threads: int) -> tuple[float, float]:
        """Add cuts made at x to the pool. Returns the work, and a guess at what those left out would gain."""


class DenseOracle(Oracle):
    """Every row is over all the columns, and a round makes all of them. It needs no pool."""

    def __init__(self, problem: CompactProblem, count: int, round_work: float) -> None:
        super().__init__(problem, dense_layout(count, problem.element_count), round_work)
        self.count = count

    @abstractmethod
    def cuts(self, node: Subproblem, x: Array, out: Array, threads: int = 1) -> None:
        """Write each row's gains at the node's columns into a row of `out`, and then its constant."""

    def begin(self, root: Subproblem, layout: Layout, threads: int) -> None:
        self.pooled = None  # The first rounds fix most columns, and a pool made before them would be huge.

    def rounds(
        self, node: Subproblem, iterate: Iterate, rows: NodeRows | None, fewest: int, most: int, threads: int
    ) -> tuple[int, float]:
        if self.pooled:
            return super().rounds(node, iterate, rows, fewest, most, threads)
        fresh = np.empty_like(iterate.cuts)
        made = self._fresh_rounds(node, iterate, rows, fresh, fewest, most, threads)
        return made, made * (self.round_work + _STEP_OVERHEAD + fresh.size)

    def _fresh_rounds(
        self,
        node: Subproblem,
        iterate: Iterate,
        rows: NodeRows | None,
        fresh: Array,
        fewest: int,
        most: int,
        threads: int,
    ) -> int:
        x, made = node.forced.astype(float), 0
        while made < most and not closed(iterate):
            before, made, x[node.columns] = iterate.numbers[TOTAL], made + 1, iterate.x
            self.cuts(node, x, fresh.reshape(-1, len(node.columns) + 1), threads)
            step_towards(iterate, rows, fresh)
            if made >= fewest and hopeless(iterate.numbers, before, most - made):
                break
        return made

    def _slots(self, layout: Layout, threads: int) -> int:
        slots = min(_MOST_POOLED_ENTRIES // max(int(layout.start[-1]), 1), MOST_SLOTS)
        pays = self.round_work >= LEAST_WORK_FOR_POOL and slots >= _FEWEST_SLOTS and self.count
        return slots if pays else 0

    def _refresh(self, pooled: Pooled, x: Array, pairs: Any, threads: int) -> tuple[float, float]:
        fresh = np.empty((self.count, len(pooled.root.columns) + 1))
        self.cuts(pooled.root._replace(pairs=pairs), x, fresh, threads)
        add(pooled.pool, 0, fresh.reshape(-1), x)
        return self.round_work, 0.0

"""Rounds of cuts at one node, with a pool of old cuts or without."""

import numpy as np

from ...graph.compiled.jit import Array, in_threads, leaf_kernel
from ...problem.compact import CompactProblem
from ...run import Run
from ...separation.lanes import Lanes, lane_cuts
from ...separation.layout import Layout
from .frank_wolfe import TOTAL, Iterate, closed, hopeless, step_towards
from .multipliers import NodeRows
from .oracles import Oracle, RegionalCuts
from .pool import Pool, add, copy_of, drift, inherit, make_pool, value_at

# Of a pool of dense cuts, and of all threads' pools of regional ones, whose new cuts cost far more.
_MOST_ENTRIES, _MOST_REGIONAL_ENTRIES = 6_000_000, 48_000_000
_FEWEST_SLOTS, _MOST_SLOTS, _FEWEST_REGIONAL_SLOTS = 8, 12, 3
_SHARE_OF_DRIFT = 0.85  # One round makes new cuts for the blocks that have so much of it.


@leaf_kernel
def rounds_in_lanes(
    iterate: Iterate,
    rows: NodeRows | None,
    lanes: Lanes,
    x: Array,
    free: Array,
    left: float,
    pairs: Array,
    columns: Array,
    fresh: Array,
    fewest: int,
    most: int,
) -> int:
    """Returns their number. They are short, and threads would queue for the interpreter between them."""
    made = 0
    while made < most and not closed(iterate):
        before, made = iterate.numbers[TOTAL], made + 1
        for j in range(len(columns)):
            x[columns[j]] = iterate.x[j]
        lane_cuts(lanes, x, free, left, pairs, columns, np.int64(0), np.int64(1), fresh)
        step_towards(iterate, rows, fresh)
        if made >= fewest and hopeless(iterate.numbers, before, most - made):
            break
    return made


class PooledCuts:
    """An oracle whose cuts are all made for one root, and kept."""

    def __init__(
        self, problem: CompactProblem, layout: Layout, columns: Array, left: float, slots: int
    ) -> None:
        self.pool: Pool = make_pool(layout, columns, slots)
        self.columns, self.left, self.free = columns, left, problem.nothing()
        self.free[columns] = True

    @staticmethod
    def slots(oracle: Oracle, layout: Layout, threads: int) -> int:
        """0 if too few fit."""
        entries = max(int(layout.start[-1]), 1)
        if isinstance(oracle, RegionalCuts):
            return min(
                max(_MOST_REGIONAL_ENTRIES // max(threads, 2) // entries, _FEWEST_REGIONAL_SLOTS), _MOST_SLOTS
            )
        slots = min(_MOST_ENTRIES // entries, _MOST_SLOTS)
        return slots if slots >= _FEWEST_SLOTS and layout.rows.sum() else 0

    def inherit(self, older: "PooledCuts", forced: Array) -> None:
        inherit(self.pool, older.pool, self.columns, forced)

    def for_thread(self) -> "PooledCuts":
        """For another thread."""
        other = object.__new__(PooledCuts)
        other.__dict__ = self.__dict__ | {"pool": copy_of(self.pool)}
        return other

    def value_at(self, x: Array) -> float:
        return value_at(self.pool, x)

    def refresh_regions(
        self, oracle: RegionalCuts, x: Array, run: Run, threads: int, share: float = _SHARE_OF_DRIFT
    ) -> tuple[float, float]:
        """Cut at x where that should gain most. Returns the work, and a guess at what the rest would gain."""
        pool, moved = self.pool, np.empty(len(oracle.regions))
        drift(pool, x, moved)
        blocks = np.argsort(-moved / oracle.work, kind="stable")[: np.count_nonzero(moved)]
        reached = np.cumsum(moved[blocks])
        if not len(blocks):
            return 0.0, 0.0
        chosen = (
            blocks if np.isinf(reached[-1]) else blocks[: 1 + np.searchsorted(reached, share * reached[-1])]
        )
        oracle.reserve(threads)

        def part(thread: int) -> float:
            rise = 0.0
            for block in chosen[thread::threads].tolist():
                run.raise_if_stopped()
                elements = pool.element[pool.layout.first[block] : pool.layout.first[block + 1]]
                rise += add(pool, block, oracle.block_cuts(block, elements, x, thread), x)
            return rise

        rise = sum(in_threads(part, range(min(threads, len(chosen))), threads))
        rest = 0.0 if len(chosen) == len(blocks) else rise * (reached[-1] / reached[len(chosen) - 1] - 1)
        return float(oracle.work[chosen].sum()), rest

    def refresh(self, oracle: Oracle, x: Array, pairs: object, threads: int) -> None:
        assert not isinstance(oracle, RegionalCuts)
        fresh = np.empty((oracle.count, len(self.columns) + 1))
        oracle.cuts(x, self.free, self.left, pairs, self.columns, fresh, threads)  # type: ignore[arg-type]
        add(self.pool, 0, fresh.reshape(-1), x)

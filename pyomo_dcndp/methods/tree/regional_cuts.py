"""Cuts with lengths, for each region of neighbouring sources over only the elements within its reach."""

from typing import Any

import numpy as np

from ...graph.compiled.jit import Array, in_threads
from ...problem.compact import CompactProblem
from ...run import Run
from ...separation.layout import Layout, make_layout
from ...separation.levels import Memory, block_cuts, make_memory
from ...separation.regions import Region
from .cut_oracle import MOST_SLOTS, Oracle, Pooled, Subproblem
from .pool import add, drift

# Neighbouring sources share a row once a table of cuts would have more entries than this.
_MOST_ENTRIES = 1_000_000
_MOST_POOLED_ENTRIES, _FEWEST_SLOTS = 48_000_000, 3  # The entries of all threads' pools together.
_WORK_PER_STEP = 2
_LEVELS = 128  # Rounding x to so many costs the bound under 1% of the damage.
_SHARE_OF_DRIFT = 0.85  # One round makes new cuts for the blocks that have so much of it.


class RegionalCuts(Oracle):
    """A block of cuts for each region. A round renews only some blocks, so the rest come from the pool."""

    takes_pairs = False

    def __init__(self, problem: CompactProblem, found: list[Region], run: Run) -> None:
        self.regions, self.run, self._memory = found, run, list[Memory]()
        widths = np.array([len(region.elements) for region in found])
        rows = np.clip(_MOST_ENTRIES // (widths + 1).sum(), 1, [len(region.sources) for region in found])
        elements = np.concatenate([region.elements for region in found])
        # By block: what its last cuts took, or a guess.
        self._work = _WORK_PER_STEP * 10.0 * np.array([len(region.nodes) for region in found])
        layout = make_layout(rows, np.r_[0, np.cumsum(widths)], elements)
        super().__init__(problem, layout, float(self._work.sum()))

    def for_thread(self) -> "RegionalCuts":
        other = super().for_thread()
        other._memory, other._work = [], self._work.copy()
        return other

    def begin(self, root: Subproblem, layout: Layout, threads: int) -> None:
        self.pool_below(root, layout, threads)

    def rules_out(self, deleted: Array, most_total: float, threads: int) -> tuple[bool, float]:
        """Cuts at a set are tight, and only the regions near its elements need new ones."""
        work = 0.0
        if self.pooled and not super().rules_out(deleted, most_total, threads)[0]:
            work = self._refresh(self.pooled, deleted.astype(float), None, threads, 1.0)[0]
        return super().rules_out(deleted, most_total, threads)[0], work

    def reserve(self, threads: int) -> None:
        problem = self.problem
        while len(self._memory) < threads:
            nodes = max(len(region.nodes) for region in self.regions)
            widest = int(np.diff(self.layout.first).max())
            self._memory.append(make_memory(problem.network, nodes, problem.element_count, widest, _LEVELS))

    def block_cuts(self, block: int, elements: Array, x: Array, thread: int) -> Array:
        problem, region = self.problem, self.regions[block]
        out = np.empty(self.layout.rows[block] * (len(elements) + 1))
        steps = block_cuts(
            problem.network,
            problem.decay,
            problem.weights,
            region.sources,
            region.nodes,
            elements,
            x,
            self._memory[thread],
            out,
        )
        self._work[block] = _WORK_PER_STEP * (steps + 3 * len(region.nodes))
        return out

    def _slots(self, layout: Layout, threads: int) -> int:
        fitting = _MOST_POOLED_ENTRIES // max(threads, 2) // max(int(layout.start[-1]), 1)
        return min(max(fitting, _FEWEST_SLOTS), MOST_SLOTS)

    def _refresh(
        self, pooled: Pooled, x: Array, pairs: Any, threads: int, share: float = _SHARE_OF_DRIFT
    ) -> tuple[float, float]:
        pool, moved = pooled.pool, np.empty(len(self.regions))
        drift(pool, x, moved)
        blocks = np.argsort(-moved / self._work, kind="stable")[: np.count_nonzero(moved)]
        reached = np.cumsum(moved[blocks])
        if not len(blocks):
            return 0.0, 0.0
        chosen = (
            blocks if np.isinf(reached[-1]) else blocks[: 1 + np.searchsorted(reached, share * reached[-1])]
        )
        self.reserve(threads)

        def part(thread: int) -> float:
            rise = 0.0
            for block in chosen[thread::threads].tolist():
                self.run.raise_if_stopped()
                elements = pool.element[pool.layout.first[block] : pool.layout.first[block + 1]]
                rise += add(pool, block, self.block_cuts(block, elements, x, thread), x)
            return rise

        rise = sum(in_threads(part, range(min(threads, len(chosen))), threads))
        rest = 0.0 if len(chosen) == len(blocks) else rise * (reached[-1] / reached[len(chosen) - 1] - 1)
        return float(self._work[chosen].sum()), rest

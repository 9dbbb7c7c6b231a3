"""Cuts from a search around each source, which take every problem."""

import numpy as np

from ...graph.compiled.jit import Array
from ...problem.compact import CompactProblem
from ...run import Run
from ...separation.family import SeparationOptions
from ...separation.grouping import group_sources
from ...separation.inseparable import Inseparable, no_inseparable_pairs
from ...separation.projection import group_cuts
from .cut_oracle import DenseOracle, Subproblem

MOST_ENTRIES = 3_000_000  # Of one table of cuts.


class LocalCuts(DenseOracle):
    """One cut per group of sources, from searches that touch only each source's ball."""

    def __init__(self, problem: CompactProblem, run: Run, round_work: float = 0.0) -> None:
        self.run, self.groups = run, group_sources(problem)
        if len(self.groups.first) * problem.element_count > MOST_ENTRIES:
            self.groups = group_sources(problem, 1 + MOST_ENTRIES // problem.element_count)
        super().__init__(problem, len(self.groups.first) - 1, round_work)
        self.encoded_pairs = no_inseparable_pairs(problem.node_count)

    def encode(self, pairs: Inseparable) -> Inseparable:
        return pairs

    def cuts(self, node: Subproblem, x: Array, out: Array, threads: int = 1) -> None:
        options, free, columns = SeparationOptions(self.run, threads=threads), node.free, node.columns
        rows, _ = group_cuts(self.problem, self.groups, x, options, node.pairs)
        place = np.full(len(x), -1)
        place[columns] = np.arange(len(columns))
        wanted = free[rows.column]
        out[:] = 0
        out[rows.row_of_entry[wanted], place[rows.column[wanted]]] = rows.value[wanted]
        out[:, -1] = rows.lower - rows.sum_by_row(rows.value * np.where(free, 0, x)[rows.column])

"""Under a time limit, the answer should be no worse than the top of the ranking or than greedy deletion."""

from dataclasses import dataclass

import numpy as np

from ..heuristics.marginal import ranked_sets
from ..problem.compact import CompactProblem
from .incumbent import Incumbent
from .policy import LATE
from .timing import WORK_PER_SECOND

_MOST_SHARE = 0.8  # Of the time that is left.
_FEWEST_ARCS_APART = 2000  # For a smaller graph, setting up each scenario takes longer than ranking it.


@dataclass
class Fallback:
    """Offers those sets once. They wait until the limit is near, since a proof makes them needless."""

    problem: CompactProblem
    incumbent: Incumbent
    pending: bool

    def time_left(self, work_ahead: float = 0.0) -> float:
        """After so much work, as a share of the time limit. It is always 1 without one."""
        run = self.incumbent.run
        return (run.remaining - work_ahead / WORK_PER_SECOND) / run.time_limit if run.time_limit else 1.0

    def offer_if_late(self, work_ahead: float = 0.0) -> None:
        if self.time_left(work_ahead) < LATE:
            self.offer()

    def offer(self) -> None:
        problem, incumbent, run = self.problem, self.incumbent, self.incumbent.run
        if self.pending and problem.rows is None and not incumbent.done:
            self.pending = False
            for deleted in ranked_sets(self._to_rank(), run, problem.zero_cost, _MOST_SHARE * run.remaining):
                incumbent.offer(problem, deleted)

    def _to_rank(self) -> CompactProblem:
        """If copies share their source, each element is a group in its tree, and those are slow to rank."""
        problem, stated = self.problem, self.incumbent.stated
        if (
            stated is None
            or stated.intact is not problem.copy_of
            or np.count_nonzero(problem.weights.source) > 1
        ):
            return problem
        return stated if len(stated.intact.network.head) >= _FEWEST_ARCS_APART else problem

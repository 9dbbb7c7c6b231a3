"""The parts of a page that the result does not hold. Each is worked out only if there is time for it."""

import time

import numpy as np

from ..analysis.baselines import RANDOM_DRAWS, Baselines
from ..analysis.explanation import by_importance, contributions
from ..analysis.ranking import rank
from ..graph.compiled.jit import Array
from ..problem import Problem
from ..result import Contribution
from ..result.ranking import Ranking
from ..run import Run, Stopped
from .node_losses import NodeLosses, node_losses, seconds_for_losses
from .search_times import SearchTimes

_SECONDS = 5.0  # For all parts, as estimated. They are asked for in the order of their worth.
_MOST_PAIRS_PLOTTED, _MOST_LINKS_PLOTTED = 3e7, 5000
_MOST_NODES_SHADED = 300_000  # Over all of the further views.


class Extras:
    """A part that is left out is None. `patience` is the seconds after which one is given up anyway."""

    def __init__(self, problem: Problem, laid_out: bool, patience: float) -> None:
        self.problem, self.patience = problem, patience
        self.times = SearchTimes(problem.compact, len(problem.parts.scenarios or [None]))
        self.seconds = _SECONDS - laid_out * min(len(problem.nodes) / 2000, 2.5)
        self._one_scenario, self._nodes_left = SearchTimes(problem.compact), _MOST_NODES_SHADED

    def losses(self, deleted: Array) -> NodeLosses:
        self.seconds -= seconds_for_losses(self.times)
        return node_losses(self.problem, deleted)

    def further_losses(self, deleted: Array) -> NodeLosses | None:
        """For one of many views, each of which also adds to the size of the page."""
        return node_losses(self.problem, deleted) if self._affords_view(self.times) else None

    def scenario_losses(self, problem: Problem, deleted: Array, at: int, needed: bool) -> NodeLosses | None:
        """`problem` is this one, or the same with milder scenarios."""
        has_time = self._affords_view(self._one_scenario)
        return node_losses(problem, deleted, at) if has_time or needed else None

    def contributions(self, deleted: Array) -> list[Contribution] | None:
        if not self._affords(2 * deleted.sum() * self.times.evaluation):
            return None
        parts, run = [], Run(self.patience)
        for part in contributions(self.problem, deleted):
            if run.stopped:
                return None
            parts.append(part)
        return by_importance(parts)

    def ranking(self) -> Ranking | None:
        """Its cost also grows with the depth of the shortest-path trees, so its pace is watched."""
        allowed, starts = self.seconds + 1, list[tuple[float, float]]()
        if not self._affords(3 * self.times.searches):
            return None

        def watch(done: float) -> None:
            starts.extend([] if starts else [(time.thread_time(), done)])  # Once the kernel is compiled.
            spent, share = time.thread_time() - starts[0][0], done - starts[0][1]
            if spent > max(0.3, share * allowed) and done < 1:
                raise Stopped

        try:
            return rank(self.problem, progress=watch)
        except Stopped:
            return None

    def rules(self, budget: float | None) -> tuple[dict[str, float], list[str]] | None:
        """The value of each rule of thumb, and their notes."""
        compact = self.problem.replace(budget=budget).compact
        rounds = 1 + int((np.cumsum(np.sort(compact.costs[compact.deletable])) <= compact.capacity).sum())
        betweenness = 2 * rounds * compact.node_count * self.times.whole_search
        if not self._affords(betweenness + (4 + RANDOM_DRAWS) * self.times.evaluation):
            return None
        try:
            found = Baselines([compact], Run(self.patience))
            return found.at(compact)[0], found.notes
        except Stopped:
            return None

    def has_distance_plot(self) -> bool:
        pairs = len(self.times.sources) * self.problem.compact.node_count
        searching = 2 * self.times.whole_search * len(self.times.sources)
        return pairs <= _MOST_PAIRS_PLOTTED and self._affords(searching + 1e-7 * pairs)

    def has_still_map(self) -> bool:
        return len(self.problem.edges) <= _MOST_LINKS_PLOTTED

    def _affords_view(self, times: SearchTimes) -> bool:
        self._nodes_left -= len(self.problem.nodes)
        return self._nodes_left >= 0 and self._affords(seconds_for_losses(times))

    def _affords(self, seconds: float) -> bool:
        """What takes a moment is never left out."""
        if seconds > max(self.seconds, 0.2):
            return False
        self.seconds -= seconds
        return True

"""Which exact searches to run for a problem, and what they prove.

Each task is a generator that searches a little, and yields the work that it took.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from ...graph.compiled.jit import Array
from ...heuristics.greedy import greedy
from ...problem.compact import ROUNDING, CompactProblem
from ..fallback import Fallback
from ..policy import FEW_DELETIONS, facility_work, local_search_work
from .local_search import LocalSearch
from .path_tree import RootedGraph
from .search import Search, Targets, damage_of, most_deletions

_MOST_DELETIONS, _MOST_LOGGED_NODES = 64, 10_000_000
_NEAR = 1.5  # With a bound within this factor of the best damage, the next search is the last.
_SHARE_FOR_SMALLER_BUDGETS = 0.5  # Of the proof's work.


class FacilitySearch:
    """It can be paused, and others may improve the incumbent meanwhile. `kept` elements are never tried."""

    def __init__(
        self, problem: CompactProblem, graph: RootedGraph, fallback: Fallback, kept: Array, warm_start: bool
    ) -> None:
        self.problem, self.graph, self.fallback, self.warm_start = problem, graph, fallback, warm_start
        self.incumbent = incumbent = fallback.incumbent
        self.base = problem.zero_cost
        self.costs = np.where(problem.deletable & ~kept & ~self.base, problem.costs, np.inf)
        prices = self.costs[self.costs <= min(problem.capacity, np.finfo(float).max)]
        self.usual_cost = float(np.median(prices)) if len(prices) else 1.0
        self.work = 0.0
        self.local = (
            LocalSearch(problem, graph, incumbent, self.costs, self.usual_cost) if warm_start else None
        )
        incumbent.offer(problem, self.base)
        incumbent.raise_score_bound(problem, 0.0)
        if problem.max_total is not None:
            incumbent.offer(problem, greedy(problem, incumbent.run) if warm_start else problem.deletable)
            self._tasks = {self._meet_target(): 0.0}
        else:
            incumbent.raise_bound(incumbent.sign * problem.value(problem.deletable))
            self._tasks = {self._prove(): 0.0}
            if warm_start:
                self._tasks[(work / _SHARE_FOR_SMALLER_BUDGETS for work in self._smaller_budgets())] = 1.0

    @property
    def deletions(self) -> float:
        """About how many a best set holds."""
        by_cost = self.problem.max_total is not None
        return (self.incumbent.bound if by_cost else self.problem.capacity) / self.usual_cost

    def catch_up(self, tree_work: float) -> None:
        """Run the exact and the local search by turns, until both have had their shares of the work."""
        size, local = (len(self.problem.network.head), self.problem.network.weighted), self.local
        while not self.incumbent.done:
            exact_is_due = self._tasks and self.work < facility_work(self.deletions, *size, tree_work)
            if local and self._is_due(local, tree_work) and (local.work < self.work or not exact_is_due):
                local.step()
            elif exact_is_due:
                self._step_exact()
            else:
                return
            # Greedy deletion ranks the network once for each element of its set.
            if self.problem.max_total is None and self.deletions <= FEW_DELETIONS:
                self.fallback.offer()
            self.fallback.offer_if_late()

    def _is_due(self, local: LocalSearch, tree_work: float) -> bool:
        size = len(self.problem.network.head), self.problem.network.weighted
        due = local_search_work(self.deletions, *size, tree_work, self.work, local.last_gain)
        return local.work < due and not self.incumbent.proven

    def _step_exact(self) -> None:
        """Advance the task that has had least work."""
        task = min(self._tasks, key=self._tasks.__getitem__)
        try:
            self._tasks[task] += next(task)
        except StopIteration:
            del self._tasks[task]

    def _prove(self) -> Iterator[float]:
        """Search again if the best value has fallen so far that the last tolerance is too wide for it."""
        before = math.inf
        while self.incumbent.value < before and self._fits(self.problem.capacity):
            before = self.incumbent.value
            yield from self._maximise(self.problem.capacity, self.base, proving=True)

    def _smaller_budgets(self) -> Iterator[float]:
        """Find the best set for each smaller budget, for the local search to add to."""
        best, budget = self.base, 2 * self.usual_cost * (1 + ROUNDING)
        while self.local and budget < self.problem.capacity and self._fits(budget):
            best = yield from self._maximise(budget, best)
            self.local.add(best)
            budget += max(self.usual_cost, budget / 8)

    def _maximise(self, budget: float, best: Array, proving: bool = False) -> Generator[float, None, Array]:
        """The most damaging set within the budget, given a set `best` that is within it.

        A search is far quicker if it looks only for much more damage than it knows of. So unless a first try
        ends at once, each search asks for the geometric mean of the best damage and the last bound.
        """
        problem, incumbent, start = self.problem, self.incumbent, self.base
        bound, trial = problem.total(start), most_deletions(self.costs, budget) > 2
        by_stages = trial
        while True:
            best = incumbent.deleted if proving and incumbent.deleted is not None else best
            known, value = damage_of(problem, best), abs(problem.value(best))
            staged = by_stages and not trial and bound > _NEAR * known > 0
            threshold = math.sqrt(bound) * math.sqrt(known) if staged else 0.0
            tolerance = 0.5 if problem.whole_valued else 1e-9 * min(value, known) + 1e-13 * value
            tolerance = max(tolerance, 0.99 * incumbent.run.gap * value)
            targets = Targets(known, tolerance, threshold)
            search = Search(self.graph, problem.decay, start, self.costs, budget, targets)
            while True:
                if proving and incumbent.deleted is not None:
                    search.best = max(search.best, damage_of(problem, incumbent.deleted))
                work = self._step(search)
                if search.found is not start and search.found is not best:
                    incumbent.offer(problem, best := search.found)
                bound = min(bound, search.bound)
                if proving:
                    rounding = 0 if problem.whole_valued else ROUNDING * bound
                    incumbent.raise_bound(incumbent.sign * problem.value(start) - bound - rounding)
                yield work
                if search.ended or trial:
                    break
            if search.ended and threshold <= search.best + tolerance:
                return best
            trial = False

    def _meet_target(self) -> Iterator[float]:
        """Raise the budget until some set meets the target. A set on the very edge of it ends the task."""
        problem, incumbent, budget = self.problem, self.incumbent, self.usual_cost
        assert problem.max_total is not None
        scale, needed = problem.total(self.base), problem.total(self.base) - problem.max_total
        if problem.min_value is not None:
            scale, needed = problem.min_value, problem.min_value - problem.value(self.base)
        short = (
            math.ceil(needed - ROUNDING * scale) - 0.5
            if problem.whole_valued
            else needed - 10 * ROUNDING * scale
        )
        while short >= 0:
            saving = problem.improvement_step(incumbent.value) * (1 if incumbent.whole else 1e-3)
            cheaper = incumbent.value - saving
            tried = min(budget, cheaper)
            if not self._fits(tried):
                return
            search = Search(
                self.graph, problem.decay, self.base, self.costs, tried, Targets(short, 0.0, 0.0, short)
            )
            while not search.ended:
                yield self._step(search)
            if search.stopped_early:
                if not problem.feasible(search.found):
                    return
                incumbent.offer(problem, search.found)
                continue
            beyond = math.floor(tried) + 1 if incumbent.whole else tried * (1 - ROUNDING)
            incumbent.raise_bound(math.inf if tried == cheaper else beyond)
            budget += max(self.usual_cost, budget / 8)
            yield 0.0

    def _step(self, search: Search) -> float:
        work, nodes = search.work, search.nodes
        search.advance(self.incumbent.run.threads)
        self.incumbent.count("nodes", search.nodes - nodes)
        self.work += search.work - work
        return search.work - work

    def _fits(self, budget: float) -> bool:
        most = min(_MOST_DELETIONS, _MOST_LOGGED_NODES // self.problem.node_count)
        return most_deletions(self.costs, budget) <= most

"""Good sets for budgets that are too large to prove.

It keeps the Pareto front of cost and damage, so the best set for every smaller budget is there to build on.
One move adds a minimum cut to a set, and the other adds the best two elements by an exact search.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...graph.compiled.jit import Array
from ...problem.compact import ROUNDING, CompactProblem
from ..incumbent import Incumbent
from .path_tree import RootedGraph
from .region_cuts import RegionCuts
from .search import Search, Targets, damage_of

_DETOUR_ALLOWANCE = 1.2  # A cut is evaluated if so many times what it strands would put it on the front.
_MOST_WORK_PER_SEARCH = 2e7
_WORK_PER_ARC, _WORK_PER_CALL = 8, 30_000  # Of an evaluation, and of Python's part in a move.


@dataclass(eq=False)
class _Member:
    deleted: Array
    cost: float
    damage: float
    extended: bool = False  # The exact search has added to it.


class LocalSearch:
    """`costs` is infinite where an element is never tried. `last_gain` is the work at its last better set."""

    def __init__(
        self,
        problem: CompactProblem,
        graph: RootedGraph,
        incumbent: Incumbent,
        costs: Array,
        usual_cost: float,
    ) -> None:
        self.problem, self.graph, self.incumbent = problem, graph, incumbent
        self.costs, self.usual_cost = costs, usual_cost
        self.front = [_Member(problem.zero_cost, 0.0, 0.0)]
        self.random = np.random.default_rng(incumbent.run.seed)
        self.work = self.last_gain = self._work_on_cuts = 0.0

    def step(self) -> None:
        """Make the kind of move that has had less work."""
        if self.incumbent.deleted is not None:
            self.add(self.incumbent.deleted)
        before = self.work
        self.work += _WORK_PER_CALL
        if self._work_on_cuts <= before / 2:
            self._add_cuts()
            self._work_on_cuts += self.work - before
        else:
            self._add_best_pair()

    def add(self, deleted: Array) -> None:
        """Put the set on the front, unless one there is as good and no dearer."""
        cost, damage = self.problem.cost(deleted), self._damage(deleted)
        if cost > self._capacity or damage <= self._best_damage(cost) * (1 + 1e-9):
            return
        self.front = [member for member in self.front if member.cost < cost or member.damage > damage]
        self.front.append(_Member(deleted, cost, damage))
        before = self.incumbent.value
        if self.incumbent.offer(self.problem, deleted) and before - self.incumbent.value > 1e-3 * abs(before):
            self.last_gain = self.work

    @cached_property
    def _cuts(self) -> RegionCuts:
        return RegionCuts(self.problem, self.graph.weight[:-1], self.costs)

    @property
    def _capacity(self) -> float:
        """The budget, or in the minimum-cost form the least cost so far."""
        return self.problem.capacity if self.problem.max_total is None else self.incumbent.value

    def _best_damage(self, cost: float) -> float:
        return max(member.damage for member in self.front if member.cost <= cost * (1 + ROUNDING))

    def _damage(self, deleted: Array) -> float:
        if not self.problem.knows(deleted):
            self.work += _WORK_PER_CALL + _WORK_PER_ARC * len(self.graph.head)
        return damage_of(self.problem, deleted)

    def _random_set(self, most_dropped: int) -> Array:
        """A member of the front, the best one half of the time, without some of its elements."""
        member = self.front[self.random.integers(len(self.front))]
        if self.random.random() < 0.5:
            member = max(self.front, key=lambda member: member.damage)
        deleted, paid = member.deleted.copy(), np.flatnonzero(member.deleted & ~self.problem.zero_cost)
        deleted[self.random.permutation(paid)[: self.random.integers(most_dropped + 1)]] = False
        return deleted

    def _add_cuts(self) -> None:
        problem, cuts = self.problem, self._cuts
        start = problem.zero_cost
        if self.random.random() < 0.6:
            start = self.front[self.random.integers(len(self.front))].deleted
        cost, damage, before = problem.cost(start), self._damage(start), cuts.work
        for cut, stranded in cuts.draw(start, self._capacity - cost, self.random):
            if damage + _DETOUR_ALLOWANCE * stranded > self._best_damage(cost + self.costs[cut].sum()):
                deleted = start.copy()
                deleted[cut] = True
                self.add(deleted)
            if self.incumbent.done:
                break
        self.work += cuts.work - before

    def _add_best_pair(self) -> None:
        """To the best set that has not had this move, or else to part of a random one."""
        problem, room = self.problem, self._capacity - self.costs.min()
        if fresh := [member for member in self.front if not member.extended and member.cost <= room]:
            best = max(fresh, key=lambda member: member.damage)
            start, best.extended = best.deleted, True
        else:
            start = self._random_set(most_dropped=3)
        cost = problem.cost(start)
        budget = min(2 * self.usual_cost * (1 + ROUNDING), self._capacity - cost)
        to_beat = self._best_damage(max(cost + budget, cost))
        # Very cheap elements would make the search deep.
        costs = np.maximum(self.costs, min(self.usual_cost / 2, max(budget, 0.0)))
        targets = Targets(max(to_beat - self._damage(start), 0.0), 1e-6 * to_beat)
        search = Search(self.graph, problem.decay, start, costs, budget, targets)
        while not (search.ended or self.incumbent.done) and search.work < _MOST_WORK_PER_SEARCH:
            search.advance()
        self.work += search.work
        self.add(search.found)

"""A population whose offspring are annealed on a partition. Their results tune its settings."""

import math
from collections import deque
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ....graph.compiled.jit import Array, in_threads
from ...greedy import Builder
from ..members import Member, admit
from .bandit import Bandit
from .cooling import Annealed, Annealer, Plan, make_graph
from .crossover import cross

_FIRST_SIZE, _LAST_SIZE, _PATIENCE = 8, 24, 3
# The least work of a run, and that of what goes with it, in units of the graph's size.
_FIRST_SWEEPS, _OVERHEAD_SWEEPS = 60, 20
_LENGTH = 12  # A run's work is the root of so many times the graph's size by the work so far.
_FRESH_SHARE, _UNION_SHARE = 0.12, 0.7
_OVERSHOOTS = (0.0, 0.3, 1.0)
_LOOSENED = 3  # Elements that a mutation restores.
_total = attrgetter("total")


class Offspring(NamedTuple):
    found: list[Array]  # Sets that may be the best so far.
    work: float


class _Job(NamedTuple):
    plan: Plan
    rival: float  # The total that it must beat to count as a success.
    bandit: Bandit
    choices: list[float]


class Breeder:
    """It starts again, larger, when it stops gaining. Runs grow longer all the while."""

    def __init__(self, builder: Builder, random: np.random.Generator) -> None:
        self.builder, self.problem, self.random = builder, builder.problem, random
        graph = make_graph(builder)
        self.annealers = [Annealer(builder, graph) for _ in range(builder.threads)]
        self.population: list[Member] = []
        self.price, self.capacity, self.work = 0.0, math.inf, 0.0
        self._size, self._stale, self._founders = _FIRST_SIZE, 0, 0
        self._elite: list[Array] = []
        self._elite_joined = True
        never, either = (0,), (0, 1)
        for_nodes = either if self.problem.network.on_nodes else never
        # The temperature, whether to move on two parts, the overshoot, and whether to loosen and to split.
        self._for_fresh = Bandit((0.25, 0.6, 1.5), for_nodes, _OVERSHOOTS, never, never)
        self._for_bred = Bandit((0.08, 0.13, 0.2, 0.3, 0.5), for_nodes, _OVERSHOOTS, either, for_nodes)
        self._fresh_totals: deque[float] = deque(maxlen=6)

    def breed(self, capacity: float, goal: float, count: int, most_work: float) -> list[Offspring]:
        """Make `count` runs side by side."""
        self._fit(capacity)
        if self._stale >= _PATIENCE * self._size:
            self._renew()
        graph_size = self.annealers[0].graph_size
        work = math.sqrt(_LENGTH * graph_size * self.work / len(self.annealers))
        # Some graphs need long runs, and others many.
        work = max(_FIRST_SWEEPS * graph_size, work * 3 ** self.random.uniform(-1, 1))
        jobs = [self._conceive(min(work, most_work / count)) for _ in range(count)]
        runs = in_threads(
            lambda at: self.annealers[at].run(jobs[at].plan, capacity, goal),
            range(count),
            len(self.annealers),
        )
        return [self._judge(job, run) for job, run in zip(jobs, runs, strict=True)]

    def take(self, mask: Array, capacity: float) -> float:
        """Admit a set, and what it and the leader give together. Returns its total."""
        self._fit(capacity)
        child = self._member(mask | self.builder.zero_cost)
        better, worse = sorted((self._leader, child), key=_total)
        admit(self.population, child, self._size, self.builder.zero_cost)
        if worse.total < math.inf and not self.builder.halt[0] and (better.mask != worse.mask).any():
            masks = cross(self.problem, self.annealers[0].components, better.mask, worse.mask, capacity)
            if (crossed := min(map(self._member, masks), key=_total, default=better)).total < better.total:
                admit(self.population, crossed, self._size, self.builder.zero_cost)
        return child.total

    @property
    def _leader(self) -> Member:
        return min(self.population, key=_total, default=Member(math.inf, self.problem.deletable))

    def _member(self, mask: Array) -> Member:
        return Member(
            self.builder.total(mask) if self.problem.cost(mask) <= self.capacity else math.inf, mask
        )

    def _fit(self, capacity: float) -> None:
        """Members that a lower capacity leaves out remain as parents, and give way to any offspring."""
        if capacity < self.capacity:
            self.capacity = capacity
            self.population = [
                each if self.problem.cost(each.mask) <= capacity else Member(math.inf, each.mask)
                for each in self.population
            ]

    def _renew(self) -> None:
        """The best members of earlier populations join late, so that they do not take over at once."""
        self._stale, self._elite_joined = 0, not self._elite_joined
        if self._elite_joined:
            for mask in self._elite:
                self.take(mask, self.capacity)
        else:
            self._elite = [member.mask for member in sorted(self.population, key=_total)[:3]]
            self.population, self._founders, self._size = [], 0, min(self._size + 4, _LAST_SIZE)

    def _conceive(self, work: float) -> _Job:
        random, ranked = self.random, sorted(self.population, key=_total)
        founding = self._founders < self._size and random.random() < 0.7
        if not ranked or founding or random.random() < _FRESH_SHARE:
            self._founders += 1
            bandit, start, price = self._for_fresh, self.problem.deletable, 0.0
            rival = min(self._fresh_totals, default=math.inf)
        else:
            bandit, price = self._for_bred, self.price
            rival, start = ranked.pop(int(len(ranked) * random.random() ** 2))
            if ranked and random.random() < _UNION_SHARE:
                father = ranked[int(len(ranked) * random.random() ** 1.5)]
                rival, start = min(rival, father.total), start | father.mask
        relative_temperature, two_parts, overshoot, loosen, split = choices = bandit.draw(random)
        if loosen and start.any():
            start = start.copy()
            start[random.choice(np.flatnonzero(start), _LOOSENED)] = False
        split *= 0.3 * 0.1 ** random.random()
        cohesion = float(np.clip(random.uniform(-0.5, 1.2), 0, 1)) if two_parts else None
        plan = Plan(
            int(random.integers(2**62)), start, price, relative_temperature, work, cohesion, overshoot, split
        )
        return _Job(plan, rival, bandit, choices)

    def _judge(self, job: _Job, run: Annealed) -> Offspring:
        before = self._leader.total
        total = math.inf if run.best is None else self.take(run.best, self.capacity)
        led = self._leader.total < before or run.met is not None
        self._stale = 0 if led else self._stale + 1
        if total < before or run.met is not None:
            self.price = run.price
        if job.bandit is self._for_fresh:
            beaten = [float(total < other) for other in self._fresh_totals]
            job.bandit.reward(job.choices, float(np.mean(beaten or [0.5])) ** 3)
            self._fresh_totals.append(total)
        else:
            job.bandit.reward(job.choices, float(total < job.rival or run.met is not None) or 0.2 * led)
        work = run.work + _OVERHEAD_SWEEPS * self.annealers[0].graph_size
        self.work += work
        return Offspring([self._leader.mask, *([] if run.met is None else [run.met])], work)

"""Which runs of annealing on labels to make. It learns the heat and the moves from how its runs fare.

Rounds double in length. Each has two long runs from nothing, which race the best recipe so far against a
variation of it. As much work again goes to short runs, most of them from members of the population.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ....graph.compiled.jit import Array, in_threads
from ...greedy import Builder
from ..members import Member, admit
from .cooling import Annealer, Plan, make_graph
from .crossover import cross

_SIZE = 8
# The work of the first runs, and of what goes with each run, in units of the graph's size.
_FIRST_SWEEPS, _OVERHEAD_SWEEPS = 60, 20
_FIRST_HEAT, _HEAT_STEP, _HEATS = 0.6, 2.5, (0.15, 6.0)
_SHORT_RUNS = 8  # In the work of one long run.
_Option = TypeVar("_Option")
_total = attrgetter("total")


class _Recipe(NamedTuple):
    heat: float
    two_labels: bool


class _Bandit(Generic[_Option]):
    """Draws options in proportion to their recent rewards."""

    def __init__(self, options: Sequence[_Option]) -> None:
        self.options, self.rewards, self.trials = options, np.zeros(len(options)), np.zeros(len(options))

    def draw(self, random: np.random.Generator) -> _Option:
        rates = (self.rewards + 0.2) / (self.trials + 1)
        return self.options[random.choice(len(rates), p=rates / rates.sum())]

    def reward(self, option: _Option, amount: float) -> None:
        self.rewards *= 0.98
        self.trials *= 0.98
        self.rewards[self.options.index(option)] += amount
        self.trials[self.options.index(option)] += 1


class _Job(NamedTuple):
    plan: Plan
    judge: Callable[[float, bool], None]  # Takes the total, and whether it led to a new leader.


class Offspring(NamedTuple):
    found: list[Array]  # Sets that may be the best so far.
    work: float


class Breeder:
    """A population of its own, since the sets of long runs would crowd out those of exact moves."""

    def __init__(self, builder: Builder, random: np.random.Generator) -> None:
        self.builder, self.problem, self.random = builder, builder.problem, random
        graph = make_graph(builder)
        self.annealers = [Annealer(builder, graph) for _ in range(builder.threads)]
        self.population: list[Member] = []
        self.price, self.capacity = 0.0, math.inf
        self._size = self.annealers[0].graph_size
        self._moves = (False, True) if self.problem.network.on_nodes else (False,)
        self._sources = _Bandit(("member", "union", "nothing"))
        self._heats = _Bandit((0.08, 0.12, 0.18, 0.27, 0.45))
        self._two_labels = _Bandit(self._moves)
        self._recipe, self._record = _Recipe(_FIRST_HEAT, False), math.inf  # The winner of this round.
        self._batches = self._rounds()

    def breed(self, capacity: float, goal: float, count: int, most_work: float) -> list[Offspring]:
        """Make up to `count` runs side by side."""
        self._fit(capacity)
        jobs, offspring = next(self._batches)[:count], []
        plans = [job.plan._replace(work=min(job.plan.work, most_work / len(jobs))) for job in jobs]
        runs = in_threads(
            lambda at: self.annealers[at].run(plans[at], capacity, goal),
            range(len(jobs)),
            len(self.annealers),
        )
        for job, run in zip(jobs, runs, strict=True):
            before = self._leader
            total = math.inf if run.best is None else self.take(run.best, capacity)
            led = self._leader.total < before.total or run.met is not None
            if led or not self.price:
                self.price = run.price
            job.judge(total if run.met is None else -1 / (1 + self.problem.cost(run.met)), led)
            found = [self._leader.mask, *([] if run.met is None else [run.met])]
            offspring.append(Offspring(found, run.work + _OVERHEAD_SWEEPS * self._size))
        return offspring

    def take(self, mask: Array, capacity: float) -> float:
        """Admit a set, and what it and the leader give together. Returns its total."""
        self._fit(capacity)
        child = self._member(mask | self.builder.free)
        better, worse = sorted((self._leader, child), key=_total)
        admit(self.population, child, _SIZE, self.builder.free)
        if worse.total < math.inf and not self.builder.halt[0] and (better.mask != worse.mask).any():
            masks = cross(self.problem, self.annealers[0].components, better.mask, worse.mask, capacity)
            if (crossed := min(map(self._member, masks), key=_total, default=better)).total < better.total:
                admit(self.population, crossed, _SIZE, self.builder.free)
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

    def _rounds(self) -> Iterator[list[_Job]]:
        threads, work = len(self.annealers), float(_FIRST_SWEEPS * self._size)
        for turn in itertools.count():
            heat, two_labels = self._recipe
            if turn % 2 == 0 and len(self._moves) > 1:
                rival = _Recipe(heat, not two_labels)
            else:
                hotter = turn % 4 < 2
                rival = _Recipe(
                    float(np.clip(heat * _HEAT_STEP ** (1 if hotter else -1), *_HEATS)), two_labels
                )
            self._record = math.inf
            for recipe in (self._recipe, rival):
                yield [self._long_job(recipe, work) for _ in range(threads)]
            short = max(work / _SHORT_RUNS, _FIRST_SWEEPS * self._size)
            for _ in range(int(2 * work / short)):
                yield [self._short_job(short) for _ in range(threads)]
            work *= 2

    def _long_job(self, recipe: _Recipe, work: float) -> _Job:
        def judge(total: float, _: bool) -> None:
            if total < self._record:
                self._recipe, self._record = recipe, total

        return _Job(self._plan(self.problem.deletable, recipe, work), judge)

    def _short_job(self, work: float) -> _Job:
        random, ranked = self.random, sorted(self.population, key=_total)
        source, heat = self._sources.draw(random), self._heats.draw(random)
        two_labels = self._two_labels.draw(random)
        if len(ranked) < 2:
            source = "member" if ranked else "nothing"
        if source == "nothing":
            start, rival = self.problem.deletable, ranked[len(ranked) // 2].total if ranked else math.inf
        else:
            at = int(len(ranked) * random.random() ** 2)
            rival, start = ranked.pop(at)
            if source == "union":
                start = start | ranked[random.integers(len(ranked))].mask

        def judge(total: float, led: bool) -> None:
            reward = 1.0 if led else 0.3 * (total < rival)
            self._sources.reward(source, reward)
            self._two_labels.reward(two_labels, reward)
            if source != "nothing":
                self._heats.reward(heat, reward)

        recipe = _Recipe(self._recipe.heat if source == "nothing" else heat, two_labels)
        return _Job(self._plan(start, recipe, work), judge)

    def _plan(self, start: Array, recipe: _Recipe, work: float) -> Plan:
        cohesion = float(np.clip(self.random.uniform(-0.5, 1.2), 0, 1)) if recipe.two_labels else None
        price = 0.0 if start is self.problem.deletable else self.price
        return Plan(int(self.random.integers(2**62)), start, price, recipe.heat, work, cohesion)

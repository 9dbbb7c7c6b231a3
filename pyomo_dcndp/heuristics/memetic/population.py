"""A population of sets, bred by union and improved by annealing. Takes every problem."""

import dataclasses
import math
from functools import cached_property

import numpy as np

from ...graph.compiled.jit import Array, in_threads
from ...problem.compact import CompactProblem
from ...reductions.chains import needless_in_chains
from ...run import Run
from ..degree import degree_orders, mask_of
from ..greedy import Builder
from ..limits import Limits
from .annealing import Orders
from .evaluators.choice import choose_evaluator
from .members import Member, admit
from .minimum_cuts import MinimumCuts
from .partition import cooling
from .partition.breeding import Breeder
from .walker import Outcome, Walker

# What ends a search that was given no limit.
_DEFAULT_STAGNATION, _DEFAULT_WORK = 200, 6e9
# Inner-loop steps: the most for one offspring, and for one move before evaluators are given up.
_OFFSPRING_WORK, _MOVE_WORK = 3e8, 1e8
_FIRST_SIZE, _LAST_SIZE = 4, 16
_STEPS_PER_ELEMENT, _STEP_GROWTH = 10, 1.5
# A population is stale after this many offspring per member without a new leader.
_PATIENCE = 3
_PRICES = 6
_PATH_SHARE, _CLUSTER_SHARE, _CUT_SHARE = 0.05, 0.03, 0.1
_CUT_TRIES, _DEGREE_ROUNDS, _EXCHANGED = 3, 40, 100
# Most searches on fewer nodes than this end early, so annealing on a partition waits for so much work.
_NODES_FOR_PARTITION, _WORK_BEFORE_PARTITION = 500, 5e8
_PARTITION_STEP = 0.5  # What one of their steps counts as.
# Their work as a multiple of the walks': while they have gained in the latter half of it, and when not.
_PARTITION_SHARE, _STALLED_PARTITION_SHARE = 6.0, 0.7


def search(
    problem: CompactProblem,
    run: Run,
    *,
    start: Array | None = None,
    iterations: int | None = None,
    stagnation: int | None = None,
    seconds: float | None = None,
    work: float = math.inf,
    seed: int | None = None,
    good_enough: float | None = None,
) -> Array | None:
    """The best feasible mask found, or None if no deletion meets the target, or none was found in the rows.

    An iteration makes one offspring. The search also ends at a score of `good_enough` or less.
    """
    if (iterations, stagnation, seconds, work, run.time_limit) == (None, None, None, math.inf, None):
        stagnation, work = _DEFAULT_STAGNATION, _DEFAULT_WORK * run.threads
    if not problem.meets_target(problem.deletable):
        return None
    needless = needless_in_chains(problem) & (True if start is None else ~start)
    if needless.any():
        problem = dataclasses.replace(problem, deletable=problem.deletable & ~needless)
    limits = Limits(run, iterations, stagnation, seconds, work)
    evolution = _Evolution(problem, limits, run.seed if seed is None else seed, run.threads, good_enough)
    limits.supervise(lambda: evolution.evolve(start), evolution.report)
    return evolution.best if problem.rows is None or problem.rows.hold(evolution.best) else None


def polish(problem: CompactProblem, mask: Array, run: Run) -> Array:
    """A short descent from a feasible mask. The answer depends on nothing else, and is never worse."""
    limits = Limits(run)
    evolution = _Evolution(problem, limits, seed=0, threads=1, good_enough=None)
    limits.supervise(lambda: evolution.descend(mask), lambda: None)
    return evolution.best


class _Evolution:
    """One search. `best` is feasible, but for any side rows while `score` is still infinite."""

    def __init__(
        self, problem: CompactProblem, limits: Limits, seed: int, threads: int, good_enough: float | None
    ) -> None:
        self.problem, self.limits, self.threads = problem, limits, threads
        self.random = np.random.default_rng(seed)
        self.choice = choose_evaluator(problem)
        self.builder = Builder(problem, self.choice.search_work, limits.halt, threads)
        self.target = problem.max_total
        self.best = problem.nothing() if self.target is None else problem.deletable.copy()
        self.score = (
            problem.cost(self.best) if self.target is not None and self._in_rows(self.best) else math.inf
        )
        self.good_enough = max(good_enough or 0.0, 0.0)
        self.tolerance = 0.0  # Covers the drift of a total that is kept up to date by differences.
        self.walkers: list[Walker] = []
        self.population: list[Member] = []
        self.traffic = np.zeros(0)
        self.on_partition = cooling.takes(problem) and len(self.builder.candidates) > 0
        self.breeder: Breeder | None = None
        # The work that is due to annealing on a partition.
        self.work_due = (
            -_PARTITION_SHARE * _WORK_BEFORE_PARTITION * (problem.node_count < _NODES_FOR_PARTITION)
        )
        self._work_at_last_gain = 0.0

    def report(self) -> None:
        if self.score < math.inf:
            score = round(self.score) if self.problem.whole_scores else max(self.score, 0.0)
            self.limits.run.report(incumbent=self.problem.reported(score))

    def evolve(self, start: Array | None) -> None:
        """Restart ever larger populations with ever longer walks, until a limit is reached."""
        self._begin(start)
        self._anneal_partition(self._first_steps)
        if self.choice.move_work > _MOVE_WORK:
            while not self._finished:
                self.limits.count(self._rebuild(), 2 * len(self.builder.sources) * self.choice.search_work)
            return
        if self._finished or not self._make_walkers(self.best | self.builder.zero_cost, self.threads):
            return
        size, steps = _FIRST_SIZE, self._first_steps
        if steps * self._step_work > _OFFSPRING_WORK / 10 and self.target is None and not self.on_partition:
            self._exchange()
        first = True
        while not self._finished:
            steps = min(steps, max(50.0, min(_OFFSPRING_WORK, self.limits.work_left) / self._step_work))
            self.population = []
            self._breed_until_stale(size, int(steps), self.best if first else None)
            if not first:  # The best set joins late, so that it does not take over at once.
                self._breed_until_stale(size, int(steps), self.best)
            size, steps, first = min(size + 2, _LAST_SIZE), _STEP_GROWTH * steps, False

    def descend(self, mask: Array) -> None:
        """Keep the mask, or a better one that a walk at zero temperature finds."""
        self.best, self.score = mask.copy(), math.inf
        self._offer(self.best, self.builder.total(mask) if self.target is None else -math.inf)
        mask = mask | self.builder.zero_cost
        if self.target is None:
            mask = self.builder.fill(mask, self.problem.capacity, 2, self.random, 32)
        if not self._finished and self._make_walkers(mask, 1):
            steps = min(60.0 + 12 * int(mask.sum()), 2e7 / self.choice.move_work)
            self._absorb(self.walkers[0].improve(mask, self._orders(int(steps), relative_temperature=0.0)))

    @cached_property
    def minimum_cuts(self) -> MinimumCuts:
        return MinimumCuts(self.problem, self.builder.costs, self.limits.halt)

    @property
    def _set_size(self) -> int:
        return int(np.count_nonzero(self.best & ~self.builder.zero_cost))

    @property
    def _first_steps(self) -> float:
        return _STEPS_PER_ELEMENT * (10.0 + self._set_size)

    @property
    def _step_work(self) -> float:
        return self.choice.move_work + 2000

    @property
    def _finished(self) -> bool:
        slack = self.tolerance if self.target is None else 0.0
        return self.limits.reached or self.score <= self.good_enough + slack

    @property
    def _capacity(self) -> float:
        """The budget; in the minimum-cost form, just under the best cost so far."""
        if self.target is None:
            return self.problem.capacity
        return self.score * (1 - 1e-9) if self.score < math.inf else self.problem.cost(self.problem.deletable)

    def _in_rows(self, mask: Array) -> bool:
        return self.problem.rows is None or self.problem.rows.hold(mask)

    def _offer(self, mask: Array, total: float) -> bool:
        """Keep the mask if it is feasible and better than the best."""
        if not self._in_rows(mask):
            return False
        cost = self.problem.cost(mask)
        if self.target is None:
            score, better = total, total < self.score - self.tolerance and cost <= self.problem.capacity
        else:
            score, better = cost, total <= self.target and cost < self.score
        if better:
            self.best, self.score = mask, score
        return better

    def _begin(self, start: Array | None) -> None:
        problem, builder = self.problem, self.builder
        if start is not None:
            start = start & problem.deletable
            if problem.cost(start) <= problem.capacity and self._in_rows(start):
                if self.target is None:
                    self.best = start
                self._offer(start, builder.total(start))
        if self.target is not None:
            for mask in (problem.nothing(), builder.zero_cost):
                self._offer(mask, builder.total(mask))
            if self.score > 0 and (met := builder.meet_target(self.target, self.random, 64)) is not None:
                self._offer(met, self.target)
            return
        if self.score <= self.good_enough:
            return
        samples = max(32, problem.node_count // 8)
        kept = self.best | builder.zero_cost
        if problem.rows is None and start is None:
            orders = degree_orders(problem, problem.capacity, lambda: self.limits.halted)
            by_degree = [mask_of(problem, order) for order in orders]
        else:
            by_degree = [builder.fill(kept, problem.capacity, _DEGREE_ROUNDS, None, 0)]
        if self.score == math.inf:
            self.best = by_degree[0]
        for mask in by_degree:
            self._offer(mask, builder.total(mask))
        by_partition = self.on_partition and self.work_due >= 0 and not self.limits.reached
        if not self.limits.halted and self.score > self.good_enough and not by_partition:
            by_traffic = builder.fill(kept, problem.capacity, 8, self.random, samples)
            self._offer(by_traffic, builder.total(by_traffic))

    def _rebuild(self) -> bool:
        """Where one exact move would take too long: drop part of the best set, and choose that part again."""
        builder, mask = self.builder, self.best | self.builder.zero_cost
        paid = np.flatnonzero(mask & ~builder.zero_cost)
        share = self.random.uniform(0.05, 0.5)
        mask[self.random.choice(paid, math.ceil(share * len(paid)), replace=False)] = False
        mask = builder.fill(mask, self._capacity, 4, self.random, math.inf)
        return not np.array_equal(mask, self.best) and self._offer(mask, builder.total(mask))

    def _exchange(self) -> None:
        """Add by degree and restore by exact prices, since walks are slow to correct sampled traffic."""
        problem, size = self.problem, max(self._set_size, 1)
        work = 4 * min(size, _EXCHANGED) * self._step_work
        if problem.rows is None and work < self.limits.work_left:
            capacity = problem.capacity * (1 + min(1, _EXCHANGED / size))
            start = self.builder.extend(
                self.best | self.builder.zero_cost, problem.degrees(self.best), capacity
            )
            self._absorb(
                self.walkers[0].improve(
                    start, self._orders(0, relative_temperature=0.0)._replace(prices=2 * size)
                )
            )
            self.limits.work_left -= work

    def _make_walkers(self, mask: Array, count: int) -> bool:
        """False if there is nothing to search, or no time."""
        problem, builder = self.problem, self.builder
        if not len(builder.candidates) or not len(builder.sources):
            return False
        known = self.target is None and self.score < math.inf and np.array_equal(mask, self.best)
        total = self.score if known else builder.total(mask)
        self.traffic = builder.traffic(builder.zero_cost, self.random, max(32, problem.node_count // 4))
        worth = builder.traffic(mask, self.random, max(32, problem.node_count // 4))
        if self.limits.halted:
            return False
        self.tolerance = 0.0 if problem.whole_valued else 1e-12 * max(total, self.traffic.max())
        self.walkers = in_threads(
            lambda _: Walker(builder, self.choice, mask, total, worth), range(count), count
        )
        return True

    def _orders(self, steps: int, relative_temperature: float, kick: bool = False) -> Orders:
        builder, economise = self.builder, self.target is not None
        few_sources = len(builder.sources) <= max(1, self.problem.node_count // 20)
        return Orders(
            seed=int(self.random.integers(2**31)),
            steps=steps,
            relative_temperature=relative_temperature,
            kick=kick,
            capacity=float(self._capacity + builder.cost_allowance),
            goal=float(self.good_enough if self.target is None else self.target) + self.tolerance,
            economise=economise,
            least_cost=float(builder.costs[builder.candidates].min()),
            tolerance=self.tolerance,
            prices=_PRICES,
            path_share=0.5 if few_sources else _PATH_SHARE,
            cluster_share=_CLUSTER_SHARE,
        )

    def _breed_until_stale(self, size: int, steps: int, immigrant: Array | None) -> None:
        stale = 0
        while stale < _PATIENCE * size and not self._finished:
            jobs = []
            for walker in self.walkers[: int(min(self.threads, self.limits.iterations - self.limits.done))]:
                start, kick = (
                    self._conceive(size) if immigrant is None else (immigrant | self.builder.zero_cost, False)
                )
                relative_temperature = 10 ** self.random.uniform(-1, 0.3)
                jobs.append((walker, start, self._orders(steps, relative_temperature, kick)))
                immigrant = None
            for outcome in in_threads(lambda job: job[0].improve(job[1], job[2]), jobs, self.threads):
                leader = min((member.total for member in self.population), default=math.inf)
                improved = self._absorb(outcome)
                self.limits.count(improved, steps * self._step_work)
                if outcome.best is not None:
                    total = outcome.total if self.problem.cost(outcome.best) <= self._capacity else math.inf
                    admit(self.population, Member(total, outcome.best), size, self.builder.zero_cost)
                if improved and self.breeder:
                    self.breeder.take(self.best, self._capacity)
                stale = 0 if improved or outcome.total < leader - self.tolerance else stale + 1
            self._anneal_partition(steps)

    def _anneal_partition(self, steps: float) -> None:
        """Give annealing on a partition its share beside walks of so many steps, if it applies."""
        walk = min(steps * self._step_work, _OFFSPRING_WORK) + 2 * self._set_size * self._step_work
        stalled = self.breeder is not None and self.breeder.work > 2 * self._work_at_last_gain
        self.work_due += (_STALLED_PARTITION_SHARE if stalled else _PARTITION_SHARE) * self.threads * walk
        while self.on_partition and self.work_due > 0 and not self._finished:
            if self.breeder is None:
                self.breeder = Breeder(self.builder, self.random)
                self.breeder.take(self.best, self._capacity)
            goal = self.good_enough if self.target is None else self.target
            count = int(min(self.threads, self.limits.iterations - self.limits.done))
            for found, work in self.breeder.breed(
                self._capacity, goal, count, self.limits.work_left / _PARTITION_STEP
            ):
                improved = [self._offer(mask, self.builder.total(mask)) for mask in found]
                self.limits.count(any(improved), _PARTITION_STEP * work)
                self.work_due -= _PARTITION_STEP * work
                if any(improved):
                    self._work_at_last_gain = self.breeder.work

    def _absorb(self, outcome: Outcome) -> bool:
        """Whether the outcome improved on the best."""
        if self.target is None:
            return outcome.best is not None and self._offer(outcome.best, outcome.total)
        if outcome.met is None:
            return False
        # Rounding must not decide whether the target is met.
        total = self.target if self.problem.whole_valued else self.builder.total(outcome.met)
        if not self._offer(outcome.met, total):
            return False
        # The others are over the new budget: they remain as parents, and give way to any offspring.
        self.population = [Member(math.inf, member.mask) for member in self.population]
        return True

    def _conceive(self, size: int) -> tuple[Array, bool]:
        """A set to start from, usually over the budget, and whether to force a group into it."""
        builder, random, population = self.builder, self.random, self.population
        if len(population) < 2 or (len(population) < size and random.random() < 0.7):
            if random.random() < _CUT_SHARE * 2:
                return self._add_cuts(builder.zero_cost, self._capacity * (1 + random.random())), False
            if random.random() < 0.25:
                return builder.zero_cost.copy(), True
            return self._overshoot(builder.zero_cost, self._capacity * 6 ** random.random()), False
        mother, father = (population[at].mask for at in random.choice(len(population), 2, replace=False))
        if random.random() < _CUT_SHARE:
            return self._add_cuts(mother, 0.0), False
        draw = random.random()
        if draw < 0.55:
            inherited = random.random(len(mother)) < random.uniform(0.6, 1.2)
            return (mother & father) | ((mother | father) & inherited), False
        if draw < 0.8:
            return mother, True
        return self._overshoot(mother, self._capacity * (1 + random.random())), False

    def _add_cuts(self, mask: Array, capacity: float) -> Array:
        """Add one cut, and more until the capacity is spent."""
        mask = mask.copy()
        for _ in range(12):
            cut = self.minimum_cuts.best_cut(mask, self._capacity, _CUT_TRIES, self.random)
            mask[cut] = True
            if not len(cut) or self.problem.cost(mask) >= capacity:
                break
        return self._overshoot(mask, self._capacity)

    def _overshoot(self, mask: Array, capacity: float) -> Array:
        """Add elements that are busy now or in the intact graph, by noisy scores."""
        builder, random = self.builder, self.random
        if random.random() < 0.5:
            return builder.fill(mask, capacity, 3, random, max(16, self.problem.node_count // 16))
        noise = random.lognormal(0, random.uniform(0.1, 1.5), len(mask))
        return builder.extend(mask, self.traffic * noise, capacity)

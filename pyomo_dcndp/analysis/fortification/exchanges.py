"""Simulated annealing over defences: protect an element of the worst attack, and give up another."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, takewhile

import numpy as np

from ...graph.compiled.jit import Array
from ...heuristics.greedy import Builder
from ...heuristics.limits import Limits
from ...heuristics.memetic.annealing import Orders
from ...heuristics.memetic.evaluators.choice import choose_evaluator
from ...heuristics.memetic.walker import Walker
from ...problem.compact import CompactProblem
from .attacker import Attacker, Trial

_STEPS_PER_ELEMENT = 8  # Of one walk of the attacker, for each element of the attack.
_STARTS = 4  # Walks from pooled attacks that a defence must stand.
# In units of the mean damage of an attack's elements: the first temperature, what a pooled attack is thought
# to lose with each protected element, and what counts against it for each that it shares with another start.
_FIRST_TEMPERATURE, _HIT, _LIKENESS = 0.06, 0.5, 0.2


class QuickAttacker:
    """The heuristic's local search, kept from one defence to the next, since it then has little to change."""

    def __init__(self, problem: CompactProblem, halt: Array, random: np.random.Generator) -> None:
        self.problem, self._random = problem, random
        self._builder = builder = Builder(problem, 1 + len(problem.network.head), halt, 1)
        self._costs = builder.costs.copy()
        worth = builder.traffic(builder.zero_cost, random)
        self._walker = Walker(
            builder, choose_evaluator(problem), builder.zero_cost, builder.total(builder.zero_cost), worth
        )
        self._tolerance = 1e-12 * problem.total(problem.nothing())

    def walk(self, defence: Array, start: Array, enough: float) -> Array:
        """An attack on the defence. The walk ends early at a total of `enough`."""
        builder, problem = self._builder, self.problem
        builder.costs[:] = np.where(defence, np.inf, self._costs)  # The walker reads this very array.
        orders = Orders(
            seed=int(self._random.integers(2**31)),
            steps=_STEPS_PER_ELEMENT * (10 + int(start.sum())),
            relative_temperature=10 ** self._random.uniform(-1, 0.3),
            kick=False,
            capacity=problem.capacity,
            goal=enough,
            economise=False,
            least_cost=float(self._costs[builder.candidates].min()),
            tolerance=self._tolerance,
            prices=6,
            path_share=0.5,
            cluster_share=0.03,
        )
        found = self._walker.improve(
            start & ~defence & np.isfinite(self._costs) | builder.zero_cost, orders
        ).best
        return problem.nothing() if found is None else found & ~defence


class Exchanges:
    """An exchange is taken unless a short search finds an attack that makes it too much worse.

    The attacker's walks begin at its last attack, and at those in the pool that the defence harms least.
    """

    def __init__(self, attacker: Attacker, allows: Callable[[Array], bool], seed: int) -> None:
        self._attacker, self._allows, self._random = attacker, allows, np.random.default_rng(seed)
        self._limits = Limits(attacker.run)
        self._quick: QuickAttacker | None = None

    def anneal(self, start: Trial, steps: int, seconds: float) -> Iterator[Trial]:
        """Cool within so many steps or seconds. Each defence that seems the best so far goes on trial, and
        the search goes on from whatever the caller then learns about it."""
        attacker, run, began = self._attacker, self._attacker.run, self._attacker.run.seconds
        if seconds <= 0 or not attacker.compact.costs[start.attack].any():
            return
        self._unit = (attacker.score(attacker.compact.nothing()) - start.score) / start.attack.sum()
        self._now, best = start, start
        cooling = (max(step / steps, (run.seconds - began) / seconds) for step in range(steps))
        temperatures = (
            _FIRST_TEMPERATURE * self._unit * (1 - share) for share in takewhile(lambda s: s < 1, cooling)
        )
        while True:
            self._limits.halt[0] = False
            self._limits.supervise(partial(self._until_above, best.score, temperatures), lambda: None)
            run.raise_if_stopped()
            if self._now.score <= best.score:
                return
            self._now = attacker.trial(self._now.defence)
            yield self._now
            best = max(best, self._now, key=lambda trial: trial.score)

    def _until_above(self, record: float, temperatures: Iterator[float]) -> None:
        if self._quick is None:
            self._quick = QuickAttacker(self._attacker.compact, self._limits.halt, self._random)
        for temperature in temperatures:
            now = self._now
            if self._limits.halted or not now.attack.any():
                return
            least = now.score + temperature * math.log(1 - self._random.random())
            defence = self._exchanged(now.defence, now.attack)
            if defence is not None and (trial := self._tested(self._quick, defence, least)):
                self._now = trial
                if trial.score > record:
                    return

    def _tested(self, quick: QuickAttacker, defence: Array, least: float) -> Trial | None:
        """None if some attack brings the defence down to the score `least`."""
        attacker, pool, now = self._attacker, self._attacker.pool, self._now
        worst, score = pool.worst_against(defence)
        if score <= least:
            return None
        opened = now.defence & ~defence
        for start in chain([now.attack], self._least_harmed(defence)):
            attack = quick.walk(defence, start | opened, least + attacker.compact.ceiling)
            if self._limits.halted or (found := attacker.score(attack)) <= least:
                if start is not now.attack and not self._limits.halted:
                    attacker.learn(attack)
                return None
            if found < score:
                worst, score = attack, found
        attacker.learn(worst)
        return Trial(defence, worst, score, -math.inf)

    def _least_harmed(self, defence: Array) -> Iterator[Array]:
        """Pooled attacks, each unlike those before it."""
        pool, last = self._attacker.pool, self._now.attack
        estimates = pool.scores + _HIT * self._unit * pool.hits(defence)
        shared = np.zeros(len(pool))
        for _ in range(_STARTS):
            shared = np.maximum(shared, pool.hits(last))
            last = pool.attack(int(np.argmin(estimates + _LIKENESS * self._unit * shared)))
            yield last

    def _exchanged(self, defence: Array, attack: Array) -> Array | None:
        """With one element of the attack more, and as few less as makes it allowed."""
        other, spare = defence.copy(), self._random.permutation(np.flatnonzero(defence)).tolist()
        other[self._random.choice(np.flatnonzero(attack))] = True
        while not self._allows(other):
            if not spare:
                return None
            other[spare.pop()] = False
        return other

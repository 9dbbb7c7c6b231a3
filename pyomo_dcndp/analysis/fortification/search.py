"""The search for the best defence within one defence budget, and the bound on it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from ...graph.compiled.jit import Array
from ...problem import Problem, numbered
from ...run import Stopped
from .attacker import Attacker, Trial
from .branching import Stalled, hitting_sets

if TYPE_CHECKING:
    from .master import Master

_FIRST_ROUND, _FOR_BOUND = 32, 0.5  # Defences to try; and the share of as many again that go to the bound.
# Of the time that is left: the most for a step that is not the last, and for the last proof.
_STEP_SHARE, _PROOF_SHARE = 0.25, 0.3
_BOUND_STEP, _MOST_BOUND_STEPS = 0.25, 8  # A step is a share of the way from the bound to the leader.
_ROUNDING = 1e-11


class Search:
    """Rounds of doubling length try to beat the leader, the defence that has stood up best so far.

    Its score rests on a heuristic until it has led for a whole round, or nothing can beat it. If the proof
    then finds a worse attack, the search goes on.
    """

    def __init__(self, attacker: Attacker, defender: Problem, master: "Master | None", solver: str) -> None:
        """The defender's costs and budget are those of the defence. A master has the last word on both."""
        self.attacker, self.defender, self.run = attacker, defender, attacker.run
        self.bound = attacker.learn(attacker.compact.nothing())  # No defence scores more.
        self.defences, self.out_of_time = 0, False
        self._master, self._solver, self._by_branching = master, solver, master is None
        self._step = _BOUND_STEP
        self._allowed: dict[bytes, bool] = {}
        self._users_rows = master is not None
        self._winner: Trial | None = None

    def allows(self, defence: Array) -> bool:
        if (key := defence.tobytes()) not in self._allowed:
            if self._master and self._users_rows:
                self._allowed[key] = self._master.allows(defence, self.run)
            else:
                self._allowed[key] = self.defender.compact.cost(defence) <= self.defender.compact.capacity
        return self._allowed[key]

    @property
    def leader(self) -> Trial | None:
        """Of equals, the proven, and then the cheapest."""
        if self._winner:
            return self._winner
        trials = (trial for key, trial in self.attacker.trials.items() if self._allowed.get(key))
        cost, is_proven = self.defender.compact.cost, self.attacker.is_proven
        return max(trials, key=lambda one: (one.score, is_proven(one), -cost(one.defence)), default=None)

    def is_unbeatable(self, trial: Trial, gap: float = 0.0) -> bool:
        return self.bound <= self._just_above(trial.score, gap)

    def solve(self) -> None:
        with suppress(Stopped):
            for trial in list(self.attacker.trials.values()):
                self.allows(trial.defence)
            if self.leader is None:
                self._round(-math.inf, 1, 1.0)
            quota, former = _FIRST_ROUND, None
            while (leader := self.leader) and not (self.run.stopped or self.out_of_time):
                closed = self.is_unbeatable(leader, self.run.gap / 2)
                if closed and leader.settled:
                    self._economise(leader)
                    return
                if closed or self._must_prove(leader):
                    self.out_of_time = not self.attacker.prove(leader.defence).settled
                elif leader is former and not leader.settled:
                    self.attacker.prove(leader.defence, _STEP_SHARE)
                    former = None
                else:
                    if not self._round(self._just_above(leader.score, self.run.gap / 2), quota, _STEP_SHARE):
                        self._tighten_bound(math.ceil(_FOR_BOUND * quota))
                    quota, former = 2 * quota, leader
                self._report()

    def _tighten_bound(self, quota: int) -> None:
        """Ruling out a score well above the leader's takes far fewer attacks. The step adapts to how few."""
        end = self.defences + quota
        for _ in range(_MOST_BOUND_STEPS):
            leader = self.leader
            if (
                leader is None
                or self.defences >= end
                or self.is_unbeatable(leader)
                or self._must_prove(leader)
            ):
                return
            threshold = self.bound - self._step * (self.bound - leader.score)
            if not self._round(threshold, end - self.defences, _STEP_SHARE):
                self._step /= 2
                return
            self._step = min(2 * self._step, _BOUND_STEP)
            self._report()

    def _round(self, threshold: float, quota: int, share: float) -> bool:
        """Attack the defences that might beat the threshold, and say whether none is left."""
        attacker, pool, run = self.attacker, self.attacker.pool, self.run
        pool.threshold, end = threshold, run.seconds + share * run.remaining
        for tried, defence in enumerate(self._hitting_sets(), 1):
            self.defences += 1
            self._allowed[defence.tobytes()], before = True, pool.threshold
            attacker.reply(defence)
            if pool.threshold > before:
                pool.threshold = self._just_above(pool.threshold, run.gap / 2)
            if tried >= quota or run.seconds > end or (run.time_limit and self._must_prove(self.leader)):
                return False
        self.bound = min(self.bound, float(pool.scores[pool.to_hit].max(initial=-math.inf)))
        return True

    def _hitting_sets(self) -> Iterator[Array]:
        pool = self.attacker.pool
        if self._by_branching:
            try:
                yield from hitting_sets(pool, self.defender.compact, self.run)
                return
            except Stalled:
                self._by_branching = False
        if self._master is None:
            from ...formulations.defence import master_problem
            from .master import Master

            self._master = Master(master_problem(numbered(self.defender)), self._solver)
        yield from self._master.hitting_sets(pool, self.run)

    def _must_prove(self, leader: Trial | None) -> bool:
        """Whether the time limit leaves just enough to prove the leader's worst case."""
        needed = min(_PROOF_SHARE * (self.run.time_limit or 0), 2 * self.attacker.longest_solve)
        return leader is not None and not leader.settled and self.run.remaining < needed

    def _economise(self, leader: Trial) -> None:
        """Try the defence without each element, the dearest first. The pool rules out nearly all of these."""
        self._winner, members = leader, np.flatnonzero(leader.defence)
        least = leader.score - (self._just_above(leader.score) - leader.score)
        for element in members[np.argsort(-self.defender.compact.costs[members], kind="stable")]:
            self.run.raise_if_stopped()
            smaller = self._winner.defence.copy()
            smaller[element] = False
            if self.attacker.pool.worst_against(smaller)[1] >= least and self.allows(smaller):
                trial = self.attacker.prove(smaller)
                if self.attacker.is_proven(trial) and trial.score >= least:
                    self._winner = trial

    def _just_above(self, score: float, gap: float = 0.0) -> float:
        return score + abs(score) * max(gap, 0.0 if self.attacker.compact.whole_valued else _ROUNDING)

    def _report(self) -> None:
        """Only a proven floor counts as progress, since an estimate may fall again."""
        floors = (trial.floor for key, trial in self.attacker.trials.items() if self._allowed.get(key))
        sign = self.attacker.sign
        self.run.report(sign * max(floors, default=-math.inf), sign * self.bound)

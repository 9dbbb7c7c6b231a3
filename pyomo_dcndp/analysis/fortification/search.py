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
    from .bounding import SavingsBound
    from .exchanges import Exchanges
    from .master import Master

_FIRST_ROUND, _FOR_BOUND = 32, 0.5  # Defences to try; and the share of as many again that go to the bound.
# Of the time that is left: the most for a step that is not the last, and for the last proof.
_STEP_SHARE, _PROOF_SHARE = 0.25, 0.3
_BOUND_STEP, _MOST_BOUND_STEPS = 0.25, 8  # A step is a share of the way from the bound to the leader.
_ROUNDING = 1e-11
_MANY_DEFENCES, _LONG_ROUND = 1e9, 2048  # Either makes a budget large.
_BOUND_SHARE, _RELAXATION_SHARE, _EXCHANGE_SHARE = 0.1, 0.4, 0.7  # Of the time that is left.
_RELAXATION_SECONDS, _EXCHANGES = 20.0, 60  # With no time limit; and for each defence of a round.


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
        self._aids: tuple[SavingsBound, Exchanges] | None = None

    def allows(self, defence: Array) -> bool:
        if (key := defence.tobytes()) not in self._allowed:
            self._allowed[key] = self._permits(defence)
        return self._allowed[key]

    def _permits(self, defence: Array) -> bool:
        if self._master and self._users_rows:
            return self._master.allows(defence, self.run)
        return self.defender.compact.cost(defence) <= self.defender.compact.capacity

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
            quota, improved, former = _FIRST_ROUND, 0, None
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
                elif improved < quota and self._is_large(leader, quota):
                    self._improve(leader, improved := quota)
                else:
                    if not self._round(self._just_above(leader.score, self.run.gap / 2), quota, _STEP_SHARE):
                        self._tighten_bound(math.ceil(_FOR_BOUND * quota))
                        quota *= 2  # Only a round that was too short says that the budget is large.
                    former = leader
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
        # Branching shows that every defence misses one of the attacks. The master's savings may show less.
        self._lower_bound(
            pool.scores[pool.to_hit].max(initial=-math.inf) if self._by_branching else pool.threshold
        )
        return True

    def _lower_bound(self, bound: float) -> None:
        self.bound = min(self.bound, float(np.floor(bound) if self.attacker.compact.whole_valued else bound))

    def _hitting_sets(self) -> Iterator[Array]:
        pool = self.attacker.pool
        if self._by_branching:
            try:
                yield from hitting_sets(pool, self.defender.compact, self.run)
                return
            except Stalled:
                self._by_branching = False
        yield from self._master_problem().hitting_sets(pool, self.attacker.savings, self.run)

    def _master_problem(self) -> "Master":
        if self._master is None:
            from ...formulations.defence import master_problem
            from .master import Master

            self._master = Master(master_problem(numbered(self.defender)), self._solver)
        return self._master

    def _is_large(self, leader: Trial, quota: int) -> bool:
        """Whether ruling out defences one by one may take too long. Each element hits one of an attack's."""
        size = np.median(np.count_nonzero(self.attacker.pool.members < len(leader.attack), axis=1))
        defences = leader.defence.sum() * math.log(max(size, leader.attack.sum(), 1))
        return quota > _FIRST_ROUND and (quota >= _LONG_ROUND or defences > math.log(_MANY_DEFENCES))

    def _improve(self, leader: Trial, quota: int) -> None:
        """For large budgets: a defence from the relaxation at first, then a better bound and exchanges."""
        from .bounding import SavingsBound
        from .exchanges import Exchanges

        attacker, run = self.attacker, self.run
        if self._aids is None:
            self._try_relaxation()
            exchanges = Exchanges(attacker, self._permits, run.seed)
            self._aids = SavingsBound(attacker, self._master_problem()), exchanges
        bounder, exchanges = self._aids
        self._lower_bound(bounder.tighten(quota, run.seconds + _BOUND_SHARE * run.remaining))
        self._report()
        spare = max(run.remaining - self._proof_seconds, 0.0)
        for trial in exchanges.anneal(self.leader or leader, _EXCHANGES * quota, _EXCHANGE_SHARE * spare):
            self._put_forward(trial.defence)

    def _try_relaxation(self) -> None:
        from .relaxation import defence_by_duality, defence_by_stages

        compact, run = self.attacker.compact, self.run
        until = run.seconds + _BOUND_SHARE * run.remaining
        staged, points = defence_by_stages(compact, self.defender.compact, self._permits, run, until)
        self._put_forward(staged)
        seconds = _RELAXATION_SHARE * run.remaining if run.time_limit else _RELAXATION_SECONDS
        with run.part(seconds) as part, suppress(Stopped):
            best = defence_by_duality(compact, self._master_problem(), points, part)
            if best is not None:
                self._put_forward(best)

    def _put_forward(self, defence: Array) -> None:
        """Put it on trial with a proof, since a heuristic is easily fooled by a large defence."""
        if self.allows(defence):
            self.attacker.prove(defence, _STEP_SHARE)
            self._report()

    def _must_prove(self, leader: Trial | None) -> bool:
        """Whether the time limit leaves just enough to prove the leader's worst case."""
        return leader is not None and not leader.settled and self.run.remaining < self._proof_seconds

    @property
    def _proof_seconds(self) -> float:
        return min(_PROOF_SHARE * (self.run.time_limit or 0), 2 * self.attacker.longest_solve)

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

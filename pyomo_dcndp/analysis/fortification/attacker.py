"""The attacker's reply to a defence: from the pool if that will do, else by a heuristic or a proof."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...graph.compact import CONSTANT
from ...graph.compiled.jit import Array
from ...heuristics.greedy import fill
from ...methods.facilities.rooted import rooted_graph
from ...methods.settings import Settings
from ...methods.solving import solve
from ...problem import Problem
from ...problem.compact import OPTIMALITY_TOLERANCE, CompactProblem
from ...problem.restatement import with_deletable
from ...result import Result
from ...run import Run
from .pool import Pool
from .savings import Savings

# With so few elements a proof is as quick as the heuristic, which then need not be loaded or compiled.
_FEWEST_FOR_HEURISTIC, _SOLVES_BEFORE_HEURISTIC = 45, 30
_MOST_NODES_ON_PATH_TREE = 500  # So is a facility search with no more nodes than this, on average.
_REPAIRS, _OFFSPRING = 3, 4
# With many deletions and few pairs, which count in full or not at all, the path model proves fastest.
_FEWEST_DELETIONS_FOR_PATHS, _MOST_PAIRS_FOR_PATHS = 15, 2000


def pair_count(problem: CompactProblem) -> int:
    """At most how many pairs have weight."""
    weights = problem.weights
    return len(weights.amount) if weights.listed else int((weights.source > 0).sum()) * problem.node_count


@dataclass(eq=False)
class Trial:
    """A defence, and the worst attack that is known to get past it."""

    defence: Array
    attack: Array
    score: float
    floor: float  # No attack that gets past it scores less.
    proof: Result | None = None  # Of the last solve against it.
    settled: bool = False  # Another solve would add nothing.


class Attacker:
    """What is learnt here holds for every defence budget."""

    def __init__(self, problem: Problem, method: str, options: dict[str, Any]) -> None:
        self.problem, self.compact, self._method, self._options = problem, problem.compact, method, options
        self.sign = 1 if self.compact.penalty is None else -1
        self.pool, self.run = Pool(self.compact.element_count), Run()
        self.savings = Savings(self.compact)
        self.trials: dict[bytes, Trial] = {}
        self._scores_alone: dict[int, float] = {}
        self.solves, self.longest_solve = 0, 0.0
        if method == "auto" and not Settings.among(options).given() and self._suits_path_model():
            self._method = "pbm"
        self._on_path_tree = self._method == "auto" and rooted_graph(self.compact) is not None
        self._nodes = 0  # Of the trees of all the solves.

    def _suits_path_model(self) -> bool:
        compact = self.compact
        costs = compact.costs[compact.deletable]
        many = len(costs) > 0 and compact.capacity >= _FEWEST_DELETIONS_FOR_PATHS * costs.mean() > 0
        return many and compact.decay.kind == CONSTANT and pair_count(compact) <= _MOST_PAIRS_FOR_PATHS

    def score(self, attack: Array) -> float:
        return self.sign * self.compact.value(attack, self.run.threads)

    def is_proven(self, trial: Trial) -> bool:
        allowed = 0.5 if self.compact.whole_valued else OPTIMALITY_TOLERANCE * abs(trial.score)
        return trial.score - trial.floor <= allowed or bool(trial.proof and trial.proof.status == "optimal")

    def learn(self, attack: Array) -> float:
        """Pool the attack, hold it against every trial, and return its score."""
        score = self.score(attack)
        self.pool.add(attack, score)
        for trial in self.trials.values():
            if score < trial.score and not (attack & trial.defence).any():
                trial.attack, trial.score = attack, score
        return score

    def trial(self, defence: Array) -> Trial:
        """Protecting more never helps the attacker, so a defence inherits the floor of any part of it."""
        if (key := defence.tobytes()) not in self.trials:
            self.trials[key] = Trial(defence.copy(), *self.pool.worst_against(defence), -math.inf)
        trial = self.trials[key]
        trial.floor = max(
            other.floor for other in self.trials.values() if not (other.defence & ~defence).any()
        )
        return trial

    def prove(self, defence: Array, share: float = 1.0) -> Trial:
        """Solve for the worst attack, within this share of the time that is left."""
        trial, run = self.trial(defence), self.run
        if trial.settled or self.is_proven(trial):
            trial.settled = True
            return trial
        trial.proof = result = solve(
            with_deletable(self.problem, self.compact.deletable & ~defence),
            self._method,
            start=self.problem.labels(trial.attack) or None,
            time_limit=share * run.remaining,
            gap=run.gap / 2,
            threads=run.threads,
            seed=run.seed,
            **self._options,
        )
        self.solves, self.longest_solve = self.solves + 1, max(self.longest_solve, result.seconds)
        self._nodes += result.statistics.get("nodes", 0)
        run.interrupted |= result.status == "interrupted"
        self.learn(self.problem.mask(result.deleted or ()))
        if result.bound is not None:
            trial.floor = max(trial.floor, self.sign * result.bound)
        trial.settled = result.status not in ("time_limit", "interrupted")
        return trial

    def reply(self, defence: Array) -> None:
        """Pool an attack that the defence does not hit. If none within the threshold is found, the defence
        goes on trial, and the threshold rises to its score."""
        pool = self.pool
        attack, score = self._repaired(defence)
        if score > pool.threshold:
            attack = self._searched(defence, attack)
        if (score := self.learn(attack)) > pool.threshold:
            self.run.raise_if_stopped()  # A search that was cut short would flatter the defence.
            pool.threshold = self.trial(defence).score
        self.learn(self._shrunk(attack))

    def _repaired(self, defence: Array) -> tuple[Array, float]:
        """What the defence leaves of the least damaged attacks, topped up with popular elements."""
        pool, compact = self.pool, self.compact
        allowed = np.flatnonzero(compact.deletable & ~defence & (pool.popularity > 0))
        popular = allowed[np.argsort(compact.costs[allowed] / pool.popularity[allowed], kind="stable")]
        best, least = pool.worst_against(defence)
        for row in np.lexsort((pool.scores, np.maximum(pool.hits(defence), 1)))[:_REPAIRS].tolist():
            attack = fill(compact, pool.attack(row) & ~defence, popular)
            if compact.cost(attack) <= compact.capacity and (score := self.score(attack)) < least:
                best, least = attack, score
            if least <= pool.threshold:
                break
            self.run.raise_if_stopped()
        return best, least

    def _proof_is_quick(self) -> bool:
        """It goes by counts and not by the clock, so that a seed always gives the same answer."""
        if self._on_path_tree and self._nodes <= _MOST_NODES_ON_PATH_TREE * self.solves:
            return True
        return self.compact.deletable.sum() < _FEWEST_FOR_HEURISTIC and self.solves < _SOLVES_BEFORE_HEURISTIC

    def _searched(self, defence: Array, start: Array) -> Array:
        compact, run = self.compact, self.run
        if self._proof_is_quick():
            self.learn(start)
            return self.prove(defence, 0.25).attack
        from ...heuristics.memetic import population as memetic

        defended = dataclasses.replace(compact, deletable=compact.deletable & ~defence)
        enough = self.pool.threshold + compact.ceiling
        with run.part(run.remaining) as brief:
            found = memetic.search(defended, brief, start=start, iterations=_OFFSPRING, good_enough=enough)
        return start if found is None or not defended.feasible(found) else min(start, found, key=self.score)

    def _alone(self, element: int) -> float:
        if element not in self._scores_alone:
            self.run.raise_if_stopped()
            only = self.compact.nothing()
            only[element] = True
            self._scores_alone[element] = self.score(only)
        return self._scores_alone[element]

    def _shrunk(self, attack: Array) -> Array:
        """Without what the threshold does not need, the mildest first. A shorter row is a stronger one."""
        attack, members = attack.copy(), np.flatnonzero(attack)
        for element in sorted(members.tolist(), key=self._alone, reverse=True):
            self.run.raise_if_stopped()
            attack[element] = False
            attack[element] = self.score(attack) > self.pool.threshold
        return attack

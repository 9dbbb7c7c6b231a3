"""A bound on every defence, from the master's LP relaxation with a row of savings for each attack."""

import math
from contextlib import closing

import numpy as np

from ...graph.compiled.jit import Array
from ...heuristics.greedy import fill
from ...separation.projection import total_cut
from ...separation.rows import Row, Rows
from ...solvers import choice
from ...solvers.base import Tuning
from ...solvers.scaling import Scaling
from .attacker import Attacker
from .master import Master

_FIRST_ROWS, _STARTS, _EXCHANGES = 200, 4, 40
_SOLVER_ERROR = 1e-5  # As a share of the greatest damage.


class SavingsBound:
    """Minimise the damage z, with `z + savings @ y >= damage` for each attack."""

    def __init__(self, attacker: Attacker, master: Master) -> None:
        self._attacker, self._master = attacker, master
        self._random = np.random.default_rng(attacker.run.seed)
        self._intact = attacker.score(attacker.compact.nothing())
        self._unit = self._intact - float(attacker.pool.scores.min()) or 1.0
        worst = np.argsort(attacker.pool.scores, kind="stable")[:_FIRST_ROWS]
        self._attacks = [attacker.pool.attack(row) for row in worst]
        self._rows: list[Row] = []

    def tighten(self, rounds: int, until: float) -> float:
        """No defence scores more than this. Each round solves the LP, and looks for rows that cut it off."""
        master, run, bound = self._master, self._attacker.run, math.inf
        for attack in self._attacks[len(self._rows) :]:
            run.raise_if_stopped()
            self._rows.append(self._row(attack))
        program = master.extended(np.ones(1), np.full(1, np.inf), self._rows)
        scaling, name = Scaling(program, 1.0), choice.fastest_for_lp()
        with closing(choice.load(name, scaling.seen, Tuning(), run)) as solver:
            for _ in range(rounds):
                outcome = solver.solve()
                if outcome.ending != "finished" or outcome.point is None:
                    break
                point = scaling.point_from_solver(outcome.point)
                bound = self._intact - (point[-1] - _SOLVER_ERROR) * self._unit
                if run.seconds > until or run.stopped or not (rows := self._violated(point)):
                    break
                solver.add_rows(scaling.rows_to_solver(rows))
        return bound

    def _row(self, attack: Array) -> Row:
        damage = (self._intact - self._attacker.score(attack)) / self._unit
        savings = np.minimum(self._attacker.savings.of(attack) / self._unit, damage)
        return np.r_[np.flatnonzero(attack), self._master.columns], np.r_[savings, 1.0], damage

    def _violated(self, point: Array) -> Rows:
        """New rows, by local search from the attacks whose rows are tightest."""
        known = len(self._rows)
        tightest = np.argsort(-Rows.of(self._rows).shortfall(point), kind="stable")[: 4 * _STARTS]
        for start in self._random.permutation(tightest)[:_STARTS].tolist():
            attack, row = self._descend(self._attacks[start], self._rows[start], point)
            if _shortfall(row, point) > _SOLVER_ERROR:
                self._attacks.append(attack)
                self._rows.append(row)
        return Rows.of(self._rows[known:])

    def _descend(self, attack: Array, row: Row, point: Array) -> tuple[Array, Row]:
        """Exchange elements that add little, beside their protection, for exposed ones that carry much."""
        problem, run, random = self._attacker.compact, self._attacker.run, self._random
        exposed = 1 - self._master.by_element(point)
        gains = total_cut(problem, attack.astype(float), run).gain * exposed * problem.deletable
        for _ in range(_EXCHANGES):
            members, other = np.flatnonzero(attack), attack.copy()
            outside = np.flatnonzero((gains > 0) & ~attack)
            if run.stopped or not len(outside):
                break
            if len(members):
                adds = np.asarray(row[1][:-1]) * exposed[members]
                other[members[np.argmin(adds * random.lognormal(0, 0.5, len(members)))]] = False
            ranked = np.argsort(
                problem.costs[outside] / gains[outside] * random.lognormal(0, 0.5, len(outside))
            )
            other = fill(problem, other, outside[ranked])
            if problem.feasible(other) and _shortfall(found := self._row(other), point) > _shortfall(
                row, point
            ):
                attack, row = other, found
                gains = total_cut(problem, attack.astype(float), run).gain * exposed * problem.deletable
        return attack, row


def _shortfall(row: Row, point: Array) -> float:
    return float(row[2] - point[row[0]] @ row[1])

"""The solver proposes and the referee decides: every candidate is judged on the graph.

A solver works to tolerances. So the referee keeps the best set itself, at its true value, and takes
from the solver only a bound, less an allowance for those tolerances.
"""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from ..compact_problem import OPTIMALITY_TOLERANCE, ROUNDING
from ..errors import InputError
from ..graph.jit import Array
from ..separation.rows import Rows
from ..solvers.program import Program
from ..solvers.scaling import FEASIBILITY, Scaling
from .cutting import Cutter
from .ledger import Ledger
from .reading import ModelReading
from .settings import Callback
from .user_callbacks import user_rows, user_sets

Rounding = Callable[[Array], Array | None]
# How far a solver's bound may be too high: absolutely, in its own scale, and relatively.
_ABSOLUTE_ERROR, _RELATIVE_ERROR = 1e-5, 2e-9
_HEURISTIC_SHARE = 0.1


class Referee:
    """The `Hooks` of one solve. Points named `seen` are in the solver's columns and scale."""

    def __init__(
        self, reading: ModelReading, ledger: Ledger, cutter: Cutter, heuristics: Sequence[Callback] = ()
    ) -> None:
        self.reading, self.ledger, self.cutter, self.heuristics = reading, ledger, cutter, heuristics
        self.roundings: list[Rounding] = []
        self.best_point: Array | None = None
        self._unannounced = False
        self._rounding_seconds = 0.0
        self._tried: set[bytes] = set()

    def present(self, program: Program, objective_scale: float) -> Program:
        """The program as the solver is to see it."""
        self.scaling = Scaling(program, objective_scale)
        return self.scaling.seen

    def start(self) -> Array | None:
        self._unannounced = False
        return None if self.best_point is None else self.scaling.point_to_solver(self.best_point)

    def check(self, seen: Array) -> Rows:
        reading = self.reading
        point = self.scaling.point_from_solver(seen)
        claimed = float(reading.program.cost @ point) + reading.offset
        point = np.where(reading.program.integer, np.round(point) + 0.0, point)
        rows = self.scaling.violated(self.cutter.at_candidate(point), seen)
        if not (rows and reading.has_other_variables):
            value, depends_on_x_alone = self._judge(point)
            slack = 0.25 if self.ledger.whole else 0.1 * OPTIMALITY_TOLERANCE * abs(claimed)
            if not rows and value > claimed + slack and depends_on_x_alone:
                # Within its tolerances the solver cannot see what is wrong. The set is on record if it
                # is any good, so the search can go on without it.
                rows = self.scaling.violated(self._excluding(point), seen)
            elif not rows and value <= self.ledger.value:
                self._unannounced = False
        self.ledger.count("integer_cuts", len(rows))
        return rows

    def tighten(self, seen: Array, node: int, root: bool) -> Rows:
        point = self.scaling.point_from_solver(seen)
        rows = self.cutter.at_fraction(
            point, node, root, lambda rows, by: self.scaling.violated(rows, seen, by)
        )
        self.ledger.count("fractional_cuts", len(rows))
        return rows

    def suggest(self, seen: Array) -> Array | None:
        point = self.scaling.point_from_solver(seen)
        for deleted in user_sets(self.reading, self.heuristics, point):
            self.ledger.count("heuristic_sets", self.offer(deleted))
        if self._rounding_seconds <= _HEURISTIC_SHARE * self.ledger.run.seconds:
            began = time.perf_counter()
            for rounding in self.roundings:
                self.ledger.count("heuristic_sets", self.offer(rounding(point[self.reading.x])))
            self._rounding_seconds += time.perf_counter() - began
        return self.start() if self._unannounced else None

    def progress(self, bound: float) -> bool:
        if math.isfinite(bound):
            error = (_ABSOLUTE_ERROR + _RELATIVE_ERROR * abs(bound)) / self.scaling.objective_scale
            self.ledger.raise_bound(self.scaling.value_from_solver(bound) + self.reading.offset - error)
        return self.ledger.done

    def offer(self, deleted: Array | None) -> bool:
        """Judge a heuristic's set, and say whether it is the best so far."""
        if deleted is None or self.reading.has_other_variables or deleted.tobytes() in self._tried:
            return False
        if len(self._tried) < 10_000:
            self._tried.add(deleted.tobytes())
        point, before = np.zeros(len(self.reading.program.cost)), self.ledger.value
        point[self.reading.x] = deleted
        return self._judge(point)[0] < before

    def _judge(self, point: Array) -> tuple[float, bool]:
        """The true value of a point's set (infinite if infeasible), and whether x alone decides that."""
        reading, program = self.reading, self.reading.program
        point, deleted = point.copy(), point[reading.x] > 0.5
        if reading.family:
            point[reading.own] = reading.family.complete(deleted, self.ledger.run)
        lazy = user_rows(reading, self.cutter.separators, point, True)
        rows = Rows.stack([reading.user_rows, lazy])
        # Other variables come from the solver, so rows with them get its tolerance. The rest are exact.
        inexact = rows.sum_by_row(rows.column >= reading.own.stop) > 0
        size = rows.sum_by_row(np.abs(rows.value * point[rows.column]))
        allowed = np.where(inexact, 10 * FEASIBILITY * np.maximum(size, 1), ROUNDING * size)
        allowed[len(reading.user_rows) :] += 1e-9 * size[len(reading.user_rows) :]
        broken = rows.shortfall(point) > allowed
        if (broken & reading.rewards_connectivity(rows)).any():
            raise InputError(
                f"A separator's row fails for the true connectivity after deleting {reading.problem.labels(deleted)}"
                ", so it is not a valid cut, and raising a pair variable would meet it falsely. Correct the row."
            )
        known = slice(0, reading.own.stop)
        outside = (point < program.lower)[known] | (point > program.upper * (1 + 1e-9))[known]
        if outside.any() or broken.any() or not self._meets_target(deleted):
            return math.inf, bool(outside.any() or (broken & ~inexact).any() or not broken.any())
        value = reading.sign * reading.true_objective(point)
        value = round(value) if self.ledger.whole else value
        if self.ledger.record(deleted, value) or (self.best_point is None and value <= self.ledger.value):
            self.ledger.deleted, self.best_point, self._unannounced = deleted, point, True
        return value, not reading.has_other_variables

    def _meets_target(self, deleted: Array) -> bool:
        """A formulation with no lazy family has its own measure of connectivity, which may be wrong."""
        target = self.reading.model.component("target")
        if self.reading.family or target is None or not target.active:
            return True
        return bool(self.reading.problem.compact.total(deleted) <= target.ub)

    def _excluding(self, point: Array) -> Rows:
        """The row that every set but this one meets."""
        x = point[self.reading.x]
        self.ledger.count("excluded_sets")
        return Rows.of([(np.arange(len(x)), 1 - 2 * x, 1 - x.sum())])

"""The solver proposes and the verifier decides: every candidate is checked against the model's rows.

A solver works to tolerances. So the verifier keeps the best set itself, at its true value, and takes
from the solver only a bound, less an allowance for those tolerances. Connectivity is taken from the
graph only in a block whose formulation is known to measure it.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...graph.compiled.jit import Array
from ...problem.compact import OPTIMALITY_TOLERANCE, ROUNDING
from ...separation.exclusion import change_one_of, helpful, widened
from ...separation.rows import Rows
from ...solvers.program import Program
from ...solvers.scaling import FEASIBILITY, Scaling
from ..incumbent import Incumbent
from .block_reading import VALID_CUTS
from .completion import complete
from .cut_manager import CutManager
from .reading import ModelReading
from .user_callbacks import Owned, user_rows, user_sets

Rounding = Callable[[Array], Array | None]
# How far a solver's bound may be too high: absolutely, in its own scale, and relative to the
# bound and the largest cost.
_ABSOLUTE_ERROR, _RELATIVE_ERROR = 2e-4, 2e-9
_COARSEST = 1e-4  # The most of a value that this error may be, where the value is the solver's too.
# The work of a round of cuts with its LP, of each entry of its rows, and between two polls by a solver.
_ROUND_WORK, _ENTRY_WORK, _POLL_WORK = 5e5, 200, 1e5
_NOISE = 1e-10  # A solver's value this close to a whole number is that number.


class Verdict(NamedTuple):
    """What a set is worth, and how to rule it out."""

    value: float  # Infinite if the set is infeasible.
    must_change: Array | None  # Any better set differs in one of these. None if other variables matter too.
    falls_short: Callable[[Array], bool] | None = None  # True of a set only if no subset of it is wanted.


class Verifier:
    """The `Hooks` of one solve. Points named `seen` are in the solver's columns and scale."""

    def __init__(
        self,
        reading: ModelReading,
        incumbent: Incumbent,
        cut_manager: CutManager,
        heuristics: Sequence[Owned] = (),
        work: float = math.inf,
    ) -> None:
        self.reading, self.incumbent, self.cut_manager = reading, incumbent, cut_manager
        self.heuristics, self.work_left = heuristics, work
        self.polled = False  # The solver has no callbacks for cuts, so calls of `progress` measure its work.
        self.roundings: list[Rounding] = []
        self.best_point: Array | None = None
        # Sets too close to the best for the solver to tell apart are ruled out one by one, up to this many.
        self.ties_to_exclude: int | None = None
        self.at_root = work == math.inf  # Until the first branching. A slice of `auto` has no root of note.
        self._unannounced = False
        self._idle_roundings = self._calls_to_skip = 0
        self._tried: set[bytes] = set()

    @property
    def done(self) -> bool:
        return self.incumbent.done or self.work_left <= 0

    def present(self, program: Program, objective_scale: float) -> Program:
        """The program as the solver is to see it."""
        self.scaling = Scaling(program, objective_scale)
        self._largest_cost = float(np.abs(self.scaling.seen.cost).max())
        self._least_cost = float(np.abs(program.cost[program.cost != 0]).min(initial=1.0))
        return self.scaling.seen

    def start(self) -> Array | None:
        self._unannounced = False
        return None if self.best_point is None else self.scaling.point_to_solver(self.best_point)

    def check(self, seen: Array) -> Rows:
        reading = self.reading
        point = self.scaling.point_from_solver(seen)
        claimed = float(reading.program.cost @ point) + reading.offset
        point = self._cleaned(point)
        rows = self.scaling.violated(self.cut_manager.at_candidate(point), seen)
        if not (rows and reading.has_other_variables):
            verdict = self._judge(point)
            if not rows and self._must_exclude(verdict, claimed):
                # Within its tolerances the solver cannot see what is wrong. The set is on record if it
                # is any good, so the search can go on without it.
                self.incumbent.count("excluded_sets")
                rows = self.scaling.violated(self._excluding(point[reading.x] > 0.5, verdict), seen)
            elif not rows and verdict.value <= self.incumbent.value:
                self._unannounced = False
        self.incumbent.count("integer_cuts", len(rows))
        self.work_left -= _ROUND_WORK + _ENTRY_WORK * len(rows.value)
        return rows

    def tighten(self, seen: Array, node: int, root: bool) -> Rows:
        point = self.scaling.point_from_solver(seen)
        rows = self.cut_manager.at_fraction(
            point, node, root, lambda rows, by: self.scaling.violated(rows, seen, by)
        )
        self.incumbent.count("fractional_cuts", len(rows))
        self.work_left -= _ROUND_WORK + _ENTRY_WORK * len(rows.value)
        return rows

    def suggest(self, seen: Array) -> Array | None:
        point = self.scaling.point_from_solver(seen)
        for deleted in user_sets(self.reading, self.heuristics, point):
            self.incumbent.count("heuristic_sets", self.offer(deleted))
        self._calls_to_skip -= 1
        if self._calls_to_skip < 0:  # The longer rounding finds nothing, the less often it is tried.
            better = sum(self.offer(rounding(point[self.reading.x])) for rounding in self.roundings)
            self.incumbent.count("heuristic_sets", better)
            self._idle_roundings = self._calls_to_skip = 0 if better else self._idle_roundings + 1
        return self.start() if self._unannounced else None

    def progress(self, bound: float, root: bool) -> bool:
        if math.isfinite(bound):
            value = self.scaling.value_from_solver(bound) + self.reading.offset
            self.incumbent.raise_bound(value - self._error(value))
            if self.reading.has_other_variables:
                size = abs(self.incumbent.value) or self._least_cost
                # The solver meets the epigraph only to its tolerance.
                slack = FEASIBILITY * self.reading.program.cost[-1] if self.reading.epigraph else 0.0
                self.incumbent.resolution = min(2 * self._error(value) + slack, _COARSEST * size)
        self.at_root &= root or not math.isfinite(bound)
        if self.at_root and root:
            self.incumbent.note_root_bound()
        self.work_left -= _POLL_WORK * self.polled
        return self.done

    def offer(self, deleted: Array | None, grace: float = 0.0) -> bool:
        """Judge a set, and say whether it is the best so far. With `grace`, it may take that much longer."""
        if deleted is None or (deleted.tobytes() in self._tried and not grace):
            return False
        if len(self._tried) < 10_000:
            self._tried.add(deleted.tobytes())
        reading, run, before = self.reading, self.incumbent.run, self.incumbent.value
        point = self._point_of(deleted)
        if len(point) == reading.own.stop:
            if not reading.exact:  # The graph's values are then only a guess, which the rows may reject.
                point = reading.completed(point, run, everywhere=True)
            if self._judge(point).value < math.inf or reading.exact:
                return self.incumbent.value < before
        solved = complete(reading, reading.completed(point, run), self.cut_manager, grace)
        return solved is not None and self._judge(self._cleaned(solved)).value < before

    def _cleaned(self, point: Array) -> Array:
        """A solver's point, rounded where it is whole but for noise."""
        reading, nearest = self.reading, np.round(point) + 0.0
        noise = ~reading.determined & (np.abs(point - nearest) < _NOISE * np.abs(nearest).clip(1e-3))
        return np.where(reading.program.integer | noise, nearest, point)

    def _error(self, value: float) -> float:
        """How far the solver's bound may be too high when it is near this value."""
        size = abs(self.scaling.value_to_solver(value - self.reading.offset)) + 2 * self._largest_cost
        return (_ABSOLUTE_ERROR + _RELATIVE_ERROR * size) / self.scaling.objective_scale

    def _judge(self, point: Array) -> Verdict:
        """Find the true value of a point's set, and record the set if it is the best so far."""
        reading, program = self.reading, self.reading.program
        point, deleted = reading.completed(point, self.incumbent.run), point[reading.x] > 0.5
        if ((point < program.lower) | (point > program.upper * (1 + 1e-9)))[reading.determined].any():
            return Verdict(math.inf, np.ones_like(deleted))
        within = np.clip(point, program.lower, program.upper)
        outside = np.abs(point - within) > FEASIBILITY * np.abs(within).clip(1)
        if (outside | (program.integer & (point % 1 != 0)))[~reading.determined].any():
            return Verdict(math.inf, None)
        point = np.where(reading.determined, point, within)
        if reading.misses_target(deleted):
            return Verdict(math.inf, ~deleted, reading.misses_target)
        if broken := self._broken_rows(point):
            exact = broken.select(broken.sum_by_row(~reading.determined[broken.column]) == 0)
            if not exact:
                return Verdict(math.inf, None)
            columns, values, _ = next(iter(exact))
            gain = np.bincount(np.array(columns, np.int64), values, len(point))
            return Verdict(math.inf, self._helpful(deleted, gain, exact.shortfall(point)[0]))
        for used in self._broken_others(point):
            return Verdict(math.inf, np.ones_like(deleted) if reading.determined[used].all() else None)
        value = self._value(point)
        if self.incumbent.record(deleted, value) or (
            self.best_point is None and value <= self.incumbent.value
        ):
            self.incumbent.deleted, self.best_point, self._unannounced = deleted, point, True
            self.incumbent.objective = None
        if reading.has_other_variables:
            return Verdict(value, None)
        if reading.objective_is_connectivity:
            return Verdict(value, ~deleted, self._is_no_better)
        return Verdict(value, self._helpful(deleted, -program.cost, 0.0))

    def _value(self, point: Array) -> float:
        value = self.reading.sign * self.reading.true_objective(point)
        return round(value) if self.incumbent.whole else value

    def _is_no_better(self, deleted: Array) -> bool:
        best = self.incumbent.value
        return self._value(self._point_of(deleted)) >= best - ROUNDING * abs(best)

    def _point_of(self, deleted: Array) -> Array:
        return np.pad(deleted.astype(float), (0, len(self.reading.program.cost) - len(deleted)))

    def _broken_rows(self, point: Array) -> Rows:
        """The rows, written or from the user's separators, that the point does not meet."""
        reading = self.reading
        lazy = user_rows(reading, self.cut_manager.separators, point, True)
        rows = Rows.stack([reading.user_rows, lazy])
        terms = rows.value * point[rows.column]
        size = rows.sum_by_row(np.abs(terms))
        is_whole = (rows.sum_by_row(terms % 1 != 0) == 0) & (size < 2**53)
        allowed = np.where(is_whole, 1e-15, ROUNDING) * size
        allowed[len(reading.user_rows) :] += 1e-9 * size[len(reading.user_rows) :]
        # Other variables come from the solver, so rows with them get its tolerance.
        inexact = rows.sum_by_row(~reading.determined[rows.column]) > 0
        allowed[inexact] = 10 * FEASIBILITY * np.maximum(size[inexact], 1)
        broken = rows.select(rows.shortfall(point) > allowed)
        if reading.rewards_connectivity(broken).any():
            sets = (block.problem.labels(point[block.x] > 0.5) for block in reading.blocks)
            deleted = " and ".join(map(str, sets))
            raise InputError(
                f"A separator's row, or one in `{VALID_CUTS}`, fails for the true connectivity after "
                f"deleting {deleted}, so it is not a valid cut, and raising a pair variable would meet it "
                "falsely. Correct the row."
            )
        return broken

    def _broken_others(self, point: Array) -> Iterator[Array]:
        """The columns of each quadratic row, and each special ordered set, that the point does not meet."""
        program, determined = self.reading.program, self.reading.determined
        for row in program.quadratics:
            terms, columns = row.terms(point), np.r_[row.left[row.left >= 0], row.right[row.right >= 0]]
            size = np.abs(terms).sum()
            if -terms.sum() > (
                ROUNDING * size if determined[columns].all() else 10 * FEASIBILITY * max(size, 1)
            ):
                yield columns
        for each in program.sos:
            used = np.flatnonzero(np.abs(point[each.column]) > 10 * FEASIBILITY)
            if len(used) and used[-1] - used[0] >= each.level:
                yield each.column

    def _helpful(self, deleted: Array, gain: Array, needed: float) -> Array:
        """Elements of which one must change for `gain @ point` to rise. Deleting more lowers connectivity."""
        if gain[self.reading.own].any():
            return ~deleted | helpful(deleted, gain[self.reading.x], 0.0)
        return helpful(deleted, gain[self.reading.x], needed)

    def _must_exclude(self, verdict: Verdict, claimed: float) -> bool:
        incumbent = self.incumbent
        if verdict.must_change is None:
            return False
        if verdict.value > claimed + (0.25 if incumbent.whole else 0.1 * OPTIMALITY_TOLERANCE * abs(claimed)):
            return True
        if not self.ties_to_exclude or claimed - 2 * self._error(claimed) >= incumbent.value:
            return False
        self.ties_to_exclude -= 1
        return True

    def _excluding(self, deleted: Array, verdict: Verdict) -> Rows:
        falls_short, run = verdict.falls_short, self.incumbent.run
        if falls_short is None:
            assert verdict.must_change is not None
            return change_one_of(deleted, verdict.must_change)
        deletable = self.reading.program.upper[self.reading.x] > 0
        wide = widened(deleted, deletable, lambda trial: not run.stopped and falls_short(trial))
        return change_one_of(deleted, ~wide)

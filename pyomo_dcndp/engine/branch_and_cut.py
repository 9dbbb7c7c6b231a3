"""Solving a model: one search with callbacks, or a loop of searches on a solver that has none."""

import dataclasses
import math
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..compact_problem import OPTIMALITY_TOLERANCE, ROUNDING, CompactProblem
from ..errors import InputError, SolverError
from ..graph.jit import Array
from ..heuristics.greedy import greedy
from ..heuristics.rounding import Rounder
from ..run import Stopped
from ..separation.rows import Rows
from ..solvers import choice
from ..solvers.base import Adapter, Outcome, Tuning
from ..solvers.objective_options import Units
from ..solvers.program import Program
from .cutting import Cutter
from .ledger import Ledger
from .reading import ModelReading
from .referee import Referee
from .settings import Settings
from .user_callbacks import callbacks_of

# An objective that is not integer-valued is scaled to about this, far above the solvers' tolerances.
_SCALED_VALUE = 1e5
_LARGEST_SCALED_COST = 1e11
_MOST_TIES = 100


@dataclass(frozen=True)
class Restriction:
    """Fixings and rows that lose no set better than the ledger's. The ledger's set meets them."""

    kept: Array | None = None
    forced: Array | None = None
    rows: Rows = field(default_factory=Rows.of)


def branch_and_cut(
    reading: ModelReading,
    settings: Settings,
    ledger: Ledger,
    start: Array | None = None,
    restriction: Restriction | None = None,
) -> None:
    """Improve the ledger as far as the limits allow, and leave the best point in the model."""
    run, program = ledger.run, _restricted(reading, restriction or Restriction())
    cutter = Cutter(reading, settings, run)
    referee = Referee(reading, ledger, cutter, callbacks_of(reading, "heuristics", settings.heuristics))
    ledger.statistics |= {"variables": len(program.cost), "rows": len(program.rows)}
    for counter in ("nodes", "integer_cuts", "fractional_cuts"):
        ledger.count(counter, 0)
    try:
        with suppress(Stopped):
            if (program.lower > program.upper).any():
                ledger.raise_bound(math.inf)
                return
            ledger.raise_bound(_least_within_bounds(program) + reading.offset)
            referee.offer(start)
            if settings.warm_start and start is None:
                referee.offer(np.zeros(reading.x.stop, np.bool_))
            if len(reading.blocks) == 1:
                _use_our_heuristics(referee, _as_edited(reading, program), settings, start is None)
            _prove(referee, program, settings)
    finally:
        reading.load(referee.best_point)


def _use_our_heuristics(
    referee: Referee, problem: CompactProblem, settings: Settings, for_start: bool
) -> None:
    run = referee.ledger.run
    if settings.warm_start and for_start:
        referee.offer(greedy(problem, run))
    rounder = Rounder(problem, run)
    if settings.primal_heuristic:
        referee.roundings.append(rounder.by_degree_and_chance)
    if referee.cutter.projected and settings.warm_start:
        referee.roundings.append(rounder.with_local_search)


def _prove(referee: Referee, program: Program, settings: Settings) -> None:
    """One search is nearly always enough. The others are for numbers that defeat a solver's tolerances."""
    ledger, offset = referee.ledger, referee.reading.offset
    scale = _objective_scale(program, ledger, offset)
    _search(referee, program, scale, settings)
    while not (ledger.done or ledger.limit_reached or settings.options or ledger.deleted is None):
        program = _no_dearer_than(program, ledger.value - offset + ROUNDING * abs(offset))
        if (finer := _objective_scale(program, ledger, offset)) > scale:
            scale = finer  # The optimum is far below the start.
        elif referee.ties_to_exclude is None and not referee.reading.has_other_variables:
            referee.ties_to_exclude = _MOST_TIES
        else:
            return
        _search(referee, program, scale, settings)


def _search(referee: Referee, program: Program, scale: float, settings: Settings) -> None:
    ledger, reading = referee.ledger, referee.reading
    ledger.run.raise_if_stopped()
    plain_lp = referee.cutter.projected and not reading.has_other_variables
    seen = referee.present(program, scale)
    tuning = Tuning(
        absolute_gap=0.5 * scale if ledger.whole else 0.0,
        whole_objective=ledger.whole and scale == 1 and abs(ledger.value - reading.offset) < 1e5,
        presolve=not plain_lp if settings.presolve is None else settings.presolve,
        solver_cuts=not plain_lp if settings.solver_cuts is None else settings.solver_cuts,
        solver_heuristics=not (plain_lp and settings.warm_start),
        options=settings.options,
        units=Units(reading.sign * scale, referee.scaling.value_to_solver(-reading.offset)),
    )
    with closing(choice.load(settings.solver, seen, tuning, ledger.run)) as solver:
        ledger.solver = solver.name
        for switch, limitation in solver.limitations.items():
            if getattr(settings, switch) is False:
                ledger.run.notes.append(f"{solver.name} {limitation}.")
        lazy = referee.cutter.lazy_blocks or referee.cutter.separators or settings.odd_holes
        ledger.cuts_by = None if not lazy else "callback" if solver.has_callbacks else "loop"
        if lazy and not solver.has_callbacks:
            _cut_the_relaxation(solver, referee)
        while True:
            outcome = solver.solve(referee, referee.start())
            ledger.count("nodes", outcome.nodes)
            ledger.count("rounds")
            _take_note(outcome, referee, program)
            rows = Rows.of() if outcome.point is None else referee.check(outcome.point)
            if ledger.done or not rows or outcome.ending != "finished":
                return
            solver.add_rows(Rows.stack([rows, *map(referee.check, outcome.other_points[-6:-1])]))


def _cut_the_relaxation(solver: Adapter, referee: Referee) -> None:
    """LPs are far cheaper than MIPs, and their rows save most of the MIP rounds."""
    while not referee.ledger.done:
        outcome = solver.solve()
        if outcome.ending != "finished" or outcome.point is None:
            return
        referee.progress(outcome.bound)
        referee.suggest(outcome.point)
        rows = referee.tighten(outcome.point, 0, True)
        if not rows:
            return
        solver.add_rows(rows)


def _take_note(outcome: Outcome, referee: Referee, program: Program) -> None:
    ledger = referee.ledger
    if outcome.ending == "unbounded" and not math.isfinite(_least_within_bounds(program)):
        raise InputError("The model is unbounded, or infeasible. Give bounds to the variables you added.")
    if outcome.ending in ("infeasible", "unbounded"):
        if referee.best_point is not None and not ledger.statistics.get("excluded_sets"):
            raise SolverError(
                f"{ledger.solver} calls the model infeasible, yet it has a feasible set. Check the rows and "
                "native options that you added, or try another --solver."
            )
        ledger.raise_bound(math.inf)
        return
    referee.progress(outcome.bound)
    if outcome.ending == "interrupted":
        ledger.run.interrupted = True
    elif outcome.ending == "time_limit" and not ledger.done:
        ledger.limit_reached = "time_limit"
    elif outcome.ending == "stopped" and not ledger.done and ledger.deleted is None and outcome.point is None:
        ledger.limit_reached = "interrupted"  # By a native limit. With a set, the status is `feasible`.


def _restricted(reading: ModelReading, restriction: Restriction) -> Program:
    program = reading.program
    lower, upper = program.lower.copy(), program.upper.copy()
    if restriction.kept is not None:
        upper[reading.x][restriction.kept] = 0
    if restriction.forced is not None:
        lower[reading.x][restriction.forced] = 1
    rows, equal = (
        Rows.stack([program.rows, restriction.rows]),
        np.pad(program.equal, (0, len(restriction.rows))),
    )
    return dataclasses.replace(program, lower=lower, upper=upper, rows=rows, equal=equal)


def _as_edited(reading: ModelReading, program: Program) -> CompactProblem:
    """The problem with the present budget and fixings, for heuristics. The referee checks their sets."""
    compact, budget = reading.problem.compact, reading.model.component("budget")
    changes: dict[str, Any] = {"deletable": program.upper[reading.x] > 0}
    if compact.budget is not None and hasattr(budget, "has_ub") and len(budget):
        limit = budget.ub if budget.active else None
        changes["budget"] = float(compact.costs.sum()) if limit is None else max(limit, 0.0)
    return dataclasses.replace(compact, **changes)


def _least_within_bounds(program: Program) -> float:
    priced = program.cost != 0
    return math.fsum(program.cost[priced] * np.where(program.cost > 0, program.lower, program.upper)[priced])


def _no_dearer_than(program: Program, value: float) -> Program:
    """Bounds that every point of at most this cost meets. They take the largest costs out of the scale."""
    room = (value - _least_within_bounds(program)) * (1 + OPTIMALITY_TOLERANCE)
    if not 0 < room < math.inf:
        return program
    priced, upper = program.cost > 0, program.upper.copy()
    upper[priced] = np.minimum(upper[priced], program.lower[priced] + room / program.cost[priced])
    return dataclasses.replace(program, upper=np.where(program.integer, np.floor(upper), upper))


def _objective_scale(program: Program, ledger: Ledger, offset: float) -> float:
    width = np.where(np.isfinite(program.upper), np.abs(program.upper), 1.0)
    largest = float((np.abs(program.cost) * width).max(initial=0))
    if largest < 1e-280 or (ledger.whole and largest <= _LARGEST_SCALED_COST):
        return 1.0
    size = (
        max(abs(ledger.value), OPTIMALITY_TOLERANCE * abs(offset)) if ledger.deleted is not None else largest
    )
    return 2.0 ** round(
        math.log2(min(_SCALED_VALUE / max(size or largest, 1e-280), _LARGEST_SCALED_COST / largest))
    )

"""Solving a model: one search with callbacks, or a loop of searches on a solver that has none."""

import dataclasses
import math
from contextlib import closing, suppress
from typing import Any

import numpy as np

from ...errors import InputError, SolverError
from ...graph.compiled.jit import Array
from ...heuristics.greedy import greedy
from ...heuristics.rounding import Rounder
from ...problem.compact import OPTIMALITY_TOLERANCE, ROUNDING, CompactProblem
from ...run import Stopped
from ...separation.rows import Rows
from ...solvers import choice
from ...solvers.base import Adapter, Outcome, Tuning
from ...solvers.generic import Generic
from ...solvers.objective_options import Units
from ...solvers.program import Program
from ..incumbent import Incumbent
from ..settings import Settings
from .block_reading import BlockReading
from .cut_manager import CutManager
from .reading import ModelReading
from .user_callbacks import callbacks_of
from .verification import Verifier

# An objective that is not integer-valued is scaled to about this, far above the solvers' tolerances.
_SCALED_VALUE = 1e5
_LARGEST_SCALED_COST = 1e11
_MOST_TIES = 100
_MOST_BYTES_IN_SLICE = 2e8  # For a slice of `auto`. The process grows by about twice what SCIP counts.
_GRACE_SECONDS = 2.0  # For completing the user's start, or the final set, whatever time is left.


def branch_and_cut(
    reading: ModelReading,
    settings: Settings,
    incumbent: Incumbent,
    start: Array | None = None,
    restricted: Program | None = None,
    work: float = math.inf,
) -> None:
    """Improve the incumbent as far as the limits allow, and leave the best point in the model.

    `restricted` is the reading's program with fixings and rows that lose no set better than the incumbent's.
    The incumbent's set meets them.
    """
    run, program = incumbent.run, restricted or reading.program
    cut_manager = CutManager(reading, settings, run)
    heuristics = callbacks_of(reading, "heuristics", settings.heuristics)
    verifier = Verifier(reading, incumbent, cut_manager, heuristics, work)
    incumbent.statistics |= {"variables": len(program.cost), "rows": len(program.rows)}
    for counter in ("nodes", "integer_cuts", "fractional_cuts"):
        incumbent.count(counter, 0)
    try:
        with suppress(Stopped):
            if (program.lower > program.upper).any():
                incumbent.raise_bound(math.inf)
                return
            incumbent.raise_bound(program.least + reading.offset)
            if start is not None and not verifier.offer(start, _GRACE_SECONDS) and incumbent.deleted is None:
                run.notes.append("`start` was not used: no solution of the model has that set.")
            if settings.warm_start and start is None:
                verifier.offer(np.zeros(reading.x.stop, np.bool_))
            _use_our_heuristics(verifier, program, settings, start is None)
            _prove(verifier, program, settings)
        if reading.has_other_variables and not incumbent.proven:
            # A search that is cut short may have left those variables far from their best values.
            verifier.offer(incumbent.deleted, _GRACE_SECONDS)
    finally:
        reading.load(verifier.best_point)
    reading.check_unedited()


def _use_our_heuristics(verifier: Verifier, program: Program, settings: Settings, for_start: bool) -> None:
    """They work on the first block. Others are usually scenarios for one decision, and get the same set."""
    run, (first, *others) = verifier.incumbent.run, verifier.reading.blocks
    if any(other.problem.elements != first.problem.elements for other in others):
        return

    def in_all(deleted: Array | None) -> Array | None:
        return None if deleted is None else np.tile(deleted, 1 + len(others))

    problem = _as_edited(first, program)
    if settings.warm_start and for_start:
        verifier.offer(in_all(greedy(problem, run)))
    rounder = Rounder(problem, run)
    if settings.primal_heuristic:
        verifier.roundings.append(lambda x: in_all(rounder.by_degree_and_chance(x[first.x])))
    if (verifier.cut_manager.projected or others) and settings.warm_start:
        verifier.roundings.append(lambda x: in_all(rounder.with_local_search(x[first.x])))


def _prove(verifier: Verifier, program: Program, settings: Settings) -> None:
    """One search is nearly always enough. The others are for numbers that defeat a solver's tolerances."""
    incumbent, offset = verifier.incumbent, verifier.reading.offset
    scale = _objective_scale(program, incumbent, offset)
    _search(verifier, program, scale, settings)
    while not (verifier.done or incumbent.limit_reached or settings.options or incumbent.deleted is None):
        program = _costing_at_most(program, incumbent.value - offset + ROUNDING * abs(offset))
        if (finer := _objective_scale(program, incumbent, offset)) > scale:
            scale = finer  # The optimum is far below the start.
        elif verifier.ties_to_exclude is None and not verifier.reading.has_other_variables:
            verifier.ties_to_exclude = _MOST_TIES
        else:
            return
        _search(verifier, program, scale, settings)


def _search(verifier: Verifier, program: Program, scale: float, settings: Settings) -> None:
    incumbent, reading = verifier.incumbent, verifier.reading
    incumbent.run.raise_if_stopped()
    plain_lp = verifier.cut_manager.projected and not reading.has_other_variables
    seen = verifier.present(program, scale)
    tuning = Tuning(
        absolute_gap=0.5 * scale if incumbent.whole else 0.0,
        whole_objective=incumbent.whole and scale == 1 and abs(incumbent.value - reading.offset) < 1e5,
        presolve=not plain_lp if settings.presolve is None else settings.presolve,
        solver_cuts=not plain_lp if settings.solver_cuts is None else settings.solver_cuts,
        solver_heuristics=not (plain_lp and settings.warm_start),
        most_bytes=_MOST_BYTES_IN_SLICE if verifier.work_left < math.inf else math.inf,
        options=settings.options,
        units=Units(reading.sign * scale, verifier.scaling.value_to_solver(-reading.offset)),
    )
    with closing(choice.load(settings.solver, seen, tuning, incumbent.run)) as solver:
        incumbent.solver, verifier.polled = solver.name, not solver.has_callbacks
        verifier.at_root &= not isinstance(solver, Generic)  # It does not say when it branches.
        for switch, limitation in solver.limitations.items():
            if getattr(settings, switch) is False:
                incumbent.run.notes.append(f"{solver.name} {limitation}.")
        lazy = verifier.cut_manager.lazy_blocks or verifier.cut_manager.separators or settings.odd_holes
        incumbent.cuts_by = None if not lazy else "callback" if solver.has_callbacks else "loop"
        if lazy and not solver.has_callbacks:
            _cut_the_relaxation(solver, verifier)
        while True:
            outcome = solver.solve(verifier, verifier.start())
            incumbent.count("nodes", outcome.nodes)
            incumbent.count("rounds")
            _take_note(outcome, verifier, program)
            rows = Rows.of() if outcome.point is None else verifier.check(outcome.point)
            if rows and outcome.point is not None and reading.has_other_variables:
                verifier.offer(verifier.scaling.point_from_solver(outcome.point)[reading.x] > 0.5)
            if verifier.done or not rows or outcome.ending != "finished":
                return
            solver.add_rows(Rows.stack([rows, *map(verifier.check, outcome.other_points[-6:-1])]))


def _cut_the_relaxation(solver: Adapter, verifier: Verifier) -> None:
    """LPs are far cheaper than MIPs, and their rows save most of the MIP rounds."""
    while not verifier.done:
        outcome = solver.solve()
        if outcome.ending != "finished" or outcome.point is None:
            return
        verifier.progress(outcome.bound, True)
        verifier.suggest(outcome.point)
        rows = verifier.tighten(outcome.point, 0, True)
        if not rows:
            return
        solver.add_rows(rows)


def _take_note(outcome: Outcome, verifier: Verifier, program: Program) -> None:
    incumbent = verifier.incumbent
    if outcome.ending == "unbounded" and not math.isfinite(program.least):
        raise InputError("The model is unbounded, or infeasible. Give bounds to the variables you added.")
    if outcome.ending in ("infeasible", "unbounded"):
        if verifier.best_point is not None and not incumbent.statistics.get("excluded_sets"):
            raise SolverError(
                f"{incumbent.solver} calls the model infeasible, yet it has a feasible set. Check the rows "
                "and native options that you added, or try another --solver."
            )
        incumbent.raise_bound(math.inf)
        return
    verifier.progress(outcome.bound, outcome.root)
    found = outcome.point is not None or incumbent.deleted is not None
    if outcome.ending == "interrupted":
        incumbent.run.interrupted = True
    elif outcome.ending == "full":
        verifier.work_left = 0
    elif outcome.ending == "time_limit" and not incumbent.done:
        incumbent.limit_reached = "time_limit"
    elif outcome.ending == "stopped" and not (found or incumbent.done):
        incumbent.limit_reached = "interrupted"  # By a native limit. With a set, the status is `feasible`.


def _as_edited(block: BlockReading, program: Program) -> CompactProblem:
    """The problem with the present budget and fixings, for heuristics. The verifier checks their sets."""
    compact, budget = block.problem.compact, block.model.component("budget")
    changes: dict[str, Any] = {"deletable": program.upper[block.x] > 0}
    if compact.budget is not None and hasattr(budget, "has_ub") and len(budget):
        limit = budget.ub if budget.active else None
        changes["budget"] = float(compact.costs.sum()) if limit is None else max(limit, 0.0)
    return dataclasses.replace(compact, **changes)


def _costing_at_most(program: Program, value: float) -> Program:
    """Bounds that every point of at most this cost meets. They take the largest costs out of the scale."""
    room = (value - program.least) * (1 + OPTIMALITY_TOLERANCE)
    if not 0 < room < math.inf:
        return program
    priced, upper = program.cost > 0, program.upper.copy()
    upper[priced] = np.minimum(upper[priced], program.lower[priced] + room / program.cost[priced])
    return dataclasses.replace(program, upper=np.where(program.integer, np.floor(upper), upper))


def _objective_scale(program: Program, incumbent: Incumbent, offset: float) -> float:
    width = np.where(np.isfinite(program.upper), np.abs(program.upper), 1.0)
    largest = float((np.abs(program.cost) * width).max(initial=0))
    if largest < 1e-280 or (incumbent.whole and largest <= _LARGEST_SCALED_COST):
        return 1.0
    size = max(abs(incumbent.value), OPTIMALITY_TOLERANCE * abs(offset))
    size = max(size if size and incumbent.deleted is not None else largest, 1e-280)
    return 2.0 ** round(math.log2(min(_SCALED_VALUE / size, _LARGEST_SCALED_COST / largest)))

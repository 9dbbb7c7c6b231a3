"""The best values of a model's other variables for a given set, from a solve with x fixed."""

import dataclasses
from contextlib import closing, suppress

import numpy as np

from ...errors import SolverError
from ...graph.compiled.jit import Array
from ...run import Run, Stopped
from ...solvers import choice
from ...solvers.base import NoHooks, Tuning
from ...solvers.program import Program
from ...solvers.scaling import FEASIBILITY, Scaling
from .cut_manager import CutManager
from .reading import ModelReading

# What is left may still be a hard MIP, and this is only a heuristic.
_MOST_SECONDS, _SHARE_OF_TIME = 30.0, 0.25


def complete(reading: ModelReading, point: Array, cut_manager: CutManager, grace: float) -> Array | None:
    """A solution that agrees with the point wherever the set determines it, or None if none is found."""
    run = Run(max(min(_SHARE_OF_TIME * cut_manager.run.remaining, _MOST_SECONDS), grace))
    if run.stopped or (program := _with_set_fixed(reading, point)) is None:
        return None
    scaling = Scaling(program, 1 / (np.abs(program.cost[~reading.determined]).max(initial=0) or 1.0))
    # The free solver, so that no second licence is taken while the user's solver is searching.
    with suppress(Stopped, SolverError), closing(choice.load("auto", scaling.seen, Tuning(), run)) as solver:
        while (outcome := solver.solve(NoHooks(run))).point is not None and outcome.ending != "unbounded":
            point = program.rounded(scaling.point_from_solver(outcome.point))
            rows = scaling.violated(cut_manager.at_candidate(point, run), outcome.point)
            if not rows:
                return point
            solver.add_rows(rows)
    return None


def _with_set_fixed(reading: ModelReading, point: Array) -> Program | None:
    """Most rows then have at most one variable. Those become bounds, since Pyomo loads rows slowly."""
    program, rows, fixed = reading.program, reading.user_rows, reading.determined
    lower, upper = np.where(fixed, point, program.lower), np.where(fixed, point, program.upper)
    free = (lower < upper)[rows.column] & (rows.value != 0)
    count, settled = rows.sum_by_row(free), np.where(free, 0.0, lower[rows.column].clip(-1e300)) * rows.value
    needed = rows.lower - rows.sum_by_row(settled)
    if ((count == 0) & (needed > FEASIBILITY * np.abs(rows.lower).clip(1))).any():
        return None
    alone = free & (count == 1)[rows.row_of_entry]
    column, value = rows.column[alone], rows.value[alone]
    limit = needed[rows.row_of_entry[alone]] / value
    np.maximum.at(lower, column[value > 0], limit[value > 0])
    np.minimum.at(upper, column[value < 0], limit[value < 0])
    lower = np.where(program.integer, np.ceil(lower - FEASIBILITY), lower)
    upper = np.where(program.integer, np.floor(upper + FEASIBILITY), upper)
    if (lower > upper + FEASIBILITY).any():
        return None
    rows = rows.select(count > 1)
    equal = np.zeros(len(rows), np.bool_)
    return dataclasses.replace(
        program, lower=np.minimum(lower, upper), upper=upper, rows=rows, equal=equal, branching={}
    )

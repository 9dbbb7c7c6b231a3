"""The LP relaxation of a formulation, cut round by round until no row is violated."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .building import build
from .engine.cutting import Cutter
from .engine.reading import ModelReading
from .engine.settings import Callback, Settings
from .errors import InputError, SolverError
from .formulations.indexing import Model
from .graph.jit import Array
from .problem import Problem, numbered, plain
from .result import json_value
from .run import Run, Stopped
from .separation.rows import Rows
from .solvers import choice
from .solvers.base import Tuning
from .solvers.scaling import Scaling

_VIOLATION = 3e-7


class LpRound(NamedTuple):
    """An LP optimum, its objective, and the rows that it violates, all in the columns of the reading."""

    point: Array
    value: float
    rows: Rows
    solver: str


@dataclass(frozen=True)
class Bound:
    """The LP bound of a formulation on `model_objective`.

    Attributes:
        bound: None if the LP is infeasible, or if time ran out before the first one was solved.
        exact: Whether it is the true LP value. If not, it is still a valid bound, and `notes` says why.
        method: The formulation.
        solver: The LP solver.
        rounds: LPs solved.
        cuts: Rows added.
        seconds: Wall-clock time.
        notes: Anything worth knowing.
    """

    bound: float | None
    exact: bool
    method: str
    solver: str | None
    rounds: int
    cuts: int
    seconds: float
    notes: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """The fields as JSON values."""
        return json_value(dataclasses.asdict(self))


def bound(
    problem: Problem | Model,
    method: str = "pbm",
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    separators: Sequence[Callback] = (),
    odd_holes: bool = False,
) -> Bound:
    """The LP bound with all of the formulation's path rows and nothing else, unless separators are given.

    `problem` may be a model, which then holds the LP's values afterwards.
    """
    run, settings = Run(time_limit), Settings(solver=solver, separators=separators, odd_holes=odd_holes)
    choice.check_solver(solver)
    if isinstance(problem, Problem):
        problem = build(problem if separators else numbered(problem), method)
    reading = ModelReading(problem, relaxed=True)
    last, rounds, cuts, notes = None, 0, 0, ["Time ran out with rows still violated."]
    with run.catching_interrupts(), suppress(Stopped):
        for last in lp_rounds(reading, settings, run):
            rounds, cuts = rounds + 1, cuts + len(last.rows)
        notes = []
        if last is None or last.rows:
            last, notes = None, ["The LP is infeasible, and so is the problem."]
        elif reading.family and reading.family.missed_rows:
            notes = [
                "There were too many paths of different lengths to keep, so this is short of the LP value."
            ]
    reading.load(last.point if last else None)
    reading.problem.check_objective()
    value = plain(float(f"{last.value:.10g}")) if last else None
    name = last.solver if last else None
    return Bound(
        value, not notes, problem.name, name, rounds, cuts, run.seconds, [*reading.problem.notes, *notes]
    )


def lp_rounds(reading: ModelReading, settings: Settings, run: Run) -> Iterator[LpRound]:
    """Each LP of the cutting loop. The last has no rows, unless the next is infeasible. May raise `Stopped`."""
    program, cutter = reading.program, Cutter(reading, settings, run)
    if (program.lower > program.upper).any():
        return
    largest = float(np.abs(program.cost * np.nan_to_num(program.upper, posinf=1.0)).max(initial=0))
    scaling = Scaling(program, 2.0 ** -round(math.log2(largest)) if 1e-280 < largest < 1 else 1.0)
    name = choice.fastest_for_lp() if settings.solver == "auto" else settings.solver
    with closing(choice.load(name, scaling.seen, Tuning(), run)) as solver:
        while (outcome := solver.solve()).ending != "infeasible":
            if outcome.ending == "unbounded":
                raise InputError(
                    "The LP is unbounded, or infeasible. Give bounds to the variables you added."
                )
            if outcome.ending in ("time_limit", "interrupted", "stopped"):
                raise Stopped
            if outcome.point is None:
                raise SolverError(f"{solver.name} gave no point for the LP. Try another --solver.")
            point = scaling.point_from_solver(outcome.point)
            rows = cutter.at_lp_optimum(point)
            rows = rows.select(scaling.is_violated(scaling.rows_to_solver(rows), outcome.point, _VIOLATION))
            yield LpRound(
                point, reading.sign * (float(program.cost @ point) + reading.offset), rows, solver.name
            )
            if not rows:
                return
            solver.add_rows(scaling.rows_to_solver(rows))

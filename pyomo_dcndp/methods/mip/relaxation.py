"""The relaxation of a formulation, cut round by round until no row is violated."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, SolverError
from ...formulations.building import build
from ...formulations.indexing import Model
from ...graph.compiled.jit import Array
from ...problem import Problem, numbered, plain
from ...result import json_value
from ...run import Run, Stopped
from ...separation.rows import Rows
from ...solvers import choice
from ...solvers.base import NoHooks, Tuning
from ...solvers.scaling import FEASIBILITY, Scaling
from ..settings import Callback, Settings
from .cut_manager import CutManager
from .duals import load_duals
from .reading import ModelReading

_VIOLATION = 3e-7


class Unbounded(InputError):
    """The model has no optimum."""


class LpRound(NamedTuple):
    """An optimum, its objective, and the rows that it violates, all in the columns of the reading."""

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

    `problem` may be a model, which then holds the LP's values afterwards. If it has an import Suffix `dual`
    or `rc`, that is filled in, and the rows that were added are left in `model.generated_rows`.
    """
    run, settings = Run(time_limit), loop_settings(solver, separators, odd_holes)
    if isinstance(problem, Problem):
        problem = build(problem if separators else numbered(problem), method)
    reading = ModelReading(problem, relaxed=True, with_separators=bool(settings.separators))
    last, rounds, added = None, 0, []
    notes = ["The loop was stopped while rows were still violated, so the bound may be weaker than the LP's."]
    with run.catching_interrupts(), suppress(Stopped):
        for last in lp_rounds(reading, settings, run):
            rounds += 1
            added.append(last.rows)
        notes = []
        if last is None or last.rows:
            last, notes = None, ["The LP is infeasible, and so is the problem."]
        elif any(block.family and block.family.missed_rows for block in reading.blocks):
            notes = [
                "This bound may be weaker than the LP's, because the problem has groups or too many paths "
                "to keep."
            ]
    reading.load(last.point if last else None)
    cuts = Rows.stack(added)
    load_duals(reading, cuts, last.point if last and not last.rows else None)
    for block in reading.blocks:
        block.problem.check_objective()
    said = dict.fromkeys(note for block in reading.blocks for note in block.problem.notes)
    value = plain(float(f"{last.value:.10g}")) if last else None
    name = last.solver if last else None
    return Bound(value, not notes, reading.formulation, name, rounds, len(cuts), run.seconds, [*said, *notes])


def loop_settings(solver: str, separators: Sequence[Callback], odd_holes: bool = False) -> Settings:
    """The checked settings of `lp_rounds`."""
    choice.check_solver(solver)
    return Settings(solver=solver, separators=separators, odd_holes=odd_holes)


def lp_rounds(
    reading: ModelReading, settings: Settings, run: Run, integer: bool = False
) -> Iterator[LpRound]:
    """Each LP of the cutting loop. The last has no rows, unless the next is infeasible. May raise `Stopped`.

    With `integer`, each round is a MIP, and the last gives the model's own optimum with no verifier.
    """
    program, cut_manager = reading.program, CutManager(reading, settings, run)
    if not integer:
        if program.quadratics:
            raise InputError(f"A model with {program.features['quadratic']} has no LP. Write it linearly.")
        program = dataclasses.replace(program, sos=(), branching={})
    if (program.lower > program.upper).any():
        return
    largest = float(np.abs(program.cost * np.nan_to_num(program.upper, posinf=1.0)).max(initial=0))
    scaling = Scaling(program, 2.0 ** -round(math.log2(largest)) if 1e-280 < largest < 1 else 1.0)
    name = choice.fastest_for_lp() if settings.solver == "auto" and not program.features else settings.solver
    with closing(choice.load(name, scaling.seen, Tuning(), run)) as solver:
        while (outcome := solver.solve(NoHooks(run) if integer else None)).ending != "infeasible":
            if outcome.ending == "unbounded":
                raise Unbounded("The LP is unbounded, or infeasible. Give bounds to the variables you added.")
            if outcome.ending in ("time_limit", "interrupted", "stopped"):
                raise Stopped
            if outcome.point is None:
                raise SolverError(f"{solver.name} gave no point for the LP. Try another --solver.")
            point = scaling.point_from_solver(outcome.point)
            if integer:
                point = program.rounded(point)
            rows = cut_manager.at_candidate(point) if integer else cut_manager.at_lp_optimum(point)
            by = FEASIBILITY if integer else _VIOLATION
            rows = rows.select(scaling.is_violated(scaling.rows_to_solver(rows), outcome.point, by))
            if not rows:
                reading.check_unedited()
            yield LpRound(
                point, reading.sign * (float(program.cost @ point) + reading.offset), rows, solver.name
            )
            if not rows:
                return
            solver.add_rows(scaling.rows_to_solver(rows))

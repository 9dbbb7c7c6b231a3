"""Solving through a Pyomo model: the user's own, or a formulation built for a problem."""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...errors import InputError, SolverError
from ...formulations.building import abstract_model
from ...formulations.indexing import Model
from ...graph.compiled.jit import Array
from ...problem import Problem, numbered
from ...problem.compact import OPTIMALITY_TOLERANCE
from ...reductions.leaves import needless_leaves
from ...result import Result, evaluate, number_text
from ...run import Run
from ...separation.projection import ProjectedRows
from ..incumbent import Incumbent
from ..registry import PAIR_MODEL, PATH_ROWS
from ..settings import Settings
from .block_reading import BlockReading
from .branch_and_cut import branch_and_cut
from .components import LP_SUFFIXES, suffixes
from .reading import ModelReading
from .restating import plain_reading


def solve_model(
    model: Model, method: str, settings: Settings, run: Run, start: Iterable[Any] | None
) -> Result:
    """The model as it is now, with no reduction, since any of its rows could make one wrong."""
    reading = ModelReading(model, with_separators=bool(settings.separators))
    if method not in ("auto", reading.formulation):
        raise InputError(
            f"This model is `{reading.formulation}`. To use `{method}`, solve the Problem instead."
        )
    if settings.leaf_fixing:
        run.notes.append(
            "`leaf_fixing` was not applied, because your own rows or cuts could make it best to delete a "
            "leaf."
        )
    paths = any(block.lazy and not isinstance(block.family, ProjectedRows) for block in reading.blocks)
    uses = PAIR_MODEL if paths else PAIR_MODEL - PATH_ROWS
    run.notes += settings.unused_notes(f"Solving a model of `{reading.formulation}`", uses, run.gap)
    for suffix in suffixes(model, *LP_SUFFIXES):
        if suffix.import_enabled():
            suffix.clear()
            run.notes.append(
                f"`{suffix.name}` is empty, since only an LP has duals. dcndp.bound fills it in."
            )
    incumbent = Incumbent(run, reading.sign, reading.whole_objective)
    incumbent.method = reading.formulation
    branch_and_cut(reading, settings, incumbent, None if start is None else _start(reading, start))
    if incumbent.deleted is None and not (incumbent.done or incumbent.limit_reached):
        raise SolverError(
            f"{incumbent.solver} gave no solution that meets every row once its integers are rounded. "
            "Use smaller coefficients, or another --solver."
        )
    if reading.refuted and incumbent.deleted is not None:
        raise InputError(
            "A separator returned False, which rules out every set, yet it accepted one. Write its rows with "
            "the variables model.x, and not with the numbers point.x."
        )
    if incumbent.proven and incumbent.deleted is not None and reading.has_other_variables:
        incumbent.raise_bound(incumbent.value)  # The value is the solver's too, and no finer than the bound.
    return _result(reading, incumbent)


def _start(reading: ModelReading, start: Iterable[Any]) -> Array:
    """In a model of several blocks, each starts from the same set."""
    listed = start if isinstance(start, str) else list(start)
    return np.concatenate([block.problem.mask(listed, "`start`") for block in reading.blocks])


def _result(reading: ModelReading, incumbent: Incumbent) -> Result:
    main, deleted = reading.main, incumbent.deleted
    problem, part = (main.problem, main.x) if main else (None, reading.x)
    result = incumbent.result(problem, part=part)
    notes, blocks = [note for block in reading.blocks for note in block.problem.notes] + result.notes, {}
    if deleted is not None:
        for block in reading.blocks:
            blocks[block.name] = evaluate(block.problem, block.problem.labels(deleted[block.x]))
            notes += _departures(block, deleted[block.x], result if len(reading.blocks) == 1 else None)
    alone = len(reading.blocks) == 1 and reading.blocks[0].model is reading.model
    return dataclasses.replace(
        result,
        notes=list(dict.fromkeys(notes)),
        blocks=None if alone else blocks,
        solved_as="lazy" if any(block.lazy for block in reading.blocks) else "written",
    )


def _departures(block: BlockReading, deleted: Array, result: Result | None) -> Iterator[str]:
    """Where the model, with its values loaded, says something else than the graph does."""
    compact, own = block.problem.compact, block.model.component("connectivity")
    edit = f" {block.edit}." if block.edit else ""
    if result is not None:
        name, true = ("value", result.objective) if compact.max_total is None else ("cost", result.cost)
        if not _agree(result.model_objective, true):
            yield (
                f"The model's objective is {number_text(result.model_objective)}, but on the graph this "
                f"set's {name} is {number_text(true)}. The status and the bound are the model's.{edit}"
            )
    elif not block.exact and getattr(own, "ctype", None) is pyo.Expression and not own.is_indexed():
        claimed, total = pyo.value(own, exception=False), compact.total(deleted)
        if claimed is not None and not _agree(claimed, total):
            yield f"`{own.name}` is {number_text(claimed)}, but the graph gives {number_text(total)}.{edit}"
    if not block.exact and not compact.meets_target(deleted):
        yield f"On the graph, the set of `{block.name}` does not reach the problem's target.{edit}"


def _agree(claimed: Any, true: Any) -> bool:
    return math.isclose(claimed, true, rel_tol=OPTIMALITY_TOLERANCE)


def solve_formulation(problem: Problem, settings: Settings, incumbent: Incumbent) -> None:
    reading, restricted = plain_reading(numbered(problem), abstract_model(incumbent.method)), None
    if settings.leaf_fixing:
        kept = needless_leaves(problem.compact)
        incumbent.statistics["fixed"] = int(kept.sum())
        restricted = reading.program.with_fixed(kept, problem.compact.nothing())
    branch_and_cut(reading, settings, incumbent, incumbent.deleted, restricted)

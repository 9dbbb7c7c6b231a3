"""Solving through a Pyomo model: the user's own, or a formulation built for a problem."""

from collections.abc import Iterable
from typing import Any

from ..building import build
from ..errors import InputError
from ..formulations.indexing import Model
from ..graph.jit import Array
from ..problem import Problem, numbered
from ..run import Run
from .branch_and_cut import Restriction, branch_and_cut
from .leaves import needless_leaves
from .ledger import Ledger
from .reading import ModelReading
from .settings import Settings


def solve_model(
    model: Model, method: str, settings: Settings, run: Run, start: Iterable[Any] | None
) -> Ledger:
    """The model as it is now, with no reduction, since any of its rows could make one wrong."""
    reading = ModelReading(model)
    if method not in ("auto", model.name):
        raise InputError(f"This model is `{model.name}`. To use `{method}`, solve the Problem instead.")
    if settings.leaf_fixing:
        run.notes.append("Leaves were not fixed: rows added to a model or by a separator could need them.")
    ledger = Ledger(run, reading.sign, reading.whole_objective, statistics={"from_model": 1})
    branch_and_cut(
        reading, settings, ledger, None if start is None else reading.problem.mask(start, "`start`")
    )
    return ledger


def solve_formulation(
    problem: Problem, method: str, settings: Settings, ledger: Ledger, start: Array | None
) -> None:
    kept = needless_leaves(problem.compact) if settings.leaf_fixing else None
    if kept is not None:
        ledger.statistics["fixed"] = int(kept.sum())
    branch_and_cut(ModelReading(build(numbered(problem), method)), settings, ledger, start, Restriction(kept))

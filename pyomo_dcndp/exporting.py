"""A complete model as an LP or MPS file, for any solver."""

from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.base.label import LPFileLabeler, ShortNameLabeler

from .building import build
from .engine.reading import ModelReading
from .errors import InputError
from .formulations.indexing import Model
from .formulations.lazy import GUARD
from .formulations.pair_sets import unwritten_rows
from .io.atomic import replacing
from .problem import Problem

_LONGEST_NAME = 200


def export(problem: Problem | Model, path: str | Path, method: str = "pbm") -> None:
    """Write a problem's model, or a model as it is now, with all its path rows written out.

    The suffix, `.lp` or `.mps`, names the format. A model with separators is refused, as is `benders`.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"Cannot tell a model format from the name {path}. End it in .lp or .mps.")
    model = build(problem, method, lazy=False) if isinstance(problem, Problem) else _completed(problem)
    # Labels that differ only in punctuation would otherwise get the same name.
    labeler = ShortNameLabeler(_LONGEST_NAME, "_", labeler=_AsciiNames(), caseInsensitive=True)
    with replacing(path) as draft, LoggingIntercept(module="pyomo"):
        try:
            model.write(str(draft), format=suffix[1:], io_options={"labeler": labeler})
        except (ValueError, RuntimeError) as error:
            raise InputError(f"Pyomo cannot write this model as {suffix}: {error}") from error


class _AsciiNames(LPFileLabeler):
    def __call__(self, component: Any) -> str:
        name = component.getname(fully_qualified=True).replace("[", "(").replace("]", ")")
        return "".join(c if (c.isascii() and c.isalnum()) or c in "()" else "_" for c in name)


def _beyond_linear(model: Model) -> bool:
    """SOS and quadratic parts, which `solve` refuses but a file can carry to a solver that takes them."""
    if not isinstance(model, pyo.ConcreteModel):
        return False
    parts = model.component_data_objects((pyo.Constraint, pyo.Objective), active=True)
    bodies = (getattr(part, "body", part) for part in parts if part.parent_component().name != GUARD)
    has_sos = any(True for _ in model.component_data_objects(pyo.SOSConstraint, active=True))
    return has_sos or any(pyo.polynomial_degree(body) not in (0, 1) for body in bodies)


def _completed(model: Model) -> Model:
    if not _beyond_linear(model):
        ModelReading(model, relaxed=True)  # A row that would be met falsely is as wrong in a file.
    if getattr(model, "separators", None):
        raise InputError(
            "This model has separators, whose rows cannot be written out. Add them as constraints."
        )
    if model.component(GUARD) is None:
        return model
    whole = model.clone()
    whole.del_component(GUARD)
    whole.remaining_paths = pyo.ConstraintList()
    for row in unwritten_rows(whole):
        whole.remaining_paths.add(row)
    return whole

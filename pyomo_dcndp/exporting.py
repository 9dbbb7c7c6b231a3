"""A complete model as an LP or MPS file, for any solver."""

from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.base.label import LPFileLabeler, ShortNameLabeler

from .building import build
from .errors import InputError
from .formulations.indexing import Model
from .formulations.lazy import GUARD
from .formulations.pair_sets import unwritten_rows
from .io.atomic import replacing
from .problem import Problem

_LONGEST_NAME = 200


def export(problem: Problem | Model, path: str | Path, method: str = "pbm") -> None:
    """Write a problem's model, or a model as it is now, with all its path rows written out.

    The suffix, `.lp` or `.mps`, names the format. Rows from a user's separators are not included.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"Cannot tell a model format from the name {path}. End it in .lp or .mps.")
    model = build(problem, method, lazy=False) if isinstance(problem, Problem) else _completed(problem)
    # Labels that differ only in punctuation would otherwise get the same name.
    labeler = ShortNameLabeler(_LONGEST_NAME, "_", labeler=_AsciiNames(), caseInsensitive=True)
    with replacing(path) as draft, LoggingIntercept(module="pyomo"):
        model.write(str(draft), format=suffix[1:], io_options={"labeler": labeler})


class _AsciiNames(LPFileLabeler):
    def __call__(self, component: Any) -> str:
        name = component.getname(fully_qualified=True).replace("[", "(").replace("]", ")")
        return "".join(c if (c.isascii() and c.isalnum()) or c in "()" else "_" for c in name)


def _completed(model: Model) -> Model:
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

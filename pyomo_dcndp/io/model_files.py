"""A complete model as an LP or MPS file, for any solver."""

from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.base.label import LPFileLabeler, ShortNameLabeler

from ..errors import InputError
from ..formulations.building import build
from ..formulations.declarations import UNWRITABLE
from ..formulations.indexing import Model
from ..formulations.lazy_paths import write_paths
from ..methods.mip.components import own_callbacks, remove_generated_rows, written_rows
from ..methods.mip.reading import ModelReading
from ..problem import Problem
from .atomic import replacing

_LONGEST_NAME = 200


def export(problem: Problem | Model, path: str | Path, method: str = "pbm") -> None:
    """Write a problem's model, or a model as it is now, with all its path rows written out.

    The suffix, `.lp` or `.mps`, names the format. A complete model gets no more rows than it has, and
    a parent model gets those of each lazy block. A model with separators is refused, as is `benders`.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"Cannot tell a model format from the name {path}. End it in .lp or .mps.")
    model = build(problem, method, lazy=False) if isinstance(problem, Problem) else _completed(problem)
    # Labels that differ only in punctuation would otherwise get the same name.
    labeler = ShortNameLabeler(_LONGEST_NAME, "_", labeler=_AsciiNames(), caseInsensitive=True)
    with replacing(path) as temporary, LoggingIntercept(module="pyomo"):
        try:
            model.write(str(temporary), format=suffix[1:], io_options={"labeler": labeler})
        except (ValueError, RuntimeError) as error:
            raise InputError(f"Pyomo cannot write this model as {suffix}: {error}") from error


class _AsciiNames(LPFileLabeler):
    def __call__(self, component: Any) -> str:
        name = component.getname(fully_qualified=True).replace("[", "(").replace("]", ")")
        return "".join(c if (c.isascii() and c.isalnum()) or c in "()" else "_" for c in name)


def _completed(model: Model) -> Model:
    """A copy with the rows of each lazy block written out, once it is known that they mean the same."""
    if not isinstance(model, pyo.Block) or not model.is_constructed():
        raise InputError("Give a Problem, a model from dcndp.build, or a Pyomo model that holds such models.")
    for block in model.block_data_objects(active=True):
        if own_callbacks(block, "separators"):
            raise InputError(
                f"`{block.name}` has separators, whose rows cannot be written out. Add them as constraints."
            )
    list(written_rows(model))  # It refuses the rows that Pyomo cannot clone.
    whole = model.clone()
    remove_generated_rows(whole)
    reading = ModelReading(whole, relaxed=True)  # A row that would be met falsely is as wrong in a file.
    for block in reading.blocks:
        if block.lazy:
            if block.model.component("path") is None:
                raise InputError(UNWRITABLE)
            write_paths(block.model)
    return whole

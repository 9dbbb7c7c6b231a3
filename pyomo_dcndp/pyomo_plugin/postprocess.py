"""Printing the answer when a model file is run by Pyomo's own `pyomo solve`."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..formulations.blocks import built_blocks
from ..formulations.indexing import Model, deletion_variables
from ..formulations.lazy import GUARD
from ..problem.compact import OPTIMALITY_TOLERANCE
from ..result import describe_change, number_text, set_text
from ..result.naming import naming


def pyomo_postprocess(options: Any = None, instance: Model = None, results: Any = None) -> None:
    """Import this into a model file, and `pyomo solve` prints each set and its value on the graph."""
    lines = [("Status", str(results.solver.termination_condition)), *_answer(instance)]
    if not str(results.solver.name).startswith("dcndp"):
        for skipped in dict.fromkeys(_skipped(instance)):
            lines.append(("Note", f"The model's {skipped}, so this is a relaxation. Use --solver=dcndp."))
    for heading, text in lines:
        print(f"{heading:<10} {text}")


def _answer(model: Model) -> Iterator[tuple[str, str]]:
    blocks = built_blocks(model)
    objective = next(model.component_data_objects(pyo.Objective, active=True), None)
    claimed = None if objective is None else objective(exception=False)
    if claimed is None or all(x.value is None for block in blocks for x in block.x.values()):
        return
    for number, block in enumerate(blocks):
        problem, compact = block.problem, block.problem.compact
        deleted = np.array([(x.value or 0) > 0.5 for x in deletion_variables(block)], np.bool_)
        chosen, value = problem.labels(deleted), compact.value(deleted)
        name, true = ("value", value) if compact.max_total is None else ("cost", compact.cost(deleted))
        differs = not math.isclose(claimed, true, rel_tol=OPTIMALITY_TOLERANCE, abs_tol=1e-9)
        if number == 0 and (differs or len(blocks) > 1):
            yield "Optimised", number_text(claimed)
        if block is not model:
            yield "Block", block.name
        named = set_text(chosen, problem) if naming(problem).has_names else ", ".join(map(str, chosen))
        yield "Deleted", named or "nothing"
        yield "Objective", describe_change(value, compact.value(compact.nothing()))
        if not compact.meets_target(deleted):
            yield "Note", "On the graph, this set does not reach the problem's target."
        if differs and len(blocks) == 1:
            yield "Note", f"On the graph this set's {name} is {number_text(true)}. The status is the model's."


def _skipped(model: Model) -> Iterator[str]:
    """No solver gets past an active guard row without running what it guards."""
    for block in model.block_data_objects(active=True):
        guard = block.component(GUARD)
        if guard is not None and guard.active:
            continue
        if getattr(block, "separators", None):
            yield "separators did not run"
        elif guard is not None and len(guard):
            yield "lazy rows were left out"

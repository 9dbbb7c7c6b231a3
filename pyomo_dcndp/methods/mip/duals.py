"""The Suffixes `dual` and `rc` of a model whose LP has been solved."""

from contextlib import closing

import numpy as np
from pyomo.common.modeling import unique_component_name

from ...errors import SolverError
from ...graph.compiled.jit import Array
from ...run import Run
from ...separation.rows import Rows
from ...solvers import choice
from ...solvers.base import Tuning
from ...solvers.program import Program, linear_sum
from .components import LP_SUFFIXES, GeneratedRows, remove_generated_rows, suffixes, written_rows
from .reading import ModelReading


def load_duals(reading: ModelReading, generated: Rows, optimum: Array | None) -> None:
    """Each is the rate at which the objective changes with a row's side, or with a variable's bound."""
    model, program, variables = reading.model, reading.program, reading.columns.variables
    wanted = [suffix for suffix in suffixes(model, *LP_SUFFIXES) if suffix.import_enabled()]
    for suffix in wanted:
        suffix.clear()
    if not wanted or optimum is None:
        return
    remove_generated_rows(model)
    bodies = (linear_sum(variables, columns, values) >= lower for columns, values, lower in generated)
    left = GeneratedRows(range(len(generated)), rule=dict(enumerate(bodies)))
    model.add_component(unique_component_name(model, "generated_rows"), left)
    origins = [*reading.origins, *left.values()]
    program = program.with_rows(generated)
    rows, price = program.rows, _prices(program)
    duals, seen = dict.fromkeys(written_rows(model), 0.0), set()
    for row, value in zip(origins, (reading.sign * price).tolist(), strict=True):
        # An upper side was read with its signs turned. It comes second, if the row has both.
        duals[row] = duals.get(row, 0.0) + (-value if row in seen or not row.has_lb() else value)
        seen.add(row)
    used = np.bincount(rows.column, rows.value * price[rows.row_of_entry], len(variables))
    reduced = zip(variables, (reading.sign * (program.cost - used)).tolist(), strict=True)
    found = {"dual": duals.items(), "rc": [(v, value) for v, value in reduced if not v.fixed]}
    for suffix in wanted:
        suffix.update(found[suffix.local_name])


def _prices(program: Program) -> Array:
    """The rows' part of an optimum of the dual LP. Solving that works alike on every solver."""
    rows, size, unit = program.rows, len(program.cost), np.abs(program.cost).max() or 1.0
    low, high = np.flatnonzero(np.isfinite(program.lower)), np.flatnonzero(np.isfinite(program.upper))
    # A finite bound is one more row. Each column of them all is an equation of the dual.
    column = np.r_[rows.column, low, high]
    value = np.r_[rows.value, np.ones(len(low)), -np.ones(len(high))]
    sides = np.r_[rows.lower, program.lower[low], -program.upper[high]]
    row_of, order = np.r_[rows.row_of_entry, len(rows) : len(sides)], np.argsort(column, kind="stable")
    first = np.searchsorted(column[order], np.arange(size + 1))
    turned = Rows(first, row_of[order], value[order], program.cost / unit).select(np.diff(first) > 0)
    lower = np.where(np.pad(program.equal, (0, len(sides) - len(rows))), -np.inf, 0.0)
    upper, integer = np.full(len(sides), np.inf), np.zeros(len(sides), np.bool_)
    dual = Program(-sides, lower, upper, integer, turned, np.ones(len(turned), np.bool_))
    with closing(choice.load(choice.fastest_for_lp(), dual, Tuning(), Run())) as solver:
        outcome = solver.solve()
    if outcome.ending != "finished" or outcome.point is None:
        raise SolverError(f"{solver.name} found no duals. Use smaller coefficients, or remove the Suffixes.")
    return outcome.point[: len(rows)] * unit

"""`attach`: a model's lazy rows on the user's own persistent solver object."""

import importlib
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.solvers.plugins.solvers.cplex_persistent import CPLEXPersistent
from pyomo.solvers.plugins.solvers.gurobi_persistent import GurobiPersistent

from ..errors import InputError, SolverError
from ..formulations.indexing import Model
from ..formulations.lazy import GUARD
from ..graph.compiled.jit import Array
from ..methods.mip.cut_manager import CutManager
from ..methods.mip.reading import ModelReading
from ..methods.settings import Settings
from ..run import Run
from ..separation.rows import Rows
from ..solvers.persistent import InStep
from ..solvers.scaling import FEASIBILITY

# The share of the objective, or of a row, that the solver's tolerances may hide.
_HIDDEN_SHARE = 1e-5
# Solvers' tolerances are absolute, and an attached model is not scaled.
_SMALLEST, _LARGEST = 1e-3, 1e7
_USE_SOLVE = "Use dcndp.solve, which scales the model and checks each set on the graph."
_TOO_FINE = f"The solver's tolerances would misjudge that. {_USE_SOLVE}"


def attach(model: Model, solver: Any) -> None:
    """Set `model` as the instance of a ``gurobi_persistent`` or ``cplex_persistent`` object, with its cuts.

    Each `solver.solve()` then separates the lazy rows and runs `model.separators`. It first takes in any
    edit of the model, whether or not the solver was told of it. The MIP gap is 0 unless an option sets it.
    """
    if not isinstance(solver, GurobiPersistent | CPLEXPersistent):
        raise InputError(
            'attach takes the object from SolverFactory("gurobi_persistent") or "cplex_persistent", not '
            f"{getattr(solver, 'name', solver)!r}. For any other solver, use dcndp.solve(model, solver=...)."
        )
    ModelReading(model)  # Refuse a model now, rather than at the first solve.
    if not isinstance(solver, _Attached):
        solver.__class__ = type(type(solver).__name__, (_Attached, type(solver)), {})
    solver.set_instance(model)


class _Attached(InStep):
    """Pyomo's `solve`, with the callback round its call of the solver."""

    @property
    def _adapter(self) -> Any:
        name = "gurobi" if isinstance(self, GurobiPersistent) else "cplex"
        return importlib.import_module(f"..solvers.{name}", __package__)

    def _is_left_out(self, row: Any) -> bool:
        return bool(row.local_name == GUARD)

    def _set_instance(self, model: Any, keywords: dict[str, Any]) -> None:
        super()._set_instance(model, keywords)
        self._adapter.ask_for_proof(self._solver_model)

    def solve(self, *arguments: Any, **keywords: Any) -> Any:
        with self._with_edits_to_the_solver():
            reading = ModelReading(self._pyomo_model)
            _check_range(reading)
            self._catch_up(reading.columns.variables)
            self._hooks = _LazyRows(reading)
            return super().solve(*arguments, **keywords)

    def _apply_solver(self) -> Any:
        reading = self._hooks.reading
        variables = list(self._pyomo_model.component_data_objects(pyo.Var))
        values = [variable.value for variable in variables]
        try:
            return self._adapter.solve_attached(
                self, reading.columns.variables, self._hooks, super()._apply_solver, self._hooks.confirm
            )
        finally:  # Separators see each point in the variables. Only Pyomo's loading may leave one there.
            for variable, value in zip(variables, values, strict=True):
                if variable.value != value:
                    variable.set_value(value, skip_validation=True)


class _LazyRows:
    """The `Hooks` of an attached solve, over the columns of the reading."""

    def __init__(self, reading: ModelReading) -> None:
        self.reading, self._cutter = reading, CutManager(reading, Settings(), Run())

    def _rounded(self, point: Array) -> Array:
        return np.where(self.reading.program.integer, np.round(point) + 0.0, point)

    def check(self, point: Array) -> Rows:
        return _violated(self._cutter.at_candidate(self._rounded(point)), point, FEASIBILITY)

    def tighten(self, point: Array, node: int, root: bool) -> Rows:
        return self._cutter.at_fraction(point, node, root, lambda rows, by: _violated(rows, point, by))

    def suggest(self, point: Array) -> Array | None:
        return None

    def progress(self, bound: float) -> bool:
        return False

    def confirm(self, point: Array) -> None:
        """Refuse an answer that breaks lazy rows, unless meeting them exactly changes next to nothing."""
        program, point = self.reading.program, self._rounded(point)
        rows = CutManager(self.reading, Settings(), Run()).at_candidate(point)
        row_of, shortfall = rows.row_of_entry, rows.shortfall(point)
        helps = ~program.integer[rows.column] & (rows.value > 0)
        helps &= (rows.sum_by_row(helps) == 1)[row_of]
        rise = np.zeros_like(point)
        np.maximum.at(rise, rows.column[helps], shortfall[row_of[helps]] / rows.value[helps])

        loaded, met = program.rows, point + rise
        terms = np.abs(loaded.value * met[loaded.column])
        worse = loaded.shortfall(met) - np.maximum(loaded.shortfall(point), 0)
        pushed = (worse > _HIDDEN_SHARE * loaded.sum_by_row(terms)) & (worse > 10 * FEASIBILITY)
        value = abs(float(program.cost @ met) + self.reading.offset)
        hidden = float(program.cost @ rise) > _HIDDEN_SHARE * value + 1e-9
        if hidden or pushed.any() or _violated(rows, point, _HIDDEN_SHARE * 10):
            raise SolverError(
                f"The solver's tolerances let through an answer that breaks lazy rows. {_USE_SOLVE}"
            )


def _violated(rows: Rows, point: Array, by: float) -> Rows:
    return rows.select(rows.shortfall(point) > by * np.maximum(np.abs(rows.lower), 1))


def _check_range(reading: ModelReading) -> None:
    """Refuse an objective, or a sum of continuous variables in a row, that is lost in the tolerances."""
    program, rows = reading.program, reading.program.rows
    extent = np.maximum(np.abs(program.lower), np.abs(program.upper))
    extent[np.isinf(extent)] = 1.0
    sums = rows.sum_by_row(np.abs(rows.value) * extent[rows.column])
    sums = np.r_[sums[rows.sum_by_row(~program.integer[rows.column]) > 1], np.abs(program.cost) @ extent]
    if (small := sums[(sums > 0) & (sums < _SMALLEST)]).size:
        raise InputError(f"The objective or a row adds up to at most {small.min():.3g}. {_TOO_FINE}")
    if (large := extent[reading.own][extent[reading.own] > _LARGEST]).size:
        raise InputError(f"A connectivity variable ranges up to {large.max():.3g}. {_TOO_FINE}")

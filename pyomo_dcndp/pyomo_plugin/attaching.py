"""`attach`: a model's lazy rows on the user's own persistent solver object."""

import importlib
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any

import numpy as np
from pyomo.contrib.solver.solvers.gurobi.gurobi_persistent import GurobiPersistent as GurobiPersistentV2
from pyomo.contrib.solver.solvers.scip.scip_persistent import ScipPersistent
from pyomo.environ import Constraint
from pyomo.solvers.plugins.solvers.cplex_persistent import CPLEXPersistent
from pyomo.solvers.plugins.solvers.gurobi_persistent import GurobiPersistent

from ..errors import InputError, SolverError
from ..formulations.indexing import Model
from ..graph.compiled.jit import Array
from ..methods.mip.components import is_left_out
from ..methods.mip.cut_manager import CutManager
from ..methods.mip.reading import ModelReading, keeping_values
from ..methods.settings import Settings
from ..run import Run
from ..separation.rows import Rows
from ..solvers.base import Guard, Hooks
from ..solvers.choice import check_features
from ..solvers.persistent import InStep, Interface, deactivated
from ..solvers.scaling import FEASIBILITY, Scaling

# The share of the objective, or of a row, that the solver's tolerances may hide.
_HIDDEN_SHARE = 1e-5
# Solvers' tolerances are absolute, and an attached model is not scaled.
_SMALLEST, _LARGEST = 1e-3, 1e7
_USE_SOLVE = "Use dcndp.solve, which scales the model and checks each set on the graph."
_TOO_FINE = f"The solver's tolerances are too coarse for numbers of that size. {_USE_SOLVE}"
_SOLVERS = {
    GurobiPersistent: "gurobi",
    GurobiPersistentV2: "gurobi",
    CPLEXPersistent: "cplex",
    ScipPersistent: "scip",
}


def attach(model: Model, solver: Any) -> None:
    """Set `model` as the instance of a persistent Gurobi, CPLEX or SCIP object, with its cuts.

    Each `solver.solve()` then separates the lazy rows and runs `model.separators`. It first takes in any
    edit of the model, whether or not the solver was told of it. The MIP gap is 0 unless an option sets it.
    """
    name = next((name for kind, name in _SOLVERS.items() if isinstance(solver, kind)), None)
    if name is None:
        raise InputError(
            "attach takes the object that SolverFactory gives for gurobi_persistent, gurobi_persistent_v2, "
            f"cplex_persistent or scip_persistent, not {getattr(solver, 'name', solver)!r}. For any other "
            "solver, use dcndp.solve(model, solver=...)."
        )
    ModelReading(model)  # Refuse a model now, rather than at the first solve.
    if not isinstance(solver, _Attached):
        mix_in = _Legacy if isinstance(solver, GurobiPersistent | CPLEXPersistent) else _Observing
        adapter = importlib.import_module(f"..solvers.{name}", __package__)
        solver.__class__ = type(
            type(solver).__name__, (mix_in, type(solver)), {"_adapter": adapter, "_family": name}
        )
    solver.set_instance(model)


class _Attached:
    """What both of Pyomo's kinds of interface need: the callback round their call of the solver."""

    _adapter: Any
    _family: str

    def _read(self, model: Model) -> None:
        reading = ModelReading(model)
        _check_range(reading)
        check_features(self._family, reading.program)
        self._hooks = _LazyRows(reading)

    @contextmanager
    def _searching(self, options: Mapping[str, Any]) -> Iterator[None]:
        # Separators see each point in the variables. Only Pyomo's loading may leave one there.
        hooks, guard = self._hooks, Guard()
        with keeping_values(hooks.reading.model), self._adapter.attached(self, hooks, guard, options) as best:
            yield
            guard.raise_failure()
            if point := best():
                hooks.confirm(np.array(point))
            hooks.reading.check_unedited()


class _Legacy(_Attached, InStep):
    """For `gurobi_persistent` and `cplex_persistent`, which must be told of each edit."""

    def _is_left_out(self, row: Any) -> bool:
        return is_left_out(row.parent_component())

    def _set_instance(self, model: Any, keywords: dict[str, Any]) -> None:
        super()._set_instance(model, keywords)
        self._adapter.ask_for_proof(self._solver_model)

    def solve(self, *arguments: Any, **keywords: Any) -> Any:
        with self._with_edits_to_the_solver():
            self._read(self._pyomo_model)
            self._catch_up(self._hooks.variables)
            return super().solve(*arguments, **keywords)

    def _apply_solver(self) -> Any:
        with self._searching(self.options):
            return super()._apply_solver()


class _Observing(_Attached, Interface):
    """For the interfaces of `pyomo.contrib.solver`, which find the edits by themselves."""

    def set_instance(self, model: Model, **keywords: Any) -> None:
        with _without_our_rows(model):
            super().set_instance(model, **keywords)
        self._adapter.ask_for_proof(self._solver_model)

    def update(self, **keywords: Any) -> None:
        with _without_our_rows(self._pyomo_model):
            super().update(**keywords)

    def solve(self, model: Model = None, **keywords: Any) -> Any:
        with ExitStack() as self._during_search:
            return super().solve(self._pyomo_model if model is None else model, **keywords)

    def _create_solver_model(self, model: Model, config: Any) -> Any:
        self._read(model)
        created = super()._create_solver_model(model, config)
        # Pyomo leaves out a variable that is in no written row, but a lazy row may need it.
        self._change_detector._check_for_new_vars(self._hooks.variables)
        self._change_detector._updates.run()
        self._during_search.enter_context(self._searching(config.solver_options.value()))
        return created

    def _populate_results(self, *arguments: Any, **keywords: Any) -> Any:
        self._during_search.close()
        return super()._populate_results(*arguments, **keywords)


def _without_our_rows(model: Model) -> AbstractContextManager[None]:
    return deactivated(list(filter(is_left_out, model.component_objects(Constraint, active=True))))


class _LazyRows(Hooks):
    """The `Hooks` of an attached solve. The solver has the reading's columns, but for an epigraph."""

    def __init__(self, reading: ModelReading) -> None:
        self.reading, self.program = reading, reading.program
        self.variables = reading.columns.variables[: -1 if reading.epigraph else None]
        self._cutter = CutManager(reading, Settings(), Run())

    def _rounded(self, point: Array) -> Array:
        return self.program.rounded(self.reading.with_epigraph(point))

    def check(self, point: Array) -> Rows:
        return _violated(self._cutter.at_candidate(self._rounded(point)), point, FEASIBILITY)

    def tighten(self, point: Array, node: int, root: bool) -> Rows:
        point = self.reading.with_epigraph(point)
        return self._cutter.at_fraction(point, node, root, lambda rows, by: _violated(rows, point, by))

    def confirm(self, point: Array) -> None:
        """Refuse an answer that breaks lazy rows, unless meeting them exactly changes next to nothing."""
        program, point = self.program, self._rounded(point)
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
    return rows.select(Scaling.is_violated(rows, point, by))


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

"""Any other MIP solver that Pyomo knows by name, solved again after each round of rows."""

import math
import subprocess
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.solvers.plugins.solvers.direct_or_persistent_solver import DirectOrPersistentSolver

from ..errors import InputError, SolverError
from ..graph.compiled.jit import Array
from ..run import Run
from ..separation.rows import Rows
from .base import Adapter, Ending, Hooks, Outcome, Tuning
from .program import Program, linear_sum

_ENDINGS: dict[str, Ending] = {
    "optimal": "finished",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "infeasibleOrUnbounded": "unbounded",
    "maxTimeLimit": "time_limit",
}
# GLPK and CBC prove optimality unless told otherwise. Most others stop within 1e-4 and call that optimal.
_EXACT_BY_DEFAULT = ("glpk", "cbc")
_USUAL_GAP = 1e-4
# Pyomo's direct interfaces ignore `timelimit`, so they need the solver's own option.
_TIME_OPTIONS = {"gurobi_direct": "TimeLimit", "cplex_direct": "timelimit"}


class Generic(Adapter):
    has_callbacks = False
    limitations = {
        switch: f"ignored `{switch}`; give its own option for that" for switch in ("presolve", "solver_cuts")
    }

    def __init__(self, program: Program, tuning: Tuning, run: Run, name: str) -> None:
        self.name = name
        super().__init__(program, tuning, run)
        self._model = program.to_pyomo()
        self._variables = list(self._model.z.values())
        # Some solvers refuse a model with no row.
        self._model.not_empty = pyo.Constraint(expr=self._variables[-1] <= 0)
        self._solver = pyo.SolverFactory(name)
        self._solver.options.update(self.options)
        direct = isinstance(self._solver, DirectOrPersistentSolver)
        if direct and run.time_limit is not None and name not in _TIME_OPTIONS:
            raise InputError(f"{name} would ignore the time limit. Give its own option for that instead.")

    def _solve(self, hooks: Hooks, start: Array | None) -> Outcome:
        return self._optimise(self.program.integer)

    def _solve_relaxation(self) -> Outcome:
        return self._optimise(np.zeros_like(self.program.integer))

    def _optimise(self, integer: Array) -> Outcome:
        for variable, whole in zip(self._variables, integer, strict=True):
            variable.domain = pyo.Integers if whole else pyo.Reals
            variable.set_value(None)
        try:
            with LoggingIntercept(module="pyomo"):
                results = self._solver.solve(
                    self._model, tee=self.run.log, load_solutions=False, **self._limit()
                )
                condition = str(results.solver.termination_condition)
                ending = _ENDINGS.get(condition, "stopped")
                if self.name == "glpk" and condition == "other" and not (self.run.stopped or self.options):
                    ending = "infeasible"  # Its presolver leaves the status undefined.
                cut_short = condition in ("feasible", "maxTimeLimit") and integer.any()
                if ending != "finished" and not (cut_short and len(results.solution)):
                    return Outcome(ending)
                self._model.solutions.load_from(results)
        except (ApplicationError, subprocess.TimeoutExpired, RuntimeError, ValueError) as error:
            if self.run.stopped:
                return Outcome("stopped")
            raise SolverError(f"{self.name} failed: {error} Try --solver scip.") from error
        # A variable in no row may come back with no value; its cheapest bound is then right.
        idle = np.where(self.program.cost < 0, self.program.upper, np.maximum(self.program.lower, -1e9))
        point = np.array([variable.value for variable in self._variables], np.float64)
        point = np.where(np.isnan(point), idle, point)
        if ending != "finished":
            return Outcome(ending, point)
        value = float(self.program.cost @ point)
        if integer.any() and (self.name not in _EXACT_BY_DEFAULT or self.options):
            proven = results.problem.lower_bound
            known = isinstance(proven, int | float) and math.isfinite(proven)
            value = min(value, proven) if known else value - _USUAL_GAP * abs(value)
        return Outcome(ending, point, value)

    def _limit(self) -> dict[str, Any]:
        """The keywords of Pyomo's `solve` for the time that is left."""
        remaining, option = self.run.remaining, _TIME_OPTIONS.get(self.name)
        if math.isinf(remaining):
            return {}
        if option is None:
            return {"timelimit": math.ceil(remaining)}
        own = [float(value) for name, value in self.options.items() if name.lower() == option.lower()]
        return {"options": {option: min([remaining, *own])}}

    def _add_rows(self, rows: Rows) -> None:
        for columns, values, lower in rows:
            self._model.rows.add(linear_sum(self._variables, columns, values) >= lower)

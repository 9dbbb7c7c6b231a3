"""CPLEX: branch-and-cut through its generic callback."""

import functools
import math
import sys
import threading
from types import SimpleNamespace
from typing import Any

import cplex
import numpy as np
import pyomo.environ as pyo

from ..errors import SolverError
from ..graph.jit import Array
from ..run import Run
from ..separation.rows import Rows
from .base import Adapter, Ending, Hooks, Outcome, Tuning
from .program import Program

_SIZE_LIMIT_ERROR, _SIZE_LIMIT = 1016, 1000
_ENDINGS: dict[int, Ending] = {
    **dict.fromkeys((1, 101, 102), "finished"),
    **dict.fromkeys((3, 103), "infeasible"),
    **dict.fromkeys((2, 4, 118, 119), "unbounded"),
    **dict.fromkeys((11, 107, 108), "time_limit"),
    **dict.fromkeys((13, 113, 114), "interrupted"),
}
# Dual reductions and reformulations assume that all rows are loaded.
_REQUIRED = {"preprocessing.reduce": 1, "preprocessing.reformulations": 0}


class Cplex(Adapter):
    name = "cplex"
    has_callbacks = True

    def __init__(self, program: Program, tuning: Tuning, run: Run) -> None:
        super().__init__(program, tuning, run)
        model, interface = program.to_pyomo(), pyo.SolverFactory("cplex_persistent")
        interface.set_instance(model)
        self.native = native = interface._solver_model
        self._index = [interface._pyomo_var_to_ndx_map[variable] for variable in model.z.values()]
        for kind in ("log", "results", "warning", "error"):
            getattr(native, f"set_{kind}_stream")(sys.stdout if run.log else None)
        settings = {
            "threads": run.threads,
            "randomseed": run.seed,
            "mip.tolerances.mipgap": 0,
            "mip.tolerances.absmipgap": tuning.absolute_gap,
            "mip.tolerances.integrality": 1e-7,
            "preprocessing.presolve": int(tuning.presolve),
            "mip.limits.eachcutlimit": 2_100_000_000 if tuning.solver_cuts else 0,
            "mip.strategy.heuristiceffort": float(tuning.solver_heuristics),
        }
        for name, value in settings.items():
            self._parameter(name).set(value)
        for name, value in self.options.items():
            with self._native_option(name):
                self._parameter(name).set(value)
            if _REQUIRED.get(name.replace("_", "."), value) != value:
                self._overrule(name)
        for name, value in _REQUIRED.items():
            self._parameter(name).set(value)
        self._own_limit = native.parameters.timelimit.get()
        self._asked_to_stop = False

    def _parameter(self, name: str) -> Any:
        return functools.reduce(getattr, name.replace("_", ".").split("."), self.native.parameters)

    def _solve(self, hooks: Hooks, start: Array | None) -> Outcome:
        one_at_a_time = threading.Lock()

        def invoke(context: Any) -> None:
            with one_at_a_time:
                if self._failure is None:
                    with self._in_callback():
                        self._asked_to_stop |= self._step(hooks, context)
                if self._failure is not None or self._asked_to_stop:
                    context.abort()

        where = cplex.callbacks.Context.id
        self.native.set_callback(
            SimpleNamespace(invoke=invoke), where.candidate | where.relaxation | where.global_progress
        )
        if start is not None:
            self.native.MIP_starts.add(
                [self._index, start.tolist()], self.native.MIP_starts.effort_level.auto
            )
        ending, point = self._optimise()
        solution = self.native.solution
        bound = (
            -math.inf if ending in ("infeasible", "unbounded") else _finite(solution.MIP.get_best_objective())
        )
        return Outcome(ending, point, bound, solution.progress.get_num_nodes_processed())

    def _step(self, hooks: Hooks, context: Any) -> bool:
        if context.in_candidate():
            if context.is_candidate_point():
                rows = hooks.check(np.array(context.get_candidate_point())[self._index])
                if rows:  # Rejecting with no violated row would discard a good candidate.
                    context.reject_candidate(*self._native_rows(rows))
            return False
        if context.in_relaxation():
            point = np.array(context.get_relaxation_point())[self._index]
            node, depth = (
                context.get_long_info(info) for info in (context.info.node_uid, context.info.node_depth)
            )
            if rows := hooks.tighten(point, node, depth == 0):
                purge = cplex.callbacks.UserCutCallback.use_cut.purge
                context.add_user_cuts(*self._native_rows(rows), [purge] * len(rows), [False] * len(rows))
            if (solution := hooks.suggest(point)) is not None:
                # Any other strategy would skip the lazy rows.
                context.post_heuristic_solution(
                    cplex.SparsePair(self._index, solution.tolist()),
                    float(self.program.cost @ solution),
                    context.solution_strategy.check_feasible,
                )
        return hooks.progress(_finite(context.get_double_info(context.info.best_bound)))

    def _solve_relaxation(self) -> Outcome:
        self.native.set_problem_type(self.native.problem_type.LP)
        ending, point = self._optimise()
        return Outcome(
            ending, point, self.native.solution.get_objective_value() if ending == "finished" else -math.inf
        )

    def _optimise(self) -> tuple[Ending, Array | None]:
        native = self.native
        native.parameters.timelimit.set(min(self.run.remaining, self._own_limit))
        try:
            native.solve()
        except cplex.exceptions.CplexSolverError as error:
            if error.args[2] == _SIZE_LIMIT_ERROR:
                raise self._too_large(_SIZE_LIMIT) from None
            raise SolverError(f"cplex failed: {error} Try another --solver.") from error
        ending = _ENDINGS.get(native.solution.get_status(), "stopped")
        point = (
            np.array(native.solution.get_values())[self._index]
            if native.solution.is_primal_feasible()
            else None
        )
        return "stopped" if ending == "interrupted" and self._asked_to_stop else ending, point

    def _native_rows(self, rows: Rows) -> tuple[list[Any], str, list[float]]:
        sums = [cplex.SparsePair([self._index[j] for j in columns], values) for columns, values, _ in rows]
        return sums, "G" * len(rows), rows.lower.tolist()

    def _add_rows(self, rows: Rows) -> None:
        self.native.linear_constraints.add(*self._native_rows(rows))

    def close(self) -> None:
        self.native.end()


def _finite(bound: float) -> float:
    return bound if abs(bound) < cplex.infinity else -math.inf

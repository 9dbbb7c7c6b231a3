"""CPLEX: branch-and-cut through its generic callback."""

import functools
import math
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

import cplex
import numpy as np
import pyomo.environ as pyo

from ..errors import InputError, SolverError
from ..graph.compiled.jit import Array
from ..run import Run
from ..separation.rows import Rows
from .base import Adapter, Answer, Ending, Guard, Hooks, Outcome, Tuning, finite
from .program import Program

_SIZE_LIMIT_ERROR, _SIZE_LIMIT = 1016, 1000
_NOT_CONVEX_ERROR = 5002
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
    thread_safe = True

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
            _parameter(native, name).set(value)
        self._set_options(lambda name, value: _parameter(native, name).set(value), _REQUIRED)
        self._own_limit = native.parameters.timelimit.get()
        _set_branching(native, self._index, program)

    def _solve(self, hooks: Hooks, start: Array | None) -> Outcome:
        _set_callback(self.native, self._index, hooks, self.guard)
        if start is not None:
            self.native.MIP_starts.add(
                [self._index, start.tolist()], self.native.MIP_starts.effort_level.auto
            )
        ending, point = self._optimise()
        solution = self.native.solution
        bound = (
            -math.inf if ending in ("infeasible", "unbounded") else finite(solution.MIP.get_best_objective())
        )
        nodes = solution.progress.get_num_nodes_processed()
        return Outcome(ending, point, bound, nodes, nodes == 0)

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
            if error.args[2] == _NOT_CONVEX_ERROR:
                names = ", ".join(dict.fromkeys(f"`{row.name}`" for row in self.program.quadratics[:5]))
                raise InputError(
                    f"cplex takes only convex quadratics, and one of {names} is not. Use scip or gurobi."
                ) from None
            raise SolverError(f"cplex failed: {error} Try another --solver.") from error
        ending = _ENDINGS.get(native.solution.get_status(), "stopped")
        point = (
            np.array(native.solution.get_values())[self._index]
            if native.solution.is_primal_feasible()
            else None
        )
        return ending, point

    def _add_rows(self, rows: Rows) -> None:
        self.native.linear_constraints.add(*_native_rows(self._index, rows))

    def close(self) -> None:
        self.native.end()


def ask_for_proof(native: Any) -> None:
    """Defaults for a user's own solver object."""
    tolerances = native.parameters.mip.tolerances
    tolerances.mipgap.set(0)
    tolerances.absmipgap.set(0)
    tolerances.integrality.set(1e-7)
    # CPLEX holds one generic callback, so the user's is kept here for ours to call.
    native.theirs = (None, 0)
    native.set_callback = lambda functor=None, contextmask=0: setattr(
        native, "theirs", (functor, contextmask)
    )


@contextmanager
def attached(interface: Any, hooks: Any, guard: Guard, options: Mapping[str, Any]) -> Iterator[Answer]:
    """Round a search on a user's own solver object, run the hooks ahead of any callback of theirs."""
    native = interface._solver_model
    index = [interface._pyomo_var_to_ndx_map[column] for column in hooks.variables]
    for name, value in _REQUIRED.items():
        if float(options.get(option := name.replace(".", "_"), value)) not in (0, value):
            raise InputError(f"The option {option} would make the lazy rows wrong. Leave it out.")
        _parameter(native, name).set(value)

    def forget_the_search() -> None:  # Any edit does that.
        if native.get_problem_type() == native.problem_type.LP:
            native.set_problem_type(native.problem_type.MILP)
        native.variables.set_lower_bounds(0, native.variables.get_lower_bounds(0))

    forget_the_search()
    _set_branching(native, index, hooks.program)
    _set_callback(native, index, hooks, guard, *native.theirs)
    try:
        yield lambda: native.solution.get_values(index) if native.solution.is_primal_feasible() else []
    except BaseException:
        forget_the_search()  # So that the answer cannot be loaded.
        raise


def _parameter(native: Any, name: str) -> Any:
    return functools.reduce(getattr, name.replace("_", ".").split("."), native.parameters)


def _set_branching(native: Any, index: list[int], program: Program) -> None:
    """CPLEX numbers the directions as Pyomo does."""
    if program.branching:
        unset = np.zeros(len(program.cost), np.int64)
        priority, direction = (program.branching.get(name, unset) for name in ("priority", "direction"))
        whole = np.flatnonzero(program.integer).tolist()
        native.order.set([(index[j], int(priority[j]), int(direction[j])) for j in whole])


def _set_callback(
    native: Any, index: list[int], hooks: Hooks, guard: Guard, theirs: Any = None, their_contexts: int = 0
) -> None:
    turn, where = threading.Lock(), cplex.callbacks.Context.id
    our_contexts = where.candidate | where.relaxation | where.global_progress
    cost = np.array(native.objective.get_linear())[index]

    def both(context: Any) -> bool:
        stop = bool(context.get_id() & our_contexts) and _step(context, index, cost, hooks)
        if theirs is not None and context.get_id() & their_contexts:
            theirs.invoke(context)
        return stop

    def invoke(context: Any) -> None:
        with turn:  # CPLEX calls from all its threads at once.
            if guard.stops(both, context):
                context.abort()

    cplex.Cplex.set_callback(native, SimpleNamespace(invoke=invoke), our_contexts | their_contexts)


def _step(context: Any, index: list[int], cost: Array, hooks: Hooks) -> bool:
    """One call of the callback. True if the search should stop."""
    if context.in_candidate():
        if context.is_candidate_point():
            rows = hooks.check(np.array(context.get_candidate_point())[index])
            if rows:  # Rejecting with no violated row would discard a good candidate.
                context.reject_candidate(*_native_rows(index, rows))
        return False
    if context.in_relaxation():
        point = np.array(context.get_relaxation_point())[index]
        node, depth = (
            context.get_long_info(info) for info in (context.info.node_uid, context.info.node_depth)
        )
        if rows := hooks.tighten(point, node, depth == 0):
            purge = cplex.callbacks.UserCutCallback.use_cut.purge
            context.add_user_cuts(*_native_rows(index, rows), [purge] * len(rows), [False] * len(rows))
        if (solution := hooks.suggest(point)) is not None:
            # Any other strategy would skip the lazy rows.
            context.post_heuristic_solution(
                cplex.SparsePair(index, solution.tolist()),
                float(cost @ solution),
                context.solution_strategy.check_feasible,
            )
    root = context.get_long_info(context.info.node_count) == 0
    return hooks.progress(finite(context.get_double_info(context.info.best_bound)), root)


def _native_rows(index: list[int], rows: Rows) -> tuple[list[Any], str, list[float]]:
    sums = [cplex.SparsePair([index[j] for j in columns], values) for columns, values, _ in rows]
    return sums, "G" * len(rows), rows.lower.tolist()

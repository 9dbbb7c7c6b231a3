"""Gurobi: branch-and-cut through its callback."""

import math
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import gurobipy
import numpy as np
import pyomo.environ as pyo
from gurobipy import GRB
from pyomo.common.tee import capture_output

from ..errors import InputError, SolverError
from ..graph.compiled.jit import Array
from ..run import Run
from ..separation.rows import Rows
from .base import Adapter, Answer, Ending, Guard, Hooks, Outcome, Tuning, finite
from .objective_options import plain_name
from .program import Program

_SIZE_LIMIT_ERROR, _SIZE_LIMIT = 10010, 2000
# How the names begin of the parameters that count only if set before the environment starts.
_EARLY = (
    "tokenserver",
    "tsport",
    "wls",
    "licenseid",
    "computeserver",
    "cs",
    "cloud",
    "server",
    "username",
    "memlimit",
    "threadlimit",
)
_ENDINGS: dict[int, Ending] = {
    GRB.OPTIMAL: "finished",
    GRB.INFEASIBLE: "infeasible",
    GRB.CUTOFF: "infeasible",
    GRB.INF_OR_UNBD: "unbounded",
    GRB.UNBOUNDED: "unbounded",
    GRB.TIME_LIMIT: "time_limit",
    GRB.INTERRUPTED: "interrupted",
}


class Gurobi(Adapter):
    name = "gurobi"
    has_callbacks = True
    thread_safe = True

    def __init__(self, program: Program, tuning: Tuning, run: Run) -> None:
        super().__init__(program, tuning, run)
        model = program.to_pyomo()
        # An environment of our own starts silently, and hands its licence back on closing.
        early = {name: value for name, value in self.options.items() if plain_name(name).startswith(_EARLY)}
        self._interface = interface = pyo.SolverFactory(
            "gurobi_persistent", manage_env=True, options={"OutputFlag": int(run.log), **early}
        )
        try:
            interface.set_instance(model)
        except Exception as error:
            cause = str(error.__context__ or error).rstrip(". ")  # Pyomo's own text blames the installation.
            raise SolverError(f"gurobi could not start: {cause}. Check its licence, or use scip.") from error
        self.native = native = interface._solver_model
        self.variables = [interface._pyomo_var_to_solver_var_map[variable] for variable in model.z.values()]
        settings = {
            "Threads": run.threads,
            "Seed": run.seed,
            "MIPGap": 0,
            "MIPGapAbs": tuning.absolute_gap,
            "IntFeasTol": 1e-7,
            "Presolve": -1 if tuning.presolve else 0,
            "Cuts": -1 if tuning.solver_cuts else 0,
            "Heuristics": 0.05 if tuning.solver_heuristics else 0,
        }
        if "logfile" in map(plain_name, self.options):
            settings |= {"LogToConsole": int(run.log), "OutputFlag": 1}
        for name, value in settings.items():
            native.setParam(name, value)
        self._set_options(
            lambda name, value: name in early or native.setParam(native.getParamInfo(name)[0], value),
            {"LazyConstraints": 1},
        )
        self._own_limit = native.Params.TimeLimit
        _set_branching(native, self.variables, program)

    def _solve(self, hooks: Hooks, start: Array | None) -> Outcome:
        # Gurobi takes over Ctrl-C and announces it on standard output, so the first callback takes it back.
        handler = signal.getsignal(signal.SIGINT)

        def callback(native: Any, where: int) -> None:
            nonlocal handler
            if callable(handler) and threading.current_thread() is threading.main_thread():
                signal.signal(signal.SIGINT, handler)
                handler = None
            if self.guard.stops(_step, native, self.variables, hooks, where):
                native.terminate()

        if start is not None:
            self.native.setAttr("Start", self.variables, start.tolist())
        return self._optimise(callback)

    def _solve_relaxation(self) -> Outcome:
        self.native.setAttr("VType", self.variables, [GRB.CONTINUOUS] * len(self.variables))
        return self._optimise(None)

    def _optimise(self, callback: Any) -> Outcome:
        native = self.native
        native.setParam("TimeLimit", min(self.run.remaining, self._own_limit))
        try:
            native.optimize(callback)
        except gurobipy.GurobiError as error:
            if error.errno == _SIZE_LIMIT_ERROR:
                raise self._too_large(_SIZE_LIMIT) from None
            raise SolverError(f"gurobi failed: {error} Try another --solver.") from error
        ending = _ENDINGS.get(native.Status, "stopped")
        point = np.array(native.getAttr("X", self.variables)) if native.SolCount else None
        if callback is None:
            return Outcome(ending, point, native.ObjVal if ending == "finished" else -math.inf)
        nodes = int(native.NodeCount)
        return Outcome(ending, point, finite(getattr(native, "ObjBound", -math.inf)), nodes, nodes <= 1)

    def _add_rows(self, rows: Rows) -> None:
        for columns, values, lower in rows:
            self.native.addLConstr(_sum(self.variables, columns, values), GRB.GREATER_EQUAL, lower)

    def close(self) -> None:
        self._interface.close()


def ask_for_proof(native: Any) -> None:
    """Defaults for a user's own solver object, where its environment has not changed Gurobi's."""
    for name, value in (("MIPGap", 0), ("MIPGapAbs", 0), ("IntFeasTol", 1e-7)):
        _, _, now, _, _, default = native.getParamInfo(name)
        if now == default:
            with capture_output(capture_fd=True):
                native.setParam(name, value)


@contextmanager
def attached(interface: Any, hooks: Any, guard: Guard, options: Mapping[str, Any]) -> Iterator[Answer]:
    """Round a search on a user's own solver object, run the hooks ahead of any callback of theirs."""
    native, theirs = interface._solver_model, interface._callback
    variables = [interface._pyomo_var_to_solver_var_map[column] for column in hooks.variables]
    for name, value in options.items():
        if plain_name(name) == "lazyconstraints" and not float(value):
            raise InputError(f"The option {name} = {value} would drop the lazy rows. Leave it out.")

    def both(native: Any, where: int) -> None:
        _step(native, variables, hooks, where)
        if theirs is not None:
            theirs(native, where)

    with capture_output(capture_fd=True):
        native.setParam("LazyConstraints", 1)
        native.reset()  # Or Gurobi would keep its last answer, whatever has happened to the lazy rows.
    _set_branching(native, variables, hooks.program)
    interface._callback = lambda native, where: guard.stops(both, native, where) and native.terminate()
    try:
        yield lambda: native.getAttr("X", variables) if native.SolCount else []
    except BaseException:
        native.reset()  # So that the answer cannot be loaded.
        raise
    finally:
        interface._callback = theirs


def _set_branching(native: Any, variables: list[Any], program: Program) -> None:
    if "priority" in program.branching:
        native.update()
        native.setAttr("BranchPriority", variables, program.branching["priority"][: len(variables)].tolist())


def _step(native: Any, variables: list[Any], hooks: Hooks, where: int) -> bool:
    """One call of the callback. True if the search should stop."""

    def send(rows: Rows) -> None:
        for columns, values, lower in rows:
            native.cbLazy(_sum(variables, columns, values), GRB.GREATER_EQUAL, lower)

    at = GRB.Callback
    if where == at.MIPSOL:
        send(hooks.check(np.array(native.cbGetSolution(variables))))
    elif where == at.MIPNODE and native.cbGet(at.MIPNODE_STATUS) == GRB.OPTIMAL:
        point, node = np.array(native.cbGetNodeRel(variables)), int(native.cbGet(at.MIPNODE_NODCNT))
        # As lazy rows, not user cuts: they remove integer points of the loaded model.
        send(hooks.tighten(point, node, node == 0))
        if (solution := hooks.suggest(point)) is not None:
            native.cbSetSolution(variables, solution.tolist())
        return hooks.progress(finite(native.cbGet(at.MIPNODE_OBJBND)), node == 0)
    elif where == at.MIP:
        return hooks.progress(finite(native.cbGet(at.MIP_OBJBND)), native.cbGet(at.MIP_NODCNT) == 0)
    return hooks.progress(-math.inf, False)


def _sum(variables: list[Any], columns: list[int], values: list[float]) -> Any:
    return gurobipy.LinExpr(values, [variables[column] for column in columns])

"""Gurobi: branch-and-cut through its callback."""

import math
import signal
import threading
from typing import Any

import gurobipy
import numpy as np
import pyomo.environ as pyo
from gurobipy import GRB

from ..errors import SolverError
from ..graph.jit import Array
from ..run import Run
from ..separation.rows import Rows
from .base import Adapter, Ending, Hooks, Outcome, Tuning
from .program import Program

_SIZE_LIMIT_ERROR, _SIZE_LIMIT = 10010, 2000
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

    def __init__(self, program: Program, tuning: Tuning, run: Run) -> None:
        super().__init__(program, tuning, run)
        model = program.to_pyomo()
        # An environment of our own starts silently, and hands its licence back on closing.
        self._interface = interface = pyo.SolverFactory(
            "gurobi_persistent", manage_env=True, options={"OutputFlag": int(run.log)}
        )
        try:
            interface.set_instance(model)
        except Exception as error:
            raise SolverError(f"gurobi could not start: {error} Check its licence, or use scip.") from error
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
        for name, value in settings.items():
            native.setParam(name, value)
        for name, value in self.options.items():
            with self._native_option(name):
                native.setParam(native.getParamInfo(name)[0], value)
            if name.lower().replace("_", "") == "lazyconstraints" and not native.Params.LazyConstraints:
                self._overrule(name)
        native.setParam("LazyConstraints", 1)
        self._own_limit = native.Params.TimeLimit
        self._asked_to_stop = False

    def _solve(self, hooks: Hooks, start: Array | None) -> Outcome:
        # Gurobi takes over Ctrl-C and announces it on standard output, so the first callback takes it back.
        handler = signal.getsignal(signal.SIGINT)

        def callback(native: Any, where: int) -> None:
            nonlocal handler
            if callable(handler) and threading.current_thread() is threading.main_thread():
                signal.signal(signal.SIGINT, handler)
                handler = None
            if self._failure is None:
                with self._in_callback():
                    self._asked_to_stop |= self._step(hooks, where)
            if self._failure is not None or self._asked_to_stop:
                native.terminate()

        if start is not None:
            self.native.setAttr("Start", self.variables, start.tolist())
        return self._optimise(callback)

    def _step(self, hooks: Hooks, where: int) -> bool:
        native, at = self.native, GRB.Callback
        if where == at.MIPSOL:
            self._send(hooks.check(np.array(native.cbGetSolution(self.variables))))
        elif where == at.MIPNODE and native.cbGet(at.MIPNODE_STATUS) == GRB.OPTIMAL:
            point, node = np.array(native.cbGetNodeRel(self.variables)), int(native.cbGet(at.MIPNODE_NODCNT))
            # As lazy rows, not user cuts: they remove integer points of the loaded model.
            self._send(hooks.tighten(point, node, node == 0))
            if (solution := hooks.suggest(point)) is not None:
                native.cbSetSolution(self.variables, solution.tolist())
            return hooks.progress(_finite(native.cbGet(at.MIPNODE_OBJBND)))
        return hooks.progress(_finite(native.cbGet(at.MIP_OBJBND)) if where == at.MIP else -math.inf)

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
        if ending == "interrupted" and self._asked_to_stop:
            ending = "stopped"
        point = np.array(native.getAttr("X", self.variables)) if native.SolCount else None
        if callback is None:
            return Outcome(ending, point, native.ObjVal if ending == "finished" else -math.inf)
        return Outcome(ending, point, _finite(getattr(native, "ObjBound", -math.inf)), int(native.NodeCount))

    def _sum(self, columns: list[int], values: list[float]) -> Any:
        return gurobipy.LinExpr(values, [self.variables[column] for column in columns])

    def _send(self, rows: Rows) -> None:
        for columns, values, lower in rows:
            self.native.cbLazy(self._sum(columns, values), GRB.GREATER_EQUAL, lower)

    def _add_rows(self, rows: Rows) -> None:
        for columns, values, lower in rows:
            self.native.addLConstr(self._sum(columns, values), GRB.GREATER_EQUAL, lower)

    def close(self) -> None:
        self._interface.close()


def _finite(bound: float) -> float:
    return bound if abs(bound) < GRB.INFINITY else -math.inf

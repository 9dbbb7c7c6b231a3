"""SCIP: branch-and-cut through a constraint handler."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyscipopt
from pyomo.contrib.solver.common.factory import SolverFactory
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_RESULT

from ..errors import InputError, SolverError
from ..graph.compiled.jit import Array
from ..run import Run
from ..separation.rows import Rows
from .base import Adapter, Answer, Ending, Guard, Hooks, Outcome, Tuning, finite
from .program import Program

_ENDINGS: dict[str, Ending] = {
    "optimal": "finished",
    "gaplimit": "finished",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
    "timelimit": "time_limit",
}
# Symmetry handling and component splitting see only the rows that are loaded, not the lazy ones.
_REQUIRED = {
    "misc/usesymmetry": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
}


class Scip(Adapter):
    name = "scip"
    has_callbacks = True

    def __init__(self, program: Program, tuning: Tuning, run: Run) -> None:
        super().__init__(program, tuning, run)
        model, interface = program.to_pyomo(), SolverFactory("scip_persistent")
        interface.set_instance(model)
        self.native = native = interface._solver_model
        variables = [interface._pyomo_var_to_solver_var_map[variable] for variable in model.z.values()]
        self._search = search = _Search(native, variables, tuning.most_bytes)
        # Pyomo puts the objective in a dense row over an extra variable; a linear objective is better.
        native.delCons(interface._obj_con)
        native.setObjective(search.sum(range(len(program.cost)), program.cost.tolist()))
        native.delVar(interface._obj_var)
        native.hideOutput(not run.log)
        for wanted, configure in (
            (tuning.presolve, native.setPresolve),
            (tuning.solver_cuts, native.setSeparating),
            (tuning.solver_heuristics, native.setHeuristics),
        ):
            if not wanted:
                configure(SCIP_PARAMSETTING.OFF)
        native.setParams(
            {
                "misc/catchctrlc": False,
                "limits/absgap": tuning.absolute_gap,
                "randomization/randomseedshift": run.seed,
                "presolving/maxrestarts": 0,
                "estimation/restarts/restartpolicy": "n",
                "separating/maxstallroundsroot": -1,
            }
        )
        self._set_options(native.setParam, _REQUIRED)
        self._own_limit = native.getParam("limits/time")

    def _solve(self, hooks: Hooks, start: Array | None) -> Outcome:
        self.native.freeTransform()
        self._search.prepare(hooks, self.guard, self.program)
        if self.tuning.whole_objective:
            self.native.setObjIntegral()
        if start is not None:
            self.native.addSol(self._search.solution(start, None))
        return self._optimise()

    def _solve_relaxation(self) -> Outcome:
        self.native.freeTransform()
        for variable in self._search.variables:
            self.native.chgVarType(variable, "C")
        return self._optimise()

    def _optimise(self) -> Outcome:
        native = self.native
        native.setParam("limits/time", min(self.run.remaining, self._own_limit))
        try:
            native.optimize()
        except Exception as error:
            if self.guard.failure is None:
                raise SolverError(f"scip failed: {error} Try another --solver.") from error
        ending, search = _ENDINGS.get(native.getStatus(), "stopped"), self._search
        if ending == "stopped" and search.is_full():
            ending = "full"
        point = search.values(native.getBestSol()) if native.getNSols() else None
        return Outcome(ending, point, search.bound(), native.getNTotalNodes(), native.getNTotalNodes() <= 1)

    def _add_rows(self, rows: Rows) -> None:
        self.native.freeTransform()
        self._search.add_constraints(rows)

    def close(self) -> None:
        self.native.free()


def ask_for_proof(native: Any) -> None:
    """SCIP's gaps are 0 already."""


@contextmanager
def attached(interface: Any, hooks: Any, guard: Guard, options: Mapping[str, Any]) -> Iterator[Answer]:
    """Round a search on a user's own solver object, run the hooks beside any plug-ins of theirs."""
    native = interface._solver_model
    for name, value in _REQUIRED.items():
        if options.get(name, value) != value:
            raise InputError(f"The option {name} would make the lazy rows wrong. Leave it out.")
    native.freeTransform()
    interface._needs_reopt = True  # Pyomo sets this only after a solve that raises nothing.
    native.setParams(_REQUIRED)
    search = getattr(interface, "_dcndp_search", None)
    if search is None or search.native is not native:
        search = interface._dcndp_search = _Search(native, [])
    search.variables = [interface._pyomo_var_to_solver_var_map[column] for column in hooks.variables]
    search.prepare(hooks, guard, hooks.program)
    yield lambda: search.values(native.getBestSol()).tolist() if native.getNSols() else []


class _Search:
    """What the plug-ins share: the native model, its variables in the order of the columns, and the hooks."""

    hooks: Any = None

    def __init__(self, native: Any, variables: list[Any], most_bytes: float = math.inf) -> None:
        self.native, self.variables, self._most_bytes = native, variables, most_bytes

    def is_full(self) -> bool:
        """SCIP's `limits/memory` counts only the blocks in use, which with dense cuts are under half."""
        return self.native.getMemTotal() > self._most_bytes

    def interrupts(self) -> bool:
        """Report the bound, and stop SCIP if it should not go on."""
        if stop := self.hooks.progress(self.bound(), self.native.getNTotalNodes() <= 1) or self.is_full():
            self.native.interruptSolve()
        return stop

    def prepare(self, hooks: Hooks, guard: Guard, program: Program) -> None:
        native = self.native
        if self.hooks is None:
            handler, last = _Handler(self), -(10**7)
            native.includeConshdlr(
                handler,
                "dcndp",
                "lazy rows",
                sepapriority=1,
                enfopriority=last,
                chckpriority=last,
                sepafreq=1,
            )
            native.addPyCons(native.createCons(handler, "lazy"))
            timing = pyscipopt.SCIP_HEURTIMING.DURINGLPLOOP | pyscipopt.SCIP_HEURTIMING.AFTERLPNODE
            native.includeHeur(_Heuristic(self), "dcndp", "rounding", "D", timingmask=timing)
            native.includeEventhdlr(_Watcher(self), "dcndp", "progress")
        self.hooks, self.guard = hooks, guard
        for variable, priority in zip(self.variables, program.branching.get("priority", ()), strict=False):
            native.chgVarBranchPriority(variable, int(priority))

    def sum(self, columns: Any, values: list[float]) -> Any:
        return pyscipopt.quicksum(value * self.variables[j] for j, value in zip(columns, values, strict=True))

    def bound(self) -> float:
        return finite(self.native.getDualbound())

    def values(self, solution: Any) -> Array:
        """The values of a solution, or of the current LP if it is None."""
        value = self.native.getSolVal
        return np.array([value(solution, variable) for variable in self.variables])

    def solution(self, point: Array, heuristic: Any) -> Any:
        solution = self.native.createOrigSol(heuristic)
        for column in np.flatnonzero(point).tolist():
            self.native.setSolVal(solution, self.variables[column], point[column])
        return solution

    def add_constraints(self, rows: Rows) -> None:
        for columns, values, lower in rows:
            self.native.addCons(self.sum(columns, values) >= lower, removable=True)

    def add_cuts(self, rows: Rows) -> Any:
        """Put rows in the LP and the cut pool, from which SCIP drops and recalls them as they age."""
        native, variables, result = self.native, self.variables, SCIP_RESULT.SEPARATED
        add_entry = native.addVarToRow
        for columns, values, lower in rows:
            row = native.createEmptyRowUnspec("", lower, None, local=False, removable=True)
            native.cacheRowExtensions(row)
            for column, value in zip(columns, values, strict=True):
                add_entry(row, variables[column], value)
            native.flushRowExtensions(row)
            if native.addCut(row, forcecut=True):
                result = SCIP_RESULT.CUTOFF
            native.addPoolCut(row)
            native.releaseRow(row)
        return result


def _guarded(on_failure: Any) -> Callable[[Any], Any]:
    """Make a plug-in's method a callback, which runs unless an earlier one has failed."""

    def callback(step: Any, plug_in: Any, *arguments: Any) -> dict[str, Any]:
        answer = {"result": on_failure}
        if plug_in.search.guard.stops(lambda: answer.update(result=step(plug_in, *arguments))):
            plug_in.model.interruptSolve()
        return answer

    return lambda step: lambda *arguments: callback(step, *arguments)


class _PlugIn:
    def __init__(self, search: _Search) -> None:
        self.search = search


class _Handler(_PlugIn, pyscipopt.Conshdlr):
    def constrans(self, constraint: Any) -> dict[str, Any]:
        # PySCIPOpt's default shares the Python object without counting the reference, and frees it twice.
        return {"targetcons": self.model.createCons(self, "lazy")}

    @_guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, constraints: Any, solution: Any, *flags: Any) -> Any:
        rows = self.search.hooks.check(self.search.values(solution))
        return SCIP_RESULT.INFEASIBLE if rows else SCIP_RESULT.FEASIBLE

    @_guarded(SCIP_RESULT.CUTOFF)
    def consenfolp(self, *flags: Any) -> Any:
        rows = self.search.hooks.check(self.search.values(None))
        return self.search.add_cuts(rows) if rows else SCIP_RESULT.FEASIBLE

    @_guarded(SCIP_RESULT.CUTOFF)
    def consenfops(self, *flags: Any) -> Any:
        rows = self.search.hooks.check(self.search.values(None))
        self.search.add_constraints(rows)
        return SCIP_RESULT.CONSADDED if rows else SCIP_RESULT.FEASIBLE

    @_guarded(SCIP_RESULT.DIDNOTRUN)
    def conssepalp(self, *flags: Any) -> Any:
        node = self.model.getCurrentNode()
        if self.search.interrupts():
            return SCIP_RESULT.DIDNOTRUN
        rows = self.search.hooks.tighten(self.search.values(None), node.getNumber(), node.getDepth() == 0)
        return self.search.add_cuts(rows) if rows else SCIP_RESULT.DIDNOTFIND

    def conslock(self, constraint: Any, kind: Any, positive: int, negative: int) -> None:
        # A user's rows may point either way, and an unlocked variable is fixed by presolve.
        for variable in self.search.variables:
            self.model.addVarLocksType(variable, kind, positive + negative, positive + negative)


class _Heuristic(_PlugIn, pyscipopt.Heur):
    @_guarded(SCIP_RESULT.DIDNOTRUN)
    def heurexec(self, timing: Any, node_is_infeasible: bool) -> Any:
        if self.model.getLPSolstat() != pyscipopt.SCIP_LPSOLSTAT.OPTIMAL:
            return SCIP_RESULT.DIDNOTRUN
        point = self.search.hooks.suggest(self.search.values(None))
        taken = point is not None and self.model.trySol(self.search.solution(point, self), printreason=False)
        return SCIP_RESULT.FOUNDSOL if taken else SCIP_RESULT.DIDNOTFIND


class _Watcher(_PlugIn, pyscipopt.Eventhdlr):
    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.NODESOLVED, self)

    @_guarded(None)
    def eventexec(self, event: Any) -> None:
        self.search.interrupts()

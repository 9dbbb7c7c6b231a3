"""HiGHS, which has no lazy callback and so is solved again after each round of rows."""

import math
from typing import Any

import highspy
import numpy as np
from pyomo.contrib.solver.common.factory import SolverFactory

from ..errors import SolverError
from ..graph.compiled.jit import Array
from ..run import Run
from ..separation.rows import Rows
from .base import Adapter, Ending, Hooks, Outcome, Tuning, finite
from .program import Program

_ENDINGS: dict[str, Ending] = {
    "kOptimal": "finished",
    "kInfeasible": "infeasible",
    "kObjectiveBound": "infeasible",
    "kUnboundedOrInfeasible": "unbounded",
    "kUnbounded": "unbounded",
    "kTimeLimit": "time_limit",
}


class Highs(Adapter):
    name = "highs"
    has_callbacks = False
    limitations = {"solver_cuts": "always adds its own cuts at the root, so they were off only below it"}

    def __init__(self, program: Program, tuning: Tuning, run: Run) -> None:
        super().__init__(program, tuning, run)
        model, interface = program.to_pyomo(), SolverFactory("highs")
        interface.set_instance(model)
        self.native = native = interface._solver_model
        columns = interface._pyomo_var_to_solver_var_map
        self._index = np.array([columns[id(variable)] for variable in model.z.values()], np.int32)
        # Threads are left alone: HiGHS fixes their number once per process, and its MIP search uses one.
        settings = {
            "output_flag": run.log or "log_file" in self.options,
            "random_seed": run.seed,
            "mip_rel_gap": 0.0,
            "mip_abs_gap": tuning.absolute_gap,
            "presolve": "choose" if tuning.presolve else "off",
        }
        if "log_file" in self.options:
            settings = {"log_to_console": run.log} | settings
        if not tuning.solver_cuts:
            settings |= {"mip_allow_cut_separation_at_nodes": False}
        if not tuning.solver_heuristics:
            settings |= {"mip_heuristic_effort": 0.0}
            settings |= {f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")}
        for name, value in settings.items():
            native.setOptionValue(name, value)
        self._set_options(self._set_option, {})
        self._own_limit = native.getOptions().time_limit

    def _set_option(self, name: str, value: Any) -> None:
        if self.native.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise ValueError("refused")

    def _solve(self, hooks: Hooks, start: Array | None) -> Outcome:
        native = self.native
        met: list[Array] = []

        def watch(event: Any) -> None:
            now = event.data_out
            if self.guard.stops(hooks.progress, now.mip_dual_bound, now.mip_node_count == 0):
                event.interrupt()

        # Given the last LP's point, HiGHS would first search with its whole values fixed, and report
        # that search's bound as if it held for the model.
        native.clearSolver()
        native.clearCallbacks()
        native.cbMipInterrupt.subscribe(watch)
        native.cbMipImprovingSolution.subscribe(
            lambda event: met.append(np.array(event.data_out.mip_solution)[self._index])
        )
        native.setOptionValue("solve_relaxation", False)
        if start is not None:
            native.setSolution(len(start), self._index, start)
        ending, point = self._optimise(0.0)
        status = native.getModelStatus().name
        if status == "kObjectiveTarget":  # Met by the rows so far, perhaps falsely, so the loop goes on.
            ending = "finished"
        info = native.getInfo()
        nodes = max(info.mip_node_count, 0)
        return Outcome(ending, point, finite(info.mip_dual_bound), nodes, nodes <= 1, tuple(met))

    def _solve_relaxation(self) -> Outcome:
        self.native.setOptionValue("solve_relaxation", True)
        # An LP run counts the time of all earlier runs against its limit; a MIP run does not.
        ending, point = self._optimise(self.native.getRunTime())
        return Outcome(ending, point, self.native.getObjectiveValue() if ending == "finished" else -math.inf)

    def _optimise(self, counted: float) -> tuple[Ending, Array | None]:
        native = self.native
        native.setOptionValue("time_limit", counted + min(self.run.remaining, self._own_limit))
        native.run()
        status = native.getModelStatus().name
        if status.endswith("Error") and self.guard.failure is None:
            raise SolverError(f"highs failed with {status}. Try another --solver.")
        found = native.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        point = np.array(native.getSolution().col_value)[self._index] if found else None
        return _ENDINGS.get(status, "stopped"), point

    def _add_rows(self, rows: Rows) -> None:
        self.native.addRows(
            len(rows),
            rows.lower,
            np.full(len(rows), highspy.kHighsInf),
            len(rows.column),
            rows.first[:-1].astype(np.int32),
            self._index[rows.column],
            rows.value,
        )

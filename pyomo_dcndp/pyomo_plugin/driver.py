"""`SolverFactory("dcndp")`: `solve` behind Pyomo's own solver interface."""

import inspect
import math
from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

from pyomo.opt import OptSolver, SolverResults, SolverStatus, TerminationCondition

from .. import __version__
from ..errors import InputError, nearest
from ..formulations.blocks import built_blocks
from ..formulations.indexing import Model
from ..methods.mip.components import only_objective
from ..methods.mip.reading import keeping_values
from ..methods.solving import solve
from ..result import Result
from .solution import add_solution

KEYWORDS = frozenset(inspect.signature(solve).parameters) - {"problem", "options"}
# Pyomo passes these to every solver. They concern files, and the driver writes none.
_ABOUT_FILES = ("keepfiles", "symbolic_solver_labels", "file_determinism", "report_timing")
_REFUSED = {
    "logfile": "Use tee=True, or a native option such as LogFile (gurobi) or log_file (highs).",
    "solnfile": "Use results.write, or dcndp.save_result on the solver's `result`.",
    "suffixes": "A search with lazy rows has no duals. dcndp.bound fills in those of the LP.",
}
_ENDINGS = {
    "optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "feasible": (SolverStatus.ok, TerminationCondition.feasible),
    "gap_limit": (SolverStatus.ok, TerminationCondition.feasible),
    "time_limit": (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    "interrupted": (SolverStatus.aborted, TerminationCondition.userInterrupt),
    "infeasible": (SolverStatus.warning, TerminationCondition.infeasible),
}


class Driver(OptSolver):
    """Options named like a keyword of `dcndp.solve` go to it, and the rest to the solver underneath."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(type="dcndp", options=keywords.pop("options", None) or {})
        self.options.update({name: keywords[name] for name in KEYWORDS & set(keywords)})
        self.result: Result | None = None  # Of the latest solve.

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".") if part.isdigit())

    def warm_start_capable(self) -> bool:
        return True

    def solve(
        self,
        model: Model,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        load_solutions: bool = True,
        warmstart: bool = False,
        options: Mapping[str, Any] | None = None,
        options_string: str = "",
        **keywords: Any,
    ) -> SolverResults:
        """Takes Pyomo's usual keywords, and those of `dcndp.solve`."""
        if not (blocks := built_blocks(model)):
            raise InputError(
                "The solver `dcndp` takes a model from dcndp.build, an instance of a dcndp abstract model, "
                "or a model that holds such models as blocks."
            )
        for name in keywords.keys() - KEYWORDS - {*_ABOUT_FILES}:
            if keywords.pop(name) or name not in _REFUSED:
                way_out = _REFUSED.get(name) or nearest(name, KEYWORDS).strip()
                raise InputError(f"The solver `dcndp` does not take `{name}`. {way_out}".strip())
        native = {**self.options, **(options or {}), **self._options_string_to_dict(options_string)}
        optional_limit = native.pop("timelimit", None)  # Where `pyomo solve` puts it.
        chosen: dict[str, Any] = {
            "log": tee,
            "time_limit": optional_limit if timelimit is None else timelimit,
        }
        chosen |= {name: native.pop(name) for name in KEYWORDS & set(native)}
        chosen |= {name: value for name, value in keywords.items() if name not in _ABOUT_FILES}
        if warmstart:
            first, *others = map(_deleted, blocks)  # One start serves all blocks.
            chosen.setdefault("start", [one for one in first if all(one in other for other in others)])

        with nullcontext() if load_solutions else keeping_values(model):
            self.result = solve(model, options=native, **chosen)
            results = _pyomo_results(model, self.result)
        if load_solutions and self.result.model_objective is not None:
            model.solutions.load_from(results)
            results.solution.clear()
        return results


def _deleted(block: Model) -> list[Any]:
    pairs = zip(block.problem.elements, block.x.values(), strict=True)
    return [element for element, x in pairs if (x.value or 0) > 0.5]


def _pyomo_results(model: Model, result: Result) -> SolverResults:
    results, objective = SolverResults(), only_objective(model)
    problem, solver = results.problem, results.solver
    lower, upper = result.bound, result.model_objective
    if not objective.is_minimizing():
        lower, upper = upper, lower
    problem.name, problem.sense = model.name, objective.sense
    problem.lower_bound = -math.inf if lower is None else lower
    problem.upper_bound = math.inf if upper is None else upper
    problem.number_of_objectives = 1
    problem.number_of_variables = result.statistics.get("variables")
    problem.number_of_constraints = result.statistics.get("rows")
    solver.name = f"dcndp on {result.solver}" if result.solver else "dcndp"
    solver.status, solver.termination_condition = _ENDINGS[result.status]
    solver.message = " ".join([f"{result.status}.", *result.notes])
    solver.wallclock_time = result.seconds
    if result.model_objective is not None:
        add_solution(results, objective, result)
    return results

"""`dcndp` in the factory of `pyomo.contrib.solver`: the same driver, behind Pyomo's newer interface."""

from contextlib import nullcontext
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.common.config import ConfigValue
from pyomo.common.tee import TeeStream, capture_output
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader

from ..errors import InputError
from ..formulations.indexing import Model
from ..methods.mip.reading import keeping_values
from ..result import Result
from .driver import KEYWORDS, Driver

_ENDINGS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "gap_limit": TerminationCondition.convergenceCriteriaSatisfied,
    "time_limit": TerminationCondition.maxTimeLimit,
    "interrupted": TerminationCondition.interrupted,
    "infeasible": TerminationCondition.provenInfeasible,
}


class ContribDriver(SolverBase):
    """Takes Pyomo's usual configuration, and the keywords of `dcndp.solve`."""

    name = "dcndp"
    result: Result | None = None  # Of the latest solve.
    CONFIG = BranchAndBoundConfig()
    for _keyword in KEYWORDS - {*CONFIG}:
        CONFIG.declare(_keyword, ConfigValue())

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return Driver().version()

    def solve(self, model: Model, **keywords: Any) -> Results:
        config, driver = self.config(value=keywords, preserve_implicit=True), Driver()
        if config.abs_gap:
            raise InputError("The solver `dcndp` does not take `abs_gap`. Give `rel_gap`.")
        given = {name: config[name] for name in KEYWORDS if config[name] is not None}
        if config.rel_gap is not None:
            given["gap"] = config.rel_gap
        with keeping_values(model), capture_output(TeeStream(*config.tee)) if config.tee else nullcontext():
            driver.solve(model, tee=bool(config.tee), options=config.solver_options.value(), **given)
            loader = _Values(model)
        self.result = result = driver.result
        assert result is not None
        results = Results()
        results.termination_condition = _ENDINGS.get(result.status, TerminationCondition.unknown)
        met = results.termination_condition == TerminationCondition.convergenceCriteriaSatisfied
        if config.raise_exception_on_nonoptimal_result and not met:
            raise util.NoOptimalSolutionError()
        if result.model_objective is not None:
            proven = result.status == "optimal"
            results.solution_status = SolutionStatus.optimal if proven else SolutionStatus.feasible
            loader.found = True
        results.incumbent_objective, results.objective_bound = result.model_objective, result.bound
        results.solver_name, results.solver_version, results.solver_config = self.name, self.version(), config
        results.solution_loader, results.timing_info.wall_time = loader, result.seconds
        if config.load_solutions:
            if not loader.found:
                raise util.NoFeasibleSolutionError()
            loader.load_vars()
        return results


class _Values(SolutionLoader):
    """The values that the model's variables hold now."""

    found = False

    def __init__(self, model: Model) -> None:
        variables = model.component_data_objects(pyo.Var)
        self._values = ComponentMap((v, v.value) for v in variables if v.value is not None)

    def get_number_of_solutions(self) -> int:
        return int(self.found)

    def get_vars(self, vars_to_load: Any = None) -> Any:
        if not self.found:
            raise util.NoSolutionError()
        wanted = self._values if vars_to_load is None else vars_to_load
        return ComponentMap((variable, self._values[variable]) for variable in wanted)

    def load_import_suffixes(self) -> None:
        """A MIP has no duals."""

"""A model's values as a solution in Pyomo's results, which only private names can attach."""

from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import Solution, SolutionStatus, SolverResults

from ..result import Result


def add_solution(results: SolverResults, objective: Any, result: Result) -> None:
    """Record the values in the objective's model so that `model.solutions.load_from` finds them."""
    solution, symbols = Solution(), SymbolMap()
    solution.status = SolutionStatus.optimal if result.status == "optimal" else SolutionStatus.feasible
    solution.gap = result.gap
    symbols.addSymbol(objective, "objective")
    solution.objective["objective"] = {"Value": result.model_objective}
    for number, variable in enumerate(objective.model().component_data_objects(pyo.Var)):
        if variable.value is not None and not variable.fixed:
            symbols.addSymbol(variable, f"v{number}")
            solution.variable[f"v{number}"] = {"Value": variable.value}
    solution._cuid = False
    results.solution.insert(solution)
    results._smap = symbols

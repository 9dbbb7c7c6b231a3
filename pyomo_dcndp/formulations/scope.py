"""Which method takes which problem."""

from typing import Any

from ..errors import InputError
from ..problem import Problem


def require_goal(problem: Problem) -> None:
    """Refuse a problem that can be evaluated but not solved."""
    if problem.budget is None and problem.compact.max_total is None:
        raise InputError(
            "The problem has no goal. Give a budget (--budget 3, or B in a .dat file), or a target "
            "(--reduce-to, --raise-to)."
        )


def refusal(problem: Problem, method: str) -> str | None:
    """What the method cannot take in this problem, if anything."""
    compact, on_edges = problem.compact, problem.delete == "edges"
    weighted = compact.lengths is not None
    faults: dict[str, dict[str, bool]] = {
        "ecm": {
            "edge deletion": on_edges,
            "facilities": compact.fixture is not None,
            "lengths": weighted,
            "groups": compact.has_groups,
        },
        "pbml": {
            "lengths that are not whole numbers": compact.lengths is not None
            and bool((compact.lengths % 1).any())
        },
        "subdivision": {"node deletion": not on_edges},
        "centrality": {
            "edge deletion": on_edges,
            "costs": not compact.unit_costs,
            "a target in place of a budget": compact.max_total is not None,
        },
    }
    return next((fault for fault, present in faults.get(method, {}).items() if present), None)


def check_scope(problem: Problem, method: str) -> None:
    if fault := refusal(problem, method):
        able = "`memetic`" if method == "centrality" else "`pbm`, `benders`"
        raise InputError(f"The method `{method}` cannot take {fault}. Use {able} or `auto`.")


def require_scope(model: Any, method: str) -> None:
    """Make an abstract model refuse data that it cannot take."""
    import pyomo.environ as pyo  # Not at the top: the methods with no model start sooner without it.

    model.check_scope = pyo.BuildAction(rule=lambda m: check_scope(m.problem, method))

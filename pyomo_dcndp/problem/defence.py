"""The defender's side of a problem: the same elements, with the costs and the budget of protecting them."""

from typing import Any

from ..errors import InputError
from ..graph.labelled import Values
from .definition import Problem, from_parts
from .restatement import with_costs
from .scenarios.reinforced import may_fail, require_no_attacker


def defender_of(problem: Any, defence: float | str | None, costs: Values | None) -> Problem:
    """The problem whose `budget`, costs and `notes` are the defence's."""
    if not isinstance(problem, Problem):
        raise InputError(
            f"A {type(problem).__name__} is not a problem. Wrap it: dcndp.Problem(graph, budget)."
        )
    if problem.parts.scenarios:
        require_no_attacker(problem)
    elif problem.budget is None:
        raise InputError(
            "A defence is against the worst deletion within a budget, or against scenarios. Give --budget, "
            "or one of --scenarios, --hazard and --failure."
        )
    if defence is None:
        raise InputError("Give the most that the defence may cost (--defence), such as 3 or 10%.")
    notes: list[str] = []
    elements, needed = problem.parts.elements, problem.compact.deletable[: problem.parts.elements.count]
    if problem.parts.scenarios and costs is not None and "%" not in str(defence):
        needed = needed & may_fail(problem)
    try:
        defender = with_costs(problem, elements.costs(costs, notes, needed)).replace(budget=defence)
    except InputError as error:
        text = str(error).replace("`costs`", "`defence_costs`").replace("can be deleted", "need one")
        raise InputError(f"In the defence: {text}") from None
    return from_parts(defender.parts, notes=tuple(f"In the defence: {note}" for note in notes))

"""The features of a problem that a formulation or a method may be unable to take."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from ..errors import InputError

if TYPE_CHECKING:
    from ..problem import Problem

_FEATURES: dict[str, Callable[["Problem"], object]] = {
    "node deletion": lambda p: p.delete != "edges",
    "edge deletion": lambda p: p.delete == "edges",
    "lengths": lambda p: p.compact.lengths is not None,
    "lengths that are not whole numbers": lambda p: (
        p.compact.lengths is not None and (p.compact.lengths % 1).any()
    ),
    "facilities": lambda p: p.compact.origin is not None and p.compact.origin.min() < 0,
    "groups": lambda p: p.compact.has_groups,
    "costs": lambda p: not p.compact.unit_costs,
    "a target in place of a budget": lambda p: p.compact.max_total is not None,
}
# Here and not in the registry of methods, because an abstract model checks its data too.
LIMITS: dict[str, tuple[str, ...]] = {
    "ecm": ("edge deletion", "facilities", "groups", "lengths"),
    "pbml": ("lengths that are not whole numbers",),
    "subdivision": ("node deletion",),
}


def require_goal(problem: "Problem") -> None:
    """Refuse a problem that can be evaluated but not solved."""
    if problem.budget is None and problem.compact.max_total is None:
        raise InputError(
            "The problem has no goal. Give a budget (--budget 3, or B in a .dat file), or a target "
            "(--reduce-to, --raise-to)."
        )


def refusal(problem: "Problem", cannot_take: Sequence[str]) -> str | None:
    """The first of these features that the problem has."""
    return next((feature for feature in cannot_take if _FEATURES[feature](problem)), None)


def refuse_feature(method: str, feature: str | None, able: Sequence[str] = ("pbm", "benders")) -> None:
    if feature:
        others = ", ".join(f"`{name}`" for name in able)
        raise InputError(f"The method `{method}` cannot take {feature}. Use {others} or `auto`.")


def require_scope(model: Any, method: str) -> None:
    """Make an abstract model refuse data that it cannot take."""
    import pyomo.environ as pyo  # Not at the top: the methods with no model start sooner without it.

    model.check_scope = pyo.BuildAction(
        rule=lambda m: refuse_feature(method, refusal(m.problem, LIMITS[method]))
    )

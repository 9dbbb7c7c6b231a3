"""Native options that speak of the objective, restated for the program that the solver sees.

That program always minimises, has no constant, and is scaled. The user means the model's own objective.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..run import Run

_INFINITE = 1e20
# By solver and kind. Each is a `plain_name`.
_KINDS: dict[str, dict[str, tuple[str, ...]]] = {
    "gurobi": {
        "cutoff": ("cutoff",),
        "value": ("bestobjstop", "bestbdstop"),
        "difference": ("mipgapabs", "poolgapabs"),
        "share": ("mipgap",),
    },
    "cplex": {
        "cutoff": ("miptolerancesuppercutoff", "miptoleranceslowercutoff"),
        "value": ("miplimitslowerobjstop", "miplimitsupperobjstop"),
        "difference": ("miptolerancesabsmipgap", "mippoolabsgap", "mippolishafterabsmipgap"),
        "share": ("miptolerancesmipgap",),
        "refused": (
            "miptolerancesobjdifference",
            "miptolerancesrelobjdifference",
            "simplexlimitslowerobj",
            "simplexlimitsupperobj",
        ),
    },
    "scip": {
        "value": ("limits/primal", "limits/dual"),
        "difference": ("limits/absgap",),
        "share": ("limits/gap",),
    },
    "highs": {
        "cutoff": ("objectivebound",),
        "value": ("objectivetarget",),
        "difference": ("mipabsgap",),
        "share": ("miprelgap",),
    },
    "cbc": {
        "cutoff": ("cutoff", "cutof", "cuto"),
        "share": ("ratiogap", "ratio"),
        "refused": tuple(
            name[:end]
            for name, least in (("increment", 3), ("allowablegap", 5))
            for end in range(least, len(name) + 1)
        ),
    },
    "glpk": {"share": ("mipgap",)},
}
# CPLEX has an option for each sense, and ignores the other. These act when it maximises.
_FOR_MAXIMISING = {
    "miptoleranceslowercutoff": "mip_tolerances_uppercutoff",
    "miplimitsupperobjstop": "mip_limits_lowerobjstop",
}
_FOR_MINIMISING = ("miptolerancesuppercutoff", "miplimitslowerobjstop")


@dataclass(frozen=True)
class Units:
    """The solver sees the model's objective times `factor`, plus `shift`. A maximum has a negative factor."""

    factor: float = 1.0
    shift: float = 0.0


def plain_name(option: Any) -> str:
    """The form that all the spellings of a native option share."""
    return str(option).lower().replace(".", "").replace("_", "")


def restated(solver: str, options: Mapping[str, Any], units: Units, run: Run) -> tuple[dict[str, Any], float]:
    """The options to give the solver, and the cut-off among them in its terms, or infinity."""
    kinds = next((kinds for family, kinds in _KINDS.items() if family in solver), {})
    native, cutoff = {}, math.inf
    for name, given in options.items():
        key = plain_name(name)
        kind = next((kind for kind, names in kinds.items() if key in names), None)
        if kind is None or (kind == "share" and not units.shift):
            native[name] = given
            continue
        if kind == "refused":
            raise InputError(
                f"The option {name} is not taken: with it, {solver} reports bounds that it has not proven. "
                "Use `gap` to stop early."
            )
        value = _number(solver, name, given, signed=kind in ("cutoff", "value"))
        if kind == "share":  # The solver would take it of an objective that lacks its constant.
            run.gap = max(run.gap, min(value, _INFINITE))
        elif kind == "difference":
            native[name] = min(value * abs(units.factor), _INFINITE)
        elif key in (_FOR_MINIMISING if units.factor < 0 else _FOR_MAXIMISING):
            sense = "maximised" if units.factor < 0 else "minimised"
            run.notes.append(f"The option {name} has no effect, since the objective is {sense}.")
        elif abs(value) < _INFINITE:  # Anything larger is how solvers spell "none".
            seen = min(max(value * units.factor + units.shift, -0.1 * _INFINITE), 0.1 * _INFINITE)
            if kind == "cutoff":
                cutoff = min(cutoff, seen)
                seen += 1e-4 + 1e-6 * abs(seen)  # A set that just meets it must not be lost to rounding.
            native[_FOR_MAXIMISING.get(key, name)] = seen
    return native, cutoff


def _number(solver: str, name: str, given: Any, signed: bool) -> float:
    try:
        value = float(given)
    except (TypeError, ValueError):
        value = math.nan
    if math.isnan(value) or (value < 0 and not signed):
        wanted = "a number" if signed else "a number that is not negative"
        raise InputError(f"{solver} does not take the option {name} = {given!r}. Give {wanted}.")
    return value

"""Who is cut off by a deletion, and how much of the damage is theirs rather than that of detours."""

from typing import NamedTuple

import numpy as np

from ..graph.compiled.jit import Array
from ..problem import Problem
from ..problem.compact import ROUNDING
from ..problem.demand import total_weight
from ..problem.impact import Impact, impact, rounded
from .terms import Terms
from .text import rounded_text, singular
from .unconnected import unconnected_weight

_MOST_ARC_VISITS = 3e7  # For the split: well under a second.


class Stranding(NamedTuple):
    """The damages are for `wiener` and `path`, and None where they would take long to tell apart."""

    weight: float  # Of the pairs, or the people, put out of reach.
    within_reach: float  # Before.
    stranded_damage: float | None
    detoured_damage: float | None


def stranding(problem: Problem, deleted: Array, known: Impact | None = None) -> Stranding:
    """The weights come from the sums that gave the answer its value, and so cost nothing."""
    compact = problem.compact
    before, after = compact.sums(compact.nothing()), compact.sums(deleted)
    weight = after.lost - before.lost if compact.weights.listed else before.weight - after.weight
    weight = rounded(weight) if weight > ROUNDING * before.weight else 0
    split: tuple[float | None, float | None] = None, None
    if compact.penalty is not None and not weight:
        rise = after.distance - before.distance
        split = 0, rounded(rise) if rise > ROUNDING * after.distance else 0
    elif compact.penalty is not None and (known or _is_quick(problem)):
        found = known or impact(problem, deleted)
        split = found.stranded_damage, found.detoured_damage
    return Stranding(weight, rounded(before.weight), *split)


def stranding_lines(
    terms: Terms, deleted: Array, thousands: str = "", known: Impact | None = None
) -> list[tuple[str, str]]:
    """For a summary. There are none unless the objective has a penalty, or there are facilities."""
    problem = terms.problem
    if problem.penalty is None and not terms.has_facilities:
        return []

    def number(value: float | None) -> str:
        return rounded_text(value, thousands=thousands)

    remembered = problem.compact.knows(deleted) and problem.compact.knows(problem.compact.nothing())
    if not (remembered or known or terms.has_facilities or _is_quick(problem)):
        return [("Penalty", f"{number(problem.penalty)} for a pair with no route")]
    found = stranding(problem, deleted, known)
    who = f"{number(found.weight)} of {number(found.within_reach)} "
    who += singular(terms.who) if found.within_reach == 1 else terms.who
    within = "" if problem.cutoff is None else f" within {terms.distance(problem.cutoff)}"
    who += f" left with no {'facility' if terms.has_facilities else 'route'}{within}"
    if problem.penalty is None:
        return [("Stranded", who)]
    default = "the default" if problem.parts.stated.get("penalty") is None else "a"
    penalty = f"{default} penalty of {number(problem.penalty)}{f' {terms.units}' * bool(terms.units)}"
    who += f", at {penalty} each"
    if found.stranded_damage is None:
        return [("Stranded", who), ("Detoured", "not told apart on a graph this large; dcndp.losses does it")]
    stranded = f"+{number(found.stranded_damage)} from {who}"
    return [
        ("Stranded", stranded if found.weight else f"0 (each would count {penalty})"),
        ("Detoured", f"+{number(found.detoured_damage)} from longer routes"),
    ]


def unconnected_lines(terms: Terms, thousands: str = "") -> list[tuple[str, str]]:
    """For a summary: the weight that had no route to begin with, if any."""
    weight, is_all = unconnected_weight(terms.problem.compact)
    if not weight:
        return []
    some, total = (
        rounded_text(value, thousands=thousands)
        for value in (weight, total_weight(terms.problem.compact.weights))
    )
    who = f"{'' if is_all else 'at least '}{some} of {total} "
    who += singular(terms.who) if total == "1" else terms.who
    route = "no route to a facility" if terms.has_facilities else "no route"
    return [("No route", f"{who} had {route} before anything was {terms.verbs[2]}")]


def _is_quick(problem: Problem) -> bool:
    compact = problem.compact
    return bool(np.count_nonzero(compact.weights.source) * len(compact.network.head) <= _MOST_ARC_VISITS)

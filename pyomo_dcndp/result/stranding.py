"""Who is cut off by a deletion, and how much of the damage is theirs rather than that of detours."""

from typing import NamedTuple

import numpy as np

from ..graph.compiled.jit import Array
from ..problem import Problem
from ..problem.compact import ROUNDING
from ..problem.impact import Impact, impact, rounded
from .access import Access, access
from .terms import Terms
from .text import amount, counted, roughly, rounded_text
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


def stranding_lines(terms: Terms, deleted: Array) -> list[tuple[str, str]]:
    """For a summary. There are none unless the objective has a penalty, or there are facilities."""
    problem = terms.problem
    if terms.has_facilities:
        return _access_lines(terms, access(problem, deleted))
    if problem.penalty is None:
        return []
    remembered = problem.compact.knows(deleted) and problem.compact.knows(problem.compact.nothing())
    if not (remembered or _is_quick(problem)):
        return [("Penalty", f"{rounded_text(problem.penalty)} for a pair with no route")]
    found = stranding(problem, deleted)
    who = f"{_part_of(terms, found.weight, found.within_reach)} left with no route{terms.within}"
    who += f", at {(penalty := _penalty_text(terms))} each"
    if found.stranded_damage is None:
        return [("Stranded", who), ("Detoured", "not told apart on a graph this large; dcndp.losses does it")]
    stranded = f"+{rounded_text(found.stranded_damage)} from {who}"
    return [
        ("Stranded", stranded if found.weight else f"0 (each would count {penalty})"),
        ("Detoured", f"+{rounded_text(found.detoured_damage)} from longer routes"),
    ]


def unconnected_lines(terms: Terms) -> list[tuple[str, str]]:
    """For a summary: the weight that had no route to begin with, if any."""
    weight, is_all = unconnected_weight(terms.problem.compact.intact)
    if not weight:
        return []
    who = _part_of(terms, weight, terms.problem.compact.pair_weight)
    route = f"no route {terms.to_facility}" if terms.has_facilities else "no route"
    return [
        ("No route", f"{'at least ' * (not is_all)}{who} had {route} before anything was {terms.verbs[2]}")
    ]


def reach_text(terms: Terms, found: Access) -> str:
    """As in ` within 30 minutes`. With no cut-off, a route longer than the penalty counts as none."""
    too_far = (found.stranded & ~found.isolated).any()
    return terms.within or (f" within {terms.distance(terms.problem.penalty or 0)}" if too_far else "")


def detour_text(terms: Terms, found: Access) -> str:
    """As in `by 2.3 minutes on average, and 7.1 at most`."""
    mean, most = roughly(found.mean_detour), roughly(found.detours.max())
    by = f"by {counted(mean, terms.distance_unit) if terms.distance_unit else amount(mean)}"
    return by if mean == most else f"{by} on average and {amount(most)} at most"


def _access_lines(terms: Terms, found: Access) -> list[tuple[str, str]]:
    stranded, isolated, delayed = map(found.weight, (found.stranded, found.isolated, found.detours > 0))
    text = _part_of(terms, stranded, found.weight(found.served))
    text += f" left with no {terms.facility}{reach_text(terms, found)}"
    if 0 < isolated < stranded:
        text += f", {rounded_text(isolated)} of them with no route at all"
    if terms.problem.penalty is not None:
        text += f"; each {'counts' if stranded else 'would count'} {_penalty_text(terms)}"
    if not (delayed and terms.minds_detours):
        return [("Stranded", text)]
    who = counted(delayed, terms.who, "")
    longer = "delayed" if terms.in_time else "on a longer route,"
    return [("Stranded", text), ("Detoured", f"{who} {longer} {detour_text(terms, found)}")]


def _part_of(terms: Terms, part: float, whole: float) -> str:
    return f"{rounded_text(part)} of {counted(whole, terms.who, '')}"


def _penalty_text(terms: Terms) -> str:
    whose = "the default" if terms.problem.parts.stated.get("penalty") is None else "a"
    return f"{whose} penalty of {rounded_text(terms.problem.penalty)} {terms.units or ''}".strip()


def _is_quick(problem: Problem) -> bool:
    compact = problem.compact
    return bool(np.count_nonzero(compact.weights.source) * len(compact.network.head) <= _MOST_ARC_VISITS)

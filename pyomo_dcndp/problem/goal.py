"""The budget, or the target that takes its place."""

import dataclasses
import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, non_negative
from ..graph.compiled.jit import Array
from .compact import ROUNDING, CompactProblem
from .numbers import plain


class Goal(NamedTuple):
    """At most one of them is set."""

    budget: float | None = None
    reduce_to: float | None = None
    raise_to: float | None = None


GOALS = Goal._fields


def make_goal(compact: CompactProblem, objective: str, budget: Any, reduce_to: Any, raise_to: Any) -> Goal:
    if sum(goal is not None for goal in (budget, reduce_to, raise_to)) > 1:
        raise InputError("Give only one of a budget, `reduce_to` and `raise_to`.")
    if reduce_to is not None:
        share = non_negative(reduce_to, "`reduce_to`")
        if compact.penalty is not None:
            raise InputError(f"`{objective}` is maximised. Give `raise_to`, not `reduce_to`.")
        if share > 1:
            raise InputError(f"`reduce_to` is {reduce_to!r}. Give a share from 0 to 1, such as 0.5.")
        return Goal(reduce_to=share)
    if raise_to is not None:
        least = plain(non_negative(raise_to, "`raise_to`"))
        if compact.penalty is None:
            raise InputError(f"`{objective}` is minimised. Give `reduce_to`, not `raise_to`.")
        return Goal(raise_to=least)
    return Goal(None if budget is None else plain(_amount(budget, compact.costs[: compact.dummy])))


def pursuing(compact: CompactProblem, goal: Goal) -> CompactProblem:
    """The same arrays, with the goal as a limit on the cost or on the total."""
    most = None
    if goal.reduce_to is not None:
        # As a float, 1 / 3 is a little under a third.
        share = Fraction(math.nextafter(goal.reduce_to, 1) if goal.reduce_to else 0)
        most = share * Fraction(compact.total(compact.nothing()))
    elif goal.raise_to is not None:
        most = Fraction(compact.ceiling) - _decimal(goal.raise_to)
    max_total = None
    if most is not None:
        allowance = ROUNDING * max(float(most), compact.ceiling)
        max_total = float(math.floor(most)) if compact.whole_valued else float(most) + allowance
    least = goal.raise_to
    if least is not None and not compact.whole_valued:
        least *= 1 - ROUNDING
    return dataclasses.replace(compact, budget=goal.budget, max_total=max_total, min_value=least)


def _decimal(number: float) -> Fraction:
    return Fraction(repr(float(number)))


def _amount(budget: Any, costs: Array) -> float:
    if not (isinstance(budget, str) and budget.strip().endswith("%")):
        return non_negative(budget, "The budget")
    percent = non_negative(budget.strip()[:-1], f"The percentage in the budget {budget!r}")
    if percent > 100:
        raise InputError(f"The budget is {budget!r}. Give a percentage from 0% to 100%.")
    prices, counts = np.unique(costs, return_counts=True)
    everything = sum(_decimal(price) * int(count) for price, count in zip(prices, counts, strict=True))
    amount = _decimal(percent) * everything / 100
    return math.floor(amount) if (costs == 1).all() else float(amount)

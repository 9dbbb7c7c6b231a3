"""A list of budgets as people type it: `1..10`, `0..50:5`, `1,2,5` or `1%..10%`."""

import re
from collections.abc import Iterable
from decimal import Decimal
from itertools import islice
from typing import Any

from ..errors import InputError

MAX_BUDGETS = 1000
_NUMBER = r"\s*(\d{1,18}(?:\.\d{1,18})?|\.\d{1,18})\s*(%?)\s*"
_PART = re.compile(rf"{_NUMBER}(?:\.\.{_NUMBER}(?::{_NUMBER})?)?", re.ASCII)


def listed_budgets(budgets: Any) -> list[Any]:
    """Each budget in turn, as `Problem` takes it."""
    if isinstance(budgets, str):
        budgets = (budget for part in budgets.split(",") for budget in _expanded(part))
    elif not isinstance(budgets, Iterable):
        raise InputError(
            f"A sweep needs several budgets, but got {budgets!r}. Give them as range(1, 11) or '1..10'."
        )
    found = list(islice(budgets, MAX_BUDGETS + 1))
    if len(found) > MAX_BUDGETS:
        raise InputError(f"There are over {MAX_BUDGETS} budgets. Give fewer, or a step as in 0..5000:100.")
    if not found or any(budget is None for budget in found):
        raise InputError("A budget is missing. Give one or more, such as 1..10.")
    return found


def _expanded(part: str) -> Iterable[str]:
    if not (match := _PART.fullmatch(part)):
        raise InputError(
            f"Cannot read the budgets {part!r}. Write a range as 1..10, with a step as 0..50:5, a list "
            "as 1,2,5, or percentages as 1%..10%."
        )
    first, unit, last, last_unit, step, step_unit = match.groups()
    low, high, stride = Decimal(first), Decimal(last or first), Decimal(step or 1)
    if last and ((unit != last_unit and low) or step_unit not in (None, "", last_unit)):
        raise InputError(f"The budgets {part!r} mix amounts and percentages. Write 1..10 or 1%..10%.")
    if high < low or not stride:
        raise InputError(f"The budgets {part!r} do not rise. Put the smaller first, and a step above 0.")
    count = int((high - low) / stride) + 1
    return (f"{low + at * stride:f}{last_unit or unit}" for at in range(count))

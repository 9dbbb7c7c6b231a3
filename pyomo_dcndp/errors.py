"""The errors a user can meet, and the checks that word them."""

import difflib
import math
from collections.abc import Collection, Iterable
from itertools import islice
from numbers import Integral
from typing import Any


class DcndpError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(DcndpError, ValueError):
    """A graph, file, option or model cannot be used as given."""


class SolverError(DcndpError, RuntimeError):
    """A solver is missing, or failed."""


class LicenceError(SolverError):
    """A model is larger than the solver's licence allows."""


class InputWarning(UserWarning):
    """The input was changed on the way in: loops dropped, parallel edges merged, closed links left out."""


class UnclearText(str):
    """A cell such as `4.200` that could be either of two numbers. It is refused only if it is used as one."""

    reason: str


def refuse_unclear(value: Any) -> None:
    if isinstance(value, UnclearText):
        raise InputError(value.reason)


def nearest(wanted: object, known: Iterable[object]) -> str:
    """A sentence, with a leading space, that suggests the closest known name; empty if none is close."""
    by_text = {str(name).casefold(): name for name in islice(known, 50_000)}
    close = difflib.get_close_matches(str(wanted).casefold(), by_text, n=1)
    return f" Did you mean {by_text[close[0]]!r}?" if close else ""


def one_of(value: Any, choices: Collection[str], what: str) -> str:
    """The value, if it is among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(
            f"Unknown {what} {value!r}.{nearest(value, choices)} Use one of: {', '.join(choices)}."
        )
    return value


def non_negative(value: Any, what: str) -> float:
    """The value as a float, if it is a finite number of at least 0."""
    refuse_unclear(value)
    try:
        # By way of its text, a float32 0.1 stays 0.1, and three of them fit in a budget of 0.3.
        is_narrow = getattr(value, "itemsize", 8) < 8
        number = math.nan if isinstance(value, bool) else float(str(value) if is_narrow else value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(f"{what} is {value!r}. Give a finite number that is 0 or more.")
    return number


def check_magnitude(value: float, what: str) -> None:
    """Refuse a number so large that sums and products of it could overflow."""
    if value > 1e80:
        raise InputError(f"{what} is {value:g}, which is too large to add up. Use another unit.")


def whole_number(value: Any, what: str, least: int = 0, most: int = 2**31 - 1) -> int:
    """The value, if it is an integer within the range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} is {value!r}. Give a whole number from {least} to {most}.")
    return int(value)

"""Numbers and labels as people write them."""

import math
import re
from typing import Any

from ..problem import plain

_DIGITS = 5
# Control characters, line breaks, halves of surrogate pairs, and marks that turn the text after them round.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_IRREGULAR = {"people": "person", "units of demand": "unit of demand", "feet": "foot"}
_REGULAR = frozenset(
    "nodes edges links groups pairs trips hops others samples scenarios "
    "roads streets paths pipes corners junctions stations stops "
    "metres miles seconds minutes hours days years residents inhabitants households homes "
    "dwellings buildings pupils students patients customers jobs workers".split()
)


def label_text(label: Any) -> str:
    """A label on one line, with control characters spelt out."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], str(label))


def number_text(number: float | None) -> str:
    """A number as people write it."""
    number = plain(number)
    return "none" if number is None else str(number) if isinstance(number, int) else f"{number:.8g}"


def rounded_text(number: float | None, beside: float | None = None, thousands: str = "") -> str:
    """To five digits or to a whole number; to more if it would look the same as the one it stands beside."""
    if number is None:
        return "none"
    for digits in range(_DIGITS, 13):
        text = _to_digits(number, digits, thousands)
        if beside is None or math.isclose(number, beside) or text != _to_digits(beside, digits, thousands):
            break
    return text


def amount(number: float | None, beside: float | None = None) -> str:
    """A value in a sentence or a picture."""
    return rounded_text(number, beside, ",")


def roughly(number: float) -> float:
    """To two digits, or to a whole number: enough for a mean detour."""
    return round(number) if number >= 10 else float(f"{number:.2g}")


def _to_digits(number: float, digits: int, thousands: str) -> str:
    whole = 10 ** (digits - 1) <= abs(number) < 1e15
    return f"{number:{thousands}.0f}" if whole else f"{number + 0.0:{thousands}.{digits}g}"


def change_text(after: float | None, before: float | None) -> str:
    """A signed percentage; empty where there is none."""
    if not before or after is None:
        return ""
    share = (after - before) / before
    return f"{100 * share:+.1g}%" if 1e-6 <= abs(share) < 0.0005 else f"{share:+.1%}"


def describe_change(after: float, before: float) -> str:
    """A value beside the one it started from."""
    change = f", {change_text(after, before)}" if before else ""
    return f"{rounded_text(after, before)} (from {rounded_text(before, after)}{change})"


def counted(number: float, words: str, thousands: str = ",") -> str:
    """As in `1 node` and `3 nodes`."""
    return f"{rounded_text(number, thousands=thousands)} {singular(words) if number == 1 else words}"


def singular(words: str) -> str:
    """Of our own words. A user's, such as `l/s` or `addresses`, stay as they are."""
    return words[:-1] if words in _REGULAR else _IRREGULAR.get(words, words)


def plural(word: str) -> str:
    """Of a word for a node, a link or a facility."""
    return re.sub("(?<![aeiou])y$", "ie", word) + ("es" if word.endswith(("s", "x", "ch", "sh")) else "s")


def one(word: str) -> str:
    """As in `a school` and `an airport`."""
    return f"{'an' if re.match('[aeio]|u(?!ni)', word) else 'a'} {word}"


def capital(text: str) -> str:
    """With its first letter in upper case, and the rest, which may hold labels, as it is."""
    return text[:1].upper() + text[1:]

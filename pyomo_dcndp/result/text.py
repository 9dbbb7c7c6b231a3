"""Numbers, labels and sets as people write them."""

from collections.abc import Iterable
from typing import Any

from ..problem import Problem, plain


def label_text(label: Any) -> str:
    """A label on one line, with control characters spelt out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(label))


def number_text(number: float | None) -> str:
    """A number as people write it."""
    number = plain(number)
    return "none" if number is None else str(number) if isinstance(number, int) else f"{number:.8g}"


def change_text(after: float | None, before: float | None) -> str:
    """A signed percentage; empty where there is none."""
    return f"{(after - before) / before:+.1%}" if before and after is not None else ""


def describe_change(after: float, before: float) -> str:
    """A value beside the one it started from."""
    change = f", {change_text(after, before)}" if before else ""
    return f"{number_text(after)} (from {number_text(before)}{change})"


def element_text(element: Any, problem: Problem | None) -> str:
    """A node's label, or an edge's two."""
    if problem is not None and problem.delete == "edges":
        return f"({label_text(element[0])}, {label_text(element[1])})"
    return label_text(element)


def set_text(deleted: Iterable[Any] | None, problem: Problem | None) -> str:
    """The labels of a set, in a line."""
    if deleted is None:
        return "no set found"
    return ", ".join(element_text(element, problem) for element in deleted) or "nothing"

"""Numbers as an answer shows them."""

from typing import Any


def plain(number: float | None) -> Any:
    """A Python int if the number is whole, so that it prints as 147 and not 147.0."""
    if number is None:
        return None
    return int(number) if abs(number) < 2**53 and number % 1 == 0 else float(number)

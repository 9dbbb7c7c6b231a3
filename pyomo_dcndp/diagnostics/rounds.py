"""The record of one round of a cutting loop."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Cut:
    """A violated row. `path` lists the nodes of a path row, and `elements` those whose x is in any row.

    In a model of blocks, each element is a pair of the block's name and the label, as in a round's `x`.
    """

    row: str
    violation: float
    path: list[Any] | None
    elements: list[Any]


@dataclass(frozen=True)
class Round:
    """One solve. `x` has the values that are not 0, and `cuts` the most violated of the `added` rows."""

    number: int
    bound: float
    x: dict[Any, float]
    added: int
    cuts: list[Cut]

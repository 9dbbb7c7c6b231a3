"""The answer of `rank`."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ..problem import Problem
from .answers import json_value
from .naming import element_text
from .tables import Table, html_table, text_table
from .terms import preamble
from .text import change_text, rounded_text


class Rank(NamedTuple):
    """What one node, edge or group does if nothing else is deleted.

    Attributes:
        element: Its label.
        damage: The fall in the value, or the rise for `wiener` and `path`.
        rank: 1 for the most damage. Equal damage has equal rank.
        objective: The value without it.
        stranded: The weight of the pairs that it parts or puts beyond the cut-off; or the people who lose
            every facility.
        cost: Its cost, which plays no part in the order.
        averted: With scenarios, how much better the value is if it alone is reinforced.
    """

    element: Any
    damage: float
    rank: int
    objective: float
    stranded: float
    cost: float
    averted: float | None = None

    def fields(self) -> dict[str, Any]:
        return {
            name: value for name, value in self._asdict().items() if name != "averted" or value is not None
        }


class Ranking(list[Rank]):
    """A list with its `problem` and `initial_objective`, in the order of `by`. It prints as a table."""

    title: str | None = None
    units: str | None = None

    def __init__(
        self, ranks: Iterable[Rank], problem: Problem, initial_objective: float, by: str = "damage"
    ) -> None:
        super().__init__(ranks)
        self.problem, self.initial_objective, self.by = problem, initial_objective, by

    def described(self, title: str | None = None, units: str | None = None) -> "Ranking":
        """A copy whose table, map and report have this title, and give distances in these units."""
        copy = Ranking(self, self.problem, self.initial_objective, self.by)
        copy.title, copy.units = title or self.title, units or self.units
        return copy

    def to_dicts(self) -> list[dict[str, Any]]:
        """Each entry as JSON values, with the element's name if it has one."""
        names = self.problem.names
        return [
            json_value(entry.fields() | ({"name": names[entry.element]} if entry.element in names else {}))
            for entry in self
        ]

    def table(self) -> Table:
        """A heading row, then a row per element."""
        rows = (
            (
                str(entry.rank),
                element_text(entry.element, self.problem),
                rounded_text(entry.damage),
                change_text(entry.objective, self.initial_objective),
                rounded_text(entry.stranded),
                *([] if entry.averted is None else [rounded_text(entry.averted)]),
            )
            for entry in self
        )
        averted = ["Averted"] if self.problem.parts.scenarios else []
        return [("Rank", "Element", "Damage", "Change", "Stranded", *averted), *rows]

    def __str__(self) -> str:
        return "\n\n".join(map(text_table, self._tables()))

    def _repr_html_(self) -> str:
        return "".join(map(html_table, self._tables()))

    def _tables(self) -> list[Table]:
        return [table for table in (preamble(self.problem, self.title, self.units), self.table()) if table]

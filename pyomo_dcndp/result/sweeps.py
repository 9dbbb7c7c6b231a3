"""The answers at several budgets, and their tables."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from .answers import Result, deleted_text, set_heading
from .tables import Table, html_table, text_table
from .terms import preamble
from .text import change_text, number_text, rounded_text

BASELINES = {
    "degree": "Degree",
    "degree_recomputed": "Degree, recomputed",
    "betweenness": "Betweenness",
    "betweenness_recomputed": "Betweenness, recomputed",
    "random": "Random (mean)",
}


@dataclass(frozen=True)
class SweepResult(Result):
    """A result with its `budget`, and in `baselines` the value that each rule of thumb reaches with it."""

    budget: float = 0
    baselines: dict[str, float] = field(default_factory=dict)


class Sweep(list[SweepResult]):
    """A list of results that prints as a table."""

    def to_dicts(self) -> list[dict[str, Any]]:
        """Each result as JSON values."""
        return [result.to_dict() for result in self]

    def described(self, title: str | None = None, units: str | None = None) -> "Sweep":
        """A copy whose tables, plot and report have this title, and give distances in these units."""
        return Sweep(result.described(title, units) for result in self)

    def __str__(self) -> str:
        return "\n\n".join(map(text_table, self._tables()))

    def _repr_html_(self) -> str:
        return "".join(map(html_table, self._tables()))

    def answer_table(self) -> Table:
        """A heading row, then the answer at each budget."""
        rows = [("Budget", "Objective", "Change", "Status", set_heading(self[0].problem if self else None))]
        for r in self:
            status = r.status + (f", gap {r.gap:.2%}" if r.gap and r.status != "optimal" else "")
            change, deleted = change_text(r.objective, r.initial_objective), deleted_text(r)
            rows.append((number_text(r.budget), rounded_text(r.objective), change, status, deleted))
        return rows

    def baseline_table(self) -> Table:
        """A heading row, then the rules of thumb at each budget; empty if they were not run."""
        values = [(r.budget, r.objective, *map(r.baselines.get, BASELINES)) for r in self if r.baselines]
        rows = [list(map(rounded_text, row)) for row in values]
        return [("Budget", "Objective", *BASELINES.values()), *rows] if rows else []

    def notes(self) -> list[str]:
        """Each note once, with its budget if it does not hold for all."""
        budgets: dict[str, list[float]] = {}
        for result in self:
            for note in result.notes:
                budgets.setdefault(note, []).append(result.budget)
        return [
            note if len(at) == len(self) else f"Budget {', '.join(map(number_text, at))}: {note}"
            for note, at in budgets.items()
        ]

    def _tables(self) -> list[Table]:
        about = preamble(self[0].problem, self[0].title, self[0].units) if self else []
        notes = [[f"Note: {note}"] for note in self.notes()]
        return [table for table in (about, self.answer_table(), self.baseline_table(), notes) if table]


def as_sweep(results: Any) -> Sweep:
    """The results, if they came from `sweep`."""
    if not (isinstance(results, list) and results and all(isinstance(r, SweepResult) for r in results)):
        raise InputError(f"A {type(results).__name__} is not a sweep. Give what dcndp.sweep returns.")
    return Sweep(results)

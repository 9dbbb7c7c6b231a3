"""The answers at several budgets, and their tables."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from .answers import Result
from .tables import Table, html_table, text_table
from .text import number_text, set_text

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

    def __str__(self) -> str:
        return "\n\n".join(map(text_table, self._tables()))

    def _repr_html_(self) -> str:
        return "".join(map(html_table, self._tables()))

    def _tables(self) -> list[Table]:
        notes = [[f"Note: {note}"] for note in sweep_notes(self)]
        return [table for table in (answer_table(self), baseline_table(self), notes) if table]


def as_sweep(results: Any) -> Sweep:
    """The results, if they came from `sweep`."""
    if not (isinstance(results, list) and results and all(isinstance(r, SweepResult) for r in results)):
        raise InputError(f"A {type(results).__name__} is not a sweep. Give what dcndp.sweep returns.")
    return Sweep(results)


def answer_table(results: Sweep) -> Table:
    """A heading row, then the answer at each budget."""

    def row(result: SweepResult) -> tuple[str, ...]:
        before, after = result.initial_objective, result.objective
        change = f"{(after - before) / before:+.1%}" if before and after is not None else ""
        gap = f", gap {result.gap:.2%}" if result.gap and result.status != "optimal" else ""
        deleted = set_text(result.deleted, result.problem)
        return number_text(result.budget), number_text(after), change, result.status + gap, deleted

    return [("Budget", "Objective", "Change", "Status", "Deleted"), *map(row, results)]


def baseline_table(results: Sweep) -> Table:
    """A heading row, then the rules of thumb at each budget; empty if they were not run."""
    rows = [
        [number_text(value) for value in (r.budget, r.objective, *map(r.baselines.get, BASELINES))]
        for r in results
        if r.baselines
    ]
    return [("Budget", "Objective", *BASELINES.values()), *rows] if rows else []


def sweep_notes(results: Sweep) -> list[str]:
    """Each note once, with its budget if it does not hold for all."""
    budgets: dict[str, list[float]] = {}
    for result in results:
        for note in result.notes:
            budgets.setdefault(note, []).append(result.budget)
    return [
        note if len(at) == len(results) else f"Budget {', '.join(map(number_text, at))}: {note}"
        for note, at in budgets.items()
    ]

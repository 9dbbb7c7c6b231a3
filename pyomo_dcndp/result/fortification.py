"""The answer of `fortify`, and the answers at several defence budgets."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from .answers import STATUSES, Result
from .naming import set_text
from .tables import Table, html_table, text_table
from .terms import preamble
from .text import describe_change, rounded_text

_LAST = ("Network", "Data", "Method", "Note")
_STATUSES = STATUSES | {
    "optimal": "proven: no better defence exists",
    "feasible": "a good defence, not proven the best",
    "infeasible": "no defence meets the constraints",
}


@dataclass(frozen=True)
class Fortification(Result):
    """A defence, with a solve's fields for the worst deletion that remains.

    `status`, `bound` and `gap` are about the defence: no defence has a milder worst case than `bound`, and
    the gap runs from `worst_case_bound` to there. `problem` is the problem with no defence.

    Attributes:
        fortified: What to protect. ``None`` if no defence was found.
        defence: The defence budget.
        defence_cost: What the defence costs.
        worst_case_proven: Whether `deleted` is proven to be the worst deletion against this defence.
        worst_case_bound: No deletion against this defence leaves a worse value.
        undefended_deleted: The worst deletion with no defence.
        undefended_objective: Its value.
        baseline_fortified: That deletion's own elements, as far as the defence budget goes.
        baseline_objective: The value of the worst deletion if those are protected instead.
    """

    fortified: list[Any] | None = None
    defence: float | None = None
    defence_cost: float | None = None
    worst_case_proven: bool = False
    worst_case_bound: float | None = None
    undefended_deleted: list[Any] = field(default_factory=list)
    undefended_objective: float = 0
    baseline_fortified: list[Any] | None = None
    baseline_objective: float | None = None
    baseline_heading: ClassVar[str] = "Worst set protected"

    def averted(self, objective: float | None = None) -> float | None:
        """The share of the undefended damage that this defence removes, or one that leaves `objective`."""
        value = self.objective if objective is None else objective
        if value is None or self.initial_objective in (None, self.undefended_objective):
            return None
        return abs(value - self.undefended_objective) / abs(
            self.initial_objective - self.undefended_objective
        )

    def summary(self) -> list[tuple[str, str]]:
        """Headings and plain text, for display."""
        lines = [*self._title_line(), ("Status", f"{self.status} ({self._meaning()})")]
        if self.fortified is not None:
            spent = f"cost {rounded_text(self.defence_cost)} of {rounded_text(self.defence)}"
            lines.append(("Fortified", f"{set_text(self.fortified, self.problem)} ({spent})"))
        outcome = self._outcome_lines()
        lines += [line for line in outcome if line[0] not in ("Title", "Status", *_LAST)]
        if share := _share_text(self.averted()):
            text = f"{share} of that damage"
            if self.status != "optimal" and self.bound is not None:
                text += f" (no defence can avert more than {_share_text(self.averted(self.bound))})"
            if self.baseline_objective is not None and self.baseline_fortified:
                obvious = _share_text(self.averted(self.baseline_objective))
                text += f"; {self._baseline_text()} would avert {obvious}"
            lines.append(("Averted", text))
        return lines + [line for line in outcome if line[0] in _LAST]

    def _meaning(self) -> str:
        return super()._meaning().replace(STATUSES[self.status], _STATUSES[self.status])

    def _outcome_lines(self) -> list[tuple[str, str]]:
        lines = super().summary()
        if self.fortified is not None and not self.worst_case_proven:
            text = "not proven: another deletion may do more damage"
            if self.worst_case_bound is not None:
                text += f", to {rounded_text(self.worst_case_bound)} at worst"
            lines.append(("Worst case", text))
        change = describe_change(self.undefended_objective, self.initial_objective or 0)
        return [*lines, ("Undefended", f"{change} by {set_text(self.undefended_deleted, self.problem)}")]

    def _baseline_text(self) -> str:
        return f"protecting {set_text(self.baseline_fortified, self.problem)}"


class DefenceSweep(list[Fortification]):
    """A list of fortifications that prints as a table."""

    def to_dicts(self) -> list[dict[str, Any]]:
        """Each as JSON values."""
        return [result.to_dict() for result in self]

    def described(self, title: str | None = None, units: str | None = None) -> "DefenceSweep":
        """A copy whose table and report have this title, and give distances in these units."""
        return DefenceSweep(result.described(title, units) for result in self)

    def table(self) -> Table:
        """A heading row, then the answer at each defence budget."""
        baseline = (self[0] if self else Fortification).baseline_heading
        rows = [("Defence", "Objective", "Averted", baseline, "Averted", "Status", "Fortified")]
        for r in self:
            status = r.status + (f", gap {r.gap:.2%}" if r.gap and r.status != "optimal" else "")
            status += ", worst case not proven" * (r.fortified is not None and not r.worst_case_proven)
            best, obvious = (
                ("", "") if value is None else (rounded_text(value), _share_text(r.averted(value)))
                for value in (r.objective, r.baseline_objective)
            )
            rows.append((rounded_text(r.defence), *best, *obvious, status, set_text(r.fortified, r.problem)))
        return rows

    def __str__(self) -> str:
        return "\n\n".join(map(text_table, self._tables()))

    def _repr_html_(self) -> str:
        return "".join(map(html_table, self._tables()))

    def _tables(self) -> list[Table]:
        notes = [[f"Note: {note}"] for note in dict.fromkeys(note for r in self for note in r.notes)]
        about = preamble(self[0].problem, self[0].title, self[0].units) if self else []
        return [table for table in (about, self.table(), notes) if table]


def _share_text(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"

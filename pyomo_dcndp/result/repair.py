"""The answer of `repair`."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..problem import Problem
from ..problem.restatement import without_scenarios
from ..problem.stored import FORMAT_VERSION
from .answers import STATUSES, _Displayed, json_value
from .tables import Table
from .terms import Terms
from .text import counted, describe_change, label_text, rounded_text

_STATUSES = STATUSES | {
    "optimal": "proven: no order loses less",
    "feasible": "a good order, not proven the best",
}
_ROWS_SHOWN = 20


class Step(NamedTuple):
    """One job of the crew.

    Attributes:
        element: The node, link or group that is reopened.
        name: What it is called.
        start: When the work begins.
        end: When it reopens.
        objective: The value from then on.
        loss: How much worse that is than the intact network.
    """

    element: Any
    name: str
    start: float
    end: float
    objective: float
    loss: float


@dataclass(frozen=True)
class Repair(_Displayed):
    """The order in which one crew reopens what has failed.

    Attributes:
        status: ``optimal``, ``feasible``, ``time_limit``, ``gap_limit`` or ``interrupted``.
        order: The nodes, links or groups, the first to reopen first.
        total_loss: The loss summed over time: each job's duration times the loss while it lasts.
        bound: No order has a smaller `total_loss`.
        gap: The distance from `total_loss` to `bound`, as a share of the first.
        steps: A `Step` for each of `order`.
        initial_objective: The value of the intact network.
        failed_objective: The value before any repair.
        scenario: The name of the scenario, if the failures are those of one.
        seconds: Wall-clock time.
        notes: Anything else worth knowing.
        problem: The problem.
    """

    status: str
    order: list[Any]
    total_loss: float
    bound: float
    gap: float | None
    steps: list[Step] = field(repr=False)
    initial_objective: float
    failed_objective: float
    scenario: str | None
    seconds: float
    notes: list[str] = field(default_factory=list)
    problem: Problem | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields, but for the problem, as JSON values."""
        steps = json_value([step._asdict() for step in self.steps])
        return {"format_version": FORMAT_VERSION} | self._fields() | {"steps": steps}

    @property
    def recovered_at(self) -> float:
        """The time from which nothing more is lost."""
        losses = [abs(self.failed_objective - self.initial_objective), *(step.loss for step in self.steps)]
        return max((step.end for step, loss in zip(self.steps, losses, strict=False) if loss), default=0)

    @property
    def _jobs_word(self) -> str:
        """The source's word, unless a scenario's failures are not all of the problem's own kind."""
        if self.problem is None or not set(self.order) <= set(self.problem.elements):
            return "elements"
        return Terms(self.problem).elements

    def summary(self) -> list[tuple[str, str]]:
        """Headings and plain text, for display."""
        where = f" in {label_text(self.scenario)}" if self.scenario else ""
        done = rounded_text(self.steps[-1].end if self.steps else 0)
        lines = [
            *self._title_line(),
            ("Status", f"{self.status} ({_STATUSES[self.status]})"),
            ("Failed", f"{counted(len(self.order), self._jobs_word)}{where}"),
            (
                "Objective",
                f"{describe_change(self.failed_objective, self.initial_objective)} before any repair",
            ),
        ]
        if self.problem is not None:
            lines.append(("Measure", label_text(Terms(without_scenarios(self.problem), self.units).measure)))
        lines += [
            ("Total loss", f"{rounded_text(self.total_loss)}, the loss summed over time"),
            ("Recovered", f"at time {rounded_text(self.recovered_at)}; all is open at time {done}"),
        ]
        if self.status != "optimal":
            lines.append(("Bound", f"{rounded_text(self.bound, self.total_loss)} (gap {self.gap or 0:.2%})"))
        return [*lines, *self._credit_line(), *(("Note", note) for note in self.notes)]

    def _details(self) -> list[Table]:
        rows = [
            (str(place), step.name, *map(rounded_text, (step.end, step.objective, step.loss)))
            for place, step in enumerate(self.steps[:_ROWS_SHOWN], 1)
        ]
        more = [("", f"and {len(self.steps) - len(rows)} more", "", "", "")] * (len(self.steps) > len(rows))
        return [[("Order", "Reopen", "Time", "Objective", "Loss"), *rows, *more]] if rows else []

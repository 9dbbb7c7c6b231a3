"""The answer: a set, its value recomputed from the graph, and what is proven about it."""

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .problem import Problem, plain
from .run import Progress

FORMAT_VERSION = 1
STATUSES = {
    "optimal": "proven: no better set exists",
    "feasible": "a good set, not proven the best",
    "time_limit": "stopped at the time limit",
    "gap_limit": "stopped within the requested gap",
    "interrupted": "stopped by the user",
    "infeasible": "no set meets the constraints",
}


@dataclass(frozen=True)
class Evaluation:
    """The value of a given deletion, and of the intact graph."""

    deleted: list[Any]
    objective: float
    initial_objective: float
    cost: float

    def to_dict(self) -> dict[str, Any]:
        """The fields as JSON values."""
        return json_value(vars(self))


@dataclass(frozen=True)
class Result:
    """How a solve ended.

    Attributes:
        status: ``optimal``, ``feasible``, ``time_limit``, ``gap_limit``, ``interrupted`` or ``infeasible``.
        deleted: The user's labels, or pairs of them for edges. ``None`` if no feasible set was found.
        objective: The value after the deletion, recomputed from the graph.
        initial_objective: The value before it.
        cost: The cost of what is deleted.
        model_objective: What was optimised: ``objective``, ``cost``, or the user's own objective.
        bound: No set has a better ``model_objective``. ``None`` if nothing is proven.
        gap: The distance from ``model_objective`` to ``bound``, as a share of the first.
        method: The method that ran.
        solver: The solver that ran, if any.
        cuts_by: Whether rows were added by ``callback`` or in a ``loop``, if at all.
        seconds: Wall-clock time, set-up included.
        notes: What was changed on the way in, and anything else worth knowing.
        statistics: Counts of the work done, such as tree nodes and cuts. They vary by method.
        history: The best value and the bound over time.
        problem: The problem that was solved.
    """

    status: str
    deleted: list[Any] | None
    objective: float | None
    initial_objective: float
    cost: float | None
    model_objective: float | None
    bound: float | None
    gap: float | None
    method: str
    solver: str | None
    cuts_by: str | None
    seconds: float
    notes: list[str] = field(default_factory=list)
    statistics: dict[str, Any] = field(default_factory=dict, repr=False)
    history: list[Progress] = field(default_factory=list, repr=False)
    problem: Problem | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields, but for the problem, as JSON values."""
        names = [entry.name for entry in dataclasses.fields(self) if entry.name != "problem"]
        return json_value({"format_version": FORMAT_VERSION} | {name: getattr(self, name) for name in names})

    def summary(self) -> list[tuple[str, str]]:
        """Headings and plain text, for display."""
        lines = [("Status", f"{self.status} ({STATUSES[self.status]})")]
        if self.deleted is not None:
            on_edges = self.problem is not None and self.problem.delete == "edges"
            names = (f"({item[0]}, {item[1]})" if on_edges else str(item) for item in self.deleted)
            lines += [
                ("Deleted", ", ".join(names) or "nothing"),
                ("Objective", describe_change(self.objective or 0, self.initial_objective)),
                ("Cost", number_text(self.cost)),
            ]
            if self.model_objective not in (self.objective, self.cost):
                lines.append(("Optimised", number_text(self.model_objective)))
        if self.bound is not None and self.status != "optimal":
            gap = "" if self.gap is None else f" (gap {self.gap:.2%})"
            lines.append(("Bound", number_text(self.bound) + gap))
        how = self.method + (f" on {self.solver}" if self.solver else "")
        how += f", cuts by {self.cuts_by}" if self.cuts_by else ""
        return [*lines, ("Method", f"{how}, {self.seconds:.2f} s"), *(("Note", note) for note in self.notes)]

    def __str__(self) -> str:
        return "\n".join(f"{heading:<10} {text}" for heading, text in self.summary())


def evaluate(problem: Problem, deleted: Iterable[Any] = ()) -> Evaluation:
    """The value after deleting the given nodes or edges. Budget and protection are not enforced."""
    compact, mask = problem.compact, problem.mask(deleted)
    values = compact.value(mask), compact.value(compact.nothing()), compact.cost(mask)
    problem.check_objective()
    return Evaluation(problem.labels(mask), *map(plain, values))


def relative_gap(value: float | None, bound: float | None) -> float | None:
    """The distance from the value to the bound as a share of the value; None where that has no meaning."""
    if value is None or bound is None:
        return None
    if value == bound:
        return 0.0
    return abs(value - bound) / abs(value) if value else None


def number_text(number: float | None) -> str:
    """A number as people write it."""
    number = plain(number)
    return "none" if number is None else str(number) if isinstance(number, int) else f"{number:.8g}"


def describe_change(after: float, before: float) -> str:
    """A value beside the one it started from."""
    change = f", {(after - before) / before:+.1%}" if before else ""
    return f"{number_text(after)} (from {number_text(before)}{change})"


def json_value(value: Any) -> Any:
    """The value in JSON's types: tuples become lists, and any other kind of label its text."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, dict):
        return {str(key): json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_value(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if value is None or isinstance(value, str | int | float) else str(value)

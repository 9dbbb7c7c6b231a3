"""The answer: a set, its value recomputed from the graph, and what is proven about it."""

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from ..errors import InputError
from ..graph.compiled.jit import Array
from ..problem import Problem, plain
from ..problem.restatement import without_scenarios
from ..problem.scenarios.estimate import Estimate
from ..problem.stored import FORMAT_VERSION
from ..run import Progress
from .naming import element_text, naming, set_text
from .scenarios import ScenarioValue, UnderScenarios
from .stranding import stranding_lines, unconnected_lines
from .tables import Table, html_table, text_table
from .terms import Terms
from .text import counted, describe_change, label_text, rounded_text

STATUSES = {
    "optimal": "proven: no better set exists",
    "feasible": "a good set, not proven the best",
    "time_limit": "stopped at the time limit",
    "gap_limit": "stopped within the requested gap",
    "interrupted": "stopped by the user",
    "infeasible": "no set meets the constraints",
}


@dataclass(frozen=True)
class Contribution:
    """What one deleted element does. Damage is the fall in the value, or its rise for `wiener` and `path`.

    Attributes:
        element: The node or edge.
        cost: Its cost.
        alone: The damage if nothing else were deleted.
        marginal: The damage that is lost if it alone is put back.
    """

    element: Any
    cost: float
    alone: float
    marginal: float


@dataclass(frozen=True)
class Alternative:
    """A different set. It is `proven` if no set that differs from those listed before it is better."""

    deleted: list[Any]
    objective: float
    cost: float
    proven: bool


@dataclass(frozen=True, kw_only=True)
class _Displayed:
    """The same tables as text and, in a notebook, as HTML."""

    title: str | None = field(default=None, repr=False, compare=False)
    units: str | None = field(default=None, repr=False, compare=False)
    _names: list[str] | None = field(default=None, repr=False, compare=False)  # If loaded without a problem.

    @property
    def names(self) -> list[str] | None:
        """What each of `deleted` is called, in the same order. None if nothing in the graph has a name."""
        problem, deleted = getattr(self, "problem", None), getattr(self, "deleted", None)
        if problem is None or deleted is None:
            return self._names
        return list(map(naming(problem).given_name, deleted)) if naming(problem).has_names else None

    @property
    def under_scenarios(self) -> UnderScenarios | None:
        problem, deleted = getattr(self, "problem", None), getattr(self, "deleted", None)
        if problem is None or deleted is None or not problem.parts.scenarios:
            return None
        return UnderScenarios(problem, problem.mask(deleted))

    @property
    def scenarios(self) -> list[ScenarioValue] | None:
        """The value in each scenario, if the problem has any."""
        return under.values() if (under := self.under_scenarios) else None

    @property
    def expected_loss(self) -> float | None:
        """The mean loss over the scenarios, from the intact network. It is yearly with return periods."""
        return under.expected_loss if (under := self.under_scenarios) else None

    @property
    def estimate(self) -> Estimate | None:
        """If the scenarios are samples, the value on fresh ones, with a confidence interval."""
        return under.estimate if (under := self.under_scenarios) else None

    def described(self, title: str | None = None, units: str | None = None) -> Self:
        """A copy whose summary, plots and report have this title and these units."""
        return dataclasses.replace(self, title=title or self.title, units=units or self.units)

    def summary(self) -> list[tuple[str, str]]:
        raise NotImplementedError

    def __str__(self) -> str:
        lines = "\n".join(f"{heading:<10} {text}" for heading, text in self.summary())
        return "\n\n".join([lines, *map(text_table, self._details())])

    def _repr_html_(self) -> str:
        return html_table(self.summary(), headings="left") + "".join(map(html_table, self._details()))

    def _details(self) -> list[Table]:
        problem, tables = getattr(self, "problem", None), []
        if self.under_scenarios and (table := self.under_scenarios.table()):
            tables.append(table)
        if contributions := getattr(self, "contributions", None):
            tables.append(contribution_table(contributions, problem))
        if alternatives := getattr(self, "alternatives", None):
            tables.append(alternative_table(alternatives, problem))
        if blocks := getattr(self, "blocks", None):
            tables.append(block_table(blocks))
        return tables

    def _fields(self) -> dict[str, Any]:
        fields = {name: value for name, value in vars(self).items() if name not in ("problem", "_names")}
        fields["names"] = self.names
        for name in ("contributions", "alternatives", "blocks", "names", "title", "units"):
            if (value := fields.pop(name, None)) is not None:
                fields[name] = value
        if self.under_scenarios:
            fields |= self.under_scenarios.fields(with_failed=isinstance(self, Evaluation))
        return json_value(fields)

    def _credit_line(self) -> list[tuple[str, str]]:
        problem = getattr(self, "problem", None)
        return (
            [("Data", label_text(credit))]
            if problem and (credit := problem.parts.graph.metadata.credit)
            else []
        )

    def _title_line(self) -> list[tuple[str, str]]:
        return [("Title", label_text(self.title))] if self.title else []


@dataclass(frozen=True)
class Evaluation(_Displayed):
    """The value of a given deletion, and of the intact graph. `explain` fills in `contributions`."""

    deleted: list[Any]
    objective: float
    initial_objective: float
    cost: float
    problem: Problem | None = field(default=None, repr=False, compare=False)
    contributions: list[Contribution] | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields, but for the problem, as JSON values."""
        return self._fields()

    def summary(self) -> list[tuple[str, str]]:
        """Headings and plain text, for display."""
        return self._title_line() + _set_summary(self) + self._credit_line()


@dataclass(frozen=True)
class Result(_Displayed):
    """What `solve` returns: the best set that it found, that set's value, and what is proven about it.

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
        contributions: What each deleted element does; filled in by `explain`.
        alternatives: The next-best different sets; filled in by `explain`, if asked for.
        blocks: For a model that holds built models, each one's set and value by its name. If there are
            several, ``deleted``, ``objective``, ``initial_objective`` and ``cost`` are found only there.
        solved_as: How a Pyomo model was solved, or ``None`` if a `Problem` was given. ``written``: on its
            own rows alone. ``lazy``: its formulation was recognised, and the path rows were added as cuts.
            ``restated``: it was recognised as a problem with rows on x, and solved with no model.
        side_rows: The number of those rows on x, or ``None`` if the model held more than that.
        title: What the question is called; see `described`.
        units: What the user said that distance or weight is measured in.
    """

    status: str
    deleted: list[Any] | None
    objective: float | None
    initial_objective: float | None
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
    contributions: list[Contribution] | None = field(default=None, repr=False)
    alternatives: list[Alternative] | None = field(default=None, repr=False)
    blocks: dict[str, Evaluation] | None = field(default=None, repr=False)
    solved_as: str | None = field(default=None, repr=False)
    side_rows: int | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields, but for the problem, as JSON values."""
        return {"format_version": FORMAT_VERSION} | self._fields()

    def summary(self) -> list[tuple[str, str]]:
        """Headings and plain text, for display."""
        lines = [*self._title_line(), ("Status", f"{self.status} ({self._meaning()})")]
        answer = [] if self.deleted is None else _set_summary(self)
        if self.model_objective not in (None, *self._usual_objectives()):
            answer.insert(1, ("Optimised", rounded_text(self.model_objective, self.bound)))
        if self.deleted is None and self.problem is not None:
            answer += _measure_lines(Terms(without_scenarios(self.problem), self.units))
        lines += answer
        if self.bound is not None and self.status != "optimal":
            gap = "" if self.gap is None else f" (gap {self.gap:.2%})"
            lines.append(("Bound", rounded_text(self.bound, self.model_objective) + gap))
        if self.problem is not None:  # A wrong count is the first sign of a misread file.
            lines += [("Network", Terms(self.problem).size), *_protected_line(self.problem)]
        how = self.method + (f" on {self.solver}" if self.solver else "")
        how += f", cuts by {self.cuts_by}" if self.cuts_by else ""
        return [
            *lines,
            *self._credit_line(),
            ("Method", f"{how}, {self.seconds:.2f} s"),
            *(("Note", note) for note in self.notes),
        ]

    def _usual_objectives(self) -> list[float | None]:
        """What the problem itself optimises. Without the problem, that may be either figure."""
        if self.problem is None:
            return [self.objective, self.cost]
        return [self.objective if self.problem.compact.max_total is None else self.cost]

    def _meaning(self) -> str:
        scenarios = self.problem and self.problem.parts.scenarios
        if scenarios and scenarios.sampling and self.status in ("optimal", "infeasible"):
            return f"{STATUSES[self.status]}, on these {counted(len(scenarios), 'samples')}"
        return STATUSES[self.status]


def evaluate(problem: Problem, deleted: Iterable[Any] = ()) -> Evaluation:
    """Compute the objective after deleting the given nodes or edges. Budget and protection are ignored.

    If the problem has scenarios but no budget or target, and nothing is deleted, this measures the failures
    alone. The worst case is then the scenario that does the most damage, and the initial value is that of
    the intact network.
    """
    compact, mask = problem.compact, problem.mask(deleted)
    after, before = compact.value(mask), compact.value(compact.nothing())
    if problem.parts.scenarios and (under := UnderScenarios(problem, mask)).for_owner:
        after, before = under.objective, under.intact_objective
    problem.check_objective()
    return Evaluation(problem.labels(mask), plain(after), plain(before), tidy(compact.cost(mask)), problem)


def problem_and_mask(result: Any) -> tuple[Problem, Array]:
    """The problem behind a result or an evaluation, and its set; an empty one if none was found."""
    if not isinstance(result, Result | Evaluation):
        raise InputError(
            f"A {type(result).__name__} is not a result. Give what dcndp.solve or dcndp.evaluate returns."
        )
    if result.problem is None:
        raise InputError(
            "This result does not hold its problem. Load one that save_result or --output wrote; if the "
            "objective was your own function, give it again as load_result(path, objective=...)."
        )
    problem = getattr(result, "reinforced", result.problem)  # A reinforcement is measured once it is made.
    return problem, problem.mask(result.deleted or ())


def tidy(number: float) -> Any:
    """A sum as people would work it out: 0.1 + 0.2 is 0.3."""
    return plain(number if number % 1 == 0 else float(f"{number:.15g}"))


def relative_gap(value: float | None, bound: float | None) -> float | None:
    """The distance from the value to the bound as a share of the value; None where that has no meaning."""
    if value is None or bound is None:
        return None
    if value == bound:
        return 0.0
    return abs(value - bound) / abs(value) if value else None


def _set_summary(answer: Result | Evaluation) -> list[tuple[str, str]]:
    """With facilities, what becomes of the people stands before the objective."""
    problem, about = answer.problem, [_objective_line(answer)]
    if problem is not None:
        terms = Terms(without_scenarios(problem), answer.units)
        about += _measure_lines(terms)
        if under := answer.under_scenarios:
            about += under.summary(terms)
        else:
            stranded = stranding_lines(terms, problem.mask(answer.deleted or ()))
            about = stranded + about if terms.has_facilities else about + stranded
    lines = [(set_heading(problem), deleted_text(answer)), *about, ("Cost", rounded_text(answer.cost))]
    return [(heading, label_text(text)) for heading, text in lines]


def _protected_line(problem: Problem, most: int = 5) -> list[tuple[str, str]]:
    protected = problem.labels(problem.parts.protected)
    more = f" and {len(protected) - most:,} more" if len(protected) > most else ""
    return [("Protected", label_text(set_text(protected[:most], problem)) + more)] if protected else []


def _measure_lines(terms: Terms) -> list[tuple[str, str]]:
    return [("Measure", terms.measure), *unconnected_lines(terms)]


def _objective_line(answer: Result | Evaluation) -> tuple[str, str]:
    return "Objective", describe_change(answer.objective or 0, answer.initial_objective or 0)


def deleted_text(answer: Result | Evaluation) -> str:
    """The set in a line, by its names even if the problem was not stored with it."""
    return set_text(
        answer.names if answer.problem is None and answer.names else answer.deleted, answer.problem
    )


def set_heading(problem: Problem | None) -> str:
    return "Delayed" if problem is not None and Terms(problem).has_delays else "Deleted"


def contribution_table(contributions: Iterable[Contribution], problem: Problem | None) -> Table:
    """A heading row, then a row per element."""
    rows = (
        (element_text(part.element, problem), *map(rounded_text, (part.cost, part.alone, part.marginal)))
        for part in contributions
    )
    return [(set_heading(problem), "Cost", "Damage alone", "Undone if put back"), *rows]


def alternative_table(alternatives: Iterable[Alternative], problem: Problem | None) -> Table:
    """A heading row, then a row per set."""
    rows = (
        (
            set_text(other.deleted, problem),
            *map(rounded_text, (other.objective, other.cost)),
            "proven" if other.proven else "not proven",
        )
        for other in alternatives
    )
    return [("Alternative", "Objective", "Cost", "Next best"), *rows]


def block_table(blocks: dict[str, Evaluation]) -> Table:
    """A heading row, then a row per block."""
    rows = (
        (label_text(name), deleted_text(part), _objective_line(part)[1], rounded_text(part.cost))
        for name, part in blocks.items()
    )
    return [("Block", "Deleted", "Objective", "Cost"), *rows]


def json_value(value: Any) -> Any:
    """The value in JSON's types: tuples become lists, and any other kind of label its text."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Contribution | Alternative):
        value = vars(value)
    if isinstance(value, Evaluation):
        value = value.to_dict()
    if isinstance(value, dict):
        return {str(key): json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_value(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if value is None or isinstance(value, str | int | float) else str(value)

"""Testing a formulation or cuts against enumeration, on every small graph."""

import dataclasses
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..building import FORMULATIONS
from ..engine.reading import VALID_CUTS, ModelReading
from ..engine.settings import Callback, Settings
from ..engine.user_callbacks import user_rows
from ..errors import InputError, one_of, whole_number
from ..formulations.indexing import Model
from ..graph.jit import Array
from ..plugins import Formulation, Rule, formulate
from ..problem import Problem, plain
from ..relaxation import loop_settings, lp_rounds
from ..result import json_value, number_text
from ..run import Run, Stopped
from ..separation.rows import Rows
from .row_text import row_text
from .small_cases import FEATURES, MOST_NODES, USUAL_FEATURES, Case, simpler, small_cases

FORMAT_VERSION = 1
_TOLERANCE = 1e-5
_MOST_SETS = 200_000


@dataclass(frozen=True)
class CounterExample:
    """A problem on which the model and enumeration disagree.

    Attributes:
        problem: The problem.
        fault: ``invalid_cut``; ``loses_optimum``, if the model's optimum is worse than the true one or
            missing; or ``too_weak``, if the model accepts a set or a value that is not really there.
        explanation: What went wrong, in a sentence or two.
        deleted: The set that shows it.
        row: The invalid cut.
    """

    problem: Problem
    fault: str
    explanation: str
    deleted: list[Any]
    row: str | None = None

    def code(self) -> str:
        """Python that states the problem again."""
        return _code(self.problem)


@dataclass(frozen=True)
class Check:
    """The checker's verdict. It is true if no counter-example was found.

    Attributes:
        counter_example: The smallest one, or None.
        cases: The problems that were compared with enumeration.
        cuts: The rows that were tried against every feasible set.
        refused: For each `InputError` that building the model raised, the number of problems it left out.
        complete: False if the time limit or Ctrl-C came first.
    """

    counter_example: CounterExample | None
    cases: int
    cuts: int
    refused: dict[str, int] = field(default_factory=dict)
    complete: bool = True

    def __bool__(self) -> bool:
        return self.counter_example is None

    def to_dict(self) -> dict[str, Any]:
        """As JSON values, with the counter-example's problem as Python code."""
        found = self.counter_example
        example = found and vars(found) | {"problem": found.code()}
        fields = vars(self) | {"counter_example": example}
        return json_value({"format_version": FORMAT_VERSION, "passed": bool(self), **fields})

    def __str__(self) -> str:
        if found := self.counter_example:
            code = "\n".join(f"    {line}" for line in found.code().splitlines())
            return f"Counter-example, at problem {self.cases}:\n\n{code}\n\n{found.explanation}"
        cuts = f" and {self.cuts:,} cuts" if self.cuts else ""
        lines = [f"No counter-example in {self.cases:,} problems{cuts}."]
        lines += [f"{count:,} more were refused: {reason}" for reason, count in self.refused.items()]
        return "\n".join(lines + ["Stopped before the last problem."] * (not self.complete))


def check(
    formulation: Formulation = "pbm",
    *,
    separators: Sequence[Callback] = (),
    allowed: Rule | None = None,
    optimum_only: bool = False,
    max_nodes: int = 5,
    vary: Iterable[str] = USUAL_FEATURES,
    problems: Iterable[Problem] | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    **fixed: Any,
) -> Check:
    """Compare a formulation, with its cuts, against enumeration, and stop at the smallest counter-example.

    The model's own optimum must be the true one, at a set that really has that value. Each row from a
    separator or in ``model.valid_cuts`` must hold for every feasible set.

    Args:
        formulation: A name, an abstract model, or a function from a problem to a model.
        separators: Functions of (model, point) that return Pyomo inequalities.
        allowed: Your side constraints in plain Python: a function of (problem, deleted) that says
            whether a set meets them.
        optimum_only: Let cuts remove feasible sets, as dominance rules do, if an optimum is left.
        max_nodes: Try every graph with up to this many nodes; 7 at most.
        vary: What changes besides the graph and the budget. Some of ``objective``, ``protect``, ``costs``,
            ``lengths``, ``demand``, ``directed``, ``edges`` and ``target``; or ``all``.
        problems: Try these instead, in their order.
        solver: As for `solve`.
        time_limit: Seconds.
        seed: For the costs, lengths and so on that are drawn.
        fixed: Keywords of `Problem` that every problem has, such as ``objective="power"``.
    """
    if isinstance(formulation, str):
        one_of(formulation, FORMULATIONS, "formulation")
    run = Run(time_limit, seed=seed)
    examiner = _Examiner(formulation, loop_settings(solver, separators), run, allowed, optimum_only)
    names = [
        one_of(name, (*FEATURES, "all"), "feature") for name in ([vary] if isinstance(vary, str) else vary)
    ]
    most = whole_number(max_nodes, "The number of nodes", 2, MOST_NODES)
    found, complete = None, False
    with run.catching_interrupts(), suppress(Stopped):
        if problems is None:
            cases = small_cases(most, FEATURES if "all" in names else names, fixed, seed)
            faults = (examiner.simplest_fault(case, fixed) for case in cases)
        else:
            faults = (
                examiner.fault(given) for given in ([problems] if isinstance(problems, Problem) else problems)
            )
        found, complete = next(filter(None, faults), None), True
    if not examiner.cases:
        reason = next(iter(examiner.refused), "Give it more time, or some problems.")
        raise InputError(f"No problem was checked. {reason}")
    return Check(found, examiner.cases, examiner.cuts, dict(examiner.refused), complete)


@dataclass
class _Examiner:
    formulation: Formulation
    settings: Settings
    run: Run
    allowed: Rule | None
    optimum_only: bool
    cases: int = 0
    cuts: int = 0
    refused: Counter[str] = field(default_factory=Counter)

    def simplest_fault(self, case: Case, fixed: dict[str, Any]) -> CounterExample | None:
        """The case's fault, with as much of its data left out as the fault survives."""
        graph, options = case
        found = self.fault(Problem(graph, **options))
        uncounted = dataclasses.replace(self, refused=Counter())
        with suppress(Stopped):
            for fewer in simpler(options, fixed) if found else ():
                if smaller := uncounted.simplest_fault((graph, fewer), fixed):
                    return smaller
        return found

    def fault(self, problem: Problem) -> CounterExample | None:
        self.run.raise_if_stopped()
        if not isinstance(problem, Problem):
            raise InputError(
                f"A {type(problem).__name__} is not a problem. Give `problems` as a list of them."
            )
        try:
            return self._fault(problem)
        except Exception as error:
            error.add_note(f"It arose on this problem:\n{_code(problem)}")
            raise

    def _fault(self, problem: Problem) -> CounterExample | None:
        try:
            model = formulate(problem, self.formulation)
        except InputError as error:
            self.refused[str(error)] += 1
            return None
        if isinstance(model, Problem):
            raise InputError(
                "This gives a problem, not a model, so there is nothing to check. To check a formulation "
                "with your own distance function, call dcndp.check(formulation, objective=function)."
            )
        reading, values = ModelReading(model), _enumerate(problem, self.allowed, self.run)
        rounds = list(lp_rounds(reading, self.settings, self.run, integer=True))
        found = None
        if not self.optimum_only:
            found = self._invalid_cut(problem, reading, values, [solved.point for solved in rounds])
        last = rounds[-1] if rounds and not rounds[-1].rows else None
        self.cases += 1
        answer = None if last is None else (tuple(np.flatnonzero(last.point[reading.x]).tolist()), last.value)
        return found or _wrong_optimum(problem, values, answer)

    def _invalid_cut(
        self, problem: Problem, reading: ModelReading, values: dict[tuple[int, ...], float], met: list[Array]
    ) -> CounterExample | None:
        separators = [*getattr(reading.model, "separators", ()), *self.settings.separators]
        parts = [_declared_cuts(reading)]
        if not separators and not parts[0]:
            return None
        truths = [_true_point(reading, chosen, self.run) for chosen in values]
        if separators:
            # A separator may return only violated rows, so it is also shown points that violate many.
            bare = [_true_point(reading, chosen) for chosen in values]
            parts += [user_rows(reading, separators, point, True) for point in (*met, *truths, *bare)]
            fractions = [solved.point for solved in lp_rounds(reading, self.settings, self.run)]
            parts += [user_rows(reading, separators, point, False) for point in fractions]
        rows = Rows.of(dict.fromkeys((tuple(row[0]), tuple(row[1]), row[2]) for row in Rows.stack(parts)))
        # The true value of a variable that the user added is unknown. The optimum tests rows with those.
        rows = rows.select(rows.sum_by_row(rows.column >= reading.own.stop) == 0)
        self.cuts += len(rows)
        for chosen, truth in zip(values, truths, strict=True):
            broken = rows.select(rows.shortfall(truth) > _TOLERANCE * np.maximum(np.abs(rows.lower), 1e-3))
            for row in broken:
                text, deleted = row_text(reading, row), _labels(problem, chosen)
                explanation = (
                    f"The cut {text} is not valid. Deleting {deleted} is feasible, and violates it by "
                    f"{number_text(broken.shortfall(truth)[0])}."
                )
                return CounterExample(problem, "invalid_cut", explanation, deleted, text)
        return None


def _code(problem: Problem) -> str:
    defaults = {"objective": "pairs", "delete": "nodes", "directed": False}
    options = {name: given for name, given in problem.options().items() if defaults.get(name, ()) != given}
    keywords = ", ".join(
        f"{name}={getattr(given, '__name__', repr(given))}" for name, given in options.items()
    )
    return (
        f"graph = nx.empty_graph({list(problem.nodes)}{', nx.DiGraph' * problem.directed})\n"
        f"graph.add_edges_from({list(problem.edges)})\nproblem = dcndp.Problem(graph, {keywords})"
    )


def _labels(problem: Problem, chosen: tuple[int, ...]) -> list[Any]:
    return [problem.elements[at] for at in chosen]


def _true_point(reading: ModelReading, chosen: tuple[int, ...], run: Run | None = None) -> Array:
    """The set as a point; with a run, the connectivity variables get their true values, not 0."""
    point = np.zeros(len(reading.program.cost))
    point[list(chosen)] = 1
    if reading.family and run:
        point[reading.own] = reading.family.complete(point[reading.x] > 0.5, run)
    return point


def _declared_cuts(reading: ModelReading) -> Rows:
    declared: Model = reading.model.component(VALID_CUTS)
    active = [] if declared is None else [row for row in declared.values() if row.active]
    return Rows.of(
        row for cut in active for row in reading.columns.rows(cut.to_bounded_expression(), cut, True)[0]
    )


def _affordable_sets(problem: Problem) -> Iterator[tuple[int, ...]]:
    """By size, as positions of elements."""
    compact = problem.compact
    elements, costs = np.flatnonzero(compact.deletable).tolist(), compact.costs.tolist()
    sets: list[tuple[int, ...]] = [()]
    for chosen in sets:
        yield chosen
        left = compact.capacity - math.fsum(costs[at] for at in chosen)
        sets += [(*chosen, at) for at in elements if chosen[-1:] < (at,) and costs[at] <= left]
        if len(sets) > _MOST_SETS:
            raise InputError(
                f"{problem!r} has over {_MOST_SETS:,} sets, too many to check. Use a smaller one."
            )


def _enumerate(problem: Problem, allowed: Rule | None, run: Run) -> dict[tuple[int, ...], float]:
    """Every feasible set, with its `model_objective`."""
    compact, values = problem.compact, {}
    measure: Callable[[Array], float] = compact.value if compact.max_total is None else compact.cost
    for chosen in list(_affordable_sets(problem)):
        run.raise_if_stopped()
        mask = compact.nothing()
        mask[list(chosen)] = True
        if compact.feasible(mask) and (allowed is None or allowed(problem, _labels(problem, chosen))):
            values[chosen] = plain(measure(mask))
    problem.check_objective()
    return values


def _wrong_optimum(
    problem: Problem, values: dict[tuple[int, ...], float], answer: tuple[tuple[int, ...], float] | None
) -> CounterExample | None:
    """`answer` is the model's set and the value that the model gives it, or None if it has no set."""
    sign = -1 if problem.compact.penalty is not None and problem.compact.max_total is None else 1
    best = min(values, key=lambda chosen: sign * values[chosen], default=None)
    slack = _TOLERANCE * max(map(abs, values.values()), default=0.0) + 1e-9
    said = "The model is infeasible"
    if answer is not None:
        chosen, claimed = answer
        deleted = _labels(problem, chosen)
        said = f"The model's optimum is {number_text(round(claimed, 7))}, deleting {deleted}"
        if chosen not in values:
            return CounterExample(problem, "too_weak", f"{said}, but that set is not feasible.", deleted)
        if sign * (values[chosen] - claimed) > slack:
            truth = f"{said}, but the value of that set is really {number_text(values[chosen])}."
            return CounterExample(problem, "too_weak", truth, deleted)
    if best is None or (answer is not None and sign * (answer[1] - values[best]) <= slack):
        return None
    deleted = _labels(problem, best)
    truth = f"{said}, but deleting {deleted} is feasible and gives {number_text(values[best])}."
    return CounterExample(problem, "loses_optimum", truth, deleted)

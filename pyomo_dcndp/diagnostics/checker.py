"""Testing a formulation or cuts against enumeration, on every small graph."""

import copy
import dataclasses
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..errors import InputError, one_of, whole_number
from ..formulations.indexing import Model
from ..formulations.pages import FORMULATIONS
from ..graph.compiled.jit import Array
from ..io.user_files import Formulation, Rule, formulate
from ..methods.mip.block_reading import VALID_CUTS
from ..methods.mip.reading import ModelReading
from ..methods.mip.relaxation import LpRound, Unbounded, loop_settings, lp_rounds
from ..methods.mip.user_callbacks import callbacks_of, user_rows
from ..methods.settings import Callback, Settings
from ..problem import Problem, plain
from ..result import number_text
from ..run import Run, Stopped
from ..separation.exclusion import change_one_of
from ..separation.rows import Rows
from .row_text import row_text
from .small_cases import FEATURES, MOST_NODES, USUAL_FEATURES, Case, simpler, small_cases
from .verdicts import Check, CounterExample, problem_code

_TOLERANCE = 1e-5
_MOST_SETS = 200_000
_MOST_TIES = 1_000

Values = dict[tuple[int, ...], float]  # By set, as positions of elements.
Answer = tuple[tuple[int, ...], float]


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

    The optimum of the model as written must be the true one, and only sets that really have that value
    may reach it. Each row from a separator or in ``model.valid_cuts`` must hold for every feasible set.

    Args:
        formulation: A name, an abstract model, or a function from a problem to a model. A model that is
            already built is checked on its own problem alone.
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
    if isinstance(formulation, pyo.Block) and formulation.is_constructed():
        if problems is not None or fixed:
            raise InputError(
                "A built model holds one problem. To check others, give a function from a problem to a model."
            )
        built = formulation
        formulation, problems = lambda _: built, [_one_model(built).blocks[0].problem]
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
        reason = next(iter(examiner.refused), "Raise the time limit, or give at least one problem.")
        raise InputError(f"No problem was checked. {reason}")
    return Check(found, examiner.cases, examiner.cuts, dict(examiner.refused), complete)


def _one_model(model: Model, with_separators: bool = False) -> ModelReading:
    reading = ModelReading(model, with_separators=with_separators)
    if reading.blocks[0].model is not model or len(reading.blocks) > 1:
        names = ", ".join(f"`{block.name}`" for block in reading.blocks)
        raise InputError(
            f"`check` cannot enumerate a model of blocks ({names}). Check the formulation of each by itself."
        )
    return reading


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
            error.add_note(f"It arose on this problem, which `check` tried:\n{problem_code(problem)}")
            raise

    def _fault(self, problem: Problem) -> CounterExample | None:
        try:
            model = formulate(problem, self.formulation)
        except InputError as error:
            self.refused[str(error)] += 1
            return None
        if isinstance(model, Problem):
            raise InputError(
                "The function returns a problem and not a model, so there is nothing to check. To check a "
                "formulation with your own distance function, call dcndp.check(formulation, "
                "objective=function)."
            )
        reading = _one_model(model, bool(self.settings.separators))
        values = _enumerate(problem, self.allowed, self.run)
        if reading.blocks[0].problem.elements != problem.elements:
            raise InputError(
                "The model has other nodes or edges than the problem that it was given, or in another "
                "order. Build it from that problem."
            )
        try:
            rounds = list(lp_rounds(reading, self.settings, self.run, integer=True))
        except Unbounded:
            self.cases += 1
            return CounterExample(problem, "too_weak", "The model has no optimum: its LP is unbounded.", [])
        found = None
        if not self.optimum_only:
            found = self._invalid_cut(problem, reading, values, [solved.point for solved in rounds])
        found = found or _wrong_optimum(problem, values, _answer(reading, rounds))
        found = found or self._false_tie(problem, reading, values, rounds)
        self.cases += 1
        return found

    def _false_tie(
        self, problem: Problem, reading: ModelReading, values: Values, rounds: list[LpRound]
    ) -> CounterExample | None:
        """The solver's set was right, but another solver could pick a wrong one of the same model value."""
        sign, slack = _sign(problem), _slack(values)
        best = min((sign * value for value in values.values()), default=math.inf)
        right = [chosen for chosen, value in values.items() if sign * value <= best + slack]
        if not 0 < len(right) <= _MOST_TIES:
            return None
        others = [change_one_of(_mask(problem, chosen), ~problem.compact.nothing()) for chosen in right]
        rest = copy.copy(reading)
        rest.program = reading.program.with_rows(*(solved.rows for solved in rounds), *others)
        answer = _answer(rest, list(lp_rounds(rest, self.settings, self.run, integer=True)))
        if answer is None or abs(sign * answer[1] - best) > slack:
            return None
        return _wrong_optimum(problem, values, answer)

    def _invalid_cut(
        self, problem: Problem, reading: ModelReading, values: Values, met: list[Array]
    ) -> CounterExample | None:
        separators = callbacks_of(reading, "separators", self.settings.separators)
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
                    f"{number_text(broken.shortfall(truth)[0])}. If it is meant to forbid that set, "
                    "state the rule in a function `allowed(problem, deleted)` too."
                )
                return CounterExample(problem, "invalid_cut", explanation, deleted, text)
        return None


def _labels(problem: Problem, chosen: tuple[int, ...]) -> list[Any]:
    return [problem.elements[at] for at in chosen]


def _mask(problem: Problem, chosen: tuple[int, ...]) -> Array:
    mask = problem.compact.nothing()
    mask[list(chosen)] = True
    return mask


def _true_point(reading: ModelReading, chosen: tuple[int, ...], run: Run | None = None) -> Array:
    """The set as a point; with a run, the connectivity variables get their true values, not 0."""
    point = np.zeros(len(reading.program.cost))
    point[list(chosen)] = 1
    return reading.completed(point, run, everywhere=True) if run else point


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


def _enumerate(problem: Problem, allowed: Rule | None, run: Run) -> Values:
    """Every feasible set, with its `model_objective`."""
    compact, values = problem.compact, {}
    measure: Callable[[Array], float] = compact.value if compact.max_total is None else compact.cost
    for chosen in list(_affordable_sets(problem)):
        run.raise_if_stopped()
        mask = _mask(problem, chosen)
        if compact.feasible(mask) and (allowed is None or allowed(problem, _labels(problem, chosen))):
            values[chosen] = plain(measure(mask))
    problem.check_objective()
    return values


def _answer(reading: ModelReading, rounds: list[LpRound]) -> Answer | None:
    """The model's optimal set and the value that the model gives it, or None if it has no set."""
    if not rounds or rounds[-1].rows:
        return None
    return tuple(np.flatnonzero(rounds[-1].point[reading.x]).tolist()), rounds[-1].value


def _sign(problem: Problem) -> int:
    return -1 if problem.compact.penalty is not None and problem.compact.max_total is None else 1


def _slack(values: Values) -> float:
    return _TOLERANCE * max(map(abs, values.values()), default=0.0) + 1e-9


def _wrong_optimum(problem: Problem, values: Values, answer: Answer | None) -> CounterExample | None:
    sign, slack = _sign(problem), _slack(values)
    best = min(values, key=lambda chosen: sign * values[chosen], default=None)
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

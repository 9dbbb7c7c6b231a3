"""The best deletion at each of several budgets, beside the rules of thumb."""

import dataclasses
from collections.abc import Callable, Iterable
from contextlib import suppress
from operator import attrgetter
from typing import Any, NamedTuple

from ..errors import InputError
from ..graph.compiled.jit import Array
from ..heuristics.minimal import minimal
from ..methods.incumbent import Incumbent
from ..problem import Problem
from ..problem.restatement import rows_aside
from ..result import Result
from ..result.sweeps import Sweep, SweepResult
from ..run import Run, Stopped
from .baselines import Baselines
from .budgets import listed_budgets
from .explanation import is_model, problem_as_solved

_ONLY_ROWS = "A sweep takes a model only if it is a built-in formulation with added linear rows on x."


class Rebuilt(NamedTuple):
    """A problem whose model is made anew for each budget, since a rule may read the budget as a number."""

    problem: Problem
    make: Callable[[Problem], Any]


def sweep(
    problem: Problem | Any,
    budgets: Iterable[float | str] | str,
    method: str = "auto",
    *,
    baselines: bool = True,
    **options: Any,
) -> Sweep:
    """Solve a problem at each budget, and return the results in the order given.

    After Ctrl-C, only the budgets that were reached are returned.

    Args:
        problem: Its own budget or target, if any, is not used. It may also be a model with linear rows
            on x, or the result of one, and then every set meets those rows.
        budgets: Numbers or percentages; or text such as ``"1..10"``, ``"0..50:5"`` or ``"1%,5%"``.
        method: As for `solve`.
        baselines: Also delete by degree, by betweenness and at random.
        options: The keywords of `solve`. A time limit holds for each budget.
    """
    from ..methods.solving import solve  # Waits for Pyomo, which plots and saving do without.

    problem, make = problem if isinstance(problem, Rebuilt) else (problem, None)
    model = problem if is_model(problem) else None
    from_model = model is not None or isinstance(problem, Result) and problem.solved_as
    problem = _problem_of(problem)
    asked = [problem.replace(budget=budget) for budget in listed_budgets(budgets)]
    steps: dict[Any, Problem] = {step.budget: step for step in sorted(asked, key=attrgetter("budget"))}
    if model is not None and problem.budget is not None:
        steps = {budget: _restated_at(model, budget) for budget in steps}
    if make is not None:
        for budget, step in steps.items():
            from_model, step = is_model(made := make(step)), _problem_of(made)
            steps[budget] = step.replace(budget=budget if step.budget is None else min(budget, step.budget))
    stated = [step.compact.rows.stated if step.compact.rows else [] for step in steps.values()]
    one_set = from_model and all(rows == stated[0] for rows in stated)  # A saved sweep holds one set of rows.
    run = Run(threads=options.get("threads", Run.threads), seed=options.get("seed", Run.seed))
    rules = Baselines([step.compact for step in steps.values()], run) if baselines else None
    notes = list(rules.notes) if rules else []
    if problem.compact.max_total is not None:
        notes.append("The target was not used: a sweep finds the most damage within each budget.")
    start = options.pop("start", None)
    given = [] if start is None else [problem.mask(start, "`start`")]

    found: dict[Any, SweepResult] = {}
    last = None
    with run.catching_interrupts():
        for budget, step in steps.items():
            values: dict[str, float] = {}
            sets: list[Array] = []
            with suppress(Stopped):
                values, sets = rules.at(step.compact) if rules else ({}, [])
            if run.interrupted and found:
                break
            if run.interrupted:
                first = _best_start(step, None, [*given, *sets]) or []
                last = _unsearched(step, method, first, Run(interrupted=True))
            else:
                last = _saturated(last, step) or solve(
                    step, method, start=_best_start(step, last, [*given, *sets]), **options
                )
            own: dict[str, Any] = vars(last) | {"notes": [*last.notes, *notes]}
            own["solved_as"] = (last.solved_as or "restated") if from_model else None
            own["side_rows"] = len(stated[0]) if one_set else None
            if rules and sets and not values:
                own["notes"].append("The rules of thumb found no set that meets the model's rows.")
            found[budget] = SweepResult(**own, budget=budget, baselines=values)
            if last.status == "interrupted":
                break
    if len(found) < len(steps):
        found[max(found)].notes.append(f"Stopped after {len(found)} of {len(steps)} budgets.")
    return Sweep(found[step.budget] for step in asked if step.budget in found)


def _problem_of(subject: Any) -> Problem:
    if is_model(subject):
        from ..methods.mip.restating import restate

        try:
            return restate(subject)
        except InputError as error:
            raise InputError(
                f"{_ONLY_ROWS} For this one, set model.B and solve it in a loop. {error}"
            ) from None
    if isinstance(subject, Result):
        if (problem := problem_as_solved(subject)) is None:
            raise InputError(
                f"{_ONLY_ROWS} This result does not hold all the rows of its model. Give the model itself."
            )
        return problem
    if not isinstance(subject, Problem):
        raise InputError(f"A {type(subject).__name__} is not a problem. Wrap it: dcndp.Problem(graph).")
    return subject


def _restated_at(model: Any, budget: float) -> Problem:
    """The user's rows may depend on B too."""
    if model.component("B") is None:  # It is in a block of the model.
        return _problem_of(model).replace(budget=budget)
    before = model.B.value
    model.B = budget
    try:
        return _problem_of(model).replace(budget=budget)
    finally:
        model.B = before


def _best_start(problem: Problem, last: Result | None, sets: list[Array]) -> list[Any] | None:
    """Sets carry over to a larger budget. Bounds and reductions do not, so nothing else is kept."""
    if last is not None and last.deleted is not None:
        sets = [problem.mask(last.deleted), *sets]
    compact = problem.compact
    best = min(filter(compact.feasible, sets), key=compact.total, default=None)
    if best is None or not best.any():
        return None
    # A rule of thumb goes on spending when nothing is left to gain, and no search would better it.
    return problem.labels(
        minimal(compact, best) if compact.total(best) == compact.total(compact.deletable) else best
    )


def _saturated(last: Result | None, problem: Problem) -> Result | None:
    """The last result again, if deleting all that may be deleted would do no more."""
    compact = problem.compact
    if last is None or last.objective != compact.value(compact.deletable):
        return None
    if not compact.feasible(problem.mask(last.deleted or ())):
        return None
    run = Run(notes=["No larger budget can do more damage."])
    return _unsearched(problem, last.method, last.deleted or [], run, proven=True)


def _unsearched(problem: Problem, method: str, deleted: list[Any], run: Run, proven: bool = False) -> Result:
    """The result for a set that is at hand."""
    incumbent = Incumbent.of(problem.compact, run, method)
    incumbent.offer(problem.compact, problem.mask(deleted))
    incumbent.raise_score_bound(problem.compact, 0.0)
    if proven:
        incumbent.raise_bound(incumbent.value)
    plain = problem if problem.compact.rows is None else rows_aside(problem)
    return dataclasses.replace(incumbent.result(problem), seconds=0.0, problem=plain)

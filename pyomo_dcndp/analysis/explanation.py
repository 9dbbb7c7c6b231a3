"""Why this set: what each element contributes, and what the next-best different sets achieve."""

import dataclasses
from collections.abc import Iterator
from typing import Any, TypeVar

from ..errors import InputError, whole_number
from ..graph.compiled.jit import Array
from ..problem import Problem, plain
from ..problem.restatement import with_deletable, with_rows
from ..result import Alternative, Contribution, Evaluation, Result, problem_and_mask
from ..result.fortification import Fortification
from ..run import Run
from .damage import damage

_Answer = TypeVar("_Answer", Result, Evaluation)
MAX_ALTERNATIVES = 1000


def explain(result: _Answer, alternatives: int = 0, **options: Any) -> _Answer:
    """Work out how much each deleted element contributes to the damage.

    This returns a copy of the result or evaluation with `contributions` filled in, the largest first.

    Args:
        result: From `solve`, `load_result` or `evaluate`; or a model with linear rows on x, to solve first.
        alternatives: Also fill in this many `alternatives`, for a result.
        options: The keywords of `solve`, for the alternatives.
    """
    result = _solved(result, options)
    problem, deleted = problem_and_mask(result)
    parts = by_importance(list(contributions(problem, deleted, options.get("threads", 1))))
    changes: dict[str, Any] = {"contributions": parts}
    if alternative_count(alternatives):
        changes["alternatives"], changes["notes"] = _next_best(result, alternatives, options)
    return dataclasses.replace(result, **changes)


def alternatives(result: Result, count: int = 3, **options: Any) -> list[Alternative]:
    """Find up to `count` sets that come next after the result's set, best first.

    Adding a useless element to a set does not make it an alternative, and neither does dropping elements:
    no alternative is part of the result's set, or of an alternative before it.

    They meet the linear rows on x of the model that was solved. Given such a model, it is solved first.
    The result of a model with any other change is refused.

    The options are the keywords of `solve`. A time limit holds for each search.
    """
    count = alternative_count(count)
    return _next_best(_solved(result, options), count, options)[0]


def _solved(subject: Any, options: dict[str, Any]) -> Any:
    """The answer of a model, and anything else as it is."""
    if not is_model(subject):
        return subject
    from ..methods.solving import solve

    keywords: dict[str, Any] = {"method": "tree", **options}
    return solve(subject, **keywords)


def is_model(subject: Any) -> bool:
    return hasattr(subject, "component_data_objects")


def problem_as_solved(result: Result) -> Problem | None:
    """With the rows of its model, if it had one. None if the model was more than a problem with rows on x."""
    problem = problem_and_mask(result)[0]
    if isinstance(result, Fortification):
        return with_deletable(problem, problem.compact.deletable & ~problem.mask(result.fortified or ()))
    if not result.solved_as:
        return problem
    rows = problem.parts.model_rows
    return with_rows(problem, rows) if result.side_rows == len(rows) else None


def alternative_count(count: Any) -> int:
    """The count, if it is a reasonable one."""
    return whole_number(count, "The number of alternatives", most=MAX_ALTERNATIVES)


def _next_best(result: Any, count: int, options: dict[str, Any]) -> tuple[list[Alternative], list[str]]:
    """The alternatives, and the result's notes with any about them."""
    from .next_best import NextBest  # Waits for Pyomo, which plots and saving do without.

    deleted = problem_and_mask(result)[1]
    if not isinstance(result, Result):
        raise InputError(
            "Alternatives are the sets that come next after a solved answer. Give what dcndp.solve returns."
        )
    if result.deleted is None or not count:
        return [], result.notes
    run = Run(threads=options.get("threads", 1), seed=options.get("seed", 0))
    if (solved := problem_as_solved(result)) is None:
        raise InputError(
            "Alternatives can follow only linear rows on x, and this result's model had other changes. Add a "
            "row that excludes this set and solve the model again, or ask for the alternatives of the "
            "problem without the model."
        )
    search = NextBest(solved, deleted, run, options)
    with run.catching_interrupts():
        found = search.take(count)
    notes = []
    if len(found) < count:
        ending = "no other different set exists" if search.exhausted else "the search was stopped"
        notes.append(f"Found {len(found)} of {count} alternatives: {ending}.")
    return found, list(dict.fromkeys([*result.notes, *notes]))


def contributions(problem: Problem, deleted: Array, threads: int = 1) -> Iterator[Contribution]:
    """For each deleted element, at the price of two evaluations."""
    compact = problem.compact
    intact, after = compact.value(compact.nothing(), threads), compact.value(deleted, threads)
    for at in deleted.nonzero()[0].tolist():
        only = compact.nothing()
        only[at] = True
        alone = damage(compact, intact, compact.value(only, threads))
        marginal = damage(compact, compact.value(deleted & ~only, threads), after)
        problem.check_objective()
        yield Contribution(problem.elements[at], plain(compact.costs[at]), alone, marginal)


def by_importance(parts: list[Contribution]) -> list[Contribution]:
    """Those that the set would miss most come first."""
    return sorted(parts, key=lambda part: (-part.marginal, -part.alone))

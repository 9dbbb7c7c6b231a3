"""`fortify` with scenarios and no attacker: from a problem to the answer at each defence budget."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ...errors import InputError, one_of
from ...graph.compiled.jit import Array
from ...graph.labelled import Values
from ...methods.registry import METHODS
from ...methods.settings import Settings
from ...problem import Problem, plain
from ...problem.defence import defender_of
from ...problem.scenarios.reinforced import about_what_fails, choosable, reinforced
from ...result import relative_gap, tidy
from ...result.reinforcement import Reinforcement
from ...result.scenarios import UnderScenarios
from ...run import Progress, Run, Stopped
from ..endings import status_of
from .averting import averted_alone, failures_of
from .branching import Tree
from .design import TOLERANCE, Design
from .failures import LOST, Failures
from .gains import Crediting
from .paths import PathSearch

_FIRST_SLICE = 2e7  # Of work. Each turn of the tree and of the heuristic is twice as long as the last.
_HEURISTIC_SHARE = 0.3
_EVALUATIONS_KEPT, _MOST_KEPT = 20, 0.1  # Of a time limit, for dropping needless elements and for the answer.


def reinforce_at_each(
    problem: Problem,
    defences: list[Any],
    method: str,
    costs: Values | None,
    baseline: bool,
    progress: Callable[[Progress], None] | None,
    limits: dict[str, Any],
    options: dict[str, Any],
) -> list[Reinforcement | None]:
    """Each starts from the answer to the one below, and Ctrl-C leaves out those above."""
    problem = about_what_fails(problem)
    if costs is None and (problem.compact.costs != 1).any():
        raise InputError(
            "`costs` are what an attacker pays, and reinforcement has no attacker. Give the costs of "
            "reinforcing as --defence-costs, or leave out --costs if each costs 1."
        )
    defenders = [defender_of(problem, defence, costs) for defence in defences]
    crediting = Crediting(failures := failures_of(problem, Run()))
    notes = [*problem.notes, *_notes(problem, failures, method, options)]
    found, start, averted = {}, failures.nothing(), None
    for budget, defender in sorted({defender.budget: defender for defender in defenders}.items()):
        failures.run = run = Run(**limits, on_progress=progress, maximise=failures.sign > 0)
        prices = np.where(failures.fails.any(axis=0), defender.compact.costs[: failures.count], np.inf)
        design, obvious = Design(crediting, prices, defender.compact.capacity), None
        design.best = start = start | design.best
        with run.catching_interrupts():
            seconds = _EVALUATIONS_KEPT * problem.compact.evaluation_cost.seconds
            run.evaluation_seconds = min(seconds, _MOST_KEPT * (run.time_limit or 0))
            with suppress(Stopped):
                design.offer(start)
                if baseline:
                    averted = averted_alone(crediting) if averted is None else averted
                    design.offer(obvious := _best_alone(design, averted))
                _search(design)
            was_stopped, run.evaluation_seconds = run.stopped, 0.0
            with suppress(Stopped):
                design.economise()
        start = design.best
        found[budget] = _answer(problem, defender, design, obvious, was_stopped, notes)
        if run.interrupted:
            break
    return [found.get(defender.budget) for defender in defenders]


def _search(design: Design) -> None:
    """The heuristic and the tree take turns, until the best set is proven."""
    paths, tree, work = PathSearch(design, design.failures.run.seed), Tree(design), _FIRST_SLICE
    paths.search(0)
    while not design.is_done:
        tree.search(work)
        paths.search(_HEURISTIC_SHARE * work)
        work *= 2


def _best_alone(design: Design, averted: Array) -> Array:
    chosen, useful = design.failures.nothing(), np.flatnonzero(averted > 0)
    for item in useful[np.argsort(design.costs[useful] / averted[useful], kind="stable")]:
        chosen[item] = design.costs[item] <= design.left(chosen)
    return chosen


def _notes(problem: Problem, failures: Failures, method: str, options: dict[str, Any]) -> list[str]:
    notes = Settings.among(options).unused_notes("Reinforcement", (), 0.0)
    if one_of(method, METHODS, "method") != "auto":
        notes.append(f"Reinforcement has a search of its own, and does not use the method `{method}`.")
    if not failures.fails.any():
        notes.append("Nothing that may be reinforced fails in any scenario.")
    elif any(LOST in part for at in failures.likely for part in failures.closures(at)[:2]):
        which = "" if choosable(problem).all() else " that are candidates and not protected"
        notes.append(f"Only {problem.delete}{which} can be reinforced. All else fails as the scenarios say.")
    return notes


def _answer(
    problem: Problem,
    defender: Problem,
    design: Design,
    obvious: Array | None,
    was_stopped: bool,
    notes: list[str],
) -> Reinforcement:
    """Values are worked out again on the problem, apart from the search's own networks."""
    failures, nothing = design.failures, problem.compact.nothing()
    before, after = (UnderScenarios(each, nothing) for each in (problem, reinforced(problem, design.best)))
    objective, sign = after.objective, failures.sign
    # A solver's tolerance would be too wide: the loss from a rare flood is a tiny part of the objective.
    is_proven = design.bound - sign * objective <= 2 * TOLERANCE * abs(objective)
    bound = objective if is_proven else plain(sign * design.bound)
    gap = relative_gap(objective, bound)
    baseline = None if obvious is None else UnderScenarios(reinforced(problem, obvious), nothing).objective
    problem.check_objective()
    return Reinforcement(
        status=status_of(failures.run, is_proven, gap, was_stopped),
        deleted=[],
        objective=objective,
        initial_objective=before.intact_objective,
        cost=0,
        model_objective=objective,
        bound=bound,
        gap=gap,
        method="tree",
        solver=None,
        cuts_by=None,
        seconds=failures.run.seconds,
        notes=list(dict.fromkeys([*notes, *defender.notes])),
        statistics={"nodes": design.nodes},
        history=failures.run.history,
        problem=problem,
        fortified=problem.labels(design.best),
        defence=defender.budget,
        defence_cost=tidy(math.fsum(design.costs[design.best])),
        worst_case_proven=True,
        worst_case_bound=objective,
        undefended_objective=before.objective,
        baseline_fortified=None if obvious is None else problem.labels(obvious),
        baseline_objective=baseline,
        undefended_expected_loss=before.expected_loss,
    )

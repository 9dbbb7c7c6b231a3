"""`repair`: from a problem and what has failed in it to the order of reopening."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, nearest
from ...graph.compiled.jit import Array
from ...graph.labelled import Values
from ...problem import Problem, plain
from ...problem.compact import OPTIMALITY_TOLERANCE
from ...problem.elements import CostTable, Elements, make_elements
from ...problem.impact import rounded
from ...problem.scenarios.reinforced import about_what_fails, scenario_problem
from ...problem.scenarios.risk import Risk
from ...result import relative_gap, tidy
from ...result.naming import naming_of
from ...result.repair import Repair, Step
from ...run import Run, Stopped
from ..endings import status_of
from .failures import OPEN, Closures, Failures, Items
from .gains import Crediting
from .ordering import Ordering

_ALWAYS_EXACT = 16  # So many jobs are ordered exactly, however long it takes.
_MOST_FOR_PROOF = 40
_STEPS = 1e9  # For each phase, if there is no time limit.


class _Jobs(NamedTuple):
    """For nodes and for links: their elements, and a mask of those that have failed, which are the items."""

    kinds: list[tuple[Elements, Array]]
    closures: Closures
    scenario: str | None = None


def repair(
    problem: Problem,
    remove: Iterable[Any] | None = None,
    *,
    scenario: str | float | None = None,
    repair_times: Values | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int = 1,
    seed: int = 0,
) -> Repair:
    """The order in which one crew should reopen what has failed, so that the loss summed over time is least.

    Up to 16 jobs are ordered exactly. For more, the order is a good one, and comes with a bound.

    Args:
        problem: Its budget, costs and protection, if any, are not used.
        remove: The nodes, edges or groups that have failed. Without it, those of the problem's scenario.
        scenario: The name or the return period of that scenario, if there are several.
        repair_times: An attribute, or a mapping by element in which the unlisted take 1.
        time_limit: Seconds to search for.
        gap: Stop when the order is proven to be this near the best.
        threads: Cores to use.
        seed: For every random choice.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"A {type(problem).__name__} is not a problem. Wrap it: dcndp.Problem(graph).")
    run = Run(time_limit, gap, threads, seed)
    if remove is None:
        problem = about_what_fails(problem)
    jobs, notes = _jobs(problem, remove, scenario), list(problem.notes)
    times = _times(jobs, repair_times, notes)
    if repair_times is None and (problem.compact.costs != 1).any():
        notes.append("`costs` were not used. Give the time that each repair takes as --repair-times.")
    failures = Failures(
        problem.compact.intact, lambda _: jobs.closures, np.ones(1), Risk(), Run(threads=threads)
    )
    ordering = Ordering(Crediting(failures), times)
    with run.catching_interrupts():
        _search(ordering, run)
    return _answer(problem, jobs, ordering, run, notes)


def _search(ordering: Ordering, run: Run) -> None:
    failures, count = ordering.failures, np.count_nonzero(ordering.times)
    steps, can_prove = math.inf if run.time_limit else _STEPS, count <= _MOST_FOR_PROOF

    def phase(seconds: float, work: Callable[..., None], *arguments: float) -> None:
        if not ordering.is_done:
            endless = failures.run
            with run.part(seconds) as failures.run, suppress(Stopped):
                failures.run.gap = run.gap
                work(*arguments)
            failures.run = endless

    to_score = count * failures.intact.evaluation_cost.seconds  # An order's total, which the answer needs.
    phase(max(run.remaining - 2 * to_score, run.remaining / 4), ordering.construct)
    phase(max(run.remaining - to_score, run.remaining / 2), ordering.hasten)
    ordering.complete()
    if count > _ALWAYS_EXACT // 2:
        phase(run.remaining / 2, ordering.bound_by_budgets, 0)
        phase(run.remaining / 2, ordering.exchange, steps)
        steps_for_bound = _STEPS / 100 if count <= _ALWAYS_EXACT else steps
        phase(run.remaining / (2 if can_prove else 1), ordering.bound_by_budgets, steps_for_bound)
    if can_prove:
        phase(run.remaining, ordering.prove, math.inf if count <= _ALWAYS_EXACT else 2 * steps)


def _jobs(problem: Problem, remove: Iterable[Any] | None, name: str | float | None) -> _Jobs:
    if remove is not None and name is not None:
        raise InputError("Give what has failed either as `remove` or as a `scenario`, not both.")
    if remove is not None:
        if problem.parts.scenarios:
            raise InputError("Give what has failed either as `remove` or as scenarios, not both.")
        return _removed(problem, problem.mask(remove, "`remove`"))
    if not problem.parts.scenarios:
        raise InputError("Say what has failed: give --remove or --remove-edge, --scenarios or --hazard.")
    parts, scenarios = problem.parts, problem.parts.scenarios
    at = _scenario_called(name, problem)
    outcome, on_nodes = scenarios[at], parts.elements.on_nodes
    nodes = parts.elements if on_nodes else make_elements(parts.graph, True, None)
    links = scenarios.links if on_nodes else parts.elements
    kinds = [
        (elements, np.bincount(elements.owner, failed, elements.count) > 0)
        for elements, failed in ((nodes, outcome.nodes), (links, outcome.links))
    ]
    number = np.cumsum(np.r_[kinds[0][1], kinds[1][1]]) - 1
    items = Items(problem, number[nodes.owner], number[nodes.count + links.owner], number[-1] + 1)
    return _Jobs([kind for kind in kinds if kind[1].any()], items.closures(outcome), scenarios.name(at))


def _scenario_called(name: str | float | None, problem: Problem) -> int:
    scenarios = scenario_problem(problem).scenarios
    names = scenarios.names
    shown = ", ".join(names[:10]) + ", ..." * (len(names) > 10)
    if name is None and (len(names) == 1 or (len(scenarios.given) == 1 and not scenarios.sampling)):
        return 0
    if name is None:
        raise InputError(f"`repair` is about one scenario. Name it with --scenario: {shown}.")
    if str(name) in names:
        return names.index(str(name))
    with suppress(TypeError, ValueError):
        return scenarios.return_periods.index(float(name))
    raise InputError(f"There is no scenario {name!r}.{nearest(str(name), names)} Give one of: {shown}.")


def _removed(problem: Problem, removed: Array) -> _Jobs:
    """Unlike a failure, the removal of an edge that has a delay only makes it longer."""
    network, elements = problem.compact.network, problem.parts.elements
    item = np.where(removed, np.cumsum(removed) - 1, OPEN).astype(np.int32)
    by_arc, by_node = item[network.element], np.full(problem.compact.node_count, OPEN, np.int32)
    members = item[elements.owner]
    if elements.on_nodes:
        members = by_node = item[network.owner]
        by_arc = np.full_like(by_arc, OPEN)
    counts = np.bincount(members[members >= 0], minlength=removed.sum())
    return _Jobs([(elements, removed[: elements.count])], Closures(by_arc, by_node, counts))


def _times(jobs: _Jobs, given: Any, notes: list[str]) -> Array:
    times = [np.zeros(0)]
    for elements, failed in jobs.kinds:
        own = given
        if len(jobs.kinds) > 1 and isinstance(given, Mapping) and given:
            own = {label: time for label, time in given.items() if _kind_of(label, jobs) is elements}
            if not own:
                kind = "nodes" if elements.on_nodes else "links"
                notes.append(f"The repair times name none of the {kind}, so each of those takes 1.")
            elif isinstance(given, CostTable):
                own = CostTable(own)
        try:
            times.append(elements.costs(own, notes, failed)[failed])
        except InputError as error:
            text = str(error).replace("`costs`", "`repair_times`").replace("can be deleted", "have failed")
            text = text.replace(
                "give --default-cost, or leave them out of --candidates", "or give --default-cost"
            )
            raise InputError(f"In the repair times: {text}") from None
    return np.concatenate(times)


def _kind_of(label: Any, jobs: _Jobs) -> Elements:
    (nodes, _), (links, _) = jobs.kinds
    return (
        nodes
        if label in nodes.groups or (label not in links.groups and nodes.graph.has_node(label))
        else links
    )


def _answer(problem: Problem, jobs: _Jobs, ordering: Ordering, run: Run, notes: list[str]) -> Repair:
    labels = [(elements, label) for elements, failed in jobs.kinds for label in elements.labels_of(failed)]
    failures, order = ordering.failures, ordering.order
    times, losses = ordering.times[order], np.append(ordering.losses(order), 0.0)
    values = [rounded(failures.sign * (failures.best_possible - loss)) for loss in losses.tolist()]
    clock, total = (
        [tidy(time) for time in np.r_[0, np.cumsum(times)].tolist()],
        math.fsum(losses[:-1] * times),
    )
    steps = [
        Step(
            labels[item][1],
            naming_of(labels[item][0]).element(labels[item][1]),
            clock[at],
            clock[at + 1],
            values[at + 1],
            rounded(losses[at + 1]),
        )
        for at, item in enumerate(order)
    ]
    problem.check_objective()
    is_proven = total - ordering.bound <= OPTIMALITY_TOLERANCE * total
    bound = rounded(total if is_proven else ordering.bound)
    gap = relative_gap(rounded(total), bound)
    return Repair(
        status=status_of(run, is_proven, gap, run.stopped),
        order=[step.element for step in steps],
        total_loss=rounded(total),
        bound=bound,
        gap=gap,
        steps=steps,
        initial_objective=plain(failures.sign * failures.best_possible + 0.0),
        failed_objective=values[0],
        scenario=jobs.scenario,
        seconds=run.seconds,
        notes=list(dict.fromkeys(notes)),
        problem=problem,
    )

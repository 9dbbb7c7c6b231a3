"""Every element by the damage that it does alone."""

from collections.abc import Callable

import numpy as np

from ..errors import InputError, one_of, whole_number
from ..graph.labelled import collector_paused
from ..problem import Problem, plain
from ..problem.compact import ROUNDING
from ..problem.impact import rounded
from ..problem.scenarios.reinforced import about_what_fails, require_elements_that_fail
from ..problem.single_damage import single_damage, worst_first
from ..result.ranking import Rank, Ranking
from ..run import Run


def rank(
    problem: Problem,
    top: int | None = None,
    *,
    by: str = "damage",
    threads: int = 1,
    progress: Callable[[float], None] | None = None,
) -> Ranking:
    """List the elements by the damage that deleting each does alone, worst first. Ties keep their order.

    Args:
        problem: Its budget or target, if any, is not used.
        top: List only so many.
        by: With scenarios, ``averted`` orders by the gain from reinforcing each element alone.
        threads: Cores to use.
        progress: Called now and then with the share of the work that is done.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"A {type(problem).__name__} is not a problem. Wrap it: dcndp.Problem(graph).")
    top = None if top is None else whole_number(top, "The number of elements to list", 1)
    if one_of(by, ("damage", "averted"), "order of a ranking") == "averted" and not problem.parts.scenarios:
        raise InputError(
            "Ranking by `averted` needs scenarios, since it measures the loss that reinforcing prevents. "
            "Give --scenarios, --hazard or --failure."
        )
    problem = about_what_fails(problem)
    if by == "averted":
        require_elements_that_fail(problem)
    compact, threads = problem.compact, whole_number(threads, "The number of threads", 1, 1024)
    averted, report, share = None, progress or (lambda _: None), 0.5 if problem.parts.scenarios else 1.0
    damage, stranded = single_damage(
        compact, compact.nothing(), compact.deletable, threads, lambda done: report(share * done)
    )
    if problem.parts.scenarios:
        from .reinforcement.averting import averted_alone, failures_of
        from .reinforcement.gains import Crediting

        crediting = Crediting(failures_of(problem, Run(threads=threads)))
        averted = averted_alone(crediting, lambda done: report((1 + done) / 2))
    intact = compact.value(compact.nothing(), threads)
    problem.check_objective()

    key = damage if averted is None or by == "damage" else averted
    order, ranks = worst_first(key, np.flatnonzero(compact.deletable), compact.whole_valued)
    shared = damage[order[ranks - 1] if key is damage else order]
    after = intact + shared
    if compact.penalty is None:
        after = intact - shared
        after[after < (0 if compact.whole_valued else ROUNDING * intact)] = 0
    columns = (column[:top].tolist() for column in (order, shared, ranks, after, stranded[order]))
    entries = (
        Rank(
            problem.elements[at],
            rounded(fall),
            place,
            rounded(value),
            rounded(lost),
            plain(compact.costs[at]),
            None if averted is None else rounded(float(averted[at])),
        )
        for at, fall, place, value, lost in zip(*columns, strict=True)
    )
    with collector_paused():
        return Ranking(entries, problem, plain(intact) if averted is None else rounded(intact), by)

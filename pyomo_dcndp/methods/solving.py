"""`solve`: from a problem or a model to a result.

Pyomo takes longer to import than most small problems take to solve, so it waits until a model is needed.
"""

import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..errors import InputError, one_of
from ..formulations.scope import check_scope, require_goal
from ..graph.compiled.jit import Array
from ..problem import Problem
from ..problem.definition import rows_aside
from ..result import Result
from ..run import Progress, Run, Stopped
from .auto import find_feasible, solve_by_solver, solve_by_tree
from .exhaustive import improving_sets
from .incumbent import Incumbent
from .settings import REDUCTIONS, Callback, Settings
from .timing import evaluation_seconds

_MODELLED = ("ecm", "pbml", "pbm", "subdivision", "benders")
METHODS = ("auto", *_MODELLED, "tree", "centrality", "memetic", "exhaustive")
_TAKING_ROWS = ("tree", "memetic", "exhaustive")
_SLOW_SECONDS = 5.0


def solve(
    problem: Problem | Any,
    method: str = "auto",
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int = 1,
    seed: int = 0,
    log: bool = False,
    options: Mapping[str, Any] | None = None,
    start: Iterable[Any] | None = None,
    progress: Callable[[Progress], None] | None = None,
    separators: Sequence[Callback] = (),
    heuristics: Sequence[Callback] = (),
    separation: str = "exact",
    cut_limit: int | None = None,
    odd_holes: bool = False,
    primal_heuristic: bool = False,
    leaf_fixing: bool = False,
    reductions: bool | Sequence[str] = True,
    warm_start: bool = True,
    presolve: bool | None = None,
    solver_cuts: bool | None = None,
    iterations: int | None = None,
    stagnation: int | None = None,
    parents: int = 3,
) -> Result:
    """Find the best deletion. A time limit or Ctrl-C gives the best set so far, with its bound.

    Args:
        problem: A `Problem`; or a Pyomo model from `build` or `create_instance`, which is solved as it
            is now and holds the values afterwards.
        method: ``auto``, ``ecm``, ``pbml``, ``pbm``, ``subdivision``, ``benders``, ``tree``,
            ``centrality``, ``memetic`` or ``exhaustive``. A model is solved by its own formulation; or, if
            you have added only linear rows on x, by ``tree``, ``memetic`` or ``exhaustive``.
        solver: ``auto``, ``scip``, ``highs``, ``gurobi``, ``cplex``, or any MIP solver of Pyomo's.
        time_limit: Seconds for everything, set-up included.
        gap: Stop when the relative gap is this small.
        threads: Cores for separation, heuristics, Gurobi and CPLEX.
        seed: For every random choice.
        log: Show the solver's own log.
        options: The solver's own options, under its own names.
        start: A feasible set to start from.
        progress: Called with each better value or bound.
        separators: Functions of (model, point) that return Pyomo inequalities.
        heuristics: Functions of (model, point) that return a set to try, or None.
        separation: ``exact``, or ``trees`` for the thesis's Algorithm 1, in models with pair variables.
        cut_limit: The most path rows per round in those models; 150 by default with ``trees``.
        odd_holes: Add odd-hole cuts.
        primal_heuristic: Use the thesis's LP-guided heuristic.
        leaf_fixing: Keep the leaves that need never be deleted.
        reductions: For ``auto``, ``tree`` and ``benders`` on a `Problem`, and ``tree`` on a model:
            True, False, or some of ``fixing``, ``inseparable``, ``simplicial`` and ``dominance``.
        warm_start: Let our own heuristics give the solver a start and round its LP points.
        presolve: Turn the solver's presolve on or off.
        solver_cuts: Turn the solver's own cuts on or off.
        iterations: For the heuristics, stop after this many.
        stagnation: For the heuristics, stop after this many iterations with no gain.
        parents: For ``centrality``, 3 or 2 parents in the crossover.
    """
    run = Run(time_limit, gap, threads, seed, log, progress)
    if isinstance(reductions, bool | str):
        reductions = (reductions,) if isinstance(reductions, str) else REDUCTIONS if reductions else ()
    settings = Settings(
        solver=solver,
        options=dict(options or {}),
        separators=[separators] if callable(separators) else list(separators),
        heuristics=[heuristics] if callable(heuristics) else list(heuristics),
        separation=separation,
        cut_limit=cut_limit,
        odd_holes=odd_holes,
        primal_heuristic=primal_heuristic,
        leaf_fixing=leaf_fixing,
        reductions=tuple(reductions),
        warm_start=warm_start,
        presolve=presolve,
        solver_cuts=solver_cuts,
        iterations=iterations,
        stagnation=stagnation,
        parents=parents,
    )
    one_of(method, METHODS, "method")
    if solver != "auto":
        from ..solvers.choice import check_solver

        check_solver(solver)
    with run.catching_interrupts():
        if isinstance(problem, Problem):
            return _solve_problem(problem, method, settings, run, start)
        return _solve_model(problem, method, settings, run, start)


def _solve_model(
    model: Any, method: str, settings: Settings, run: Run, start: Iterable[Any] | None
) -> Result:
    from .mip.model_solving import solve_model
    from .mip.restating import restate
    from .rows_of_model import problem_with_rows

    if method in _TAKING_ROWS:
        restated = restate(model)
        problem = problem_with_rows(restated)
        result = _solve_problem(problem, method, settings, run, start)
        restated.load(None if result.deleted is None else problem.mask(result.deleted))
        return _remembering_rows(result, problem)
    same = None
    if not settings.separators:
        with suppress(InputError):
            same = problem_with_rows(restate(model))
    result = solve_model(model, method, settings, run, start)
    if same is None:
        return result
    if same.compact.rows and (result.seconds > _SLOW_SECONDS or result.status == "time_limit"):
        result.notes.append(
            'This model adds only linear rows on x, so dcndp.solve(model, "tree") or --method tree can '
            "solve it, and is usually far faster."
        )
    return _remembering_rows(result, same)


def _remembering_rows(result: Result, problem: Problem) -> Result:
    """`alternatives` and `sweep` can then keep to the model's rows without the model."""
    rows = problem.compact.rows
    statistics = result.statistics | {"from_model": 1, "side_rows": len(rows.stated) if rows else 0}
    return dataclasses.replace(result, problem=rows_aside(problem), statistics=statistics)


def _solve_model_of(
    problem: Problem, method: str, settings: Settings, run: Run, start: Iterable[Any] | None
) -> Result:
    from .mip.model_solving import solve_model
    from .rows_of_model import model_with_rows

    result = solve_model(model_with_rows(problem, method), method, settings, run, start)
    return result if settings.separators else _remembering_rows(result, problem)


def _solve_problem(
    problem: Problem, method: str, settings: Settings, run: Run, start: Iterable[Any] | None
) -> Result:
    require_goal(problem)
    check_scope(problem, method)
    automatic = method == "auto"
    method = _automatic_method(settings, run) if automatic else method
    if settings.separators or settings.heuristics:
        if method not in _MODELLED:
            raise InputError(
                f"`{method}` has no model for callbacks to work on. Use `pbm`, `benders` or `auto`."
            )
        return _solve_model_of(problem, method, settings, run, start)
    if problem.compact.rows and method not in _TAKING_ROWS:
        if method == "centrality":
            raise InputError("The method `centrality` cannot take a model's rows. Use `memetic` or `tree`.")
        return _solve_model_of(problem, method, settings, run, start)

    compact, incumbent = problem.compact, Incumbent.of(problem.compact, run)
    first = None if start is None else problem.mask(start, "`start`")
    if first is not None and not incumbent.offer(compact, first):
        rows = "a row of the model, " if compact.rows else ""
        raise InputError(f"`start` breaks {rows}the budget, the target or a protection. Give a feasible set.")
    run.evaluation_seconds = evaluation_seconds(compact) / run.threads
    compact.total(compact.nothing(), run.threads)  # The result needs it, so it counts against the limit.
    with suppress(Stopped):
        if not compact.meets_target(compact.deletable):
            incumbent.raise_bound(math.inf)
        elif method in ("centrality", "memetic"):
            if compact.rows and first is None:
                find_feasible(compact, incumbent)
            if not incumbent.proven:
                incumbent.offer(compact, _heuristic(problem, method, settings, run, incumbent.deleted))
        elif method == "exhaustive":
            for deleted in improving_sets(compact, run):
                incumbent.offer(compact, deleted)
            incumbent.raise_bound(math.inf)
        elif method == "tree":
            solve_by_tree(problem, settings, incumbent, with_solver=automatic and not compact.rows)
        elif method == "benders":
            solve_by_solver(problem, settings, incumbent)
        else:
            from .mip.model_solving import solve_formulation

            solve_formulation(problem, method, settings, incumbent, first)
    result = incumbent.result(problem, method, heuristic=method in ("centrality", "memetic"))
    return _remembering_rows(result, problem) if compact.rows else result


def _automatic_method(settings: Settings, run: Run) -> str:
    """The tree search, unless a setting means something only to a model or a MIP solver."""
    if settings.odd_holes or settings.separation == "trees" or settings.cut_limit:
        return "pbm"
    for_model = settings.separators or settings.heuristics or settings.primal_heuristic
    for_solver = settings.options or run.log or (settings.presolve, settings.solver_cuts) != (None, None)
    return "benders" if for_model or for_solver else "tree"


def _heuristic(
    problem: Problem, method: str, settings: Settings, run: Run, start: Array | None
) -> Array | None:
    limits: dict[str, Any] = {
        "start": start,
        "iterations": settings.iterations,
        "stagnation": settings.stagnation,
    }
    if method == "centrality":
        from ..heuristics import centrality

        return centrality.search(problem.compact, run, parents=settings.parents, **limits)
    from ..heuristics.memetic import population as memetic

    return memetic.search(problem.compact, run, **limits)

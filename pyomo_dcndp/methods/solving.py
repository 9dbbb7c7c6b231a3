"""`solve`: from a problem or a model to a result.

Pyomo takes longer to import than most small problems take to solve, so it waits until a model is needed.
"""

import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..errors import InputError, one_of
from ..formulations.scope import refusal, refuse_feature, require_goal
from ..problem.definition import Problem, from_parts
from ..problem.restatement import rows_aside
from ..problem.scenarios.problem import ScenarioProblem
from ..result import Result, number_text
from ..run import Progress, Run
from .incumbent import Incumbent
from .registry import METHODS, MODEL, PAIR_MODEL, substitutes
from .safeguards import run_safely
from .scenarios import solve_under_scenarios, suits_copies
from .settings import Callback, Settings

_SLOW_SECONDS = 5.0


def solve(
    problem: Problem | Any,
    method: str | None = None,
    *,
    solver: str = Settings.solver,
    time_limit: float | None = None,
    gap: float = Run.gap,
    threads: int = Run.threads,
    seed: int = Run.seed,
    log: bool = Run.log,
    options: Mapping[str, Any] | None = Settings.options,
    start: Iterable[Any] | None = None,
    progress: Callable[[Progress], None] | None = None,
    separators: Sequence[Callback] = Settings.separators,
    heuristics: Sequence[Callback] = Settings.heuristics,
    separation: str = Settings.separation,
    cut_limit: int | None = Settings.cut_limit,
    odd_holes: bool = Settings.odd_holes,
    primal_heuristic: bool = Settings.primal_heuristic,
    leaf_fixing: bool = Settings.leaf_fixing,
    reductions: bool | Sequence[str] = Settings.reductions,
    warm_start: bool = Settings.warm_start,
    presolve: bool | None = Settings.presolve,
    solver_cuts: bool | None = Settings.solver_cuts,
    iterations: int | None = Settings.iterations,
    stagnation: int | None = Settings.stagnation,
    parents: int = Settings.parents,
) -> Result:
    """Find the deletion that does the most damage, or the cheapest one that reaches the problem's target.

    For example, ``solve(Problem(graph, budget=3)).deleted`` is the list of the three worst nodes. After a
    time limit or Ctrl-C, the result has the best set so far and a bound on what any set could do.

    Args:
        problem: A `Problem`; or a Pyomo model from `build` or `create_instance`, which is solved as it
            is now and holds the values afterwards.
        method: ``auto``, or another name that ``dcndp solve --help`` lists. With none, a problem is solved
            by ``auto`` and a model by its own formulation. If you have added only linear rows on x, a model
            can also be solved by ``tree``, ``memetic`` or ``exhaustive``, and ``auto`` then takes the tree.
            A setting that the method does not use gets a note in the result.
        solver: ``auto``, ``scip``, ``highs``, ``gurobi``, ``cplex``, or any MIP solver of Pyomo's.
        time_limit: The seconds allowed for the whole call, including its set-up.
        gap: Stop when the relative gap is this small.
        threads: How many cores the searches, the heuristics, Gurobi and CPLEX may use.
        seed: The seed of every random choice.
        log: Show the search: lines of progress, and the log of any solver that runs.
        options: The solver's own options, under its own names.
        start: A feasible set to start from.
        progress: A function that is called with a `Progress` whenever the value or the bound improves.
        separators: Functions of (model, point) that return Pyomo inequalities.
        heuristics: Functions of (model, point) that return a set to try, or None.
        separation: ``exact``, or ``trees`` for the thesis's Algorithm 1, in models with pair variables.
        cut_limit: The most path rows per round in those models; 150 by default with ``trees``.
        odd_holes: Add odd-hole cuts.
        primal_heuristic: Use the thesis's LP-guided heuristic.
        leaf_fixing: Never delete a leaf if deleting its neighbour is at least as good.
        reductions: For ``auto``, ``tree`` and ``benders`` on a `Problem`, and ``tree`` on a model:
            True, False, or some of ``fixing``, ``inseparable``, ``simplicial``, ``dominance`` and ``chains``.
        warm_start: Let our own heuristics give the solver a start and round its LP points.
        presolve: Turn the solver's presolve on or off.
        solver_cuts: Turn the solver's own cuts on or off.
        iterations: Stop a heuristic after this many iterations.
        stagnation: Stop a heuristic after this many iterations without improvement.
        parents: For ``centrality``, 3 or 2 parents in the crossover.
    """
    settings = Settings.among(locals())
    run = Run(time_limit, gap, threads, seed, log, progress)
    one_of("auto" if method is None else method, METHODS, "method")
    if solver != "auto":
        from ..solvers.choice import check_solver

        check_solver(solver)
    with run.catching_interrupts():
        if isinstance(problem, Problem):
            return _solve_problem(problem, method or "auto", settings, run, start)
        return _solve_model(problem, method, settings, run, start)


def _solve_model(
    model: Any, method: str | None, settings: Settings, run: Run, start: Iterable[Any] | None
) -> Result:
    from .mip.components import own_callbacks
    from .mip.model_solving import solve_model
    from .mip.restating import load_set, restate

    same, without_model = None, method not in (None, "auto") and METHODS[str(method)].kind != "formulation"
    if without_model:
        same = restate(model)
    elif not settings.separators:
        with suppress(InputError):
            same = restate(model)
    heuristics = same and any(own_callbacks(block, "heuristics") for block in model.block_data_objects(True))
    if heuristics and without_model:
        raise InputError(f"The method `{method}` cannot run the model's `heuristics`. Leave out the method.")
    suits_tree = set(settings.given()) <= METHODS["tree"].uses and not heuristics
    if same and method and (without_model or (method == "auto" and suits_tree)):
        result = _solve_problem(same, method, settings, run, start)
        load_set(model, same, result.deleted)
        return _remembering_rows(result, same)
    result = solve_model(model, method or "auto", settings, run, start)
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
    return dataclasses.replace(
        result,
        problem=rows_aside(problem),
        solved_as=result.solved_as or "restated",
        side_rows=len(rows.stated) if rows else 0,
    )


def _solve_problem(
    problem: Problem, name: str, settings: Settings, run: Run, start: Iterable[Any] | None
) -> Result:
    require_goal(problem)
    name = _automatic_method(settings) if name == "auto" else name
    method, compact = METHODS[name], problem.compact
    refuse_feature(name, refusal(problem, method.cannot_take), substitutes(name, method.kind))
    callbacks = settings.separators or settings.heuristics
    if callbacks or (compact.rows and not method.takes_rows):
        if method.kind != "formulation":
            able = substitutes(name, "formulation" if callbacks else method.kind)
            refuse_feature(name, "callbacks, since it has no model" if callbacks else "a model's rows", able)
        from .mip.model_solving import solve_model
        from .mip.restating import model_with_rows

        result = solve_model(model_with_rows(problem, name), name, settings, run, start)
        return result if settings.separators else _remembering_rows(result, problem)

    uses = method.uses - {"solver"} if compact.rows else method.uses  # A solver gets rows only in a model.
    run.notes += settings.unused_notes(f"The method `{name}`", uses, run.gap)
    if run.log and method.kind != "formulation":
        run.on_progress = _printing(run.on_progress)
    incumbent = Incumbent.of(compact, run, "tree" if name == "auto" else name)
    first = None if start is None else problem.mask(start, "`start`")

    def take_start() -> None:
        if first is not None and not incumbent.offer(compact, first):
            rows = "a row of the model, " if compact.rows else ""
            raise InputError(
                f"The set in `start` violates {rows}the budget, the target or a protection. Give a feasible "
                "set."
            )

    def search() -> None:
        if compact.meets_target(compact.deletable):
            method.load()(ordinary, settings, incumbent)
        else:
            incumbent.raise_bound(math.inf)

    if isinstance(compact, ScenarioProblem) and not suits_copies(compact, name):
        solve_under_scenarios(compact, name, settings, incumbent, take_start)
    else:
        ordinary = from_parts(problem.parts, compact=compact.copies)
        run_safely(ordinary.compact, incumbent, take_start, search, floor=settings.warm_start)
    result = incumbent.result(problem, heuristic=method.kind == "heuristic")
    return _remembering_rows(result, problem) if compact.rows else result


def _automatic_method(settings: Settings) -> str:
    """`auto` hands over if a setting means something only to a model or a MIP solver."""
    wanted = set(settings.given()) - METHODS["auto"].uses
    return "pbm" if wanted & (PAIR_MODEL - MODEL) else "benders" if wanted & MODEL else "auto"


def _printing(then: Callable[[Progress], None] | None) -> Callable[[Progress], None]:
    """A line for each better set, and for the bound when it closes the gap or a second has passed."""
    shown = Progress(-math.inf, None, None)

    def show(now: Progress) -> None:
        nonlocal shown
        if shown.incumbent != now.incumbent or now.incumbent == now.bound or now.seconds > shown.seconds + 1:
            best, bound, shown = number_text(now.incumbent), number_text(now.bound), now
            print(f"{now.seconds:7.1f} s  best {best}, bound {bound}", flush=True)
        if then:
            then(now)

    return show

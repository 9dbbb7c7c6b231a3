"""`auto`, `tree` and `benders` on a problem: who gets the time, the heuristic, the tree or a MIP solver."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..errors import SolverError
from ..heuristics.greedy import fill, greedy
from ..problem import Problem, numbered
from ..problem.compact import CompactProblem
from ..run import Stopped
from .incumbent import Incumbent
from .settings import REDUCTIONS, Settings
from .timing import cut_seconds
from .tree.search import Tree

# The root needs about so many cuts, and a first bound so many. A shorter time limit goes to the heuristic.
_CUTS_PER_ROOT, _CUTS_PER_BOUND, _CUTS_PER_GREEDY = 25, 4, 75
# A quick search that ends within so many cuts never loads the heuristic.
_CUTS_BEFORE_HEURISTIC = 400
_FEWEST_FOR_HEURISTIC = 45
_HEURISTIC_SHARE, _HOPELESS_SHARE = 0.15, 3.0  # Of the tree's time.
_OWED_SHARE = 0.25  # Of the time limit: how long the heuristic may wait for a long turn, and its length.
# After so many turns in a row that find nothing, the time goes to the bound. A long turn counts twice.
_MOST_IDLE_TURNS = 3
_SOLVER_SECONDS = 1.0  # The first try of a solver that the user named, and the wait for any other.
# An exact LP pays when many elements go and the bound is within this share of the damage done.
_FEWEST_FOR_SOLVER, _MOST_ELEMENTS_FOR_SOLVER, _TIGHT = 20, 50_000, 0.02
_SOLVER_SHARE = 5.0  # Of all the time so far. Each turn starts afresh, so turns must grow fast.
_LARGE = 1500  # Nodes. Past this, the bound first shrinks the work of the other reductions.


def solve_by_tree(problem: Problem, settings: Settings, incumbent: Incumbent, with_solver: bool) -> None:
    """The tree, with turns of the heuristic and, if allowed, of a solver. A named one has the first try."""
    compact, run = problem.compact, incumbent.run
    tree = _root(compact, settings, incumbent)
    if with_solver and settings.solver != "auto" and not run.stopped:
        _try_solver(problem, settings, incumbent, tree, _SOLVER_SECONDS)
        if not incumbent.done:
            run.notes.append(f"{incumbent.solver} was not done at once, so the tree search took over.")
    if incumbent.done:
        return
    incumbent.method = "tree"
    tree.search(0 if _is_slow(incumbent) else _CUTS_BEFORE_HEURISTIC)
    seconds, share, idle_turns, solver_due = max(run.seconds, 0.2), _HEURISTIC_SHARE, 0, _SOLVER_SECONDS
    while not incumbent.done:
        value = incumbent.value
        if settings.warm_start:
            # Only a heuristic that still gains may take the time that a proof might need.
            trusted = share > 1 and not idle_turns
            _improve(
                compact, incumbent, _long_turn(incumbent, share * seconds) if trusted else share * seconds
            )
        idle_turns = 0 if incumbent.value < value else idle_turns + (2 if share > 1 else 1)
        before = incumbent.bound
        tree.search(0, seconds)
        # Each doubling of the time lifts the bound by about as much as the last.
        gap, rise = incumbent.value - incumbent.bound, incumbent.bound - before
        if with_solver and run.seconds > solver_due and gap > 2 * rise and _suits_solver(incumbent, tree):
            _try_solver(problem, settings, incumbent, tree, _SOLVER_SHARE * run.seconds)
            solver_due = 1.5 * run.seconds
        hopeless = gap > rise * (2 + math.log2(1 + min(run.remaining / seconds, 1000)))
        hopeless &= bool(run.time_limit) and seconds > 2 and idle_turns < _MOST_IDLE_TURNS
        share = _HOPELESS_SHARE if hopeless else _HEURISTIC_SHARE
        seconds *= 2


def find_feasible(problem: CompactProblem, incumbent: Incumbent) -> None:
    """Search until some set meets the side rows, or it is proven that none does."""
    from ..heuristics.memetic import population as memetic

    incumbent.offer(problem, memetic.search(problem, incumbent.run, iterations=0))
    if incumbent.deleted is not None:
        return
    tree, effort = Tree(problem, incumbent, REDUCTIONS, leaves=False), 1
    tree.tighten_root(3)
    while incumbent.deleted is None and not incumbent.done:
        tree.search(_CUTS_PER_ROOT * effort)
        if incumbent.deleted is None and not incumbent.done:
            incumbent.offer(problem, memetic.search(problem, incumbent.run, iterations=effort))
        effort *= 2


def solve_by_solver(problem: Problem, settings: Settings, incumbent: Incumbent) -> None:
    from .mip.benders import read_projected, solve_projected

    tree = (
        _root(problem.compact, settings, incumbent) if settings.reductions or settings.leaf_fixing else None
    )
    if settings.warm_start and tree and tree.root and len(tree.root.columns) >= _FEWEST_FOR_HEURISTIC:
        _improve(problem.compact, incumbent, max(incumbent.run.seconds, 0.1))
        tree.tighten_root(2)
    incumbent.run.raise_if_stopped()
    solve_projected(read_projected(numbered(problem), incumbent, tree), settings, incumbent, tree)


def _root(problem: CompactProblem, settings: Settings, incumbent: Incumbent) -> Tree:
    """A feasible set at once, and then the root's bound and reductions."""
    run = incumbent.run
    incumbent.raise_score_bound(problem, 0.0)
    first_cuts = _CUTS_PER_ROOT
    if problem.max_total is not None:
        incumbent.offer(problem, problem.deletable)
        first_cuts += _CUTS_PER_GREEDY
    if not settings.warm_start:
        incumbent.offer(problem, problem.nothing())
    elif run.time_limit and run.remaining < first_cuts * (per_cut := cut_seconds(problem) / run.threads):
        for_bound = _CUTS_PER_BOUND * per_cut
        _improve(problem, incumbent, run.remaining - (for_bound if for_bound < run.remaining / 3 else 0.0))
    elif problem.max_total is not None:
        incumbent.offer(problem, greedy(problem, run))
    if incumbent.deleted is None or (problem.rows and problem.max_total is None and settings.warm_start):
        ranked = np.argsort(problem.costs / (1 + problem.degrees()), kind="stable")
        incumbent.offer(problem, fill(problem, problem.nothing(), ranked[problem.deletable[ranked]]))
    run.raise_if_stopped()
    tree = Tree(problem, incumbent, settings.reductions, settings.leaf_fixing)
    if settings.warm_start and run.time_limit:
        tree.between_steps = _turn_before_too_late(problem, incumbent, run.time_limit)
    tree.tighten_root(3)
    if problem.node_count > _LARGE:
        tree.tighten_root()
    tree.reduce_root()
    return tree


def _turn_before_too_late(
    problem: CompactProblem, incumbent: Incumbent, limit: float
) -> Callable[[float], None]:
    """Under a short limit the tree's first steps could take it all, and leave the heuristic none."""
    owed = [_OWED_SHARE * limit]

    def take(ahead: float) -> None:
        early = incumbent.statistics.get("heuristic_turns", 0) <= _MOST_IDLE_TURNS
        if owed and early and incumbent.run.seconds + ahead > owed[0] and not incumbent.done:
            _improve(problem, incumbent, owed.pop())

    return take


def _suits_solver(incumbent: Incumbent, tree: Tree) -> bool:
    problem = tree.problem
    if incumbent.done or incumbent.deleted is None or problem.element_count > _MOST_ELEMENTS_FOR_SOLVER:
        return False
    whole = incumbent.value if problem.max_total is not None else tree.bounder.intact - tree.bounder.limits[1]
    many = np.count_nonzero(problem.costs[incumbent.deleted]) >= _FEWEST_FOR_SOLVER
    return bool(many and incumbent.value - incumbent.bound <= _TIGHT * whole + incumbent.whole)


def _try_solver(
    problem: Problem, settings: Settings, incumbent: Incumbent, tree: Tree, seconds: float
) -> None:
    from .mip.benders import read_projected, solve_projected

    run = incumbent.run
    reading, limit = read_projected(numbered(problem), incumbent, tree), run.time_limit
    run.time_limit = min(limit or math.inf, run.seconds + run.reserve + seconds)
    try:
        with suppress(Stopped):
            solve_projected(reading, settings, incumbent, tree)
    except SolverError as error:
        if settings.solver != "auto":
            raise
        run.notes.append(f"The tree search went on without a solver: {error}")
    run.time_limit, incumbent.limit_reached = limit, None
    incumbent.method = "benders" if incumbent.done else "tree"


def _is_slow(incumbent: Incumbent) -> bool:
    return incumbent.run.evaluation_seconds > 0.003


def _long_turn(incumbent: Incumbent, seconds: float) -> float:
    """One long run of the heuristic does better than two short ones, so the last takes nearly all."""
    remaining = incumbent.run.remaining
    return 0.95 * remaining if remaining < 4 * seconds else seconds


def _improve(problem: CompactProblem, incumbent: Incumbent, seconds: float) -> None:
    from ..heuristics.memetic import population as memetic

    run, seed = incumbent.run, incumbent.run.seed
    incumbent.count("heuristic_turns")
    run.seed += incumbent.statistics["heuristic_turns"] - 1
    try:
        incumbent.offer(problem, memetic.search(problem, run, start=incumbent.deleted, seconds=seconds))
    finally:
        run.seed = seed

"""`auto`, `tree` and `benders` on a problem: who gets the time, the heuristic, the tree or a MIP solver."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..compact_problem import CompactProblem
from ..errors import SolverError
from ..heuristics.greedy import degree_scores, fill, greedy
from ..problem import Problem, numbered
from ..run import Stopped
from .ledger import Ledger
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


def solve_by_tree(problem: Problem, settings: Settings, ledger: Ledger, with_solver: bool) -> None:
    """The tree, with turns of the heuristic and, if allowed, of a solver. A named one has the first try."""
    compact, run = problem.compact, ledger.run
    tree = _root(compact, settings, ledger)
    if with_solver and settings.solver != "auto" and not run.stopped:
        _try_solver(problem, settings, ledger, tree, _SOLVER_SECONDS)
        if not ledger.done:
            run.notes.append(f"{ledger.solver} was not done at once, so the tree search took over.")
    if ledger.done:
        return
    ledger.method = "tree"
    tree.search(0 if _is_slow(ledger) else _CUTS_BEFORE_HEURISTIC)
    seconds, share, idle_turns, solver_due = max(run.seconds, 0.2), _HEURISTIC_SHARE, 0, _SOLVER_SECONDS
    while not ledger.done:
        value = ledger.value
        if settings.warm_start:
            # Only a heuristic that still gains may take the time that a proof might need.
            trusted = share > 1 and not idle_turns
            _improve(compact, ledger, _long_turn(ledger, share * seconds) if trusted else share * seconds)
        idle_turns = 0 if ledger.value < value else idle_turns + (2 if share > 1 else 1)
        before = ledger.bound
        tree.search(0, seconds)
        # Each doubling of the time lifts the bound by about as much as the last.
        gap, rise = ledger.value - ledger.bound, ledger.bound - before
        if with_solver and run.seconds > solver_due and gap > 2 * rise and _suits_solver(ledger, tree):
            _try_solver(problem, settings, ledger, tree, _SOLVER_SHARE * run.seconds)
            solver_due = 1.5 * run.seconds
        hopeless = gap > rise * (2 + math.log2(1 + min(run.remaining / seconds, 1000)))
        hopeless &= bool(run.time_limit) and seconds > 2 and idle_turns < _MOST_IDLE_TURNS
        share = _HOPELESS_SHARE if hopeless else _HEURISTIC_SHARE
        seconds *= 2


def find_feasible(problem: CompactProblem, ledger: Ledger) -> None:
    """Search until some set meets the side rows, or it is proven that none does."""
    from ..heuristics import memetic

    ledger.offer(problem, memetic.search(problem, ledger.run, iterations=0))
    if ledger.deleted is not None:
        return
    tree, effort = Tree(problem, ledger, REDUCTIONS, leaves=False), 1
    tree.tighten_root(3)
    while ledger.deleted is None and not ledger.done:
        tree.search(_CUTS_PER_ROOT * effort)
        if ledger.deleted is None and not ledger.done:
            ledger.offer(problem, memetic.search(problem, ledger.run, iterations=effort))
        effort *= 2


def solve_by_solver(problem: Problem, settings: Settings, ledger: Ledger) -> None:
    from .projected import read_projected, solve_projected

    tree = _root(problem.compact, settings, ledger) if settings.reductions or settings.leaf_fixing else None
    if settings.warm_start and tree and tree.root and len(tree.root.columns) >= _FEWEST_FOR_HEURISTIC:
        _improve(problem.compact, ledger, max(ledger.run.seconds, 0.1))
        tree.tighten_root(2)
    ledger.run.raise_if_stopped()
    solve_projected(read_projected(numbered(problem), ledger, tree), settings, ledger, tree)


def _root(problem: CompactProblem, settings: Settings, ledger: Ledger) -> Tree:
    """A feasible set at once, and then the root's bound and reductions."""
    run = ledger.run
    ledger.raise_score_bound(problem, 0.0)
    first_cuts = _CUTS_PER_ROOT
    if problem.max_total is not None:
        ledger.offer(problem, problem.deletable)
        first_cuts += _CUTS_PER_GREEDY
    if not settings.warm_start:
        ledger.offer(problem, problem.nothing())
    elif run.time_limit and run.remaining < first_cuts * (per_cut := cut_seconds(problem) / run.threads):
        for_bound = _CUTS_PER_BOUND * per_cut
        _improve(problem, ledger, run.remaining - (for_bound if for_bound < run.remaining / 3 else 0.0))
    elif problem.max_total is not None:
        ledger.offer(problem, greedy(problem, run))
    if ledger.deleted is None or (problem.rows and problem.max_total is None and settings.warm_start):
        ranked = np.argsort(problem.costs / (1 + degree_scores(problem)), kind="stable")
        ledger.offer(problem, fill(problem, problem.nothing(), ranked[problem.deletable[ranked]]))
    run.raise_if_stopped()
    tree = Tree(problem, ledger, settings.reductions, settings.leaf_fixing)
    if settings.warm_start and run.time_limit:
        tree.between_steps = _turn_before_too_late(problem, ledger, run.time_limit)
    tree.tighten_root(3)
    if problem.node_count > _LARGE:
        tree.tighten_root()
    tree.reduce_root()
    return tree


def _turn_before_too_late(problem: CompactProblem, ledger: Ledger, limit: float) -> Callable[[float], None]:
    """Under a short limit the tree's first steps could take it all, and leave the heuristic none."""
    owed = [_OWED_SHARE * limit]

    def take(ahead: float) -> None:
        early = ledger.statistics.get("heuristic_turns", 0) <= _MOST_IDLE_TURNS
        if owed and early and ledger.run.seconds + ahead > owed[0] and not ledger.done:
            _improve(problem, ledger, owed.pop())

    return take


def _suits_solver(ledger: Ledger, tree: Tree) -> bool:
    problem = tree.problem
    if ledger.done or ledger.deleted is None or problem.element_count > _MOST_ELEMENTS_FOR_SOLVER:
        return False
    whole = ledger.value if problem.max_total is not None else tree.bounder.intact - tree.bounder.limits[1]
    many = np.count_nonzero(problem.costs[ledger.deleted]) >= _FEWEST_FOR_SOLVER
    return bool(many and ledger.value - ledger.bound <= _TIGHT * whole + ledger.whole)


def _try_solver(problem: Problem, settings: Settings, ledger: Ledger, tree: Tree, seconds: float) -> None:
    from .projected import read_projected, solve_projected

    run = ledger.run
    reading, limit = read_projected(numbered(problem), ledger, tree), run.time_limit
    run.time_limit = min(limit or math.inf, run.seconds + run.reserve + seconds)
    try:
        with suppress(Stopped):
            solve_projected(reading, settings, ledger, tree)
    except SolverError as error:
        if settings.solver != "auto":
            raise
        run.notes.append(f"The tree search went on without a solver: {error}")
    run.time_limit, ledger.limit_reached = limit, None
    ledger.method = "benders" if ledger.done else "tree"


def _is_slow(ledger: Ledger) -> bool:
    return ledger.run.evaluation_seconds > 0.003


def _long_turn(ledger: Ledger, seconds: float) -> float:
    """One long run of the heuristic does better than two short ones, so the last takes nearly all."""
    remaining = ledger.run.remaining
    return 0.95 * remaining if remaining < 4 * seconds else seconds


def _improve(problem: CompactProblem, ledger: Ledger, seconds: float) -> None:
    from ..heuristics import memetic

    run, seed = ledger.run, ledger.run.seed
    ledger.count("heuristic_turns")
    run.seed += ledger.statistics["heuristic_turns"] - 1
    try:
        ledger.offer(problem, memetic.search(problem, run, start=ledger.deleted, seconds=seconds))
    finally:
        run.seed = seed

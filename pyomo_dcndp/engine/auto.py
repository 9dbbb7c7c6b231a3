"""`auto`, `tree` and `benders` on a problem: who gets the time, the heuristic, the tree or a MIP solver."""

import math
from contextlib import suppress

import numpy as np

from ..compact_problem import CompactProblem
from ..heuristics.greedy import degree_scores, fill, greedy
from ..problem import Problem, numbered
from ..run import Stopped
from .ledger import Ledger
from .settings import Settings
from .timing import cut_seconds
from .tree.search import Tree

# The root needs about so many cuts, and a first bound so many. A shorter time limit goes to the heuristic.
_CUTS_PER_ROOT, _CUTS_PER_BOUND = 25, 4
# A search that ends within so many cuts never loads the heuristic, and never depends on the clock.
_CUTS_BEFORE_HEURISTIC = 400
_FEWEST_FOR_HEURISTIC = 45
_HEURISTIC_SHARE, _HOPELESS_SHARE = 0.15, 3.0  # Of the tree's time.
_MOST_IDLE_TURNS = 3  # After so many turns in a row that find nothing, the time goes to the bound after all.
_SOLVER_SECONDS = 1.0
_LARGE = 1500  # Nodes. Past this, the bound first shrinks the work of the other reductions.


def solve_by_tree(problem: Problem, settings: Settings, ledger: Ledger, named_solver: bool = False) -> None:
    """The tree, with turns of the heuristic. A solver that the user named has the first try."""
    compact, run = problem.compact, ledger.run
    tree = _root(compact, settings, ledger)
    if named_solver and not run.stopped:
        _try_solver(problem, settings, ledger, tree)
    if ledger.done:
        return
    if named_solver:
        run.notes.append(f"{ledger.solver} was not done at once, so the tree search took over.")
    ledger.method = "tree"
    tree.search(0 if _is_slow(ledger) else _CUTS_BEFORE_HEURISTIC)
    seconds, share, idle_turns = max(run.seconds, 0.2), _HEURISTIC_SHARE, 0
    while not ledger.done:
        value = ledger.value
        if settings.warm_start:
            _improve(compact, ledger, share * seconds if share < 1 else _long_turn(ledger, share * seconds))
        idle_turns = 0 if ledger.value < value else idle_turns + 1
        before = ledger.bound
        tree.search(0, seconds)
        # Each doubling of the time lifts the bound by about as much as the last.
        doublings = math.log2(1 + min(run.remaining / seconds, 1000))
        hopeless = ledger.value - ledger.bound > (ledger.bound - before) * (doublings + 2)
        hopeless &= bool(run.time_limit) and seconds > 2 and idle_turns < _MOST_IDLE_TURNS
        share = _HOPELESS_SHARE if hopeless else _HEURISTIC_SHARE
        seconds *= 2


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
    if problem.max_total is not None:
        ledger.offer(problem, problem.deletable)
    if not settings.warm_start:
        ledger.offer(problem, problem.nothing())
    elif run.time_limit and run.remaining < _CUTS_PER_ROOT * (per_cut := cut_seconds(problem) / run.threads):
        for_bound = _CUTS_PER_BOUND * per_cut
        _improve(problem, ledger, run.remaining - (for_bound if for_bound < run.remaining / 3 else 0.0))
    elif problem.max_total is not None:
        ledger.offer(problem, greedy(problem, run))
    if ledger.deleted is None:
        ranked = np.argsort(problem.costs / (1 + degree_scores(problem)), kind="stable")
        ledger.offer(problem, fill(problem, problem.nothing(), ranked[problem.deletable[ranked]]))
    run.raise_if_stopped()
    tree = Tree(problem, ledger, settings.reductions, settings.leaf_fixing)
    tree.tighten_root(3)
    if problem.node_count > _LARGE:
        tree.tighten_root()
    tree.reduce_root()
    return tree


def _try_solver(problem: Problem, settings: Settings, ledger: Ledger, tree: Tree) -> None:
    from .projected import read_projected, solve_projected

    run, ledger.method = ledger.run, "benders"
    reading, limit = read_projected(numbered(problem), ledger, tree), run.time_limit
    run.time_limit = min(limit or math.inf, run.seconds + run.reserve + _SOLVER_SECONDS)
    with suppress(Stopped):
        solve_projected(reading, settings, ledger, tree)
    run.time_limit, ledger.limit_reached = limit, None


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

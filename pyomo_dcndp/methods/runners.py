"""The runners that the registry names. Pyomo and the heuristics are imported only when they are needed."""

import math

from ..problem import Problem
from .auto import find_feasible, solve_by_tree
from .exhaustive import improving_sets
from .incumbent import Incumbent
from .settings import Settings


def auto(problem: Problem, settings: Settings, incumbent: Incumbent) -> None:
    solve_by_tree(problem, settings, incumbent, with_solver=not problem.compact.rows)


def tree(problem: Problem, settings: Settings, incumbent: Incumbent) -> None:
    solve_by_tree(problem, settings, incumbent, with_solver=False)


def formulation(problem: Problem, settings: Settings, incumbent: Incumbent) -> None:
    from .mip.model_solving import solve_formulation

    solve_formulation(problem, settings, incumbent)


def memetic(problem: Problem, settings: Settings, incumbent: Incumbent) -> None:
    from ..heuristics.memetic.population import search

    compact, limits = problem.compact, settings.only("iterations", "stagnation")
    if compact.rows and incumbent.deleted is None:
        find_feasible(compact, incumbent)
    if not incumbent.proven:
        incumbent.offer_found(compact, search(compact, incumbent.run, start=incumbent.deleted, **limits))


def centrality(problem: Problem, settings: Settings, incumbent: Incumbent) -> None:
    from ..heuristics.centrality import search

    compact, keywords = problem.compact, settings.only("iterations", "stagnation", "parents")
    incumbent.offer_found(compact, search(compact, incumbent.run, start=incumbent.deleted, **keywords))


def exhaustive(problem: Problem, settings: Settings, incumbent: Incumbent) -> None:
    for deleted in improving_sets(problem.compact, incumbent.run):
        incumbent.offer(problem.compact, deleted)
    incumbent.raise_bound(math.inf)

"""`benders` on a problem: the projected model on a MIP solver, less what the tree's root has decided."""

import math

import numpy as np

from ...formulations.building import abstract_model
from ...problem import Problem, numbered
from ...reductions.inseparable import inseparable_pairs
from ...separation.grouping import group_sources
from ...separation.projection import ProjectedRows
from ...separation.rows import Rows
from ...solvers.program import Program
from ..incumbent import Incumbent
from ..settings import Settings
from ..tree.search import Tree
from .branch_and_cut import branch_and_cut
from .restating import plain_reading


def solve_projected(
    problem: Problem, settings: Settings, incumbent: Incumbent, tree: Tree | None, work: float = math.inf
) -> None:
    """The model has the rows for inseparable pairs if the tree has found any."""
    problem = numbered(problem)
    compact, run = problem.compact, incumbent.run
    separator = ProjectedRows(compact, group_sources(compact), run)
    if tree and tree.root and len(tree.root.pairs.partner):
        # Not the tree's own pairs: they rest on fixings that the incumbent may break.
        capacity = compact.capacity if compact.max_total is None else incumbent.value * (1 + 1e-9)
        separator.inseparable = inseparable_pairs(
            compact, run, compact.nothing(), compact.deletable, capacity, separator.inseparable
        )
    page = abstract_model("benders")
    page.source_rows = lambda _: separator
    reading = plain_reading(problem, page)
    restricted = _restricted(reading.program, tree) if tree else None
    branch_and_cut(reading, settings, incumbent, incumbent.deleted, restricted, work)


def _restricted(program: Program, tree: Tree) -> Program:
    """The reductions, less those that the incumbent breaks: the solver must be able to start from it."""
    best_set, root = tree.incumbent.deleted, tree.root
    assert best_set is not None
    kept, forced = ~best_set, best_set.copy()
    if root is not None:
        kept[root.columns] = False
        kept, forced = kept & ~root.forced, forced & root.forced
    tree.incumbent.statistics["fixed"] = int(np.count_nonzero((kept | forced) & tree.problem.deletable))
    dominance = tree.branching.dominance
    met = dominance[best_set[dominance[:, 0]] >= best_set[dominance[:, 1]]]
    return program.with_fixed(kept, forced).with_rows(Rows.of((pair, [1.0, -1.0], 0.0) for pair in met))

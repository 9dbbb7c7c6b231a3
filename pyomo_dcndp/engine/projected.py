"""`benders` on a problem: the projected model on a MIP solver, less what the tree's root has decided."""

import numpy as np

from ..building import build
from ..formulations.benders import benders
from ..problem import Problem
from ..separation.grouping import group_sources
from ..separation.inseparable import inseparable_pairs
from ..separation.projection import ProjectedRows
from ..separation.rows import Rows
from .branch_and_cut import Restriction, branch_and_cut
from .ledger import Ledger
from .reading import ModelReading
from .settings import Settings
from .tree.search import Tree


def read_projected(problem: Problem, ledger: Ledger, tree: Tree | None) -> ModelReading:
    """The model, with the rows for inseparable pairs if the tree has found any."""
    compact, run = problem.compact, ledger.run
    separator = ProjectedRows(compact, group_sources(compact), run)
    if tree and tree.root and len(tree.root.pairs.partner):
        # Not the tree's own pairs: they rest on fixings that the incumbent may break.
        capacity = compact.capacity if compact.max_total is None else ledger.value * (1 + 1e-9)
        separator.inseparable = inseparable_pairs(
            compact, run, compact.nothing(), compact.deletable, capacity, separator.inseparable
        )
    return ModelReading(build(problem, benders(separator=separator)))


def solve_projected(reading: ModelReading, settings: Settings, ledger: Ledger, tree: Tree | None) -> None:
    branch_and_cut(reading, settings, ledger, ledger.deleted, _restriction(tree) if tree else None)


def _restriction(tree: Tree) -> Restriction:
    """The reductions, less those that the incumbent breaks: the solver must be able to start from it."""
    incumbent, root = tree.ledger.deleted, tree.root
    assert incumbent is not None
    kept, forced = ~incumbent, incumbent.copy()
    if root is not None:
        kept[root.columns] = False
        kept, forced = kept & ~root.forced, forced & root.forced
    tree.ledger.statistics["fixed"] = int(np.count_nonzero((kept | forced) & tree.problem.deletable))
    met = tree.dominance[incumbent[tree.dominance[:, 0]] >= incumbent[tree.dominance[:, 1]]]
    return Restriction(kept, forced, Rows.of((pair, [1.0, -1.0], 0.0) for pair in met))

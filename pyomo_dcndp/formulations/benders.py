"""The path model projected onto one variable per source, or per group of sources on a large graph.

t[s] is what all the pairs that start in group s are still worth. With g written in layers,
g(d) = sum over l >= d of c(l), and any choice of one path P(v, l) of length at most l per target and layer::

    minimise    sum of t[s]
    subject to  t[s] >= sum of w[s, v] c(l) (1 - x(P(v, l)))      for every such choice
                sum of cost[e] x[e] <= B

The rows are all lazy. The LP bound is that of PBML, and nothing is stored per pair.
"""

import pyomo.environ as pyo

from ..errors import InputError
from ..problem.views import solved_labels
from ..separation.grouping import group_sources
from ..separation.projection import ProjectedRows
from .base import add_exact_goal, base_model
from .indexing import Model, set_of
from .lazy import LazyFamily, add_guard


def benders(lazy: bool = True, separator: ProjectedRows | None = None) -> Model:
    if not lazy:
        raise InputError("`benders` has too many rows to write out. Use `pbm`, `pbml` or `ecm` for that.")
    model = base_model("benders")

    @model.BuildAction()
    def name_family(m: Model) -> None:
        compact = m.problem.compact
        rows = separator or ProjectedRows(compact, group_sources(compact))
        m.lazy_family = LazyFamily("projected paths", "t", (), rows)

    def first_sources(m: Model) -> list[object]:
        groups, nodes = m.lazy_family.separator.groups, solved_labels(m.problem)
        return [nodes[source] for source in groups.source[groups.first[:-1]].tolist()]

    model.GROUPS = set_of(first_sources, doc="each group of sources, by its first")
    model.intact = pyo.Param(
        model.GROUPS,
        initialize=lambda m: dict(zip(m.GROUPS, m.lazy_family.separator.upper.tolist(), strict=True)),
    )
    model.t = pyo.Var(model.GROUPS, bounds=lambda m, *s: (0, m.intact[s]), doc="the worth of a group's pairs")
    add_exact_goal(model, lambda m: sum(m.t.values()))
    add_guard(model)
    return model

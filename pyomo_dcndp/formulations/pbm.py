"""PBM, the aggregated path-based model (Alozie 2021: 3.28 to 3.33, 5.11 to 5.17, 5.24 to 5.28).

y[i, j] is what the pair is still worth. Each path P between i and j, of length d within the cut-off,
keeps it at g(d) or more unless one of its elements is deleted::

    minimise    sum of w[i, j] y[i, j]
    subject to  g(d) x(P) + y[i, j] >= g(d)      for every such path P
                sum of cost[e] x[e] <= B

x(P) adds x over the nodes of P, ends included, or over its edges.
"""

from typing import Any

import pyomo.environ as pyo

from .base import add_exact_goal, base_model, worth
from .indexing import Model, PairVar, forall
from .lazy import add_guard
from .pair_sets import WrittenPath, declare_pairs, written_paths


def pbm(lazy: bool = True) -> Model:
    model = base_model("pbm")
    declare_pairs(model, ("path",), lazy)
    return add_path_model(model, lazy)


def add_path_model(model: Model, lazy: bool) -> Model:
    model.y = PairVar(model.PAIRS, bounds=lambda m, *pair: (0, m.best[pair]), doc="g(distance of the pair)")

    @forall(model, lambda m: written_paths(m, lazy), doc="3.29, 5.12, 5.25", carrying=1)
    def path(m: Model, i: Any, j: Any, number: int, route: WrittenPath) -> Any:
        g = worth(m, route.length)
        return pyo.quicksum(g * m.x[e] for e in route.elements) + m.y[i, j] >= g

    add_exact_goal(model, lambda m: sum(w * y for w, y in zip(m.weight.values(), m.y.values(), strict=True)))
    if lazy:
        add_guard(model)
    return model

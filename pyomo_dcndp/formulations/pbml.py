"""PBML, the path-based model with levels (Alozie 2021: 3.19 to 3.26, and 5.1 to 5.10 with lengths).

y[i, j, l] is 1 if i and j remain within distance l. With drop[l] = g(l) - g(the next level)::

    minimise    sum of w[i, j] drop[l] y[i, j, l]
    subject to  x(P) + y[i, j, l] >= 1            for every path P from i to j, of length l
                y[i, j, l - 1] <= y[i, j, l]
                y[i, j, l - 1] == y[i, j, l]      for neighbours, with hops and node deletion
                sum of cost[e] x[e] <= B

Unlike 5.6, every pair is chained from its intact distance up, since a detour can be shorter than an edge.
"""

from typing import Any

import pyomo.environ as pyo

from .base import add_exact_goal, base_model
from .indexing import LevelVar, Model, forall
from .lazy import add_guard
from .pair_sets import WrittenPath, adjacent_steps, declare_pairs, level_of, level_steps, written_paths
from .scope import require_scope


def pbml(lazy: bool = True) -> Model:
    model = base_model("pbml")
    require_scope(model, "pbml")
    declare_pairs(model, ("path", "monotone"), lazy, levels="needed")
    add_level_variables(model)

    @forall(model, lambda m: written_paths(m, lazy), doc="3.21, 5.5", carrying=1)
    def path(m: Model, i: Any, j: Any, number: int, route: WrittenPath) -> Any:
        return pyo.quicksum(m.x[e] for e in route.elements) + m.y[i, j, level_of(m, route.length)] >= 1

    @forall(model, level_steps, doc="3.22, 5.6")
    def monotone(m: Model, i: Any, j: Any, lower: int, level: int) -> Any:
        return m.y[i, j, lower] <= m.y[i, j, level]

    @forall(model, adjacent_steps, doc="3.23, 5.7")
    def neighbours_stay_close(m: Model, i: Any, j: Any, lower: int, level: int) -> Any:
        return m.y[i, j, level] <= m.y[i, j, lower]

    add_exact_goal(model, level_sum)
    if lazy:
        add_guard(model)
    return model


def add_level_variables(model: Model) -> None:
    model.y = LevelVar(model.PAIR_LEVELS, bounds=(0, 1), doc="1 if the pair is within the level")


def level_sum(m: Model) -> Any:
    drops = m.drop.extract_values()
    return sum(drop * m.weight[key[:-1]] * y for key, y in m.y.items() if (drop := drops[key[-1]]))

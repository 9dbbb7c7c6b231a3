"""ECM, the enhanced compact model (Alozie 2021: 3.8 to 3.18, after Veremyev, Prokopyev and Pasiliao 2015).

y[i, j, l] is 1 if i and j remain within l hops. It is defined by recursion over the neighbours t of i,
so the model is complete as written, with no lazy rows::

    minimise    sum of w[i, j] drop[l] y[i, j, l]
    subject to  y[i, j, 1] + x[i] + x[j] >= 1             for neighbours i and j
                y[i, j, l] == y[i, j, l - 1]              for neighbours i and j
                y[i, j, l] + x[i] <= 1, and the same for j
                y[i, j, l] <= sum of y[t, j, l - 1]       for other pairs
                y[i, j, l] >= y[t, j, l - 1] - x[i]       for other pairs and each t
                sum of cost[i] x[i] <= B

Fixing by distance: y[i, j, l] exists only from the intact distance of i and j up, and only the t within
l - 1 hops of j appear.
"""

from collections.abc import Iterator
from typing import Any

from ..problem.views import solved_labels
from .base import add_exact_goal, base_model
from .indexing import Model, forall
from .pair_sets import adjacent_steps, declare_pairs, pair_levels, path_rows
from .pbml import add_level_variables, level_sum
from .scope import require_scope

_OWN_ROWS = ("edge", "neighbours_stay_close", "first_end", "second_end", "needs_a_neighbour", "extends")


def ecm(lazy: bool = True) -> Model:
    model = base_model("ecm")
    require_scope(model, "ecm")
    declare_pairs(model, _OWN_ROWS, lazy=False, levels="all")
    add_level_variables(model)

    @forall(model, lambda m: (key for key in pair_levels(m) if key[2] == 1), doc="3.10")
    def edge(m: Model, i: Any, j: Any, level: int) -> Any:
        return m.y[i, j, level] + m.x[i] + m.x[j] >= 1

    @forall(model, adjacent_steps, doc="3.11")
    def neighbours_stay_close(m: Model, i: Any, j: Any, lower: int, level: int) -> Any:
        return m.y[i, j, level] == m.y[i, j, lower]

    @forall(model, pair_levels, doc="3.12")
    def first_end(m: Model, i: Any, j: Any, level: int) -> Any:
        return m.y[i, j, level] + m.x[i] <= 1

    @forall(model, pair_levels, doc="3.13")
    def second_end(m: Model, i: Any, j: Any, level: int) -> Any:
        return m.y[i, j, level] + m.x[j] <= 1

    @forall(model, _recursions, doc="3.14", carrying=1)
    def needs_a_neighbour(m: Model, i: Any, j: Any, level: int, via: list[Any]) -> Any:
        return m.y[i, j, level] <= sum(m.y[t, j, level - 1] for t in via)

    @forall(model, lambda m: ((*step, t) for *step, via in _recursions(m) for t in via), doc="3.15")
    def extends(m: Model, i: Any, j: Any, level: int, t: Any) -> Any:
        return m.y[i, j, level] >= m.y[t, j, level - 1] - m.x[i]

    add_exact_goal(model, level_sum)
    return model


def _recursions(m: Model) -> Iterator[tuple[Any, Any, int, list[Any]]]:
    """Each pair of non-neighbours and level, with the neighbours of i that can be one hop nearer to j."""
    rows, nodes = path_rows(m), solved_labels(m.problem)
    table, network = rows.pairs, rows.problem.network
    ends = list(zip(table.source.tolist(), table.partner.tolist(), strict=True))
    hops = dict(zip(ends, table.distance.tolist(), strict=True))
    if not rows.problem.directed:
        hops |= {(j, i): distance for (i, j), distance in hops.items()}
    for pair, level in zip(rows.pair_of.tolist(), map(int, rows.level_of), strict=True):
        i, j = ends[pair]
        if hops[i, j] > 1:
            neighbours = dict.fromkeys(network.head[network.first[i] : network.first[i + 1]].tolist())
            yield nodes[i], nodes[j], level, [nodes[t] for t in neighbours if hops.get((t, j), level) < level]

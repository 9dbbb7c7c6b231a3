"""Odd-hole cuts (Alozie 2021: 3.34 to 3.37), as a separator on the public interface.

::

    x1 + x2 + x3 + y12 + y13 + y23 >= 2                            on a triangle
    2 (x1 + ... + x5) + y13 + y24 + y35 + y14 + y25 >= 4           on a 5-cycle

They hold for y of 0 or 1, so each y is `joined`, which divides an aggregated y by g of its path's length.
"""

from typing import Any

import pyomo.environ as pyo

from ..errors import InputError
from ..separation.cycles import odd_holes
from .blocks import Model
from .declarations import joined

_MOST_PER_ROUND = 150


class OddHoles:
    """The most violated rows of a pool that is made once."""

    def __init__(self, model: Model) -> None:
        problem = model.problem
        if (
            problem.delete == "edges"
            or problem.directed
            or problem.compact.owner is not None
            or model.component("y") is None
        ):
            raise InputError(
                "Odd-hole cuts apply only when single nodes are deleted from an undirected graph with no "
                "facilities or no-through nodes, and only in `pbm`, `pbml` or `ecm`. Leave them off, or "
                "change the method."
            )
        self.pool = []
        for hole in odd_holes(problem.compact):
            spans = [joined(model, problem.nodes[u], problem.nodes[v], length) for u, v, length in hole.spans]
            if all(span is not None for span in spans):
                deleted = sum(hole.node_factor * model.x[problem.nodes[v]] for v in hole.nodes)
                self.pool.append((deleted + sum(spans), hole.least))

    def __call__(self, model: Model, point: Any) -> list[Any]:
        shortfalls = [(least - pyo.value(body), number) for number, (body, least) in enumerate(self.pool)]
        worst = sorted((entry for entry in shortfalls if entry[0] > 1e-5), reverse=True)[:_MOST_PER_ROUND]
        return [self.pool[number][0] >= self.pool[number][1] for _, number in worst]

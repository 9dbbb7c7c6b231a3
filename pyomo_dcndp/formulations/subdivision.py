"""Edge deletion as node deletion (Alozie 2021: 5.18 to 5.22).

A new node in the middle of each edge carries its cost, and x[u, v] deletes that node. The original
nodes cannot be deleted, and only their pairs count. On that graph the model is PBM::

    minimise    sum of w[i, j] y[i, j]
    subject to  g(d / 2) x(P) + y[i, j] >= g(d / 2)    for every path P of length d <= 2 L
                sum of cost[u, v] x[u, v] <= B

Distances double there, hence g(d / 2), where the thesis prints g(d).
"""

from .base import base_model
from .indexing import Model
from .pair_sets import declare_pairs
from .pbm import add_path_model
from .scope import require_scope


def subdivision(lazy: bool = True) -> Model:
    model = base_model("subdivision")
    require_scope(model, "subdivision")
    declare_pairs(model, ("path",), lazy, subdivided=True)
    return add_path_model(model, lazy)

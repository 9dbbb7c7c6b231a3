"""A rule of your own, added only when a candidate breaks it: no two neighbours may both be deleted.

dcndp solve karate --budget 3 --callback callbacks/lazy_constraint.py
"""

import pyomo_dcndp as dcndp


def separate(model, point):
    if point.problem.delete == "edges" or "groups" in point.problem.options():
        raise dcndp.InputError("This rule is about single nodes. It cannot take edge deletion or groups.")
    for u, v, *_ in point.problem.edges:
        if point.x[u] + point.x[v] > 1.001:
            yield model.x[u] + model.x[v] <= 1


def allowed(problem, deleted):
    """The same rule in plain Python, for `dcndp check`."""
    return not problem.graph.subgraph(deleted).edges

"""A rule of your own, added only when a candidate breaks it: no two neighbours may both be deleted.

dcndp solve karate --budget 3 --callback callbacks/lazy_constraint.py
"""


def separate(model, point):
    for u, v in point.problem.edges:
        if point.x[u] + point.x[v] > 1.001:
            yield model.x[u] + model.x[v] <= 1


def allowed(problem, deleted):
    """The same rule in plain Python, for `dcndp check`."""
    return not problem.graph.subgraph(deleted).edges

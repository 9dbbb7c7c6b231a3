"""A primal heuristic: try the B elements with the largest x in the LP point.

    dcndp solve karate --budget 3 --method pbm --callback callbacks/top_x_heuristic.py

The set is checked against every row of the model, so a heuristic cannot make an answer wrong.
"""

import pyomo.environ as pyo


def heuristic(model, point):
    if point.problem.budget is None:
        return None
    return sorted(point.x, key=point.x.get, reverse=True)[: int(pyo.value(model.B))]

"""PBM, the aggregated path-based model (Alozie 2021: 3.28 to 3.33, 5.11 to 5.17 and 5.24 to 5.28).

y[i, j] is what a pair is still worth. A path P of length d holds it at g(d) or more, unless it loses a node:

    minimise    sum of w[i, j] y[i, j]
    subject to  g(d) x(P) + y[i, j] >= g(d)      for each path P from i to j with d <= L
                sum of c[r] x[r] <= B
                x[r] binary,  0 <= y[i, j] <= g(the distance from i to j before any deletion)

x(P) adds x over the nodes of P, ends included; or over its edges, if the data deletes edges.

    dcndp solve instances/karate.dat --model models/pbm.py
    pyomo solve --solver=highs models/pbm.py instances/karate.dat
"""

import pyomo.environ as pyo  # noqa: F401  For the rows that you add.

import pyomo_dcndp as dcndp

model = dcndp.base_model("pbm")  # The data, and a binary x[r] for each r in ELEMENTS: 1 if r is deleted.
dcndp.add_pairs(model)  # PAIRS within the cut-off L, each with its weight w and its intact value, `best`.
# PATHS, each with its nodes P[i, j, n] and length d[i, j, n]. A path that has a shortcut between two of its
# own nodes is left out. Pass chordless=False if, in your model, the shortcut's row no longer implies its row.
dcndp.add_paths(model, chordless=True, lazy=True)

model.y = dcndp.PairVar(model.PAIRS, bounds=lambda m, i, j: (0, m.best[i, j]), doc="g(the pair's distance)")


# As long as this rule is unchanged, dcndp adds its rows as cuts. If you change it, they are all written out.
@model.Constraint(model.PATHS, doc="3.29, 3.33, 5.12, 5.25")
def path(m, i, j, n):
    P, g = m.P[i, j, n], dcndp.worth(m, m.d[i, j, n])
    return sum(g * m.x[r] for r in P) + m.y[i, j] >= g


def connectivity(m):
    return sum(m.weight[i, j] * m.y[i, j] for i, j in m.PAIRS)


# Adds `objective`, and the row `budget` or, if the data gives a target instead, `target`.
dcndp.add_goal(model, connectivity)

pyomo_postprocess = dcndp.pyomo_postprocess  # Makes `pyomo solve` print the deleted set.

"""PBM, the aggregated path-based model (Alozie 2021: 3.28 to 3.33, and 5.11 to 5.15 with lengths).

y[i, j] is what a pair is still worth. A path P of length d holds it at f(d) or more, unless it loses a node:

    minimise    sum of w[i, j] y[i, j]
    subject to  f(d) x(P) + y[i, j] >= f(d)      for each path P from i to j with d <= L
                sum of c[r] x[r] <= B

x(P) adds x over the nodes of P, ends included; or over its edges, if the data deletes edges.

    dcndp solve instances/karate.dat --model models/pbm.py
    pyomo solve --solver=highs models/pbm.py instances/karate.dat
"""

import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.base_model("pbm")  # The data, and a binary x[r] for each r in ELEMENTS: 1 if r is deleted.
dcndp.refuse(model, "target", "maximising")
dcndp.add_pairs(model)  # PAIRS within the cut-off L, each with its weight.
# A path with a chord is left out, since its shortcut's row implies its own. If an edit ends that, say False.
dcndp.add_paths(model, chordless=True)  # PATHS, each with its nodes P[i, j, n] and length d[i, j, n].

model.y = pyo.Var(model.PAIRS, within=pyo.NonNegativeReals, doc="f(the distance from i to j)")


@model.Constraint(model.PATHS, doc="3.29, 3.33, 5.12")
def path(m, i, j, n):
    P, f = m.P[i, j, n], dcndp.worth(m, m.d[i, j, n])
    return sum(f * m.x[r] for r in P) + m.y[i, j] >= f


@model.Constraint(doc="3.30, 5.13")
def budget(m):
    return sum(m.cost[r] * m.x[r] for r in m.ELEMENTS) <= m.B


@model.Expression()
def connectivity(m):
    return sum(m.weight[i, j] * m.y[i, j] for i, j in m.PAIRS)


@model.Objective(sense=pyo.minimize, doc="3.28, 5.11")
def objective(m):
    return m.connectivity


pyomo_postprocess = dcndp.pyomo_postprocess  # Makes `pyomo solve` print the deleted set.

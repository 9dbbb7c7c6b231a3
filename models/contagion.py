"""Whom to vaccinate, so that the infected reach as few others as possible (Alozie 2021: 6.8 to 6.12).

The data's `set INFECTED` is I, and the other nodes are S. Only pairs from I to S count. With the metric
`power`, y[i, j] is p^d: the chance that i infects j along a shortest path.

    minimise    sum of y[i, j]                   over i in I and j in S
    subject to  f(d) x(P) + y[i, j] >= f(d)      for each path P from i to j with d <= L
                sum of c[r] x[r] <= B

    dcndp solve instances/contagion.dat --model models/contagion.py
    pyomo solve --solver=highs models/contagion.py instances/contagion.dat
"""

import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.base_model("pbm")  # The data, and a binary x[r] for each r in ELEMENTS: 1 if r is deleted.
dcndp.refuse(model, "target", "maximising")
dcndp.add_pairs(model)  # PAIRS: each i in I with each j in S within L of it. The weight is 1, or the demand.
# A path with a chord is left out, since its shortcut's row implies its own. If an edit ends that, say False.
dcndp.add_paths(model, chordless=True)  # PATHS, each with its nodes P[i, j, n] and length d[i, j, n].

model.y = pyo.Var(model.PAIRS, within=pyo.NonNegativeReals, doc="f(the distance from i to j)")


@model.Constraint(model.PATHS, doc="6.9")
def path(m, i, j, n):
    P, f = m.P[i, j, n], dcndp.worth(m, m.d[i, j, n])
    return sum(f * m.x[r] for r in P) + m.y[i, j] >= f


@model.Constraint(doc="6.10")
def budget(m):
    return sum(m.cost[r] * m.x[r] for r in m.ELEMENTS) <= m.B


@model.Expression()
def connectivity(m):
    return sum(m.weight[i, j] * m.y[i, j] for i, j in m.PAIRS)


@model.Objective(sense=pyo.minimize, doc="6.8")
def objective(m):
    return m.connectivity


pyomo_postprocess = dcndp.pyomo_postprocess  # Makes `pyomo solve` print the deleted set.

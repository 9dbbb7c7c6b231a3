"""The cheapest deletion that leaves at most a share beta of the connectivity (Alozie 2021: 6.1 to 6.7).

The data gives `param beta` in place of `B`. N is the connectivity of the intact graph. The thesis states this
with PBML's variables; here the y[i, j] of PBM stands for their sum over the levels.

    minimise    sum of c[r] x[r]
    subject to  f(d) x(P) + y[i, j] >= f(d)      for each path P from i to j with d <= L
                sum of w[i, j] y[i, j] <= beta N

    dcndp solve instances/minimum_cost.dat --model models/minimum_cost.py
    pyomo solve --solver=highs models/minimum_cost.py instances/minimum_cost.dat
"""

import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.base_model("pbm")  # The data, and a binary x[r] for each r in ELEMENTS: 1 if r is deleted.
dcndp.refuse(model, "budget", "maximising")
dcndp.add_pairs(model)  # PAIRS within the cut-off L, each with its weight and its distance at the start.
# A path with a chord is left out, since its shortcut's row implies its own. If an edit ends that, say False.
dcndp.add_paths(model, chordless=True)  # PATHS, each with its nodes P[i, j, n] and length d[i, j, n].

model.y = pyo.Var(model.PAIRS, within=pyo.NonNegativeReals, doc="f(the distance from i to j)")


@model.Constraint(model.PATHS, doc="6.2, as 3.33")
def path(m, i, j, n):
    P, f = m.P[i, j, n], dcndp.worth(m, m.d[i, j, n])
    return sum(f * m.x[r] for r in P) + m.y[i, j] >= f


@model.Expression()
def connectivity(m):
    return sum(m.weight[i, j] * m.y[i, j] for i, j in m.PAIRS)


@model.Constraint(doc="6.5")
def target(m):
    N = sum(m.weight[i, j] * dcndp.worth(m, m.distance[i, j]) for i, j in m.PAIRS)
    return m.connectivity <= m.beta * N


@model.Objective(sense=pyo.minimize, doc="6.1")
def objective(m):
    return sum(m.cost[r] * m.x[r] for r in m.ELEMENTS)


pyomo_postprocess = dcndp.pyomo_postprocess  # Makes `pyomo solve` print the deleted set.

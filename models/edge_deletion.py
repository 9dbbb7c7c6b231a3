"""The path-based model for deleting edges (Alozie 2021: 5.24 to 5.28).

The data says `param deletes := edges`. A path P of length d holds its pair at f(d), unless it loses an edge:

    minimise    sum of w[i, j] y[i, j]
    subject to  f(d) x(P) + y[i, j] >= f(d)      for each path P from i to j with d <= L
                sum of c[u, v] x[u, v] <= B

Subdivision (5.18 to 5.22) comes to the same rows: x[u, v] then deletes a node in the middle of the edge.

    dcndp solve instances/edge_deletion.dat --model models/edge_deletion.py
    pyomo solve --solver=highs models/edge_deletion.py instances/edge_deletion.dat
"""

import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.base_model("subdivision")  # The data, and a binary x[u, v] for each edge in ELEMENTS.
dcndp.refuse(model, "node deletion", "target", "maximising")
dcndp.add_pairs(model)  # PAIRS within the cut-off L, each with its weight.
dcndp.add_paths(model)  # PATHS, each with its edges P[i, j, n] and length d[i, j, n].

model.y = pyo.Var(model.PAIRS, within=pyo.NonNegativeReals, doc="f(the distance from i to j)")


@model.Constraint(model.PATHS, doc="5.25")
def path(m, i, j, n):
    P, f = m.P[i, j, n], dcndp.worth(m, m.d[i, j, n])
    return sum(f * m.x[e] for e in P) + m.y[i, j] >= f


@model.Constraint(doc="5.26")
def budget(m):
    return sum(m.cost[e] * m.x[e] for e in m.ELEMENTS) <= m.B


@model.Expression()
def connectivity(m):
    return sum(m.weight[i, j] * m.y[i, j] for i, j in m.PAIRS)


@model.Objective(sense=pyo.minimize, doc="5.24")
def objective(m):
    return m.connectivity


pyomo_postprocess = dcndp.pyomo_postprocess  # Makes `pyomo solve` print the deleted set.

"""PBML, the path-based model with levels (Alozie 2021: 3.19 to 3.26). For lengths or edges, see weighted.py.

y[i, j, l] is 1 if i and j remain within l hops. It exists from their distance in the intact graph up to L.

    minimise    sum of w[i, j] f(l) (y[i, j, l] - y[i, j, l - 1])
    subject to  x(P) + y[i, j, l] >= 1           for each path P from i to j of l hops
                y[i, j, l - 1] <= y[i, j, l]
                y[i, j, l] <= y[i, j, l - 1]     for neighbours, so that the two are equal
                sum of c[r] x[r] <= B

    dcndp solve instances/karate.dat --model models/pbml.py
    pyomo solve --solver=highs models/pbml.py instances/karate.dat
"""

# ruff: noqa: E741
import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.base_model("pbml")  # The data, and a binary x[r] for each r in ELEMENTS: 1 if r is deleted.
dcndp.refuse(model, "edge deletion", "lengths", "facilities", "target", "maximising")
dcndp.add_pairs(model, levels=True)  # PAIRS, with weight and distance; PAIR_LEVELS, from that distance to L.
# A path with a chord is left out, since its shortcut's row implies its own. If an edit ends that, say False.
dcndp.add_paths(model, chordless=True)  # PATHS, each with its nodes P[i, j, n] and length d[i, j, n].

model.y = pyo.Var(model.PAIR_LEVELS, bounds=(0, 1), doc="1 if i and j remain within l")


@model.Constraint(model.PATHS, doc="3.21")
def path(m, i, j, n):
    P, l = m.P[i, j, n], m.d[i, j, n]
    return sum(m.x[r] for r in P) + m.y[i, j, l] >= 1


@model.Constraint(model.PAIR_LEVELS, doc="3.22")
def monotone(m, i, j, l):
    if l == m.distance[i, j]:
        return pyo.Constraint.Skip
    return m.y[i, j, l - 1] <= m.y[i, j, l]


@model.Constraint(model.PAIR_LEVELS, doc="3.23")
def neighbours_stay_close(m, i, j, l):
    if m.distance[i, j] > 1 or l == 1:
        return pyo.Constraint.Skip
    return m.y[i, j, l] <= m.y[i, j, l - 1]


@model.Constraint(doc="3.24")
def budget(m):
    return sum(m.cost[r] * m.x[r] for r in m.ELEMENTS) <= m.B


@model.Expression()
def connectivity(m):
    total = 0
    for i, j, l in m.PAIR_LEVELS:
        nearer = m.y[i, j, l - 1] if l > m.distance[i, j] else 0
        total += m.weight[i, j] * dcndp.worth(m, l) * (m.y[i, j, l] - nearer)
    return total


@model.Objective(sense=pyo.minimize, doc="3.19")
def objective(m):
    return m.connectivity


pyomo_postprocess = dcndp.pyomo_postprocess  # Makes `pyomo solve` print the deleted set.

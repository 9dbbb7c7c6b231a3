"""PBML with lengths (Alozie 2021: 5.1 to 5.10). For lengths that are not whole numbers, see pbm.py.

The lengths are data, in `param length`. The levels are the whole distances after which f drops, and l' is the
level before l. y[i, j, l] is 1 if i and j remain within l. It exists from their intact distance up.

    minimise    sum of w[i, j] f(l) (y[i, j, l] - y[i, j, l'])
    subject to  x(P) + y[i, j, l] >= 1           for each path P from i to j, at the first level that it fits
                y[i, j, l'] <= y[i, j, l]
                sum of c[r] x[r] <= B

Unlike 5.6 and 5.7, neighbours are treated as any other pair, since a detour can be shorter than their edge.

    dcndp solve instances/weighted.dat --model models/weighted.py
    pyomo solve --solver=highs models/weighted.py instances/weighted.dat
"""

# ruff: noqa: E741
import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.base_model("pbml")  # The data, and a binary x[r] for each r in ELEMENTS: 1 if r is deleted.
dcndp.refuse(model, "target", "maximising")
dcndp.add_pairs(model, levels=True)  # PAIRS, with weight; LEVELS; and PAIR_LEVELS (5.3, 5.4).
dcndp.add_paths(model)  # PATHS, each with its nodes (or edges) P[i, j, n] and length d[i, j, n].

model.y = pyo.Var(model.PAIR_LEVELS, bounds=(0, 1), doc="1 if i and j remain within l")


def is_first(m, i, j, l):
    """Whether l is the lowest level of this pair."""
    return l == m.LEVELS.first() or m.LEVELS.prev(l) < m.distance[i, j]


@model.Constraint(model.PATHS, doc="5.5")
def path(m, i, j, n):
    l = next(l for l in m.LEVELS if l >= m.d[i, j, n])
    return sum(m.x[r] for r in m.P[i, j, n]) + m.y[i, j, l] >= 1


@model.Constraint(model.PAIR_LEVELS, doc="5.6")
def monotone(m, i, j, l):
    if is_first(m, i, j, l):
        return pyo.Constraint.Skip
    return m.y[i, j, m.LEVELS.prev(l)] <= m.y[i, j, l]


@model.Constraint(doc="5.8")
def budget(m):
    return sum(m.cost[r] * m.x[r] for r in m.ELEMENTS) <= m.B


@model.Expression()
def connectivity(m):
    total = 0
    for i, j, l in m.PAIR_LEVELS:
        nearer = 0 if is_first(m, i, j, l) else m.y[i, j, m.LEVELS.prev(l)]
        total += m.weight[i, j] * dcndp.worth(m, l) * (m.y[i, j, l] - nearer)
    return total


@model.Objective(sense=pyo.minimize, doc="5.1")
def objective(m):
    return m.connectivity


pyomo_postprocess = dcndp.pyomo_postprocess  # Makes `pyomo solve` print the deleted set.

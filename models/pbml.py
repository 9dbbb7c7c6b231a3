"""PBML, the path-based model with levels (Alozie 2021: 3.19 to 3.26, and 5.1 to 5.10 with lengths).

y[i, j, l] is 1 if i and j remain within distance l. It exists for each level l from their distance in the
intact graph up to L. drop[l] is g(l) minus g at the next level, and l' is the level before l.

    minimise    sum of w[i, j] drop[l] y[i, j, l]
    subject to  x(P) + y[i, j, l] >= 1       for each path P from i to j, at the first level that it fits
                y[i, j, l'] <= y[i, j, l]
                y[i, j, l] <= y[i, j, l']    for neighbours, if nodes are deleted and hops are counted
                sum of c[r] x[r] <= B
                x[r] binary,  0 <= y[i, j, l] <= 1

x(P) adds x over the nodes of P, ends included; or over its edges, if the data deletes edges. With lengths,
neighbours are treated as any other pair, unlike in 5.6 and 5.7, since a detour can be shorter than an edge.

    dcndp solve instances/karate.dat --model models/pbml.py
    pyomo solve --solver=highs models/pbml.py instances/karate.dat
"""

# ruff: noqa: E741
import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.base_model("pbml")  # The data, and a binary x[r] for each r in ELEMENTS: 1 if r is deleted.
dcndp.add_pairs(model, levels="needed")  # PAIRS with their weights w, LEVELS with their drops, and so on.
# PATHS, each with its nodes P[i, j, n] and length d[i, j, n]. A path that has a shortcut between two of its
# own nodes is left out. Pass chordless=False if, in your model, the shortcut's row no longer implies its row.
dcndp.add_paths(model, chordless=True, lazy=True)

model.y = dcndp.PairVar(model.PAIR_LEVELS, bounds=(0, 1), doc="1 if i and j remain within l")


# As long as this rule is unchanged, dcndp adds its rows as cuts. If you change it, they are all written out.
@model.Constraint(model.PATHS, doc="3.21, 5.5")
def path(m, i, j, n):
    P, d = m.P[i, j, n], m.d[i, j, n]
    l = next(l for l in m.LEVELS if l >= d)
    return sum(m.x[r] for r in P) + m.y[i, j, l] >= 1


@model.Constraint(model.LEVEL_STEPS, doc="3.22, 5.6")
def monotone(m, i, j, before, l):
    return m.y[i, j, before] <= m.y[i, j, l]


@model.Constraint(model.LEVEL_STEPS, doc="3.23")
def neighbours_stay_close(m, i, j, before, l):
    if (i, j) not in m.NEIGHBOURS:
        return pyo.Constraint.Skip
    return m.y[i, j, l] <= m.y[i, j, before]


def connectivity(m):
    return sum(m.drop[l] * m.weight[i, j] * m.y[i, j, l] for i, j, l in m.PAIR_LEVELS if m.drop[l])


# Adds `objective`, and the row `budget` or, if the data gives a target instead, `target`.
dcndp.add_goal(model, connectivity)

pyomo_postprocess = dcndp.pyomo_postprocess  # Makes `pyomo solve` print the deleted set.

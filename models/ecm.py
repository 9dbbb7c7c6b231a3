"""ECM, the enhanced compact model (Alozie 2021: 3.8 to 3.18, after Veremyev, Prokopyev and Pasiliao 2015).

y[i, j, l] is 1 if i and j remain within l hops. It exists from their distance in the intact graph up to L.
It needs no paths: i is within l hops of j if i is kept and a neighbour t of i is within l - 1 hops of j.
drop[l] is g(l) - g(l + 1).

    minimise    sum of w[i, j] drop[l] y[i, j, l]
    subject to  y[i, j, 1] + x[i] + x[j] >= 1            for neighbours i and j
                y[i, j, l] == y[i, j, l - 1]             for neighbours i and j
                y[i, j, l] + x[i] <= 1, and the same for j
                y[i, j, l] <= sum of y[t, j, l - 1]      for other pairs
                y[i, j, l] >= y[t, j, l - 1] - x[i]      for other pairs, and each t
                sum of c[r] x[r] <= B
                x[r] binary,  0 <= y[i, j, l] <= 1

    dcndp solve instances/karate.dat --model models/ecm.py
    pyomo solve --solver=highs models/ecm.py instances/karate.dat
"""

# ruff: noqa: E741
import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.base_model("ecm")  # The data, and a binary x[r] for each r in ELEMENTS: 1 if r is deleted.
dcndp.refuse(model, "edge deletion", "facilities", "groups", "scenarios", "lengths")
dcndp.refuse(model, takes=["parallel links", "both ways", "no through"])
# PAIRS with their weights w, LEVELS with their drops, and so on. The recursion needs pairs of weight 0 too.
dcndp.add_pairs(model, levels=True, weightless=True)

model.y = dcndp.PairVar(model.PAIR_LEVELS, bounds=(0, 1), doc="1 if i and j remain within l")


@model.BuildAction()
def find_neighbours(m):
    """N[i] holds the neighbours of i that a path may pass through."""
    graph, closed = m.problem.graph, set(m.problem.options().get("no_through", ()))
    m.N = {i: [t for t in graph[i] if t not in closed] for i in graph}


def via(m, i, j, l):
    """The neighbours t of i that start within l - 1 hops of j."""
    return [t for t in m.N[i] if (t, j, l - 1) in m.y]


@model.Constraint(model.NEIGHBOURS, doc="3.10")
def edge(m, i, j):
    return m.y[i, j, 1] + m.x[i] + m.x[j] >= 1


@model.Constraint(model.LEVEL_STEPS, doc="3.11")
def neighbours_stay_close(m, i, j, k, l):
    if (i, j) not in m.NEIGHBOURS:
        return pyo.Constraint.Skip
    return m.y[i, j, l] == m.y[i, j, k]


@model.Constraint(model.PAIR_LEVELS, doc="3.12")
def first_end(m, i, j, l):
    return m.y[i, j, l] + m.x[i] <= 1


@model.Constraint(model.PAIR_LEVELS, doc="3.13")
def second_end(m, i, j, l):
    return m.y[i, j, l] + m.x[j] <= 1


@model.Constraint(model.PAIR_LEVELS, doc="3.14")
def needs_a_neighbour(m, i, j, l):
    if (i, j) in m.NEIGHBOURS:
        return pyo.Constraint.Skip
    return m.y[i, j, l] <= sum(m.y[t, j, l - 1] for t in via(m, i, j, l))


@model.ConstraintList(doc="3.15")
def extends(m):
    for i, j, l in m.PAIR_LEVELS:
        if (i, j) not in m.NEIGHBOURS:
            for t in via(m, i, j, l):
                yield m.y[i, j, l] >= m.y[t, j, l - 1] - m.x[i]


def connectivity(m):
    return sum(m.drop[l] * m.weight[i, j] * m.y[i, j, l] for i, j, l in m.PAIR_LEVELS if m.drop[l])


# Adds `objective`, and the row `budget` or, if the data gives a target instead, `target`.
dcndp.add_goal(model, connectivity)

pyomo_postprocess = dcndp.pyomo_postprocess  # Makes `pyomo solve` print the deleted set.

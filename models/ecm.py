"""ECM, the enhanced compact model (Alozie 2021: 3.8 to 3.18, after Veremyev, Prokopyev and Pasiliao 2015).

y[i, j, l] is 1 if i and j remain within l hops. It exists from their distance in the intact graph up to L.
It needs no paths: i is within l hops of j if i is kept and a neighbour t of i is within l - 1.

    minimise    sum of w[i, j] f(l) (y[i, j, l] - y[i, j, l - 1])
    subject to  y[i, j, 1] + x[i] + x[j] >= 1            for neighbours i and j
                y[i, j, l] == y[i, j, l - 1]             for neighbours i and j
                y[i, j, l] + x[i] <= 1, and the same for j
                y[i, j, l] <= sum of y[t, j, l - 1]      for other pairs
                y[i, j, l] >= y[t, j, l - 1] - x[i]      for other pairs, and each t
                sum of c[r] x[r] <= B

    dcndp solve instances/karate.dat --model models/ecm.py
    pyomo solve --solver=highs models/ecm.py instances/karate.dat
"""

# ruff: noqa: E741
import networkx as nx
import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.base_model("ecm")  # The data, and a binary x[r] for each r in ELEMENTS: 1 if r is deleted.
dcndp.refuse(model, "edge deletion", "lengths", "target", "maximising")
dcndp.refuse(model, "groups", "no through", "facilities", takes=["parallel links"])
# PAIRS, with weight and distance, and PAIR_LEVELS. The recursion also passes through pairs of weight 0.
dcndp.add_pairs(model, levels=True, weightless=True)
model.N = pyo.Set(model.ELEMENTS, initialize=lambda m: nx.to_dict_of_lists(m.problem.graph), doc="neighbours")

model.y = pyo.Var(model.PAIR_LEVELS, bounds=(0, 1), doc="1 if i and j remain within l")


def pair(m, t, j):
    """An undirected pair is listed in one order only."""
    return (t, j) if m.problem.directed or (t, j) in m.PAIRS else (j, t)


def via(m, i, j, l):
    """The neighbours t of i that start within l - 1 hops of j."""
    return [t for t in m.N[i] if (*pair(m, t, j), l - 1) in m.PAIR_LEVELS]


def steps(m):
    return [(i, j, l, t) for i, j, l in m.PAIR_LEVELS if m.distance[i, j] > 1 for t in via(m, i, j, l)]


model.STEPS = pyo.Set(dimen=4, initialize=steps)


@model.Constraint(model.PAIR_LEVELS, doc="3.10")
def edge(m, i, j, l):
    if l > 1:
        return pyo.Constraint.Skip
    return m.y[i, j, 1] + m.x[i] + m.x[j] >= 1


@model.Constraint(model.PAIR_LEVELS, doc="3.11")
def neighbours_stay_close(m, i, j, l):
    if m.distance[i, j] > 1 or l == 1:
        return pyo.Constraint.Skip
    return m.y[i, j, l] == m.y[i, j, l - 1]


@model.Constraint(model.PAIR_LEVELS, doc="3.12")
def first_end(m, i, j, l):
    return m.y[i, j, l] + m.x[i] <= 1


@model.Constraint(model.PAIR_LEVELS, doc="3.13")
def second_end(m, i, j, l):
    return m.y[i, j, l] + m.x[j] <= 1


@model.Constraint(model.PAIR_LEVELS, doc="3.14")
def needs_a_neighbour(m, i, j, l):
    if m.distance[i, j] == 1:
        return pyo.Constraint.Skip
    return m.y[i, j, l] <= sum(m.y[pair(m, t, j), l - 1] for t in via(m, i, j, l))


@model.Constraint(model.STEPS, doc="3.15")
def extends(m, i, j, l, t):
    return m.y[i, j, l] >= m.y[pair(m, t, j), l - 1] - m.x[i]


@model.Constraint(doc="3.16")
def budget(m):
    return sum(m.cost[r] * m.x[r] for r in m.ELEMENTS) <= m.B


@model.Expression()
def connectivity(m):
    total = 0
    for i, j, l in m.PAIR_LEVELS:
        nearer = m.y[i, j, l - 1] if l > m.distance[i, j] else 0
        total += m.weight[i, j] * dcndp.worth(m, l) * (m.y[i, j, l] - nearer)
    return total


@model.Objective(sense=pyo.minimize, doc="3.8")
def objective(m):
    return m.connectivity


pyomo_postprocess = dcndp.pyomo_postprocess  # Makes `pyomo solve` print the deleted set.

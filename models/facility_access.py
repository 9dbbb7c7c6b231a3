"""Who loses their nearest facility: the path-based model, with one variable for each node that has people.

The data gives `set FACILITY_NODES` and `param node_population`. With the metric `pairs`, y[v] is 1 if v still
has a facility within L. A facility that is deleted serves nobody, since it is on each of its paths.

    minimise    sum of population[v] y[v]
    subject to  f(d) x(P) + y[v] >= f(d)         for each path P from v to a facility, with d <= L
                sum of c[r] x[r] <= B

x(P) adds x over the nodes of P, ends included; or over its edges, if the data deletes edges.

    dcndp solve instances/facility_access.dat --model models/facility_access.py
    pyomo solve --solver=highs models/facility_access.py instances/facility_access.dat
"""

import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.base_model("facility access")  # The data, and a binary x[r] for each r in ELEMENTS.
dcndp.refuse(model, "target", "maximising")


@model.BuildAction()
def needs_facilities(m):
    if "facilities" not in m.problem.options():
        raise dcndp.InputError("This model cannot take pairs of nodes. Give --facility or --facilities.")


dcndp.add_pairs(
    model
)  # PAIRS: ("facilities", v) for each v that starts within L of one. Its weight is its people.
dcndp.add_paths(
    model
)  # PATHS to any facility, each with its nodes (or edges) P[i, v, n] and length d[i, v, n].

model.SERVED = pyo.Set(initialize=lambda m: [v for _, v in m.PAIRS])
model.y = pyo.Var(model.SERVED, within=pyo.NonNegativeReals, doc="f(the distance to the nearest facility)")


@model.Constraint(model.PATHS)
def path(m, i, v, n):
    P, f = m.P[i, v, n], dcndp.worth(m, m.d[i, v, n])
    return sum(f * m.x[r] for r in P) + m.y[v] >= f


@model.Constraint()
def budget(m):
    return sum(m.cost[r] * m.x[r] for r in m.ELEMENTS) <= m.B


@model.Expression()
def connectivity(m):
    return sum(m.weight[i, v] * m.y[v] for i, v in m.PAIRS)


@model.Objective(sense=pyo.minimize)
def objective(m):
    return m.connectivity


pyomo_postprocess = dcndp.pyomo_postprocess  # Makes `pyomo solve` print the deleted set.

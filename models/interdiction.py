"""Shortest-path interdiction with delays, in its compact dual form (Israeli and Wood 2002).

The traveller's shortest path is a linear program. Its dual gives each node a potential pi, which is at most
its distance from the source s. Both players then maximise, and one model holds the two:

    maximise    pi[t]
    subject to  pi[v] - pi[u] <= length[u, v] + delay[u, v] x[u, v]      for each arc (u, v)
                pi[s] = 0,  0 <= pi <= M
                sum of c[e] x[e] <= B

M is the penalty for having no path. If the data has no delays an edge is removed, which a delay of M does.

    dcndp solve instances/interdiction.dat --model models/interdiction.py
    pyomo solve --solver=highs models/interdiction.py instances/interdiction.dat
"""

import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.base_model("interdiction")  # The data, and a binary x[e] for each e in ELEMENTS.
dcndp.refuse(model, "node deletion", "target", "cut-off", "facilities", "tuple labels")
dcndp.refuse(model, takes=["delays", "groups", "both ways", "whole roads", "parallel links", "no through"])


@model.BuildAction()
def list_arcs(m):
    """Each as its tail, its head, its length, its delay and the element that delays it."""
    problem, options = m.problem, m.problem.options()
    if problem.objective != "path":
        raise dcndp.InputError("This model cannot take other pairs than one. Give --objective path.")
    closed = set(options.get("no_through", ())) - {problem.source}
    m.arcs = []
    for edge in problem.edges:
        length, delay = (
            options.get("length", {}).get(edge, 1),
            options.get("delay", {}).get(edge, problem.penalty),
        )
        for u, v in [edge[:2]] if problem.directed else [edge[:2], edge[1::-1]]:
            if u not in closed:
                m.arcs.append((u, v, length, delay, problem.element_of(edge)))


model.ARCS = pyo.Set(initialize=lambda m: range(len(m.arcs)))
model.PLACES = pyo.Set(initialize=lambda m: m.problem.nodes)
model.pi = pyo.Var(
    model.PLACES, bounds=lambda m, v: (0, m.problem.penalty), doc="at most the distance from s"
)


@model.Constraint(model.ARCS)
def arc(m, a):
    u, v, length, delay, e = m.arcs[a]
    return m.pi[v] - m.pi[u] <= length + delay * m.x[e]


@model.Constraint()
def start(m):
    return m.pi[m.problem.source] == 0


@model.Constraint()
def budget(m):
    return m.spent <= m.B  # The sum of c[e] x[e].


@model.Objective(sense=pyo.maximize)
def objective(m):
    return m.pi[m.problem.target]


pyomo_postprocess = dcndp.pyomo_postprocess  # Makes `pyomo solve` print the deleted set.

"""Reinforcement as two-stage network design: first choose links, and then route people in each scenario.

y[e] is 1 if the link e is reinforced, so that it fails in no scenario. In scenario s, the people of each home
h send one unit of flow to a facility, or are stranded and pay the penalty M:

    minimise    the risk of travel[s]
    subject to  travel[s] = sum over h of population[h] * trip[s, h]
                trip[s, h] = sum over arcs a of length[a] * flow[s, h, a] + M * stranded[s, h]
                flow out of h - flow into h = 1 - stranded[s, h]       for each s and h
                flow out of v - flow into v = 0                        for each other v but the facilities
                sum of flow[s, h, a] over both arcs a of e <= y[e]     for each e that fails in s
                sum of defence_cost[e] * y[e] <= Q

The risk is the mean, or CVaR at the level alpha as Rockafellar and Uryasev (2002) write it: the least value
of t + the mean of max(travel[s] - t, 0) / (1 - alpha). The worst case is the least t that no travel[s]
exceeds.

    pyomo solve --solver=highs models/reinforcement.py instances/reinforcement.dat
    dcndp fortify instances/reinforcement.dat --defence 2

The second command gives the same value by a search of its own, which takes far larger networks and every
objective. Use this page to add rows. It reads any such problem that `dcndp.write_dat` has written. The file
may also give `Q`, which is 2 otherwise, and `defence_cost`.
"""

import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.data_model("reinforcement")
model.Q = pyo.Param(within=pyo.NonNegativeReals, default=2, mutable=True, doc="the defence budget")

NETWORK = {"directed", "length", "facilities", "population", "names"}
QUESTION = {"objective", "penalty", "cutoff", "delete"}
SCENARIOS = {"scenarios", "failure", "samples", "seed", "risk"}


@model.BuildAction()
def read_network(m):
    problem = m.problem
    m.given = given = problem.options()
    if other := set(given) - NETWORK - QUESTION - SCENARIOS:
        raise dcndp.InputError(f"This model cannot take `{min(other)}`. Use `dcndp fortify`, which can.")
    if (problem.objective, problem.cutoff, problem.delete) != ("wiener", None, "edges") or problem.directed:
        raise dcndp.InputError(
            "This model needs `wiener` with no cut-off, on the edges of an undirected graph."
        )
    m.outcomes = [each for each in dcndp.evaluate(problem).scenarios or () if each.probability > 0]
    if "facilities" not in given or not m.outcomes:
        raise dcndp.InputError("This model needs facilities and scenarios.")
    if any(failed not in problem.edges for each in m.outcomes for failed in each.failed):
        raise dcndp.InputError("In this model only links may fail. Use `dcndp fortify` if nodes do.")
    m.people = given.get("population", dict.fromkeys(problem.nodes, 1))
    name, _, level = given.get("risk", "mean").partition(":")
    m.alpha = float(level or name == "worst")


model.CASES = pyo.Set(initialize=lambda m: range(len(m.outcomes)), doc="the scenarios, by number")
model.ROADS = pyo.Set(initialize=lambda m: m.problem.edges, dimen=2, doc="the links")
model.ARCS = pyo.Set(initialize=lambda m: [arc for u, v in m.ROADS for arc in ((u, v), (v, u))], dimen=2)
model.PLACES = pyo.Set(initialize=lambda m: [v for v in m.problem.nodes if v not in m.given["facilities"]])
model.HOMES = pyo.Set(initialize=lambda m: [v for v in m.PLACES if m.people.get(v)])
model.FAILED = pyo.Set(initialize=lambda m: [(s, *e) for s in m.CASES for e in m.outcomes[s].failed], dimen=3)
model.defence_cost = pyo.Param(model.ROADS, within=pyo.NonNegativeReals, default=1)

model.y = pyo.Var(model.ROADS, within=pyo.Binary, doc="1 if the link is reinforced")
model.flow = pyo.Var(model.CASES, model.HOMES, model.ARCS, bounds=(0, 1))
model.stranded = pyo.Var(model.CASES, model.HOMES, bounds=(0, 1))
model.t = pyo.Var(within=pyo.NonNegativeReals, doc="the value at risk")
model.excess = pyo.Var(model.CASES, within=pyo.NonNegativeReals)


@model.Constraint(model.CASES, model.HOMES, model.PLACES)
def balance(m, s, h, v):
    leaving = sum(m.flow[s, h, v, w] - m.flow[s, h, w, v] for u, w in m.ARCS if u == v)
    if v == h:
        return leaving + m.stranded[s, h] == 1
    return pyo.Constraint.Skip if isinstance(leaving, int) else leaving == 0  # A place may have no link.


@model.Constraint(model.FAILED, model.HOMES)
def only_if_reinforced(m, s, u, v, h):
    return m.flow[s, h, u, v] + m.flow[s, h, v, u] <= m.y[u, v]


@model.Constraint()
def budget(m):
    return sum(m.defence_cost[e] * m.y[e] for e in m.ROADS) <= m.Q


@model.Expression(model.CASES)
def travel(m, s):
    length = m.given.get("length", dict.fromkeys(m.ROADS, 1))

    def trip(h):
        way = sum(length[u, v] * (m.flow[s, h, u, v] + m.flow[s, h, v, u]) for u, v in m.ROADS)
        return way + m.problem.penalty * m.stranded[s, h]

    return sum(m.people[h] * trip(h) for h in m.HOMES)


@model.Constraint(model.CASES)
def tail(m, s):
    return m.travel[s] <= m.t + (m.excess[s] if m.alpha < 1 else 0)


@model.Objective()
def risk(m):
    if m.alpha == 1:
        return m.t
    return m.t + sum(m.outcomes[s].probability * m.excess[s] for s in m.CASES) / (1 - m.alpha)


def pyomo_postprocess(options=None, instance=None, results=None):
    """Makes `pyomo solve` print the answer."""
    print("Fortified ", ", ".join(str(e) for e in instance.ROADS if (instance.y[e].value or 0) > 0.5))
    print("Objective ", f"{pyo.value(instance.risk):.10g}")

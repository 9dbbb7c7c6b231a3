"""A formulation of your own, on the shared data and `x`. A signal spreads from each node, one hop a step.

reach[s, v, l] is 1 if the signal from s gets to v within l hops:

    reach[s, s, 0] >= 1 - x[s]
    reach[s, v, l] >= reach[s, u, l - 1] - x[v]     for each neighbour u of v
    reach[s, v, l] >= reach[s, v, l - 1]

    dcndp solve instances/karate.dat --model models/whole_formulation.py
    pyomo solve --solver=highs models/whole_formulation.py instances/karate.dat
    dcndp check --model models/whole_formulation.py
"""

import networkx as nx
import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.base_model("spreading")
dcndp.refuse(model, "edge deletion", "direction", "lengths", "demand", "infected")
dcndp.refuse(model, takes=["parallel links", "both ways"])
pyomo_postprocess = dcndp.pyomo_postprocess


def steps_that_count(m):
    return [hops for hops in range(1, len(m.NODES)) if dcndp.worth(m, hops) > 0]


model.STEPS = pyo.Set(initialize=steps_that_count)
model.reach = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
model.spreads = pyo.ConstraintList()


@model.BuildAction()
def spread(m):
    graph, last = m.problem.graph, len(m.STEPS)
    for s, hops in nx.all_pairs_shortest_path_length(graph, last):
        m.spreads.add(m.reach[s, s, 0] >= 1 - m.x[s])
        for u in hops:
            # The signal leaves s only at the start, and cannot be at u sooner than in the intact graph.
            for step in range(hops[u] + 1, (min(last, 1) if u == s else last) + 1):
                if u != s:
                    m.spreads.add(m.reach[s, u, step] >= m.reach[s, u, step - 1])
                for v in graph[u]:
                    if v != s:
                        m.spreads.add(m.reach[s, v, step] >= m.reach[s, u, step - 1] - m.x[v])


def connectivity(m):
    """Each step is worth what g loses after it. A pair is reached from both ends, hence the half."""
    drop = {step: dcndp.worth(m, step) - dcndp.worth(m, step + 1) for step in m.STEPS}
    return sum(drop[key[-1]] / 2 * reach for key, reach in m.reach.items() if key[-1] > 0)


dcndp.add_goal(model, connectivity)

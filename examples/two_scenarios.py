"""One deletion for two scenarios: which two nodes to delete, before it is known which links will be there.

Each scenario is a built model, held as a block with lazy rows of its own. Linking rows make both delete the
same nodes. The set that is best on average is not the one that is best in the worst case.

    python examples/two_scenarios.py
"""

import networkx as nx
import pyomo.environ as pyo

import pyomo_dcndp as dcndp

DRY = nx.connected_watts_strogatz_graph(12, 4, 0.3, seed=3)
WET = nx.connected_watts_strogatz_graph(12, 4, 0.3, seed=5)
CHANCE_OF_DRY = 0.8


def two_scenarios(dry, wet):
    """A model of two problems on the same nodes. It has two objectives, of which `expected` is active."""
    top = pyo.ConcreteModel()
    top.dry, top.wet = dcndp.build(dry, "pbm"), dcndp.build(wet, "pbm")
    top.dry.objective.deactivate()
    top.wet.objective.deactivate()

    @top.Constraint(top.dry.ELEMENTS)
    def same_deletion(m, v):
        return m.dry.x[v] == m.wet.x[v]

    top.expected = pyo.Objective(
        expr=CHANCE_OF_DRY * top.dry.connectivity + (1 - CHANCE_OF_DRY) * top.wet.connectivity
    )

    top.worst = pyo.Var(within=pyo.NonNegativeReals)
    top.above_dry = pyo.Constraint(expr=top.worst >= top.dry.connectivity)
    top.above_wet = pyo.Constraint(expr=top.worst >= top.wet.connectivity)
    top.worst_case = pyo.Objective(expr=top.worst)
    top.worst_case.deactivate()
    return top


def show(title, result):
    dry, wet = result.blocks["dry"], result.blocks["wet"]
    print(
        f"{title}: {result.model_objective:g} ({result.status}). Deleting {dry.deleted} leaves "
        f"{dry.objective} pairs if dry and {wet.objective} if wet."
    )


if __name__ == "__main__":
    top = two_scenarios(dcndp.Problem(DRY, budget=2, cutoff=2), dcndp.Problem(WET, budget=2, cutoff=2))
    show("Expected", dcndp.solve(top))
    top.expected.deactivate()
    top.worst_case.activate()
    show("Worst case", dcndp.solve(top))

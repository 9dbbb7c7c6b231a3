"""A set is completed by a solve with x fixed, where the model has variables of its own."""

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from support.exact import on_solvers

import pyomo_dcndp as dcndp

KITE = nx.krackhardt_kite_graph()


def worst_case(count):
    """One set for several graphs, each of which lacks an edge."""
    graphs = [nx.restricted_view(KITE, [], [edge]) for edge in list(KITE.edges)[-count:]]
    top = pyo.ConcreteModel()
    top.chosen, top.worst = pyo.Var(KITE, within=pyo.Binary), pyo.Var(bounds=(0, 100_000))
    top.links = pyo.ConstraintList()
    for number, graph in enumerate(graphs):
        top.add_component(f"case{number}", block := dcndp.build(dcndp.Problem(nx.Graph(graph), 2)))
        block.objective.deactivate()
        top.links.add(top.worst >= block.connectivity)
        for v in KITE:
            top.links.add(block.x[v] == top.chosen[v])
    top.objective = pyo.Objective(expr=top.worst)
    return top, lambda deleted: max(oracle.value(graph, {}, deleted) for graph in graphs)


def test_a_start_is_an_answer_even_with_no_time():
    top, value = worst_case(5)
    result = dcndp.solve(top, start=[3, 7], time_limit=0)
    assert (result.status, result.model_objective) == ("time_limit", value([3, 7]))
    assert [v for v in KITE if top.chosen[v].value] == [3, 7] and top.worst.value == value([3, 7])


def test_linked_blocks_start_from_a_greedy_set():
    top, value = worst_case(5)
    result = dcndp.solve(top, options={"limits/nodes": 0}, solver="scip")
    assert result.model_objective == value(result.blocks["case0"].deleted) < value([])


@on_solvers("scip", "gurobi", "cplex")
def test_a_search_that_is_cut_short_gives_the_value_of_its_set(solver):
    top, value = worst_case(3)
    first = {"scip": "limits/solutions", "gurobi": "SolutionLimit", "cplex": "mip.limits.solutions"}[solver]
    result = dcndp.solve(top, solver=solver, warm_start=False, options={first: 1})
    assert result.model_objective == pytest.approx(value(result.blocks["case0"].deleted))


@on_solvers()
def test_a_heuristics_set_counts_in_a_formulation_with_lazy_rows_of_its_own(solver):
    own = dcndp.base_model("own")
    dcndp.add_pairs(own)
    own.contact = pyo.Var(own.PAIRS, within=pyo.NonNegativeReals)
    own.separators = [dcndp.path_cuts("contact")]
    dcndp.add_goal(own, lambda m: sum(m.contact.values()))
    graph = nx.connected_watts_strogatz_graph(14, 4, 0.3, seed=2)
    best = dcndp.solve(problem := dcndp.Problem(graph, 3), "exhaustive")
    model = dcndp.build(problem, own)
    result = dcndp.solve(model, solver=solver, warm_start=False, heuristics=[lambda *_: best.deleted])
    assert result.model_objective == pytest.approx(best.objective)
    assert result.statistics["heuristic_sets"] == 1 or solver == "gurobi"  # It may find the set first.


def test_a_start_that_no_solution_has_is_named():
    top, _ = worst_case(2)
    top.chosen[7].fix(0)
    result = dcndp.solve(top, start=[3, 7])
    assert result.status == "optimal" and "`start` was not used" in str(result.notes)

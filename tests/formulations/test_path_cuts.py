"""Path cuts for a model of one's own: the BFS of callbacks/, and the compiled `path_cuts`."""

import runpy

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from support.exact import SOLVERS, assert_solved, on_solvers
from support.shared_data import ROOT

import pyomo_dcndp as dcndp

BFS, COMPILED = "callbacks/bfs_path_cuts.py", "models/own_path_model.py"
GRAPH = nx.connected_watts_strogatz_graph(11, 4, 0.3, seed=2)


def model_of(path):
    return runpy.run_path(str(ROOT / path))["model"]


@pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")
@on_solvers()
@pytest.mark.parametrize("path", [BFS, COMPILED])
def test_random_problems_agree_with_enumeration(path, solver):
    abstract, first = model_of(path), 100 * SOLVERS.index(solver)
    for seed in range(first, first + 20):
        graph, options = oracle.random_case(seed, most_nodes=7)
        problem = dcndp.Problem(graph, **options)
        if path == BFS and (problem.delete == "edges" or "length" in problem.options()):
            with pytest.raises(dcndp.InputError, match="cannot take (edge deletion|lengths)"):
                dcndp.build(problem, abstract)
            continue
        result = dcndp.solve(dcndp.build(problem, abstract), solver=solver)
        assert_solved(result, graph, options, oracle.optimum(graph, options))


@on_solvers()
@pytest.mark.parametrize("path", [BFS, COMPILED])
def test_the_separator_is_the_only_source_of_path_rows(path, solver):
    options = {"budget": 3, "objective": "harary", "cutoff": 3}
    model = dcndp.build(dcndp.Problem(GRAPH, **options), model_of(path))
    assert_solved(dcndp.solve(model, solver=solver), GRAPH, options, oracle.optimum(GRAPH, options))
    model.separators = [lambda model, point: None]
    assert dcndp.solve(model, solver=solver).model_objective == 0


def test_the_compiled_cuts_reach_the_lp_bound_of_pbm():
    problem = dcndp.Problem(GRAPH, 2, objective="harary")
    own = dcndp.bound(dcndp.build(problem, model_of(COMPILED))).bound
    assert own == pytest.approx(dcndp.bound(problem, "pbm").bound, rel=1e-3) and own > 0


@pytest.mark.parametrize("method", ["pbm", "pbml"])
def test_the_bfs_cuts_are_valid_beside_a_built_in_model(method):
    separate = runpy.run_path(str(ROOT / BFS))["separate"]
    options = {"budget": 2, "objective": "harary"}
    result = dcndp.solve(dcndp.Problem(GRAPH, **options), method, separators=[separate])
    assert_solved(result, GRAPH, options, oracle.optimum(GRAPH, options))
    with pytest.raises(dcndp.InputError, match="cannot take edge deletion"):
        dcndp.solve(dcndp.Problem(GRAPH, 2, delete="edges"), method, separators=[separate], warm_start=False)


def own_model(index):
    model = dcndp.build(dcndp.Problem(GRAPH, 2, cutoff=2), dcndp.base_model())
    model.y = pyo.Var(index, bounds=(0, 1))
    model.budget = pyo.Constraint(expr=model.spent <= model.B)
    model.objective = pyo.Objective(expr=sum(model.y.values()))
    model.separators = [dcndp.path_cuts()]
    return model


def test_the_pairs_are_those_of_the_variable_in_any_order():
    pairs = [(j, i) for i in GRAPH for j in GRAPH if (i + 2 * j) % 3 == 0 or i == 4]
    options = {"budget": 2, "cutoff": 2, "demand": [(i, j, 1) for i, j in pairs]}
    assert dcndp.solve(own_model(pairs)).model_objective == oracle.optimum(GRAPH, options)


@pytest.mark.parametrize("index", [[0, 1], [(0, 1, 2)], [(0, 99)]])
def test_a_variable_that_is_not_on_pairs_is_refused(index):
    with pytest.raises(dcndp.InputError, match="as one pair of nodes"):
        dcndp.solve(own_model(index))


def test_a_variable_that_is_missing_is_named():
    model = own_model([(0, 1)])
    model.separators = [dcndp.path_cuts("z")]
    with pytest.raises(dcndp.InputError, match="needs a variable `z`"):
        dcndp.solve(model)

"""On facilities, delays, groups and the like, each page and callback is right, or refuses by name."""

import itertools
import runpy

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import variants
from support.shared_data import ROOT

import pyomo_dcndp as dcndp

PAGES = ("ecm", "pbm", "pbml", "subdivision", "benders")
FILES = [
    *(f"models/{name}" for name in (*PAGES, "own_path_model", "whole_formulation")),
    "callbacks/bfs_path_cuts",
]
NEW = {"no_through", "groups", "both_ways", "facilities", "delay", "parallel"}
pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


def names_in(path):
    return runpy.run_path(str(ROOT / f"{path}.py"))


def assert_agrees(model, case):
    result, best = dcndp.solve(model, solver="highs", warm_start=False), case.optimum()
    assert result.status == ("infeasible" if best is None else "optimal"), case.options
    assert result.model_objective == pytest.approx(best, abs=1e-6), case.options


@pytest.mark.parametrize("path", FILES)
def test_a_page_agrees_with_enumeration_or_refuses(path):
    abstract, solved = names_in(path)["model"], 0
    for seed in range(70):
        case = variants.random_case(seed, most_nodes=5, most_elements=6)
        if solved == 8 or not NEW & case.options.keys():
            continue
        try:
            model = dcndp.build(dcndp.Problem(case.graph, **case.options), abstract)
        except dcndp.InputError as refusal:
            assert "cannot take" in str(refusal)
            continue
        assert_agrees(model, case)
        if path.removeprefix("models/") in PAGES:
            assert dcndp.solve(model, "exhaustive").model_objective == pytest.approx(case.optimum(), abs=1e-6)
        solved += 1
    assert solved or path in ("models/ecm", "models/whole_formulation", "callbacks/bfs_path_cuts")


def test_the_dual_form_of_interdiction_agrees_with_enumeration():
    abstract, seen = names_in("models/interdiction")["model"], []
    for seed in itertools.count():
        drawn = variants.random_case(seed)
        nodes, goals = list(drawn.graph), ("reduce_to", "raise_to", "demand", "infected", "p")
        dropped = (*goals, "facilities", "population")
        if not drawn.on_edges or not drawn.graph.edges or any(isinstance(node, tuple) for node in nodes):
            continue
        options = {name: value for name, value in drawn.options.items() if name not in dropped}
        options |= {"objective": "path", "source": nodes[0], "target": nodes[-1], "cutoff": "none"}
        case = variants.Case(drawn.graph, options | {"budget": 1 + seed % 2})
        assert_agrees(dcndp.build(dcndp.Problem(case.graph, **case.options), abstract), case)
        seen.append(options.keys())
        if len(seen) >= 25 and NEW - {"facilities"} <= set().union(*seen):
            break


@pytest.mark.parametrize("options", [{"groups": {"g": [0, 1]}}, {"no_through": [1]}, {"facilities": [0]}])
def test_a_callback_refuses_a_variant_or_stays_valid(options):
    problem = dcndp.Problem(nx.wheel_graph(6), 1, cutoff=2, **options)
    how = {"solver": "highs", "warm_start": False}
    with pytest.raises(dcndp.InputError, match="BFS cuts cannot take"):
        dcndp.solve(problem, "pbm", separators=[names_in("callbacks/bfs_path_cuts")["separate"]], **how)
    found = dcndp.solve(problem, "pbm", separators=[names_in("callbacks/star_cuts")["separate"]], **how)
    assert found.objective == dcndp.solve(problem, "exhaustive").objective


def test_a_model_written_on_the_graph_alone_is_refused_until_it_declares_the_variant():
    model = dcndp.base_model("neighbours")
    model.kept = pyo.Var(model.EDGES, bounds=(0, 1))
    model.rows = pyo.Constraint(model.EDGES, rule=lambda m, u, v: m.kept[u, v] >= 1 - m.x[u] - m.x[v])
    dcndp.add_goal(model, lambda m: sum(m.kept.values()))
    problem = dcndp.Problem(nx.path_graph(4), 1, cutoff=1, no_through=[1])
    with pytest.raises(dcndp.InputError, match="`neighbours` cannot take nodes that paths may not pass"):
        dcndp.build(problem, model)
    dcndp.refuse(model, takes=["no through"])
    assert dcndp.solve(dcndp.build(problem, model), solver="highs").objective == 1
    with pytest.raises(dcndp.InputError, match="cannot take facilities"):
        dcndp.build(problem.replace(facilities=[0]), model)

"""The search for one pair, against enumeration, the general tree and known optima."""

import random

import networkx as nx
import pytest
from support import variants
from support.shared_data import data_path

import pyomo_dcndp as dcndp
from pyomo_dcndp.methods import auto

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


def one_pair_case(seed):
    case, rng = variants.random_case(f"pair {seed}"), random.Random(seed)
    options = {k: v for k, v in case.options.items() if k not in ("facilities", "population", "infected")}
    if options["objective"] != "path":
        options["demand"] = [(*rng.sample(list(case.graph), 2), 2.5)]
    if "raise_to" in options:
        options["raise_to"] = variants.Case(case.graph, options).score([]) * rng.choice([1.1, 1.5, 3])
    return variants.Case(case.graph, options)


def grid(seed, budget, **options):
    rng, graph = random.Random(seed), nx.grid_2d_graph(5, 6)
    for *_, data in graph.edges(data=True):
        data.update(km=rng.uniform(1, 5), wait=rng.uniform(0, 6), toll=rng.choice([1, 1, 1.5, 2]))
    ends = {"source": (2, 1), "target": (2, 4)}
    return dcndp.Problem(graph, budget, objective="path", delete="edges", length="km", **ends, **options)


def test_it_agrees_with_enumeration():
    for seed in range(600):
        case = one_pair_case(seed)
        result, best = dcndp.solve(dcndp.Problem(case.graph, **case.options)), case.optimum()
        assert result.status == ("infeasible" if best is None else "optimal"), seed
        if best is not None:
            assert case.is_feasible(result.deleted) and "cuts" not in result.statistics, seed
            assert (result.model_objective, result.bound) == pytest.approx((best, best), rel=1e-9), seed


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_a_solver_where_it_must_branch(seed):
    problem = grid(seed, 3 + seed % 2, delay="wait" if seed % 3 else None, costs="toll" if seed % 2 else None)
    result = dcndp.solve(problem)
    assert result.status == "optimal" and result.statistics["nodes"] > 5
    assert result.objective == pytest.approx(dcndp.solve(problem, "pbm").objective)


def test_the_tree_goes_on_when_its_work_runs_out(monkeypatch):
    problem = grid(0, 3, delay="wait")
    whole = dcndp.solve(problem)
    monkeypatch.setattr(auto, "PATH_SLICE", 1)
    cut_short = dcndp.solve(problem)
    assert cut_short.status == "optimal" and cut_short.statistics["cuts"]
    assert cut_short.objective == pytest.approx(whole.objective)


@pytest.mark.parametrize(("name", "optimum"), [("grid10-0", 253), ("grid20-0", 361), ("grid30-0", 503)])
def test_the_interdiction_grids(name, optimum):
    graph = dcndp.read_graph(data_path("interdiction", f"{name}.csv"), directed=True)
    options = {"objective": "path", "delete": "edges", "length": "length", "delay": "delay"}
    result = dcndp.solve(dcndp.Problem(graph, 5, source=0, target=max(graph), directed=True, **options))
    assert (result.status, result.objective) == ("optimal", optimum)

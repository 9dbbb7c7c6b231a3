"""Branching on the shortest-path tree, and the contraction of chains, against enumeration on networkx.

DCNDP_CASES=3000 runs more cases.
"""

import os
import random

import networkx as nx
import pytest
from support import oracle
from support.road_cases import RoadCase, road_case
from support.tree_cases import street_grid

import pyomo_dcndp as dcndp
from pyomo_dcndp.methods import auto, policy
from pyomo_dcndp.methods.facilities import search
from pyomo_dcndp.reductions.chains import needless_in_chains

SEEDS = range(int(os.environ.get("DCNDP_CASES", 36)))
pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


@pytest.fixture
def short_steps(monkeypatch):
    """So that a small problem is paused, shared among threads and searched locally, as a large one is."""
    monkeypatch.setattr(search, "_WORK_PER_CALL", 200.0)
    monkeypatch.setattr(policy, "_SOON_PROVEN", 2)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_optimum_and_every_bound_agree_with_enumeration(seed, short_steps, monkeypatch):
    case = road_case(seed, side=3 + seed % 2)
    problem, best = dcndp.Problem(case.graph, **case.options), case.optimum()
    sign = -1 if oracle.is_maximised(case.options) else 1
    if "budget" in case.options and problem.compact.pair_weight:
        monkeypatch.delattr(auto, "Tree")  # The search must do it alone.
    for settings in ({"threads": 1 + seed % 3}, {"reductions": False, "warm_start": False}):
        steps = []
        result = dcndp.solve(problem, progress=steps.append, **settings)
        assert result.status == ("infeasible" if best is None else "optimal")
        if best is not None:
            assert case.is_feasible(result.deleted)
            damage = abs(best - case.score([])) if "budget" in case.options else 0
            assert abs(result.model_objective - best) <= 1e-6 * min(damage, best) + 1e-11 * best
            assert all(sign * (step.bound - best) <= 1e-9 * best for step in steps if step.bound is not None)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_optimum_is_left_when_chains_and_hanging_trees_are_contracted(seed):
    case = road_case(f"chains {seed}", side=2, most_sets=300, scenarios=False)
    problem = dcndp.Problem(case.graph, **case.options)
    kept = set(map(case.key, problem.labels(needless_in_chains(problem.compact))))
    left = [element for element in case.deletable() if case.key(element) not in kept]
    reduced = RoadCase(case.graph, case.options | {"candidates": left})
    best = case.optimum()
    assert reduced.optimum() == (None if best is None else pytest.approx(best, rel=1e-12))


def test_only_the_ends_of_a_chain_and_the_top_of_a_dead_end_are_left():
    graph = nx.cycle_graph(6)
    nx.add_path(graph, [3, 6, 7, 8])
    problem = dcndp.Problem(graph, 2, delete="edges", facilities=[0])
    left = problem.labels(problem.compact.deletable & ~needless_in_chains(problem.compact))
    assert set(left) == {(0, 1), (0, 5), (3, 6)}


def test_detours_count_beside_the_penalty_of_people_who_never_had_a_facility():
    graph = nx.cycle_graph(5)
    graph.add_node("island")
    people = {1: 0.5, "island": 1}
    problem = dcndp.Problem(
        graph, 1, objective="wiener", penalty=1e9, delete="edges", facilities=[0], population=people
    )
    assert dcndp.solve(problem).deleted == [(0, 1)]


def town(seed, side=9, **options):
    graph, rng = street_grid(side, seed), random.Random(seed)
    people = {node: rng.randint(0, 30) for node in graph}
    usual = {"objective": "wiener", "penalty": 60, "delete": "edges", "length": "km"}
    return dcndp.Problem(graph, **usual | options, facilities=rng.sample(list(graph), 3), population=people)


@pytest.mark.parametrize("options", [{}, {"delay": 9}, {"failure": 0.05, "samples": 4}], ids=str)
def test_a_town_with_many_clusters_has_the_optimum_of_the_other_tree(options, short_steps, monkeypatch):
    problem = town(1, budget=3, **options)
    found = dcndp.solve(problem, threads=2)
    monkeypatch.setattr(auto, "rooted_graph", lambda _: None)
    other = dcndp.solve(problem, "tree", reductions=["fixing"])
    assert found.status == other.status == "optimal" and "cuts" not in found.statistics
    assert found.objective == pytest.approx(other.objective, rel=1e-6)


@pytest.mark.parametrize("delete", ["edges", "nodes"])
def test_a_large_budget_cuts_a_town_off_at_its_bridges(delete, monkeypatch):
    """No few deletions matter, but the twelve bridges together strand everyone."""
    graph = nx.grid_2d_graph(24, 24)
    graph.remove_edges_from(((7, y), (8, y)) for y in range(0, 24, 2))
    west = [(x, y) for x, y in graph if x < 8]
    people = {node: 1 for node in graph if node[0] > 8}
    options = {"protect": west[:96]} if delete == "nodes" else {}
    problem = dcndp.Problem(
        graph, 12, delete=delete, cutoff=None, facilities=west[:96], population=people, **options
    )
    monkeypatch.delattr(auto, "Tree")
    result = dcndp.solve(problem)
    assert (result.status, result.objective, len(result.deleted)) == ("optimal", 0, 12)
    assert result.statistics["nodes"] < 100  # The exact search alone takes far more.


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_ranking_of_a_deep_tree_agrees_with_deleting_each_element(seed):
    case = road_case(seed, side=16 + seed % 3, most_sets=2, scenarios=False)
    options = {name: value for name, value in case.options.items() if name != "candidates"}
    options |= {"cutoff": 10 * options["cutoff"]} if options["cutoff"] != "none" else {}
    options |= {"penalty": 4 * options["penalty"]} if "penalty" in options else {}
    case = RoadCase(case.graph, options | {"facilities": options["facilities"][:1]})
    ranking, intact = dcndp.rank(dcndp.Problem(case.graph, **case.options)), case.score([])
    for entry in ranking[:40:4]:
        damage = abs(case.score([entry.element]) - intact)
        assert entry.damage == pytest.approx(damage, rel=1e-11, abs=1e-11 * intact)

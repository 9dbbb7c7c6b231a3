"""The tree's cuts with lengths, against enumeration. DCNDP_TREE_CASES is the number of cases."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
from support import oracle
from support.exact import assert_solved
from support.tree_cases import SEEDS, case_with_lengths, street_grid, use_lanes_wherever_possible

import pyomo_dcndp as dcndp
from pyomo_dcndp.methods.tree import nodes, oracles, regional_cuts
from pyomo_dcndp.run import Run
from pyomo_dcndp.separation import levels
from pyomo_dcndp.separation.regions import regions

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


def summed_cut(maker, x, free):
    """The constant, and the gains by element."""
    constant, gains = 0.0, np.zeros(len(x))
    maker.reserve(1)
    for block, region in enumerate(maker.regions):
        elements = region.elements[free[region.elements]].astype(np.uint32)
        total = maker.block_cuts(block, elements, x, 0).reshape(-1, len(elements) + 1).sum(axis=0)
        gains[elements] += total[:-1]
        constant += total[-1]
    return constant, gains


@pytest.mark.parametrize("seed", SEEDS)
def test_a_cut_holds_for_every_set_and_is_tight_at_a_whole_point(seed, monkeypatch):
    graph, options = case_with_lengths(seed)
    problem, rng = dcndp.Problem(graph, **options), np.random.default_rng(seed)
    compact, score = problem.compact, oracle.scorer(graph, options)
    state = rng.choice(3, compact.element_count, p=[0.75, 0.1, 0.15])
    free, forced = state == 0, state == 1

    def total(deleted):
        value = score(problem.labels(deleted))
        return value if compact.penalty is None else compact.ceiling - value

    sets = np.tile(forced, (2 ** free.sum(), 1))
    sets[:, free] = list(itertools.product([False, True], repeat=free.sum()))
    totals = np.array([total(each) for each in sets])
    if seed % 3 == 0:  # The search runs short of memory, and takes fewer levels.
        monkeypatch.setattr(levels, "_SPARE_ROWS_PER_NODE", 1)
    if seed % 4 == 0:  # The sources of a region share one row.
        monkeypatch.setattr(regional_cuts, "_MOST_ENTRIES", 1)
    maker = oracles.RegionalCuts(compact, regions(compact, 1 + seed % 5, np.inf, Run()), Run())
    for size in (0.05, 0.3, 1.0):
        constant, gains = summed_cut(maker, np.where(free, size * rng.random(len(free)), forced), free)
        assert (constant - sets @ gains <= totals + 1e-8).all()
    at = rng.integers(len(sets))
    constant, gains = summed_cut(maker, sets[at].astype(float), free)
    assert (constant - sets @ gains <= totals + 1e-8).all()
    assert constant - sets[at] @ gains == pytest.approx(totals[at], abs=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_by_regions_agrees_with_enumeration(seed, monkeypatch):
    graph, options = case_with_lengths(seed)
    use_lanes_wherever_possible(monkeypatch)
    monkeypatch.setattr(nodes.Bounder, "round_off", lambda *_: None)
    result = dcndp.solve(dcndp.Problem(graph, **options), "tree", warm_start=False)
    assert_solved(result, graph, options, oracle.optimum(graph, options))


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 20])
def test_a_street_grid_of_full_regions_agrees_with_enumeration(seed, monkeypatch):
    rng = random.Random(seed)
    graph, delete = street_grid(15, seed), rng.choice(["nodes", "edges"])
    candidates = rng.sample(list(graph if delete == "nodes" else graph.edges), 24)
    options = {"objective": rng.choice(["pairs", "harary", "wiener"]), "cutoff": rng.choice([12, 25])}
    problem = dcndp.Problem(graph, 2, length="km", delete=delete, candidates=candidates, **options)
    assert isinstance(oracles.choose_oracle(problem.compact, Run()), oracles.RegionalCuts)
    monkeypatch.setattr(nodes.Bounder, "round_off", lambda *_: None)
    result, listed = dcndp.solve(problem, "tree", warm_start=False), dcndp.solve(problem, "exhaustive")
    assert (result.status, result.objective) == ("optimal", pytest.approx(listed.objective, rel=1e-6))


def test_regions_that_would_be_too_large_give_way_to_plain_searches(monkeypatch):
    graph = nx.path_graph(300)
    nx.set_edge_attributes(graph, 2.5, "km")
    problem = dcndp.Problem(graph, 1, length="km", cutoff="none")
    monkeypatch.setattr(oracles, "MOST_ENTRIES", 2000)
    assert isinstance(oracles.choose_oracle(problem.compact, Run()), oracles.LocalCuts)
    assert dcndp.solve(problem).objective == (150 * 149 + 149 * 148) / 2

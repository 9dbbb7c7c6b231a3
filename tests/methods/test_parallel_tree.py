"""The tree search on several threads, against enumeration. DCNDP_TREE_CASES is the number of cases."""

import math
import random
import threading

import networkx as nx
import pytest
from support import oracle
from support.exact import assert_solved
from support.tree_cases import (
    SEEDS,
    case_with_lengths,
    clique_ridden_case,
    street_grid,
    use_lanes_wherever_possible,
)

import pyomo_dcndp as dcndp
from pyomo_dcndp.methods import policy
from pyomo_dcndp.methods.tree import branching, cut_oracle, nodes, search

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


@pytest.fixture(autouse=True)
def threads_that_branch(monkeypatch):
    """Threads join in at once, and the optimum must survive the search. Returns those that have branched."""
    seen, children = set(), branching.Branching.children
    monkeypatch.setattr(policy, "SLICE", 1)
    monkeypatch.setattr(nodes.Bounder, "round_off", lambda *_: None)
    monkeypatch.setattr(
        branching.Branching, "children", lambda *given: seen.add(threading.get_ident()) or children(*given)
    )
    return seen


def vary_the_search(seed, monkeypatch):
    monkeypatch.setattr(cut_oracle, "LEAST_WORK_FOR_POOL", 0 if seed % 7 < 4 else math.inf)
    if seed % 5 < 2:
        monkeypatch.setattr(search, "_MOST_QUEUED_BYTES", 40_000 * (seed % 5))
        monkeypatch.setattr(search, "_BRANCHINGS_PER_DIVE", 2)


@pytest.mark.parametrize("seed", SEEDS)
def test_small_problems_with_every_option(seed, monkeypatch):
    graph, options = (oracle.random_case, clique_ridden_case, case_with_lengths)[seed % 3](seed)
    vary_the_search(seed, monkeypatch)
    if seed % 2:
        use_lanes_wherever_possible(monkeypatch)
    result = dcndp.solve(dcndp.Problem(graph, **options), "tree", warm_start=False, threads=2 + seed % 4)
    assert_solved(result, graph, options, oracle.optimum(graph, options))


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 10])
def test_trees_large_enough_to_share(seed, monkeypatch, threads_that_branch):
    rng = random.Random(seed)
    if seed % 2:
        problem = dcndp.Problem(nx.random_regular_graph(rng.randint(4, 6), 40, seed), 4)
    else:
        problem = dcndp.Problem(street_grid(6, seed), 4, length="km", cutoff=rng.choice([15, 30]))
        use_lanes_wherever_possible(monkeypatch)
    vary_the_search(seed, monkeypatch)
    best = dcndp.solve(problem, "exhaustive").objective
    for threads in (2, 3, 8):
        result = dcndp.solve(problem, "tree", warm_start=False, threads=threads)
        assert (result.status, result.objective) == ("optimal", best)
        assert all(step.bound <= best for step in result.history if step.bound is not None)
    assert len(threads_that_branch) > 1 or result.statistics["nodes"] < 100


def test_threads_that_are_stopped_leave_a_true_bound_and_end():
    problem = dcndp.Problem(nx.random_regular_graph(5, 44, 0), 4)
    best = dcndp.solve(problem, "exhaustive").objective
    for limit in ({"time_limit": 0.02}, {"time_limit": 0.1}, {"gap": 0.05}):
        result = dcndp.solve(problem, "tree", warm_start=False, threads=3, **limit)
        assert result.bound <= best <= result.objective
        assert not any(thread.name.startswith("dcndp-tree") for thread in threading.enumerate())


def test_an_error_on_another_thread_is_raised_and_is_no_proof(monkeypatch):
    children = branching.Branching.children

    def failing(*given):
        if threading.current_thread().name.startswith("dcndp-tree"):
            raise MemoryError
        return children(*given)

    monkeypatch.setattr(branching.Branching, "children", failing)
    with pytest.raises(MemoryError):
        dcndp.solve(dcndp.Problem(nx.random_regular_graph(6, 60, 0), 6), "tree", warm_start=False, threads=2)

"""Stored disjoint paths, against networkx and enumeration. DCNDP_TREE_CASES is the number of cases."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
from support import oracle
from support.exact import assert_solved
from support.tree_cases import SEEDS, use_lanes_wherever_possible

import pyomo_dcndp as dcndp
from pyomo_dcndp.methods import policy
from pyomo_dcndp.methods.tree import nodes, search
from pyomo_dcndp.reductions.disjoint_paths import disjoint_paths, surviving_pairs
from pyomo_dcndp.run import Run
from pyomo_dcndp.separation.inseparable import no_inseparable_pairs

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


def well_joined_case(seed):
    rng = random.Random(seed)
    size = rng.randint(8, 11)
    graph = nx.gnm_random_graph(size, rng.randint(size + 3, 3 * size - 2), seed)
    options = {"objective": rng.choice(["pairs", "pairs", "harary", "wiener"])}
    options["cutoff"] = rng.choice([2, 3, 4, 5, "none"])
    if rng.random() < 0.4:
        options["costs"] = {node: rng.choice([0, 0.7, 1, 1, 1.1, 1.3, 2]) for node in graph}
    if rng.random() < 0.3:
        options["protect"] = rng.sample(list(graph), 2)
    with_target = options["objective"] != "wiener" and rng.random() < 0.2
    goal = {"reduce_to": rng.choice([0.2, 0.5])} if with_target else {"budget": rng.randint(2, 4)}
    return graph, options | goal


def paths_by_pair(compact):
    found = disjoint_paths(compact, Run())
    inner = [part.tolist() for part in np.split(found.node, found.first_node[1:-1])]
    for pair, (source, target) in enumerate(found.ends.tolist()):
        own = inner[found.first_path[pair] : found.first_path[pair + 1]]
        yield source, target, [[target, *path, source] for path in own]


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 5])
def test_the_paths_are_short_and_disjoint_and_as_many_as_there_can_be_within_four_hops(seed):
    graph, cutoff = nx.gnm_random_graph(12, 18 + seed % 12, seed), 2 + seed % 5
    for source, target, paths in paths_by_pair(dcndp.Problem(graph, 1, cutoff=cutoff).compact):
        inner = [node for path in paths for node in path[1:-1]]
        assert len(set(inner) - {source, target}) == len(inner)
        assert all(nx.is_path(graph, path) and len(path) <= cutoff + 1 for path in paths)
        assert paths == sorted(paths, key=len)
        if cutoff <= 4 and not graph.has_edge(source, target):
            # No packing can be larger than a set of nodes that meets every short path.
            short = [set(path[1:-1]) for path in nx.all_simple_paths(graph, source, target, cutoff)]
            cuts = itertools.combinations(inner, len(paths))
            assert any(all(path.intersection(cut) for path in short) for cut in cuts)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_set_within_the_budget_makes_a_surviving_pair_worth_less(seed):
    graph, options = well_joined_case(seed)
    compact, rng = dcndp.Problem(graph, **options).compact, np.random.default_rng(seed)
    state, left = rng.choice(3, len(graph), p=[0.75, 0.1, 0.15]), rng.choice([1, 2, 2.4])
    free, gone, size = state == 0, state == 1, len(graph)
    pairs = surviving_pairs(
        compact, disjoint_paths(compact, Run()), gone, free, left, no_inseparable_pairs(size)
    )
    claims = list(zip(np.repeat(range(size), np.diff(pairs.first)), pairs.partner, pairs.worth, strict=True))
    assert len(claims) >= 2 * len(graph.edges)
    for chosen in itertools.product([False, True], repeat=free.sum()):
        if compact.costs[free] @ chosen <= left + 1e-13:
            deleted = gone.copy()
            deleted[free] = chosen
            hops = dict(nx.all_pairs_shortest_path_length(nx.Graph(graph.subgraph(np.flatnonzero(~deleted)))))
            table = compact.decay.table
            for source, target, worth in claims:
                if not (deleted[source] or deleted[target]):
                    assert table[min(hops[source].get(target, len(table)), len(table) - 1)] >= worth


@pytest.mark.parametrize("seed", SEEDS)
def test_a_search_that_begins_again_with_stored_paths_agrees_with_enumeration(seed, monkeypatch):
    graph, options = well_joined_case(seed)
    monkeypatch.setattr(nodes.Bounder, "round_off", lambda *_: None)
    monkeypatch.setattr(policy, "SLICE", 1)
    monkeypatch.setattr(search, "packing_work", lambda _: seed % 3 * 1e6)
    monkeypatch.setattr(search, "_WELL_JOINED", 0)
    monkeypatch.setattr(search, "_MOSTLY_INSEPARABLE", 1 / 3 if seed % 5 == 0 else np.inf)
    if seed % 2:
        use_lanes_wherever_possible(monkeypatch)
    if seed % 7 < 2:
        monkeypatch.setattr(search, "_MOST_QUEUED_BYTES", 20_000)
        monkeypatch.setattr(search, "_BRANCHINGS_PER_DIVE", 1)
    problem, best = dcndp.Problem(graph, **options), oracle.optimum(graph, options)
    result = dcndp.solve(problem, "tree", warm_start=False, threads=2 if seed % 11 == 0 else 1)
    assert_solved(result, graph, options, best)


def test_stored_paths_shrink_the_tree_of_a_graph_with_no_small_cut(monkeypatch):
    problem = dcndp.Problem(nx.random_regular_graph(6, 40, seed=1), 6, cutoff=5)
    monkeypatch.setattr(search, "packing_work", lambda _: 0)
    stored = dcndp.solve(problem, "tree")
    monkeypatch.setattr(search, "_MOST_NODES_FOR_PATHS", 0)
    plain = dcndp.solve(problem, "tree")
    assert stored.status == plain.status == "optimal"
    assert stored.objective == plain.objective == 33 * 32 / 2
    assert stored.statistics["nodes"] < plain.statistics["nodes"] / 2

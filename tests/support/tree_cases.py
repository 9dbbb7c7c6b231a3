"""What the tests of the tree search share."""

import itertools
import os
import random

import networkx as nx
from support import oracle

import pyomo_dcndp as dcndp
from pyomo_dcndp.methods.tree import oracles

SEEDS = range(*map(int, os.environ.get("DCNDP_TREE_CASES", "50").split(":")))


def use_lanes_wherever_possible(monkeypatch):
    """With hops in one block, and with lengths in regions of three sources."""

    def possible(problem, _):
        return oracles.lanes_apply(problem) and problem.weights.source.any()

    monkeypatch.setattr(oracles, "_lanes_pay", possible)
    monkeypatch.setattr(oracles, "_FEWEST_SOURCES_IN_REGIONS", 1)
    monkeypatch.setattr(oracles, "_SOURCES_PER_REGION", 3)


def clique_ridden_case(seed):
    """Twins, simplicial and dominated nodes abound, and the neighbourhood rules apply."""
    rng = random.Random(seed)
    graph = nx.empty_graph(rng.randint(4, 9))
    for _ in range(rng.randint(2, 6)):
        graph.add_edges_from(itertools.combinations(rng.sample(list(graph), rng.randint(2, 4)), 2))
    options = {
        "objective": rng.choice(["pairs", "harary", "wiener"]),
        "cutoff": rng.choice([1, 2, 3, "none"]),
    }
    if rng.random() < 0.4:
        options["costs"] = {node: rng.choice([0, 1, 1, 1, 2]) for node in graph}
    if rng.random() < 0.3:
        options["protect"] = rng.sample(list(graph), 2)
    with_target = options["objective"] != "wiener" and rng.random() < 0.25
    return graph, options | (
        {"reduce_to": rng.choice([0, 0.3, 0.6])} if with_target else {"budget": rng.randint(1, 5)}
    )


def case_with_lengths(seed):
    """The first random case from this seed's own series that regional cuts can take."""
    for graph, options in map(oracle.random_case, itertools.count(1000 * seed)):
        if "length" in options and not callable(options["objective"]) and len(graph.edges) > 2:
            compact = dcndp.Problem(graph, **options).compact
            if compact.network.weighted and compact.weights.source.any():
                break
    return graph, options


def street_grid(side, seed):
    """A square grid with random lengths in `km`, and a fifth of its streets missing."""
    rng, graph = random.Random(seed), nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    graph.remove_edges_from(rng.sample(list(graph.edges), len(graph.edges) // 5))
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 9) for edge in graph.edges}, "km")
    return graph

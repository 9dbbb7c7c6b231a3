"""What the tests of the tree search share."""

import itertools
import random

import networkx as nx

from pyomo_dcndp.methods.tree import oracles


def use_lanes_wherever_possible(monkeypatch):
    def possible(problem, _):
        return oracles.lanes_apply(problem) and problem.weights.source.any()

    monkeypatch.setattr(oracles, "_lanes_pay", possible)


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

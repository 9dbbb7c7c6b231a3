"""Odd-hole cuts remove no integer point, and do remove fractional ones."""

import itertools
import random

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle

import pyomo_dcndp as dcndp
from pyomo_dcndp.formulations.odd_holes import OddHoles

GRAPHS = {
    "triangle": nx.cycle_graph(3),
    "pentagon": nx.cycle_graph(5),
    "house": nx.house_graph(),
    "wheel": nx.wheel_graph(6),
    "pentagons that overlap": nx.petersen_graph().subgraph(range(8)),
    "random": nx.gnm_random_graph(7, 11, seed=3),
}
OPTIONS = {
    "pairs": {},
    "short cut-off": {"cutoff": 1},
    "harary": {"objective": "harary"},
    "wiener": {"objective": "wiener", "penalty": 3},
    "lengths": {"objective": "power", "length": "km", "cutoff": 4},
    "contagion": {"objective": "power", "infected": [0, 2]},
}


def set_true_values(model, graph, options, deleted):
    """The least that the pair variables can be after the deletion, from networkx."""
    rest = graph.subgraph(set(graph) - set(deleted))
    distance = dict(nx.all_pairs_dijkstra_path_length(rest, weight=options.get("length", "hops")))
    for node in graph:
        model.x[node].value = int(node in deleted)
    for (u, v, *level), y in model.y.items():
        apart = distance.get(u, {}).get(v)
        y.value = 0 if apart is None else int(apart <= level[0]) if level else dcndp.worth(model, apart)


@pytest.mark.parametrize("method", ["ecm", "pbml", "pbm"])
@pytest.mark.parametrize("name", GRAPHS)
def test_every_row_holds_at_every_integer_point(name, method):
    graph, rng, checked = nx.Graph(GRAPHS[name]), random.Random(name), 0
    nx.set_edge_attributes(graph, {edge: rng.randint(0, 3) for edge in graph.edges}, "km")
    for options in OPTIONS.values():
        if method == "ecm" and "length" in options:
            continue
        model = dcndp.build(dcndp.Problem(graph, 1, **options), method)
        pool = OddHoles(model).pool
        checked += len(pool)
        for size in range(len(graph) + 1):
            for deleted in itertools.combinations(graph, size):
                set_true_values(model, graph, options, deleted)
                assert all(pyo.value(body) >= least - 1e-12 for body, least in pool), (options, deleted)
    assert checked


@pytest.mark.parametrize("name", GRAPHS)
def test_the_pool_has_a_row_for_each_triangle_and_chordless_pentagon(name):
    cycles = [cycle for cycle in nx.chordless_cycles(GRAPHS[name], 5) if len(cycle) != 4]
    assert len(OddHoles(dcndp.build(dcndp.Problem(GRAPHS[name], 1))).pool) == len(cycles)


@pytest.mark.parametrize("method", ["pbml", "pbm"])
@pytest.mark.parametrize(
    ("graph", "options"),
    [(nx.complete_graph(4), {"budget": 2, "cutoff": 1}), (nx.petersen_graph(), {"budget": 3, "cutoff": 2})],
    ids=["triangles", "pentagons"],
)
def test_they_raise_the_lp_bound(graph, options, method):
    problem = dcndp.Problem(graph, **options)
    plain, raised = (dcndp.bound(problem, method, odd_holes=switch).bound for switch in (False, True))
    assert plain + 0.1 < raised <= oracle.optimum(graph, options)

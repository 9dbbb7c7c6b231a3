"""Each run of links between two junctions as one element."""

import itertools
import random

import networkx as nx
import pytest
from support.shared_data import ROOT

import pyomo_dcndp as dcndp

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")


def town(seed):
    """Roads between junctions, each drawn as several links, some of them one-way. And each road's arcs."""
    chance = random.Random(seed)
    plan, graph, roads = nx.random_regular_graph(3, 6, seed=seed), nx.DiGraph(), []
    for u, v in plan.edges:
        stops = [u, *(f"{u}-{v}-{at}" for at in range(chance.randrange(3))), v]
        arcs = list(itertools.pairwise(stops))
        is_one_way = chance.random() < 0.3
        roads.append(arcs if is_one_way else arcs + [(b, a) for a, b in arcs])
        for (a, b), length in zip(arcs, iter(lambda: chance.randint(1, 5), 0), strict=False):
            both = [(a, b)] if is_one_way else [(a, b), (b, a)]
            graph.add_edges_from(both, length=length, id=f"{a}+{b}", oneway=is_one_way)
    return graph, roads


def people_within(graph, sites, people, closed, cutoff):
    left = nx.restricted_view(graph, [], closed).reverse()
    return sum(map(people.get, nx.multi_source_dijkstra_path_length(left, sites, cutoff, "length")))


@pytest.mark.parametrize("seed", range(8))
def test_the_worst_roads_are_those_of_enumeration(seed, tmp_path):
    graph, roads = town(seed)
    chance = random.Random(seed)
    people, sites = {node: chance.randint(0, 9) for node in graph}, chance.sample(list(graph), 3)
    question = {"facilities": sites, "population": people, "length": "length", "cutoff": 9}
    problem = dcndp.Problem(graph, 2, delete="edges", whole_roads=True, **question)
    assert len(problem.elements) == len(roads)
    assert all(len({problem.element_of(arc) for arc in road}) == 1 for road in roads)
    best = min(people_within(graph, sites, people, a + b, 9) for a, b in itertools.combinations(roads, 2))
    result = dcndp.solve(problem, *(("pbm",) if seed % 4 == 0 else ()))
    assert (result.status, result.objective) == ("optimal", best)
    assert result.initial_objective == people_within(graph, sites, people, [], 9)

    dcndp.save_result(result, tmp_path / "a.json")
    dcndp.write_dat(problem, tmp_path / "a.dat")
    for again in (dcndp.load_result(tmp_path / "a.json").problem, dcndp.read(tmp_path / "a.dat")):
        assert len(again.elements) == len(roads) and dcndp.evaluate(again, result.deleted).objective == best


def test_an_arc_list_has_a_road_for_each_direction_unless_they_are_paired():
    graph = nx.path_graph(4).to_directed()
    options = {"delete": "edges", "directed": True, "whole_roads": True}
    problem = dcndp.Problem(graph, **options)
    assert problem.element_of((0, 1)) == problem.element_of((2, 3)) != problem.element_of((3, 2))
    assert (len(problem.elements), len(dcndp.Problem(graph, both_ways=True, **options).elements)) == (2, 1)


def test_what_is_said_of_a_link_bears_on_its_road():
    graph = nx.Graph()
    for arm in "abc":
        nx.add_path(graph, ["hub", f"{arm}1", f"{arm}2", f"{arm}3"], price=2)

    def problem(**options):
        return dcndp.Problem(graph, whole_roads=True, **options)

    assert dcndp.evaluate(problem(costs="price"), [("a2", "a3")]).cost == 6
    assert dcndp.evaluate(problem(costs="price").replace(cutoff=2), [("a2", "a3")]).cost == 6
    assert len(dcndp.rank(problem(protect=[("b1", "b2")]))) == 2
    assert len(problem(groups={"tunnel": [("a1", "a2"), ("b1", "b2")]}).elements) == 6
    delayed = problem(objective="path", source="hub", target="a3", delay=12)
    assert dcndp.evaluate(delayed, [("a1", "a2")]).objective == pytest.approx(3 + 12)
    with pytest.raises(dcndp.InputError, match="edges"):
        dcndp.Problem(graph, delete="nodes", whole_roads=True)


def test_an_extract_has_whole_roads_unless_told_otherwise(tmp_path):
    extract = ROOT / "examples" / "westhaven.osm"
    whole, links = (dcndp.read(extract, delete="edges", **more) for more in ({}, {"whole_roads": False}))
    assert len(whole.elements) < len(links.elements) == len(links.replace(cutoff=2).elements)
    assert len(dcndp.read(extract).replace(delete="edges").elements) == len(whole.elements)
    for problem in (whole, links):
        dcndp.write_dat(problem, tmp_path / "a.dat")
        dcndp.save_result(dcndp.solve(problem.replace(budget=0)), tmp_path / "a.json")
        for again in (dcndp.read(tmp_path / "a.dat"), dcndp.load_result(tmp_path / "a.json").problem):
            assert again.elements == problem.elements


def test_a_default_cost_is_added_to_what_is_given_for_part_of_a_road():
    graph = nx.path_graph(4)
    nx.set_edge_attributes(graph, {(0, 1): 500, (1, 2): 200}, "price")
    with pytest.raises(dcndp.InputError, match="part of the road"):
        dcndp.Problem(graph, whole_roads=True, costs="price")
    problem = dcndp.Problem(graph, whole_roads=True, costs="price", default_cost=3)
    assert dcndp.evaluate(problem, [(0, 1)]).cost == 703

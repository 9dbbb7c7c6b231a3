"""What a source states about its links is followed: direction, service, and which rows are one link."""

import json
import warnings

import networkx as nx
import pandas as pd
import pytest
from support.shared_data import data_path

import pyomo_dcndp as dcndp
from pyomo_dcndp import InputError

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")

# a to b one-way, b to c one-way against the row's order, and c to d both ways.
ARCS = {("a", "b"), ("c", "b"), ("c", "d"), ("d", "c")}
PLACES = {
    1: [8.0, 47.0],
    2: [8.001, 47.0],
    3: [8.002, 47.0],
    "north": [8.0005, 47.001],
    "south": [8.0005, 46.999],
}


@pytest.fixture
def table(tmp_path):
    """Reads a CSV text, and checks that its data frame gives the same problem."""

    def read(text, **options):
        (path := tmp_path / "links.csv").write_text(text)
        problem, twin = (dcndp.read(source, **options) for source in (path, pd.read_csv(path)))
        assert (problem.edges, problem.elements) == (twin.edges, twin.elements)
        return problem

    return read


@pytest.fixture
def streets(tmp_path):
    """Reads a layer of lines, each given by the names of its points and its properties."""

    def read(*lines, **options):
        features = [
            {
                "type": "Feature",
                "properties": properties,
                "geometry": {"type": "LineString", "coordinates": [PLACES[point] for point in points]},
            }
            for points, properties in lines
        ]
        (path := tmp_path / "streets.geojson").write_text(
            json.dumps({"type": "FeatureCollection", "features": features})
        )
        return dcndp.read(path, delete="edges", cutoff=None, **options)

    return read


def arcs(problem):
    return {edge[:2] for edge in problem.edges}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("oneway", ["yes", "-1", "no"]),
        ("One Way", ["1", "-1", ""]),
        ("oneway", ["F", "T", "B"]),
        ("oneway", ["FT", "TF", ""]),
        ("oneway", ["YES", "REVERSED", "UNKNOWN"]),
        ("oneway", ["true", "reverse", "alternating"]),
        ("DIR_TRAVEL", ["F", "T", "B"]),
        ("direction", ["1", "-1", "0"]),
        ("direction", ["forward", "backward", "both"]),
        ("cost,reverse_cost", ["2,-2", "-1,3", "1,1"]),
        ("junction,oneway", ["roundabout,", ",-1", "roundabout,no"]),
        ("highway,other_tags", ["motorway,", ',"""oneway""=>""-1"""', "primary,"]),
    ],
)
@pytest.mark.parametrize("directed", [None, True])
def test_a_one_way_column_is_followed(table, header, cells, directed):
    text = f"from,to,{header}\n" + "".join(
        f"{ends},{cell}\n" for ends, cell in zip(("a,b", "b,c", "c,d"), cells, strict=True)
    )
    problem = table(text, delete="edges", directed=directed)
    if directed and "other_tags" in header:  # With no word on it, the last row is an arc as was asked.
        assert arcs(problem) == ARCS - {("d", "c")}
        return
    assert (arcs(problem), len(problem.elements)) == (ARCS, 3)
    assert arcs(dcndp.Problem(problem.graph)) == ARCS  # What was turned round is not turned again.
    assert not table(text, directed=False).directed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,oneway\na,b,F\nb,c,T\n", "line 2: 'oneway' is 'F', and F and T may mean"),
        ("from,to,oneway\na,b,no\nb,c,mondays\n", "line 3: edge .* has oneway = 'mondays'"),
        ("from,to,directed\na,b,maybe\n", "line 2: edge .* has directed = 'maybe'"),
    ],
)
def test_an_unclear_direction_is_refused_unless_it_is_not_needed(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text)
    assert not table(text, directed=False).directed


def test_columns_that_only_look_like_directions_are_not(table):
    assert not table("from,to,direction,type,dir_flag\na,b,N,rail,1\nb,c,S,road,-1\n").directed
    assert not table("from,to,direction\na,b,0\nb,c,1\n").directed
    gmns = "link_id,from_node_id,to_node_id,dir_flag\n1,1,2,1\n2,2,3,-1\n"
    assert table(gmns, directed=True).edges == ((1, 2), (2, 3))
    with pytest.raises(InputError, match="line 2: .* --directed or --undirected"):
        table(gmns + "3,2,1,1\n")


def test_gmns_says_which_links_are_directed(table):
    problem = table(
        "link_id,from_node_id,to_node_id,directed,dir_flag\n1,1,2,true,-1\n2,2,3,false,0\n", delete="edges"
    )
    assert (arcs(problem), problem.elements) == ({(1, 2), (2, 3), (3, 2)}, ((1, 2), (2, 3)))


def test_the_way_back_has_its_own_cost(table):
    problem = table(
        "source,target,cost,reverse_cost\n1,2,4,9\n2,3,-1,5\n3,4,-1,-1\n", length="cost", cutoff=None
    )
    assert problem.options()["length"] == {(1, 2): 4, (2, 1): 9, (3, 2): 5}


def test_a_network_that_runs_both_ways_at_one_length_is_undirected():
    graph = nx.path_graph(3).to_directed()
    nx.set_edge_attributes(graph, 1, "km")
    assert dcndp.Problem(graph, delete="edges", both_ways=True).edges == ((0, 1), (1, 2))
    assert dcndp.Problem(graph, directed=True).directed
    graph.edges[1, 0]["km"] = 2
    assert not dcndp.Problem(graph).directed
    assert dcndp.Problem(graph).replace(length="km", cutoff=None).directed
    assert dcndp.Problem(graph, delete="edges", costs="km").options()["costs"] == {(1, 0): 2}


def osmnx_graph():
    """Two streets between 1 and 2 that share a way's id, numbered apart in each direction; and a one-way."""
    graph = nx.MultiDiGraph()
    for u, v, length in ((1, 2, 10), (1, 2, 30), (2, 1, 30), (2, 1, 10)):
        graph.add_edge(u, v, osmid=[7, 8][:: v - u], oneway=False, reversed=u > v, length=length)
    graph.add_edge(3, 2, osmid=9, oneway=True, reversed=False, length=5)
    return graph


def test_the_two_directions_of_an_osmnx_street_are_one_element(tmp_path):
    graph = osmnx_graph()
    frame = nx.to_pandas_edgelist(graph, "u", "v", edge_key="key")
    frame.to_csv(tmp_path / "edges.csv", index=False)
    for source in (graph, frame, tmp_path / "edges.csv"):
        problem = dcndp.read(source, delete="edges", length="length", cutoff=20)
        assert (len(problem.edges), problem.elements) == (5, ((1, 2, 0), (1, 2, 1), (3, 2, 0)))
        assert dcndp.evaluate(problem, [(1, 2, 0)]).objective == 1
        assert len(dcndp.read(source, delete="edges", directed=False).edges) == 3
    assert "OpenStreetMap" in problem.parts.graph.metadata.credit


def test_an_undirected_graph_has_one_way_links_only_if_it_says_where_they_start():
    graph = nx.Graph([(1, 2, {"oneway": True})])
    with pytest.raises(InputError, match="--undirected"):
        dcndp.Problem(graph)
    graph.edges[1, 2].update({"from": 2, "to": 1})
    assert dcndp.Problem(graph).edges == ((2, 1),)


def test_a_street_is_one_element_whether_it_is_drawn_once_or_twice(streets):
    once = [([1, 2], {"osmid": 5, "oneway": False}), ([3, 2], {"osmid": 6, "oneway": True})]
    for lines in (once, [*once, ([2, 1], {"osmid": 5, "oneway": False})]):
        problem = streets(*lines)
        assert (arcs(problem), len(problem.elements)) == ({(1, 2), (2, 1), (3, 2)}, 2)
        assert len(streets(*lines, directed=False).edges) == 2
        assert len(streets(*lines, both_ways=False).elements) == 3


def test_two_roads_that_share_an_id_stay_two(streets):
    way = {"osm_id": 7, "oneway": "no"}
    crescent = streets(
        ([1, "north", 2], way), ([2, "south", 1], way), oneway="oneway", both_ways=True, budget=1
    )
    assert len(crescent.elements) == 2 and dcndp.solve(crescent).objective == 2
    ring = {"osm_id": 7, "junction": "roundabout"}
    roundabout = streets(([1, "north", 2], ring), ([2, "south", 1], ring), ([2, 3], {}), both_ways=True)
    assert (len(roundabout.edges), len(roundabout.elements)) == (4, 3)


def test_only_arcs_that_may_be_one_link_are_paired(table):
    assert (
        len(table("id,from,to,oneway\nup,a,b,yes\ndown,b,a,yes\n", delete="edges", both_ways=True).elements)
        == 2
    )
    listed = "from,to\na,b\nb,a\nb,c\n"
    counts = [
        len(table(listed, delete="edges", directed=True, both_ways=way).elements) for way in (None, True)
    ]
    assert counts == [3, 2]


def test_parallel_links_with_ids_must_each_be_deleted(table):
    text = "id,from,to,km\nOld,a,b,1\nNew,b,a,2\nSpur,b,c,1\nSpur,c,b,1\n"
    problem = table(text, delete="edges", cutoff=None, protect=[("b", "c")], budget=1)
    assert problem.edges == (("a", "b", "Old"), ("a", "b", "New"), ("b", "c", "Spur"))
    assert dcndp.solve(problem).objective == 3
    assert table(text).edges == (("a", "b"), ("b", "c"))
    assert table(text).replace(delete="edges").edges == problem.edges
    assert len(dcndp.Problem(nx.MultiGraph([(1, 2), (1, 2)]), delete="edges").elements) == 2


def test_a_repeated_pair_that_nothing_tells_apart_is_refused(table):
    text = "from,to,km\na,b,1\nb,c,1\nb,a,2\n"
    with pytest.raises(InputError, match="line 4: .* --parallel keep .* --parallel merge .* --directed"):
        table(text, delete="edges")
    assert [len(table(text, delete="edges", parallel=how).edges) for how in ("keep", "merge")] == [3, 2]


def test_formats_that_list_an_edge_from_both_ends_or_mix_arcs_and_edges(tmp_path):
    (path := tmp_path / "graph").write_text("0: 1 2\n1: 0\n2: 0\n")
    assert dcndp.read(path, delete="edges", parallel="keep").edges == ((0, 1, 0), (0, 2, 0))
    path.write_text("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n")
    problem = dcndp.read(path, delete="edges")
    assert (arcs(problem), problem.elements) == ({(1, 2), (2, 3), (3, 2)}, ((1, 2), (2, 3)))


def test_links_out_of_service_are_left_out(table, tmp_path):
    text = "id,from_bus,to_bus,km,in_service\np,1,2,1,True\nq,2,3,,False\nr,3,4,1,\n"
    assert table(text, length="km", cutoff=None).edges == ((1, 2), (3, 4))
    assert len(table(text, include_closed=True).edges) == 3
    (costs := tmp_path / "costs.csv").write_text("id,cost\np,2\nq,3\nr,4\n")
    assert table(text, delete="edges", costs=costs).options()["costs"] == {(1, 2): 2, (3, 4): 4}
    with pytest.raises(InputError, match="'q' .* out of service"):
        table(text, delete="edges", protect=["q"])


def test_costs_with_gaps_are_refused_unless_they_are_a_mapping(table, tmp_path):
    (costs := tmp_path / "costs.csv").write_text("node,cost\n0,50000\n32,50000\n33,50000\n")
    with pytest.raises(InputError, match="no cost for 31 of the 34 .* --default-cost"):
        dcndp.read("karate", costs=costs, budget=100)
    assert dcndp.solve(dcndp.read("karate", costs=costs, default_cost=500, budget=100)).deleted == []
    assert dcndp.read("karate", costs=costs, candidates=[0, 33]).options()["costs"][0] == 50000
    assert dcndp.read("karate", costs={0: 5}).options()["costs"] == {0: 5}
    with pytest.raises(InputError, match="--default-cost"):
        table("from,to,toll\na,b,2\nb,c,\n", delete="edges", costs="toll")


@pytest.mark.parametrize("switch", ["directed", "both_ways", "include_closed"])
def test_a_text_is_no_switch(switch):
    with pytest.raises(InputError, match=f"`{switch}` is 'False'. Give True or False"):
        dcndp.Problem(nx.path_graph(3), delete="edges", **{switch: "False"})


@pytest.mark.parametrize(("paths", "served"), [(None, 3), ("to-facility", 3), ("from-facility", 5)])
def test_a_facility_serves_one_way_at_any_distance(paths, served):
    line = nx.path_graph(8, nx.DiGraph)
    problem = dcndp.Problem(line, facilities=[2], no_through=[6], paths=paths)
    assert (problem.cutoff, dcndp.evaluate(problem, []).objective) == (None, served)
    assert sum(loss.before for loss in dcndp.losses(dcndp.evaluate(problem, [0]))) == served


@pytest.mark.parametrize("suffix", [".csv", ".graphml", ".gexf", ".gml", ".json"])
@pytest.mark.parametrize("directed", [None, False])
def test_a_converted_network_reads_back_with_its_links(table, tmp_path, suffix, directed):
    problem = table("from,to,oneway\na,b,yes\nb,c,-1\nc,d,no\n", directed=directed)
    for graph in (problem.graph, nx.path_graph(3, nx.DiGraph)):
        dcndp.write_graph(graph, path := tmp_path / f"out{suffix}")
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            assert nx.utils.edges_equal(dcndp.read(path).graph.edges, graph.edges)
        assert dcndp.read(path).directed == graph.is_directed()


def test_a_graph_is_written_with_its_closed_links(tmp_path):
    dcndp.write_graph(nx.DiGraph([(1, 2, {"in_service": False, "oneway": False})]), tmp_path / "out.graphml")
    assert arcs(dcndp.read(tmp_path / "out.graphml", include_closed=True, directed=True)) == {(1, 2), (2, 1)}


def test_anaheim_is_directed_and_sioux_falls_is_not():
    roads = {"length": "free_flow_time", "objective": "wiener", "delete": "edges"}
    anaheim = dcndp.read(data_path("real/Anaheim_net.tntp"), **roads)
    assert (anaheim.directed, len(anaheim.elements), len(anaheim.replace(both_ways=True).elements)) == (
        True,
        914,
        634,
    )
    assert len(dcndp.read(data_path("real/SiouxFalls_net.tntp"), **roads).edges) == 38

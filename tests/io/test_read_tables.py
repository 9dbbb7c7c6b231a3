"""Costs, demand and coordinates are matched to the graph's own labels."""

import networkx as nx
import pytest
from support.tables import read_costs

import pyomo_dcndp as dcndp
from pyomo_dcndp.errors import InputError
from pyomo_dcndp.io.tables.labels import find_node
from pyomo_dcndp.io.tables.side_tables import read_coordinates, read_demand

TOWNS = nx.path_graph(["Zürich", "NA", "007", "New Town"])
NUMBERED = nx.path_graph(5)
COSTS = "node,cost\nZürich,2.5\nNA,1200\n007,0\n"


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (tmp_path / "table.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "table.csv"

    return saved


@pytest.mark.parametrize(
    "text",
    [
        COSTS,
        COSTS.removeprefix("node,cost\n"),
        COSTS.replace(",", ";").replace(".", ","),
        COSTS.replace(",", " ").replace(".", ","),
        COSTS.replace(",", "\t").encode("utf-16"),
        COSTS.encode("cp1252"),
        COSTS.upper(),
        COSTS.replace("node,cost", "Town,Guards"),
        COSTS.replace("ü", "u\u0308"),
        "Costs, 2024\n\n" + COSTS + ",\nTotal,1202.5\n",
        "id,Cost (EUR),Town,Staff\n1,2.5,Zürich,4\n2,1200,NA,5\n3,0,007,6\n",
    ],
)
def test_node_costs_however_saved(saved, text):
    assert read_costs(saved(text), TOWNS, on_edges=False) == {"Zürich": 2.5, "NA": 1200, "007": 0}


@pytest.mark.parametrize(
    "text", ["0,3\n1,4\n", "cost,node\n3,0\n4,1\n", "node,cost\n0.0,3\n1.0,4\n", "0 3\n1 4\n"]
)
def test_costs_that_look_like_nodes(saved, text):
    assert read_costs(saved(text), NUMBERED, on_edges=False) == {0: 3, 1: 4}


def test_edge_costs_in_either_order(saved):
    path = saved("cost,target,source\n5,0,1\n5,1,0\n2,3,2\n")
    assert read_costs(path, NUMBERED, on_edges=True) == {(1, 0): 5, (2, 3): 2}


@pytest.mark.parametrize(
    ("text", "on_edges", "message"),
    [
        (COSTS.replace("Zürich", "Zurich"), False, "line 2.*Did you mean 'Zürich'"),
        ("Zurich,2\nNA,3\n", False, "line 1.*Did you mean 'Zürich'"),
        ("Zürich,high\nNA,3\n", False, "line 1.*'high'"),
        (COSTS.replace("007", "7"), False, "line 4.*no node '7'"),
        (COSTS.replace("1200", "-1"), False, "line 3.*is -1"),
        (COSTS.replace("1200", ""), False, "line 3.*missing"),
        (COSTS + "NA,7\n", False, "line 5.*on line 3"),
        ("node,guards,staff\nNA,1,2\n", False, "Name them node,cost"),
        ("source,target,cost\nNA,007,1\n", False, "--delete edges"),
        (COSTS, True, "line 2.*Give an edge by its two ends"),
        ("source,target,cost\nZürich,007,1\n", True, "line 2.*no edge"),
        ("node,cost\n", False, "no rows"),
    ],
)
def test_faults_are_named_with_file_and_line(saved, text, on_edges, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read_costs(saved(text), TOWNS, on_edges=on_edges)


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination,weight\n1,2,2.5\n2,1,4\n",
        "1;2;2,5\n2;1;4\n",
        "Trips;To;From;Year\n2,5;2;1;2020\n4;1;2;2020\n",
        ",1,2\n1,0,2.5\n2,4,\n",
        "<NUMBER OF ZONES> 2\n<END OF METADATA>\n\nOrigin \t1 \n  2 :  2.5; \nOrigin 2\n 1 : 4.0;\n",
    ],
)
def test_demand(saved, text):
    assert read_demand(saved(text), NUMBERED) == [(1, 2, 2.5), (2, 1, 4)]


@pytest.mark.parametrize("header", ["", "origin,destination\n"])
def test_pairs_without_weights_weigh_one(saved, header):
    graph = nx.path_graph(5)
    assert read_demand(saved(header + "0,4\n1,3\n"), graph) == [(0, 4, 1), (1, 3, 1)]
    assert "weighs 1" in graph.graph["dcndp_notes"][0]


@pytest.mark.parametrize(
    "text",
    [
        "1,-96.5,43\n2,8,47\n",
        "id,Latitude,Longitude\n1,43,-96.5\n2,47,8\n",
        "Node\tX\tY\t;\n1\t-96.5\t43\t;\n2\t8\t47\t;\n",
    ],
)
def test_coordinates(saved, text):
    assert read_coordinates(saved(text), NUMBERED) == {1: (-96.5, 43), 2: (8, 47)}


def test_places_may_be_more_or_fewer_than_the_nodes_but_not_all_unknown(saved):
    graph = nx.path_graph(2)
    assert read_coordinates(saved("node,x,y\n1,2,3\n9,4,5\n"), graph) == {1: (2, 3)}
    skipped, unplaced = graph.graph["dcndp_notes"]
    assert "Skipped 1 row" in skipped and "such as 0, have no coordinates" in unplaced
    with pytest.raises(InputError, match="line 2.*no node '9'"):
        read_coordinates(saved("node,x,y\n9,4,5\n"), graph)


def test_rows_outside_the_largest_component_are_skipped(saved):
    whole = nx.Graph([(0, 1), (1, 2), (8, 9)])
    with pytest.warns(dcndp.InputWarning):
        problem = dcndp.read(whole, largest_component=True, costs=saved("9,5\n1,2\n"), default_cost=1)
    assert problem.options()["costs"] == {1: 2} and "table.csv: Skipped 1 row" in problem.notes[-1]
    with pytest.raises(InputError, match="outside the largest component"):
        dcndp.read(whole, largest_component=True, protect=["9"])


def test_typed_labels():
    graph = nx.path_graph([7, "7", 8, "Bern", (0, 1)])
    assert [find_node(text, graph, "--protect") for text in ("7", "8", "(0, 1)")] == ["7", 8, (0, 1)]
    with pytest.raises(InputError, match="'bern' .given in --protect.*Did you mean 'Bern'"):
        find_node("bern", graph, "--protect")

"""Multigraphs, data frames and sparse matrices stand for graphs."""

import networkx as nx
import numpy as np
import pytest

import pyomo_dcndp as dcndp
from pyomo_dcndp.io.objects import as_stated

pd, sparse = pytest.importorskip("pandas"), pytest.importorskip("scipy.sparse")
pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")


@pytest.mark.parametrize("convert", [nx.to_pandas_edgelist, nx.to_scipy_sparse_array])
@pytest.mark.parametrize("directed", [False, True])
def test_the_problem_has_the_same_edges_and_lengths(convert, directed):
    graph = nx.karate_club_graph()
    graph = nx.DiGraph(list(graph.edges(data=True))) if directed else graph
    graph = nx.convert_node_labels_to_integers(graph)
    found = dcndp.Problem(convert(graph), 1, cutoff=3, length="weight", directed=directed).graph
    assert nx.to_dict_of_dicts(found) == nx.to_dict_of_dicts(graph)


def test_frame_columns_are_found_by_name_and_keep_their_types():
    frame = pd.DataFrame({"km": [5.5, 2.0], "key": [0, 0], "To": [2, 1], "From": [1, 2]})
    problem = dcndp.Problem(frame, 1, cutoff=3, length="km")
    assert [type(node) for node in problem.nodes] == [int, int]
    assert problem.graph.edges[1, 2]["km"] == 2


@pytest.mark.parametrize(
    ("thing", "message"),
    [
        (pd.DataFrame({"source": ["a", None], "target": ["b", "c"]}), "Row 1.*keep_default_na"),
        (pd.DataFrame({"source": [1, 2], "target": ["2", "x"]}), "same type"),
        (pd.DataFrame({"line": [1], "stop": [2], "next": [3]}), "Name them"),
        (nx.to_pandas_adjacency(nx.path_graph(3)), "from_pandas_adjacency"),
        (sparse.csr_array((2, 3)), "square"),
        ("roads.csv", "dcndp.read"),
    ],
)
def test_doubt_is_refused(thing, message):
    with pytest.raises(dcndp.InputError, match=message):
        as_stated(thing)


def test_stored_zeros_are_no_edges_and_the_matrix_is_untouched():
    matrix = sparse.csr_array(([0.0, 3.0], ([0, 1], [1, 2])), shape=(4, 4))
    graph = dcndp.Problem(matrix).graph
    assert (len(graph), list(graph.edges), matrix.nnz) == (4, [(1, 2)], 2)


def streets():
    """As OSMnx makes them: numbered arcs, large ids, and NumPy numbers, lists and objects as data."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((10**10 + at, {"x": 8.5 + at, "y": 47.4, "street_count": 2}) for at in range(3))
    a, b, c = graph
    for u, v, length in ((a, b, 90.5), (a, b, 70.5), (b, a, 80.5), (b, c, 10), (c, c, 5)):
        graph.add_edge(u, v, length=np.float64(length), osmid=[1, 2], geometry=object(), oneway=False)
    return graph


def edge_frame(graph, _):
    return nx.to_pandas_edgelist(graph, "u", "v", edge_key="key").set_index(["u", "v", "key"])


def saved_as_text(graph, folder):
    for *_, data in [*graph.nodes(data=True), *graph.edges(data=True)]:
        data.update({name: str(value) for name, value in data.items()})
    nx.write_graphml(graph, folder / "streets.graphml")
    return folder / "streets.graphml"


@pytest.mark.parametrize("form", [lambda graph, _: graph, edge_frame, saved_as_text])
def test_street_networks_of_osmnx(tmp_path, form):
    a, b, c = streets()
    given = form(streets(), tmp_path)
    two_way, one_way = (
        dcndp.read(given, length="length", cutoff=99, directed=flag) for flag in (False, True)
    )
    assert two_way.options()["length"] == {(a, b): 70.5, (b, c): 10}
    assert one_way.options()["length"] == {(a, b): 70.5, (b, a): 80.5, (b, c): 10}
    assert "Dropped 1 loop" in two_way.notes[0] and "Merged 2" in two_way.notes[-1]
    assert len(dcndp.read(given, largest_component=True).nodes) == 3


def test_tables_leave_the_callers_graph_alone(tmp_path):
    (tmp_path / "xy.csv").write_text("Places\nnode,x,y\n0,1,2\n")
    graph = nx.path_graph(2)
    assert dcndp.read(graph, coordinates=tmp_path / "xy.csv").graph.nodes[0] == {"x": 1, "y": 2}
    assert (graph.graph, graph.nodes[0]) == ({}, {})

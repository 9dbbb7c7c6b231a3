"""Data frames and sparse matrices stand for graphs."""

import networkx as nx
import pytest

import pyomo_dcndp as dcndp
from pyomo_dcndp.graph.coercion import as_networkx

pd, sparse = pytest.importorskip("pandas"), pytest.importorskip("scipy.sparse")
pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")


@pytest.mark.parametrize("convert", [nx.to_pandas_edgelist, nx.to_scipy_sparse_array])
@pytest.mark.parametrize("directed", [False, True])
def test_the_problem_has_the_same_edges_and_lengths(convert, directed):
    graph = nx.karate_club_graph()
    graph = nx.DiGraph(list(graph.edges(data=True))) if directed else graph
    graph = nx.convert_node_labels_to_integers(graph)
    found = dcndp.Problem(convert(graph), 1, k=3, length="weight", directed=directed).graph
    assert nx.to_dict_of_dicts(found) == nx.to_dict_of_dicts(graph)


def test_frame_columns_are_found_by_name_and_keep_their_types():
    frame = pd.DataFrame({"km": [5.5, 2.0], "key": [0, 0], "To": [2, 1], "From": [1, 2]})
    problem = dcndp.Problem(frame, 1, k=3, length="km")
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
        as_networkx(thing)


def test_stored_zeros_are_no_edges_and_the_matrix_is_untouched():
    matrix = sparse.csr_array(([0.0, 3.0], ([0, 1], [1, 2])), shape=(4, 4))
    graph = as_networkx(matrix)
    assert (len(graph), list(graph.edges), matrix.nnz) == (4, [(1, 2)], 2)

"""Each format, on files that their authors, networkx or SciPy wrote, and on cases that trouble readers."""

import csv
import gzip
import json

import networkx as nx
import pytest
from support.shared_data import data_path, instance

from pyomo_dcndp.errors import InputError
from pyomo_dcndp.io.graphs import read_graph


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph.dat"  # A name that says nothing of the format.


def edges(graph, length=None):
    pair = tuple if graph.is_directed() else frozenset
    return {pair((u, v)): data.get(length) for u, v, data in graph.edges(data=True)}


def test_real_files_give_their_published_counts(path):
    with data_path("formats", "expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        original = data_path("formats", row["file"])
        path.write_bytes(gzip.compress(original.read_bytes()))
        network = "Attiro" if row["file"] == "Attiro.paj" else None
        for name, format in ((original, None), (original, row["format"]), (path, None)):
            graph = read_graph(name, format=format, network=network, directed=False)
            assert (len(graph), graph.number_of_edges()) == (int(row["nodes"]), int(row["edges"])), row[
                "file"
            ]


def test_benchmark_instances_match_a_plain_reading():
    files = [file for file in data_path("instances").glob("*.edges") if file.stat().st_size < 12_000]
    assert files
    for file in files:
        expected = instance(file.stem)
        length = "weight" if "# weighted: 1" in file.read_text(encoding="utf-8") else None
        graph = read_graph(file, length=length)
        assert (list(graph), edges(graph, length)) == (list(expected), edges(expected, length)), file.name


def test_real_files_keep_names_places_and_lengths():
    airports = read_graph(data_path("formats", "USAir97.net"))
    assert airports.nodes["St Mary's"] == {"x": 0.4074, "y": 0.1791}
    roads = read_graph(data_path("formats", "SiouxFalls_net.tntp"), length="Free Flow Time", directed=True)
    assert (roads.number_of_edges(), roads.edges[2, 6]["Free Flow Time"]) == (76, 5)
    with pytest.raises(InputError, match="3 networks.*Attiro.net.*--network"):
        read_graph(data_path("formats", "Attiro.paj"))


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="links")))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "write",
    [
        nx.write_graphml,
        nx.write_gexf,
        nx.write_gml,
        nx.write_pajek,
        nx.write_edgelist,
        nx.write_weighted_edgelist,
        write_json,
    ],
)
def test_what_networkx_writes(path, write, directed):
    graph = nx.les_miserables_graph()
    graph = nx.DiGraph(list(graph.edges(data=True))) if directed else graph
    write(graph, path)
    assert edges(read_graph(path, length="weight", directed=directed), "weight") == edges(graph, "weight")


def test_adjacency_list_of_networkx(path):
    graph = nx.karate_club_graph()
    for save in (
        lambda: nx.write_adjlist(graph, path),
        lambda: path.write_text("\n".join(nx.generate_adjlist(graph))),
    ):
        save()
        assert edges(read_graph(path)) == edges(graph)


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_what_scipy_writes(tmp_path, dense, directed):
    graph = nx.gnm_random_graph(9, 14, seed=1, directed=directed)
    matrix = nx.to_scipy_sparse_array(graph)
    pytest.importorskip("scipy.io").mmwrite(tmp_path / "a.mtx", matrix.toarray() if dense else matrix)
    found = read_graph(tmp_path / "a.mtx", directed=True)
    assert set(found.edges) == {(u + 1, v + 1) for u, v in graph.to_directed().edges}


GRAPHML = """<graphml><key id="w" for="edge" attr.name="km" attr.type="double"><default>2</default></key>
<key id="n" for="node" attr.name="Longitude" attr.type="int"/><key id="t" for="node" attr.name="lat"/>
<graph edgedefault="directed"><node id="a"><data key="n">8.5</data><data key="t">47</data></node>
<node id="b"><data key="n">unknown</data></node><node id="c"/>
<edge source="a" target="b"/>
<edge source="b" target="c" directed="false"><data key="w">5</data></edge></graph></graphml>"""


@pytest.mark.parametrize(
    ("text", "nodes", "arcs"),
    [
        ("*Vertices 3\n*Arcs :1\n1 2\n*Arcs :2\n2 3\n", [1, 2, 3], [(1, 2), (2, 3)]),
        (
            "*Vertices 4\n*Edgeslist\n1 2 3 4\n",
            [1, 2, 3, 4],
            [(1, 2), (1, 3), (1, 4), (2, 1), (3, 1), (4, 1)],
        ),
        ('*Vertices 2\n1 "a"\n2 "a"\n*Arcs\n1 2\n', [1, 2], [(1, 2)]),
        ("*Vertices 3 1\n*Matrix\n0 1\n", [1, 2, 3], [(1, 3), (3, 1)]),
        (
            'graph [ directed 1 node [ id 1 label "Z&#252;rich" ] node [ id 2 label "Genève" ] '
            "edge [ source 1 target 2 ] ]",
            ["Zürich", "Genève"],
            [("Zürich", "Genève")],
        ),
        (GRAPHML, ["a", "b", "c"], [("a", "b"), ("b", "c"), ("c", "b")]),
        ("c roads\np sp 3 1\na 1 2 7\n", [1, 2, 3], [(1, 2)]),
        ("3 1 11\n5 2 9\n6 1 9\n7\n", [1, 2, 3], [(1, 2), (2, 1)]),
        ("3 1\n2\n1\n\n", [1, 2, 3], [(1, 2), (2, 1)]),
        ("3\n0: 1\n1:\n2:\n", [0, 1, 2], [(0, 1)]),
        (
            "dl n=3 format=edgelist1\nlabels embedded\ndata:\na b 2\nb c 1\n",
            ["a", "b", "c"],
            [("a", "b"), ("b", "c")],
        ),
        (
            "DL N=3\nFORMAT=NODELIST1\nLABELS:\nx,y,z\nDATA:\n1 2 3\n",
            ["x", "y", "z"],
            [("x", "y"), ("x", "z")],
        ),
        ("dl n=3 format=lowerhalf diagonal absent\ndata:\n0\n1 0\n", [1, 2, 3], [(1, 3), (3, 1)]),
        ("dl n=2\nlabels embedded\ndata:\na b\na 0 1\nb 0 0\n", ["a", "b"], [("a", "b")]),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}',
            ["a", "b"],
            [("b", "a")],
        ),
        (
            '{"nodes": [{"id": 7}, {"id": "7"}], "edges": [{"source": 7, "target": "7"}]}',
            [7, "7"],
            [(7, "7")],
        ),
    ],
)
def test_corners_of_the_formats(path, text, nodes, arcs):
    path.write_text(text, encoding="utf-8")
    graph = read_graph(path, directed=True)
    assert (list(graph), set(graph.edges)) == (nodes, set(arcs))
    assert edges(read_graph(path, directed=False)) == edges(nx.Graph(arcs))


def test_gml_with_ids_only_and_a_repeated_edge(path):
    path.write_text(
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] edge [ source 2 target 1 ] ]"
    )
    graph = read_graph(path)
    assert (list(graph), list(graph.edges)) == ([1, 2], [(1, 2)])
    assert "Merged 1" in graph.graph["dcndp_notes"][0]


def test_graphml_defaults_and_coordinates(path):
    path.write_text(GRAPHML)
    graph = read_graph(path, length="KM", directed=False)
    assert [value for *_, value in graph.edges(data="KM")] == [2, 5]
    assert (graph.nodes["a"]["x"], graph.nodes["a"]["y"]) == (8.5, 47)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (GRAPHML.replace(">5<", ">-5<"), {"length": "km"}, "line 6.*is -5"),
        (GRAPHML.replace('target="c"', 'target="d"'), {}, "line 6.*'d'"),
        (GRAPHML.replace('id="c"', 'id="b"'), {}, "line 4.*twice"),
        (GRAPHML[:-9], {}, "line 6.*XML is broken"),
        (GRAPHML, {"sheet": "a"}, "--sheet does not apply"),
        (GRAPHML, {"format": "grapml"}, "Did you mean 'graphml'"),
        ("*Vertices 2\n*Edges\n1 3\n", {}, "line 3.*not among the 2"),
        ("*Vertices 3\n*Edges\n1 2 4\n2 3 NA\n", {"length": "weight"}, "line 4.*'NA'"),
        ("p edge 9 5\ne 1 2\n", {}, "5 edges are declared, but 1"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 2\n", {}, "square"),
        ("3 2\n2 3\n1\n2\n", {"format": "metis"}, "line 2.*3 does not list 1"),
        ('{"type": "FeatureCollection", "features": []}', {"format": "json"}, "not node-link JSON"),
        ('{"towns": []}', {}, "not node-link JSON"),
        ('{"type": "FeatureCollection", "features": []}', {}, r"has no lines|\[geo\]"),
        ("digraph G {\na -> b\n}", {}, "Graphviz"),
    ],
)
def test_faults_are_named(path, text, options, message):
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        read_graph(path, **options)

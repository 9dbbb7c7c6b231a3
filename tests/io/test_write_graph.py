"""A written graph reads back unchanged, or is refused."""

import csv

import networkx as nx
import numpy as np
import pytest

from pyomo_dcndp.errors import InputError
from pyomo_dcndp.io.graphs import read_graph
from pyomo_dcndp.io.tables.cells import original_cell, safe_cell
from pyomo_dcndp.io.writers import write_graph

SUFFIXES = [".edges", ".csv", ".tsv", ".graphml", ".gexf", ".gml", ".net", ".json", ".csv.gz"]
NAMES = [
    "#1",
    "Zürich",
    "NA",
    "007",
    "New Town",
    "=1+1",
    "-5",
    "'@a",
    "a,b;c",
    "<b>&amp;",
    "東京",
    "source",
    "% x",
]
AWKWARD = ['say "hi"', " padded ", "two\nlines", "", "7", 7, 1.5, (0, 1), "\x00", "\ud800", frozenset([1])]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("labels", [NAMES, list(np.arange(-1, 5))])
def test_labels_edges_and_lengths_read_back(tmp_path, suffix, kind, labels):
    graph = nx.path_graph(labels[:-1], kind)
    graph.add_node(labels[-1], x=1.5, y=2, shape=object())
    for at, (*_, data) in enumerate(graph.edges(data=True)):
        data.update({"weight": at / 3 or 1, "road name": "=A1", "lanes": [1, 2]})
    write_graph(graph, tmp_path / f"a{suffix}")
    back = read_graph(tmp_path / f"a{suffix}", length="weight", directed=graph.is_directed())
    assert set(back) == set(graph)
    assert list(back.edges(data="weight")) == list(graph.edges(data="weight"))


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("label", AWKWARD, ids=ascii)
def test_awkward_labels_read_back_or_leave_the_old_file(tmp_path, suffix, label):
    graph, path = (
        nx.Graph([(label, 1), (1, 2)] if label == "7" else [(label, "a"), ("a", "b")]),
        tmp_path / f"a{suffix}",
    )
    path.write_text("old")
    try:
        write_graph(graph, path)
    except InputError as error:
        assert "json" in str(error) or suffix == ".json"
        assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])
    else:
        assert list(read_graph(path).edges) == list(graph.edges)


def test_json_is_the_way_out(tmp_path):
    graph = nx.path_graph([7, "7", (0, (1, "a")), " a\n", 1.5])
    write_graph(graph, tmp_path / "a.json")
    assert list(read_graph(tmp_path / "a.json").edges) == list(graph.edges)


@pytest.mark.parametrize(
    ("suffix", "read"),
    [
        (".graphml", nx.read_graphml),
        (".gexf", nx.read_gexf),
        (".gml", nx.read_gml),
        (".net", nx.read_pajek),
        (".edges", nx.read_weighted_edgelist),
    ],
)
def test_networkx_reads_it_too(tmp_path, suffix, read):
    graph = nx.les_miserables_graph()
    write_graph(graph, tmp_path / f"a{suffix}")
    assert nx.utils.edges_equal(
        read(tmp_path / f"a{suffix}").edges(data="weight"), graph.edges(data="weight")
    )


def test_no_cell_is_a_formula(tmp_path):
    graph = nx.path_graph(["=1+1", "+a", "-b", "@c"])
    nx.set_edge_attributes(graph, " =2", "=name")
    write_graph(graph, tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(newline="") as file:
        assert {cell[0] for row in csv.reader(file) for cell in row} == {"'", "s", "t"}


def test_safe_cells_can_be_undone_and_numbers_stay_numbers():
    for text in ("=a", "'=a", "''-a", "'a", "\tx", "-1+2", "'-5", "'", ""):
        assert original_cell(safe_cell(text)) == text
    assert [safe_cell(value) for value in (-5, -1e-9, None, "-1+2")] == ["-5", "-1e-09", "", "'-1+2"]


def test_format_comes_from_the_suffix_or_the_option(tmp_path):
    with pytest.raises(InputError, match=r"\.graphml"):
        write_graph(nx.path_graph(2), tmp_path / "a.out")
    write_graph(nx.path_graph(2), tmp_path / "a.out", format="pajek")
    assert (tmp_path / "a.out").read_text().startswith("*Vertices 2")

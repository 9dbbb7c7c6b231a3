"""Damaged and oversized files give a clean error, and nothing else."""

import gzip
import random
import zipfile

import networkx as nx
import openpyxl
import pytest
from support.damage import ROUNDS, damaged
from support.tables import read_costs

from pyomo_dcndp.errors import InputError
from pyomo_dcndp.io import limits
from pyomo_dcndp.io.graphs import FORMATS, read_graph
from pyomo_dcndp.io.parsed import ParsedGraph
from pyomo_dcndp.io.source import Source
from pyomo_dcndp.io.tables.side_tables import read_coordinates, read_demand

GRAPHS = {
    "csv": 'Roads\nid,from,to,weight,x1,y1\n1,a,"b c",1.5,0,0\n2,"b c",d,2,1,1\n,e\nTotal,,,3.5\n',
    "semicolons": "sep=;\nA;B;weight\n-;-;km\n1;2;1,5\n2;3;1.200,5\n",
    "plain": "% sym\n# from to weight\n1 2 3\n2 3 4\n3 4 5\n4 1 1\n9\n",
    "dictionaries": "1 2 {'weight': 3}\n2 3 {'weight': 4, 'a': [1]}\n",
    "matrix": ",a,b,c\na,0,1,0\nb,1,0,2\nc,0,2,0\n",
    "adjacency": "3\n0: 1 2\n1: 0\n2: 0\n",
    "pajek": '*Network a\n*Vertices 3\n1 "a" 0.1 0.2\n2 b\n*Arcs\n1 2 1\n*Edgeslist\n1 2 3\n'
    "*Matrix\n0 1 0\n0 0 1\n1 0 0\n",
    "metis": "3 2 11\n1 2 5\n1 1 5 3 6\n1 2 6\n",
    "dimacs": "c a\np edge 3 2\ne 1 2 4\ne 2 3 5\n",
    "counted": "3 nodes, 2 edges.\n0 1 4\n1 2 5\n",
    "coordinate": "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1.5\n2 3 1\n",
    "array": "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n",
    "dl matrix": "dl n=2 nm=2 format=fullmatrix\nlabels:\na b\ndata:\n0 1\n1 0\n0 2\n0 0\n",
    "dl list": "dl n=3 format=edgelist1\nlabels embedded\ndata:\na b 1\nb c 2\n",
    "tntp": "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ a b weight ;\n1 2 5 ;\n2 3 6 ;\n",
    "gml": 'graph [ node [ id 1 label "&#252;" graphics [ x 1 y 2 ] ] node [ id 2 ]\n'
    "edge [ source 1 target 2 weight 1 ] ]",
    "graphml": '<graphml><key id="w" attr.name="weight" attr.type="int"><default>1</default></key><graph>\n'
    '<node id="1"/>\n<node id="2"/>\n'
    '<edge source="1" target="2"><data key="w">2</data></edge></graph></graphml>',
    "gexf": '<gexf><graph><nodes>\n<node id="1"><position x="1" y="2"/></node>\n<node id="2"/></nodes>\n'
    '<edges><edge source="1" target="2" weight="2"/></edges></graph></gexf>',
    "json": '{"nodes": [{"id": 1, "pos": [1, 2]}, {"id": "a"}],\n'
    '"edges": [{"source": 1, "target": "a", "weight": 2}]}',
}
TABLES = [
    "Costs\nnode,cost\n1,2.5\n2,3\nTotal,5.5\n",
    "from;to;weight\n1;2;2,5\n2;3;1\n",
    "1 2\n2 3\n",
    ",1,2\n1,0,2\n2,4,0\n",
    "<NUMBER OF ZONES> 2\nOrigin 1\n2 : 2.5; 3 : 1;\n",
    "Node X Y ;\n1 2 3 ;\n2 4 5 ;\n",
]
OPTIONS = [
    *[{}] * 8,
    {"header": True},
    {"header": False},
    {"source_column": "2"},
    {"source_column": "from", "target_column": "3"},
    {"delimiter": ","},
    {"network": "2"},
    {"encoding": "utf-16"},
]


@pytest.mark.parametrize("name", GRAPHS)
def test_damaged_graph_files(tmp_path, name):
    chance, path = random.Random(name), tmp_path / "graph"
    path.write_text(GRAPHS[name], encoding="utf-8")
    assert read_graph(path).number_of_edges()
    for _ in range(ROUNDS):
        path.write_text(damaged(GRAPHS[name], chance), encoding="utf-8")
        options = chance.choice(OPTIONS) if chance.random() < 0.8 else {"format": chance.choice(FORMATS)}
        length = chance.choice([None, "weight"])
        try:
            graph = read_graph(path, length=length, directed=chance.random() < 0.3, **options)
        except InputError as error:
            assert str(error).startswith(str(path))
        else:
            assert len(graph) and not nx.number_of_selfloops(graph)
            assert not length or all(0 <= value < float("inf") for *_, value in graph.edges(data=length))


@pytest.mark.parametrize("text", TABLES)
def test_damaged_tables(tmp_path, text):
    chance, path, graph = random.Random(text), tmp_path / "table", nx.path_graph(4)
    readers = [
        lambda: read_costs(path, graph, on_edges=False),
        lambda: [end for edge in read_costs(path, graph, on_edges=True) for end in edge],
        lambda: [end for row in read_demand(path, graph) for end in row[:2]],
        lambda: read_coordinates(path, graph),
    ]
    for _ in range(ROUNDS):
        path.write_text(damaged(text, chance), encoding="utf-8")
        for nodes in readers:
            try:
                assert set(nodes()) <= set(graph)
            except InputError as error:
                assert str(error).startswith(str(path))


def test_damaged_workbooks(tmp_path):
    chance, book, path = random.Random(0), openpyxl.Workbook(), tmp_path / "a.xlsx"
    for row in (["from", "to"], [1, 2], [2, 3]):
        book.active.append(row)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for _ in range(ROUNDS // 5):
        victim = chance.choice(list(parts))
        with zipfile.ZipFile(path, "w") as archive:
            for name, text in parts.items():
                archive.writestr(name, damaged(text, chance) if name == victim else text)
        try:
            assert len(read_graph(path))
        except InputError as error:
            assert str(error).startswith(str(path))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("*Vertices 1000000000\n*Edges\n1 2\n", "2,000,000 nodes"),
        ("p edge 1000000000 1\ne 1 2\n", "2,000,000 nodes"),
        ("1000000000 nodes, 1 edges.\n0 1\n", "2,000,000 nodes"),
        ("1000000000\n0: 1\n", "2,000,000 nodes"),
        ("dl n=1000000000 format=edgelist1\ndata:\n1 2\n", "2,000,000 nodes"),
        ("<NUMBER OF NODES> 1000000000\n1 2 ;\n", "2,000,000 nodes"),
        (
            "%%MatrixMarket matrix coordinate pattern general\n1000000000 1000000000 1\n1 2\n",
            "2,000,000 nodes",
        ),
        ("graph [" + "a [" * 5000, "nesting"),
        ("[" * 5000, "nesting"),
        ("<graphml>" + "<a>" * 5000, "nesting"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml><graph><node id="&a;"/></graph></graphml>', "entities"),
    ],
    ids=lambda value: value[:24],
)
def test_limits_on_claims_and_nesting(tmp_path, text, message):
    (tmp_path / "graph").write_text(text)
    with pytest.raises(InputError, match=message):
        read_graph(tmp_path / "graph")


def test_limit_on_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    text = b"1 2\n" * 50_000
    (tmp_path / "a.gz").write_bytes(gzip.compress(text))
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", text)
    for name in ("a.gz", "a.xlsx"):
        with pytest.raises(InputError, match="100,000 bytes when unpacked"):
            read_graph(tmp_path / name)


def many(line, first=""):
    return first + "".join(line.format(at) for at in range(101))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "text",
    [
        many("{0},x\n", "from,to\n"),
        many("{0} x\r"),
        many("e 1 {0}\n", "p edge 200 101\n"),
        many("1 {0}\n", "*Vertices 2\n1 a\n2 b\n*Edges\n"),
        many('<edge source="a" target="{0}"/>', "<graphml><graph>"),
        many("edge [ source 1 target {0} ]", "graph [ "),
        many('{{"source": 1, "target": {0}}},', '{"edges": ['),
        many('{{"geometry": {{"type": "LineString"}}}},', '{"type": "FeatureCollection", "features": ['),
    ],
    ids=lambda text: text[:12],
)
def test_too_many_edges_are_refused_before_the_file_is_loaded(tmp_path, monkeypatch, text, pack):
    (tmp_path / "graph").write_bytes(pack(text.encode()))
    monkeypatch.setattr(limits, "MAX_EDGES", 101)
    assert Source(tmp_path / "graph").text
    monkeypatch.setattr(limits, "MAX_EDGES", 100)
    with pytest.raises(InputError, match="more than 100 edges"):
        Source(tmp_path / "graph")


@pytest.mark.parametrize("colon", ["", ":"])
def test_lists_of_neighbours_are_counted_before_they_are_split(tmp_path, monkeypatch, colon):
    monkeypatch.setattr(limits, "MAX_EDGES", 100)
    monkeypatch.delattr(ParsedGraph, "__init__")
    lists = [[f"{u}:"] * bool(colon) + [str(v) for v in range(1, 21) if v != u] for u in range(1, 21)]
    (tmp_path / "graph").write_text("20 190\n" * (not colon) + "\n".join(map(" ".join, lists)))
    with pytest.raises(InputError, match="more than 100 edges"):
        read_graph(tmp_path / "graph")


def test_blank_lines_and_comments_are_no_edges(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EDGES", 101)
    (tmp_path / "graph").write_text(many("# next\n{0},x\n\n", "from,to\n"), newline="\r\n")
    assert read_graph(tmp_path / "graph").number_of_edges() == 101

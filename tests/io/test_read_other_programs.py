"""Files as R, pandas, Gephi, Pajek, yEd and public data sets have them give their graph, or say why not."""

import random
import re
import sqlite3
import sys
import zipfile
from contextlib import closing

import networkx as nx
import numpy as np
import pytest
from support.shared_data import data_path
from support.tables import read_costs

import pyomo_dcndp as dcndp
from pyomo_dcndp import InputError, read_graph
from pyomo_dcndp.graph.stated.pairs import pair_keys
from pyomo_dcndp.io.tables.side_tables import read_coordinates, read_demand

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")

# Three triangles in a chain, and a leaf.
EDGES = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5), (5, 6), (6, 7), (6, 8), (7, 8), (1, 9)]
TOWNS = "Aarau Baden Chur Davos Emmen Flims Genf Horw Ins Jona".split()
NAMED = [(TOWNS[u], TOWNS[v]) for u, v in EDGES]


@pytest.fixture
def saved(tmp_path):
    def saved(content, name="file.txt"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return saved


def lines(row, edges=NAMED):
    return "".join(f"{row(at, u, v)}\n" for at, (u, v) in enumerate(edges))


def notes(graph):
    return " ".join(graph.graph["dcndp_notes"])


def answer(path, **options):
    result = dcndp.solve(dcndp.read(path, budget=1, cutoff=3, **options))
    return result.objective, result.initial_objective


def suggestion(path):
    with pytest.raises(InputError, match="line 1: in rows such as") as refusal:
        read_graph(path)
    source, target = re.search(r"--source-column (\w+) --target-column (\w+)", str(refusal.value)).groups()
    return {"source_column": source, "target_column": target}


ENDS_ELSEWHERE = {
    "routes": lambda at, u, v: f"L{at % 3},{70 + at % 3},{TOWNS[u]},{500 + u},{TOWNS[v]},{500 + v},,0,320",
    "contacts": lambda at, u, v: f"{9000 + at // 3 * 20}\t{700 + u}\t{700 + v}\tK{u // 5}\tK{v // 5}",
    "index": lambda at, u, v: f"{at},{u},{v}",
    "row names": lambda at, u, v: f'"{at + 1}" "{TOWNS[u]}" "{TOWNS[v]}" 4',
    "time": lambda at, u, v: f"{1_700_000_000 + at} {u} {v}",
    "date and time": lambda at, u, v: f"2024-05-01,10:{at:02},{u},{v}",
    "length first": lambda at, u, v: f"{at}.5 {u} {v}",
    "length between": lambda at, u, v: f"{u} {at}.5 {v}",
    "ids and names": lambda at, u, v: f"{u},{TOWNS[u]},{v},{TOWNS[v]}",
    "codes and names": lambda at, u, v: f"c{u},{TOWNS[u]},c{v},{TOWNS[v]}",
}


@pytest.mark.parametrize("kind", ENDS_ELSEWHERE)
def test_ends_in_other_columns_are_suggested(saved, kind):
    path = saved(lines(ENDS_ELSEWHERE[kind], EDGES))
    assert answer(path, **suggestion(path)) == (16, 32)


@pytest.mark.parametrize(("name", "nodes"), [("routes.dat.gz", 3425), ("hospital_contacts.dat.gz", 75)])
def test_real_lists_read_as_suggested(name, nodes):
    path = data_path("real", name)
    assert len(read_graph(path, **suggestion(path))) == nodes


def test_a_long_list_is_judged_like_a_short_one(saved):
    edges = list(nx.gnm_random_graph(10_000, 41_000, seed=0).edges)
    path = saved(lines(lambda at, u, v: f"{u} {v} {at * 7919 % 10_000}", edges))
    assert read_graph(path).number_of_edges() == len(edges)
    path = saved(lines(lambda at, u, v: f"{at} {u} {v}", edges))
    assert suggestion(path) == {"source_column": "2", "target_column": "3"}


def test_suggestion_under_default_names_and_for_a_data_frame(saved):
    path = saved("V1,V2,V3\n" + lines(lambda at, u, v: f"{2000 + at % 2},{u},{v}"))
    with pytest.raises(InputError, match="--source-column 2 --target-column 3"):
        read_graph(path)


@pytest.mark.parametrize("size", [12, 60, 400])
@pytest.mark.parametrize("seed", range(3))
def test_weighted_timed_and_two_mode_lists_still_read(saved, size, seed):
    chance, graph = random.Random(seed), nx.gnm_random_graph(size, 2 * size, seed)
    for row in (
        lambda at, u, v: f"{u} {v} {chance.randint(1, size)}",
        lambda at, u, v: f"{u} {v} {chance.randint(1, 50)} {chance.randint(1, 50)}",
        lambda at, u, v: f"{u} {v} 1 {1_700_000_000 + at}",
        lambda at, u, v: f"{u},{v},{at},{at + 2}",
        lambda at, u, v: f"{u},{v},town {u},town {v}",
        lambda at, u, v: f"{u}\t{v}\tK{u % 3}\tK{v % 3}",
        lambda at, u, v: f"user{u},film{v},{chance.randint(1, 5)}",
        lambda at, u, v: f"{u + 1},{v + 1000},{chance.randint(1, 5)},{1_700_000_000 + at}",
    ):
        text = lines(row, graph.edges)
        expected = {frozenset(re.split(r"[\s,]", line)[:2]) for line in text.splitlines()}
        assert {frozenset(map(str, edge)) for edge in read_graph(saved(text)).edges} == expected


AS_WRITTEN = {
    "write.table": '"from" "to" "km"\n' + lines(lambda at, u, v: f'"{at + 1}" "{u}" "{v}" {at % 4}'),
    "write.table of a subset": '"V1"\t"V2"\n' + lines(lambda at, u, v: f'"{40 - 3 * at}"\t{u}\t{v}', EDGES),
    "write.table, no quotes": "town other\n" + lines(lambda at, u, v: f"{at + 1} {u} {v}"),
    "write.table of numbers": "from to km\n" + lines(lambda at, u, v: f"{at + 1} {u + 1} {v + 1} 2", EDGES),
    "write.csv": '"","V1","V2"\n' + lines(lambda at, u, v: f'"{at + 1}","{u}","{v}"'),
    "exponent": "from,to\n"
    + lines(lambda at, u, v: f"{99_995 + u},{99_995 + v}", EDGES).replace("\n100000", "\n1e+05"),
    "default header": "0,1\n" + lines(lambda at, u, v: f"{u},{v}"),
    "default header, title": "Roads\n\n0,1,\n" + lines(lambda at, u, v: f"{u},{v},"),
    "default header, weights": "0,1,2\n" + lines(lambda at, u, v: f"{u},{v},{at}"),
    "default header, index": ",0,1\n" + lines(lambda at, u, v: f"{at},{u},{v}", EDGES),
    "no header": lines(lambda at, u, v: f"{u},{v}", EDGES),
    "dictionaries": lines(lambda at, u, v: f"{u},{v},{ {'km': at, 'open': (6, 22)} }"),
}


@pytest.mark.parametrize("way", AS_WRITTEN)
def test_tables_of_r_pandas_and_networkx(saved, way):
    assert answer(saved(AS_WRITTEN[way])) == (16, 32)


def test_doubts_about_default_headers_and_exponents(saved):
    path = saved("0,1\n" + lines(lambda at, u, v: f"{u + 50},{v + 50}", EDGES))
    with pytest.raises(InputError, match="default header or an edge"):
        read_graph(path)
    assert (answer(path, header=True), len(read_graph(path, header=False))) == ((16, 32), 12)
    assert "give --header" in notes(read_graph(saved("0,1\n1,2\n2,3\n")))
    assert list(read_graph(saved("0,1,2\n5,6,7\n"), header=True, length="2").edges(data="2")) == [(5, 6, 7)]
    with pytest.raises(InputError, match="line 3.*may or may not be the node 100000"):
        read_graph(saved("from,to\n100000,depot\n1e+05,7\n"))
    with pytest.raises(InputError, match="3 cells under a header of 2"):
        read_graph(saved("from,to\n1,2,5\n2,3,1\n3,4,9\n"))


@pytest.mark.parametrize("delimiter", " ,\t")
@pytest.mark.parametrize("data", [False, True])
def test_tuples_of_networkx(tmp_path, saved, delimiter, data):
    nx.write_edgelist(nx.grid_2d_graph(3, 3), path := tmp_path / "grid", delimiter=delimiter, data=data)
    assert (len(read_graph(path)), answer(path)) == (9, (24, 34))
    assert read_costs(saved(f"(0, 1){delimiter}5\n"), read_graph(path), on_edges=False) == {"(0, 1)": 5}
    assert dcndp.read(path, budget=1, protect=["(1, 1)"]).options()["protect"]


@pytest.mark.parametrize(
    ("name", "one_way", "two_way"),
    [
        ("directed", "TRUE", "FALSE"),
        ("Directed", "1", "0"),
        ("Type", "Directed", "Mutual"),
    ],
)
def test_a_direction_column(saved, name, one_way, two_way):
    rows = lines(lambda at, u, v: f"{at},{u},{v},{two_way if at % 4 == 3 else one_way}", EDGES)
    path = saved(f"link_id,from_node_id,to_node_id,{name}\n{rows}")
    assert set(read_graph(path).edges) == {*EDGES, (3, 2), (6, 5), (9, 1)}
    assert answer(path, directed=True) == (18, 35)


@pytest.mark.parametrize(
    "text",
    [
        "graph [ directed 1 node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 ]"
        " edge [ source 2 target 3 directed 0 ] ]",
        '{"edges": [{"source": 1, "target": 2}, {"source": 2, "target": 3, "undirected": true}]}',
        "*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n",
    ],
)
def test_arcs_and_edges_in_one_file(saved, text):
    assert set(read_graph(saved(text), directed=True).edges) == {(1, 2), (2, 3), (3, 2)}


@pytest.mark.parametrize(
    "text",
    [
        '<gexf><graph><edges><edge source="a" target="b" weight="2.5"/><edge source="b" target="c"/></edges>'
        "</graph></gexf>",
        "*Vertices 3\n*Edges\n1 2 2.5\n2 3\n",
        "*Vertices 3\n*Edges\n1 2 2.5 c Red\n2 3 c Blue\n",
        "*Vertices 3\n*Edges\n1 2 2.5\n*Edgeslist\n2 3\n",
        "dl n=3 format=edgelist1\ndata:\n1 2 2.5\n2 3\n",
    ],
)
def test_a_missing_weight_is_one_where_the_format_says_so(saved, text):
    graph = read_graph(saved(text), length="Weight")
    assert [length for *_, length in graph.edges(data="Weight")] == [2.5, 1]
    assert "1 edge(s) have no weight" in notes(graph)


@pytest.mark.parametrize(
    ("links", "merged"),
    [
        ('*Edges :1 "kin"\n1 2\n*Edges :2 "work"\n2 3', True),
        ("*Edges\n1: 1 2\n2: 2 3", True),
        ("*Edges :1\n1 2", False),
    ],
)
def test_pajek_relations_merge_with_a_note(saved, links, merged):
    assert ("Merged 2 relations" in notes(read_graph(saved(f"*Vertices 3\n{links}\n")))) == merged


def test_a_group_box_of_yed_is_no_node(saved):
    graphml = (
        '<graphml><graph><node id="box" yfiles.foldertype="group"><graph><node id="a"/></graph></node>'
        '<node id="b"/><edge source="a" target="b"/></graph></graphml>'
    )
    gml = 'graph [ node [ id 0 isGroup 1 ] node [ id 1 label "a" ] node [ id 2 label "b" ] ]'
    assert list(read_graph(saved(graphml))) == list(read_graph(saved(gml))) == ["a", "b"]
    assert "'box', where edges end" in notes(read_graph(saved(graphml.replace('source="a"', 'source="box"'))))


@pytest.mark.parametrize(("first", "zones"), [(1, None), (3, [1, 2])])
def test_zones_of_tntp_are_recorded(saved, first, zones):
    path = saved(f"<NUMBER OF NODES> 4\n<FIRST THRU NODE> {first}\n<END OF METADATA>\n3 2 ;\n3 4 ;\n")
    graph = read_graph(path)
    assert graph.graph.get("no_through") == zones
    assert dcndp.read(path, largest_component=True).options().get("no_through") == (zones and [2])


def test_formats_that_are_not_read_are_named(saved, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)  # As without the extra.
    with closing(sqlite3.connect(tmp_path / "roads")) as database:
        database.executescript(f"pragma application_id = {int.from_bytes(b'GPKG')}; create table links (id)")
    shapes = (9994).to_bytes(4) + bytes(96)
    with zipfile.ZipFile(tmp_path / "roads.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf"):
            archive.writestr(f"roads.{suffix}", shapes)
    for path, name in {
        tmp_path / "roads": "a GeoPackage",
        tmp_path / "roads.zip": "shapefile",
        saved(shapes, "a"): "shapefile",
        saved('{"features": [],\n"type": "FeatureCollection"}', "b"): "GeoJSON",
    }.items():
        for read in (read_graph, lambda path: read_coordinates(path, nx.path_graph(2))):
            with pytest.raises(InputError, match=f"this is .*{name}"):
                read(path)


@pytest.mark.parametrize(
    ("nodes", "text"),
    [
        ("ab", '"node" "cost"\n"1" "a" 5\n"2" "b" 7\n'),
        ("ab", '"x"\n"a" 5\n"b" 7\n'),
        ("ab", '"","x"\n"a",5\n"b",7\n'),
        ("ab", ",town,guards\n0,a,5\n1,b,7\n"),
        ("ab", "0,1\na,5\nb,7\n"),
        ("ab", ",0\na,5\nb,7\n"),
        ([2, 1], '"node" "cost"\n"1" 2 5\n"2" 1 7\n'),
        ([2, 1], '"","V1","V2"\n"1",2,5\n"2",1,7\n'),
        ([2, 1], "0,1\n2,5\n1,7\n"),
        ([1, 0], ",0,1\n0,1,5\n1,0,7\n"),
        ([1, 0], ",0\n1,5\n0,7\n"),
        ([100_000, 3], "node,cost\n1e+05,5\n3,7\n"),
    ],
)
def test_costs_of_r_and_pandas(saved, nodes, text):
    assert read_costs(saved(text), nx.path_graph(nodes), on_edges=False) == {nodes[0]: 5, nodes[1]: 7}


def test_demand_of_r_and_pandas(saved):
    graph, rows = nx.path_graph(5), [(0, 4, 2.5), (1, 3, 4.0), (2, 4, 1.0), (0, 3, 1.5)]
    numbered = "".join(f"{at},{u},{v},{weight}\n" for at, (u, v, weight) in enumerate(rows))
    for header in (",0,1,2", ",from,to,trips", '"","V1","V2","V3"'):
        assert read_demand(saved(f"{header}\n{numbered}"), graph) == rows
    with pytest.raises(InputError, match="line 1.*default header"):
        read_demand(saved("0,1,2\n" + re.sub(r"(?m)^\d,", "", numbered)), graph)


def test_edges_stay_apart_where_integers_have_32_bits():
    assert len(set(pair_keys(np.array([[0, 2], [1, 2]], np.int32), True))) == 2

"""An edge list gives the same graph however it was saved, or a message that names the doubt."""

import bz2
import gzip
import lzma
import random
import zipfile

import networkx as nx
import openpyxl
import pytest

import pyomo_dcndp as dcndp
from pyomo_dcndp.errors import InputError, InputWarning
from pyomo_dcndp.io.graphs import read_graph
from pyomo_dcndp.io.tables.columns import numbered_labels

ROADS = "from,to,km\nZürich,NA,12.5\nNA,007,1200\n007,New Town,3\n"
LENGTHS = {("Zürich", "NA"): 12.5, ("NA", "007"): 1200, ("007", "New Town"): 3}
SEMICOLONS = ROADS.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "graph.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_graph(path, **options)

    return read


def lengths(graph, name="km"):
    return {(u, v): value for u, v, value in graph.edges(data=name)}


def notes(graph):
    return " ".join(graph.graph["dcndp_notes"])


SAVED_AGAIN = {
    "clean": ROADS,
    "tabs": ROADS.replace(",", "\t"),
    "bars": ROADS.replace(",", "|"),
    "spaces": ROADS.replace("New Town", '"New Town"').replace(",", "  "),
    "single quotes": "".join("'" + "','".join(line.split(",")) + "'\n" for line in ROADS.splitlines()),
    "shapes in single quotes": ROADS.replace("\n", ",'LINESTRING (0 0, 1 1)'\n").replace(
        "km,'LINESTRING (0 0, 1 1)'", "km,geometry"
    ),
    "PyPSA's names": ROADS.replace("from,to", "bus0,bus1"),
    "padded": ROADS.replace(",", " , "),
    "decimal comma": SEMICOLONS,
    "quoted decimal comma": ROADS.replace("12.5", '"12,5"'),
    "thousands point": SEMICOLONS.replace("1200", "1.200"),
    "thousands comma": ROADS.replace("1200", '"1,200"'),
    "thousands space": SEMICOLONS.replace("1200", "1\u00a0200"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "upper case": ROADS.replace("from,to,km", "FROM,To,KM"),
    "other names": ROADS.replace("from,to", "Start Node,End Node"),
    "unknown names": ROADS.replace("from,to", "town,neighbour"),
    "title": "Roads, from north to south\n\n" + ROADS,
    "padded title": "Roads;;\n;;\n" + SEMICOLONS,
    "comments": '# Exported on 1 May, "draft\n' + ROADS,
    "marked header": "#" + ROADS,
    "blank rows": ROADS.replace("\n", "\n\n,,\n  \n"),
    "units": ROADS.replace("km\n", "km\n-,-,km\n"),
    "total": ROADS + "Total,,1215.5\n",
    "header again": ROADS.replace("12.5\n", "12.5\nfrom,to,km\n"),
    "margins": "".join(f",{line},\n" for line in ROADS.splitlines()),
    "id first": "".join(f"{at or 'id'},{line},x\n" for at, line in enumerate(ROADS.splitlines())),
    "length first": "km,from,to\n12.5,Zürich,NA\n1200,NA,007\n3,007,New Town",
    "crlf": ROADS.replace("\n", "\r\n"),
    "cr": ROADS.replace("\n", "\r"),
    **{name: ROADS.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    **{packer.__name__: packer.compress(ROADS.encode()) for packer in (gzip, bz2, lzma)},
}


@pytest.mark.parametrize("way", SAVED_AGAIN)
def test_every_way_of_saving_gives_the_same_graph(read, way):
    graph = read(SAVED_AGAIN[way], length="km")
    assert (len(graph), lengths(graph)) == (4, LENGTHS)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("NA,ZA\nZA,BW\n", [("NA", "ZA"), ("ZA", "BW")]),
        ("a b\nc d\n", [("a", "b"), ("c", "d")]),
        ("n1,n2\nn3,n4\n", [("n1", "n2"), ("n3", "n4")]),
        ("Ann,Robert\n", [("Ann", "Robert")]),
        ("1 2\n2 -3\n", [(1, 2), (2, -3)]),
        ("from,to\n1.0,2.0\n2.0,3.0\n", [(1, 2), (2, 3)]),
        ("from,to\n1,2.0\n2,3.0\n", [(1, 2), (2, 3)]),
        ("from,to\n1.0,1.1\n1.1,1.10\n", [("1.0", "1.1"), ("1.1", "1.10")]),
        ("from,to\n's-Gravenhage,'t Zand\n'x',Land's\n", [("'s-Gravenhage", "'t Zand"), ("'x'", "Land's")]),
        ("from;to\n'St Mary''s; Ely';\"'a;b'\"\n", [("St Mary's; Ely", "'a;b'")]),
        ("from,to\nZu\u0308rich,a\nZürich,b\n", [("Zürich", "a"), ("Zürich", "b")]),
        ("7,007\n007,8\n", [("7", "007"), ("007", "8")]),
        ("1 2 3,5\n2 3 4,5\n", [(1, 2), (2, 3)]),
        ("1 2\t3\n2 3\t4\n", [(1, 2), (2, 3)]),
        ("1 2 # first\n2 3\n", [(1, 2), (2, 3)]),
        ("Road network of 2024\n\n1 2\n2 3\n", [(1, 2), (2, 3)]),
        ("Roads\nA,B\n1,2\n2,3\n", [(1, 2), (2, 3)]),
        ("node1,node2\nAnn,Bob\nBob,Cy\n", [("Ann", "Bob"), ("Bob", "Cy")]),
        ("5 2\n1 2 7\n2 5 8\n", [(1, 2), (2, 5)]),
        ("#ai,#ml\n#ml,data\n", [("#ai", "#ml"), ("#ml", "data")]),
        ("source,sink,4\nsource,a,2\n", [("source", "sink"), ("source", "a")]),
        ("Start,End,Source,Target\n2001,2002,a,b\n", [("a", "b")]),
        ("from_id,from_name,to_id,to_name\n1,a,2,b\n", [(1, 2)]),
        (",protein1,protein2,score\n0,p,q,4\n", [("p", "q")]),
        ("id,person,friend\n1,Ann,Bob\n2,Bob,Cy\n", [("Ann", "Bob"), ("Bob", "Cy")]),
        ("from,to,n\nTotal,Shell,1\nBP,Total,1\n", [("Total", "Shell"), ("Total", "BP")]),
        (",a,b,c\na,0,1,0\nb,1,0,2\nc,0,2,0\n", [("a", "b"), ("b", "c")]),
        ("0 1 0\n1 0 1\n0 1 0\n", [(0, 1), (1, 2)]),
    ],
)
def test_header_columns_and_labels_are_told_from_content(read, text, edges):
    graph = read(text)
    assert list(graph.edges) == edges
    assert not list(nx.isolates(graph))


@pytest.mark.parametrize(
    ("text", "message", "options", "edges"),
    [
        ("Person,Friend\nAnn,Bob\nBob,Cy\n", "line 1.*--header or --no-header", {"header": True}, 2),
        ("Person,Friend\nAnn,Bob\nBob,Cy\n", "line 1.*--header or --no-header", {"header": False}, 3),
        ("start,end\nstart,a\n", "--header or --no-header", {"header": False}, 2),
        ("Table 1\n1 2\n2 3\n", "--header or --no-header", {"header": True}, 2),
        ("5 3\n1 2\n2 3\n4 5\n", "counts of nodes and edges", {"header": True}, 3),
        ("4\n0 1\n1 2\n2 3\n", "counts of nodes and edges", {"header": True}, 3),
        ("1 2\n2 3 4\n5 6\n", "line 2.*--format adjacency", {"format": "adjacency"}, 4),
        ("1 2\n2 3 4\n5 6\n", "line 2.*--format edgelist", {"format": "edgelist"}, 3),
        ("Ng, A;Li, B\nLi, B;Wu, C\n", "--delimiter", {"delimiter": ";"}, 2),
        ("a -> b\nb -> c\n", "columns 1 and 3", {"source_column": 1, "target_column": 3}, 2),
        ("1,a,b\n2,b,c\n", "--source-column", {"source_column": "2", "target_column": "3"}, 2),
        (
            "line,stop,next,km\nred,a,b,1\nred,b,c,2\n",
            "--source-column",
            {"source_column": "stop", "target_column": "NEXT"},
            2,
        ),
        ("from,to\n東京、,大阪\n".encode("cp932"), "line 2.*--encoding", {"encoding": "cp932"}, 1),
    ],
)
def test_doubt_is_refused_with_the_option_that_settles_it(read, text, message, options, edges):
    with pytest.raises(InputError, match=message):
        read(text)
    assert read(text, **options).number_of_edges() == edges


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROADS.replace("1200", ""), "line 3.*missing"),
        (ROADS.replace("1200", "-4"), "line 3.*is -4"),
        (ROADS.replace("1200", "nan"), "line 3.*'nan'"),
        (ROADS.replace("1200", "12 km"), "line 3.*'12 km'"),
        (ROADS.replace("1200", "1_200"), "line 3.*'1_200'"),
        (ROADS.replace("1200", "1,5"), "line 3.*4 cells"),
        (ROADS.replace("1200", '"1,5"'), "line 3.*one decimal mark"),
        ('from,to,km\na,b,"1,200"\nb,c,5\n', "line 2.*1200 or 1.200"),
        (ROADS.replace("NA,007", "NA,"), "line 3.*'to' is empty"),
        (ROADS.replace("NA,007", '"NA,007'), "line 3.*quote"),
        (ROADS.replace("NA,007,", "NA;007;"), "line 3.*another separator"),
        (ROADS.replace("km", "kms"), "Did you mean 'kms'"),
        (ROADS + "Total,,5\n", "line 5.*totals"),
        ("from,to,km\n1,2.0,1\n2,3,1\n", "line 2.*'2.0'"),
        (ROADS.encode() + "Zürich,a,1".encode("cp1252"), "line 5.*UTF-8"),
        (ROADS + "Source: survey of 2024,,\n", "line 5.*footnote"),
        (ROADS + "Counted in May\n", "line 5.*footnote"),
        ("from,km,opened\na,1,2020-01-03\nb,2,2019-11-23\n", "cannot tell which columns"),
        ("from;to;km\na;b;1.200\nb;c;5\n", "line 2.*1200 or 1.200"),
        ("from,to,km\n1.23457E+11,2,1\n", "line 2.*rounded"),
        ('from,to,km\n"1,000",2,1\n2,1000,1\n', "line 2.*thousands mark"),
        ("(1, 2)\n(2, 3)\n", "line 1.*brackets"),
        ("from,to,km\n1,2,5\n2,NA,5\n", "line 3.*missing value"),
        ("from,to,km\n", "no edges"),
        ("", "empty"),
        (gzip.compress(ROADS.encode(), mtime=0)[:-9], "cut short"),
    ],
)
def test_faults_are_named_with_file_and_line(read, text, message):
    with pytest.raises(InputError, match=f"graph.txt.*{message}"):
        read(text, length="km")


def test_length_column_by_number(read):
    assert lengths(read("a b 1 5\nb c 1 6\n", length="4"), "4") == {("a", "b"): 5, ("b", "c"): 6}


@pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")
@pytest.mark.parametrize("seed", range(20))
def test_a_file_states_the_problem_that_networkx_would(tmp_path, seed):
    """`read` does not go through networkx, and must still merge and order the edges as it does."""
    chance, directed = random.Random(seed), seed % 2 == 1
    rows = [(chance.randrange(7), chance.randrange(7), chance.randrange(5)) for _ in range(25)]
    (tmp_path / "a.csv").write_text("from,to,km\n" + "".join(f"{u},{v},{km}\n" for u, v, km in rows))
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_weighted_edges_from(rows, weight="km")
    found = dcndp.read(tmp_path / "a.csv", length="km", cutoff=5, directed=directed)
    assert (found.nodes, set(found.edges)) == (tuple(graph), {(u, v) for u, v in graph.edges() if u != v})
    assert found.edges == tuple(found.graph.edges)
    shortest = {(u, v): min(data["km"] for data in graph[u][v].values()) for u, v in found.edges}
    assert found.options()["length"] == lengths(found.graph) == shortest


def test_labels_with_the_same_hash_stay_apart():
    class Colliding(str):
        def __hash__(self):
            return 1

    labels, positions = numbered_labels(list(map(Colliding, "abab")))
    assert (labels, positions.tolist()) == (["a", "b"], [0, 1, 0, 1])
    late = [Colliding("Zürich")] * 10_000 + [Colliding("Zurich")]
    labels, positions = numbered_labels(late)
    assert (labels, positions[-2:].tolist()) == (["Zürich", "Zurich"], [0, 1])


@pytest.mark.parametrize("longest", [5, 5000])
def test_labels_are_numbered_in_order_of_first_appearance(longest):
    cells = random.Random(0).choices(["", "東京", "x" * longest, *map(str, range(3000))], k=20_000)
    labels, positions = numbered_labels(cells)
    assert labels == list(dict.fromkeys(cells))
    assert [labels[at] for at in positions] == cells


def test_other_columns_are_kept_and_never_fail(read):
    graph = read("from,to,lanes,toll\na,b,2,n/a\nb,c,,-1\n")
    assert [data for *_, data in graph.edges(data=True)] == [{"lanes": 2, "toll": "n/a"}, {"toll": "-1"}]


def test_changes_are_noted_and_reach_the_problem(read):
    text = "# Directed graph\na b 5\nb a 2\na b 3\nc c 1\nd\n"
    graph = read(text, length="weight", directed=False)
    assert (list(graph), lengths(graph, "weight")) == (list("abcd"), {("a", "b"): 2})
    with pytest.warns(InputWarning):
        said = " ".join(dcndp.Problem(graph, 1, objective="harary", length="weight").notes)
    assert all(part in said for part in ("1 loop", "Merged 2", "shortest"))
    assert lengths(read(text, length="weight"), "weight") == {("a", "b"): 3, ("b", "a"): 2}


def test_guesses_are_noted_and_a_clean_file_has_no_notes(read):
    assert notes(read(ROADS)) == ""
    assert "for a header" in notes(read(SAVED_AGAIN["unknown names"]))
    assert "above the table" in notes(read(SAVED_AGAIN["title"]))
    assert "Windows-1252" in notes(read(SAVED_AGAIN["cp1252"]))
    assert "look alike" in notes(read("from,to\nBern,a\nbern,b\n"))


def test_another_code_page_is_noted_with_the_option_that_reads_it(read):
    data = "from,to\nМосква,Тверь\n".encode("cp1251")
    assert "Windows-1252; if names look wrong, give --encoding" in notes(read(data))
    assert list(read(data, encoding="cp1251").edges) == [("Москва", "Тверь")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("name", ["Genève", "Tromsø", "St Mary’s", "A Coruña", "São Paulo", "Gießen"])
@pytest.mark.parametrize("above", [0, 21_000])
def test_one_accent_is_enough_wherever_it_is(read, encoding, name, above):
    assert name in read(("from,to\n" + "Bern,Biel\n" * above + f"Bern,{name}\n").encode(encoding))


@pytest.mark.parametrize(
    ("encoding", "name"), [("iso-8859-2", "Łódź"), ("cp1251", "Тверь"), ("shift_jis", "東京")]
)
def test_xml_names_its_encoding(read, encoding, name):
    text = f'<?xml version="1.0" encoding="{encoding}"?><graphml><graph><node id="{name}"/></graph></graphml>'
    assert list(read(text.encode(encoding))) == [name]


def test_gephi_says_which_rows_are_arcs(read):
    graph = read("Source,Target,Type\n1,2,Directed\n2,3,Undirected\n", directed=True)
    assert set(graph.edges) == {(1, 2), (2, 3), (3, 2)}


def test_konect_says_what_its_rows_are(read):
    assert set(read("% sym unweighted\n1 2\n", directed=True).edges) == {(1, 2), (2, 1)}
    assert set(read("% asym unweighted\n1 2\n", directed=True).edges) == {(1, 2)}
    assert list(read("% bip unweighted\n1 1\n2 1\n").edges) == [("L1", "R1"), ("R1", "L2")]


def test_coordinates_of_the_ends_become_the_nodes(read):
    graph = read("from_lat,from_lon,to_lat,to_lon,from,to\n47,8,46.5,7,a,b\n")
    assert dict(graph.nodes(data=True)) == {"a": {"x": 8, "y": 47}, "b": {"x": 7, "y": 46.5}}


def test_the_names_of_the_ends_say_what_the_nodes_are(tmp_path):
    for header, word in (
        ("station1,station2", "station"),
        ("from_stop_id,to_stop_id", "stop"),
        ("a_id,b_id", "node"),
    ):
        (tmp_path / "a.csv").write_text(f"{header}\n1,2\n2,3\n")
        assert dcndp.read(tmp_path / "a.csv", header=True).parts.graph.metadata.node_word == word


def test_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "roads.xlsx"
    book.active.append(["Exported", "today"])
    sheet = book.create_sheet("Roads")
    for row in (
        ["Survey"],
        [],
        ["From", "To", "km"],
        ["Zürich", "NA", 12.5],
        ["NA", 7, 1200],
        ["007", "New Town", "3"],
    ):
        sheet.append([None, *row])
    sheet["C5"].number_format = "000"
    book.save(path)
    assert lengths(read_graph(path, length="km")) == LENGTHS
    book.copy_worksheet(sheet)["D4"] = "far"
    book.save(path)
    assert lengths(read_graph(path, length="km", sheet="roads")) == LENGTHS
    for sheet, message in (
        (None, "--sheet"),
        ("Raods", "Did you mean 'Roads'"),
        ("Roads Copy", "row 4.*'far'"),
    ):
        with pytest.raises(InputError, match=message):
            read_graph(path, length="km", sheet=sheet)


def test_zip_of_one_file_and_paths_that_are_no_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "roads.zip", "w") as archive:
        archive.writestr("roads.csv", ROADS)
    assert lengths(read_graph(tmp_path / "roads.zip")) == LENGTHS
    with pytest.raises(InputError, match="Did you mean 'roads.zip'"):
        read_graph(tmp_path / "road.zip")
    with pytest.raises(InputError, match="cannot be read"):
        read_graph(tmp_path)


@pytest.mark.parametrize("directed", [False, True])
def test_largest_component_leaves_the_original_alone(read, directed):
    graph = read("8 9\n1 2\n3 2\n", directed=directed)
    with pytest.warns(InputWarning, match="3 of 5 nodes"):
        part = dcndp.read(graph, largest_component=True)
    assert (part.nodes, part.directed) == ((1, 2, 3), directed)
    assert (len(graph), notes(graph)) == (5, "")

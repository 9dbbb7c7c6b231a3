"""Every table that goes with a graph takes the forms that an edge list takes."""

import networkx as nx
import pytest

import pyomo_dcndp as dcndp

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")

ROADS = "from,to\n1,2\n2,3\n3,4\n4,1\n"
EDGES = {"delete": "edges"}
# By option: its table, the other options that it needs, and what it comes to.
TABLES = {
    "facilities": ("node\n2\n4\n", {}, [2, 4]),
    "facilities, unusual header": ("hospital\n2\n4\n", {}, [2, 4]),
    "candidates": ("source,target\n1,2\n3,4\n", EDGES, [(1, 2), (3, 4)]),
    "costs": ("node,cost\n1,2\n2,3\n3,4\n4,2\n", {}, {1: 2, 2: 3, 3: 4, 4: 2}),
    "costs, unusual header": ("town,cost\n1,2\n2,3\n3,4\n4,2\n", {}, {1: 2, 2: 3, 3: 4, 4: 2}),
    "costs, of edges": (
        "from,to,cost\n1,2,5\n3,2,6\n3,4,7\n1,4,8\n",
        EDGES,
        {(1, 2): 5, (2, 3): 6, (3, 4): 7, (1, 4): 8},
    ),
    "population": ("id,population\n1,4\n2,3\n3,2\n4,9\n", {"facilities": [1]}, {1: 4, 2: 3, 3: 2, 4: 9}),
    "node_table": (
        "id,people\n1,4\n2,3\n3,2\n4,9\n",
        {"facilities": [1], "population": "people"},
        {1: 4, 2: 3, 3: 2, 4: 9},
    ),
    "groups": ("group,node\nA,1\nA,3\n", {}, {1: "A", 3: "A"}),
    "demand": ("origin,destination,trips\n1,3,2\n2,4,3\n", {}, {(1, 3): 2, (2, 4): 3}),
}


def each_line(change):
    return lambda text: "".join(f"{change(at, line)}\n" for at, line in enumerate(text.splitlines()))


REMARKS = each_line(lambda at, line: line + [",remarks", ',"new, in 2024"', *[","] * 9][at])
FORMS = {
    "clean": str,
    "title": lambda text: "Survey of the north district\n\n" + text,
    "title with a comma": lambda text: "Survey, 2024\n" + "\n" * text.startswith(("node\n", "hosp")) + text,
    "details of the export": lambda text: ("Name,Survey\nVersion,3\n\n" * ("hosp" not in text)) + text,
    "remarks": REMARKS,
    "title and remarks": lambda text: "Survey,,\n,,\n" + REMARKS(text),
    "trailing comma": each_line(lambda at, line: f"{line},"),
    "trailing comma below the header": each_line(lambda at, line: line + "," * bool(at)),
    "semicolons": each_line(lambda at, line: line.replace(",", ";") + ";"),
    "columns reversed": each_line(lambda at, line: ",".join(line.split(",")[::-1])),
    "row numbers": each_line(lambda at, line: f"{at - 1 if at else ''},{line}"),
    "reals": each_line(lambda at, line: ",".join(c + ".0" * c.isdigit() for c in line.split(","))),
    "single quotes": each_line(lambda at, line: ",".join(f"'{cell}'" for cell in line.split(","))),
}


def read(folder, option, content, roads=ROADS, **options):
    (folder / "roads.csv").write_text(roads, "utf-8")
    (folder / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return dcndp.read(folder / "roads.csv", **{option: folder / "t.csv"}, **options)


@pytest.mark.parametrize("table", TABLES)
def test_every_form_of_a_table_gives_the_same_problem(tmp_path, table):
    (text, options, meant), option = TABLES[table], table.partition(",")[0]
    stored = "population" if option == "node_table" else option
    (tmp_path / "roads.csv").write_text(ROADS)
    expected = dcndp.read(tmp_path / "roads.csv", **options | {stored: meant}).options()
    for name, form in FORMS.items():
        assert read(tmp_path, option, form(text), **options).options() == expected, name


@pytest.mark.parametrize(
    "text",
    [
        "2,main site\n4,\n",
        "2,\n4,\n",
        "Clinics\n\nnode;remarks\n2;new\n4\n",
        "Clinics\nhospital\n2\n4\n",
        "hospital,beds\n2,3\n4,40\n",
        "id,junction\n1,2\n2,4\n",
        "hospital,notes\n2,1\n4,3\n",
    ],
)
def test_a_list_with_a_title_or_other_columns(tmp_path, text):
    assert read(tmp_path, "facilities", text).options()["facilities"] == [2, 4]


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        ("facilities", "2,3\n4,1\n", "2 column.s., where node"),
        ("facilities", "2,yes\n4,no\n", "2 column.s., where node"),
        ("costs", "id,node,cost\n1,2,5\n2,9,6\n", "line 3.*no node '9'"),
        ("costs", "1,5\nnode,cost\n2,6\n", "line 2.*header below"),
        ("costs", "rank,town,cost\n1,2,5\n2,1,6\n", "Name them node,cost"),
        ("node_table", "rank,town,size\n1,2,50\n2,1,60\n", "--node-id"),
    ],
)
def test_doubt_is_refused(tmp_path, option, text, message):
    with pytest.raises(dcndp.InputError, match=message):
        read(tmp_path, option, text)


def test_the_header_outweighs_what_a_column_holds(tmp_path):
    assert read(tmp_path, "facilities", "id,node\n1,2\n2,4\n3,4\n").options()["facilities"] == [2, 4]


def test_pairs_without_weights_may_have_a_title_and_remarks(tmp_path):
    problem = read(tmp_path, "demand", "Pairs, 2024, final\n\nfrom,to,remarks\n1,3,new\n2,4,\n")
    assert problem.options()["demand"] == {(1, 3): 1, (2, 4): 1}


def test_a_header_above_numbers_may_resemble_a_node(tmp_path):
    problem = read(tmp_path, "node_table", "town,people\nEly,5\n", "from,to\nEly,New Town\n")
    assert problem.graph.nodes["Ely"] == {"people": 5}


@pytest.mark.parametrize("labels", [[1, 2], [1.0, 2.0], ["1", "2"], ["1.0", "2.0"]])
@pytest.mark.parametrize("text", ["2", "2.0"])
def test_a_whole_number_is_one_node_however_it_is_written(tmp_path, labels, text):
    (tmp_path / "t.csv").write_text(f"node\n{text}\n")
    for given in (tmp_path / "t.csv", [text]):
        assert dcndp.read(nx.path_graph(labels), facilities=given).options()["facilities"] == labels[1:]


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8", "utf-16"])
def test_the_encoding_reaches_every_table_that_is_not_in_unicode(tmp_path, encoding):
    roads, table = "from,to\nМосква,Тверь\n", "node\nТверь\n".encode(encoding)
    problem = read(tmp_path, "facilities", table, roads, encoding="cp1251")
    assert problem.options()["facilities"] == ["Тверь"]


@pytest.mark.parametrize("options", [{"population": "people"}, {"delay": "wait"}, {"hazard": "wait"}])
def test_a_number_that_could_be_read_in_two_ways_is_refused_where_it_is_used(tmp_path, options):
    (tmp_path / "roads.csv").write_text("from;to;wait\na;b;1.500\nb;c;20\n")
    (tmp_path / "towns.csv").write_text("id;people\na;30\nb;4.200\nc;7\n")
    given = {"node_table": tmp_path / "towns.csv", "facilities": ["a"], "delete": "edges"}
    assert dcndp.evaluate(dcndp.read(tmp_path / "roads.csv", **given)).objective == 3
    with pytest.raises(
        dcndp.InputError, match=r"csv, line \d: .* which may mean (4200 or 4.200|1500 or 1.500)"
    ):
        dcndp.read(tmp_path / "roads.csv", **given | options)

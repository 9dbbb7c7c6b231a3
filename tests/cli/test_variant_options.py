"""Zones, names, node tables, groups and kept links, as they are typed and as their files are saved."""

import inspect
import json

import networkx as nx
import pytest
from support.analyst import command

import pyomo_dcndp as dcndp
from pyomo_dcndp.cli.problem_options import ProblemOptions
from pyomo_dcndp.options import OPTIONS

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")
PIPES = (
    "id,from,to,km,oneway,street\np1,1,2,1,no,Mill\np2,1,2,2,no,Weir\np3,2,3,1,yes,High\np4,3,4,1,no,High\n"
)
TOWNS = (
    'id,Name,lat,lon,kind,people,zone\n1,Ash,50,1,tank,0,1\n2,Elm,51,2,tap,5,1\n3,"Old Oak",52,3,tap,7,2\n'
)


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Runs a command among the files that are given as keywords. Gives its JSON, or its error."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, **files):
        for name, text in ({"pipes_csv": PIPES, "towns_csv": TOWNS} | files).items():
            (tmp_path / name.replace("_", ".")).write_text(text, "utf-8")
        status, out, errors = command(capfd, *line.split(), *more, *["--json"] * ("convert" not in line))
        return errors if status else out if "convert" in line else json.loads(out)

    return run


def test_the_table_of_options_has_every_keyword_and_each_is_a_flag():
    assert set(OPTIONS) == set(inspect.signature(dcndp.Problem).parameters) - {"graph"}
    assert set(OPTIONS) <= set(inspect.signature(ProblemOptions).parameters)


def test_paths_do_not_cross_the_zones_of_tntp(run):
    links = [(1, 4, 1), (2, 7, 1), (3, 4, 1), (3, 7, 1), (4, 5, 2), (5, 6, 2), (6, 7, 2)]
    rows = "".join(f"{a} {b} 9 {d} {d} 0 0 0 0 1 ;\n" for u, v, d in links for a, b in ((u, v), (v, u)))
    net = f"<NUMBER OF NODES> 7\n<FIRST THRU NODE> 4\n<NUMBER OF LINKS> 14\n<END OF METADATA>\n{rows}"
    trip = "evaluate z.tntp --directed --length length --objective path --source 1 --target 2 --penalty 99"
    closed = run(trip, z_tntp=net)
    assert closed["objective"] == 8 and "--through-zones" in " ".join(closed["notes"])
    assert run(trip, "--through-zones")["objective"] == 4
    assert run(trip, "--no-through", 5)["objective"] == 99
    assert run(trip, "--no-through", 5, "--through-zones")["objective"] == 4
    assert run(trip, "--largest-component", "--parallel", "keep")["objective"] == 8
    facts = run("info z.tntp --directed")
    assert (facts["nodes"], facts["edges"], facts["no_through"]) == (7, 14, 3)
    assert "not --no-through" in run("convert z.tntp z.graphml")
    run("convert z.tntp z.dat --delete edges --candidates connector=0")
    stored = dcndp.read("z.dat").options()
    assert (stored["no_through"], stored["candidates"]) == ([1, 2, 3], [(4, 5), (5, 6), (6, 7)])
    assert "no_through" not in dcndp.read("z.dat", through_zones=True).options()


def test_kept_links_go_by_their_id_or_name(run):
    water = "pipes.csv --undirected --default-cost 1 --delete edges --cutoff none --node-table towns.csv"
    water += " --facilities kind=tank --population people"
    assert run(f"evaluate {water} --remove p1")["objective"] == 12
    assert run(f"evaluate {water} --names street --remove Mill --remove 1,2,p2")["objective"] == 0
    assert run(f"solve {water} -b 1")["deleted"] == [[2, 3, "p3"]]
    assert run(f"solve {water} -b 1 --protect p3")["objective"] == 12
    assert run(f"solve {water} -b 2 --costs c.csv", c_csv="pipe;cost\np1;1,5\np3;2\n")["objective"] == 5
    assert run(f"solve {water} -b 2 --candidates c.txt", c_txt="p3\np4\n")["objective"] == 5
    assert "2 links are called 'High'" in run(f"evaluate {water} --names street --remove High")
    assert "c.txt, line 2: the graph has no link" in run(
        f"solve {water} -b 1 --candidates c.txt", c_txt="p3\np9"
    )


def test_a_road_is_closed_both_ways_and_a_one_way_street_stays_so(run):
    streets = "evaluate pipes.csv --oneway OneWay --parallel keep --delete edges --cutoff none"
    assert run(streets)["objective"] == 8
    assert run(f"{streets} --each-way --remove-edge 3 4")["objective"] == 5
    assert run(f"{streets} --remove p4")["objective"] == 4
    assert "--undirected" in run(f"{streets} --undirected")


def test_groups_are_named_wherever_an_element_is(run):
    ask = "pipes.csv --undirected --parallel merge --default-cost 1 --delete edges -k none --groups street"
    assert run(f"solve {ask} -b 1")["deleted"] == ["High"]
    assert run(f"solve {ask} -b 1 --protect High")["deleted"] == ["Mill"]
    assert run(f"solve {ask} -b 1 --costs c.csv", c_csv="group,cost\nHigh,2\n")["deleted"] == ["Mill"]
    assert "Give 'High'" in run(f"evaluate {ask} --remove-edge 2 3")
    zones = "evaluate pipes.csv --undirected --node-table towns.csv --groups zone"
    assert run(zones, "--remove", "zone 1")["objective"] == 1
    halved = "group,source,target\na,,3\n"
    assert "only one end" in run("evaluate pipes.csv --delete edges --groups g.csv", g_csv=halved)
    assert "two groups" in run("evaluate pipes.csv --groups g.csv", g_csv="group,node\na,1\nb,1\n")


@pytest.mark.parametrize(
    "text",
    [
        "Old Oak\n2\n",
        "hospital\r\n3\r\nElm\r\n",
        "\ufeffNode,facility\n1,no\n2,yes\n3,TRUE\n",
        ",0\n0,2\n1,3\n",
    ],
)
def test_a_list_of_nodes_as_people_save_it(run, text):
    run("convert pipes.csv p.dat --node-table towns.csv --facilities f.csv", f_csv=text)
    assert dcndp.read("p.dat").options()["facilities"] == [2, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Elmm\nAsh\n", "line 1.*Did you mean 'Elm'"),
        ("node,open\n1,0\n2,1\n", "which rows count"),
        ("node\n#N/A\n1\n", "line 2.*spreadsheet"),
    ],
)
def test_a_doubtful_list_is_refused(run, text, message):
    run("info pipes.csv", f_csv=text)
    with pytest.raises(dcndp.InputError, match=message):
        dcndp.read("pipes.csv", node_table="towns.csv", facilities="f.csv")


def test_a_node_table_gives_names_and_places_with_or_without_a_header(run):
    run("info pipes.csv", t_dat='9,"Ash",1,50,1\n8,"Elm",2,51,\\N\n7,"Far",77,0,0\n6,"Elm",3,52,3\n')
    headed = dcndp.read("pipes.csv", node_table="towns.csv", protect=["Old Oak"])
    assert headed.names == {1: "Ash", 2: "Elm", 3: "Old Oak"} and headed.options()["protect"] == [3]
    bare = {"node_table": "t.dat", "node_id": 3, "names": 2, "node_x": 5, "node_y": 4}
    for problem in (headed, dcndp.read("pipes.csv", **bare)):
        assert problem.names[1] == "Ash" and [problem.graph.nodes[3][axis] for axis in "xy"] == [3, 52]
    with pytest.raises(dcndp.InputError, match="name of 2 nodes: 2, 3"):
        dcndp.read("pipes.csv", protect=["Elm"], **bare)
    assert "line 3: the node 1 has another row" in run(
        "info pipes.csv --node-table t.csv", t_csv="id,a\n1,x\n1,y"
    )
    assert "one of the inputs" in run("convert pipes.csv towns.csv --node-table towns.csv")


def test_the_largest_component_drops_what_tables_say_of_the_rest(run):
    files = {"far_csv": PIPES + "p5,8,9,1,no,Far\n", "g_csv": "a,p1\nb,p5\n", "c_csv": "a,2\nb,3\np4,5\n"}
    ask = "far.csv --default-cost 1 --delete edges --groups g.csv --costs c.csv"
    assert "Wrote" in run(f"convert {ask} part.dat --largest-component", **files)
    run(f"convert {ask} whole.dat", **files)
    for problem in (dcndp.read("part.dat"), dcndp.read("whole.dat", largest_component=True)):
        assert problem.options()["costs"] == {"a": 2, (3, 4, "p4"): 5}


@pytest.mark.parametrize("kind", ["graphml", "gexf", "gml", "yed"])
def test_a_files_names_stand_for_its_nodes(kind, tmp_path):
    graph, path = nx.path_graph(3), tmp_path / "named.txt"
    names = {0: "Quay", 1: "Dock", 2: "Quay"}
    nx.set_node_attributes(graph, names, "Name" if kind == "graphml" else "label")
    if kind == "yed":
        shape = '<node id="{}"><data key="d"><y:NodeLabel>{}</y:NodeLabel></data></node>'
        nodes = "".join(shape.format(*item) for item in names.items())
        path.write_text(f'<graphml xmlns:y="y"><graph>{nodes}<edge source="0" target="1"/></graph></graphml>')
    elif kind == "gml":
        path.write_text("graph [ " + "".join(f'node [ id {v} label "{names[v]}" ] ' for v in names) + "]")
    else:
        getattr(nx, f"write_{kind}")(graph, path)
    problem = dcndp.read(path, protect=["Dock"])
    assert problem.names == names and problem.options()["protect"] == [1]

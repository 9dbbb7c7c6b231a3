"""`dcndp rank`, `fortify` and `--losses`, and the files that they write."""

import csv
import json
import signal

import networkx as nx
import pytest
from support import variants
from support.analyst import HOSTILE, command, hostile_problem
from support.shared_data import ROOT

import pyomo_dcndp as dcndp
from pyomo_dcndp.analysis import ranking as ranking_module

ROADS = (ROOT / "examples/roads.csv", "--length", "km", "--objective", "wiener", "--delete", "edges")
TOWNS = ("--coordinates", ROOT / "examples/towns.csv")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:  # noqa: PTH123
        return list(csv.DictReader(file))


def features(path, having):
    found = json.loads(path.read_text("utf-8"))["features"]
    return [feature["properties"] for feature in found if feature["properties"].get(having)]


def test_a_ranking_is_the_same_in_every_format(capfd, tmp_path):
    files = ("-o", "r.csv", "-o", "r.json", "-o", "r.geojson")
    status, out, _ = command(capfd, "rank", *ROADS, *TOWNS, "--top", 4, "--threads", 2, "--json", *files)
    listed = json.loads((tmp_path / "r.json").read_text())
    assert status == 0 and json.loads(out) == listed[:4]  # The files rank all, whatever is shown.
    expected = [(*entry["element"], entry["damage"]) for entry in listed]
    assert len(expected) == 39 and expected[0][:2] == ("Eastport", "Lighthouse")
    assert [(row["source"], row["target"], float(row["damage"])) for row in rows("r.csv")] == expected
    mapped = sorted(features(tmp_path / "r.geojson", "rank"), key=lambda link: link["rank"])
    assert [(link["source"], link["target"], link["damage"]) for link in mapped] == expected


def test_a_group_s_members_share_its_rank(tmp_path):
    graph = nx.path_graph(5)
    nx.set_node_attributes(graph, {v: {"x": v, "y": 0, "name": f"town {v}"} for v in graph})
    ranking = dcndp.rank(dcndp.Problem(graph, groups={"middle": [1, 3]}, protect=[0]))
    dcndp.save_result(ranking, "r.geojson")
    dcndp.save_result(ranking, "r.csv")
    assert {node["node"]: node["rank"] for node in features(tmp_path / "r.geojson", "rank")} == {
        1: 1,
        3: 1,
        2: 2,
        4: 3,
    }
    named = [(row["group"], row["name"], row["members"]) for row in rows("r.csv")]
    assert named == [("middle", "", "[1, 3]"), ("", "town 2", "[2]"), ("", "town 4", "[4]")]


def test_ctrl_c_leaves_no_ranking(capfd, monkeypatch, tmp_path):
    def interrupted(*arguments, work=ranking_module.single_damage):
        return work(*arguments[:-1], lambda share: signal.raise_signal(signal.SIGINT))

    monkeypatch.setattr(ranking_module, "single_damage", interrupted)
    status, out, err = command(capfd, "rank", "karate", "-o", "r.csv")
    assert status and not out and "Traceback" not in err and not list(tmp_path.iterdir())


def test_losses_of_your_own_set(capfd):
    status, _, _ = command(capfd, "evaluate", "kite", "--remove", 8, "--cutoff", "none", "--losses", "l.csv")
    found = [
        (row["node"], row["before"], row["after"], row["cut_off"], row["deleted"]) for row in rows("l.csv")
    ]
    assert status == 0 and len(found) == 10
    assert found[:3] == [
        ("8", "9", "0", "True", "True"),
        ("9", "9", "0", "True", "False"),
        ("0", "9", "7", "False", "False"),
    ]


def test_labels_stay_text_in_a_spreadsheet():
    problem = hostile_problem(budget=1)
    result = dcndp.fortify(problem, len(HOSTILE))
    for answer in (dcndp.rank(problem), result, dcndp.losses(result)):
        dcndp.save_result(answer, "out.csv")
        assert "'=1+1" in [row["node"] for row in rows("out.csv")]


def test_a_fortification_is_the_same_in_every_format(capfd, tmp_path):
    files = ("-o", "f.json", "-o", "f.csv", "-o", "f.geojson", "-o", "f.graphml", "--losses", "l.csv")
    status, out, _ = command(capfd, "fortify", *ROADS, *TOWNS, "-b", 2, "--defence", 2, "--json", *files)
    printed = json.loads(out)
    assert (status, printed["status"]) == (0, "optimal") and printed["objective"] < printed[
        "undefended_objective"
    ]
    assert dcndp.load_result("f.json").to_dict() == printed
    for role in ("fortified", "deleted"):
        assert [[row["source"], row["target"]] for row in rows("f.csv") if row["role"] == role] == printed[
            role
        ]
        assert [
            [link["source"], link["target"]] for link in features(tmp_path / "f.geojson", role)
        ] == printed[role]
        assert sum(flag for *_, flag in nx.read_graphml("f.graphml").edges(data=role)) == len(printed[role])
    assert sum(float(row["after"]) for row in rows("l.csv")) == pytest.approx(2 * printed["objective"])


def test_a_sweep_of_the_defence(capfd):
    words = ("fortify", "karate", "-b", 3, "--defence", "0..2", "-o", "s.csv", "-o", "s.json")
    status, out, _ = command(capfd, *words)
    assert status == 0 and str(dcndp.load_result("s.json")) == out.rstrip("\n")
    found = [(row["defence"], row["objective"], row["fortified"]) for row in rows("s.csv")]
    assert found == [("0", "147", "[]"), ("1", "225", "[33]"), ("2", "315", "[0, 33]")]


@pytest.mark.parametrize("costs", ["works", "works.csv"])
def test_defence_costs_are_not_the_attacker_s(capfd, tmp_path, costs):
    """Only the middle link is worth protecting. The island is left out, and its cost is no mistake."""
    (tmp_path / "line.csv").write_text("from;to;blast;works\na;b;1;0,5\nb;c;1;2,5\nc;d;1;0,5\nx;y;1;1\n")
    (tmp_path / "works.csv").write_text("source,target,cost\na,b,1\nc,b,2.5\nc,d,1\nx,y,1\n")
    words = (
        "fortify",
        "line.csv",
        "--delete",
        "edges",
        "-b",
        1,
        "--costs",
        "blast",
        "--largest-component",
        "--json",
    )
    for defence, fortified, spent in ((2.4, [], 0), (2.5, [["b", "c"]], 2.5)):
        printed = json.loads(command(capfd, *words, "--defence", defence, "--defence-costs", costs)[1])
        assert (printed["fortified"], printed["defence_cost"], printed["cost"]) == (fortified, spent, 1)


@pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")
@pytest.mark.parametrize("seed", range(25))
def test_a_fortification_is_loaded_whole(seed):
    case = variants.random_case(seed)
    problem = dcndp.Problem(case.graph, **case.options).replace(budget=2)
    result = dcndp.fortify(problem, 2, baseline=seed % 2)
    dcndp.save_result(result, "f.json")
    function = case.options["objective"] if problem.objective == "custom" else None
    loaded = dcndp.load_result("f.json", objective=function)
    assert loaded == result and str(loaded) == str(result)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fortified": list(range(34))}, "deletes what it has fortified"),
        ({"undefended_objective": 1}, "is worth 147"),
        ({"worst_case_proven": "no"}, "its worst_case_proven is"),
    ],
)
def test_a_changed_fortification_is_refused(tmp_path, change, message):
    dcndp.save_result(dcndp.fortify(dcndp.read("karate", budget=3), 2), path := tmp_path / "f.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(dcndp.InputError, match=message):
        dcndp.load_result(path)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("fortify", "karate", "--defence", 1), "--budget"),
        (("fortify", "karate", "-b", 1, "--defence", "many"), "In the defence"),
        (("fortify", "karate", "-b", 1, "--defence", 1, "--defence-costs", "price"), "--defence-costs"),
        (("fortify", "karate", "-b", 1, "--defence", "1..2", "--losses", "l.csv"), "one defence"),
        (
            ("fortify", "karate", "-b", 1, "--defence", 1, "--defence-costs", "c.csv", "-o", "c.csv"),
            "one of the inputs",
        ),
        (("rank", "karate", "--top", 0), "whole number"),
        (("rank", "karate", "-o", "r.geojson"), "coordinates"),
    ],
)
def test_refusals(capfd, words, message):
    status, out, err = command(capfd, *words)
    assert (status, out) == (2, "") and message in err

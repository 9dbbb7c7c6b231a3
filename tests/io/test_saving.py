"""Saved results load again whole, and other programs read the exports."""

import csv
import dataclasses
import datetime
import json
import random
import subprocess
import sys

import networkx as nx
import pytest
from support import oracle
from support.analyst import HOSTILE, command, hostile_problem, random_problem
from support.shared_data import ROOT

import pyomo_dcndp as dcndp
from pyomo_dcndp.io.tables.cells import original_cell

VERSION_1 = ROOT / "tests" / "samples" / "result-version-1.json"


def _rows(path, **dialect):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file, **dialect))


@pytest.mark.parametrize("seed", range(60))
def test_any_result_loads_again_whole_and_exports(seed, tmp_path):
    graph, options, problem = random_problem(seed)
    nx.set_node_attributes(graph, {node: (at, at * at % 5) for at, node in enumerate(graph)}, "pos")
    problem = dcndp.Problem(graph, **options)
    result = dcndp.explain(dcndp.solve(problem), seed % 2)
    for suffix in ("json", "csv", "graphml", "geojson"):
        dcndp.save_result(result, tmp_path / f"r.{suffix}")
    function = options["objective"] if callable(options["objective"]) else None
    loaded = dcndp.load_result(tmp_path / "r.json", objective=function)
    assert loaded == dataclasses.replace(result, statistics=result.to_dict()["statistics"])
    assert loaded.problem.options() == problem.options()
    assert (loaded.problem.nodes, loaded.problem.edges) == (problem.nodes, problem.edges)

    count = len(result.deleted or ())
    assert len(_rows(tmp_path / "r.csv")) == 1 + max(count, 1)
    back = nx.read_graphml(tmp_path / "r.graphml")
    assert (len(back), len(back.edges), back.is_directed()) == (
        len(graph),
        len(graph.edges),
        problem.directed,
    )
    marks = nx.get_node_attributes if problem.delete == "nodes" else nx.get_edge_attributes
    assert sum(marks(back, "deleted").values()) == count and back.graph["status"] == result.status
    features = json.loads((tmp_path / "r.geojson").read_text())["features"]
    kind = "Point" if problem.delete == "nodes" else "LineString"
    assert sum(f["properties"]["deleted"] for f in features if f["geometry"]["type"] == kind) == count


def test_a_sweep_loads_again_and_is_a_table(tmp_path):
    results = dcndp.sweep(dcndp.read("karate"), "1..3")
    dcndp.save_result(results, tmp_path / "s.json")
    loaded = dcndp.load_result(tmp_path / "s.json")
    assert loaded.to_dicts() == results.to_dicts() and str(loaded) == str(results)
    assert [result.problem.budget for result in loaded] == [1, 2, 3]
    with pytest.raises(dcndp.InputError, match="different problems"):
        dcndp.save_result(results + dcndp.sweep(dcndp.read("kite"), [1]), tmp_path / "s.json")
    dcndp.save_result(results, tmp_path / "s.csv")
    header, *rows = _rows(tmp_path / "s.csv")
    last = dict(zip(header, rows[-1], strict=True))
    assert (last["budget"], last["objective"], last["degree"], last["deleted"]) == (
        "3",
        "147",
        "147",
        "[0, 32, 33]",
    )


def test_the_frozen_version_1_file_still_loads():
    """Never write this sample again: it stands for the files that users have kept."""
    result = dcndp.load_result(VERSION_1)
    problem = result.problem
    assert (result.status, result.deleted, result.objective) == ("optimal", [((0, 1), "007")], 2.5)
    assert (problem.delete, problem.directed, problem.cutoff, problem.budget) == ("edges", True, 4, 2)
    assert problem.options()["protect"] == [("Zürich", (0, 1))] and problem.graph.nodes[7]["x"] == 3
    assert result.contributions[0].element == ((0, 1), "007") and result.alternatives[0].proven
    assert dcndp.solve(problem).objective == 2.5


def test_what_json_cannot_hold(tmp_path):
    path = tmp_path / "r.json"
    dcndp.save_result(dcndp.solve(dcndp.Problem(nx.path_graph(3), 1, objective=oracle._smooth)), path)
    loaded = dcndp.load_result(path)
    assert (loaded.deleted, loaded.problem) == ([1], None)
    with pytest.raises(dcndp.InputError, match="objective=..."):
        dcndp.plot_network(loaded)

    day = datetime.date(2021, 1, 2)
    dcndp.save_result(dcndp.solve(dcndp.Problem(nx.path_graph([0, day, 1]), 1)), path)
    with pytest.raises(dcndp.InputError, match="same label"):
        dcndp.save_result(dcndp.solve(dcndp.Problem(nx.path_graph([0, day, str(day)]), 1)), path)
    assert dcndp.load_result(path).deleted == ["2021-01-02"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 4', "format version 4"),
        ('"format_version"', '"version"', "not a saved result"),
        ('"objective": 2.5', '"objective": 1', "worth 2.5 on its graph, not 1"),
        ('"optimal"', '"superb"', "status is 'superb'"),
        ('"cuts_by"', '"cuts"', "'cuts_by' is missing"),
        ("{", "[", "line 1: it is not JSON"),
    ],
)
def test_a_damaged_file_gets_its_cause(old, new, message, tmp_path):
    (tmp_path / "r.json").write_text(VERSION_1.read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(dcndp.InputError, match=message):
        dcndp.load_result(tmp_path / "r.json")


def test_random_damage_gives_a_clean_error_or_a_result_that_prints(tmp_path):
    rng, refused = random.Random(0), 0
    for _ in range(400):
        holder = document = json.loads(VERSION_1.read_text("utf-8"))
        while True:
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (holder[key] and isinstance(holder[key], dict | list) and rng.random() < 0.85):
                break
            holder = holder[key]
        holder[key] = rng.choice([None, "x", -1, 10**400, [], {}, [[{}]], True])
        (tmp_path / "r.json").write_text(json.dumps(document))
        try:
            assert "Status" in str(dcndp.load_result(tmp_path / "r.json"))
        except dcndp.InputError as error:
            assert str(error).startswith(str(tmp_path))
            refused += 1
    assert refused > 200


def test_labels_stay_text(tmp_path):
    result = dcndp.solve(hostile_problem())
    for suffix in ("json", "csv", "graphml"):
        dcndp.save_result(result, tmp_path / f"r.{suffix}")
    assert dcndp.load_result(tmp_path / "r.json").deleted == HOSTILE
    assert [original_cell(row[0]) for row in _rows(tmp_path / "r.csv")[1:]] == HOSTILE
    for delimiter in ",;":
        cells = [cell for row in _rows(tmp_path / "r.csv", delimiter=delimiter) for cell in row]
        assert not any(cell.startswith(("=", "@", "+")) for cell in cells)
    assert set(HOSTILE) - set(nx.read_graphml(tmp_path / "r.graphml")) == {"bell\x07\nline"}


def test_geojson_with_places_that_are_missing_or_not_degrees(tmp_path):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: {"Lon": 8.5, "Lat": 47.4}, 1: {"x": 683000, "y": 248000}})
    with pytest.warns(dcndp.InputWarning, match="not longitude and latitude"):
        dcndp.save_result(dcndp.solve(dcndp.Problem(graph, 1)), tmp_path / "r.geojson")
    shapes = [feature["geometry"] for feature in json.loads((tmp_path / "r.geojson").read_text())["features"]]
    west, east = [8.5, 47.4], [683000, 248000]
    assert [shape and shape["coordinates"] for shape in shapes] == [west, east, None, [west, east], None]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve -o r.xlsx", "must end in one of: .json"),
        ("solve --plot p.html", "must end in one of: .png"),
        ("solve --report nowhere/r.html", "no folder nowhere"),
        ("solve -o folder.json", "not a regular file"),
        ("solve -o ./roads.csv", "one of the inputs"),
        ("solve --plot p.png --plot-progress p.png", "two outputs"),
        ("solve -o r.geojson", "needs coordinates"),
        ("sweep --budgets 1 -o r.graphml", "must end in one of: .json, .csv."),
    ],
)
def test_a_bad_output_is_refused_before_solving(words, message, tmp_path, monkeypatch, capfd):
    """The solve itself would fail on the method, with another message."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roads.csv").write_text("from,to\na,b\n")
    (tmp_path / "folder.json").mkdir()
    status, out, err = command(capfd, *words.split(), "roads.csv", "-b", "1", "--method", "unknown")
    assert (status, out) == (2, "") and message in err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["folder.json", "roads.csv"]


def test_a_file_that_fails_after_the_solve_costs_nothing_else(tmp_path, monkeypatch, capfd):
    """The folder goes while the solver runs."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gone").mkdir()
    (tmp_path / "c.py").write_text("import os\nos.rmdir('gone')\ndef heuristic(model, point): pass\n")
    outputs = ("-o", "gone/r.csv", "-o", "r.json", "--json")
    status, out, err = command(capfd, "solve", "karate", "-b", "3", "--callback", "c.py", *outputs)
    assert status == 2 and "Cannot write gone/r.csv" in err
    assert dcndp.load_result("r.json").to_dict() == json.loads(out)
    (tmp_path / "printed.json").write_text(out)
    assert dcndp.load_result("printed.json").objective == 147


def test_a_closed_pipe_does_not_cost_the_file(tmp_path):
    words = [sys.executable, "-m", "pyomo_dcndp", "solve", "kite", "-b", "1", "--method", "exhaustive"]
    with subprocess.Popen([*words, "-o", tmp_path / "r.json"], stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert dcndp.load_result(tmp_path / "r.json").status == "optimal"

"""From an analyst's files, through the command, to an answer or a message."""

import json
import random
import sys

import networkx as nx
import pytest
from support.analyst import command

from pyomo_dcndp.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")

FILES = {
    "roads.csv": "Roads, 2024\n\nFrom;To;Km;Toll;Fee\nZürich;NA;1,5;2,5;1.200\nNA;007;2;1;5\n007;Bern;1;3;5\n"
    "NA;Zürich;4;7;5\nX;Y;2;1;5\n",
    "costs.csv": "Node;Cost\nna;2,5\nX;3\n",
    "trips.csv": "origin,destination,trips\nZürich,007,3\nBern,NA,2\nX,Y,1\n",
    "places.csv": "node,lon,lat\nZürich,8.5,47.4\nBern,7.4,46.9\n",
    "countries.csv": "NA,ZA\nZA,BW\n",
}
QUESTION = (
    "roads.csv --length km -k 4 --costs costs.csv --default-cost 1 --demand trips.csv --largest-component"
)


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Run a command among the files; give its JSON, its text, or the message of a refusal."""
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        monkeypatch.setattr(sys, "argv", ["dcndp", *command.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capfd.readouterr()
        assert ended.value.code == status, err
        return err if status else json.loads(out) if "--json" in command else out

    return run


def test_na_is_a_name(run):
    assert run("evaluate countries.csv --remove NA --json")["initial_objective"] == 3


@pytest.mark.parametrize("seed", range(10))
def test_info_agrees_with_networkx(run, tmp_path, seed):
    graph = nx.gnm_random_graph(40, 20 + 4 * seed, seed=seed)
    lines = [f"{u} {v}" for u, v in graph.edges] + [str(node) for node in nx.isolates(graph)]
    (tmp_path / "graph.txt").write_text(
        "\n".join(["from to", *random.Random(seed).sample(lines, len(lines))])
    )
    parts = list(nx.connected_components(graph))
    expected = {
        "nodes": 40,
        "edges": len(graph.edges),
        "components": len(parts),
        "largest_component": max(map(len, parts)),
        "isolated_nodes": nx.number_of_isolates(graph),
        "max_degree": max(degree for _, degree in graph.degree),
        "diameter": max(nx.diameter(graph.subgraph(part)) for part in parts),
    }
    assert expected.items() <= run("info graph.txt --json").items()


def test_direction_is_kept_on_request(run):
    assert [run(f"info roads.csv {flag} --json")["edges"] for flag in ("", "--directed")] == [4, 5]


def test_every_change_to_the_graph_and_its_tables_is_told(run):
    found = run(f"evaluate {QUESTION} --remove NA --json")
    assert (found["initial_objective"], found["objective"], found["cost"]) == (5, 0, 2.5)
    said = " ".join(found["notes"])
    for change in ("above the table", "to the shortest", "4 of 6", "trips.csv: Skipped 1", "'na' for 'NA'"):
        assert change in said


def test_a_converted_problem_has_the_same_answer(run):
    run(f"convert {QUESTION} --budget 1 roads.dat")
    for question in (f"{QUESTION} --budget 1", "roads.dat"):
        found = run(f"solve {question} --method pbm --json")
        assert (found["status"], found["deleted"], found["objective"]) == ("optimal", ["007"], 0)
    assert run("solve roads.dat --budget 0 --method pbm --json")["objective"] == 5


def test_costs_from_a_column(run):
    assert (
        run("evaluate roads.csv --costs toll --parallel merge --remove-edge NA Zürich --json")["cost"] == 2.5
    )


def test_a_converted_graph_keeps_its_length_and_places(run, tmp_path):
    run("convert roads.csv roads.net --length toll --coordinates places.csv")
    assert nx.Graph(nx.read_pajek("roads.net")).edges["007", "Bern"]["weight"] == 3
    assert '"Bern" 7.4 46.9' in (tmp_path / "roads.net").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("info raods.csv", "Did you mean 'roads.csv'"),
        ("info karat", "Did you mean 'karate'"),
        ("info karate --sheet 1", "--sheet does not apply"),
        ("info roads.csv --length kms", "Did you mean 'Km'"),
        ("evaluate roads.csv --protect Zurich", "Did you mean 'Zürich'"),
        ("evaluate roads.csv --costs cost.csv", "Did you mean 'costs.csv'"),
        ("evaluate roads.csv --costs toll", "--delete edges"),
        ("evaluate roads.csv --costs tol --delete edges --parallel keep", "Did you mean 'Toll'"),
        (
            "evaluate roads.csv --costs fee --delete edges",
            "line 4: the cost 'Fee' is '1.200', which may mean",
        ),
        ("convert roads.csv roads.xlsx", ".dat, .lp, .mps, .edges"),
        ("convert roads.csv ./roads.csv", "it is one of the inputs"),
        ("convert roads.csv costs.csv --costs costs.csv", "it is one of the inputs"),
    ],
)
def test_mistakes_get_a_message_and_change_no_file(run, tmp_path, command, message):
    assert message in run(command, status=2)
    assert {file.name: file.read_text(encoding="utf-8") for file in tmp_path.iterdir()} == FILES


def test_the_summary_says_how_much_was_read(tmp_path, capfd):
    (path := tmp_path / "links.csv").write_text("source,target\na,b\nb,a\nb,c\n")
    assert "Network    3 nodes, 2 edges\n" in command(capfd, "solve", path, "-b", "1")[1]
    assert (
        "Network    3 nodes, 3 directed edges\n" in command(capfd, "solve", path, "-b", "1", "--directed")[1]
    )

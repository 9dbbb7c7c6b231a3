"""Catalogue names: from the data folder, from a server on loopback, and offline."""

import csv
import functools
import http.server
import json
import os
import shutil
import threading
from pathlib import Path

import pytest
from support.offline import offline  # noqa: F401  It applies to every test here.
from support.shared_data import data_path, instance
from typer.testing import CliRunner

from pyomo_dcndp import InputError, betweenness_lengths, load_instance, read
from pyomo_dcndp.cli import app
from pyomo_dcndp.experiments.instances.catalogue import locate
from pyomo_dcndp.experiments.instances.entries import entries
from pyomo_dcndp.experiments.published.values import published


@pytest.fixture
def cache():
    return Path(os.environ["DCNDP_CACHE"])


@pytest.fixture
def serve(monkeypatch):
    """Make a folder the only source of graphs. Gives the list of paths that were asked for."""
    asked, servers = [], []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_request(self, *_):
            asked.append(self.path)

    def start(folder):
        server = http.server.HTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=folder))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        monkeypatch.setenv("DCNDP_MIRROR", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.delenv("DCNDP_DATA", raising=False)
        return asked

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


DOWNLOADED = {name: entry for name, entry in entries().items() if not name.startswith("cnp-")}


def data_lines(path):
    return [line for line in path.read_text(encoding="utf-8").splitlines() if not line.startswith("#")]


@pytest.mark.slow
def test_every_download_converts_to_the_reference_graph_and_is_fetched_once(serve):
    reference = data_path("instances")
    assert set(DOWNLOADED) == {path.stem for path in reference.iterdir()}
    asked = serve(data_path("upstream"))
    for name in sorted(DOWNLOADED.keys() - {"karate", "lesmis"}):
        assert data_lines(locate(name)) == data_lines(reference / f"{name}.edges"), name
    assert sorted(asked) == sorted({f"/{entry.file}" for entry in DOWNLOADED.values()})


def test_addresses_and_digests_are_the_pinned_ones():
    with data_path("upstream", "sources.csv").open(encoding="utf-8") as file:
        pinned = {(row["file"], row["url"], row["sha256"]) for row in csv.DictReader(file)}
    assert {(entry.file, entry.address, entry.sha256) for entry in DOWNLOADED.values()} == pinned


def test_published_values_are_the_printed_ones():
    with data_path("published.csv").open(encoding="utf-8") as file:
        reference = [
            (
                row["source"].partition(" T")[2] or "salemi-buchanan",
                row["instance"],
                ("pairs", "harary", "power")[int(row["distance_class"]) - 1],
                float(row["k_or_L"]),
                int(row["budget"]),
                row["objective"] or row["objective_percent"] + "%",
                row["proven_optimal"] == "1",
                row["note"].startswith("SUSPECT"),
            )
            for row in csv.DictReader(file)
        ]
    ours = [
        (
            *(result.table, result.graph, result.objective),
            entries()[result.graph].nodes - 1 if result.cutoff == "none" else result.cutoff,
            *(result.budget, result.printed, result.proven),
            result.suspect and "No set reaches" not in result.note,  # See test_unreachable_figures.py.
        )
        for result in published()
        if result.graph in DOWNLOADED  # See test_classical_graphs.py for the others.
    ]
    assert sorted(ours) == sorted(reference)


@pytest.mark.parametrize("name", ["dolphins", "albany", "netscience-full"])
def test_the_data_folder_is_used_as_it_is(name, cache):
    expected, graph = instance(name), load_instance(name)
    assert locate(name) == data_path("instances", f"{name}.edges")
    assert set(graph) == set(expected)
    assert graph.size("weight") == expected.size("weight")
    assert not cache.exists()


def test_files_and_other_names_come_back_unchanged(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "dolphins").write_text("1 2\n")
    for name in ("dolphins", "karate", "lesmis", "no-such-graph", "x" * 5000):
        assert locate(name) == name


def test_lengths_on_a_built_in_graph_need_no_download(monkeypatch):
    monkeypatch.delenv("DCNDP_DATA", raising=False)
    expected = betweenness_lengths(load_instance("karate"))
    graph = load_instance("karate-w6")
    assert {(u, v): graph[u + 1][v + 1]["weight"] for u, v in expected} == expected
    assert read(locate("lesmis-w6"), length="weight", cutoff="diameter").cutoff == 21


def test_offline_the_message_says_which_file_to_put_where(monkeypatch, cache):
    monkeypatch.delenv("DCNDP_DATA", raising=False)
    with pytest.raises(InputError, match="the connection failed") as caught:
        locate("jazz")
    assert entries()["jazz"].address in str(caught.value)
    assert f"save it as {cache / 'upstream' / 'jazz.graph'}" in str(caught.value)


@pytest.mark.parametrize("place", ["cache/upstream", "data", "data/upstream"])
def test_a_file_put_where_the_message_says_is_used(place, tmp_path, monkeypatch):
    (tmp_path / place).mkdir(parents=True)
    shutil.copy(data_path("upstream", "jazz.graph"), tmp_path / place)
    monkeypatch.setenv("DCNDP_DATA", str(tmp_path / "data"))
    assert load_instance("jazz").size() == 2742


def test_a_changed_or_missing_download_is_refused_and_not_kept(serve, tmp_path, cache):
    (tmp_path / "jazz.graph").write_text("2 1 0\n2\n1\n")
    serve(tmp_path)
    with pytest.raises(InputError, match="wrong SHA-256"):
        locate("jazz")
    with pytest.raises(InputError, match="answered 404"):
        locate("football")
    assert not [path for path in cache.rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    "file, message", [("jazz.graph", "not the published file"), ("jazz.edges", "198 nodes and 2742")]
)
def test_another_graph_under_a_catalogue_name_is_refused(file, message, tmp_path, monkeypatch):
    (tmp_path / file).write_text("1 2\n")
    monkeypatch.setenv("DCNDP_DATA", str(tmp_path))
    with pytest.raises(InputError, match=message):
        locate("jazz")


def test_a_damaged_cache_entry_is_made_again(monkeypatch):
    monkeypatch.delenv("DCNDP_DATA", raising=False)
    locate("karate-w6").write_text("1 2 3\n")
    assert load_instance("karate-w6").size() == 78


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'dolphins'"):
        load_instance("dolfins")


def test_the_command_gives_credit_terms_and_published_values_without_a_download(monkeypatch):
    monkeypatch.delenv("DCNDP_DATA", raising=False)
    listed = json.loads(CliRunner().invoke(app, ["instances", "--json"]).stdout)
    assert {one["name"] for one in listed if one["at_hand"]} == {"karate", "karate-w6", "lesmis", "lesmis-w6"}
    assert "chicago" in CliRunner().invoke(app, ["instances"]).stdout
    shown = CliRunner().invoke(app, ["instances", "hitech"]).stdout
    assert all(fact in shown for fact in ("Krackhardt 1999", "CC BY-NC-SA 2.5", "75.2%", "33 nodes"))

"""The classical problem's graphs in the catalogue, against their files read without our readers."""

import csv
import json

import networkx as nx
import pytest
from support.offline import offline  # noqa: F401  It applies to every test here.
from support.shared_data import classical, classical_lines, data_path
from typer.testing import CliRunner

from pyomo_dcndp import InputError, load_instance
from pyomo_dcndp.cli import app
from pyomo_dcndp.experiments.batch.jobs import Job, named_graph
from pyomo_dcndp.experiments.instances.catalogue import at_hand, locate
from pyomo_dcndp.experiments.instances.entries import entries
from pyomo_dcndp.experiments.published.values import published

CLASSICAL = {entry.short_name: entry for name, entry in entries().items() if name.startswith("cnp-")}


def as_published(folder, monkeypatch, graphs="", costs=""):
    """BA500 under the names, and in the format, of the repository that it comes from."""
    graph_file = folder / graphs / "BarabasiAlbert_n500m1.txt"
    cost_file = folder / costs / "BarabasiAlbert_n500m1.txt_weight.txt"
    texts = (
        classical_lines("BA500.txt.gz"),
        [line.split(",")[1] for line in classical_lines("BA500.costs.csv.gz")[1:]],
    )
    for file, text in zip((graph_file, cost_file), texts, strict=True):
        file.parent.mkdir(exist_ok=True)
        file.write_text("\n".join(text) + "\n")
    monkeypatch.setenv("DCNDP_DATA", str(folder))
    return graph_file, cost_file


def test_sizes_budgets_and_values_are_the_published_ones():
    with data_path("classical", "values.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert {row["instance"] for row in rows} == set(CLASSICAL)
    for row in rows:
        known, budget = CLASSICAL[row["instance"]], int(row["budget"])
        assert (known.nodes, known.edges) == (int(row["nodes"]), int(row["edges"]))
        assert [
            (one.table, one.cutoff, one.costs, one.budget, one.value, one.proven)
            for one in published()
            if one.graph == known.name
        ] == [
            ("classical", "none", False, budget, row["best_published"], row["proven"] == "1"),
            ("classical-costs", "none", True, budget, row["best_published_with_costs"], False),
        ]


@pytest.mark.parametrize(
    "short_name",
    [pytest.param(name, marks=[pytest.mark.slow] * (one.edges > 2200)) for name, one in CLASSICAL.items()],
)
def test_each_graph_has_the_edges_and_costs_of_its_files(short_name):
    known, (expected, costs) = CLASSICAL[short_name], classical(short_name)
    assert at_hand(known)
    graph = load_instance(known.name)
    assert dict(graph.nodes(data="cost")) == costs
    assert set(map(frozenset, graph.edges)) == set(map(frozenset, expected.edges))
    assert (len(graph), graph.size()) == (known.nodes, known.edges)


def test_the_names_without_the_prefix_are_still_the_thesis_graphs():
    for name in ("ba500", "ba1000", "ff250", "usair97"):
        assert locate(name) == data_path("instances", f"{name}.edges")


@pytest.mark.parametrize("options, value", [([], 268), (["--costs", "cost"], 954)])
def test_the_command_reaches_the_published_value(options, value):
    ran = CliRunner().invoke(app, ["solve", "cnp-bovine", "-k", "none", "-b", "3", "--json", *options])
    result, (graph, costs) = json.loads(ran.stdout), classical("Bovine")
    assert sum(costs[node] if options else 1 for node in result["deleted"]) <= 3
    graph.remove_nodes_from(result["deleted"])
    pairs = sum(len(part) * (len(part) - 1) // 2 for part in nx.connected_components(graph))
    assert (result["status"], result["objective"], pairs) == ("optimal", value, value)


def test_a_batch_uses_the_costs_only_for_the_table_that_has_them():
    graph, files = named_graph("cnp-bovine")
    unit, priced = (
        Job("", "", graph, one.problem(), {}, files).load()
        for one in published()
        if one.graph == "cnp-bovine"
    )
    assert set(unit.compact.costs) == {1}
    assert dict(zip(priced.elements, priced.compact.costs, strict=True)) == classical("Bovine")[1]


@pytest.mark.parametrize("folders", [("", ""), ("synthetic", "weighted_synthetic")])
def test_the_published_files_serve_and_then_the_cache(folders, tmp_path, monkeypatch):
    costs = classical("BA500")[1]
    as_published(tmp_path, monkeypatch, *folders)
    locate("cnp-ba500").write_text("{}")  # A damaged copy is made again.
    assert dict(load_instance("cnp-ba500").nodes(data="cost")) == costs
    monkeypatch.delenv("DCNDP_DATA")
    assert at_hand(CLASSICAL["BA500"])
    assert load_instance("cnp-ba500").size() == 499


@pytest.mark.parametrize(
    "which, old, new, message",
    [
        (0, "\n2: 0 ", "\n2: 0 3 ", "are not the graph and the costs"),
        (1, "0.5395\n", "0.5396\n", "are not the graph and the costs"),
        (1, "0.5395\n", "", "one cost for each of the 500 nodes"),
    ],
)
def test_an_altered_file_is_refused(which, old, new, message, tmp_path, monkeypatch):
    file = as_published(tmp_path, monkeypatch)[which]
    file.write_text(file.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        locate("cnp-ba500")


def test_without_the_files_the_message_and_the_command_say_where_they_are(monkeypatch):
    monkeypatch.delenv("DCNDP_DATA", raising=False)
    with pytest.raises(InputError, match="DCNDP_DATA") as caught:
        locate("cnp-bovine")
    shown = CliRunner().invoke(app, ["instances", "cnp-bovine"]).stdout
    for fact in ("INFORMSJoC/2022.0130", "data/realworld/Bovine.txt", "Bovine.txt_weight.txt"):
        assert fact in str(caught.value)
        assert fact in shown
    assert all(fact in shown for fact in ("Aringhieri", "MIT", "--costs cost", "268", "954"))

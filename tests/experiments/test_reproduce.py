"""Published tables solved again, and the verdicts on them."""

import dataclasses
import json

import pytest
from support.offline import offline  # noqa: F401  It applies to every test here.
from support.shared_data import data_path
from typer.testing import CliRunner

from pyomo_dcndp import InputError, reproduce
from pyomo_dcndp.cli import app
from pyomo_dcndp.experiments.published import reproduction
from pyomo_dcndp.experiments.published.figures import FIGURES
from pyomo_dcndp.experiments.published.values import Published, published
from pyomo_dcndp.experiments.published.verdicts import published_floor, verdict

SMALL = ["hitech", "karate", "mexican", "sawmill", "chesapeake"]


@pytest.mark.parametrize(
    "table, instances, figures",
    [
        ("3.3", None, 20),
        ("3.4", ["lindenstrasse", "netscience"], 5),
        ("3.5", SMALL, 10),
        ("3.7", ["mexican"], 8),
        ("5.2", [f"{name}-w6" for name in SMALL], 10),
        ("salemi-buchanan", ["albany"], 4),
    ],
)
def test_printed_optima_are_proven(table, instances, figures):
    data_path()
    found = reproduce(table, instances=instances)
    assert [row["verdict"] for row in found.rows] == ["proven"] * figures


def test_with_no_data_the_built_in_graphs_are_solved_and_the_rest_explained(monkeypatch):
    monkeypatch.delenv("DCNDP_DATA", raising=False)
    found = reproduce("5.2")
    assert {row["instance"] for row in found.rows if row["verdict"] == "proven"} == {"karate-w6", "lesmis-w6"}
    assert [row["verdict"] for row in found.flagged] == ["NO RESULT"] * 18
    assert str(found).count("Cannot download network-instances.zip") == 1


def test_the_thesis_methods_run_for_their_own_columns():
    options = ["--instance", "karate", "--method", "thesis", "--seeds", "3", "--json"]
    rows = json.loads(CliRunner().invoke(app, ["reproduce", "4.4", *options]).stdout)["rows"]
    assert [(row["method"], row["runs"], row["published"], row["ours"], row["verdict"]) for row in rows] == [
        ("pbm", 1, "324", "324", "proven"),
        ("centrality", 3, "324", "324", "matched"),
        ("pbm", 1, "147", "147", "proven"),
        ("centrality", 3, "147", "147", "matched"),
    ]


def test_a_wrong_figure_is_flagged_and_proofs_serve_other_tables_and_limits(tmp_path, monkeypatch):
    first = reproduce(3.3, tmp_path / "out", instances=["karate"], time_limit=50)
    assert (tmp_path / "out" / "table-3.3.tex").read_text() == first.table("latex")
    altered = [dataclasses.replace(one, value="146") if one.value == "147" else one for one in published()]
    monkeypatch.setattr(reproduction, "published", lambda: altered)
    steps = []
    found = reproduce("4.4", tmp_path / "out", instances=["karate"], method="auto", progress=steps.append)
    assert steps == []
    assert [(row["published"], row["ours"], row["verdict"]) for row in found.flagged] == [
        ("146", "147", "DIFFERS")
    ] * 2


@pytest.mark.parametrize(
    "printed, status, objective, bound, expected",
    [
        ({"value": "147", "proven": True}, "optimal", 147, 147, "proven"),
        ({"value": "147", "proven": True}, "time_limit", 147, 100, "matched"),
        ({"value": "147", "proven": True}, "feasible", 146, None, "DIFFERS"),
        ({"value": "147", "proven": True}, "optimal", 148, 148, "DIFFERS"),
        ({"value": "147", "proven": True}, "time_limit", 150, 147, "WORSE"),
        ({"value": "147"}, "time_limit", 150, 148, "DIFFERS"),
        ({"value": "147", "bound": 140}, "optimal", 140, 140, "better"),
        ({"value": "147", "bound": 140}, "optimal", 139, 139, "DIFFERS"),
        ({"value": "147", "suspect": True}, "optimal", 139, 139, "suspect"),
        ({"value": "147"}, "crashed", None, None, "NO RESULT"),
        # Karate has 561 pairs: 147 are 26.203%.
        ({"percent": "26.3", "proven": True}, "optimal", 147, 147, "proven"),
        ({"percent": "26.1", "proven": True}, "optimal", 147, 147, "DIFFERS"),
        ({"percent": "26.30", "proven": True}, "optimal", 147, 147, "DIFFERS"),
    ],
)
def test_verdicts(printed, status, objective, bound, expected):
    figure = Published("3.3", "karate", cutoff=3, budget=3, by="pbm", **printed)
    run = {"status": status, "objective": objective, "bound": bound}
    assert verdict(figure, [run], published_floor(figure, [figure])) == expected


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"table": "3.1"}, "Use one of: 3.3, 3.4, 3.5, 3.6, 3.7, 4.4, 4.5, 4.6, 4.7, 5.1, 5.2, 5.3"),
        ({"table": "3.3", "instances": ["usair97"]}, "Use one of: hitech"),
        ({"table": "3.3", "method": "magic"}, "Unknown method"),
        ({"table": "figure-3.2", "method": "auto"}, "own methods"),
        ({"table": "3.3", "time_limit": -1}, "time limit"),
        ({"table": "salemi-buchanan", "method": "thesis"}, "not from the thesis"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        reproduce(**arguments)


def test_the_thesis_s_models_run_side_by_side_with_its_own_separation(tmp_path):
    options = ["--instance", "karate", "--method", "thesis", "--json", "--out", str(tmp_path / "runs")]
    printed = CliRunner().invoke(app, ["reproduce", "3.3", *options, "--plot", str(tmp_path / "times.png")])
    rows = json.loads(printed.stdout)["rows"]
    assert [(row["budget"], row["method"], row["published_seconds"], row["verdict"]) for row in rows] == [
        (1, "ecm", 0.16, "proven"),
        (1, "pbm", 0.13, "proven"),
        (3, "ecm", 0.11, "proven"),
        (3, "pbm", 0.11, "proven"),
    ]
    for path in tmp_path.glob("runs/runs/*.json"):
        used = json.loads(path.read_text())["settings"]["solve"]
        assert (used["leaf_fixing"], used["warm_start"]) == (True, False)
        assert used["method"] == "ecm" or (used["separation"], used["cut_limit"]) == ("trees", 150)
    assert (tmp_path / "times.png").read_bytes().startswith(b"\x89PNG")


def test_every_table_that_times_two_models_has_both():
    compared = {}
    for figure in published():
        compared.setdefault(figure.table, set()).add(tuple(column.by for column in figure.columns()))
    assert compared["3.3"] == compared["3.4"] == {("ecm", "pbm")}
    assert compared["3.5"] == {("ecm", "pbml")}
    assert compared["5.1"] == compared["5.2"] == compared["5.3"] == {("pbm", "pbml")}
    ecm, pbml = next(one for one in published() if (one.table, one.graph) == ("3.5", "netscience")).columns()
    assert (ecm.seconds, ecm.proven, pbml.seconds, pbml.proven) == (None, False, 1166, True)
    assert "out of memory" in ecm.note


def bars_from_printed_values(name):
    figure = FIGURES[name]
    runs = {case: [{"objective": float(case.printed), "bound": case.bound}] for case in figure.cases()}
    return {(bar["group"], bar["method"]): bar["mean"] for bar in figure.bars(runs)}


def test_the_printed_values_give_the_thesis_s_figures():
    # Section 4.5.3 has the heuristic better on 57.1% of the problems, equal on 16.7% and worse on 26.2%.
    assert list(bars_from_printed_values("figure-4.1").values()) == pytest.approx(
        [57.1, 16.7, 26.2], abs=0.05
    )
    gaps = bars_from_printed_values("figure-4.3")
    assert gaps["er1-3", "pbm"] == pytest.approx(3.32, abs=0.005)  # As in Table 3.6.
    assert gaps["er1-3", "centrality"] == pytest.approx(100 * (2535 - 2394.6) / 2394.6)
    parents = bars_from_printed_values("figure-4.5")
    assert parents["usair97", "three parents"] == 0
    assert parents["usair97", "two parents"] == pytest.approx(100 * 68 / 3168)


def test_a_bar_is_the_mean_of_its_family_and_counts_the_runs_with_no_gap():
    figure = FIGURES["figure-3.2"]
    cases = [case for case in figure.cases() if case.graph[:3] == "er1" and case.budget == 4]
    bounds = {"er1-1": 100, "er1-2": 60, "er1-3": 0}
    runs = {
        case: [{"objective": 120, "bound": bounds.get(case.graph) if case.by == "pbm" else None}]
        for case in cases
    }
    bars = figure.bars(runs)
    assert [(bar["group"], bar["method"], bar["mean"], bar["runs"], bar["incomplete"]) for bar in bars] == [
        ("er1, B=5%", "ecm", None, 10, 10),
        ("er1, B=5%", "pbm", pytest.approx(60), 10, 8),
    ]
    (axes,) = reproduction.Reproduction("figure-3.2", "Gaps", [], True, bars).plot().axes
    assert [patch.get_height() for patch in axes.patches] == [pytest.approx(60)]
    assert [text.get_text() for text in axes.texts] == ["none", "60 (8/10)"]


def test_a_figure_is_run_and_written(tmp_path):
    data_path()
    found = reproduce("Figure 4.4", tmp_path, instances=["er1-3"], seeds=1)
    after, before = found.rows[:2], found.rows[2:]
    gains = [
        100 * (1 - end["objective"] / start["objective"]) for end, start in zip(after, before, strict=True)
    ]
    assert [bar["mean"] for bar in found.bars] == pytest.approx(gains)
    assert min(gains) >= 0 and max(gains) > 0
    assert {path.suffix for path in tmp_path.glob("figure-4.4.*")} == {".png", ".pdf", ".csv", ".md", ".tex"}


@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_with_no_graphs_has_empty_bars_and_says_why(name, monkeypatch):
    monkeypatch.delenv("DCNDP_DATA", raising=False)
    found = reproduce(name)
    assert found.bars and all(bar["mean"] is None for bar in found.bars)
    assert found.flagged == found.rows and "Cannot download" in str(found)

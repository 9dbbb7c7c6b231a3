"""Published tables solved again, and the verdicts on them."""

import dataclasses
import json

import pytest
from offline import offline  # noqa: F401  It applies to every test here.
from shared_data import data_path
from typer.testing import CliRunner

from pyomo_dcndp import InputError, reproduce
from pyomo_dcndp.cli import app
from pyomo_dcndp.experiments import reproduction
from pyomo_dcndp.experiments.published import Published, published
from pyomo_dcndp.experiments.verdicts import published_floor, verdict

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
        ({"table": "3.3", "time_limit": -1}, "time limit"),
        ({"table": "salemi-buchanan", "method": "thesis"}, "not from the thesis"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        reproduce(**arguments)

"""The columns of a batch's tables, and methods side by side."""

import csv
import json
from io import StringIO

import networkx as nx
import pyomo.environ as pyo
import pytest
from support.shared_data import ROOT
from typer.testing import CliRunner

from pyomo_dcndp import InputError, Problem, build, run_batch
from pyomo_dcndp.cli import app
from pyomo_dcndp.experiments.batch.running import Batch

FROZEN = ROOT / "tests" / "frozen_batch" / "plan-results"
KEEPS_THE_HUBS = """
import pyomo_dcndp as dcndp

def build(problem):
    model = dcndp.build(problem, "pbm", lazy=False)
    for node in (3, 5, 6, 7):
        model.x[node].fix(0)
    return model
"""


def lp_value(model):
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    pyo.SolverFactory("scip_direct").solve(model, options={"display/verblevel": 0})
    return pyo.value(model.objective)


def test_size_work_and_lp_bound_are_those_of_each_model(tmp_path):
    (tmp_path / "mine.py").write_text(KEEPS_THE_HUBS)
    methods = ["ecm", {"method": "pbm", "warm_start": False}, {"model": tmp_path / "mine.py"}, "centrality"]
    plan = {"instances": "kite", "budget": 2, "cutoff": 2, "methods": methods, "lp_bound": True}
    ecm, pbm, mine, heuristic = run_batch(plan, tmp_path / "out").rows

    problem, names = Problem(nx.krackhardt_kite_graph(), 2, cutoff=2), {}
    exec(KEEPS_THE_HUBS, names)
    models = [build(problem, "ecm"), build(problem, "pbm", lazy=False), names["build"](problem)]
    assert (ecm["variables"], ecm["rows"]) == (models[0].nvariables(), models[0].nconstraints())
    assert [row["lp_bound"] for row in (ecm, pbm, mine)] == pytest.approx(list(map(lp_value, models)))
    assert mine["lp_bound"] > pbm["lp_bound"]
    assert (ecm["cuts"], pbm["cuts"] > 0, pbm["nodes"] > 0) == (0, True, True)
    assert ecm["lp_bound"] - 1e-6 <= ecm["root_bound"] <= ecm["objective"]
    assert ecm["root_gap"] == pytest.approx(1 - ecm["root_bound"] / ecm["objective"])
    assert {heuristic[name] for name in ("nodes", "cuts", "variables", "rows", "lp_bound", "root_gap")} == {
        None
    }


def test_an_old_folder_shows_what_it_has_and_marks_the_rest_missing():
    arguments = ["batch", str(FROZEN), "--by-method", "--columns", "objective,variables,lp_bound"]
    printed = CliRunner().invoke(app, arguments)
    head, _, karate = (
        [cell.strip() for cell in line.strip("|").split("|")] for line in printed.stdout.splitlines()[:3]
    )
    record = json.loads((FROZEN / "runs" / f"{run_batch(FROZEN).rows[0]['id']}.json").read_text())
    assert head[2:6] == ["pbm: objective", "pbm: variables", "pbm: lp bound", "subdivision: objective"]
    assert karate[2:] == ["324", str(record["result"]["statistics"]["variables"]), "-", "-", "-", "-"]
    assert "lp_bound = true" in printed.stderr


def test_methods_as_columns_average_the_seeds_and_keep_names_as_text():
    def row(method, solver, seed, nodes):
        return {"instance": "g", "budget": 1} | locals()

    rows = [row("=a_b", None, 0, 1), row("=a_b", None, 1, 4)]
    rows += [row("pbm", "scip", 0, 7), row("pbm", "highs", 0, 7), row("pbm", "highs", 1, None)]
    batch = Batch(FROZEN, rows)
    assert list(csv.reader(StringIO(batch.table("csv", columns=["nodes"], by_method=True)))) == [
        ["instance", "budget", "'=a_b: nodes", "pbm on scip: nodes", "pbm on highs: nodes"],
        ["g", "1", "2.5", "7", ""],
    ]
    assert r"=a\_b: nodes" in batch.table("latex", columns=["nodes"], by_method=True)
    with pytest.raises(InputError, match="Unknown column 'node'"):
        batch.table(columns=["node"])


def test_the_latex_table_groups_the_methods_aligns_decimals_and_marks_the_best():
    def row(instance, goal, method, status, objective, root_bound, seconds):
        return {"budget": 1, "solver": None} | locals()

    rows = [
        row("a", "least", "exact", "optimal", 147, 120.5, 3.004),
        row("a", "least", "other", "optimal", 147, 99.25, 2.996),
        row("a", "least", "quick", "feasible", 150, None, 0.01),
        row("b", "most", "exact", "time_limit", 1493.6812, 1600, 60),
        row("b", "most", "other", "optimal", 1500, 1550, 12.5),
    ]
    table = Batch(FROZEN, rows).table("latex", columns="objective,root_bound,seconds", by_method=True)
    begin, top, groups, rules, head, middle, *body, bottom, end = table.splitlines()
    assert (top, middle, bottom) == (r"\toprule", r"\midrule", r"\bottomrule")
    assert r"\multicolumn{3}{c}{other}" in groups and r"\cmidrule(lr){6-8}" in rules
    assert [" ".join(line.replace(r"\textbf", "").split()) for line in body] == [
        r"a & 1 & {147.00} & {120.5} & {3.00} & {147} & 99.25 & {3.00} & 150 & - & 0.01 \\",
        r"b & 1 & 1493.68 & 1600.0 & 60.00 & {1500} & {1550.00} & {12.50} & - & - & - \\",
    ]

"""`compare` reports each formulation as it is written, and turns a refusal into an entry."""

import json

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from support.exact import SOLVERS
from support.shared_data import ROOT
from typer.testing import CliRunner

import pyomo_dcndp as dcndp
from pyomo_dcndp.cli import app

PETERSEN = dcndp.Problem(nx.petersen_graph(), 3, cutoff=2)


def test_every_formulation_and_solver_agrees_with_enumeration():
    solvers = SOLVERS
    entries = dcndp.compare(PETERSEN, solvers=solvers, presolve=False, solver_cuts=False).entries
    methods = ["ecm", "pbml", "pbm", "benders"]
    assert [(entry.method, entry.solver) for entry in entries] == [(m, s) for m in methods for s in solvers]
    best = oracle.optimum(PETERSEN.graph, {"budget": 3, "cutoff": 2})
    assert {(entry.status, entry.objective) for entry in entries} == {("optimal", best)}
    assert all(entry.lp_bound <= best + 1e-6 for entry in entries)
    assert all(entry.root_gap == pytest.approx(1 - entry.root_bound / best) for entry in entries)
    assert {entry.method for entry in entries if not entry.cuts} == {"ecm"}
    # 10 nodes, 45 pairs and 15 edges.
    sizes = {entry.method: (entry.variables, entry.rows) for entry in entries}
    assert (sizes["pbm"], sizes["benders"]) == ((10 + 45, 15 + 1), (10 + 10, 1))


def test_only_aggregation_weakens_the_lp():
    problem = dcndp.Problem(nx.krackhardt_kite_graph(), 2, objective="harary", cutoff=4)
    bounds = {entry.method: entry.lp_bound for entry in dcndp.compare(problem, solvers="scip").entries}
    assert bounds["pbm"] + 0.01 < bounds["pbml"] == pytest.approx(bounds["ecm"])
    assert bounds["pbml"] == pytest.approx(bounds["benders"])


def test_odd_holes_count_towards_the_lp_bound():
    problem = dcndp.Problem(nx.complete_graph(6), 3, cutoff=1)
    plain, strong = (dcndp.compare(problem, "pbm", "highs", odd_holes=on).entries[0] for on in (False, True))
    assert plain.lp_bound == 0 < strong.lp_bound <= strong.objective == 3


def test_a_refusal_does_not_lose_the_other_entries():
    table = dcndp.compare(PETERSEN.replace(delete="edges", budget=1), ["ecm", "subdivision"], ["highs"])
    assert [entry.status for entry in table.entries] == ["refused", "optimal"]
    assert "cannot take edge deletion" in str(table)


def test_a_licence_that_is_too_small_is_an_entry():
    if not any(found.name == "cplex" and found.size_limit == 1000 for found in dcndp.available_solvers()):
        pytest.skip("CPLEX's licence here has no size limit")
    (entry,) = dcndp.compare(dcndp.Problem(nx.cycle_graph(200), 1, cutoff=6), "pbm", "cplex").entries
    assert entry.status == "refused" and "1,000" in entry.notes[0]


@pytest.mark.parametrize("options", [{"methods": ["pbn"]}, {"solvers": ["scpi"]}, {"time_limit": -1}])
def test_a_bad_option_is_an_error_and_not_an_entry(options):
    with pytest.raises(dcndp.InputError):
        dcndp.compare(PETERSEN, **options)


def test_the_command_sets_a_model_file_beside_ours():
    path = str(ROOT / "models/whole_formulation.py")
    words = [
        "compare",
        "kite",
        "-b",
        "1",
        "--method",
        "pbm,ecm",
        "--model",
        path,
        "--solver",
        "scip",
        "--json",
    ]
    entries = json.loads(CliRunner().invoke(app, words).stdout)["entries"]
    assert [entry["method"] for entry in entries] == ["pbm", "ecm", path]
    assert {entry["objective"] for entry in entries} == {
        oracle.optimum(nx.krackhardt_kite_graph(), {"budget": 1})
    }


def test_an_edited_model_is_compared_as_written_with_a_note():
    edited = dcndp.build(PETERSEN, "pbm", lazy=False)
    edited.path.deactivate()
    table = dcndp.compare(PETERSEN, {"ours": "pbm", "edited": edited}, "highs")
    ours, mine = table.entries
    assert ours.objective == oracle.optimum(PETERSEN.graph, {"budget": 3, "cutoff": 2}) and not ours.notes
    assert (mine.lp_bound, mine.objective) == (0, 0) and any("graph" in note for note in mine.notes)
    with pytest.raises(dcndp.InputError, match="not built from this Problem"):
        dcndp.compare(PETERSEN.replace(budget=1), {"edited": edited})


def test_solvers_are_compared_on_a_model_of_blocks():
    top = pyo.ConcreteModel("both")
    top.one, top.two = dcndp.build(PETERSEN), dcndp.build(PETERSEN.replace(budget=1), "benders")
    top.one.objective.deactivate()
    top.two.objective.deactivate()
    top.total = pyo.Objective(expr=top.one.connectivity + top.two.connectivity)
    best = sum(oracle.optimum(PETERSEN.graph, {"budget": budget, "cutoff": 2}) for budget in (1, 3))
    entries = dcndp.compare(top).entries
    assert [(entry.method, entry.status, entry.objective) for entry in entries] == [
        ("both", "optimal", best)
    ] * 2

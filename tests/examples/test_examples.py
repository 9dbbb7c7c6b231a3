"""Every file in models/ and callbacks/ runs as its docstring says, and on every solver."""

import ast
import json
import runpy
import shlex
import subprocess
import sys

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from support.exact import on_solvers
from support.shared_data import ROOT
from typer.testing import CliRunner

import pyomo_dcndp as dcndp
from pyomo_dcndp.cli import app
from pyomo_dcndp.io import user_files as plugins

FILES = sorted(
    path.relative_to(ROOT).as_posix()
    for name in ("models", "callbacks")
    for path in ROOT.glob(f"{name}/*.py")
    if path.stem
    not in ("fortification", "reinforcement")  # They delete nothing, and are tested in analysis/.
)
# Large enough to branch, and small enough for the free licences.
GRAPH = nx.connected_watts_strogatz_graph(11, 4, 0.3, seed=2)


def documented(path, command):
    lines = map(str.strip, ast.get_docstring(ast.parse((ROOT / path).read_text())).splitlines())
    return [shlex.split(line)[1:] for line in lines if line.startswith(command)]


def independent(deleted):
    return not GRAPH.subgraph(deleted).edges


def run_pyomo(words, folder):
    """From another folder, since it leaves a results file."""
    words = [str(ROOT / word) if "/" in word else word for word in words]
    command = [sys.executable, "-m", "pyomo.scripting.pyomo_main", *words]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("path", FILES)
def test_the_documented_solve_gives_the_optimum(path, monkeypatch):
    monkeypatch.chdir(ROOT)
    (words,) = documented(path, "dcndp solve")
    printed = json.loads(CliRunner().invoke(app, [*words, "--json"], catch_exceptions=False).stdout)
    problem = dcndp.read(words[1], **({"budget": 3} if "--budget" in words else {}))
    if "distance_function" in path:
        problem = plugins.load_model(path, problem)
    assert printed["status"] == "optimal"
    if rule := plugins.load_rule([path]):
        options = {"budget": 3}
        graph = problem.graph
        assert rule(problem, printed["deleted"]) and not graph.subgraph(printed["deleted"]).edges
        assert printed["objective"] == oracle.value(graph, options, printed["deleted"]) > 147
    else:
        assert printed["model_objective"] == pytest.approx(dcndp.solve(problem, "exhaustive").model_objective)


@pytest.mark.parametrize("path", [path for path in FILES if documented(path, "dcndp check")])
def test_the_documented_check_passes(path, monkeypatch):
    monkeypatch.chdir(ROOT)
    (words,) = documented(path, "dcndp check")
    ran = CliRunner().invoke(app, [*words, "--max-nodes", "3", "--vary", "all"], catch_exceptions=False)
    assert ran.exit_code == 0 and ran.stdout.startswith("No counter-example")


@pytest.mark.parametrize("path", [path for path in FILES if documented(path, "pyomo solve --solver=dcndp")])
def test_our_driver_takes_the_file_through_pyomos_own_reader(path):
    (words,) = documented(path, "pyomo solve --solver=dcndp")
    instance = runpy.run_path(str(ROOT / path))["model"].create_instance(str(ROOT / words[-1]))
    assert pyo.check_optimal_termination(pyo.SolverFactory("dcndp").solve(instance))
    best = dcndp.solve(dcndp.read(ROOT / words[-1]), "exhaustive")
    assert pyo.value(instance.objective) == pytest.approx(best.objective)


@pytest.mark.parametrize("path", [path for path in FILES if documented(path, "pyomo solve --solver=highs")])
def test_a_plain_solver_takes_the_file_through_pyomos_own_reader(path, capsys):
    (words,) = documented(path, "pyomo solve --solver=highs")
    names, data = runpy.run_path(str(ROOT / path)), ROOT / words[-1]
    instance = names["model"].create_instance(str(data))
    names["pyomo_postprocess"](None, instance, pyo.SolverFactory("highs").solve(instance))
    best = dcndp.solve(dcndp.read(data), "exhaustive")
    assert pyo.value(instance.objective) == pytest.approx(best.model_objective, rel=1e-4)
    assert "Status     optimal\nDeleted" in capsys.readouterr().out


def test_pyomo_solve_prints_147_and_the_three_nodes(tmp_path):
    printed = run_pyomo(["solve", "--solver=highs", "models/ecm.py", "instances/karate.dat"], tmp_path)
    assert "Deleted    0, 32, 33\nObjective  147 " in printed


def test_pyomo_solve_takes_a_lazy_model_with_our_driver(tmp_path):
    printed = run_pyomo(["solve", "--solver=dcndp", "models/benders.py", "instances/karate.dat"], tmp_path)
    assert "Deleted    0, 32, 33\nObjective  147 " in printed
    assert "x[33]" in next(tmp_path.glob("results.*")).read_text()


@on_solvers()
@pytest.mark.parametrize(
    "path",
    [
        "models/side_constraint.py",
        "models/distance_function.py",
        "models/whole_formulation.py",
        "callbacks/lazy_constraint.py",
        "callbacks/star_cuts.py",
        "callbacks/top_x_heuristic.py",
    ],
)
def test_each_kind_of_extension_gives_the_optimum_on_each_solver(path, solver):
    options = {"budget": 3, "cutoff": 2}
    files = (ROOT / path, []) if path.startswith("models") else (None, [ROOT / path])
    problem = dcndp.Problem(GRAPH, **options)
    method = None if "whole" in path else "pbm"
    result = plugins.solve_with_files(problem, method, *files, solver=solver, warm_start=False)
    if "distance" in path:
        options |= {"objective": runpy.run_path(str(ROOT / path))["fading"], "cutoff": 4}
    best = oracle.optimum(GRAPH, options, independent if "constraint" in path else lambda deleted: True)
    assert (result.status, result.solver, result.objective) == ("optimal", solver, pytest.approx(best))
    assert "constraint" not in path or best > oracle.optimum(GRAPH, options)
    assert "heuristic" not in path or "heuristic_sets" in result.statistics


def test_star_cuts_lift_the_lp_bound():
    problem = dcndp.Problem(nx.complete_graph(6), 3)
    separators = plugins.load_callbacks([ROOT / "callbacks/star_cuts.py"])[0]
    assert dcndp.bound(problem).bound == 0 < dcndp.bound(problem, separators=separators).bound


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = (\n", r"own.py, line 1: SyntaxError"),
        ("def build(problem):\n    return problem.nodes[99]\n", r"own.py, line 2: IndexError"),
        ("def build(problem):\n    pass\n", "`build` returned a NoneType"),
        ("from pyomo_dcndp import build\n", "defines no model"),
    ],
)
def test_a_mistake_in_a_file_is_named(tmp_path, text, message):
    (path := tmp_path / "own.py").write_text(text)
    with pytest.raises(dcndp.InputError, match=message):
        plugins.solve_with_files(dcndp.Problem(GRAPH, 1), model_file=path)


def test_a_file_can_import_its_neighbour(tmp_path):
    (tmp_path / "neighbouring_settings.py").write_text("BUDGET = 2\n")
    text = (
        "from neighbouring_settings import BUDGET\nbuild = lambda problem: problem.replace(budget=BUDGET)\n"
    )
    (path := tmp_path / "own.py").write_text(text)
    assert plugins.load_model(path, dcndp.Problem(GRAPH, 1)).budget == 2


def test_a_plain_solver_is_stopped_on_a_model_with_separators(capsys):
    model = dcndp.build(dcndp.Problem(GRAPH, 1, cutoff=1), lazy=False)
    model.separators = plugins.load_callbacks([ROOT / "callbacks/lazy_constraint.py"])[0]
    with pytest.raises(ValueError, match="has lazy rows"):
        pyo.SolverFactory("highs").solve(model)
    dcndp.pyomo_postprocess(None, model, pyo.SolverFactory("dcndp").solve(model))
    assert "relaxation" not in capsys.readouterr().out

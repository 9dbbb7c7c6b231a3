"""One entry makes a method known everywhere, and each setting is either used or noted."""

import dataclasses
import inspect
import os
import re
import signal
import subprocess
import sys

import networkx as nx
import pytest

import pyomo_dcndp as dcndp
from pyomo_dcndp.analysis.baselines import Baselines
from pyomo_dcndp.experiments.batch.plan import read_plan
from pyomo_dcndp.formulations.pages import FORMULATIONS
from pyomo_dcndp.methods.registry import METHODS, Method
from pyomo_dcndp.methods.settings import Settings

KITE = dcndp.Problem(nx.krackhardt_kite_graph(), 2)


def first_node(problem, settings, incumbent):
    incumbent.offer(problem.compact, problem.mask([0]))


def unused(result):
    return set(re.findall(r"does not use `(\w+)`", " ".join(result.notes)))


def test_a_registered_method_is_known_to_solve_errors_and_plans(monkeypatch):
    entry = Method(f"{__name__}:first_node", frozenset({"iterations", "warm_start"}), ("costs",), "heuristic")
    monkeypatch.setitem(METHODS, "first", entry)
    result = dcndp.solve(KITE, "first", iterations=1, parents=2, warm_start=False)
    assert (result.method, result.deleted, result.status) == ("first", [0], "feasible")
    assert unused(result) == {"parents"}
    assert "chosen by the nodes' degrees" in " ".join(dcndp.solve(KITE, "first").notes)
    with pytest.raises(dcndp.InputError, match="Did you mean 'first'"):
        dcndp.solve(KITE, "firts")
    with pytest.raises(dcndp.InputError, match="`first` cannot take costs. Use `memetic` or `auto`"):
        dcndp.solve(dcndp.Problem(nx.path_graph(3), 1, costs={0: 2}), "first")
    plan = {"instances": ["kite"], "budget": 1, "methods": ["first", "pbm"], "solvers": ["scip", "highs"]}
    runs = [(job.method, job.options.get("solver")) for job in read_plan(plan)]
    assert runs == [("first", None), ("pbm", "scip"), ("pbm", "highs")]


def test_help_lists_a_registered_method_and_imports_nothing_heavy():
    program = (
        "import runpy; from pyomo_dcndp.methods.registry import METHODS, Method;"
        "METHODS['novelty'] = Method('a:b'); runpy.run_module('pyomo_dcndp', run_name='__main__')"
    )
    command = [sys.executable, "-X", "importtime", "-c", program, "solve", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"COLUMNS": "200"})
    loaded = set(re.findall(r"\| +(\S+)$", done.stderr, re.MULTILINE))
    assert "exhaustive, novelty" in done.stdout
    assert "typer" in loaded and not loaded & {"numpy", "numba", "networkx", "pyomo.environ"}


def test_the_registry_the_settings_and_solve_name_the_same_things():
    settings = {field.name for field in dataclasses.fields(Settings)}
    assert settings <= set(inspect.signature(dcndp.solve).parameters)
    assert {name for method in METHODS.values() for name in method.uses} == settings | {"gap"}
    assert {name for name, method in METHODS.items() if method.kind == "formulation"} == set(FORMULATIONS)
    assert all(callable(method.load()) for method in METHODS.values())


@pytest.mark.parametrize(
    ("method", "used", "ignored"),
    [
        ("tree", {"reductions": False, "gap": 0.01}, {"odd_holes": True, "options": {"limits/nodes": 9}}),
        ("auto", {"leaf_fixing": True}, {"iterations": 3}),
        ("auto", {"odd_holes": True, "presolve": False}, {"reductions": False}),
        ("memetic", {"iterations": 1}, {"solver": "scip", "parents": 2, "gap": 0.1}),
        ("pbm", {"cut_limit": 5, "solver": "scip"}, {"iterations": 3}),
        ("ecm", {"odd_holes": True}, {"separation": "trees"}),
        ("benders", {"reductions": "fixing"}, {"cut_limit": 5}),
        ("exhaustive", {}, {"warm_start": False}),
    ],
)
def test_only_a_setting_that_the_method_does_not_use_is_noted(method, used, ignored):
    assert unused(dcndp.solve(KITE, method, **used, **ignored)) == set(ignored)


@pytest.mark.parametrize(
    ("formulation", "lazy", "method", "ignored"),
    [
        ("pbm", True, "auto", {"reductions"}),
        ("pbm", False, "auto", {"reductions", "cut_limit"}),
        ("benders", True, "auto", {"reductions", "cut_limit"}),
        ("pbm", True, "tree", {"cut_limit"}),
    ],
)
def test_unused_settings_are_noted_on_a_model_too(formulation, lazy, method, ignored):
    model = dcndp.build(KITE, formulation, lazy=lazy)
    assert unused(dcndp.solve(model, method, reductions=False, cut_limit=5)) == ignored


@pytest.mark.parametrize("method", ["auto", "tree", "memetic", "centrality", "exhaustive"])
def test_the_log_shows_the_search_and_changes_nothing(method, capfd):
    quiet, seen = dcndp.solve(KITE, method, iterations=2), []
    assert capfd.readouterr().out == ""
    logged = dcndp.solve(KITE, method, iterations=2, log=True, progress=seen.append)
    assert (logged.method, logged.solver, logged.deleted) == (quiet.method, None, quiet.deleted)
    assert f"best {quiet.objective}," in capfd.readouterr().out.splitlines()[-1]
    assert seen[-1].incumbent == quiet.objective


def test_a_sweep_stopped_before_its_first_search_keeps_the_best_rule_of_thumb(monkeypatch):
    at = Baselines.at

    def then_press(*arguments):
        found = at(*arguments)
        signal.raise_signal(signal.SIGINT)
        return found

    monkeypatch.setattr(Baselines, "at", then_press)
    (only,) = dcndp.sweep(KITE, [1, 2])
    assert (only.status, only.objective) == ("interrupted", min(only.baselines.values()))

"""The two promises: what was released keeps working, and stored files keep opening.

`released/surface.json` lists what the manual of release 0.1.0 showed, and that release wrote the other files
there, which are never edited. Additions pass. A removal or a change fails, until CHANGELOG.md gives its
upgrade step and the list follows. Only the public names and the command line are used here.
"""

import contextlib
import dataclasses
import functools
import importlib.metadata
import inspect
import io
import json
import os
import re
import runpy
import shutil
import subprocess
import sys
import warnings
from pathlib import Path
from unittest import mock

import pytest

import pyomo_dcndp as dcndp

RELEASED = Path(__file__).parent / "released"
SURFACE = json.loads((RELEASED / "surface.json").read_text(encoding="utf-8"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def command(*words):
    """What `python -m pyomo_dcndp` prints, without the cost of a new process."""
    printed = io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["dcndp", *map(str, words)]),
        mock.patch.dict(os.environ, COLUMNS="300"),
        warnings.catch_warnings(),
        contextlib.redirect_stdout(printed),
        contextlib.suppress(SystemExit),
    ):
        runpy.run_module("pyomo_dcndp", run_name="__main__")
    return re.sub(r"\x1b\[[0-9;]*m", "", printed.getvalue())


def flags(*words):
    """The spellings of each option in the help, such as {"--budget", "-b"}."""
    rows = re.findall(r"^\W*?((?:--?[a-z][\w-]*[ ,/]+)+)", command(*words, "--help"), re.MULTILINE)
    return [set(re.findall(r"-[\w-]+", row)) for row in rows]


def parameters(function):
    """Rows of name, kind and default."""
    return [
        [name, found.kind.name, None if found.default is found.empty else repr(found.default)]
        for name, found in inspect.signature(function).parameters.items()
    ]


def assert_takes_the_same_calls(function, released):
    now = parameters(function)
    positional = [row for row in released if row[1] in POSITIONAL]
    assert now[: len(positional)] == positional
    for name, kind, default in released[len(positional) :]:
        if kind == "KEYWORD_ONLY":
            assert [name, kind, default] in now or [name, "POSITIONAL_OR_KEYWORD", default] in now
        else:
            assert kind in [row[1] for row in now]
    required = {name for name, kind, default in now if default is None and not kind.startswith("VAR_")}
    assert required <= {row[0] for row in released}


def fields(value, at=""):
    """Each place in a JSON value, with its type. What `statistics` counts is free to vary."""
    if isinstance(value, dict):
        inner = () if at.endswith(".statistics") else value.items()
        return {f"{at}: object"}.union(*(fields(item, f"{at}.{key}") for key, item in inner))
    if isinstance(value, list | tuple):
        return {f"{at}: list"}.union(*(fields(item, f"{at}[]") for item in value if isinstance(item, dict)))
    kind = {bool: "boolean", str: "text", type(None): "null"}.get(type(value), "number")
    return {f"{at}: {kind}"}


def assert_has_fields(value, released):
    """Null says nothing of a type, and which values are null depends on the machine."""
    now = fields(json.loads(json.dumps(value)))
    places = {field.split(": ")[0] for field in now}
    for field in released:
        place, kind = field.split(": ")
        assert field in now or f"{place}: null" in now or (kind == "null" and place in places), field


@functools.cache
def answers():
    """One of each object that the public functions return, by the name of its class."""
    kite = dcndp.read("kite", budget=1)
    result = dcndp.explain(dcndp.solve(kite, "pbm", solver="scip"), 1)
    sweep = dcndp.sweep(kite, [1, 2])
    check = dcndp.check("pbm", separators=[lambda model, point: [model.spent <= 0]], max_nodes=3)
    comparison, trace = dcndp.compare(kite, ["pbm"], ["scip"]), dcndp.trace(kite)
    return {
        "Problem": kite,
        "Result": result,
        "Contribution": result.contributions[0],
        "Alternative": result.alternatives[0],
        "Progress": result.history[0],
        "Evaluation": dcndp.explain(dcndp.evaluate(kite, [3])),
        "Sweep": sweep,
        "SweepResult": sweep[0],
        "Bound": dcndp.bound(kite),
        "Check": check,
        "CounterExample": check.counter_example,
        "Comparison": comparison,
        "Entry": comparison.entries[0],
        "Trace": trace,
        "Round": trace.rounds[0],
        "SolverInfo": dcndp.available_solvers()[0],
    }


def assert_has_members(thing, released):
    declared = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    for name, signature in released.items():
        assert name in declared or hasattr(thing, name), name
        if signature is not None:
            assert_takes_the_same_calls(getattr(thing, name), signature)
        elif not inspect.isclass(thing):
            assert not inspect.ismethod(getattr(thing, name)), name


@pytest.mark.parametrize("name", SURFACE["names"])
def test_a_public_name_takes_the_same_calls(name):
    released, thing = SURFACE["names"][name], getattr(dcndp, name)
    assert name in dcndp.__all__
    if "bases" in released:
        assert set(released["bases"]) <= {base.__name__ for base in thing.__mro__}
    else:
        assert_takes_the_same_calls(thing, released["parameters"])
        assert_has_members(thing, released.get("members", {}))


@pytest.mark.parametrize("name", SURFACE["answers"])
def test_a_returned_object_keeps_its_members_and_json_fields(name):
    released, answer = SURFACE["answers"][name], answers()[name]
    assert_has_members(answer, released["members"])
    for method, promised in released["json"].items():
        assert_has_fields(getattr(answer, method)(), promised)


@pytest.mark.parametrize("released", SURFACE["models"], ids=lambda released: released["id"])
def test_a_model_keeps_its_components(released):
    problem = dcndp.read("kite", **released["problem"])
    model = dcndp.build(problem, released["method"], lazy=released["lazy"])
    for name, kind in released["components"].items():
        assert hasattr(model, name), name
        assert kind is None or model.component(name).ctype.__name__ == kind, name
    assert list(model.x) == list(problem.elements)
    assert "B" not in released["components"] or model.B.mutable


@pytest.mark.parametrize("name", SURFACE["flags"])
def test_a_command_keeps_its_flags(name):
    now = flags(*name.split()[1:])
    assert [option for option in SURFACE["flags"][name] if not any(set(option) <= row for row in now)] == []


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """A copy of the stored files as the working folder, since a batch writes where it is opened."""
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "released"))
    return Path.cwd()


@pytest.mark.parametrize("line", SURFACE["json"])
def test_a_command_keeps_its_json_fields(line, stored):
    assert_has_fields(json.loads(command(*line.split(), "--json")), SURFACE["json"][line])


def test_the_entry_points_lead_to_the_command_and_the_pyomo_solver(tmp_path):
    found = {
        (point.group, point.name) for point in importlib.metadata.distribution("pyomo-dcndp").entry_points
    }
    assert {("console_scripts", "dcndp"), ("pyomo.command", "dcndp")} <= found
    program = """
import sys
from importlib.metadata import entry_points
entry_points(group="pyomo.command")["dcndp"].load()
import pyomo.environ as pyo
print(pyo.SolverFactory("dcndp").available())
sys.argv = ["dcndp", "--version"]
entry_points(group="console_scripts")["dcndp"].load()()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, cwd=tmp_path)
    assert done.stdout.split() == ["True", "pyomo-dcndp", dcndp.__version__], done.stderr


def test_the_pyomo_solver_takes_the_same_keywords():
    import pyomo.environ as pyo

    model = dcndp.build(dcndp.read("karate", budget=3), "benders")
    driver = pyo.SolverFactory("dcndp", solver="scip")
    results = driver.solve(
        model, tee=False, timelimit=600, load_solutions=True, warmstart=False, options={"seed": 1}, threads=1
    )
    assert (str(results.solver.termination_condition), results.problem.lower_bound) == ("optimal", 147)
    assert driver.result.deleted == [0, 32, 33]


def described(problem):
    """Everything that a problem states, as JSON values. Labels keep their type."""

    def plain(value):
        if isinstance(value, dict):
            return sorted([repr(key), plain(item)] for key, item in value.items())
        if isinstance(value, list | tuple | set | frozenset):
            return [repr(item) for item in value]
        return value

    options = {name: plain(value) for name, value in problem.options().items()}
    return {"nodes": plain(problem.nodes), "edges": plain(problem.edges)} | options


def assert_holds(found, stored):
    """Whatever was stored is there. There may be more fields, and more notes."""
    if isinstance(stored, dict):
        for key in stored.keys() - {"format_version", "notes"}:
            assert_holds(found[key], stored[key])
        assert set(stored.get("notes", ())) <= set(found.get("notes", ()))
    elif isinstance(stored, list):
        for one, other in zip(found, stored, strict=True):
            assert_holds(one, other)
    else:
        assert found == (pytest.approx(stored, rel=1e-12) if isinstance(stored, float) else stored)


@pytest.mark.parametrize("name", SURFACE["dat"])
def test_a_stored_dat_file_opens_whole_in_both_readers(name):
    released, path = SURFACE["dat"][name], RELEASED / name
    for problem in (dcndp.read(path), dcndp.abstract_model("pbm").create_instance(str(path)).problem):
        assert_holds(described(problem), released["problem"])
        result = dcndp.solve(problem, "exhaustive")
        assert [result.objective, result.cost] == pytest.approx(released["optimum"])


def test_the_stored_dat_files_use_every_name_of_version_1():
    text = "".join((RELEASED / name).read_text(encoding="utf-8") for name in SURFACE["dat"])
    assert set(re.findall(r"^(?:set|param) (\w+)", text, re.MULTILINE)) == set(
        "format_version NODES EDGES directed length deletes B beta floor metric L p M source sink node_cost "
        "edge_cost PROTECTED_NODES PROTECTED_EDGES demand INFECTED label".split()
    )


@pytest.mark.parametrize("name", SURFACE["saved"])
def test_a_stored_result_or_sweep_opens_whole(name, tmp_path):
    written = json.loads((RELEASED / name).read_text(encoding="utf-8"))
    written = written if isinstance(written, list) else [written]
    graph = written[0].pop("problem")
    loaded = dcndp.load_result(RELEASED / name)
    dcndp.save_result(loaded, tmp_path / name)
    for opened in (loaded, dcndp.load_result(tmp_path / name)):
        results = opened if isinstance(opened, list) else [opened]
        assert_holds([result.to_dict() for result in results], written)
        assert_holds([described(result.problem) for result in results], SURFACE["saved"][name])
        places = [results[0].problem.graph.nodes[node] for node in results[0].problem.nodes]
        assert_holds(places, [attributes for _, attributes in graph["nodes"]])
        for result in results:
            assert dcndp.evaluate(result.problem, result.deleted).objective == pytest.approx(result.objective)


def test_a_stored_batch_opens_whole_and_resumes_with_nothing_to_run(stored):
    steps = []
    for batch in (dcndp.run_batch("plan-results"), dcndp.run_batch("plan.toml", progress=steps.append)):
        assert_holds(batch.rows, SURFACE["batch"]["rows"])
        assert_has_members(batch, SURFACE["batch"]["members"])
        assert batch.complete
    assert steps == []

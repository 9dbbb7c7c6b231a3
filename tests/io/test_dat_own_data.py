"""A `.dat` file may hold the data of sets and parameters that the user's model declares."""

import itertools
import json
import runpy
import subprocess
import sys

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from support.analyst import command

import pyomo_dcndp as dcndp

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")

MODEL = """
import pyomo.environ as pyo
import pyomo_dcndp as dcndp
from pyomo_dcndp import pyomo_postprocess

model = dcndp.abstract_model("pbm", lazy=False)
model.REGIONS = pyo.Set()
model.MEMBERS = pyo.Set(model.REGIONS, dimen=None)
model.cap = pyo.Param(model.REGIONS, within=pyo.NonNegativeReals)

@model.Constraint(model.REGIONS)
def regional(m, region):
    return sum(m.x[node] for node in m.MEMBERS[region]) <= m.cap[region]
"""
AS_FUNCTION = MODEL.replace("model", "mine").replace("abstract_mine", "abstract_model") + (
    "def build(problem):\n    return dcndp.build(problem, mine)\n"
)
GRAPH = "set EDGES := 1 2  2 3  3 4  4 5  5 6  6 7;\nparam B := 2;\n"
REGIONS = (
    "param : REGIONS : cap := west 0 east 2;\nset MEMBERS[west] := 1 2 3 4 5;\nset MEMBERS[east] := 6 7;\n"
)


def best(budget):
    choices = itertools.combinations([6, 7], budget)
    return min(
        oracle.value(nx.path_graph(range(1, 8)), {"objective": "pairs", "cutoff": 3}, c) for c in choices
    )


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(MODEL)
    (tmp_path / "a.dat").write_text(GRAPH + REGIONS)
    return tmp_path


@pytest.fixture
def model(folder):
    return runpy.run_path("mine.py")["model"]


def built(model, **options):
    return dcndp.build(dcndp.read("a.dat", model=model, **options), model)


def created(model):
    return model.create_instance("a.dat")


def parsed_by_pyomo(model):
    return model.create_instance(pyo.DataPortal(model=model, filename="a.dat"))


@pytest.mark.parametrize("route", [built, created, parsed_by_pyomo])
def test_the_model_gets_its_data(model, route):
    assert dcndp.solve(route(model), solver="highs").objective == best(2) == 9


@pytest.mark.parametrize("text", [MODEL, AS_FUNCTION], ids=["abstract", "function"])
def test_the_command_passes_the_data_and_options_override_the_file(folder, text, capfd):
    (folder / "mine.py").write_text(text)
    found = json.loads(command(capfd, "solve", "a.dat", "--model", "mine.py", "-b", "1", "--json")[1])
    assert (found["deleted"], found["objective"]) == ([6], best(1))


def test_export_has_the_rows(folder, capfd):
    assert not command(capfd, "export", "a.dat", "a.lp", "--model", "mine.py")[0]
    assert "regional(west)" in (folder / "a.lp").read_text()


def test_pyomo_solve_takes_a_default_and_two_files(folder):
    (folder / "a.dat").write_text(GRAPH + "param node_cost default 3 := 7 1;")
    (folder / "b.dat").write_text(REGIONS)
    words = ["-m", "pyomo.scripting.pyomo_main", "solve", "--solver=highs", "mine.py", "a.dat", "b.dat"]
    assert "Deleted    7\n" in subprocess.check_output([sys.executable, *words], text=True)


@pytest.mark.parametrize("route", [built, created, parsed_by_pyomo])
def test_every_kind_of_data_arrives_as_written(folder, route):
    model = dcndp.abstract_model("pbm")
    model.SHIFTS, model.RIVALS, model.TRIPS = pyo.Set(), pyo.Set(dimen=2), pyo.Set(dimen=3)
    model.NEAR = pyo.Set(model.NODES, model.SHIFTS)
    model.toll, model.crew = pyo.Param(model.EDGES), pyo.Param(model.NODES, model.SHIFTS)
    model.shift, model.strict = pyo.Param(within=pyo.Any), pyo.Param(within=pyo.Boolean)
    model.gain, model.rate = pyo.Param(model.NODES, default=9), pyo.Param(initialize=1)
    (folder / "a.dat").write_text(
        "param B := 1; param L := 4; set NODES := a b c;"
        " param : EDGES : toll length := b a -1.5 2  c b 1e3 3;"
        "set SHIFTS := 1 2.5; set RIVALS := a b a c; set TRIPS := (a,*,*) b 1 c 2; set NEAR[a,1] := b c;"
        'param crew default 0 : 1 2.5 := a 4 . b . 5; param shift := "late one"; param strict := true;'
        "param gain := a 2; param rate := 0.5;"
    )
    m = route(model)
    assert {edge: (m.toll[edge], m.length[edge]) for edge in m.EDGES} == {
        ("b", "a"): (-1.5, 2),
        ("c", "b"): (1000, 3),
    }
    assert (list(m.RIVALS), list(m.TRIPS)) == ([("a", "b"), ("a", "c")], [("a", "b", 1), ("a", "c", 2)])
    assert (list(m.NEAR["a", 1]), [m.crew[key] for key in m.crew]) == (["b", "c"], [4, 0, 0, 5, 0, 0])
    assert (m.shift.value, m.strict.value, m.rate.value) == ("late one", True, 0.5)
    assert (m.gain["a"], m.gain["b"]) == (2, 9)


def test_the_data_follows_a_changed_problem_and_its_stand_ins(folder, model):
    (folder / "a.dat").write_text(GRAPH + REGIONS + 'param label := 7 "%280%2C%201%29";')
    problem = dcndp.read("a.dat", model=model).replace(cutoff=2)
    assert list(dcndp.build(problem, model).MEMBERS["east"]) == [6, (0, 1)]
    with pytest.raises(dcndp.InputError, match="would be lost"):
        dcndp.write_dat(problem, "b.dat")


@pytest.mark.parametrize("route", [built, created])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (REGIONS + "set MEMBER[north] := 1;", "line 6.*Did you mean 'MEMBERS'"),
        (REGIONS + "set PROTECTED_NODE := 1;", "line 6.*Did you mean 'PROTECTED_NODES'"),
        ("", "declares REGIONS, MEMBERS, cap, which the data lacks"),
        ("set REGIONS := west; set MEMBERS[west] := 1;", "declares cap, which the data lacks"),
        (REGIONS.replace("west 0", "west -1"), "cap.*west"),
        (REGIONS.replace("6 7", "6 8"), "'8' is not valid"),
        (REGIONS.replace("east 2", "east"), "line 3.*lacks"),
    ],
)
def test_faults_in_the_data_are_named(folder, model, route, text, message, caplog):
    (folder / "a.dat").write_text(GRAPH + text)
    with pytest.raises(dcndp.InputError, match=message):
        route(model)
    assert not caplog.records


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "a.dat, line 3: Unknown name 'REGIONS'"),
        ("def build(problem):\n    return problem\n", "a.dat, line 3: Unknown name 'REGIONS'"),
        (MODEL + "model.spare = pyo.Param(mutable=True)\n", "declares spare, which the data lacks"),
    ],
    ids=["no model", "a model without them", "a model with more"],
)
def test_the_command_drops_no_data_and_lacks_none(folder, text, message, capfd):
    (folder / "mine.py").write_text(text or "")
    status, _, printed = command(capfd, "solve", "a.dat", *(["--model", "mine.py"] if text else []))
    assert status and message in " ".join(printed.split())


@pytest.mark.parametrize("name", ["bound", "trace", "compare"])
def test_the_other_commands_pass_the_data(name, capfd):
    status, printed, _ = command(capfd, name, "a.dat", "--model", "mine.py", "--solver", "highs", "--json")
    assert not status and "lacks" not in printed and "Unknown" not in printed


def test_a_set_may_be_filled_in_after_the_model_is_built():
    model = dcndp.abstract_model("pbm")
    model.LATER = pyo.Set()
    with pytest.warns(dcndp.InputWarning, match="declares LATER"):
        assert len(dcndp.build(dcndp.read("kite", budget=1), model).LATER) == 0


def test_a_batch_passes_the_data(folder, capfd):
    (folder / "plan.toml").write_text('instances = ["a.dat"]\nmethods = [{ model = "mine.py" }]\n')
    assert not command(capfd, "batch", "plan.toml")[0]
    (record,) = (folder / "plan-results" / "runs").glob("*.json")
    assert json.loads(record.read_text())["result"]["objective"] == best(2)

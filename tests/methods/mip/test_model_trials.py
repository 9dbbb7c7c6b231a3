"""Edits that a researcher makes to a model, each with the answer that the edited model has."""

import json
import subprocess
import sys
from itertools import combinations

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from support.exact import SOLVERS, on_solvers
from support.model_edits import assert_met, plain_optimum
from typer.testing import CliRunner

import pyomo_dcndp as dcndp
from pyomo_dcndp.cli import app

P5, KITE = nx.path_graph(5), nx.krackhardt_kite_graph()


def only_inner_nodes(model, path):
    return sum(model.x[v] for v in path[1:-1])


def tough_centre(model, path):
    return sum((0.5 if v == 2 else 1) * model.x[v] for v in path)


def with_neighbours(model, path):
    return sum(model.x[v] for v in {*path, *nx.node_boundary(P5, path)})


def with_path_rows(cut_by):
    model = dcndp.build(dcndp.Problem(P5, budget=1), "pbm", lazy=False)
    model.del_component(model.path)
    model.path = pyo.ConstraintList()
    for i, j in model.PAIRS:
        model.path.add(cut_by(model, nx.shortest_path(P5, i, j)) + model.y[i, j] >= 1)
    return model


@on_solvers()
@pytest.mark.parametrize(("cut_by", "best"), [(only_inner_nodes, 6), (tough_centre, 3), (with_neighbours, 0)])
def test_replaced_path_rows_are_the_ones_that_are_solved(solver, cut_by, best):
    model = with_path_rows(cut_by)
    assert plain_optimum(model) == pytest.approx(best)
    result = dcndp.solve(model, solver=solver)
    assert (result.status, result.model_objective, result.bound) == ("optimal", best, pytest.approx(best))
    assert_met(model)
    assert result.objective == oracle.value(P5, {}, result.deleted)
    assert result.objective == best or any("graph" in note for note in result.notes)


def without_rows(problem, method):
    model = dcndp.build(problem, method, lazy=False)
    model.component("edge" if method == "ecm" else "path").deactivate()
    return model


@pytest.mark.parametrize("method", ["ecm", "pbml", "pbm"])
def test_a_model_without_its_path_rows_gets_no_others(method):
    problem = dcndp.Problem(KITE, budget=2, objective="harary", cutoff=4)
    model = without_rows(problem, method)
    for solver in SOLVERS:
        result = dcndp.solve(model, solver=solver)
        assert (result.status, result.model_objective) == ("optimal", 0)
    assert dcndp.bound(model).bound == 0
    assert [(one.bound, one.added) for one in dcndp.trace(model).rounds] == [(0, 0)]
    assert {(entry.lp_bound, entry.objective) for entry in dcndp.compare(model).entries} == {(0, 0)}
    for verdict in (dcndp.check(model), dcndp.check(lambda problem: without_rows(problem, method))):
        assert verdict.counter_example.fault == "too_weak"


DELAY, ENDS = 3, (0, 9)


def delayed_length(deleted):
    return nx.dijkstra_path_length(KITE, *ENDS, lambda u, v, _: 1 + DELAY * (v in deleted))


def delay_model():
    """The length of a shortest path, where passing a chosen node takes longer, by lazy cuts alone."""

    def shortest_path_cut(model, point):
        path = nx.dijkstra_path(KITE, *ENDS, lambda u, v, _: 1 + DELAY * max(point.x[v], 0))
        yield model.travelled <= sum(1 + DELAY * model.x[v] for v in path[1:])

    abstract = dcndp.base_model("delays")
    abstract.travelled = pyo.Var(bounds=(0, 100))
    abstract.separators = [shortest_path_cut]
    dcndp.add_goal(abstract, lambda m: 100 - m.travelled)
    return dcndp.build(dcndp.Problem(KITE, budget=2, protect=[7, 8, 9]), abstract)


@on_solvers()
def test_a_goal_that_is_not_the_graph_s_sum_has_one_answer(solver):
    longest = max(map(delayed_length, combinations(range(7), 2)))
    result = dcndp.solve(model := delay_model(), solver=solver)
    assert (result.status, result.model_objective) == ("optimal", pytest.approx(100 - longest))
    assert pyo.value(model.objective) == pytest.approx(result.model_objective) == result.bound
    assert delayed_length(result.deleted) == longest > delayed_length([])
    assert result.objective == oracle.value(KITE, {}, result.deleted)


@on_solvers()
def test_ecm_can_keep_a_pair_connected(solver):
    def stay_close(deleted):
        rest = nx.restricted_view(KITE, deleted, [])
        return 0 in rest and 7 in nx.single_source_shortest_path_length(rest, 0, 3)

    model = dcndp.build(dcndp.Problem(KITE, budget=2), "ecm")
    model.stay_close = pyo.Constraint(expr=model.y[0, 7, 3] >= 1)
    result = dcndp.solve(model, solver=solver)
    assert result.status == "optimal" and stay_close(result.deleted)
    assert (
        result.objective
        == oracle.optimum(KITE, {"budget": 2}, stay_close)
        > oracle.optimum(KITE, {"budget": 2})
    )


OWN_MODEL = """
import pyomo.environ as pyo
import pyomo_dcndp as dcndp

def edges_stay(m, point):
    return [m.kept[u, v] >= 1 - m.x[u] - m.x[v] for u, v in m.EDGES]

model = dcndp.base_model("edges left")
model.kept = pyo.Var(model.EDGES, bounds=(0, 1))
model.separators = [edges_stay]
dcndp.add_goal(model, lambda m: sum(m.kept.values()))
"""


def test_a_plain_solver_is_stopped_at_a_model_with_separators(tmp_path):
    (tmp_path / "own.py").write_text(OWN_MODEL)
    (tmp_path / "p5.dat").write_text(
        "set NODES := 1 2 3 4 5;\nset EDGES := (1,2) (2,3) (3,4) (4,5);\nparam B := 1;\nparam L := 1;\n"
    )

    def pyomo_solve(solver):
        words = ["-m", "pyomo.scripting.pyomo_main", "solve", f"--solver={solver}", "own.py", "p5.dat"]
        ran = subprocess.run([sys.executable, *words], cwd=tmp_path, capture_output=True, text=True)
        return ran.stdout + ran.stderr

    printed = pyomo_solve("highs")
    assert "dcndp.solve" in printed and "optimal" not in printed
    assert "Function Value: 2" in pyomo_solve("dcndp")


NO_PATH_ROWS = """
import pyomo_dcndp as dcndp

model = dcndp.abstract_model("pbm", lazy=False)
model.del_component("path")
"""


def test_every_command_takes_a_model_file_as_it_is_written(tmp_path):
    (file := tmp_path / "edited.py").write_text(NO_PATH_ROWS)

    def printed(*words):
        return json.loads(
            CliRunner().invoke(app, [*words, "--model", str(file), "--json"], catch_exceptions=False).stdout
        )

    kite, out = ["kite", "--budget", "1"], tmp_path / "edited.lp"
    assert printed("solve", *kite)["model_objective"] == printed("bound", *kite)["bound"] == 0
    assert printed("trace", *kite, "--integer")["rounds"][-1]["bound"] == 0
    assert {entry["objective"] for entry in printed("compare", *kite)["entries"]} == {0}
    assert printed("check")["counter_example"]["fault"] == "too_weak"
    CliRunner().invoke(app, ["export", "kite", str(out), "--budget", "1", "--model", str(file)])
    assert "budget" in out.read_text() and "path" not in out.read_text()

"""A trace is a true record of the cutting loop, and its bounds are those of the written-out model."""

import json
from itertools import pairwise

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from support.exact import on_solvers
from typer.testing import CliRunner

import pyomo_dcndp as dcndp
from pyomo_dcndp.cli import app

PETERSEN = dcndp.Problem(nx.petersen_graph(), 3, cutoff=2)
KITE = nx.krackhardt_kite_graph()


def written_out_lp(problem, method):
    model = dcndp.build(problem, method, lazy=False)
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    pyo.SolverFactory("highs").solve(model)
    return pyo.value(model.objective)


@pytest.mark.parametrize(("method", "written"), [("pbm", "pbm"), ("pbml", "pbml"), ("benders", "pbml")])
def test_bounds_rise_to_that_of_the_written_out_lp(method, written):
    problem = PETERSEN.replace(objective="harary", cutoff=3)
    traced = dcndp.trace(problem, method)
    bounds = [one.bound for one in traced.rounds]
    assert all(before <= after + 1e-7 for before, after in pairwise(bounds)) and bounds[0] < bounds[-1]
    assert bounds[-1] == pytest.approx(written_out_lp(problem, written))
    assert dcndp.bound(problem, method).bound == pytest.approx(bounds[-1])
    assert (traced.ending, traced.rounds[-1].added) == ("finished", 0)


@on_solvers()
def test_integer_rounds_end_at_the_optimum(solver):
    last = dcndp.trace(PETERSEN, integer=True, solver=solver).rounds[-1]
    options = {"budget": 3, "cutoff": 2}
    assert (
        last.bound == oracle.optimum(PETERSEN.graph, options) == oracle.value(PETERSEN.graph, options, last.x)
    )


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("pbm", {}),
        ("pbml", {}),
        ("pbm", {"directed": True}),
        ("pbm", {"delete": "edges"}),
        ("subdivision", {"delete": "edges"}),
    ],
)
def test_each_path_is_a_short_path_of_the_graph_that_the_point_leaves_open(method, options):
    graph = nx.relabel_nodes(KITE, lambda v: (v // 4, f"n{v}"))
    graph = graph.to_directed() if options.get("directed") else graph
    rounds = dcndp.trace(dcndp.Problem(graph, 2, **options), method, rows=None).rounds
    assert all(len(one.cuts) == one.added for one in rounds) and rounds[0].added
    for one in rounds:
        for cut in one.cuts:
            assert nx.is_simple_path(graph, cut.path) and 3 <= len(cut.path) <= 4
            assert 0 < cut.violation <= 1 - sum(one.x.get(element, 0) for element in cut.elements) + 1e-6


def test_each_row_reads_back_as_python_and_is_violated_by_the_stated_amount():
    model = dcndp.build(PETERSEN.replace(objective="harary", cutoff=3))
    traced = dcndp.trace(model, max_rounds=2, rows=None, odd_holes=True)
    assert traced.ending == "stopped" and {cut.path is None for cut in traced.rounds[0].cuts} == {True, False}
    for cut in traced.rounds[-1].cuts:
        body, least = cut.row.split(" >= ")
        terms = (term.replace(" ", " * ") for term in body.split(" + "))
        value = pyo.value(eval(" + ".join(terms), {"x": model.x, "y": model.y}))
        assert float(least) - value == pytest.approx(cut.violation, abs=1e-5)


def test_an_infeasible_model_says_so_and_has_no_picture(tmp_path):
    model = dcndp.build(PETERSEN)
    model.too_many = pyo.Constraint(expr=sum(model.x.values()) >= 4)
    traced = dcndp.trace(model)
    assert (traced.ending, traced.rounds) == ("infeasible", [])
    with pytest.raises(dcndp.InputError, match="infeasible"):
        traced.plot(tmp_path / "trace.png")


def test_a_picture_shows_fractions_and_keeps_labels_as_text():
    graph = nx.relabel_nodes(PETERSEN.graph, {0: r"$\nonsense$"})
    traced = dcndp.trace(dcndp.Problem(graph, 3, cutoff=2))
    figure = traced.plot(number=-1)
    figure.draw_without_rendering()
    fractions = {f"{value:.2f}" for value in traced.rounds[-1].x.values() if value < 1}
    assert fractions and fractions | {r"$\nonsense$"} <= {text.get_text() for text in figure.axes[0].texts}


def test_the_command_prints_json_and_draws(tmp_path):
    picture = tmp_path / "rounds.svg"
    words = ["trace", "kite", "-b", "2", "--delete", "edges", "--integer", "--json", "--plot", str(picture)]
    last = json.loads(CliRunner().invoke(app, words).stdout)["rounds"][-1]
    deleted = [tuple(edge) for edge, _ in last["x"]]
    assert last["bound"] == oracle.value(KITE, {"delete": "edges"}, deleted)
    assert "<svg" in picture.read_text()


def test_an_edited_model_s_trace_gives_the_graph_s_value_beside_its_own():
    model = dcndp.build(dcndp.Problem(KITE, 0), "pbm", lazy=False)
    assert dcndp.trace(model, integer=True).notes == []
    model.path.deactivate()
    traced = dcndp.trace(model, integer=True)
    assert traced.rounds[-1].bound == 0 and "as written" in traced.notes[0]
    assert f"gives {oracle.value(KITE, {}, []):g}." in str(traced)


def test_a_model_of_blocks_is_traced_with_each_block_s_paths():
    graphs, top = {"kite": KITE, "ring": nx.cycle_graph("abcdefg")}, pyo.ConcreteModel()
    for name, graph in graphs.items():
        top.add_component(name, dcndp.build(dcndp.Problem(graph, 2)))
        top.component(name).objective.deactivate()
    top.total = pyo.Objective(expr=top.kite.connectivity + top.ring.connectivity)
    traced = dcndp.trace(top, integer=True, rows=None)
    assert traced.rounds[-1].bound == sum(oracle.optimum(graph, {"budget": 2}) for graph in graphs.values())
    cuts = [cut for one in traced.rounds for cut in one.cuts]
    assert {cut.elements[0][0] for cut in cuts} == set(graphs)
    assert all(nx.is_simple_path(graphs[cut.elements[0][0]], cut.path) for cut in cuts)
    assert json.loads(json.dumps(traced.to_dict()))["rounds"][-1]["x"][0][0][0] == "kite"
    assert {text.get_text() for text in traced.plot(block="ring", number=-1).axes[0].texts} == set("abcdefg")
    with pytest.raises(dcndp.InputError, match="Name the block"):
        traced.plot()


def test_the_paths_of_a_user_s_own_formulation_are_shown():
    def shortest_paths(m, point):
        for i, j in m.apart:
            yield m.apart[i, j] <= sum(m.x[v] for v in nx.shortest_path(point.problem.graph, j, i))

    abstract = dcndp.base_model("own")
    abstract.apart = pyo.Var([(0, 3)], bounds=(0, 1))
    dcndp.add_goal(abstract, lambda m: 1 - m.apart[0, 3])
    model = dcndp.build(dcndp.Problem(nx.path_graph(4), 0), abstract)
    assert dcndp.trace(model, separators=shortest_paths).rounds[0].cuts[0].path == [0, 1, 2, 3]

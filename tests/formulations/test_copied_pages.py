"""A copy of a page behaves as the built-in for as long as its rows say the same, and no longer."""

import json
import pickle
import runpy
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from support.analyst import command
from support.exact import on_solvers
from support.model_edits import plain_optimum
from support.page_edits import page_text, run_text
from support.shared_data import ROOT

import pyomo_dcndp as dcndp
from pyomo_dcndp.formulations import pages

KITE = nx.krackhardt_kite_graph()
PROBLEM, BEST = dcndp.Problem(KITE, 2), oracle.optimum(KITE, {"budget": 2})
ONE_LEADER = "\n@model.Constraint()\ndef one_leader(m):\n    return m.x[0] + m.x[33] <= 1\n"


def copy_of(name, *changes, added=""):
    text = page_text(name)
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return run_text(text + added)


def test_copy_lists_the_files_and_never_overwrites_one(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    listed = [line.split()[0] for line in command(capfd, "copy")[1].splitlines()]
    assert {"models/pbm.py", "callbacks/star_cuts.py", "instances/kite.dat"} <= set(listed)
    assert command(capfd, "copy", "models/pbm.py", "kite.dat")[0] == 0
    assert (tmp_path / "pbm.py").read_text() == page_text("pbm")
    (tmp_path / "pbm.py").write_text("mine")
    status, _, error = command(capfd, "copy", "models/ecm.py", "models/pbm.py")
    assert (status, (tmp_path / "pbm.py").read_text()) == (2, "mine") and "already here" in error
    assert "models/pbml.py" in command(capfd, "copy", "models/pbmll.py")[2]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["kite.dat", "pbm.py"]


@pytest.mark.parametrize(
    ("words", "way"), [([], "lazy"), (["--method", "tree"], "restated"), (["--method", "auto"], "restated")]
)
def test_a_copy_with_one_more_row_on_karate(words, way, tmp_path, capfd):
    (page := tmp_path / "pbm.py").write_text(page_text("pbm") + ONE_LEADER)
    printed = command(capfd, "solve", "karate", "--budget", "3", "--model", str(page), "--json", *words)[1]
    result = json.loads(printed)
    assert (result["status"], result["objective"]) == ("optimal", 223)
    assert (result["solved_as"], result["side_rows"]) == (way, 1)


@pytest.mark.parametrize("name", ["pbm", "pbml", "edge_deletion", "weighted"])
def test_an_unedited_copy_lists_no_paths(name):
    problem = dcndp.Problem(nx.complete_graph(14), 1, delete="edges", cutoff=9)
    model = dcndp.build(problem, copy_of(name))
    assert len(model.path) == len(problem.edges)
    assert dcndp.solve(model, "auto").objective == 91


def test_a_rule_in_other_words_is_written_out_and_then_known_by_its_rows():
    reworded = "return sum(m.x[r] for r in reversed(P)) >= 1 - m.y[i, j] / g  #"
    model = dcndp.build(PROBLEM, copy_of("pbm", "return sum(g *", reworded))
    assert len(model.path) > len(KITE.edges)
    assert dcndp.solve(model, "tree").objective == BEST


LONG_PATHS_ONLY = {
    "a coefficient": ("sum(g * m.x[r]", "sum((0 if len(P) == 4 else g) * m.x[r]"),
    "a shadowed builtin": ("model.y =", "add = sum\nsum = lambda terms: add(list(terms)[:3])\nmodel.y ="),
    "a smaller index set": (
        "@model.Constraint(model.PATHS",
        "model.FEW = pyo.Set(dimen=3, initialize=lambda m: [k for k in m.PATHS if m.d[k] < 3])\n"
        "@model.Constraint(model.FEW",
    ),
    "other lengths": (
        "model.y =",
        "model.del_component('d')\n"
        "model.d = pyo.Param(model.PATHS, initialize=lambda m, *k: {4: 9}.get(len(m.P[k]), 1))\nmodel.y =",
    ),
    "rows dropped later": (
        "def connectivity",
        "@model.BuildAction()\ndef later(m):\n"
        "    for row in m.component_data_objects(pyo.Constraint):\n"
        "        if row.body.nargs() == 5:\n            row.deactivate()\ndef connectivity",
    ),
}


@pytest.mark.parametrize("edit", LONG_PATHS_ONLY)
def test_an_edit_that_no_single_edge_shows_is_solved_as_written(edit):
    problem, page = dcndp.Problem(graph := nx.cycle_graph(8), 1), copy_of("pbm", *LONG_PATHS_ONLY[edit])
    written = plain_optimum(dcndp.build(problem, page, lazy=False))
    result = dcndp.solve(dcndp.build(problem, page), "auto")
    assert (result.solved_as, result.model_objective) == ("written", pytest.approx(written))
    assert written != pytest.approx(oracle.optimum(graph, {"budget": 1}))


def test_a_built_in_page_that_is_edited_in_place_is_not_taken_for_the_original(tmp_path, monkeypatch):
    (tmp_path / "models").mkdir()
    (tmp_path / "models" / "pbm.py").write_text(page_text("pbm").replace("in P)", "in P[1:-1])"))
    monkeypatch.setattr(pages, "ROOT", tmp_path)
    result = dcndp.solve(dcndp.build(PROBLEM, "pbm"), "auto")
    assert result.solved_as == "written" and result.model_objective > BEST
    with pytest.raises(dcndp.InputError, match="models/pbm.py has been edited"):
        dcndp.solve(PROBLEM, "pbm")


@pytest.mark.parametrize("name", pages.FORMULATIONS)
def test_a_page_takes_tuples_as_labels(name):
    graph, options = nx.grid_2d_graph(2, 3), {"budget": 1, "delete": "nodes" if name == "ecm" else "edges"}
    model = dcndp.build(dcndp.Problem(graph, **options), name)
    assert (
        dcndp.solve(model).objective == dcndp.solve(model, "tree").objective == oracle.optimum(graph, options)
    )
    assert name == "benders" or dcndp.joined(model, (0, 1), (0, 0), 1) is not None


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("pbm", {"objective": "wiener", "cutoff": 2, "raise_to": 300}),
        ("pbml", {"objective": "wiener", "cutoff": 2}),
        ("benders", {}),
    ],
)
def test_a_page_takes_scenarios(name, options):
    floods = [dcndp.Scenario("a", 0.25, links=[(5, 7)]), dcndp.Scenario("b", 0.5, nodes=[3])]
    problem = PROBLEM.replace(scenarios=floods, **options)
    model, best = dcndp.build(problem, copy_of(name)), dcndp.solve(problem, "exhaustive").model_objective
    for result in (dcndp.solve(problem, name), dcndp.solve(model), dcndp.solve(model, "tree")):
        assert (result.status, result.model_objective) == ("optimal", pytest.approx(best))


def solved(model):
    return dcndp.solve(model).objective


def some_models():
    edges = PROBLEM.replace(delete="edges", budget=1)
    yield from (dcndp.build(edges if name == "subdivision" else PROBLEM, name) for name in pages.FORMULATIONS)
    yield dcndp.build(PROBLEM.replace(objective=lambda d: 1 / d, cutoff=3), "pbm", lazy=False)
    yield dcndp.build(PROBLEM, copy_of("pbml", added=ONE_LEADER.replace("33", "7")))
    for path in ("models/own_path_model.py", "callbacks/bfs_path_cuts.py"):
        yield runpy.run_path(str(ROOT / path))["model"].create_instance(str(ROOT / "instances/kite.dat"))


def test_a_model_survives_pickle_and_clone():
    for model in some_models():
        value = solved(model)
        twice = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(model))))
        assert solved(twice) == solved(model.clone()) == value


def test_a_master_problem_survives_pickle():
    master = dcndp.defence_model(PROBLEM, 1)
    assert dcndp.fortify(pickle.loads(pickle.dumps(master))).objective == dcndp.fortify(master).objective


@pytest.mark.slow
def test_models_go_through_a_process_pool():
    models = list(some_models())
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert list(pool.map(solved, models)) == list(map(solved, models))


def declare_anew(name, make):
    def edit(model):
        model.del_component(name)
        model.add_component(name, make(model))

    return edit


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("PROTECTED_NODES", lambda m: m.PROTECTED_NODES.add(5)),
        ("EDGES", lambda m: m.EDGES.remove((0, 1))),
        ("ELEMENTS", lambda m: m.ELEMENTS.remove(9)),
        ("PAIRS", lambda m: m.PAIRS.remove((0, 7))),
        ("B", declare_anew("B", lambda m: pyo.Param(initialize=1, mutable=True))),
        ("L", declare_anew("L", lambda m: pyo.Param(initialize=1))),
        ("cost", declare_anew("cost", lambda m: pyo.Param(m.ELEMENTS, initialize=2))),
        ("x", declare_anew("x", lambda m: pyo.Var(m.ELEMENTS, within=pyo.Binary))),
        ("connectivity", declare_anew("connectivity", lambda m: pyo.Expression(expr=m.y[0, 1]))),
        ("pbm.problem", lambda m: setattr(m, "problem", PROBLEM.replace(budget=1))),
    ],
)
def test_a_change_that_the_rows_would_not_follow_is_refused_by_name(name, edit):
    edit(model := dcndp.build(PROBLEM))
    for call in (dcndp.solve, dcndp.bound, lambda model: dcndp.solve(model, "tree")):
        with pytest.raises(dcndp.InputError, match=f"`{name}` has been"):
            call(model)


def test_a_new_budget_counts_once_its_row_uses_it():
    model = dcndp.build(PROBLEM)
    declare_anew("B", lambda m: pyo.Param(initialize=1))(model)
    model.budget.set_value(model.spent <= model.B)
    assert dcndp.solve(model, "tree").objective == oracle.optimum(KITE, {"budget": 1})


def test_data_that_a_page_would_ignore_is_refused():
    with pytest.raises(dcndp.InputError, match="declares `B` again"):
        dcndp.build(PROBLEM, copy_of("pbm", added="del model.B\nmodel.B = pyo.Param(initialize=1)"))
    protect = "model.later = pyo.BuildAction(rule=lambda m: m.PROTECTED_NODES.add(5))"
    with pytest.raises(dcndp.InputError, match="`PROTECTED_NODES` has been changed"):
        dcndp.build(PROBLEM, copy_of("pbm", added=protect))
    model = dcndp.build(PROBLEM.replace(reduce_to=0.5))
    model.B = 1
    with pytest.raises(dcndp.InputError, match="`B` has been set"):
        dcndp.solve(model)


@pytest.mark.parametrize(
    ("added", "refusal"),
    [
        ("model.B = 1", "sets `B`"),
        ("model.L = 1", "sets `L`"),
        ("model.node_cost.set_default(2)", "sets `node_cost`"),
        ("model.cost.set_default(2)", "sets `cost`"),
        ("model.problem = dcndp.read('karate', budget=1)", "sets `problem`"),
        ("model.budget = pyo.Param(initialize=1)", "`budget` has been declared as a Param"),
        ("del model.length\nmodel.length = pyo.Param(model.EDGES, initialize=2)", "`length` again"),
        ("del model.M\nmodel.M = pyo.Param(initialize=1000)", "`M` again"),
        ("del model.cost\nmodel.cost = pyo.Param(model.ELEMENTS, initialize=2)", "`cost` again"),
        ("del model.x\nmodel.x = pyo.Var(model.ELEMENTS, within=pyo.Binary)", "`x` again"),
        ("for pair in model.PAIRS:\n    model.y[pair].fix(0)", "`PAIRS` has no members"),
        ("model.y.setub(0.5)", "`PAIRS` has no members"),
    ],
)
def test_a_line_of_a_page_that_would_do_nothing_is_refused(added, refusal):
    with pytest.raises(dcndp.InputError, match=refusal):
        dcndp.build(PROBLEM.replace(objective="wiener", penalty=20), copy_of("pbm", added=added))


def test_a_common_word_is_the_page_s_own_unless_the_data_has_it():
    page = copy_of("pbm", added="del model.length\nmodel.length = pyo.Param(pyo.Any, pyo.Any, default=7)")
    assert dcndp.build(PROBLEM, page).length[0, 1] == 7
    with pytest.raises(dcndp.InputError, match="`length` again"):
        page.create_instance(str(ROOT / "instances/weighted.dat"))


SPARE_FIVE = "\ndef separate(model, point):\n    yield model.x[5] <= 0\n"
BUILD = "\ndef build(problem):\n    return dcndp.build(problem)\n"


@pytest.mark.parametrize(
    "text", [page_text("pbm"), "import pyomo_dcndp as dcndp" + BUILD], ids=["page", "build"]
)
def test_a_separator_in_the_model_s_file_is_run(text, tmp_path, capfd):
    (page := tmp_path / "own.py").write_text(text + SPARE_FIVE)
    printed = command(capfd, "solve", "kite", "--budget", "2", "--model", str(page), "--json")[1]
    assert json.loads(printed)["objective"] == oracle.optimum(KITE, {"budget": 2, "protect": [5]}) > BEST


def test_a_file_with_two_models_is_refused(tmp_path, capfd):
    (page := tmp_path / "own.py").write_text(page_text("pbm") + BUILD)
    assert "both `model` and `build" in command(capfd, "solve", "kite", "-b", "2", "--model", str(page))[2]


def with_a_row_on_a_clone(model):
    model.row = pyo.Constraint(expr=model.clone().x[5] == 0)


def with_separators_on_a_plain_block(model):
    model.part = pyo.Block()
    model.part.separators = [lambda *_: [model.x[5] <= 0]]


@pytest.mark.parametrize(
    ("edit", "refusal"),
    [
        (with_separators_on_a_plain_block, "`part.separators` would be ignored"),
        (with_a_row_on_a_clone, "another model"),
        (lambda m: m.B.set_value("10%"), "`B` has been set to '10%'"),
        (declare_anew("budget", lambda m: pyo.Param(initialize=1)), "`budget` has been declared as a Param"),
    ],
)
def test_an_edit_that_cannot_mean_what_it_seems_to_is_refused(edit, refusal):
    edit(model := dcndp.build(PROBLEM))
    for method in (None, "auto"):
        with pytest.raises(dcndp.InputError, match=refusal):
            dcndp.solve(model, method)


def test_a_model_s_heuristic_is_run_or_refused():
    model, called = dcndp.build(PROBLEM), []
    model.heuristics = lambda model, point: called.append(point)
    assert dcndp.solve(model, "auto", warm_start=False).objective == BEST and called
    with pytest.raises(dcndp.InputError, match="`heuristics`"):
        dcndp.solve(model, "tree")


@on_solvers()
def test_a_page_may_state_its_own_budget_row(solver):
    page = copy_of("pbm", added="model.budget = pyo.Constraint(rule=lambda m: m.spent <= m.B - 1)")
    result = dcndp.solve(dcndp.build(PROBLEM, page), solver=solver)
    assert (result.solved_as, result.objective) == ("lazy", oracle.optimum(KITE, {"budget": 1}))


def test_maximising_connectivity_is_sent_to_ecm_alone():
    model = dcndp.build(PROBLEM)
    model.objective.sense = pyo.maximize
    with pytest.raises(dcndp.InputError, match="Use `ecm`") as refusal:
        dcndp.solve(model)
    assert "lazy=False" not in str(refusal.value)


@pytest.mark.parametrize("suffix", ["lp", "mps", "nl", "gms", "bar"])
def test_pyomo_s_writers_send_a_lazy_model_to_export(suffix, tmp_path):
    with pytest.raises(Exception, match="dcndp.export") as refusal:
        dcndp.build(PROBLEM).write(str(tmp_path / f"m.{suffix}"))
    assert "Internal Pyomo" not in str(refusal.value)

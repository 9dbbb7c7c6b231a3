"""The pages in models/: what they are written with, and the walk through one that the manual starts with."""

import itertools
import json
import re
import runpy
import shutil

import networkx as nx
import pytest
from support import oracle
from support.analyst import command
from support.exact import on_solvers
from support.shared_data import ROOT

import pyomo_dcndp as dcndp
from pyomo_dcndp.formulations.pages import FORMULATIONS
from pyomo_dcndp.formulations.scope import refusal
from pyomo_dcndp.methods.registry import METHODS

KITE = nx.krackhardt_kite_graph()
INNER_NODES_ONLY = ("for r in P)", "for r in P[1:-1])")


def page(name, folder=ROOT / "models"):
    return runpy.run_path(str(folder / f"{name}.py"))["model"]


@pytest.mark.parametrize("name", FORMULATIONS)
def test_the_registry_knows_what_a_page_refuses(name):
    graph, abstract = nx.path_graph(4), page(name)
    changes = [{}, {"delete": "edges"}, {"facilities": [0]}, {"groups": {"g": [0, 3]}}, {"failure": 0.5}]
    for change in [*changes, *({"length": dict.fromkeys(graph.edges, km)} for km in (2, 1.5))]:
        problem = dcndp.Problem(graph, 1, cutoff=4, **change)
        if words := refusal(problem, METHODS[name].cannot_take):
            with pytest.raises(dcndp.InputError, match=f"cannot take {words}"):
                dcndp.build(problem, abstract)
        else:
            assert dcndp.solve(dcndp.build(problem, abstract), "exhaustive").solved_as == "restated"


@pytest.mark.parametrize(
    ("feature", "options"),
    [
        ("direction", {"directed": True}),
        ("costs", {"costs": {0: 2}}),
        ("demand", {"demand": {(0, 2): 3}}),
        ("infected", {"infected": [0]}),
    ],
)
def test_refuse_names_the_data(feature, options):
    model, graph = dcndp.base_model(), nx.path_graph(3, nx.DiGraph if feature == "direction" else nx.Graph)
    dcndp.refuse(model, feature)
    assert len(dcndp.build(dcndp.Problem(nx.path_graph(3), 1), model).x) == 3
    with pytest.raises(dcndp.InputError, match=f"cannot take (a )?{feature}"):
        dcndp.build(dcndp.Problem(graph, 1, **options), model)
    with pytest.raises(dcndp.InputError, match=feature):
        dcndp.refuse(model, feature[:-1])


def test_the_paths_of_a_pair_are_its_simple_paths_in_order():
    model = dcndp.base_model()
    dcndp.add_pairs(model)
    dcndp.add_paths(model)
    m = dcndp.build(dcndp.Problem(KITE, 1, cutoff=3), model)
    for i, j in itertools.combinations(KITE, 2):
        paths = sorted(map(tuple, nx.all_simple_paths(KITE, i, j, 3)))
        keys = [key for key in m.PATHS if key[:2] == (i, j)]
        assert [n for *_, n in keys] == list(range(1, len(paths) + 1))
        assert sorted((m.P[key], m.d[key]) for key in keys) == [(path, len(path) - 1) for path in paths]


@pytest.mark.parametrize("name", ["ecm", "pbm", "pbml"])
def test_cuts_written_with_joined_work_on_a_page(name):
    options = {"budget": 2, "objective": "harary", "cutoff": 3}
    model = dcndp.build(dcndp.Problem(KITE, **options), page(name))
    assert str(dcndp.joined(model, 4, 0, 2)) == str(dcndp.joined(model, 0, 4, 2)) != "None"
    assert dcndp.solve(model, odd_holes=True).objective == pytest.approx(oracle.optimum(KITE, options))


def pairs_left_if_ends_survive(deleted):
    kept = set(KITE) - set(deleted)
    pairs = itertools.combinations(KITE, 2)
    return sum(
        j in nx.single_source_shortest_path_length(KITE.subgraph(kept | {i, j}), i, 3) for i, j in pairs
    )


@pytest.fixture
def edited_copy(tmp_path, monkeypatch):
    """The walk that starts docs/extending.md. Gives the changed model's optimum, by enumeration."""
    shutil.copy(ROOT / "instances/kite.dat", tmp_path)
    text = (ROOT / "models/pbm.py").read_text()
    assert text.count(INNER_NODES_ONLY[0]) == 1
    (tmp_path / "pbm.py").write_text(text.replace(*INNER_NODES_ONLY))
    monkeypatch.chdir(tmp_path)
    return min(map(pairs_left_if_ends_survive, itertools.combinations(KITE, 3)))


@on_solvers()
def test_a_copy_with_a_changed_path_row_gives_the_changed_optimum(solver, edited_copy, capfd):
    status, out, _ = command(capfd, "solve", "kite.dat", "--model", "pbm.py", "--solver", solver, "--json")
    result = json.loads(out)
    assert (status, result["status"], result["solver"]) == (0, "optimal", solver)
    assert result["model_objective"] == pairs_left_if_ends_survive(result["deleted"]) == edited_copy
    assert result["objective"] == oracle.value(KITE, {}, result["deleted"]) != edited_copy


def test_the_manuals_first_edit_forbids_the_best_set(tmp_path, capfd):
    row = re.search(r"```py\n(.*?)```", (ROOT / "docs/extending.md").read_text("utf-8"), re.S)[1]
    (tmp_path / "pbm.py").write_text((ROOT / "models/pbm.py").read_text() + row)
    sets = (chosen for chosen in itertools.combinations(KITE, 3) if not {5, 6} <= set(chosen))
    best = min(oracle.value(KITE, {}, chosen) for chosen in sets)
    for more in ([], ["--method", "tree"]):
        words = ("solve", ROOT / "instances/kite.dat", "--model", tmp_path / "pbm.py", "--json", *more)
        assert (
            json.loads(command(capfd, *words)[1])["objective"] == best > oracle.optimum(KITE, {"budget": 3})
        )


def test_the_manual_and_the_readme_quote_the_page(edited_copy, capfd):
    text, manual = (ROOT / "models/pbm.py").read_text(), (ROOT / "docs/extending.md").read_text("utf-8")
    quoted = re.search(r"```py\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    assert "def path" in quoted and quoted in text
    assert re.search(r"```python\n(.*?)```", manual, re.S)[1] in text.replace(*INNER_NODES_ONLY)
    shown = re.search(r"\$ dcndp solve kite.dat --model pbm.py --solver highs\n(.*?)```", manual, re.S)[1]
    out = command(capfd, "solve", "kite.dat", "--model", "pbm.py", "--solver", "highs")[1]
    assert re.sub("Method.*", "", out) == re.sub("Method.*", "", shown)

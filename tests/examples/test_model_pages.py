"""The formulations written out in models/: equal to the library's, honest about data, and open to edits."""

import itertools
import json
import math
import re
import runpy
import shutil
from collections import Counter

import networkx as nx
import pyomo.environ as pyo
import pytest
from pyomo.repn import generate_standard_repn
from support import oracle
from support.analyst import command
from support.exact import on_solvers
from support.shared_data import ROOT

import pyomo_dcndp as dcndp

# Each page's formulation in the library, and the words of the refusals that it may give.
GOAL = "a target|maximised"
PAGES = {
    "ecm": ("ecm", f"{GOAL}|lengths|edge deletion"),
    "pbm": ("pbm", GOAL),
    "pbml": ("pbml", f"{GOAL}|lengths|edge deletion"),
    "weighted": ("pbml", f"{GOAL}|not whole numbers"),
    "edge_deletion": ("subdivision", f"{GOAL}|node deletion"),
    "minimum_cost": ("pbm", "a budget|maximised"),
    "contagion": ("pbm", GOAL),
}
KITE = nx.krackhardt_kite_graph()
INNER_NODES_ONLY = ("for r in P)", "for r in P[1:-1])")


def page(name, folder=ROOT / "models"):
    return runpy.run_path(str(folder / f"{name}.py"))["model"]


def terms(expression):
    linear = generate_standard_repn(expression)
    named = zip((variable.name for variable in linear.linear_vars), linear.linear_coefs, strict=True)
    return frozenset((name, round(value, 9)) for name, value in named if abs(value) > 1e-9), linear.constant


def rows(model):
    """Each row with its component's name, as terms and bounds."""
    found = Counter()
    for row in model.component_data_objects(pyo.Constraint, active=True):
        body, constant = terms(row.body)
        bounds = [None if side is None else round(side - constant, 8) for side in (row.lb, row.ub)]
        if row.local_name == "target" and model.problem.compact.whole_valued:
            bounds[1] = math.floor(bounds[1])  # The library rounds it down, which loses nothing.
        found[row.parent_component().name, body, *bounds] += 1
    return found


def kind(graph, options):
    """What a refusal can turn on, so that each is met once."""
    if any(isinstance(node, tuple) for node in graph):
        return "tuples"
    if options["objective"] in ("wiener", "path"):
        return "maximised"
    fractional = any(km % 1 for *_, km in graph.edges(data="km", default=0))
    return options.get("delete"), "budget" in options, "length" in options, fractional


def taken_cases(name, count):
    """Random problems with every option drawn. The page builds each, or refuses it by name."""
    abstract, refused = page(name), set()
    for seed in itertools.count():
        graph, options = oracle.random_case(seed, most_nodes=6)
        if kind(graph, options) in refused:
            continue
        try:
            model = dcndp.build(dcndp.Problem(graph, **options), abstract)
        except dcndp.InputError as refusal:
            assert re.match(f"This model cannot take .*({PAGES[name][1]}|tuples)", str(refusal))
            refused.add(kind(graph, options))
            continue
        yield graph, options, model
        if not (count := count - 1):
            return


@pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")
@pytest.mark.parametrize("name", PAGES)
def test_a_page_has_the_librarys_rows_and_objective(name):
    compared = 0
    for _, _, model in taken_cases(name, 50 if name == "weighted" else 20):
        library = dcndp.build(model.problem, PAGES[name][0], lazy=False)
        hops = model.problem.compact.lengths is None
        if name == "weighted" and hops and model.problem.delete == "nodes":
            continue  # The case of pbml.py, which has more rows for neighbours and fewer for paths.
        if hops and "pbml" in PAGES[name] and list(library.LEVELS) != list(model.LEVELS):
            continue  # With no cut-off, the library drops the levels that the objective does not use.
        assert rows(model) == rows(library)
        assert terms(model.objective.expr) == terms(library.objective.expr)
        assert model.objective.sense == library.objective.sense
        assert [x.bounds for x in model.x.values()] == [x.bounds for x in library.x.values()]
        if model.component("path") is not None:
            assert set(model.path) == set(library.path)
        compared += len(model.y) > 0
    assert compared >= 8


@pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")
@pytest.mark.parametrize("name", PAGES)
def test_a_page_agrees_with_enumeration_on_whatever_it_takes(name):
    for graph, options, model in taken_cases(name, 8):
        result, best = dcndp.solve(model, solver="highs"), oracle.optimum(graph, options)
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.model_objective == pytest.approx(best)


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


@pytest.mark.parametrize("name", ["ecm", "pbm", "pbml", "weighted"])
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


def test_the_manual_and_the_readme_quote_the_page(edited_copy, capfd):
    text, manual = (ROOT / "models/pbm.py").read_text(), (ROOT / "docs/extending.md").read_text("utf-8")
    quoted = re.search(r"```py\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    assert "def path" in quoted and quoted in text
    assert re.search(r"```python\n(.*?)```", manual, re.S)[1] in text.replace(*INNER_NODES_ONLY)
    shown = re.search(r"\$ dcndp solve kite.dat --model pbm.py --solver highs\n(.*?)```", manual, re.S)[1]
    out = command(capfd, "solve", "kite.dat", "--model", "pbm.py", "--solver", "highs")[1]
    assert re.sub("Method.*", "", out) == re.sub("Method.*", "", shown)

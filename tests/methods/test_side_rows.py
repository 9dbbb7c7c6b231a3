"""Linear rows on x in the methods with no solver, against enumeration.

DCNDP_ROW_CASES is the number of cases of each kind, or FIRST:LAST.
"""

import itertools
import json
import math
import os
import random
from fractions import Fraction

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from support.analyst import command
from support.exact import assert_solved, assert_truthful
from support.shared_data import ROOT
from support.tree_cases import clique_ridden_case, use_lanes_wherever_possible

import pyomo_dcndp as dcndp
from pyomo_dcndp.methods import solving
from pyomo_dcndp.methods.tree import cut_oracle, nodes, search

SEEDS = range(*map(int, os.environ.get("DCNDP_ROW_CASES", "40").split(":")))
pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


def random_rows(rng, graph, elements):
    """Each is (least, {element: coefficient}, most), and most are met by some small set."""
    rows = []
    for _ in range(rng.choice([1, 1, 2, 2, 3, 5]) if elements else 0):
        some = rng.sample(elements, rng.randint(1, len(elements)))
        ones, kind = dict.fromkeys(some, 1), rng.randrange(9)
        if kind == 0:
            rows.append((None, ones, rng.randint(0, 2)))
        elif kind == 1:
            rows.append((rng.randint(1, min(2, len(some))), ones, rng.choice([None, None, 2])))
        elif kind == 2:
            rows.append((0, dict(zip(some, (1, -1), strict=False)), rng.choice([None, 0])))
        elif kind == 3:
            value = rng.randint(0, 1)
            rows.append((value, {some[0]: 1}, value))
        elif kind == 4:
            pairs = [pair for pair in itertools.combinations(elements, 2) if graph.has_edge(*pair)]
            pairs = pairs or [pair for pair in itertools.combinations(elements, 2) if rng.random() < 0.5]
            rows += [(None, dict.fromkeys(pair, 1), 1) for pair in pairs]
        else:
            choices = rng.choice([[1, 2, 3], [-2, -1, 1, 4], [0.1, 0.2, 0.3, -0.7], [1, -1, 1000, 0.25]])
            terms = {element: rng.choice(choices) for element in some}
            met = float(sum(exact(terms[e]) for e in rng.sample(some, min(len(some), rng.randint(0, 3)))))
            rows.append(rng.choice([(met, terms, None), (None, terms, met), (met, terms, met)]))
            if kind == 5:
                rows[-1] = (math.floor(met) - 0.5, terms, math.floor(met) + 1)
    return rows


def exact(number):
    return Fraction(str(number))


def rule(rows):
    def allowed(deleted):
        for least, terms, most in rows:
            total = sum(exact(terms.get(element, 0)) for element in deleted)
            if (least is not None and total < exact(least)) or (most is not None and total > exact(most)):
                return False
        return True

    return allowed


def random_model(draw, seed):
    """The model, and the oracle's graph, options and rule for it."""
    (graph, options), rng = draw(seed), random.Random(f"rows {seed}")
    problem = dcndp.Problem(graph, **options)
    model, rows = dcndp.build(problem, rng.choice(["pbm", "benders"])), []
    x = dict(zip(problem.elements, model.x.values(), strict=True))
    elements = list(graph.edges if options.get("delete") == "edges" else graph)
    assert set(elements) == set(x)
    rows, model.side = random_rows(rng, graph, elements), pyo.ConstraintList()
    for least, terms, most in rows:
        (element, value), *others = terms.items()
        if (
            not others
            and value == 1
            and least == most
            and least in (0, x[element].ub)
            and not x[element].fixed
        ):
            x[element].fix(int(least))
        else:
            model.side.add((least, sum(value * x[element] for element, value in terms.items()), most))
    if "budget" in options and rng.random() < 0.15:
        model.budget.deactivate()
        options["budget"] = 1000
    elif "budget" in options and rng.random() < 0.4:
        model.B = options["budget"] = options["budget"] + rng.randint(1, 2)
    return model, graph, options, rule(rows)


@pytest.mark.parametrize("draw", [oracle.random_case, clique_ridden_case])
@pytest.mark.parametrize("seed", SEEDS)
def test_random_rows_agree_with_enumeration(draw, seed, monkeypatch):
    model, graph, options, allowed = random_model(draw, seed)
    best = oracle.optimum(graph, options, allowed)
    case = (graph, options, best, allowed)
    assert_solved(dcndp.solve(model, "exhaustive"), *case)
    found = dcndp.solve(model, "memetic", iterations=30)
    assert_truthful(found, *case)
    assert (found.status == "infeasible") if best is None else found.deleted is not None
    result = dcndp.solve(model, "tree")
    assert_solved(result, *case)
    if best is not None:
        assert pyo.value(model.objective) == pytest.approx(best, rel=1e-6, abs=1e-9)
        assert all(row.slack() > -1e-9 for row in model.side.values())

    # With no start and no rounding, the optimum must survive the search and not be found by luck.
    if seed % 2:
        use_lanes_wherever_possible(monkeypatch)
    monkeypatch.setattr(nodes.Bounder, "round_off", lambda *_: None)
    monkeypatch.setattr(cut_oracle, "LEAST_WORK_FOR_POOL", 0 if seed % 7 < 4 else math.inf)
    if seed % 5 < 2:
        monkeypatch.setattr(search, "_MOST_QUEUED_BYTES", 4000 * (seed % 5))
        monkeypatch.setattr(search, "_BRANCHINGS_PER_DIVE", 1)
    assert_solved(dcndp.solve(model, "tree", warm_start=False, leaf_fixing=True), *case)


@pytest.mark.parametrize("seed", SEEDS[::5])
def test_a_sweep_meets_the_rows_at_each_budget(seed):
    model, graph, options, allowed = random_model(oracle.random_case, seed)
    options = {name: value for name, value in options.items() if name not in ("reduce_to", "raise_to")}
    for subject, method in ((model, "auto"), (dcndp.solve(model, "tree"), "benders" if seed % 2 else "tree")):
        for result in dcndp.sweep(subject, [0, 1, 3], method):
            asked = options | {"budget": result.budget}
            best = oracle.optimum(graph, asked, allowed)
            assert_solved(result, graph, asked, best, allowed)
            sign = -1 if oracle.is_maximised(asked) else 1
            assert all(sign * value >= sign * best - 1e-6 * best for value in result.baselines.values())


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_each_alternative_is_the_best_set_left_within_the_rows(seed, tmp_path):
    model, graph, options, allowed = random_model(clique_ridden_case, seed)
    result = dcndp.solve(model, "tree")
    dcndp.save_result(result, tmp_path / "result.json")
    score, sign = oracle.scorer(graph, options), -1 if oracle.is_maximised(options) else 1
    worth = (lambda s: sign * score(s)) if "budget" in options else lambda s: float(oracle.cost(options, s))
    sets = (chosen for size in range(len(graph) + 1) for chosen in itertools.combinations(graph, size))
    worths = {frozenset(s): worth(s) for s in sets if allowed(s) and oracle.is_feasible(graph, options, s)}
    minimal = [s for s in worths if not any(t < s and worths[t] <= worths[s] + 1e-9 for t in worths)]
    listed = [frozenset(result.deleted or ())]
    others = dcndp.alternatives(dcndp.load_result(tmp_path / "result.json"), 3)
    for other in others:
        left = [worths[s] for s in minimal if not any(s <= earlier for earlier in listed)]
        assert other.proven and not any(set(other.deleted) <= earlier for earlier in listed)
        assert worths[frozenset(other.deleted)] == pytest.approx(min(left))
        assert frozenset(other.deleted) in minimal
        listed.append(frozenset(other.deleted))
    assert len(others) == 3 or all(any(s <= earlier for earlier in listed) for s in minimal)


def karate_apart(formulation="pbm"):
    model = dcndp.build(dcndp.read("karate", budget=3), formulation)
    model.apart = pyo.Constraint(expr=model.x[0] + model.x[33] <= 1)
    return model


def test_alternatives_keep_to_the_rows_however_the_model_was_solved():
    model = karate_apart("benders")
    found = [dcndp.alternatives(model, 2), dcndp.explain(dcndp.solve(model), 2).alternatives]
    assert [other.objective for other in found[0]] == [other.objective for other in found[1]]
    assert len(found[0]) == 2 and not any({0, 33} <= set(other.deleted) for other in found[0] + found[1])
    assert dcndp.solve(dcndp.solve(model, "tree").problem).objective == 147  # The problem has no rows.


def test_rows_on_edges_survive_saving(tmp_path):
    graph = nx.relabel_nodes(nx.cycle_graph(6), lambda node: (5 - node, "a"))
    model = dcndp.build(dcndp.Problem(graph, 2, delete="edges"), "benders")
    model.few = pyo.Constraint(expr=sum(list(model.x.values())[:4]) <= 0)
    dcndp.save_result(dcndp.sweep(model, [1, 2]), tmp_path / "sweep.json")
    last = dcndp.sweep(dcndp.load_result(tmp_path / "sweep.json")[0], [6])[0]
    assert set(last.deleted) == set(model.problem.edges[4:])


def test_a_row_that_depends_on_the_budget_follows_a_sweep():
    model = dcndp.build(dcndp.Problem(nx.complete_graph(8), 2))
    model.half = pyo.Constraint(expr=sum(model.x.values()) <= model.B / 2)
    assert [len(result.deleted) for result in dcndp.sweep(model, [2, 4, 7])] == [1, 2, 3]
    assert model.B.value == 2


def test_rows_that_no_budget_of_that_size_can_meet_are_seen_without_enumeration():
    graph = nx.random_regular_graph(3, 80, seed=1)
    model = dcndp.build(dcndp.Problem(graph, 15), "benders")
    model.each = pyo.Constraint(range(4), rule=lambda m, g: sum(m.x[v] for v in graph if v % 4 == g) >= 4)
    for method in ("tree", "memetic"):
        result = dcndp.solve(model, method)
        assert result.status == "infeasible" and result.statistics.get("nodes", 0) < 100
        assert model.x[0].value is None


@pytest.mark.parametrize("kind", ["apart", "together", "exactly"])
def test_memetic_reaches_what_the_tree_proves(kind):
    graph = nx.barabasi_albert_graph(60, 2, seed=3)
    model = dcndp.build(dcndp.Problem(graph, 8), "benders")
    x, model.side = model.x, pyo.ConstraintList()
    for row in {
        "apart": [x[u] + x[v] <= 1 for u, v in graph.edges],
        "together": [x[v] == x[v + 30] for v in range(30)],
        "exactly": [sum(x[v] for v in graph if v // 15 == group) == 2 for group in range(4)],
    }[kind]:
        model.side.add(row)
    assert dcndp.solve(model, "memetic", iterations=100).objective == dcndp.solve(model, "tree").objective


def test_a_slow_model_is_told_of_the_tree(monkeypatch):
    model = karate_apart()
    assert not dcndp.solve(model, "tree").notes
    monkeypatch.setattr(solving, "_SLOW_SECONDS", 0)
    assert 'solve(model, "tree")' in dcndp.solve(model).notes[-1]
    model.spare = pyo.Var(bounds=(0, 1))
    model.more = pyo.Constraint(expr=model.x[1] <= model.spare)
    assert not any("tree" in note for note in dcndp.solve(model).notes)


def test_misuse_is_refused():
    model = karate_apart()
    with pytest.raises(dcndp.InputError, match="violates a row"):
        dcndp.solve(model, "tree", start=[0, 33])
    with pytest.raises(dcndp.InputError, match="centrality"):
        dcndp.sweep(model, [1], "centrality")
    model.spare = pyo.Var(bounds=(0, 1))
    model.more = pyo.Constraint(expr=model.x[1] <= model.spare)
    with pytest.raises(dcndp.InputError, match="more"):
        dcndp.solve(model, "tree")
    for subject in (model, dcndp.solve(model)):
        with pytest.raises(dcndp.InputError, match="linear rows on x"):
            dcndp.sweep(subject, [1, 2])


def test_the_commands_take_a_model_with_rows(capfd, tmp_path):
    graph, options = (
        nx.karate_club_graph(),
        ("--model", str(ROOT / "models" / "side_constraint.py"), "--json"),
    )
    best = oracle.optimum(graph, {"budget": 2}, lambda s: not graph.subgraph(s).number_of_edges())
    _, out, _ = command(capfd, "solve", "karate", "-b", "2", "--method", "tree", *options)
    assert json.loads(out)["objective"] == best
    _, out, _ = command(capfd, "sweep", "karate", "--budgets", "2..4", *options)
    assert json.loads(out)[0]["objective"] == best
    assert not any(graph.subgraph(step["deleted"]).number_of_edges() for step in json.loads(out))


HALF_THE_BUDGET = """
import pyomo.environ as pyo
import pyomo_dcndp as dcndp

def build(problem):
    model = dcndp.build(problem, "benders")
    model.half = pyo.Constraint(expr=model.spent <= problem.budget // 2)
    return model
"""


def test_the_command_builds_a_file_s_model_for_each_budget(tmp_path, capfd):
    (file := tmp_path / "half.py").write_text(HALF_THE_BUDGET)
    out = command(capfd, "sweep", "karate", "--budgets", "2,4,7", "--model", str(file), "--json")[1]
    assert [len(result["deleted"]) for result in json.loads(out)] == [1, 2, 3]


def test_a_sweep_with_an_infeasible_budget_can_be_shown_and_saved(tmp_path):
    model = karate_apart("benders")
    model.two = pyo.Constraint(expr=model.x[5] + model.x[6] >= 2)
    results = dcndp.sweep(model, "1..3")
    assert [result.status for result in results] == ["infeasible", "optimal", "optimal"]
    assert "no set found" in str(results)
    dcndp.save_result(results, tmp_path / "sweep.csv")
    dcndp.write_report(results, tmp_path / "sweep.html")
    assert "infeasible" in (tmp_path / "sweep.csv").read_text() + (tmp_path / "sweep.html").read_text()

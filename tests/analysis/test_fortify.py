"""`fortify`: known answers, the master problem with a user's rows, stopping early, and refusals."""

import itertools
import runpy
import signal

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from support.shared_data import ROOT

import pyomo_dcndp as dcndp
from pyomo_dcndp.analysis.fortification.attacker import Attacker

KITE = nx.krackhardt_kite_graph()


def worst_case(graph, options, defence):
    return oracle.optimum(graph, options | {"protect": list(defence)})


def test_karate_and_the_loop_in_models_agree(capsys):
    result = dcndp.fortify(dcndp.read("karate", budget=3), defence=2)
    assert (result.status, result.fortified, result.worst_case_proven) == ("optimal", [0, 33], True)
    assert (result.undefended_objective, result.objective, result.bound, result.gap) == (147, 315, 315, 0)
    assert result.averted() == (315 - 147) / (480 - 147) and "50.5%" in str(result)
    runpy.run_path(str(ROOT / "models/fortification.py"), run_name="__main__")
    assert [line.partition(" pairs")[0][-3:] for line in capsys.readouterr().out.splitlines()] == [
        "315",
        "245",
        "245",
    ]


def test_the_heuristic_and_the_solves_agree_on_a_larger_graph():
    """Many defences are tried here, so there are several rounds, and rounds for the bound."""
    graph = nx.connected_watts_strogatz_graph(46, 4, 0.2, seed=1)
    problem = dcndp.Problem(graph, 2)
    left = {pair: dcndp.evaluate(problem, pair).objective for pair in itertools.combinations(graph, 2)}
    attacks = sorted(left, key=left.get)
    busy = {node for pair in attacks[:150] for node in pair}
    scores = [
        next(left[pair] for pair in attacks if not set(pair) & set(defence))
        for defence in itertools.combinations(busy, 3)
    ]
    assert max(scores) <= left[attacks[149]]  # So no other node is worth protecting.
    result = dcndp.fortify(problem, 3)
    assert (result.status, result.objective) == ("optimal", max(scores))


def test_a_row_with_a_variable_of_the_users_own():
    """Work in a district has a set-up cost of 1."""
    options, district = {"budget": 2}, {node: node % 3 for node in KITE}
    model = dcndp.defence_model(dcndp.Problem(KITE, **options), 4)
    model.opened = pyo.Var(range(3), within=pyo.Binary)
    model.opens = pyo.Constraint(list(KITE), rule=lambda m, v: m.y[v] <= m.opened[district[v]])
    model.with_set_up = pyo.Constraint(expr=model.spent + sum(model.opened.values()) <= model.Q)
    sweep = dcndp.sweep_defence(model, [3, 4])
    for budget, result in zip([3, 4], sweep, strict=True):
        sets = (one for size in range(4) for one in itertools.combinations(KITE, size))
        allowed = [one for one in sets if len(one) + len({district[v] for v in one}) <= budget]
        assert result.status == "optimal" and tuple(result.fortified) in allowed
        assert result.objective == max(worst_case(KITE, options, one) for one in allowed)
    assert model.Q.value == 4


def test_the_model_is_solved_as_it_now_stands():
    problem = dcndp.Problem(KITE, 2)
    model = dcndp.defence_model(problem, 1)
    model.Q, model.cost[7] = 2, 5
    model.y[9].fix(1)
    result = dcndp.fortify(model)
    assert 9 in result.fortified and result.defence == 2
    assert result.objective == max(worst_case(KITE, {"budget": 2}, {9, v}) for v in KITE if v != 7)
    model.impossible = pyo.Constraint(expr=model.y[7] >= 1)
    result = dcndp.fortify(model)
    assert (result.status, result.fortified, result.deleted, result.bound) == ("infeasible", None, None, None)
    assert "no defence meets" in str(result)


def test_a_solver_s_tolerance_does_not_let_a_defence_overspend():
    costs = dict.fromkeys(KITE, 0.5 + 1e-8)
    result = dcndp.fortify(dcndp.defence_model(dcndp.Problem(KITE, 1), 1, defence_costs=costs))
    assert result.status == "optimal" and len(result.fortified) == 1


def test_ctrl_c_gives_the_best_defence_so_far(monkeypatch):
    def reply_then_interrupt(self, defence, reply=Attacker.reply):
        reply(self, defence)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Attacker, "reply", reply_then_interrupt)
    graph = nx.karate_club_graph()
    (result,) = dcndp.sweep_defence(dcndp.Problem(graph, 2), [4, 5])
    assert result.status == "interrupted" and result.notes == ["Stopped after 1 of 2 defence budgets."]
    assert result.worst_case_proven and result.gap > 0
    assert result.objective == worst_case(graph, {"budget": 2}, result.fortified) < result.bound


def test_a_heuristic_method_proves_nothing_about_the_worst_case():
    result = dcndp.fortify(dcndp.read("karate", budget=3), 2, "memetic", iterations=5)
    assert (result.status, result.worst_case_proven, result.worst_case_bound) == ("feasible", False, None)
    assert result.bound >= 315 and "not proven" in str(result)


def test_a_percentage_is_of_the_defence_costs():
    problem = dcndp.Problem(KITE, 2, costs=dict.fromkeys(KITE, 2))
    assert dcndp.fortify(problem, "20%", defence_costs={0: 6}).defence == 3


def _with_own_objective(problem):
    model = dcndp.defence_model(problem, 1)
    model.objective.expr = model.y[0]
    return model


@pytest.mark.parametrize(
    ("subject", "keywords", "message"),
    [
        (lambda p: p, {}, "--defence"),
        (lambda p: p, {"defence": -1}, "In the defence"),
        (lambda p: p, {"defence": 1, "defence_costs": {77: 1}}, "`defence_costs`"),
        (lambda p: p, {"defence": 1, "start": [0]}, "cannot take `start`"),
        (lambda p: p.replace(reduce_to=0.5), {"defence": 1}, "within a budget"),
        (lambda p: p.graph, {"defence": 1}, "not a problem"),
        (lambda p: dcndp.build(p, "pbm"), {"defence": 1}, "defence_model"),
        (_with_own_objective, {}, "would ignore the model's objective"),
    ],
)
def test_refusals(subject, keywords, message):
    with pytest.raises(dcndp.InputError, match=message):
        dcndp.fortify(subject(dcndp.Problem(KITE, 2)), **keywords)


def test_alternatives_keep_clear_of_the_defence():
    result = dcndp.explain(dcndp.fortify(dcndp.Problem(KITE, 2), 2), alternatives=2)
    assert result.fortified and len(result.alternatives) == 2
    for other in result.alternatives:
        assert other.objective >= result.objective and not set(other.deleted) & set(result.fortified)


def test_a_worst_case_that_falls_within_the_tolerance_of_its_proof_is_still_optimal():
    people = dict(enumerate([1e5, 0.01, 0.02, 0.05, 0.05, 0.03, 0.08, 0.08]))
    result = dcndp.fortify(dcndp.Problem(nx.star_graph(8), 2, facilities=[2, 4], population=people), 4)
    assert result.status == "optimal" and result.objective == pytest.approx(result.bound, rel=1e-6)

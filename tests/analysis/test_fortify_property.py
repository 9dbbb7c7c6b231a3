"""`fortify` against every defence and every deletion, on networkx. DCNDP_CASES sets the number of cases."""

import itertools
import os
import random
import warnings
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from support import oracle, variants
from support.clocks import stopped_at_random

import pyomo_dcndp as dcndp
from pyomo_dcndp.analysis.fortification import attacker, branching, savings, search

CASES = int(os.environ.get("DCNDP_CASES", 120))


class Game:
    """A random problem with a budget and a defence. A score is high where the defender does well."""

    def __init__(self, seed):
        self.rng = rng = random.Random(f"defence {seed}")
        self.case = case = variants.random_case(seed)
        if case.options.pop("reduce_to", case.options.pop("raise_to", None)) is not None or seed % 2:
            case.options["budget"] = rng.choice([1, 2, 2, 3])
        prices = rng.choice([[], [], [1, 2, 3], [0, 1, 2], [0.1, 0.2, 0.7, 1.5]])
        self.costs = {
            element: rng.choice(prices) for element in case.elements if prices and rng.random() < 0.8
        }
        self.defence = rng.choice([0, 1, 1, 2, 2, 3, 4] + [0.3, 1.7] * bool(prices))
        self.sign = -1 if oracle.is_maximised(case.options) else 1
        self.attacks = [(self.keys(one), self.sign * case.score(one)) for one in case.affordable_sets()]
        with warnings.catch_warnings(action="ignore"):
            self.problem = dcndp.Problem(case.graph, **case.options)

    def keys(self, elements):
        return set(map(self.case.key, elements))

    def score(self, defence):
        protected = self.keys(defence)
        return min(score for attack, score in self.attacks if not attack & protected)

    def affords(self, defence, budget):
        return self.case.cost(defence, self.costs) <= Fraction(str(budget))

    def best(self, budget, allowed=lambda defence: True):
        elements = self.case.deletable()
        sets = (one for size in range(len(elements) + 1) for one in itertools.combinations(elements, size))
        return max(self.score(one) for one in sets if allowed(one) and self.affords(one, budget))

    def check(self, result, best, budget):
        """What holds however the search ended."""
        case, sign, slack = self.case, self.sign, 2e-6 * abs(best) + 1e-9
        true = self.score(result.fortified)
        assert self.affords(result.fortified, budget) and result.defence == budget
        assert result.defence_cost == pytest.approx(float(case.cost(result.fortified, self.costs)))
        assert case.is_feasible(result.deleted) and not self.keys(result.deleted) & self.keys(
            result.fortified
        )
        assert result.objective == pytest.approx(case.score(result.deleted))
        assert sign * result.bound >= best - 1e-9 * abs(best)
        assert result.worst_case_bound is None or sign * result.worst_case_bound <= true + slack
        assert not result.worst_case_proven or sign * result.objective <= true + slack
        assert result.gap is None or best - true <= result.gap * abs(result.objective) + slack
        assert result.status != "optimal" or (result.worst_case_proven and true >= best - slack)
        for moment in result.history:
            assert moment.incumbent is None or sign * moment.incumbent <= best + slack
            assert moment.bound is None or sign * moment.bound >= best - slack


@pytest.mark.parametrize("seed", range(CASES))
def test_fortify_agrees_with_enumeration(seed, monkeypatch):
    game = Game(seed)
    way = game.rng.choice(
        ["plain", "plain", "sweep", "rows", "solver", "heuristic", "blind", "blind", "limits", "large"]
    )
    problem, budget, keywords = game.problem, game.defence, {"defence_costs": game.costs}
    keywords |= {"baseline": seed % 3 > 0}
    # These cases are too small to take the roads of a large one unless they are sent there.
    if way in ("heuristic", "blind"):
        monkeypatch.setattr(attacker, "_FEWEST_FOR_HEURISTIC", 0)
        monkeypatch.setattr(attacker, "_MOST_NODES_ON_PATH_TREE", -1)
        monkeypatch.setattr(search, "_FIRST_ROUND", 1)
    if way == "blind":  # A heuristic that finds nothing flatters every defence, until the proof.
        monkeypatch.setattr(attacker.Attacker, "_searched", lambda self, defence, start: start)
    if way == "large" or (way in ("rows", "solver") and seed % 4 < 2):
        monkeypatch.setattr(search, "_FIRST_ROUND", 1)
        monkeypatch.setattr(search.Search, "_is_large", lambda self, leader, quota: True)
        monkeypatch.setattr(attacker, "_FEWEST_DELETIONS_FOR_PATHS", 1)
    if way == "solver":
        monkeypatch.setattr(branching, "_MOST_DEAD_ENDS", 0)

    if way == "limits":
        fortify, best = partial(dcndp.fortify, problem, budget, **keywords), game.best(budget)
        for result in (fortify(time_limit=0), *stopped_at_random(fortify, game.rng)):
            game.check(result, best, budget)
            assert result.status in ("optimal", "time_limit")
        game.check(result := fortify(gap=0.3), best, budget)
        assert result.status in ("optimal", "gap_limit")
        return
    if way == "rows" and len(pair := game.case.deletable()[:2]) == 2:
        model = dcndp.defence_model(problem, budget, defence_costs=game.costs)
        model.attacks.add(model.y[pair[0]] + model.y[pair[1]] <= 1)
        result = dcndp.fortify(model, solver=["scip", "highs"][seed % 2])
        game.check(result, game.best(budget, lambda one: not game.keys(pair) <= game.keys(one)), budget)
        assert result.status == "optimal" and not game.keys(pair) <= game.keys(result.fortified)
        assert [element for element in problem.elements if model.y[element].value] == result.fortified
        return
    budgets = [budget, 1, budget + 1] if way == "sweep" else [budget]
    for budget, result in zip(budgets, dcndp.sweep_defence(problem, budgets, **keywords), strict=True):
        best = game.best(budget)
        game.check(result, best, budget)
        assert result.status == "optimal" and result.gap <= 1e-6
        assert game.sign * result.undefended_objective == pytest.approx(game.score([]))
        if keywords["baseline"]:
            assert set(result.baseline_fortified) <= set(result.undefended_deleted)
            assert game.affords(result.baseline_fortified, budget)
            assert game.sign * result.baseline_objective == pytest.approx(
                game.score(result.baseline_fortified)
            )
        for needless in result.fortified:
            assert game.score([one for one in result.fortified if one != needless]) < best


@pytest.mark.parametrize("seed", range(CASES // 3))
def test_protecting_part_of_an_attack_saves_no_more_than_its_row_says(seed):
    game = Game(seed)
    problem, elements = game.problem, game.case.deletable()
    attack = problem.labels(problem.mask(game.rng.sample(elements, min(len(elements), 4))))
    saved = savings.Savings(problem.compact).of(problem.mask(attack))
    assert np.isfinite(saved).all()
    for kept in itertools.product([False, True], repeat=len(attack)):
        left = [element for element, safe in zip(attack, kept, strict=True) if not safe]
        rise = game.sign * (game.case.score(left) - game.case.score(attack))
        assert rise <= saved[list(kept)].sum() + 1e-9

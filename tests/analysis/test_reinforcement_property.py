"""`fortify`, `rank` and `repair` under scenarios, drawn with every other option, against enumeration.

DCNDP_SCENARIO_CASES is the number of cases, or a range of seeds such as 100:200.
"""

import itertools
import os
import random
from fractions import Fraction
from functools import cache, partial

import pytest
from support import scenarios
from support.clocks import stopped_at_random

import pyomo_dcndp as dcndp
from pyomo_dcndp.analysis.reinforcement import branching, ordering, reinforcing, repairing

SEEDS = range(*map(int, os.environ.get("DCNDP_SCENARIO_CASES", "50").split(":")))
pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


class Owner:
    """A random problem with no attacker. A score is high where the network's owner does well."""

    def __init__(self, seed):
        self.rng = rng = random.Random(f"owner {seed}")
        drawn = scenarios.random_case(seed)
        gone = ("budget", "reduce_to", "raise_to", "success")
        options = {"delete": "nodes"} | {
            name: value for name, value in drawn.options.items() if name not in gone
        }
        if "samples" in options:
            options["failure"] = rng.choice([0.3, 0.6])
        # Enough fails that a path may need several elements.
        for each in options.get("scenarios", ()):
            kind = "links" if options["delete"] == "edges" else "nodes"
            share = rng.choice([0.2, 0.5, 0.9])
            each[kind] = [member for member in drawn.members if rng.random() < share]
        print(options, drawn.graph.edges(keys=True, data=True))  # Shown on failure.
        self.case = case = scenarios.ScenarioCase(drawn.graph, options)
        self.problem = dcndp.Problem(case.graph, **options)
        if "samples" in options:
            case.take_samples(self.problem)
        self.sign = -1 if options["objective"] in ("wiener", "path") else 1
        prices = rng.choice([[], [], [1, 2, 3], [0, 1, 2], [0.1, 0.2, 0.7, 1.5]])
        self.costs = {
            element: rng.choice(prices) for element in case.elements if prices and rng.random() < 0.8
        }
        self.failed = [
            (
                damaged.nodes,
                [link for link in damaged.links if scenarios.link_key(case.intact, link) in damaged.failed],
            )
            for _, damaged in case.outcomes
        ]
        self.value_without = cache(
            lambda nodes, links: scenarios.Damaged(case.intact, nodes, links).score([])
        )

    def value_in(self, at, sound_nodes=(), sound_links=()):
        nodes, links = self.failed[at]
        return self.value_without(frozenset(nodes) - set(sound_nodes), frozenset(links) - set(sound_links))

    def members(self, elements):
        keys = set(map(self.case.key, elements))
        found = [member for member in self.case.members if self.case.key(member) in keys]
        return ((), found) if self.case.on_edges else (found, ())

    def score(self, reinforced):
        values = [self.value_in(at, *self.members(reinforced)) for at in range(len(self.failed))]
        return self.sign * self.case.risk_of(values, for_owner=True)

    def choosable(self):
        case = self.case
        allowed = set(map(case.key, case.options.get("candidates", case.elements)))
        allowed -= set(map(case.key, case.options.get("protect", ())))
        return [element for element in case.elements if case.key(element) in allowed]

    def affords(self, chosen, budget):
        return self.case.cost(chosen, self.costs) <= Fraction(str(budget))

    def best(self, budget):
        elements = self.choosable()
        sets = (one for size in range(len(elements) + 1) for one in itertools.combinations(elements, size))
        return max(self.score(one) for one in sets if self.affords(one, budget))

    def check(self, result, budget):
        """What holds however the search ended."""
        best, sign, keys = self.best(budget), self.sign, set(map(self.case.key, self.choosable()))
        slack = 2e-6 * abs(best) + 1e-9
        assert self.affords(result.fortified, budget) and set(map(self.case.key, result.fortified)) <= keys
        assert result.defence_cost == pytest.approx(float(self.case.cost(result.fortified, self.costs)))
        assert sign * result.objective == pytest.approx(self.score(result.fortified))
        assert sign * result.undefended_objective == pytest.approx(self.score([]))
        assert sign * result.bound >= best - slack
        assert result.status != "optimal" or sign * result.objective >= best - slack
        for moment in result.history:
            assert sign * moment.incumbent <= best + slack and sign * moment.bound >= best - slack
        if result.baseline_fortified is not None:
            assert self.affords(result.baseline_fortified, budget)
            assert sign * result.baseline_objective == pytest.approx(self.score(result.baseline_fortified))


@pytest.mark.parametrize("seed", SEEDS)
def test_reinforcement_agrees_with_enumeration(seed, monkeypatch):
    owner = Owner(seed)
    budgets = owner.rng.sample([0, 1, 2, 2, 3, 4] + [0.3, 1.7] * bool(owner.costs), 2)
    keywords = {"defence_costs": owner.costs, "baseline": seed % 3 == 0}
    if seed % 2:  # With no help from the heuristic, a bound that is too low would lose the optimum.
        monkeypatch.setattr(reinforcing.PathSearch, "search", lambda self, steps: None)
        monkeypatch.setattr(branching, "_MOST_WAITING", owner.rng.choice([1, 1000]))
    try:
        results = dcndp.sweep_defence(owner.problem, budgets, **keywords)
    except dcndp.InputError as error:
        assert "--delete" in str(error) and owner.best(99) == owner.score([])
        return
    for budget, result in zip(budgets, results, strict=True):
        owner.check(result, budget)
        assert result.status == "optimal"
        for needless in result.fortified:
            assert owner.score([one for one in result.fortified if one != needless]) < owner.score(
                result.fortified
            )
    fortify = partial(dcndp.fortify, owner.problem, budgets[0], **keywords)
    for result in (fortify(time_limit=0), *stopped_at_random(fortify, owner.rng, 3)):
        owner.check(result, budgets[0])
        assert result.status in ("optimal", "time_limit")
    owner.check(result := fortify(gap=0.2), budgets[0])
    assert result.status in ("optimal", "gap_limit")


@pytest.mark.parametrize("seed", SEEDS)
def test_rank_agrees_with_enumeration(seed):
    owner = Owner(seed)
    by = ["damage", "averted"][seed % 2]
    try:
        ranking = dcndp.rank(owner.problem, by=by)
    except dcndp.InputError as error:
        assert by == "averted" and "--delete" in str(error) and owner.best(99) == owner.score([])
        return
    close = {"abs": 1e-9}
    assert {owner.case.key(entry.element) for entry in ranking} == set(
        map(owner.case.key, owner.case.deletable())
    )
    for entry in ranking:
        assert entry.averted == pytest.approx(owner.score([entry.element]) - owner.score([]), **close)
        assert entry.objective == pytest.approx(owner.case.score([entry.element]), **close)
        assert entry.damage == pytest.approx(abs(entry.objective - owner.case.score([])), **close)
    ordered = [getattr(entry, by) for entry in ranking]
    assert ordered == pytest.approx(sorted(ordered, reverse=True), **close)


class InScenario:
    """The jobs of one scenario: the problem's own elements, and single nodes or links of the other kind."""

    def __init__(self, owner, at):
        self.owner, self.at, self.problem, case = owner, at, owner.problem, owner.case
        self.keywords = {"scenario": self.problem.parts.scenarios.names[at]}
        self.jobs = {}
        for kind, members in enumerate(owner.failed[at]):
            for member in members:
                label = case.label(member) if kind == case.on_edges else member
                self.jobs.setdefault(self.key(label), ([], []))[kind].append(member)

    def key(self, label):
        case = self.owner.case
        if label in case.options.get("groups", ()) or case.graph.has_node(label) != case.on_edges:
            return case.key(label)
        return "other", label if case.on_edges else scenarios.link_key(case.intact, label)

    def value(self, done):
        sound = ([member for job in done for member in self.jobs[job][kind]] for kind in (0, 1))
        return self.owner.value_in(self.at, *sound)


class Removed:
    def __init__(self, owner):
        self.intact = intact = owner.case.intact
        self.problem, self.key = dcndp.Problem(intact.graph, **intact.options), intact.key
        count = owner.rng.randint(0, min(len(intact.elements), 6))
        self.keywords = {"remove": owner.rng.sample(intact.elements, count)}
        self.jobs = set(map(self.key, self.keywords["remove"]))

    def value(self, done):
        return self.intact.value(frozenset(self.jobs - done))


@pytest.mark.parametrize("seed", SEEDS)
def test_repair_agrees_with_enumeration(seed, monkeypatch):
    owner = Owner(seed)
    rng, intact = owner.rng, owner.case.intact
    work = InScenario(owner, rng.randrange(len(owner.failed)))
    if seed % 3 == 0 or len(work.jobs) > 8:
        work = Removed(owner)
    problem, keywords, jobs, key, value = work.problem, work.keywords, work.jobs, work.key, work.value
    times = {label: time for label, time in owner.costs.items() if key(label) in jobs}
    duration = dict.fromkeys(jobs, 1) | {key(label): time for label, time in times.items()}

    def loss(done):
        return abs(value(frozenset(done)) - intact.score([]))

    @cache
    def least(done):
        rest = (loss(done) * duration[job] + least(done | {job}) for job in jobs if job not in done)
        return min(rest, default=0)

    way = rng.choice(["exact", "with bounds", "no proof", "no time"])
    if way in ("with bounds", "no proof"):  # The steps that a large set takes.
        monkeypatch.setattr(repairing, "_ALWAYS_EXACT", 0)
        monkeypatch.setattr(repairing, "_MOST_FOR_PROOF", 0 if way == "no proof" else 40)
        monkeypatch.setattr(ordering, "_TRIES_PER_ITEM", 2)
        monkeypatch.setattr(ordering, "_BUDGETS", rng.choice([2, 100]))
        if seed % 2:  # From a hasty order, a bound that is too high would hide the optimum.
            monkeypatch.setattr(ordering.Ordering, "construct", lambda self: None)
    repair = partial(dcndp.repair, problem, **keywords, repair_times=times)
    if way == "no time":
        found = stopped_at_random(repair, rng, 1)[0] if seed % 4 else repair(time_limit=0)
    else:
        found = repair()
    order, best = list(map(key, found.order)), least(frozenset())
    assert len(order) == len(jobs) and set(order) == set(jobs)
    close = {"abs": 1e-9, "rel": 2e-6}
    total = sum(loss(order[:at]) * duration[job] for at, job in enumerate(order))
    assert found.total_loss == pytest.approx(total, **close)
    assert [step.loss for step in found.steps] == pytest.approx(
        [loss(order[: at + 1]) for at in range(len(order))], **close
    )
    assert found.bound <= best * (1 + 2e-6) + 1e-9
    assert found.status == "optimal" or way in ("no proof", "no time")
    assert found.status != "optimal" or total == pytest.approx(best, **close)

"""The report says what is true, and leaves out what would take long."""

import dataclasses
import re
from html.parser import HTMLParser

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import scenarios
from support.analyst import FLOODS, HOSTILE, command, hostile_problem, random_problem, town
from support.shared_data import ROOT

import pyomo_dcndp as dcndp
from pyomo_dcndp.report import draft, extras, node_losses
from pyomo_dcndp.result.text import amount


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.sources, self.parts = set(), [], []
        self.feed(html)
        self.text = " ".join(" ".join(self.parts).split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.parts.append(data)


def _page(result, folder):
    dcndp.write_report(result, folder / "r.html")
    return Page((folder / "r.html").read_text("utf-8"))


def test_the_page_has_the_question_the_answer_and_nothing_from_outside(tmp_path):
    page = _page(dcndp.solve(dcndp.read("karate", budget=3, protect=[5])), tmp_path)
    assert "Which nodes, at most 3 in all, lower the number of pairs connected within 3 hops" in page.text
    assert "Deleting these 3 nodes does the most harm. 0 32 33 333 pairs of nodes are no longer" in page.text
    assert "Proven best." in page.text and "from 480 to 147 (-69.4%)" in page.text
    assert "0 156 143" in page.text and "Degree 147" in page.text and "Protected 5" in page.text
    assert [source[:22] for source in page.sources] == ["data:image/png;base64,"] * 3


STOPPED = {"status": "time_limit", "bound": 8, "gap": 0.2, "model_objective": 10}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            STOPPED,
            "time limit ended the search. A better set may exist, but none within the budget gets past 8",
        ),
        ({"status": "feasible", "bound": None, "gap": None}, "how much better is not known"),
        (
            {"status": "interrupted", "history": []}
            | dict.fromkeys(["deleted", "objective", "cost", "model_objective", "bound", "gap"]),
            "No set was found in time. Not proven. The search was interrupted. A set may still exist",
        ),
    ],
)
def test_only_a_proof_is_called_one(changes, words, tmp_path):
    text = _page(dataclasses.replace(dcndp.solve(dcndp.read("kite", budget=1)), **changes), tmp_path).text
    assert words in text and "Not proven" in text and "Proven best" not in text


def test_an_impossible_target_and_an_edited_model(tmp_path):
    problem = dcndp.Problem(nx.path_graph(4), reduce_to=0, protect=[0, 1])
    assert "There is no such set. Proven impossible." in _page(dcndp.solve(problem), tmp_path).text
    model = dcndp.build(dcndp.Problem(nx.path_graph(5), 1))
    model.keep = pyo.Constraint(expr=model.x[2] <= 0)
    text = _page(dcndp.solve(model), tmp_path).text
    assert "No other choice that your model allows is better" in text and "within the budget" not in text


@pytest.mark.parametrize("seed", range(10))
def test_any_problem_has_a_report(seed, tmp_path):
    *_, problem = random_problem(seed)
    page = _page(dcndp.solve(problem) if seed % 5 else dcndp.sweep(problem, "0..2"), tmp_path)
    assert "Proven" in page.text and not re.search(r"\b(None|none|nan)\b", page.text.split("The question")[1])
    assert len(page.sources) >= (2 if seed % 5 else 4)


def test_a_table_that_would_take_long_is_left_out_but_the_set_is_not(tmp_path, monkeypatch):
    monkeypatch.setattr(draft, "SECONDS_PER_TABLE", 0)
    text = _page(dcndp.solve(dcndp.read("karate", budget=3)), tmp_path).text
    assert text.count("Left out") == 2 and "Deleted: 0, 32, 33" in text


def test_a_notebook_shows_tables_with_labels_as_text():
    problem = hostile_problem()
    result = dcndp.explain(dcndp.solve(problem), 1)
    for shown in (result, dcndp.sweep(problem, [7]), dcndp.evaluate(problem, HOSTILE)):
        page = Page(shown._repr_html_())
        assert page.tags == {"table", "tr", "th", "td"}
        assert all(label in page.text for label in HOSTILE if label.isprintable())


def test_on_a_large_network_the_costly_parts_are_left_out_and_losses_are_sampled(tmp_path, monkeypatch):
    """Every node of a cycle but the deleted one loses something, whichever sources are drawn."""
    monkeypatch.setattr(extras.SearchTimes, "searches", 1000.0)
    problem = dcndp.Problem(nx.cycle_graph(100), 1, objective="harary")
    text = _page(dcndp.solve(problem, "exhaustive"), tmp_path).text
    assert text.count("Left out") == 4 and "dcndp rank works it out" in text and "from a sample" in text
    sampled = node_losses.node_losses(problem, problem.mask([0]))
    assert (
        sampled.exact is None and sampled.values[0] == 1 and sampled.values[1] > 10 * sampled.values[50] > 0
    )


def test_a_defence_is_called_proven_only_if_it_is(tmp_path):
    result = dcndp.fortify(dcndp.Problem(nx.star_graph(4), 1), defence=1)
    text = _page(result, tmp_path).text
    assert "Protect this node. 0 The defence costs 1 of a budget of 1." in text
    assert "With no defence: 10 60.0% of the worst case's damage is averted Proven best." in text
    assert "from 10 to 6 (-40.0%). With none it goes to 0." in text
    stopped = dataclasses.replace(result, status="time_limit", worst_case_proven=False, worst_case_bound=2)
    text = _page(stopped, tmp_path).text
    assert "the worst case found" in text and "to 2 at worst" in text and "Proven best" not in text


@pytest.mark.parametrize(
    "words",
    [
        "solve -b 1",
        "evaluate --remove 3",
        "sweep --budgets 1..2",
        "rank",
        "fortify -b 1 --defence 1",
        "fortify -b 1 --defence 0..1",
    ],
)
def test_every_command_passes_on_the_title_and_the_units(words, tmp_path, capfd):
    terms = "--title", "Who talks", "--units", "handshakes", "--report", tmp_path / "r.html"
    status, printed, _ = command(capfd, *words.split(), "kite", *terms)
    assert status == 0
    for text in (printed, Page((tmp_path / "r.html").read_text("utf-8")).text):
        assert "Who talks" in text and "within 3 handshakes" in text


def test_the_obvious_defence_is_told_truly_and_is_called_the_best_where_it_is(tmp_path):
    roads = dcndp.read(ROOT / "examples" / "roads.csv", length="km", cutoff=60, delete="edges", budget=3)
    text = _page(dcndp.fortify(roads, defence=2), tmp_path).text
    worst = "(Ferryside, Southquay), (Kingsbridge, Eastbank)"
    assert f"With no defence 124 {worst}, (Highmoor, Northgate) With the defence 144" in text
    assert (
        f"The budget covers 2 of them: {worst}. That would avert 29.0% of the damage, so here it is the best"
        in text
    )
    assert "within 60 km" in text and "Distances in the worst case with the defence" in text


def test_scenarios_give_the_expected_yearly_loss_and_who_is_cut_off(tmp_path):
    """The weights are 0.045 and 0.055. The tide adds 2 minutes for 100, and the surge strands all 150."""
    text = _page(dcndp.evaluate(town(scenarios=FLOODS)), tmp_path).text
    assert f"The expected yearly loss is {0.045 * 200 + 0.055 * (150 * 30 - 340):g} minutes." in text
    assert "8.25 people left with no school within 30 minutes, in an average year" in text
    assert (
        "Surge (once in 100 years) 0.055 2 4,160 150 Cut off: " in text
        and "Loss against return period" in text
    )


@pytest.mark.parametrize("seed", range(8))
def test_any_problem_with_scenarios_has_a_report_that_claims_no_more_than_was_shown(seed, tmp_path):
    case = scenarios.random_case(seed)
    problem = dcndp.Problem(case.graph, **case.options)
    answer = (dcndp.evaluate, dcndp.solve)[seed % 2](problem)
    text = _page(answer, tmp_path).text
    assert amount(answer.objective) in text and not re.search(r"\b(None|nan)\b", text.split("In each")[1])
    assert ("fresh samples" in text) == (answer.estimate is not None)


def test_a_reinforcement_is_set_beside_the_loss_without_it(tmp_path):
    """With High St reinforced, the surge only sends the 50 beyond Mill Lane round by the quay."""
    problem = town(scenarios=FLOODS, protect=None)
    text = _page(dcndp.sweep_defence(problem, "0..1"), tmp_path).text
    assert "Reinforce this road. High St between Mill Lane and Quay Road" in text and "Proven best." in text
    assert f"{0.055 * 100:g} minutes of expected yearly loss With nothing reinforced: 237.8" in text
    assert "Surge (once in 100 years) 0.055 1 4,160 100 0" in text and "The plan for a budget of 0" in text
    text = _page(dcndp.rank(problem, by="averted"), tmp_path).text
    assert "reinforcing this road averts most. High St between Mill Lane and Quay Road 232.3 better" in text


@pytest.mark.parametrize("seed", range(4))
def test_any_repair_has_a_report_with_every_job(seed, tmp_path):
    case = scenarios.random_case(seed)
    problem = dcndp.Problem(case.graph, **case.options)
    result = dcndp.repair(problem, scenario=problem.parts.scenarios.names[0])
    text = _page(result, tmp_path).text
    assert f"{amount(result.total_loss)} is the total loss" in text
    assert all(f"{place}. {step.name} open at time" in text for place, step in enumerate(result.steps, 1))


def test_a_page_says_so_if_nothing_fails(tmp_path):
    text = _page(dcndp.evaluate(town(scenarios=[dcndp.Scenario("Dry", 0.5)])), tmp_path).text
    assert "Nothing fails in any scenario." in text and "the scenario that loses most" not in text

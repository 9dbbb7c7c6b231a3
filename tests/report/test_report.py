"""The report says what is true, keeps labels as text, and opens in a real browser."""

import dataclasses
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import networkx as nx
import pyomo.environ as pyo
import pytest
from support.analyst import HOSTILE, hostile_problem, random_problem

import pyomo_dcndp as dcndp
from pyomo_dcndp.report import page as report

OUR_TAGS = set(
    "html head meta title style body main h1 h2 p strong img div table tbody tr th td footer".split()
)
BROWSER_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
).split()
# The report allows no script, so a page around it reads what the browser made of it.
INSPECTOR = """<meta charset="utf-8"><pre></pre><iframe src="r.html" width="420" onload="
const page = this.contentDocument;
document.querySelector('pre').textContent = JSON.stringify({
  title: page.title, text: page.body.innerText, widths: [...page.images].map(image => image.naturalWidth),
  tags: [...page.querySelectorAll('*')].map(element => element.localName),
  overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  verdict: getComputedStyle(page.querySelector('.verdict')).borderLeftColor})"></iframe>"""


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


def test_a_browser_shows_the_plots_and_the_labels_as_text(tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("no chromium is on PATH")
    dcndp.write_report(
        dcndp.explain(dcndp.solve(hostile_problem()), 1), tmp_path / "r.html", title=HOSTILE[0]
    )
    (tmp_path / "inspector.html").write_text(INSPECTOR)
    flags = [*BROWSER_FLAGS, f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    words = [browser, *flags, (tmp_path / "inspector.html").as_uri()]
    shown = subprocess.run(words, capture_output=True, encoding="utf-8", timeout=180, check=True).stdout
    seen = json.loads(Page(shown).text)
    assert len(seen["widths"]) == 3 and min(seen["widths"]) > 1000
    assert seen["title"] == HOSTILE[0] and set(seen["tags"]) <= OUR_TAGS
    assert all(label in seen["text"] for label in HOSTILE if label.isprintable())
    assert "Proven best" in seen["text"] and "The next-best different sets" in seen["text"]
    assert (seen["overflow"], seen["verdict"]) == (0, "rgb(0, 158, 115)")


def test_the_page_has_the_question_the_answer_and_nothing_from_outside(tmp_path):
    page = _page(dcndp.solve(dcndp.read("karate", budget=3, protect=[5])), tmp_path)
    assert "Which nodes, at most 3 in all, lower the number of pairs connected within 3 hops" in page.text
    assert "from 480 to 147 (-69.4%). Delete: 0, 32, 33. Proven best." in page.text
    assert "0 1 156 143" in page.text and "Degree 147" in page.text and "Protected 5" in page.text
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
    assert "No set that your model allows is better" in text and "within the budget" not in text


@pytest.mark.parametrize("seed", range(10))
def test_any_problem_has_a_report(seed, tmp_path):
    *_, problem = random_problem(seed)
    page = _page(dcndp.solve(problem) if seed % 5 else dcndp.sweep(problem, "0..2"), tmp_path)
    assert "Proven" in page.text and not re.search(r"\b(None|none|nan)\b", page.text.split("The question")[1])
    assert len(page.sources) >= (2 if seed % 5 else 4)


def test_a_table_that_would_take_long_is_left_out_but_the_set_is_not(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "_SECONDS_PER_TABLE", 0)
    text = _page(dcndp.solve(dcndp.read("karate", budget=3)), tmp_path).text
    assert text.count("Left out") == 2 and "Deleted: 0, 32, 33" in text


def test_a_notebook_shows_tables_with_labels_as_text():
    problem = hostile_problem()
    result = dcndp.explain(dcndp.solve(problem), 1)
    for shown in (result, dcndp.sweep(problem, [7]), dcndp.evaluate(problem, HOSTILE)):
        page = Page(shown._repr_html_())
        assert page.tags == {"table", "tr", "th", "td"}
        assert all(label in page.text for label in HOSTILE if label.isprintable())

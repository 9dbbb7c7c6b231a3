"""One HTML page that needs nothing else: the question, the answer, its proof and the plots."""

import base64
import html
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

from matplotlib.figure import Figure

from .. import __version__
from ..analysis.baselines import RANDOM_DRAWS, Baselines
from ..analysis.explanation import by_importance, contributions
from ..errors import InputError
from ..graph.compiled.jit import Array
from ..io.atomic import write_text
from ..io.destinations import REPORT_SUFFIXES, checked_suffix
from ..problem import Problem
from ..result import Contribution, Result, label_text, number_text, problem_and_mask, set_text
from ..result.answers import alternative_table, contribution_table
from ..result.sweeps import BASELINES, Sweep, SweepResult, answer_table, as_sweep, baseline_table, sweep_notes
from ..result.tables import Table, html_table
from ..run import Run, Stopped
from . import wording
from .plots import plot_distances, plot_network, plot_progress, plot_sweep
from .plots.canvas import png

# For each table that the result does not already hold. On a huge graph it is left out, and the page says so.
_SECONDS_PER_TABLE = 30
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<main>
<h1>{title}</h1>
{body}
<footer>Made with pyomo-dcndp {version}. Each set's value was recomputed from the network.</footer>
</main>
</body>
</html>
"""
_RULES = (
    "A rule of thumb deletes whatever has the most links (degree), or lies on the most shortest paths "
    "(betweenness), for its cost; recomputed, it ranks again after each deletion. Random is the mean of "
    f"{RANDOM_DRAWS} draws."
)


def write_report(result: Result | list[SweepResult], path: str | Path, *, title: str | None = None) -> None:
    """Write a result, or a sweep, as one HTML page. It shows any alternatives that `explain` filled in."""
    checked_suffix(path, REPORT_SUFFIXES)
    results = as_sweep(result) if isinstance(result, list) else None
    main = max(result, key=lambda step: step.budget) if isinstance(result, list) else result
    problem, deleted = problem_and_mask(main)
    if not isinstance(main, Result):
        raise InputError("A report is of a solve or a sweep. For your own set, use plot_network.")
    parts = _opening(main, problem) if results is None else _sweep_opening(results, main, problem)
    parts.append(_image(plot_network(main), "The network before and after the deletion", ""))
    if main.deleted:
        parts += _contribution_section(main, problem, deleted)
        parts += _rules_section(main, problem) if results is None else []
    if main.alternatives:
        parts += [
            _heading("The next-best different sets"),
            _paragraph(
                "Each needs all of its elements, and none is part of the answer or of a set above it."
            ),
            _table(alternative_table(main.alternatives, problem)),
        ]
    notes = main.notes if results is None else sweep_notes(results)
    parts += [
        _heading("Distances"),
        _image(plot_distances(main), "The number of pairs at each distance, before and after"),
        _heading("What the answer assumes"),
        _table([*wording.assumptions(problem), *(("Note", note) for note in notes)], "left"),
        _heading("How it was found"),
        _table(
            [line for line in main.summary() if line[0] in ("Status", "Optimised", "Bound", "Method")], "left"
        ),
    ]
    if main.history:
        parts.append(_image(plot_progress(main), "The best value and the proven bound over time"))
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    heading = _escaped(f"Critical {problem.delete}" if title is None else title)
    write_text(path, _PAGE.format(title=heading, style=style, body="\n".join(parts), version=__version__))


def _opening(result: Result, problem: Problem) -> list[str]:
    question = _paragraph(wording.question(problem))
    if result.statistics.get("from_model"):
        question += _paragraph(
            "It was solved as your own model, which may change the constraints or the aim."
        )
    return [_heading("The question"), question, _heading("The answer"), *_answer(result, problem)]


def _sweep_opening(results: Sweep, last: Result, problem: Problem) -> list[str]:
    proven = sum(result.status == "optimal" for result in results)
    if proven == len(results):
        detail = f"At every budget, no other set does more damage{wording.margin(problem)}."
        verdict = _verdict("Proven best", detail, True)
    else:
        detail = f"{proven} of {len(results)} answers are proven best. At the others a better set may exist."
        verdict = _verdict("Not all proven", detail, False)
    rules = baseline_table(results)
    return [
        _heading("The question"),
        _paragraph(f"For each budget, which {problem.delete} {wording.aim(problem)} the most when deleted?"),
        _heading("The answer"),
        verdict,
        _image(plot_sweep(results), "The value at each budget, beside the rules of thumb"),
        _table(answer_table(results)),
        *([_heading("Against the rules of thumb"), _paragraph(_RULES), _table(rules)] if rules else []),
        _heading(f"At the largest budget, {number_text(problem.budget)}"),
        *_answer(last, problem),
    ]


def _answer(result: Result, problem: Problem) -> list[str]:
    proven = result.status in ("optimal", "infeasible")
    return [
        _paragraph(wording.answer(result, problem), "answer"),
        _verdict(*wording.proof(result, problem), proven),
    ]


def _contribution_section(result: Result, problem: Problem, deleted: Array) -> list[str]:
    heading = _heading(f"What each {problem.delete[:-1]} contributes")
    parts: list[Contribution] = list(result.contributions or ())
    run = Run(_SECONDS_PER_TABLE)
    for part in () if parts else contributions(problem, deleted):
        if run.stopped:
            skipped = "Left out, as it takes long on this network; --explain works it out. Deleted: "
            return [heading, _paragraph(skipped + set_text(result.deleted, problem))]
        parts.append(part)
    meaning = (
        "Damage alone is how far the value moves if only this is deleted. Lost if put back is how much less "
        "damage the set does without it. The columns need not add up, since deletions work together."
    )
    return [heading, _paragraph(meaning), _table(contribution_table(by_importance(parts), problem))]


def _rules_section(result: Result, problem: Problem) -> list[str]:
    heading = _heading("Against the rules of thumb")
    budget = result.cost if problem.budget is None or result.statistics.get("from_model") else problem.budget
    compact = problem.replace(budget=budget).compact
    with suppress(Stopped):
        rules = Baselines([compact], Run(_SECONDS_PER_TABLE))
        values = {"This answer": result.objective or 0} | {
            BASELINES[name]: value for name, value in rules.at(compact)[0].items()
        }
        before = result.initial_objective
        rows = [
            (name, wording.amount(value), f"{(value - before) / before:+.1%}" if before else "")
            for name, value in values.items()
        ]
        header = (
            f"With a budget of {wording.amount(budget)}",
            wording.capital(wording.measure(problem)),
            "Change",
        )
        return [heading, _paragraph(" ".join([_RULES, *rules.notes])), _table([header, *rows])]
    return [heading, _paragraph("Left out, as it takes long on this network; dcndp sweep works it out.")]


def _escaped(text: str) -> str:
    return html.escape(label_text(text))


def _heading(text: str) -> str:
    return f"<h2>{_escaped(text)}</h2>"


def _paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{_escaped(text)}</p>'


def _verdict(verdict: str, detail: str, proven: bool) -> str:
    return f'<p class="verdict{" proven" * proven}"><strong>{verdict}.</strong> {_escaped(detail)}</p>'


def _table(rows: Table, headings: str = "top") -> str:
    return f'<div class="table">{html_table(rows, headings)}</div>'


def _image(figure: Figure, description: str, kind: str = "chart") -> str:
    data = base64.b64encode(png(figure)).decode()
    return f'<img class="{kind}" alt="{description}" src="data:image/png;base64,{data}">'

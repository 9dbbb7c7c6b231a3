"""One HTML page that needs nothing else. `report.html` is its template; here is what fills it."""

import base64
from pathlib import Path

import jinja2

from .. import __version__
from ..analysis.baselines import RANDOM_DRAWS, Baselines
from ..analysis.explanation import by_importance, contributions
from ..errors import InputError
from ..graph.compiled.jit import Array
from ..io.atomic import write_text
from ..io.destinations import REPORT_SUFFIXES, checked_suffix
from ..problem import Problem
from ..result import Result, label_text, number_text, problem_and_mask, set_text
from ..result.answers import alternative_table, contribution_table
from ..result.sweeps import BASELINES, SweepResult, as_sweep
from ..result.tables import Table, html_table
from ..result.terms import Terms
from ..result.text import amount, capital, change_text
from ..run import Run, Stopped
from . import plots, wording
from .plots.canvas import png

# For each table that the result does not already hold. On a huge graph it is left out, and the page says so.
_SECONDS_PER_TABLE = 30
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__, "."),
    autoescape=True,
    finalize=lambda value: value if hasattr(value, "__html__") else label_text(value),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(html_table=html_table, plots=plots, wording=wording, version=__version__)
_TEMPLATES.filters.update(
    number=number_text, labels=set_text, png=lambda f: base64.b64encode(png(f)).decode()
)


def write_report(result: Result | list[SweepResult], path: str | Path, *, title: str | None = None) -> None:
    """Write a result, or a sweep, as one HTML page. It shows any alternatives that `explain` filled in."""
    checked_suffix(path, REPORT_SUFFIXES)
    sweep = as_sweep(result) if isinstance(result, list) else None
    main = max(result, key=lambda step: step.budget) if isinstance(result, list) else result
    problem, deleted = problem_and_mask(main)
    if not isinstance(main, Result):
        raise InputError("A report is of a solve or a sweep. For your own set, use plot_network.")
    rules, rule_notes = _rule_table(main, problem) if main.deleted and not sweep else ([], [])
    notes = sweep.notes() if sweep else main.notes
    page = _TEMPLATES.get_template("report.html").render(
        title=f"Critical {problem.delete}" if title is None else title,
        result=main,
        sweep=sweep,
        problem=problem,
        terms=Terms(problem, main.units),
        contributions=_contribution_table(main, problem, deleted) if main.deleted else [],
        rules=rules,
        rule_notes=rule_notes,
        draws=RANDOM_DRAWS,
        alternatives=alternative_table(main.alternatives or (), problem),
        assumptions=[*wording.assumptions(Terms(problem, main.units)), *(("Note", note) for note in notes)],
    )
    write_text(path, page + "\n")


def _contribution_table(result: Result, problem: Problem, deleted: Array) -> Table:
    parts, run = list(result.contributions or ()), Run(_SECONDS_PER_TABLE)
    for part in () if parts else contributions(problem, deleted):
        if run.stopped:
            return []
        parts.append(part)
    return contribution_table(by_importance(parts), problem)


def _rule_table(result: Result, problem: Problem) -> tuple[Table, list[str]]:
    """The answer beside the rules of thumb, and their notes."""
    budget = result.cost if problem.budget is None or result.statistics.get("from_model") else problem.budget
    compact = problem.replace(budget=budget).compact
    try:
        rules = Baselines([compact], Run(_SECONDS_PER_TABLE))
        values = {BASELINES[name]: value for name, value in rules.at(compact)[0].items()}
    except Stopped:
        return [], []
    rows = [(f"With a budget of {amount(budget)}", capital(Terms(problem).measure), "Change")]
    for name, value in ({"This answer": result.objective or 0} | values).items():
        rows.append((name, amount(value), change_text(value, result.initial_objective)))
    return rows, rules.notes

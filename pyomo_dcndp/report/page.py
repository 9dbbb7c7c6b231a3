"""One HTML page that needs nothing else. `assets/` holds its template, style and scripts; this fills it."""

import base64
import dataclasses
import hashlib
from pathlib import Path
from typing import Any

import jinja2

from .. import __version__
from ..analysis.baselines import RANDOM_DRAWS
from ..errors import InputError
from ..io.atomic import write_text
from ..io.destinations import REPORT_SUFFIXES, checked_suffix
from ..result import Result, label_text, problem_and_mask, set_text
from ..result.fortification import DefenceSweep, Fortification
from ..result.ranking import Ranking
from ..result.stranding import stranding_lines
from ..result.sweeps import SweepResult, as_sweep
from ..result.tables import html_table
from ..result.terms import Terms
from ..result.text import amount, capital, change_text
from . import defence_wording, listings, plots, wording
from .extras import Extras
from .map_data import View, network_data, ranking_view, set_view
from .node_losses import NodeLosses
from .plots.canvas import png
from .plots.geometry import Geometry
from .plots.network import draw_deletion, draw_ranking

_SECONDS_PER_TABLE = 30  # Should an estimate be far out. It leaves time to compile.
_MOST_ROWS, _MOST_RANKS = 100, 1000
_SCRIPTS = ("painter.js", "labels.js", "map.js", "page.js")
_LOADER = jinja2.PackageLoader(__package__, "assets")
_TEMPLATES = jinja2.Environment(
    loader=_LOADER,
    autoescape=True,
    finalize=lambda value: value if hasattr(value, "__html__") else label_text(value),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "default": vars}
_TEMPLATES.globals.update(
    html_table=html_table, plots=plots, wording=wording, version=__version__, draws=RANDOM_DRAWS
)
_TEMPLATES.filters.update(amount=amount, labels=set_text, png=lambda f: base64.b64encode(png(f)).decode())


def write_report(
    result: Result | list[SweepResult] | Ranking | DefenceSweep,
    path: str | Path,
    *,
    title: str | None = None,
    units: str | None = None,
) -> None:
    """Write what `solve`, `sweep`, `rank` or `fortify` returned as one HTML page with a map.

    It shows any alternatives that `explain` filled in. `title` and `units` override the result's own.
    """
    checked_suffix(path, REPORT_SUFFIXES)
    if isinstance(result, Ranking):
        parts = _of_ranking(result.described(title, units))
    elif isinstance(result, list):
        parts = _of_sweep(result, title, units)
    elif isinstance(result, Result):
        parts = _of_result(result.described(title, units))
    else:
        problem_and_mask(result)
        raise InputError("A report is of a solve or a sweep. For your own set, use plot_network.")
    script = "".join(_LOADER.get_source(_TEMPLATES, name)[0] for name in _SCRIPTS)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    page = _TEMPLATES.get_template("report.html").render(parts, script=script, digest=digest)
    write_text(path, page + "\n")


def _common(
    terms: Terms, geometry: Geometry, views: list[View], notes: list[str], shown: list[Any]
) -> dict[str, Any]:
    return {
        "terms": terms,
        "problem": terms.problem,
        "views": views,
        "network": network_data(terms, geometry),
        "is_map": geometry.is_map,
        "unplaced": wording.unplaced(terms.problem, geometry.placed, shown),
        "assumptions": [*wording.assumptions(terms), *(("Note", note) for note in notes)],
    }


def _of_ranking(ranking: Ranking) -> dict[str, Any]:
    problem = ranking.problem
    terms, geometry = Terms(problem, ranking.units), Geometry(problem)
    views, worst = [ranking_view(terms, ranking)], [entry.element for entry in ranking[:_MOST_ROWS]]
    has_still = Extras(problem, not geometry.is_map, _SECONDS_PER_TABLE).has_still_map()
    return _common(terms, geometry, views, list(problem.notes), worst) | {
        "title": ranking.title or f"{capital(terms.elements)} ranked by damage",
        "finding": wording.worst_alone(ranking, terms),
        "verdict": (
            True,
            "Exact, for one at a time",
            "The worst set of several need not be the top of this list.",
        ),
        "question": f"Which {terms.elements}, each on its own, {wording.aim(terms)} the most?",
        "first_view": views[0].name,
        "ranking": listings.ranking(terms, ranking, _MOST_RANKS),
        "still": draw_ranking(ranking, geometry).figure if has_still else None,
    }


def _of_sweep(results: list[Any], title: str | None, units: str | None) -> dict[str, Any]:
    """Its tables, and the rest for its largest budget."""
    if results and all(isinstance(result, Fortification) for result in results):
        defences = DefenceSweep(results).described(title, units)
        parts = _of_result(max(defences, key=lambda step: step.defence or 0))
        sets = (step.fortified for step in defences)
        return parts | {"defences": listings.of_sets(parts["problem"], defences.table(), range(5), 6, sets)}
    sweep = as_sweep(results).described(title, units)
    parts = _of_result(max(sweep, key=lambda step: step.budget), sweep.notes())
    rules, terms = sweep.baseline_table(), parts["terms"]
    return parts | {
        "sweep": sweep,
        "question": f"For each budget, which {terms.elements} {wording.aim(terms)} the most?",
        "answers": listings.of_sets(
            parts["problem"], sweep.answer_table(), range(3), 4, (step.deleted for step in sweep)
        ),
        "swept_rules": rules and listings.Listing(rules[0], rules[1:], range(len(rules[0]))),
    }


def _of_result(result: Result, sweep_notes: list[str] | None = None) -> dict[str, Any]:
    problem, deleted = problem_and_mask(result)
    terms, geometry = Terms(problem, result.units), Geometry(problem)
    extras, chosen = Extras(problem, not geometry.is_map, _SECONDS_PER_TABLE), result.deleted or []
    lost = extras.losses(deleted) if chosen else None
    parts = (
        _of_defence(result, terms, extras, lost)
        if isinstance(result, Fortification)
        else _of_attack(result, terms, lost)
    )
    if chosen:
        found = result.contributions or extras.contributions(deleted)
        parts["contributions"] = found and listings.contributions(terms, found)
    if lost:
        parts["losers"] = lost.exact and listings.losers(terms, lost.exact, _MOST_ROWS)
        parts["stranding"] = stranding_lines(terms, deleted, ",", lost.exact)
    if (ranking := extras.ranking()) is not None:
        parts["views"].append(ranking_view(terms, ranking))
    if chosen and sweep_notes is None and not isinstance(result, Fortification):
        budget = (
            result.cost if problem.budget is None or result.statistics.get("from_model") else problem.budget
        )
        rules = extras.rules(budget)
        parts["rules"], parts["rule_notes"] = (
            (listings.rules(terms, result, budget, rules[0]), rules[1]) if rules else (None, [])
        )
    notes = result.notes if sweep_notes is None else sweep_notes
    return (
        parts
        | _common(
            terms, geometry, parts["views"], notes, [*chosen, *(getattr(result, "fortified", None) or ())]
        )
        | {
            "result": result,
            "untitled": dataclasses.replace(result, title=None),
            "ranking": None if ranking is None else listings.ranking(terms, ranking, _MOST_ROWS),
            "alternatives": result.alternatives and listings.alternatives(terms, result.alternatives),
            "has_distances": extras.has_distance_plot(),
            "still": draw_deletion(result, geometry, lost).figure if extras.has_still_map() else None,
        }
    )


def _of_attack(result: Result, terms: Terms, lost: NodeLosses | None) -> dict[str, Any]:
    chosen = result.deleted or []
    views = [set_view(terms, "Before", _caption(terms, result, None), chosen, [], None)]
    if chosen:
        views.append(
            set_view(terms, "After", _caption(terms, result, chosen, result.objective), chosen, [], lost)
        )
    return {
        "title": f"Critical {terms.problem.delete}" if result.title is None else result.title,
        "finding": wording.answer(result, terms),
        "verdict": (result.status in ("optimal", "infeasible"), *wording.proof(result, terms.problem)),
        "question": wording.question(terms),
        "views": views,
        "first_view": views[-1].name,
    }


def _of_defence(
    result: Fortification, terms: Terms, extras: Extras, lost: NodeLosses | None
) -> dict[str, Any]:
    worst, fortified, left = result.undefended_deleted, result.fortified or [], result.deleted or []
    undefended = "With no defence. " + _caption(terms, result, worst, result.undefended_objective)
    views = [
        set_view(terms, "Before", _caption(terms, result, None), worst, [], None),
        set_view(terms, "After", undefended, worst, [], extras.losses(terms.problem.mask(worst))),
    ]
    if result.fortified is not None:
        defended = "With the defence. " + _caption(terms, result, left, result.objective)
        views.append(set_view(terms, "Defended", defended, left, fortified, lost))
    return {
        "title": result.title or "What to defend",
        "finding": defence_wording.answer(result, terms),
        "verdict": (result.status in ("optimal", "infeasible"), *defence_wording.proof(result, terms)),
        "question": defence_wording.question(result, terms),
        "views": views,
        "first_view": views[-1].name,
        "defence": listings.defence(terms, fortified, worst),
        "obvious": defence_wording.obvious(result, terms),
    }


def _caption(terms: Terms, result: Result, chosen: list[Any] | None, value: float | None = None) -> str:
    intact = result.initial_objective
    if chosen is None:
        return f"Intact, the {terms.value_name} is {terms.value(intact)}."
    change = change_text(value, intact)
    after = f"{terms.value(value, intact)}{f' ({change})' * bool(change)}"
    return f"After {terms.verbs[1]} {terms.chosen(chosen)}, the {terms.value_name} is {after}."

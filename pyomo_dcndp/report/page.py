"""One HTML page that needs nothing else. `assets/` holds its template, style and scripts; this fills it."""

import base64
import hashlib
from pathlib import Path
from typing import Any

import jinja2

from .. import __version__
from ..io.atomic import write_text
from ..io.destinations import REPORT_SUFFIXES, checked_suffix
from ..result import Evaluation, Result, label_text, problem_and_mask
from ..result.fortification import DefenceSweep, Fortification
from ..result.ranking import Ranking
from ..result.reinforcement import Reinforcement
from ..result.repair import Repair
from ..result.sweeps import SweepResult, as_sweep
from ..result.tables import html_table
from ..result.text import amount, capital
from .defence_page import defence_page
from .deletion_page import ranking_page, result_page, sweep_page
from .draft import Draft
from .map_data import network_data
from .plots.canvas import png
from .reinforcement_page import reinforcement_page
from .repair_page import repair_page
from .scenario_page import scenario_page
from .wording import penalty_sentence, unplaced

_SCRIPTS = ("shapes.js", "painter.js", "labels.js", "map.js", "search.js", "page.js")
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
_TEMPLATES.globals.update(html_table=html_table, version=__version__)
_TEMPLATES.filters.update(amount=amount, capital=capital, png=lambda f: base64.b64encode(png(f)).decode())


def write_report(
    result: Result | Evaluation | list[SweepResult] | Ranking | DefenceSweep | Repair,
    path: str | Path,
    *,
    title: str | None = None,
    units: str | None = None,
) -> None:
    """Write what `solve`, `evaluate`, `sweep`, `rank`, `fortify` or `repair` returned as one HTML page.

    It shows any alternatives that `explain` filled in. `title` and `units` override the result's own.
    """
    checked_suffix(path, REPORT_SUFFIXES)
    draft = _draft(result, title, units)
    script = "".join(_LOADER.get_source(_TEMPLATES, name)[0] for name in _SCRIPTS)
    page = _TEMPLATES.get_template("report.html").render(
        vars(draft),
        network=network_data(draft.terms, draft.geometry),
        unplaced=unplaced(draft.problem, draft.geometry.placed, draft.shown),
        penalty=penalty_sentence(draft.terms),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    write_text(path, page + "\n")


def _draft(result: Any, title: str | None, units: str | None) -> Draft:
    if isinstance(result, Repair):
        return repair_page(result.described(title, units))
    if isinstance(result, Ranking):
        return ranking_page(result.described(title, units))
    if isinstance(result, list) and result and all(isinstance(step, Fortification) for step in result):
        defences = DefenceSweep(result).described(title, units)
        return _fortified(max(defences, key=lambda step: step.defence or 0), defences)
    if isinstance(result, list):
        return sweep_page(as_sweep(result).described(title, units))
    has_scenarios = bool(problem_and_mask(result)[0].parts.scenarios)
    result = result.described(title, units)
    if isinstance(result, Fortification):
        return _fortified(result)
    return scenario_page(result) if has_scenarios else result_page(result)


def _fortified(result: Fortification, sweep: DefenceSweep | None = None) -> Draft:
    return (
        reinforcement_page(result, sweep)
        if isinstance(result, Reinforcement)
        else defence_page(result, sweep)
    )

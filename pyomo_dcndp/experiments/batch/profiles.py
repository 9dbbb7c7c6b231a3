"""Performance profiles (Dolan and More 2002): how often each method is within a factor of the best."""

import itertools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...errors import one_of
from ...io.atomic import write_text
from .markup import Table
from .tables import PROVEN

MEASURES = {"seconds": "Time to a proof", "objective": "Value found"}
_SHORTEST_SECONDS = 0.01  # Below this, ratios are noise.
_SAME = 1e-9


def ratios(rows: Sequence[Mapping[str, Any]], measure: str) -> dict[str, list[float]]:
    """By method and solver, its sorted ratios to the best on each instance and budget; infinite for a miss.

    Every seed counts as a run, and is held against the best run of any method and seed on its samples.
    """
    one_of(measure, MEASURES, "measure")
    unfinished = {(row["instance"], row["budget"]) for row in rows if row["status"] == "pending"}
    scores = [
        ((*pair, row.get("sample_seed")), row, _score(row, measure))
        for row in rows
        if (pair := (row["instance"], row["budget"])) not in unfinished
    ]
    best: dict[tuple[Any, ...], float] = {}
    for problem, _, score in scores:
        best[problem] = min(score, best.get(problem, math.inf))
    found: dict[str, list[float]] = {}
    for problem, row, score in scores:
        name = row["method"] + ("" if row["solver"] in (None, "auto") else f" on {row['solver']}")
        found.setdefault(name, []).append(_ratio(score, best[problem]))
    return {name: sorted(values) for name, values in found.items()}


def _score(row: Mapping[str, Any], measure: str) -> float:
    """Less is better."""
    if measure == "seconds":
        return max(row["seconds"], _SHORTEST_SECONDS) if row["status"] in PROVEN else math.inf
    value = row["cost" if row["goal"] == "least cost" else "objective"]
    if value is None:
        return math.inf
    if row["goal"] == "most":
        return 1 / value if value else math.inf
    return value


def _ratio(score: float, best: float) -> float:
    if score == math.inf:
        return math.inf
    if score <= best * (1 + _SAME):
        return 1.0
    return score / best if best else math.inf


def save_profiles(rows: Sequence[Mapping[str, Any]], folder: Path) -> None:
    """The steps of every curve as CSV, and a picture for each measure."""
    points = []
    for measure in MEASURES:
        curves = {name: _steps(values) for name, values in ratios(rows, measure).items()}
        points += [
            {"measure": measure, "method": name, "ratio": ratio, "share": share}
            for name, steps in curves.items()
            for ratio, share in steps.items()
        ]
        if curves:
            _draw(curves, measure, folder)
    write_text(folder / "profiles.csv", Table(points, ("measure", "method", "ratio", "share")).text("csv"))


def _steps(values: list[float]) -> dict[float, float]:
    """The share of runs at or below each ratio."""
    return {1.0: 0.0} | {ratio: at / len(values) for at, ratio in enumerate(values, 1) if ratio < math.inf}


def _draw(curves: dict[str, dict[float, float]], measure: str, folder: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import FormatStrFormatter, PercentFormatter

    from ...report.plots.canvas import save_figure

    figure = Figure(figsize=(7.5, 4), layout="constrained")
    axes = figure.subplots()
    end = max(*(max(steps) for steps in curves.values()), 1.01) ** 1.1
    lines = [
        axes.step([*steps, end], [*steps.values(), max(steps.values())], where="post", linestyle=style)[0]
        for steps, style in zip(curves.values(), itertools.cycle(("-", "--", "-.", ":")))
    ]
    if end > 4:
        axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlim=(1, end), ylim=(-0.02, 1.02), ylabel="Runs", xlabel="Within this factor of the best")
    axes.set_title(MEASURES[measure])
    for text in figure.legend(lines, list(curves), loc="outside right upper").get_texts():
        text.set_parse_math(False)
    for suffix in (".png", ".pdf"):
        save_figure(figure, folder / f"profile-{measure}{suffix}")

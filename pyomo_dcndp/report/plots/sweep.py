"""Damage against budget."""

from operator import attrgetter
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...result.fortification import Fortification
from ...result.sweeps import BASELINES, SweepResult, as_sweep
from ...result.terms import Terms
from ...result.text import capital
from .canvas import BLUE, GREEN, GREY, RED, chart, entitle, finished, legend_beside

_STYLES = {
    "degree": (BLUE, "s:"),
    "degree_recomputed": (BLUE, "D--"),
    "betweenness": (GREEN, "v:"),
    "betweenness_recomputed": (GREEN, "^--"),
    "random": (GREY, "x-."),
}


def plot_sweep(
    results: list[SweepResult] | list[Fortification],
    path: str | Path | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """The value at each budget of `sweep` or `sweep_defence`, beside the rules of thumb.

    A hollow point is not proven the best.
    """
    defends = isinstance(results, list) and {isinstance(step, Fortification) for step in results} == {True}
    across, name = ("defence", "defence budget") if defends else ("budget", "budget")
    steps: list[Any] = sorted(results if defends else as_sweep(results), key=attrgetter(across))

    def columns(some: list[Any], *fields: str) -> list[list[float]]:
        return [list(map(attrgetter(field), some)) for field in (across, *fields)]

    problem, intact = steps[0].problem, steps[0].initial_objective or 0
    ax = chart(
        ax, capital(name), "Objective" if problem is None else capital(Terms(problem, steps[0].units).measure)
    )
    size = 1.0 if len(steps) <= 30 else 0.4
    found = [step for step in steps if step.objective is not None]
    proven = [step for step in found if step.status == "optimal"]
    unproven = [step for step in found if step.status != "optimal"]
    ax.plot(*columns(found, "objective"), color=RED, linewidth=2.2, zorder=3)
    for group, face, label in ((proven, RED, "Proven best"), (unproven, "white", "Best found, not proven")):
        if group:
            points = columns(group, "objective")
            ax.plot(*points, "o", color=RED, markerfacecolor=face, markersize=7 * size, zorder=4, label=label)
    if bounded := [step for step in unproven if step.bound is not None]:
        budgets, values, bounds = columns(bounded, "objective", "bound")
        ax.vlines(
            budgets,
            values,
            bounds,
            color=RED,
            alpha=0.3,
            linewidth=4 * size,
            label="Gap to the bound",
        )
    for label, (colour, style), line in _rules(steps, defends):
        if line:
            ax.plot(
                *zip(*line, strict=True),
                style,
                color=colour,
                linewidth=1.2,
                markersize=4 * size,
                label=label,
            )
    ax.axhline(intact, color="black", linewidth=0.6, label="Intact network")
    ax.xaxis.set_major_locator(
        MaxNLocator(
            integer=all(budget % 1 == 0 for budget in columns(steps)[0]), steps=[1, 2, 5, 10], min_n_ticks=1
        )
    )
    legend_beside(ax)
    direction = (
        "" if problem is None else f" ({'lower' if problem.penalty is None else 'higher'} is more damage)"
    )
    entitle(ax, f"Damage against {name}{direction}", steps[0])
    return finished(ax, path)


def _rules(steps: list[Any], defends: bool) -> list[tuple[str, tuple[str, str], list[tuple[float, float]]]]:
    """The name, the style and the points of each rule of thumb."""
    if defends:
        points = [
            (step.defence, step.baseline_objective) for step in steps if step.baseline_objective is not None
        ]
        return [(steps[0].baseline_heading, _STYLES["degree"], points)]
    return [
        (BASELINES[rule], style, [(step.budget, step.baselines[rule]) for step in steps if step.baselines])
        for rule, style in _STYLES.items()
    ]

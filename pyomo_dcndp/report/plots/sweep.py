"""Damage against budget."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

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
    results: list[SweepResult], path: str | Path | None = None, *, ax: Axes | None = None
) -> Figure:
    """The value at each budget, beside the rules of thumb. A hollow point is not proven the best."""
    steps = sorted(as_sweep(results), key=lambda result: result.budget)
    problem, intact = steps[0].problem, steps[0].initial_objective or 0
    ax = chart(
        ax, "Budget", "Objective" if problem is None else capital(Terms(problem, steps[0].units).measure)
    )
    size = 1.0 if len(steps) <= 30 else 0.4
    found = [step for step in steps if step.objective is not None]
    proven = [step for step in found if step.status == "optimal"]
    unproven = [step for step in found if step.status != "optimal"]
    ax.plot(*_columns(found, "objective"), color=RED, linewidth=2.2, zorder=3)
    for group, face, name in ((proven, RED, "Proven best"), (unproven, "white", "Best found, not proven")):
        if group:
            points = _columns(group, "objective")
            ax.plot(*points, "o", color=RED, markerfacecolor=face, markersize=7 * size, zorder=4, label=name)
    if bounded := [step for step in unproven if step.bound is not None]:
        budgets, values, bounds = _columns(bounded, "objective", "bound")
        ax.vlines(
            budgets,
            values,
            bounds,
            color=RED,
            alpha=0.3,
            linewidth=4 * size,
            label="Gap to the bound",
        )
    compared = [step for step in steps if step.baselines]
    for rule, (colour, style) in _STYLES.items() if compared else ():
        budgets, values = [step.budget for step in compared], [step.baselines[rule] for step in compared]
        ax.plot(
            budgets, values, style, color=colour, linewidth=1.2, markersize=4 * size, label=BASELINES[rule]
        )
    ax.axhline(intact, color="black", linewidth=0.6, label="Intact network")
    ax.xaxis.set_major_locator(
        MaxNLocator(integer=all(step.budget % 1 == 0 for step in steps), steps=[1, 2, 5, 10], min_n_ticks=1)
    )
    legend_beside(ax)
    direction = (
        "" if problem is None else f" ({'lower' if problem.penalty is None else 'higher'} is more damage)"
    )
    entitle(ax, f"Damage against budget{direction}", steps[0])
    return finished(ax, path)


def _columns(steps: list[SweepResult], *fields: str) -> list[list[float]]:
    return [[getattr(step, name) for step in steps] for name in ("budget", *fields)]

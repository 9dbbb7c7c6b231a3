"""The best value and the bound over time."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...errors import InputError
from ...result import Result
from ...result.terms import Terms
from ...result.text import amount, capital
from ...run import Progress
from .canvas import BLUE, RED, chart, entitle, finished, legend_beside


def plot_progress(result: Result, path: str | Path | None = None, *, ax: Axes | None = None) -> Figure:
    """The best set's value and the proven bound, from the start of the solve to its end."""
    if not isinstance(result, Result):
        raise InputError(f"A {type(result).__name__} has no progress to plot. Give what dcndp.solve returns.")
    ax = chart(ax, "Seconds", _optimised(result))
    points = [*result.history, Progress(result.seconds, result.model_objective, result.bound)]
    seconds, best, bound = np.array(points, np.float64).T
    ax.fill_between(seconds, best, bound, step="post", color=BLUE, alpha=0.08, linewidth=0)
    for values, colour, style, name in (
        (best, RED, "o-", "Best set found"),
        (bound, BLUE, ".--", "Proven bound"),
    ):
        if not np.isnan(values[-1]):
            ax.step(
                seconds,
                values,
                style,
                where="post",
                color=colour,
                markevery=[-1],
                label=f"{name}: {amount(values[-1])}",
            )
    if ax.get_legend_handles_labels()[0]:
        legend_beside(ax)
    else:
        ax.text(0.5, 0.5, "No set and no bound", ha="center", transform=ax.transAxes)
    ax.set_xlim(0, 1.03 * result.seconds or 1)
    entitle(ax, f"Progress of the search ({result.status.replace('_', ' ')})", result)
    return finished(ax, path)


def _optimised(result: Result) -> str:
    problem = result.problem
    by_cost = problem is not None and problem.compact.max_total is not None
    if problem is None or result.model_objective != (result.cost if by_cost else result.objective):
        return "Model's objective"
    return "Cost" if by_cost else capital(Terms(problem, result.units).measure)

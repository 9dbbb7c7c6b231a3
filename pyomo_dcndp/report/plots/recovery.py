"""The value over time, as a crew reopens what has failed."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...errors import InputError
from ...problem.restatement import without_scenarios
from ...result.repair import Repair
from ...result.terms import Terms
from ...result.text import amount, capital
from .canvas import BLUE, RED, chart, entitle, finished, legend_beside

_MOST_MARKED = 40


def plot_recovery(result: Repair, path: str | Path | None = None, *, ax: Axes | None = None) -> Figure:
    """The recovery curve of `repair`. The shaded area between it and the intact value is the total loss."""
    if not isinstance(result, Repair):
        raise InputError(f"A {type(result).__name__} has no recovery curve. Give what dcndp.repair returns.")
    problem, intact = result.problem, result.initial_objective
    measure = "Objective" if problem is None else Terms(without_scenarios(problem), result.units).measure
    ax = chart(ax, "Time", capital(measure))
    times = [0, *(step.end for step in result.steps)]
    values = [result.failed_objective, *(step.objective for step in result.steps)]
    marker = "o" if len(times) <= _MOST_MARKED else ""
    ax.step(times, values, where="post", color=BLUE, marker=marker, markersize=4, label="As repairs end")
    lost = f"Total loss: {amount(result.total_loss)}"
    ax.fill_between(times, values, intact, step="post", color=RED, alpha=0.18, linewidth=0, label=lost)
    ax.axhline(intact, color="black", linewidth=0.6, label="Intact network")
    legend_beside(ax)
    order = "the best order" if result.status == "optimal" else "the best order found"
    entitle(ax, f"Recovery, in {order}", result)
    return finished(ax, path)

"""The loss against how rare it is."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from ...result.scenarios import ScenarioValue
from ...result.text import amount
from .canvas import BLUE, GREY, RED, chart


def plot_losses(cases: dict[str, list[ScenarioValue]], loss_name: str) -> Figure:
    """By return period if the scenarios have them. Otherwise, the chance of each loss or a greater one."""
    periods = sorted(
        {value.return_period for values in cases.values() for value in values if value.return_period}
    )
    ax = chart(None, "Return period (years)" if periods else "Chance of this loss or more", loss_name)
    for (name, values), colour in zip(
        cases.items(), (RED,) if len(cases) == 1 else (GREY, BLUE), strict=True
    ):
        if periods:
            points = sorted((value.return_period, value.loss) for value in values if value.return_period)
            ax.plot(*zip(*points, strict=True), "o-", color=colour, label=name, clip_on=False)
        else:
            losses, chances = np.array(sorted(((v.loss, v.probability) for v in values), reverse=True)).T
            ax.stairs(
                losses, np.r_[0, np.cumsum(chances)], baseline=None, color=colour, linewidth=2, label=name
            )
    if periods:
        ax.set_xscale("log")
        ax.set_xticks(periods, list(map(amount, periods)))
        ax.xaxis.set_minor_locator(NullLocator())
    else:
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0%}"))
    ax.set_ylim(bottom=0)
    if len(cases) > 1:
        ax.legend(frameon=False)
    figure = ax.figure.figure
    figure.set_size_inches(6, 3.4)
    return figure

"""The distribution of distances before and after the deletion."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from ...analysis.distances import distribution
from ...problem import Problem
from ...result import Evaluation, Result, problem_and_mask
from ...result.terms import Terms
from ...result.text import amount, capital
from .canvas import GREY, RED, chart, entitle, finished

_BINS = 30


def plot_distances(
    result: Result | Evaluation, path: str | Path | None = None, *, ax: Axes | None = None
) -> Figure:
    """How many of the pairs that count lie at each distance, and how many have no path or a deleted end."""
    problem, deleted = problem_and_mask(result)
    found = distribution(problem.compact, deleted)
    by_demand = problem.compact.weights.listed and problem.objective != "path"
    terms = Terms(problem, result.units)
    what = (
        capital(terms.who) if terms.has_facilities else "Demand" if by_demand else f"Pairs of {terms.nodes}"
    )
    ax = chart(
        ax,
        f"Distance{f' {terms.to_facility}' * terms.has_facilities} ({terms.distance_unit or 'length'})",
        what,
    )
    longest = max(float(distances.max(initial=0)) for distances in found.distances) or 1.0
    whole = not any((distances % 1).any() for distances in found.distances)
    width = _bin_width(problem, longest, whole)
    # A bin holds its upper end, as the cut-off does. Bins of one whole distance stand on that distance.
    shift = 0.5 if whole and width == 1 else 0.0
    count = math.ceil(longest / width * (1 - 1e-9)) + 1
    apart = (count + max(1, count // 10) + shift - 0.5) * width
    centres = np.r_[(np.arange(count) - 0.5 + shift) * width, apart]
    tallest = 0.0
    cases = (
        ("Intact", "Worst case with the defence")
        if getattr(result, "fortified", None)
        else ("Before", "After")
    )
    for side, (name, colour) in enumerate(zip(cases, (GREY, RED), strict=True)):
        bins = np.ceil(found.distances[side] / width * (1 - 1e-9)).astype(np.int64)
        heights = np.bincount(np.maximum(bins, 0 if shift else 1), found.weights[side], count)
        tallest = max(tallest, heights.max())
        heights = np.r_[heights, max(found.total - heights.sum(), 0.0)]
        shown = heights > 1e-9 * found.total
        places = centres[shown] + (side - 0.5) * 0.42 * width
        ax.bar(places, heights[shown], 0.42 * width, color=colour, label=name if shown.any() else None)
    _cut_off_towers(ax, tallest)
    if problem.cutoff is not None and problem.cutoff <= longest:
        line = math.floor(problem.cutoff) + shift if whole else problem.cutoff
        ax.axvline(
            line, color="black", linestyle="--", linewidth=1, label=f"Cut-off, {amount(problem.cutoff)}"
        )
    ticks = MaxNLocator(10, integer=whole, steps=[1, 2, 5, 10]).tick_values(0, longest)
    ticks = [tick for tick in ticks if 0 <= tick <= longest]
    ax.set_xticks([*ticks, apart], [*map(amount, ticks), "no path"])
    ax.set_xlim(min(0, ax.get_xlim()[0]), apart + width)
    ax.yaxis.set_major_locator(MaxNLocator(6, integer=not by_demand, steps=[1, 2, 5, 10]))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False)
    sample = f" (from {found.origins:,} of {found.all_origins:,} origins)"
    entitle(ax, "Distances before and after" + sample * (found.origins < found.all_origins), result)
    return finished(ax, path)


def _cut_off_towers(ax: Axes, tallest: float) -> None:
    """The pairs with no path can dwarf every distance. Their bars then run off the top, with their values."""
    towers = [
        bar for bar in ax.patches if isinstance(bar, Rectangle) and bar.get_height() > 1.3 * tallest > 0
    ]
    if not any(bar.get_height() > 2 * tallest for bar in towers):
        return
    ax.set_ylim(0, 1.3 * tallest)
    for bar in towers:
        is_after = same_color(bar.get_facecolor(), RED)
        ax.annotate(
            f"{amount(round(bar.get_height()) if tallest > 100 else bar.get_height())} →",
            (bar.get_x() + is_after * bar.get_width(), 1.3 * tallest),
            (3 if is_after else -2, 0),
            textcoords="offset points",
            ha="left" if is_after else "right",
            va="top",
            rotation=90,
            color=bar.get_facecolor(),
        )


def _bin_width(problem: Problem, longest: float, whole: bool) -> float:
    """Such that the cut-off falls between two bins, where it can."""
    width = longest / _BINS
    cutoff = problem.cutoff if problem.cutoff and width <= problem.cutoff <= longest else None
    if not whole:
        return width if cutoff is None else cutoff / round(cutoff / width)
    # Whole distances need whole widths, or the bins would hold unequal numbers of them.
    width = math.ceil(width)
    fitting = (size for size in range(width, min(2 * width, width + 1000)) if (cutoff or 0) // 1 % size == 0)
    return next(fitting, width)

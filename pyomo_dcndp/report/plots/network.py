"""The network before and after the deletion, and the map of a ranking."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, FuncFormatter, MaxNLocator, PercentFormatter

from ...graph.compiled.jit import Array
from ...problem.views import affected
from ...result import Evaluation, Result, problem_and_mask
from ...result.ranking import Ranking
from ...result.terms import Terms
from ...result.text import amount, capital, label_text
from .. import wording
from ..marks import coloured_nodes, marked, route
from ..node_losses import NodeLosses, node_losses
from .canvas import BLUE, GREEN, RED, as_text, finished
from .drawing import SLATE, Drawing
from .geometry import Geometry

LOSS_COLOURS = ListedColormap(colormaps["BuPu"](np.linspace(0.18, 1, 128)))
DAMAGE_COLOURS = ListedColormap(colormaps["YlOrRd"](np.linspace(0.25, 1, 128)))
_RANKS_NAMED = 8


def plot_network(
    result: Result | Evaluation | Ranking,
    path: str | Path | None = None,
    *,
    title: str | None = None,
    units: str | None = None,
) -> Figure:
    """Two panels, on the graph's coordinates if it has them, with the deleted nodes or edges marked.

    After the deletion, a node's colour is the share that it lost of the value of its own pairs. A ranking
    gives one panel, on which each element is coloured by its damage.
    """
    if isinstance(result, Ranking):
        return finished(draw_ranking(result.described(title, units), Geometry(result.problem)), path)
    problem = problem_and_mask(result)[0]
    return finished(draw_deletion(result.described(title, units), Geometry(problem)), path)


def draw_deletion(result: Result | Evaluation, geometry: Geometry, lost: NodeLosses | None = None) -> Axes:
    problem, deleted = problem_and_mask(result)
    terms, fortified = Terms(problem, result.units), getattr(result, "fortified", None) or []
    drawing = Drawing(problem, geometry, int(deleted.sum()) + len(fortified))
    measure = terms.value_name if problem.parts.scenarios else terms.measure
    before, after = drawing.panels(2, [*filter(None, [result.title]), capital(measure)])
    _before(drawing, before, deleted, capital(terms.verbs[2]))
    _after(drawing, after, deleted, terms, lost)
    for ax, gone in ((before, problem.compact.nothing()), (after, deleted)):
        _single_out(drawing, ax, problem.mask(fortified), BLUE, "Protected", "D")
        on_route = np.isin(np.arange(len(drawing.ends)), route(problem, gone))
        drawing.edges(ax, on_route, color=GREEN, linewidth=7, alpha=0.35, zorder=2, label="Shortest route")
        drawing.frame(ax)

    before.set_title(f"Before: {terms.value(result.initial_objective, result.objective)}", fontsize=11)
    after.set_title(_after_title(result, terms), fontsize=11)
    _legend(before, 0, after)
    drawing.settle(before, [*(result.deleted or ()), *fortified])
    return before


def _after_title(result: Result | Evaluation, terms: Terms) -> str:
    if result.deleted is None:
        return "No set was found"
    value, fortified = (
        terms.value(result.objective, result.initial_objective),
        getattr(result, "fortified", None),
    )
    if (under := result.under_scenarios) and under.for_owner:
        return (
            f"With the failures{f', and {terms.chosen(fortified)} reinforced' if fortified else ''}: {value}"
        )
    case = "With the defence, after" if fortified else "After"
    return f"{case} {terms.verbs[1]} {terms.chosen(result.deleted)}: {value}"


def draw_ranking(ranking: Ranking, geometry: Geometry) -> Axes:
    problem = ranking.problem
    terms, drawing = Terms(problem, ranking.units), Drawing(problem, geometry, _RANKS_NAMED)
    what = (
        "what reinforcing each averts alone" if ranking.by == "averted" else "the damage that each does alone"
    )
    (ax,) = drawing.panels(1, [*filter(None, [ranking.title]), f"{capital(terms.elements)} by {what}"])
    damages = {entry.element: getattr(entry, ranking.by) for entry in ranking}
    damage = affected(problem, np.array([damages.get(element, 0) for element in problem.elements], float))
    scale = ScalarMappable(Normalize(0, damage.max(initial=0) or 1), DAMAGE_COLOURS)
    drawing.plain_edges(ax, np.ones(len(drawing.ends), np.bool_))
    worst = [entry.element for entry in ranking[:_RANKS_NAMED] if damages[entry.element]]
    if problem.delete == "nodes":
        drawing.nodes(ax, damage == 0, c="white", edgecolors=SLATE)
        order = np.argsort(damage)[np.count_nonzero(damage == 0) :]
        sizes = drawing.area + 1.5 * drawing.mark * damage[order] / (damage.max() or 1)
        drawing.nodes(ax, order, c=scale.to_rgba(damage[order]), s=sizes, zorder=4)
    else:
        drawing.nodes(ax, np.ones(len(drawing.points), np.bool_), c=SLATE, s=drawing.area / 3, zorder=1.5)
        levels = np.ceil(16 * damage / (damage.max(initial=0) or 1)) / 16
        for level in np.unique(levels[levels > 0]):
            colour, width = DAMAGE_COLOURS(level), drawing.line + 4 * level
            drawing.edges(ax, levels == level, color=colour, linewidth=width, zorder=2 + level)
        drawing.ring_short_edges(ax, affected(problem, problem.mask(worst)), RED)
    drawing.frame(ax)
    _colour_bar(
        ax,
        scale,
        capital(wording.damage(terms)) if ranking.by == "damage" else "Averted",
        FuncFormatter(lambda value, _: amount(value)),
    )
    _legend(ax, 1.04)
    drawing.settle(ax, worst)
    return ax


def _before(drawing: Drawing, ax: Axes, deleted: Array, label: str) -> None:
    gone = marked(drawing.problem, deleted)
    drawing.plain_edges(ax, ~gone.edges)
    drawing.nodes(ax, ~gone.nodes, c=SLATE)
    if drawing.problem.delete == "nodes":
        faint = min(0.45, 3 * drawing.opacity)
        drawing.edges(ax, gone.edges, color=RED, linewidth=drawing.line, alpha=faint, zorder=2)
    _single_out(drawing, ax, deleted, RED, label, "o")


def _single_out(drawing: Drawing, ax: Axes, elements: Array, colour: str, label: str, marker: str) -> None:
    members = affected(drawing.problem, elements)
    if drawing.problem.delete == "nodes":
        drawing.nodes(
            ax, members, c=colour, s=drawing.mark, marker=marker, linewidths=1, zorder=7, label=label
        )
    elif members.any():
        drawing.edges(
            ax, members, color=colour, linewidth=3, zorder=2.5 if drawing.area > 10 else 5, label=label
        )
        drawing.ring_short_edges(ax, members, colour)


def _after(drawing: Drawing, ax: Axes, deleted: Array, terms: Terms, lost: NodeLosses | None) -> None:
    problem = drawing.problem
    gone = marked(problem, deleted)
    drawing.plain_edges(ax, ~gone.edges | terms.has_delays)
    plain = ~gone.nodes
    if problem.objective != "path" and (deleted.any() or problem.parts.scenarios):
        lost = lost or node_losses(problem, deleted)
        shaded, cut_off = coloured_nodes(terms, deleted, lost)
        top, has_more = lost.colour_range(shaded)
        if top:
            order = np.flatnonzero(shaded)[np.argsort(lost.values[shaded])]
            scale = ScalarMappable(Normalize(0, top), LOSS_COLOURS)
            drawing.nodes(ax, order, c=scale.to_rgba(lost.values[order]), edgecolors=SLATE, zorder=4)
            ticks = FuncFormatter(lambda value, _: amount(value)) if lost.access else PercentFormatter(1)
            _colour_bar(ax, scale, wording.loss_legend(terms, lost), ticks, has_more)
            plain &= ~shaded
        size, label = (
            max(1.3 * drawing.area, 0.3 * drawing.mark * (cut_off.sum() <= 20)),
            wording.cut_off_legend(terms, lost),
        )
        drawing.nodes(ax, cut_off, c="black", s=size, marker="^", zorder=5, label=label)
        plain &= ~cut_off
    drawing.nodes(ax, plain, c="white", edgecolors=SLATE)
    if problem.delete == "edges":
        drawing.edges(ax, gone.edges, color=RED, linewidth=1.3, linestyle=":", zorder=3)
        drawing.ring_short_edges(ax, gone.edges, RED)
    drawing.nodes(ax, gone.nodes, c=RED, s=0.9 * drawing.mark, marker="X", linewidths=0.5, zorder=7)


def _colour_bar(
    ax: Axes, scale: ScalarMappable, label: str, formatter: Formatter, has_more: bool = False
) -> None:
    place = ax.inset_axes((0.25, -0.04, 0.5, 0.025))
    bar = ax.figure.colorbar(
        scale, cax=place, orientation="horizontal", extend="max" if has_more else "neither"
    )
    bar.locator, bar.formatter = MaxNLocator(5), formatter
    bar.ax.tick_params(labelsize=8)
    bar.set_label(label_text(label), fontsize=9, **as_text(label))


def _legend(ax: Axes, height: float, *others: Axes) -> None:
    found = (panel.get_legend_handles_labels() for panel in (*others, ax))
    if entries := {
        label: handle for handles, labels in found for handle, label in zip(handles, labels, strict=True)
    }:
        style: dict[str, Any] = {"frameon": False, "ncols": 3, "loc": "upper center", "fontsize": 9}
        for text in ax.legend(entries.values(), entries, bbox_to_anchor=(0.5, height), **style).texts:
            text.set(**as_text(text.get_text()))

"""Pictures of a cutting loop: each node or edge shaded by its x, and the most violated row marked."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ..problem import Problem
from ..report.plots.canvas import BLUE, Plot, as_text, finished
from ..report.plots.layout import node_places
from ..result import number_text
from .rounds import Round

_SHADES = matplotlib.colormaps["Reds"]
_MOST_PANELS = 12
_MOST_NAMED = 80

Places = dict[Any, tuple[float, float]]


def plot_rounds(problem: Problem, rounds: Sequence[Round], path: str | Path | None) -> Figure:
    """The rounds in a grid. If there are too many, the first, the last and some evenly between."""
    places = {node: (at.real, at.imag) for node, at in zip(problem.nodes, node_places(problem), strict=True)}
    shown = np.linspace(0, len(rounds) - 1, min(len(rounds), _MOST_PANELS)).round().astype(int)
    across = 2 if len(shown) == 4 else min(len(shown), 3)
    down = math.ceil(len(shown) / across)
    figure = Plot(figsize=(5.2 * across + 0.8, 4.2 * down), layout="constrained")
    for panel, at in enumerate(shown.tolist(), start=1):
        _draw_round(figure.add_subplot(down, across, panel), problem, rounds[at], places)
    figure.colorbar(ScalarMappable(Normalize(0, 1), _SHADES), ax=figure.axes, label="x", shrink=0.6 / down)
    return finished(figure.axes[0], path)


def _draw_round(ax: Axes, problem: Problem, one: Round, places: Places) -> None:
    cut, on_edges = one.cuts[0] if one.cuts else None, problem.delete == "edges"
    if cut is not None and (cut.path or on_edges):
        marked = list(zip(cut.path, cut.path[1:], strict=False)) if cut.path else cut.elements
        ax.add_collection(LineCollection(_segments(places, marked), colors=BLUE, linewidths=6, alpha=0.6))
    ax.add_collection(LineCollection(_segments(places, problem.edges), colors="0.75", linewidths=0.8))
    if on_edges:
        shades = _SHADES(0.2 + 0.8 * np.array(list(one.x.values()), float))
        ax.add_collection(LineCollection(_segments(places, list(one.x)), colors=shades, linewidths=3))

    named = len(problem.nodes) <= _MOST_NAMED
    x = [0.0 if on_edges else float(one.x.get(node, 0)) for node in problem.nodes]
    ringed = set() if cut is None else set(cut.path or (() if on_edges else cut.elements))
    ax.scatter(
        [places[node][0] for node in problem.nodes],
        [places[node][1] for node in problem.nodes],
        s=190 if named else 30,
        c=_SHADES(np.array(x)),
        edgecolors=[BLUE if node in ringed else "0.45" for node in problem.nodes],
        linewidths=[2.0 if node in ringed else 0.6 for node in problem.nodes],
        zorder=3,
    )
    centred: dict[str, Any] = {"ha": "center", "va": "center", "size": 7, "zorder": 4}
    for node, value in zip(problem.nodes, x, strict=True) if named else ():
        dark = value > 0.6 and len(str(node)) <= 2
        ax.annotate(
            str(node), places[node], color="white" if dark else "black", **centred, **as_text(str(node))
        )
    for element, value in one.x.items() if named else ():
        if value < 1:
            place = np.mean([places[end] for end in element], axis=0) if on_edges else places[element]
            offset: dict[str, Any] = {"xytext": (0, 11), "textcoords": "offset points"}
            ax.annotate(f"{value:.2f}", place, color="darkred", weight="bold", **offset, **centred)

    row = textwrap.shorten(cut.row, 64, placeholder=" ...") if cut else f"{one.added or 'no'} violated rows"
    ax.set_title(f"Round {one.number}: bound {number_text(one.bound)}\n{row}", size=9, **as_text(row))
    ax.set_axis_off()


def _segments(places: Places, edges: Sequence[Any]) -> list[Any]:
    return [(places[u], places[v]) for u, v in edges]

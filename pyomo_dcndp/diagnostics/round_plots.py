"""Pictures of a cutting loop: each node or edge shaded by its x, and the most violated row marked."""

import itertools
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

from ..graph.compiled.jit import Array
from ..problem import Problem
from ..problem.views import affected
from ..report.plots.canvas import BLUE, Plot, as_text, finished
from ..report.plots.geometry import Geometry, along, as_xy
from ..result import number_text
from ..result.naming import naming
from .rounds import Round

_SHADES = matplotlib.colormaps["Reds"]
_MOST_PANELS = 12
_MOST_NAMED = 80


def plot_rounds(problem: Problem, rounds: Sequence[Round], path: str | Path | None) -> Figure:
    """The rounds in a grid. If there are too many, the first, the last and some evenly between."""
    geometry = Geometry(problem, every_node=True)
    shown = np.linspace(0, len(rounds) - 1, min(len(rounds), _MOST_PANELS)).round().astype(int)
    across = 2 if len(shown) == 4 else min(len(shown), 3)
    down = math.ceil(len(shown) / across)
    figure = Plot(figsize=(5.2 * across + 0.8, 4.2 * down), layout="constrained")
    for panel, at in enumerate(shown.tolist(), start=1):
        _draw_round(figure.add_subplot(down, across, panel), problem, rounds[at], geometry)
    figure.colorbar(ScalarMappable(Normalize(0, 1), _SHADES), ax=figure.axes, label="x", shrink=0.6 / down)
    return finished(figure.axes[0], path)


def _draw_round(ax: Axes, problem: Problem, one: Round, geometry: Geometry) -> None:
    cut, on_edges = one.cuts[0] if one.cuts else None, problem.delete == "edges"
    x = affected(problem, np.array([one.x.get(element, 0) for element in problem.elements], float))
    in_row = affected(problem, problem.mask(cut.elements if cut else ()))
    positions = {node: at for at, node in enumerate(problem.nodes)}
    path = [positions[node] for node in (cut and cut.path) or () if node in positions]
    _draw_links(ax, geometry, np.ones(len(problem.edges), np.bool_), colors="0.75", linewidths=0.8)
    if path or on_edges:
        marked = _on_path(geometry, path, in_row if on_edges else None) if path else in_row
        _draw_links(ax, geometry, marked, colors=BLUE, linewidths=6, alpha=0.6, zorder=0.5)
    if on_edges:
        _draw_links(ax, geometry, x > 0, colors=_SHADES(0.2 + 0.8 * x[x > 0]), linewidths=3)

    named, points = len(problem.nodes) <= _MOST_NAMED, as_xy(geometry.places)
    shades = np.zeros(len(points)) if on_edges else x
    ringed = np.isin(np.arange(len(points)), path) if path or on_edges else in_row
    ax.scatter(
        points[:, 0],
        points[:, 1],
        s=190 if named else 30,
        c=_SHADES(shades),
        edgecolors=[BLUE if ring else "0.45" for ring in ringed],
        linewidths=[2.0 if ring else 0.6 for ring in ringed],
        zorder=3,
    )
    centred: dict[str, Any] = {"ha": "center", "va": "center", "size": 7, "zorder": 4}
    for at, point in enumerate(points) if named else ():
        name = naming(problem).node(at)
        dark = shades[at] > 0.6 and len(name) <= 2
        ax.annotate(name, point, color="white" if dark else "black", **centred, **as_text(name))
    partly = np.flatnonzero((x > 0) & (x < 1) & named)
    places = [along(line)[0] for line in geometry.lines(partly)] if on_edges else geometry.places[partly]
    for place, value in zip(places, x[partly], strict=True):
        offset: dict[str, Any] = {"xytext": (0, 11), "textcoords": "offset points"}
        ax.annotate(
            f"{value:.2f}", (place.real, place.imag), color="darkred", weight="bold", **offset, **centred
        )

    row = textwrap.shorten(cut.row, 64, placeholder=" ...") if cut else f"{one.added or 'no'} violated rows"
    ax.set_title(f"Round {one.number}: bound {number_text(one.bound)}\n{row}", size=9, **as_text(row))
    if geometry.is_map:
        ax.set_aspect("equal", "datalim")
    ax.set_axis_off()


def _draw_links(ax: Axes, geometry: Geometry, which: Array, **style: Any) -> None:
    ax.add_collection(LineCollection(list(map(as_xy, geometry.lines(np.flatnonzero(which)))), **style))


def _on_path(geometry: Geometry, path: list[int], in_row: Array | None) -> Array:
    """By edge. Of parallel links, those in the row."""
    steps = {frozenset(step) for step in itertools.pairwise(path)}
    on_path = np.array([frozenset(ends) in steps for ends in geometry.graph.ends.tolist()], np.bool_)
    return on_path & in_row if in_row is not None and geometry.graph.keys else on_path

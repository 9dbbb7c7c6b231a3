"""The network before and after the deletion."""

import math
import textwrap
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...analysis.distances import shares_lost
from ...graph.compiled.jit import Array
from ...problem import Problem
from ...result import Evaluation, Result, problem_and_mask
from ..wording import capital, counted, measure, value_text
from .canvas import GREEN, GREY, RED, Plot, as_text, finished
from .labels import name_points
from .layout import node_places

_MOST_NAMES, _MOST_ARROWS, _MOST_VECTORS = 20, 400, 5000
_LOSS_COLOURS = ListedColormap(colormaps["BuPu"](np.linspace(0.18, 1, 128)))


def plot_network(result: Result | Evaluation, path: str | Path | None = None) -> Figure:
    """Two panels, on the graph's coordinates if it has them, with the deleted nodes or edges marked.

    After the deletion, a node's colour is the share that it lost of the value of its own pairs.
    """
    problem, deleted = problem_and_mask(result)
    drawing = _Drawing(problem, deleted)
    shape = float(np.clip(drawing.extent[1] / drawing.extent[0], 0.4, 1.25))
    side = 5.2 if len(problem.nodes) <= 200 else 6.5
    figure = Plot(figsize=(2 * side, side * shape + 1.3), layout="constrained")
    before, after = figure.subplots(1, 2)
    drawing.before(before)
    drawing.after(after)

    title = textwrap.shorten(capital(measure(problem)), 100, placeholder=" …")
    figure.suptitle(title, fontsize=13, **as_text(title))
    before.set_title(f"Before: {value_text(result.initial_objective, problem)}", fontsize=11)
    if result.deleted is None:
        after.set_title("No set was found", fontsize=11)
    else:
        things = counted(len(result.deleted), problem.delete)
        after.set_title(f"After deleting {things}: {value_text(result.objective, problem)}", fontsize=11)
    if before.get_legend_handles_labels()[0]:
        before.legend(frameon=False, ncols=3, loc="upper center", bbox_to_anchor=(0.5, 0), fontsize=9)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    drawing.name(before)
    return finished(before, path)


class _Drawing:
    """Marks shrink as the graph grows, but for the deleted ones, which are drawn last."""

    def __init__(self, problem: Problem, deleted: Array) -> None:
        self.problem, self.deleted, self.ends = problem, deleted, problem.compact.ends
        places = node_places(problem)
        places -= complex(places.real.min(), places.imag.min())
        self.points = np.c_[places.real, places.imag] / (np.abs(places).max() or 1)
        self.extent = np.maximum(self.points.max(axis=0), 1e-3)
        count, on_nodes = len(places), problem.delete == "nodes"
        self.gone = deleted if on_nodes else np.zeros(count, np.bool_)
        self.cut = self._edges_lost(deleted)
        self.area = float(np.clip(2500 / count**0.8, 1.5, 75))
        self.mark = max(2 * self.area, float(np.clip(2500 / (1 + deleted.sum()), 12, 70)))
        self.line = float(np.clip(12 / math.sqrt(1 + len(self.ends)), 0.25, 1.0))
        ink = np.hypot(*(self.points[self.ends[:, 0]] - self.points[self.ends[:, 1]]).T).sum()
        self.opacity = float(np.clip(120 / (1 + ink), 0.04, 0.6))
        self.rasterized = len(self.ends) > _MOST_VECTORS
        ends = [problem.source, problem.target] if problem.objective == "path" else []
        chosen = set(ends or problem.options().get("infected", ()))
        self.special = np.array([node in chosen for node in problem.nodes])

    def before(self, ax: Axes) -> None:
        self._edges(ax, ~self.cut, color=GREY, linewidth=self.line, alpha=self.opacity)
        self._nodes(ax, ~self.gone, c="#5f6b76")
        if self.problem.delete == "edges":
            self._edges(
                ax, self.cut, color=RED, linewidth=3, zorder=2.5 if self.area > 10 else 5, label="Deleted"
            )
            self._ring_short_cuts(ax)
        else:
            self._edges(ax, self.cut, color=RED, linewidth=self.line, alpha=0.45, zorder=2)
            self._nodes(ax, self.gone, c=RED, s=self.mark, linewidths=1, zorder=7, label="Deleted")
        self._finish(ax, self.problem.compact.nothing())

    def after(self, ax: Axes) -> None:
        self._edges(ax, ~self.cut, color=GREY, linewidth=self.line, alpha=self.opacity)
        plain = ~self.gone
        if self.problem.objective != "path" and self.deleted.any():
            lost = shares_lost(self.problem.compact, self.deleted)
            coloured = np.flatnonzero(plain & ~np.isnan(lost))
            coloured = coloured[np.argsort(lost[coloured])]
            scale = ScalarMappable(Normalize(0, lost[coloured].max(initial=0) or 1), _LOSS_COLOURS)
            self._nodes(ax, coloured, c=scale.to_rgba(lost[coloured]), edgecolors="#5f6b76", zorder=4)
            bar = ax.figure.colorbar(
                scale, cax=ax.inset_axes((0.25, -0.04, 0.5, 0.025)), orientation="horizontal"
            )
            bar.formatter = PercentFormatter(1)
            bar.ax.tick_params(labelsize=8)
            bar.set_label("Share of its connectivity that a node lost", fontsize=9)
            plain[coloured] = False
        self._nodes(ax, plain, c="white", edgecolors="#5f6b76")
        if self.problem.delete == "edges":
            self._edges(ax, self.cut, color=RED, linewidth=1.3, linestyle=":", zorder=3)
            self._ring_short_cuts(ax)
        self._nodes(ax, self.gone, c=RED, s=0.9 * self.mark, marker="X", linewidths=0.5, zorder=7)
        self._finish(ax, self.deleted)

    def name(self, ax: Axes) -> None:
        """The deleted nodes or the ends of the deleted edges, and a path's ends, if they are few."""
        named = self.gone.copy()
        if self.problem.delete == "edges":
            named[self.ends[self.cut]] = True
        named &= named.sum() <= _MOST_NAMES
        at = np.flatnonzero(named | (self.special & (self.special.sum() <= 5)))
        name_points(ax, self.points[at], [self.problem.nodes[node] for node in at])

    def _edges_lost(self, deleted: Array) -> Array:
        return (
            deleted if self.problem.delete == "edges" else deleted[self.ends[:, 0]] | deleted[self.ends[:, 1]]
        )

    def _nodes(self, ax: Axes, which: Array, **style: Any) -> None:
        usual: dict[str, Any] = {
            "s": self.area,
            "edgecolors": "white",
            "linewidths": min(0.5, self.area / 40),
            "zorder": 3,
        }
        if len(points := self.points[which]):
            many = self.rasterized and len(points) > 1000
            ax.scatter(points[:, 0], points[:, 1], rasterized=many, **usual | style)

    def _edges(self, ax: Axes, which: Array, **style: Any) -> None:
        segments = self.points[self.ends[which]]
        if not len(segments):
            return
        ax.add_collection(LineCollection(list(segments), rasterized=self.rasterized, **{"zorder": 1} | style))
        if self.problem.directed and len(segments) <= _MOST_ARROWS:
            along = segments[:, 1] - segments[:, 0]
            tips = segments[:, 0] + 0.68 * along
            along /= np.maximum(np.hypot(*along.T), 1e-12)[:, None]
            head: dict[str, Any] = {
                "headwidth": 7,
                "headlength": 9,
                "headaxislength": 8,
                "width": 0.01,
                "pivot": "mid",
            }
            shown: dict[str, Any] = {
                name: style[name] for name in ("color", "alpha", "zorder") if name in style
            }
            ax.quiver(*tips.T, *along.T, units="inches", scale=11, **head | shown)

    def _ring_short_cuts(self, ax: Axes) -> None:
        """On a large graph a deleted edge may be too short to see."""
        segments = self.points[self.ends[self.cut]]
        middles = segments[np.hypot(*(segments[:, 1] - segments[:, 0]).T) < 0.03].mean(axis=1)
        x, y = middles.T
        ax.scatter(x, y, 1.5 * self.mark, facecolors="none", edgecolors=RED, linewidths=1.3, zorder=7)

    def _finish(self, ax: Axes, deleted: Array) -> None:
        on_path = self.problem.objective == "path"
        if on_path and len(route := self._route(deleted)):
            ax.plot(
                *self.points[route].T, color=GREEN, linewidth=7, alpha=0.35, zorder=2, label="Shortest route"
            )
        name = "Source and target" if on_path else "Infected"
        self._nodes(
            ax, self.special, c=GREEN, s=max(self.area, 0.7 * self.mark), marker="s", zorder=6, label=name
        )
        margin = 0.04 * self.extent.max() + np.maximum(0.4 * self.extent.max() - self.extent, 0) / 2
        limits = np.c_[-margin, self.extent + margin]
        ax.set(xlim=limits[0], ylim=limits[1], aspect="equal")
        ax.set_axis_off()

    def _route(self, deleted: Array) -> list[int]:
        problem = self.problem
        kept = ~self._edges_lost(deleted)
        lengths = np.ones(len(kept)) if problem.compact.lengths is None else problem.compact.lengths
        graph = nx.empty_graph(len(self.points), nx.DiGraph if problem.directed else nx.Graph)
        graph.add_weighted_edges_from(zip(*self.ends[kept].T.tolist(), lengths[kept].tolist(), strict=True))
        source, target = map(problem.nodes.index, (problem.source, problem.target))
        return nx.dijkstra_path(graph, source, target) if nx.has_path(graph, source, target) else []

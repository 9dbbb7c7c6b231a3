"""The pen for pictures of a network. Marks shrink as the graph grows, but for those that are singled out."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.font_manager import FontProperties
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore[import-untyped]

from ...graph.compiled.jit import Array
from ...problem import Problem
from ...problem.views import affected
from ...result.naming import naming
from ...result.text import amount, label_text
from ..marks import site_name, special_nodes
from ..wording import unplaced
from .canvas import BLUE, GREEN, GREY, RED, Plot, as_text
from .geometry import Geometry, along, as_xy
from .labels import name_points
from .setting import road_classes, scale_units, waters

_MOST_NAMES, _MOST_ARROWS, _MOST_VECTORS = 20, 400, 5000
SLATE, _WATER = "#5f6b76", "#cfe3f1"


class Drawing:
    """The network, scaled into the unit square. `marks` is how many elements are singled out."""

    def __init__(self, problem: Problem, geometry: Geometry, marks: int) -> None:
        self.problem, self.geometry, self.ends = problem, geometry, geometry.graph.ends
        self._corner, far = geometry.box
        self._size = abs(far - self._corner) or 1
        self.points = self._scaled(geometry.places)
        self.extent = np.maximum(self._scaled(np.array(far)), 1e-3)
        self.area = float(np.clip(2500 / len(self.points) ** 0.8, 1.5, 75))
        self.mark = max(2 * self.area, float(np.clip(2500 / (1 + marks), 12, 70)))
        self.line = float(np.clip(24 / math.sqrt(1 + len(self.ends)), 0.25, 1.0))
        ink = np.nansum(np.hypot(*(self.points[self.ends[:, 0]] - self.points[self.ends[:, 1]]).T))
        self.opacity = float(np.clip(120 / (1 + ink), 0.04, 0.6))
        self.special_name, self.special = special_nodes(problem)
        self._classes = road_classes(geometry.graph)

    def panels(self, count: int, titles: list[str]) -> list[Axes]:
        """Side by side, or one above the other for a wide map."""
        shape = float(np.clip(self.extent[1] / self.extent[0], 0.4, 1.25))
        side = 5.2 if len(self.points) <= 200 else 6.5
        down = count if shape < 0.55 and len(self.points) > 200 else 1
        width = side * (count if down < count else 1.6)
        figure = Plot(
            figsize=(width, width * down**2 / count * shape + 0.7 + 0.6 * down), layout="constrained"
        )
        title = "\n".join(
            textwrap.shorten(label_text(line), int(9 * width), placeholder=" …") for line in titles
        )
        figure.suptitle(title, fontsize=13, **as_text(title.replace("\n", "")))
        return list(figure.subplots(down, count // down, squeeze=False).flat)

    def nodes(self, ax: Axes, which: Array, **style: Any) -> None:
        usual = {"s": self.area, "edgecolors": "white", "linewidths": min(0.5, self.area / 40), "zorder": 3}
        if not np.isnan(points := self.points[which]).all():
            many = len(self.ends) > _MOST_VECTORS and len(points) > 1000
            ax.scatter(points[:, 0], points[:, 1], rasterized=many, **usual | style)  # type: ignore[arg-type]

    def plain_edges(self, ax: Axes, which: Array) -> None:
        """Main roads are drawn heavier."""
        for level in np.unique(self._classes[which]).tolist():
            style = {"linewidth": self.line * (1 + level), "alpha": 0.8 if level else self.opacity}
            self.edges(ax, which & (self._classes == level), color=GREY, **style)

    def edges(self, ax: Axes, which: Array, **style: Any) -> None:
        if not (lines := self.geometry.lines(np.flatnonzero(which))):
            return
        many = len(self.ends) > _MOST_VECTORS
        starts = np.cumsum([len(line) for line in lines])[:-1]
        segments = np.split(self._scaled(np.concatenate(lines)), starts)
        ax.add_collection(LineCollection(segments, rasterized=many, **{"zorder": 1} | style))
        is_singled_out = style["color"] in (RED, BLUE) and self.problem.delete == "edges"
        if (back := self.geometry.graph.reverse) is not None:  # A two-way link needs no arrows.
            lines = self.geometry.lines(np.flatnonzero(which & ~((back >= 0) & which[back])))
        if (
            self.problem.directed
            and 0 < len(lines)
            and len(lines if is_singled_out else self.ends) <= _MOST_ARROWS
        ):
            tips, steps = np.array([along(line, 0.68) for line in lines]).T
            steps = as_xy(np.exp(1j * np.angle(steps)))
            head: dict[str, Any] = {"headwidth": 7, "headlength": 9, "headaxislength": 8, "width": 0.01}
            head |= {name: style[name] for name in ("color", "alpha", "zorder") if name in style}
            ax.quiver(*self._scaled(tips).T, *steps.T, units="inches", scale=11, pivot="mid", **head)

    def ring_short_edges(self, ax: Axes, which: Array, colour: str) -> None:
        """On a large graph an edge, or a whole road, may be too short to see."""
        roads, short = naming(self.problem).roads.numbers, []
        for road in np.unique(roads[which]).tolist():
            lines = self.geometry.lines(np.flatnonzero(which & (roads == road)))
            points = np.concatenate(lines) if lines else np.zeros(0)
            if len(points) and np.nanmax(np.abs(points - points[0])) < 0.03 * self._size:
                short.append(along(lines[len(lines) // 2])[0])
        x, y = self._scaled(np.array(short, complex)).T
        ax.scatter(x, y, 1.5 * self.mark, facecolors="none", edgecolors=colour, linewidths=1.3, zorder=7)

    def frame(self, ax: Axes) -> None:
        """With the nodes that the question is about, and on a world map the lines of degrees."""
        size = max(self.area, self.mark * (0.7 if self.special.sum() <= 50 else 0.2))
        self.nodes(ax, self.special, c=GREEN, s=size, marker="s", zorder=6, label=self.special_name)
        for line in self.geometry.projection.graticule():
            ax.plot(*self._scaled(line).T, color="#e6e9ec", linewidth=0.6, zorder=0)
        lakes, rivers = ([self._scaled(line) for line in lines] for lines in waters(self.geometry))
        if lakes or rivers:
            ax.add_collection(PolyCollection(lakes, color=_WATER, linewidth=0, zorder=0))
            ax.add_collection(LineCollection(rivers, color=_WATER, linewidth=1.2, zorder=0))
        self._scale_bar(ax)
        margin = 0.04 * self.extent.max() + np.maximum(0.4 * self.extent.max() - self.extent, 0) / 2
        limits = np.c_[-margin, self.extent + margin]
        ax.set(xlim=limits[0], ylim=limits[1], aspect="equal")
        ax.set_axis_off()

    def settle(self, ax: Axes, elements: list[Any]) -> None:
        """The last step: say what has no place, fix the sizes, and name these elements on the axes."""
        figure = ax.figure.figure
        credit = label_text(self.geometry.graph.metadata.credit)
        if note := f"{credit} {unplaced(self.problem, self.geometry.placed, elements)}".strip():
            figure.supxlabel(
                textwrap.fill(note, 120, max_lines=3), fontsize=8.5, color=SLATE, **as_text(note)
            )
        if (engine := figure.get_layout_engine()) is not None:
            for _ in range(2):  # Axes of a fixed shape move once more after the first.
                engine.execute(figure)
        figure.set_layout_engine("none")
        ax.apply_aspect()
        self._name(ax, elements if len(elements) <= _MOST_NAMES else [])

    def _name(self, ax: Axes, elements: list[Any]) -> None:
        """With the special nodes, if they are few. No name hides a link of these elements."""
        problem, names = self.problem, naming(self.problem)
        named = [(names.on_map(one), self._middle(one)) for one in elements]
        for at in np.flatnonzero(self.special & (self.special.sum() <= 5)).tolist():
            named.append((site_name(problem, at) or names.node(at), self.geometry.places[at]))
        named = [(name, place) for name, place in dict.fromkeys(named) if not np.isnan(place)]
        links = np.flatnonzero(affected(problem, problem.mask(elements)) & (problem.delete == "edges"))
        clear = [
            along(line, share)[0] for line in self.geometry.lines(links) for share in np.linspace(0, 1, 12)
        ]
        points = np.array([place for _, place in named], complex)
        name_points(
            ax, self._scaled(points), [name for name, _ in named], self._scaled(np.array(clear, complex))
        )

    def _scale_bar(self, ax: Axes) -> None:
        """Of 1, 2 or 5 times a power of ten, and up to a fifth of the map's diagonal."""
        if not (units := scale_units(self.geometry)):
            return
        most = self._size / 5
        name, size = next((unit for unit in reversed(units) if unit[1] <= most), units[0])
        power = 10 ** math.floor(math.log10(most / size))
        count = power * max(step for step in (1, 2, 5) if step * power * size <= most * 1.000001)
        style = {
            "frameon": False,
            "color": SLATE,
            "fontproperties": FontProperties(size=8),
            "label_top": True,
        }
        length = count * size / self._size
        ax.add_artist(AnchoredSizeBar(ax.transData, length, f"{amount(count)} {name}", "lower left", **style))

    def _middle(self, element: Any) -> complex:
        """Of the member that is nearest to the middle of them all."""
        members = np.flatnonzero(affected(self.problem, self.problem.mask([element])))
        if self.problem.delete == "nodes":
            places = self.geometry.places[members[self.geometry.placed[members]]]
        else:
            places = np.array([along(line)[0] for line in self.geometry.lines(members)])
        return places[np.abs(places - places.mean()).argmin()] if len(places) else complex(math.nan)

    def _scaled(self, points: Array) -> Array:
        return as_xy((points - self._corner) / self._size)

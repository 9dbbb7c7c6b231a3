"""Where the user's nodes and links lie on the page. Points are complex numbers, x + iy."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np

from ...graph.compiled.jit import Array
from ...graph.places import coordinates, own_line
from ...problem import Problem
from .layout import laid_out
from .projection import Plane, projection

_BOW = np.linspace(0, 1, 9)


class Geometry:
    """On the graph's coordinates if most nodes have them, or `every_node` if that is asked for.

    Attributes:
        places: By node; NaN for one that has no place on a map.
        is_map: Whether they are the graph's own, rather than a layout.
    """

    def __init__(self, problem: Problem, every_node: bool = False) -> None:
        self.graph = graph = problem.parts.graph
        self._given = coordinates(problem.graph) @ np.array([1, 1j])
        known = ~np.isnan(self._given)
        self.is_map = len(np.unique(self._given[known])) > max(1, len(known) / 2)
        self.is_map &= bool(known.all()) or not every_node
        self.projection = Plane()
        if self.is_map:
            hint = graph.node_data[int(known.argmax())]
            self.projection = projection(self._given[known], graph.graph.get("crs"), hint)
            self.places = self.projection(self._given)
        else:
            self.places = laid_out(len(graph.nodes), graph.ends, graph.lengths)
        self.placed = ~np.isnan(self.places)

    @cached_property
    def curves(self) -> dict[int, Array]:
        """By edge, from its tail to its head, the lines that are not straight. NaN breaks a line."""
        curves = self._on_the_ground() if self.is_map else {}
        between: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for at, ends in enumerate(self.graph.ends.tolist()) if self.graph.keys else ():
            if at not in curves:
                between[tuple(ends if self.graph.directed else sorted(ends))].append(at)
        for parallel in between.values():
            for turn, at in enumerate(parallel[1:]):  # Parallel links bow out to either side in turn.
                tail, head = self.places[self.graph.ends[at]]
                bulge = 0.5j * (1 + turn // 2) * (-1) ** turn * _BOW * (1 - _BOW)
                side = 1 if self.graph.ends[at, 0] < self.graph.ends[at, 1] else -1
                curves[at] = tail + (head - tail) * (_BOW + side * bulge)
        return curves

    @cached_property
    def drawn(self) -> Array:
        """By edge: whether both of its ends have a place."""
        return self.placed[self.graph.ends[:, 0]] & self.placed[self.graph.ends[:, 1]]

    @cached_property
    def box(self) -> tuple[complex, complex]:
        """The lower left and upper right corners round all that is drawn."""
        points = np.concatenate([self.places, *self.curves.values()])
        points = points[~np.isnan(points)]
        return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())

    def lines(self, edges: Array) -> list[Array]:
        """Of those of the given edges that are drawn."""
        edges = edges[self.drawn[edges]]
        straight = self.places[self.graph.ends[edges]]
        return [self.curves.get(at, line) for at, line in zip(edges.tolist(), straight, strict=True)]

    def _on_the_ground(self) -> dict[int, Array]:
        # A link's own line is in the system of its ends, unless those were given other coordinates since.
        known = self._given[self.placed]
        near = 0.05 * max(np.ptp(known.real), np.ptp(known.imag))
        curves = {}
        for at, (tail, head) in enumerate(self._given[self.graph.ends].tolist()):
            line = _own_line(self.graph.edge_data[at])
            if line is not None:
                line = min(line, line[::-1], key=lambda way: abs(way[0] - tail) + abs(way[-1] - head))
            if line is None or not max(abs(line[0] - tail), abs(line[-1] - head)) <= near:
                line = self.projection.link(tail, head)
            if line is not None:
                curves[at] = line
        if not curves:
            return {}
        points = self.projection(np.concatenate(list(curves.values())))
        starts = np.cumsum([len(line) for line in curves.values()])[:-1]
        return dict(zip(curves, np.split(points, starts), strict=True))


def along(line: Array, share: float = 0.5) -> tuple[complex, complex]:
    """The point at this share of a line's length, and the step that it lies on."""
    steps = np.nan_to_num(np.diff(line))
    covered = np.cumsum(np.abs(steps))
    at = int(np.searchsorted(covered, share * covered[-1]))
    back = (covered[at] - share * covered[-1]) / (abs(steps[at]) or 1)
    return line[at + 1] - back * steps[at], steps[at]


def as_xy(points: Array) -> Array:
    """Rows of x and y."""
    return np.stack([points.real, points.imag], axis=-1)


def _own_line(data: dict[str, Any]) -> Array | None:
    return None if (line := own_line(data)) is None else line[:, 0] + 1j * line[:, 1]

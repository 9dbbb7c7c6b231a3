"""Where the lines of a layer meet, and where they seem meant to."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import networkx as nx
import numpy as np
import shapely

from ...graph.compiled.jit import Array
from .layer import Layer

_LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING)
_SNAP, _TOUCH, _NEAR = 0.01, 1.0, 5.0  # Metres. The first allows for rounded coordinates.
_MAP_METRE = 1e-5  # Of the map's width, where it has no metres.


@dataclass
class Line:
    feature: int
    points: Array
    length: float
    tail: int  # A junction.
    head: int

    def reversed(self) -> "Line":
        return Line(self.feature, self.points[::-1], self.length, self.head, self.tail)

    def then(self, other: "Line") -> "Line":
        repeated = int((self.points[-1] == other.points[0]).all())
        points = np.r_[self.points, other.points[repeated:]]
        return Line(self.feature, points, self.length + other.length, self.tail, other.head)


@dataclass
class Drawing:
    """Lines between junctions. A feature is one line unless its parts lie apart or meet other lines."""

    layer: Layer
    lines: list[Line]
    places: Array  # By junction.
    snap: float
    metre: float

    @property
    def reach(self) -> float:
        """Ends within this of each other are probably meant to meet."""
        return max(_NEAR * self.metre, 2 * self.snap)

    def doubts(self) -> list[str]:
        """Notes on what is not joined, though it looks so on a map."""
        layer, notes = self.layer, []
        linked = {pair for line in self.lines for pair in ((line.tail, line.head), (line.head, line.tail))}
        used = np.unique([tail for tail, _ in linked])
        places = self.places[used]
        one, other, apart = layer.near(places, shapely.points(places), self.reach)
        close = list(zip(apart.tolist(), used[one].tolist(), used[other].tolist(), strict=True))
        if misses := [(gap, u) for gap, u, v in close if u < v and (u, v) not in linked]:
            gap, at = min(misses)
            notes.append(
                f"{len(misses)} near miss(es): ends of lines up to {max(misses)[0]:.3g} {layer.unit} apart "
                f"were not joined. The closest, {gap:.3g} {layer.unit} apart, are at {self._spot(at)}. "
                "A larger --snap joins them."
            )
        beside = {(u, v) for _, u, v in close}
        shapes = np.array([shapely.LineString(line.points) for line in self.lines])
        end, line, _ = layer.near(places, shapes, max(_TOUCH * self.metre, self.snap))
        touching = {
            at
            for at, met in zip(used[end].tolist(), map(self.lines.__getitem__, line), strict=True)
            if (at, met.tail) not in beside and (at, met.head) not in beside
        }
        if touching:
            notes.append(
                f"{len(touching)} end(s) touch the middle of another line, as at {self._spot(min(touching))}"
                ", and were not joined to it. If these are junctions, split the lines there."
            )
        return notes

    def _spot(self, junction: int) -> str:
        x, y = self.places[junction].tolist()
        return f"({x:.6f}, {y:.6f})" if self.layer.on_earth else f"({x:.10g}, {y:.10g})"


def draw(layer: Layer, snap: float | None) -> Drawing | None:
    """None if the layer has no lines."""
    parts, features = shapely.get_parts(layer.shapes, return_index=True)
    parts, within = shapely.get_parts(parts, return_index=True)  # A collection may hold multi-lines.
    is_line = np.isin(shapely.get_type_id(parts), _LINE_TYPES) & ~shapely.is_empty(parts)
    if not is_line.any():
        return None
    points, part = shapely.get_coordinates(parts[is_line], return_index=True)
    lengths = np.bincount(part[1:], layer.distances(points[:-1], points[1:]) * (np.diff(part) == 0))
    paths = np.split(points, np.flatnonzero(np.diff(part)) + 1)
    metre = 1.0 if layer.on_earth else _MAP_METRE * float(np.ptp(points, axis=0).max())
    snap = _SNAP * metre if snap is None else snap
    places, junctions = _joined(layer, np.array([path[[0, -1]] for path in paths]).reshape(-1, 2), snap)
    by_feature = defaultdict(list)
    for feature, path, length, ends in zip(
        features[within][is_line].tolist(), paths, lengths.tolist(), junctions.tolist(), strict=True
    ):
        by_feature[feature].append(Line(feature, path, length, *ends))
    degrees = Counter(junctions.ravel().tolist())
    lines = [line for pieces in by_feature.values() for line in _chained(pieces, degrees)]
    return Drawing(layer, lines, places, snap, metre)


def _joined(layer: Layer, ends: Array, snap: float) -> tuple[Array, Array]:
    """The junctions' places, from west to east whatever the order of the rows, and each line's two."""
    if layer.on_earth:
        ends[ends[:, 0] >= 180, 0] -= 360  # Lines are cut at the antimeridian.
    spots, spot, counts = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
    one, other, _ = layer.near(spots, shapely.points(spots), snap)
    leader = np.arange(len(spots))
    for cluster in nx.connected_components(nx.Graph(np.c_[one, other][one < other].tolist())):
        members = sorted(cluster)
        leader[members] = members[counts[members].argmax()]
    leaders = np.unique(leader)
    # Rounded, so that nodes on one meridian keep their order in another projection.
    leaders = leaders[np.lexsort(spots[leaders].round(6).T[::-1])]
    number = np.zeros(len(spots), np.int64)
    number[leaders] = np.arange(len(leaders))
    return spots[leaders], number[leader[spot]].reshape(-1, 2)


def _chained(pieces: list[Line], degrees: Counter[int]) -> list[Line]:
    """A feature's parts, made one wherever two of them meet and nothing else does."""
    at_junction = defaultdict(list)
    for at, piece in enumerate(pieces):
        for end in (piece.tail, piece.head):
            at_junction[end].append(at)
    chains, taken = [], set()
    for at, chain in enumerate(pieces):
        if at in taken:
            continue
        taken.add(at)
        for _ in ("onwards", "backwards"):
            while degrees[chain.head] == 2 and (rest := set(at_junction[chain.head]) - taken):
                taken |= rest
                piece = pieces[rest.pop()]
                chain = chain.then(piece if piece.tail == chain.head else piece.reversed())
            chain = chain.reversed()
        chains.append(chain)
    return chains

"""Where the lines of a layer meet."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import numpy as np
import shapely

from ...errors import InputError
from ...graph.compiled.jit import Array
from .layer import Layer
from .levels import end_heights, parted_by_height, parted_by_tags, tagged_levels

_LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING)
_SNAP, _NEAR = 0.01, 5.0  # Metres. The first allows for rounded coordinates.
_SAME_HEIGHT = 0.5  # Under 1, since some layers give levels as heights.
_MAP_METRE = 1e-5  # Of the map's width, where it has no metres.


@dataclass
class Line:
    feature: int
    points: Array  # Rows of x, y and the height, which may be NaN.
    length: float
    tail: int  # A junction.
    head: int

    def reversed(self) -> "Line":
        return Line(self.feature, self.points[::-1], self.length, self.head, self.tail)

    def then(self, other: "Line") -> "Line":
        repeated = int((self.points[-1, :2] == other.points[0, :2]).all())
        points = np.r_[self.points, other.points[repeated:]]
        return Line(self.feature, points, self.length + other.length, self.tail, other.head)


@dataclass
class Drawing:
    """Lines between junctions. A feature is one line unless its parts lie apart or meet other lines."""

    layer: Layer
    lines: list[Line]
    places: Array  # By junction: x, y and the height.
    snap: float
    metre: float
    overpasses: Array  # The places at which lines share a vertex, but not a level.

    @property
    def reach(self) -> float:
        """Ends within this of each other are probably meant to meet."""
        return max(_NEAR * self.metre, 2 * self.snap)

    def differ_in_height(self, here: Array, there: Array) -> Array:
        return np.abs(here - there) > _height_tolerance(self.snap)


def draw(layer: Layer, snap: float | None, *, cut: bool = True) -> Drawing:
    """Unless `cut`, lines meet only at their ends."""
    points, features, is_first = _vertices(layer)
    if not len(points):
        kinds = ", ".join(sorted({shape.geom_type for shape in layer.shapes if shape is not None}))
        raise InputError(
            f"The layer has no lines{f', only: {kinds}' if kinds else ''}. Give a layer of lines; points "
            "can go to --node-table."
        )
    is_end = is_first | np.roll(is_first, -1)
    metre = 1.0 if layer.on_earth else _MAP_METRE * float(np.ptp(points[:, :2], axis=0).max())
    snap = _SNAP * metre if snap is None else snap

    places = points.copy()
    if layer.on_earth:
        places[places[:, 0] >= 180, 0] -= 360  # Lines are cut at the antimeridian.
    flat_spots = np.unique(places[:, 0] + 1j * places[:, 1], return_inverse=True)[1]
    spots = parted_by_height(flat_spots, places[:, 2], _height_tolerance(snap))
    spots = parted_by_tags(spots, tagged_levels(layer)[features], is_end)
    first_at = np.unique(spots, return_index=True)[1]
    is_overpass = np.diff(flat_spots[first_at], prepend=-1) == 0

    is_junction = np.isin(spots, spots[is_end]) | _is_fork(spots, is_first) if cut else is_end
    stops = np.flatnonzero(is_junction)
    junction_places, junctions = _joined(layer, places[first_at], spots[stops], snap)
    steps = np.r_[0, layer.distances(points[:-1], points[1:])]
    by_feature = defaultdict(list)
    for (start, tail), (end, head) in pairwise(zip(stops.tolist(), junctions.tolist(), strict=True)):
        if not is_first[end]:
            length, feature = float(steps[start + 1 : end + 1].sum()), int(features[start])
            by_feature[feature].append(Line(feature, points[start : end + 1], length, tail, head))
    degrees = Counter(
        end for lines in by_feature.values() for line in lines for end in (line.tail, line.head)
    )
    lines = [line for pieces in by_feature.values() for line in _chained(pieces, degrees)]
    return Drawing(layer, lines, junction_places, snap, metre, places[first_at[is_overpass]])


def _height_tolerance(snap: float) -> float:
    return max(_SAME_HEIGHT, snap)


def _vertices(layer: Layer) -> tuple[Array, Array, Array]:
    """Those of all lines, in order: their coordinates, their features, and whether each starts a line."""
    parts, features = shapely.get_parts(layer.shapes, return_index=True)
    parts, within = shapely.get_parts(parts, return_index=True)  # A collection may hold multi-lines.
    is_line = np.isin(shapely.get_type_id(parts), _LINE_TYPES)
    points, part = shapely.get_coordinates(parts[is_line], include_z=True, return_index=True)
    features = features[within][is_line][part]
    if (heights := end_heights(layer)) is not None:
        points[:, 2] = np.nan
        for column, side in enumerate(({"prepend": -1}, {"append": -1})):
            ends = np.diff(features, **side) != 0
            points[ends, 2] = heights[features[ends], column]
    for neighbour in (1, -1):  # A vertex that is given twice in a row would pass for a junction.
        is_inner = (np.diff(part, prepend=-1) == 0) & (np.diff(part, append=-1) == 0)
        kept = ~(is_inner & (points == np.roll(points, neighbour, axis=0))[:, :2].all(axis=1))
        points, part, features = points[kept], part[kept], features[kept]
    return points, features, np.diff(part, prepend=-1) != 0


def _is_fork(spots: Array, is_first: Array) -> Array:
    """By vertex: whether lines leave it in more than two directions. A line drawn twice adds none."""
    count = int(spots.max()) + 1
    one, other = spots[:-1][~is_first[1:]], spots[1:][~is_first[1:]]
    segments = np.unique(np.r_[one * count + other, other * count + one])
    return (np.bincount(segments // count, minlength=count) > 2)[spots]


def _joined(layer: Layer, places: Array, stops: Array, snap: float) -> tuple[Array, Array]:
    """The junctions' places, from west to east whatever the order of the rows; and each stop's junction."""
    spots, spot, counts = np.unique(stops, return_inverse=True, return_counts=True)
    places = places[spots]
    one, other, apart = layer.near(places, shapely.points(places[:, :2]), snap)
    is_above = (apart == 0) | (np.abs(places[one, 2] - places[other, 2]) > _height_tolerance(snap))
    leader = np.arange(len(spots))
    for cluster in nx.connected_components(nx.Graph(np.c_[one, other][~is_above].tolist())):
        members = sorted(cluster)
        leader[members] = members[counts[members].argmax()]
    leaders = np.unique(leader)
    # Rounded, so that nodes on one meridian keep their order in another projection.
    leaders = leaders[np.lexsort(places[leaders, :2].round(6).T[::-1])]
    number = np.zeros(len(spots), np.int64)
    number[leaders] = np.arange(len(leaders))
    return places[leaders], number[leader[spot]]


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

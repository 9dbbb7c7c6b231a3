"""The network of an extract: its ways, cut into links where they share a node."""

from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, pairwise
from sys import intern
from typing import Any

import numpy as np

from ....graph.compiled.jit import Array
from ....graph.components import component_roots
from ....graph.metadata import OSM_CREDIT, Metadata
from ....graph.places import LON_LAT
from ....graph.stated.record import Columns
from ...parsed import Edges, ParsedGraph
from ...source import Source
from ..layer import ground_distances
from . import EXTRACT, GATED
from .extract import PER_DEGREE, UNPLACED, Extract, tags_of
from .profiles import Profile, crossing_minutes, make_profile, road_class
from .water import Water

_KEPT_TAGS = ("name", "ref", "bridge", "tunnel")


@dataclass
class _Ways:
    """By column, since there may be millions."""

    vertices: "array[int]" = field(default_factory=lambda: array("q"))  # The id, x and y of each.
    sizes: list[int] = field(default_factory=list)
    speeds: list[float] = field(default_factory=list)  # In km/h.
    back_speeds: dict[int, float] = field(default_factory=dict)  # Where they differ, by position.
    private: "array[int]" = field(default_factory=lambda: array("q"))  # Pairs of nodes on one private way.
    crossings: dict[int, float] = field(default_factory=dict)  # A ferry's minutes, by position.
    columns: dict[str, list[Any]] = field(
        default_factory=lambda: {name: [] for name in ("id", "highway", "oneway", *_KEPT_TAGS)}
    )


@dataclass(frozen=True, eq=False)
class _Lines(Sequence[Any]):
    """Each link's points, made when they are asked for."""

    points: Array
    starts: Array
    ends: Array
    first_reversed: int  # From this link on, each runs against its way.

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, at: Any) -> Any:
        line = self.points[self.starts[at] : self.ends[at] + 1]
        return tuple(map(tuple, line[:: -1 if at >= self.first_reversed else 1].tolist()))


def road_network(source: Source, network: str, speeds: Mapping[str, float]) -> ParsedGraph:
    extract, profile = Extract(source), make_profile(network, speeds)
    water = Water(extract)
    ways = _read_ways(extract, profile, water)
    barriers = [node.id for node in extract.nodes("barrier") if not profile.passes(tags_of(node))]
    way, ids, points, is_step = _vertices(ways, source)
    if not is_step.any():
        raise source.error(
            f"it has no way that is open to --network {network}{', with its nodes' * bool(ways.sizes)}. "
            "Check that the extract is whole, or choose another network."
        )
    starts, ends = _link_vertices(ids, is_step, barriers)
    labels, first_at, link_ends = _junctions(ids, starts, ends, barriers)
    steps = np.where(is_step, ground_distances(np.roll(points, 1, axis=0), points), 0)
    lengths = np.add.reduceat(np.r_[steps, 0], np.c_[starts + 1, ends + 1].ravel())[::2]
    minutes = _minutes(ways, way[starts], lengths)
    gated = _behind_barriers(link_ends, ids[first_at], np.frombuffer(ways.private, np.int64))
    # A link with another speed on the way back is listed again from its other end.
    back = np.flatnonzero(np.isin(way[starts], list(ways.back_speeds)))
    slower = [ways.speeds[at] / ways.back_speeds[at] for at in way[starts[back]].tolist()]
    minutes, link_ends = np.r_[minutes, minutes[back] * slower], np.r_[link_ends, link_ends[back, ::-1]]
    starts, ends, lengths, gated = (np.r_[cells, cells[back]] for cells in (starts, ends, lengths, gated))
    of_link = way[starts]

    columns: dict[str, Any] = {
        name: list(map(cells.__getitem__, of_link.tolist()))
        for name, cells in ways.columns.items()
        if any(cell is not None for cell in cells)
    }
    columns["length"] = lengths.round(3).tolist()
    columns["minutes"] = minutes.round(6).tolist()
    columns["geometry"] = _Lines(points, starts, ends, len(starts) - len(back))
    if gated.any():
        columns[GATED] = [flag or None for flag in gated.tolist()]
    count = len(starts)
    return ParsedGraph(
        source,
        {label: {"x": x, "y": y} for label, (x, y) in zip(labels, points[first_at].tolist(), strict=True)},
        labels={},
        edges=Edges(link_ends, Columns(columns, np.arange(count)), [None] * count, [None] * count),
        keyed=True,
        attributes={"crs": LON_LAT, EXTRACT: source.name, "water": water.lines(np.ptp(points, axis=0).max())},
        metadata=Metadata(
            node_word="junction",
            link_word="road",
            units={"length": "m", "minutes": "min"},
            credit=OSM_CREDIT,
            whole_roads=True,
        ),
    )


def _read_ways(extract: Extract, profile: Profile, water: Water) -> _Ways:
    ways = _Ways()
    for way in extract.ways():
        water.add(way)
        if "highway" not in way.tags and way.tags.get("route") != "ferry":
            continue
        tags = tags_of(way)
        if (use := profile.use(tags)) is None:
            if profile.is_private(tags):
                ways.private.extend(chain.from_iterable(pairwise(node.ref for node in way.nodes)))
            continue
        if minutes := crossing_minutes(tags):
            ways.crossings[len(ways.sizes)] = minutes
        elif use.back_speed != use.speed:
            ways.back_speeds[len(ways.sizes)] = use.back_speed
        vertices = extract.vertices(way)[:: use.direction or 1]
        ways.vertices.extend(chain.from_iterable(vertices))
        ways.sizes.append(len(vertices))
        ways.speeds.append(use.speed)
        texts = road_class(tags), "yes" if use.direction else "no", *map(tags.get, _KEPT_TAGS)
        for column, cell in zip(ways.columns.values(), (way.id, *texts), strict=True):
            column.append(intern(cell) if isinstance(cell, str) else cell)
    return ways


def _vertices(ways: _Ways, source: Source) -> tuple[Array, Array, Array, Array]:
    """For each in the extract: its way, id and place, and whether the way leads to it from the last."""
    rows = np.frombuffer(ways.vertices, np.int64).reshape(-1, 3)
    way = np.repeat(np.arange(len(ways.sizes)), ways.sizes)
    is_new = (np.diff(way, prepend=-1) != 0) | (rows[:, 0] != np.roll(rows[:, 0], 1))
    rows, way = rows[is_new], way[is_new]
    is_placed = (np.abs(rows[:, 1:]) <= np.array([180, 90]) * PER_DEGREE).all(axis=1)
    if clipped := len(np.unique(way[rows[:, 1] == UNPLACED])):
        source.notes.append(f"{clipped:,} way(s) run out of the extract. Their parts inside it were kept.")
    is_step = (np.diff(way, prepend=-1) == 0) & is_placed & np.roll(is_placed, 1)
    kept = is_step | np.roll(is_step, -1)
    return way[kept], rows[kept, 0], rows[kept, 1:] / PER_DEGREE, is_step[kept]


def _link_vertices(ids: Array, is_step: Array, barriers: list[int]) -> tuple[Array, Array]:
    """The first and the last vertex of each link."""
    _, node, uses = np.unique(ids, return_inverse=True, return_counts=True)
    stops = np.flatnonzero((uses[node] > 1) | ~is_step | ~np.roll(is_step, -1) | np.isin(ids, barriers))
    is_link = is_step[stops[1:]]
    return stops[:-1][is_link], stops[1:][is_link]


def _junctions(ids: Array, starts: Array, ends: Array, barriers: list[int]) -> tuple[list[int], Array, Array]:
    """Their labels, a vertex of each, and each link's two. At a barrier, each link has an end of its own."""
    vertices = np.c_[starts, ends].ravel()
    labels = ids[vertices]
    blocked = np.flatnonzero(np.isin(labels, barriers))
    copies = np.delete(blocked, np.unique(labels[blocked], return_index=True)[1])
    labels[copies] = min(labels.min(), 0) - 1 - np.arange(len(copies))
    distinct, first, positions = np.unique(labels, return_index=True, return_inverse=True)
    return distinct.tolist(), vertices[first], positions.reshape(-1, 2)


def _behind_barriers(link_ends: Array, ids: Array, private: Array) -> Array:
    """By link. Of the parts that only barriers and private ways join, all but the largest are behind them."""
    private_steps = len(ids) + np.arange(len(private)).reshape(-1, 2)
    ids = np.r_[ids, private]
    _, first, node = np.unique(ids, return_index=True, return_inverse=True)
    part = component_roots(len(ids), link_ends)
    whole = component_roots(len(ids), np.r_[np.c_[part, part[first[node]]], private_steps])[part]
    sizes = np.bincount(part)[part]
    largest = np.zeros(len(ids), np.int64)
    np.maximum.at(largest, whole, sizes)
    return (sizes < largest[whole])[link_ends[:, 0]]


def _minutes(ways: _Ways, of_link: Array, lengths: Array) -> Array:
    paces = 60 / 1000 / np.array(ways.speeds)  # Minutes a metre.
    whole_lengths = np.bincount(of_link, lengths, len(paces))
    for way, minutes in ways.crossings.items():
        paces[way] = minutes / (whole_lengths[way] or 1)
    return lengths * paces[of_link]

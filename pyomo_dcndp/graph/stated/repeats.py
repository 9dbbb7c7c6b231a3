"""Rows between the same two nodes: repeats, the two directions of one link, and parallel links."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Hashable
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..compiled.jit import Array
from .attributes import BOTH, OSM_IDS, Directions, id_column, line_of, spelt_id
from .pairs import groups_of, has_opposite, pair_keys, partners
from .record import ARC, EDGE, Attributes, LinkOptions, StatedGraph

_MOST_PAIRS = 2500  # Beyond it, as in a log of messages, no row can be told to be another's way back.


class Repeats(NamedTuple):
    """Arrays by row."""

    repeated: Array  # It says just what an earlier row says.
    opposite: Array  # The row that runs back between its nodes and may be the same link, or -1.
    one_link: Array  # The source says that it is; otherwise the user must.
    unclear: Array  # Several rows might be its way back.


class Row(NamedTuple):
    """What can tell one link from another."""

    at: int
    tail: int
    two_way: bool
    marked: bool
    declared: int
    data: Attributes
    id: Hashable
    owns_id: bool  # It has an id, and no id recurs between other nodes, as that of a route would.
    osm_id: Hashable
    key: Hashable
    line: Hashable


def row_reader(graph: StatedGraph, ends: Array, found: Directions) -> Callable[[int], Row]:
    """`ends` has the one-way links the right way round."""
    osm_ids, keys = graph.column(*OSM_IDS), graph.column("key")
    cells = graph.cells(None if graph.row_ids else id_column(graph))
    names = [None if cell is None else spelt_id(cell) for cell in cells]
    if _has_named_keys(graph):
        names = [name or spelt_id(key) for name, key in zip(names, graph.keys, strict=True)]
    placed = {pair for pair in zip(names, pair_keys(ends, directed=False).tolist(), strict=True) if pair[0]}
    are_own = len(placed) == len({name for name, _ in placed}) and set(names) != {"0"}

    def read(at: int) -> Row:
        data: Any = graph.link_data[at]
        if graph.row_ids:
            data = {name: value for name, value in data.items() if name != "id"}
        key = graph.keys[at] if len(graph.keys) else spelt_id(data.get(keys))
        named = names[at], are_own and names[at] is not None
        way = found.ways[at] == BOTH, found.marked[at], found.declared[at]
        return Row(at, ends[at, 0], *way, data, *named, spelt_id(data.get(osm_ids)), key, line_of(data))

    return read


def find_repeats(graph: StatedGraph, ends: Array, found: Directions, options: LinkOptions) -> Repeats:
    repeats, read = no_repeats(len(ends)), row_reader(graph, ends, found)
    places = pair_keys(ends, directed=False)
    if not (id_column(graph) or graph.column(*OSM_IDS, "geometry") or _has_named_keys(graph)):
        places = _pair_plain_arcs(places, ends, found, repeats)
    for group in groups_of(places):
        rows = list(map(read, group))
        if options.parallel != "keep" and not graph.multigraph:
            rows = _without_exact_repeats(rows, repeats.repeated)
        alike: dict[Hashable, tuple[list[Row], list[Row]]] = defaultdict(lambda: ([], []))
        for row in rows:
            alike[row.two_way, row.line, row.osm_id or row.id][bool(row.tail == rows[0].tail)].append(row)
        for there, back in alike.values():
            pairs = list(product(there, back)) if len(there) * len(back) <= _MOST_PAIRS else []
            sure = _matched([pair for pair in pairs if _is_one_link(graph, *pair)], options, is_sure=True)
            loose = [] if sure else [pair for pair in pairs if _may_be_one_link(*pair)]
            for one, other in sure or _matched(loose, options, is_sure=False):
                repeats.opposite[[one, other]] = other, one
                repeats.one_link[[one, other]] = bool(sure)
            left = [[row for row in side if repeats.opposite[row.at] < 0] for side in (there, back)]
            if all(left) and _may_be_one_link(left[0][0], left[1][0]):
                repeats.unclear[left[0][0].at] = True
    return repeats


def _pair_plain_arcs(places: Array, ends: Array, found: Directions, repeats: Repeats) -> Array:
    """At once, the usual case of an arc and its way back alone. Gives them places of their own."""
    _, place, counts = np.unique(places, return_inverse=True, return_counts=True)
    arcs = np.flatnonzero((counts[place] == 2) & (found.ways != BOTH))
    other = partners(places[arcs])
    paired = (other >= 0) & (ends[arcs, 0] != ends[arcs[other], 0])
    repeats.opposite[arcs[paired]] = arcs[other[paired]]
    return np.where(repeats.opposite < 0, place, len(counts) + np.arange(len(places)))


def _has_named_keys(graph: StatedGraph) -> bool:
    """Keys such as 0 or e7 only count the edges."""
    return not all(re.fullmatch(r"e?\d+", str(key)) for key in set(graph.keys) - {None})


def lists_each_direction(graph: StatedGraph, ends: Array, found: Directions) -> bool:
    """Whether it is a directed graph of OSMnx, in which even the row of a two-way street is only an arc."""
    if not graph.column("osmid") or graph.column("from") or not (len(graph.keys) or graph.column("key")):
        return False
    return bool(has_opposite(ends[found.marked & (found.ways == BOTH)]).any())


def no_repeats(count: int) -> Repeats:
    repeated, one_link, unclear = np.zeros((3, count), np.bool_)
    return Repeats(repeated, np.full(count, -1), one_link, unclear)


def _without_exact_repeats(rows: list[Row], repeated: Array) -> list[Row]:
    first: dict[Hashable, Row] = {}
    for row in rows:
        start = None if row.two_way and row.declared != ARC else row.tail
        content = start, row.two_way, repr(row.data | {"geometry": row.line})
        repeated[row.at] = first.setdefault(content, row) is not row
    return list(first.values())


def _is_one_link(graph: StatedGraph, one: Row, other: Row) -> bool:
    """Whether the source lists one link from both of its ends."""
    if graph.mirrored:
        return one.two_way
    if graph.multigraph and one.declared == EDGE:
        return False
    same_way = one.osm_id is not None
    if one.line is not None:
        return (same_way and one.two_way) or one.id == other.id
    if one.id != other.id or (one.marked and not one.two_way):
        return False
    # The two halves of a closed way have its id too.
    same_way = same_way and _close(one.data.get("length"), other.data.get("length"))
    if not one.two_way:
        return one.owns_id
    return one.id is not None or same_way or (one.declared == ARC and not one.osm_id)


def _may_be_one_link(one: Row, other: Row) -> bool:
    return not one.two_way and one.id == other.id


def _close(one: Any, other: Any) -> bool:
    try:
        return math.isclose(float(one), float(other), rel_tol=1e-6)
    except (TypeError, ValueError):
        return one is other or str(one) == str(other)


def _matched(pairs: list[tuple[Row, Row]], options: LinkOptions, is_sure: bool) -> list[tuple[int, int]]:
    """Each row in one pair at most: first those of one key or one length, then any with no rival."""
    length = options.length if isinstance(options.length, str) else "length"

    def likeness(pair: tuple[Row, Row]) -> tuple[bool, bool]:
        one, other = pair
        is_as_long = length in one.data and _close(one.data[length], other.data.get(length))
        has_key = one.key is not None and one.key == other.key
        return (is_as_long, has_key) if is_sure else (has_key, is_as_long)  # OSMnx numbers each way apart.

    matched: list[tuple[int, int]] = []
    taken: set[int] = set()
    for one, other in sorted(pairs, key=likeness, reverse=True):
        if taken.isdisjoint((one.at, other.at)):
            rivals = (
                pair
                for pair in pairs
                if (pair[0] is one) != (pair[1] is other) and taken.isdisjoint((pair[0].at, pair[1].at))
            )
            if (
                is_sure
                or options.parallel == "merge"
                or any(likeness((one, other)))
                or next(rivals, None) is None
            ):
                matched.append((one.at, other.at))
                taken |= {one.at, other.at}
    return matched


def refuse_indistinct(graph: StatedGraph, rows: list[Row]) -> None:
    """Parallel links must have something that tells them from one link that is listed twice."""
    first: dict[Hashable, Row] = {}
    for other in rows:
        if (one := first.setdefault((other.id, other.osm_id, other.key, other.line), other)) is other:
            continue
        u, v = graph.labels(other.at)
        arcs = ", or --directed if each row is an arc" * bool(one.two_way and one.tail != other.tail)
        raise graph.error(
            f"the link between {u!r} and {v!r} is listed again with other values, and no id tells the two "
            f"apart. Give --parallel keep if they are two links, --parallel merge if they are one{arcs}.",
            other.at,
        )

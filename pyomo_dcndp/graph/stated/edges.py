"""The edges of a graph while it is being built, and the ways to thin and pair them."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from ...errors import InputError
from ..compiled.jit import Array
from .pairs import groups_of, pair_keys, partners
from .record import Attributes, StatedGraph, cells_of, picked


@dataclass(frozen=True, eq=False)
class Edges:
    """Arrays by edge. Until direction is dropped, a two-way link is two of them."""

    rows: Array  # Of the source.
    ends: Array
    data: Sequence[Attributes]
    lengths: Array | None
    links: Array  # A number that is shared by the two directions of one link.
    pairs: Array  # Likewise, but also shared by opposite arcs that the user may ask to pair.

    def at(self, positions: Array) -> "Edges":
        lengths = None if self.lengths is None else self.lengths[positions]
        rows, ends, links, pairs = (
            part[positions] for part in (self.rows, self.ends, self.links, self.pairs)
        )
        return Edges(rows, ends, picked(self.data, positions), lengths, links, pairs)

    def shortest(self, keys: Array) -> Array:
        """The positions to keep, in their order: of those with one key, the first of the shortest."""
        order = np.argsort(keys)
        same = np.flatnonzero(np.diff(keys[order]) == 0)
        rivals = np.union1d(order[same], order[same + 1])
        if self.lengths is not None:
            rivals = rivals[np.argsort(self.lengths[rivals], kind="stable")]
        kept = np.ones(len(keys), np.bool_)
        kept[rivals] = False
        kept[rivals[np.unique(keys[rivals], return_index=True)[1]]] = True
        return np.flatnonzero(kept)

    @property
    def link_count(self) -> int:
        return int(np.count_nonzero(np.bincount(self.links)))

    def runs_both_ways(self, partner: Array, columns: tuple[str, ...]) -> bool:
        """Whether each arc has a partner, of its own length and with its own values in these columns."""
        if (partner < 0).any():
            return False
        if self.lengths is not None and not np.allclose(self.lengths, self.lengths[partner], 1e-9, 0):
            return False
        values = (cells_of(self.data, column) for column in columns)
        return all(cells == [cells[at] for at in partner.tolist()] for cells in values)


def networkx_order(ends: Array, has_parallel: bool) -> Array:
    """By tail, and parallel edges together, so that a copy in networkx lists them in the same order."""
    if not has_parallel:
        return np.sort(ends[:, 0].astype(np.int64) << 32 | np.arange(len(ends))) % 2**32
    _, first, pair = np.unique(pair_keys(ends, directed=True), return_index=True, return_inverse=True)
    return np.argsort(ends[:, 0].astype(np.int64) << 32 | first[pair], kind="stable")


def link_keys(graph: StatedGraph, edges: Edges, directed: bool, links: Array) -> list[Hashable]:
    """Each edge's id, unless a parallel one has the same; or else its key in the source, or a count from 0.

    Edges with one number in `links` get one key.
    """
    own = [graph.keys[row] for row in edges.rows.tolist()] if len(graph.keys) else cells_of(edges.data, "key")
    # A graph that came out of a problem has its keys already.
    ids = own if graph.keyed and len(graph.keys) else cells_of(edges.data, "id")
    pairs, back = pair_keys(edges.ends, directed), partners(links)
    # Nearly every link of a large map has an id and no parallel one, and needs no more thought.
    first = np.where(back < 0, np.arange(len(pairs)), np.minimum(np.arange(len(pairs)), back))
    _, place, parallels = np.unique(pairs, return_inverse=True, return_counts=True)
    is_plain = (parallels[place] == 1) & np.fromiter(map(_is_key, ids), np.bool_)
    is_plain &= (back < 0) | is_plain[back]
    keys: list[Any] = [ids[at] if plain else None for at, plain in zip(first, is_plain, strict=True)]
    others = np.flatnonzero(~is_plain).tolist()
    places, partner = (dict(zip(others, column[others].tolist(), strict=True)) for column in (pairs, back))
    counts = Counter((places[at], ids[at]) for at in others if _is_key(ids[at]))
    taken: set[tuple[int, Hashable]] = set()
    # One-way links go first, since the two arcs of another may have had different keys anyway.
    for at in sorted(others, key=lambda at: partner[at] >= 0):
        if keys[at] is not None:
            continue
        arcs = [at] if partner[at] < 0 else [at, partner[at]]
        is_unique = _is_key(ids[at]) and all(counts[places[arc], ids[at]] <= 1 for arc in arcs)
        wanted = [ids[at]] * is_unique + [own[at]] * (own[at] is not None and isinstance(own[at], Hashable))
        free = (
            key
            for keys in (wanted, count())
            for key in keys
            if taken.isdisjoint((places[arc], key) for arc in arcs)
        )
        key = next(free)
        for arc in arcs:
            keys[arc] = key
            taken.add((places[arc], key))
    return keys


def _is_key(value: Any) -> bool:
    return isinstance(value, str | int) and value != ""


def ways_back(nodes: Sequence[Hashable], ends: Array, keys: Sequence[Hashable], arcs: Array) -> Array:
    """Pair each of these arcs with its way back: the one with its key, or else the only one that is left."""
    partner, wanted = np.full(len(ends), -1), set(arcs.tolist())
    for group in groups_of(pair_keys(ends, directed=False)):
        sides: dict[bool, dict[Hashable, int]] = defaultdict(dict)
        for at in group:
            sides[bool(ends[at, 0] < ends[at, 1])][keys[at] if keys else None] = at
        there, back = sides[True], sides[False]
        pairs = [(at, back[key]) for key, at in there.items() if key in back]
        left = [
            [one[key] for key in one.keys() - other.keys()] for one, other in ((there, back), (back, there))
        ]
        if all(left) and not wanted.isdisjoint(left[0] + left[1]):
            if len(left[0]) + len(left[1]) > 2:
                raise unclear_way_back(*(nodes[end] for end in ends[group[0]]))
            pairs.append((left[0][0], left[1][0]))
        for one, other in pairs:
            if one in wanted or other in wanted:
                partner[[one, other]] = other, one
    return partner


def unclear_way_back(u: Hashable, v: Hashable) -> InputError:
    return InputError(
        f"Several links join {u!r} and {v!r}, so `both_ways` cannot tell which is the way back of which. "
        "Give both the same id, or use groups."
    )

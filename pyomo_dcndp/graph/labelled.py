"""A user's graph as a graph on positions 0..n-1, with the way back to its labels."""

import gc
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from typing import Any

import networkx as nx
import numpy as np

from ..errors import InputError, nearest, non_negative
from .compiled.jit import Array
from .metadata import Metadata

Edge = tuple[Hashable, ...]  # Its two ends, then its key if parallel links are kept.
Values = str | Mapping[Any, Any]
_FALSE = frozenset(("0", "0.0", "no", "n", "false", "f"))
_ONE_WAY = {
    **dict.fromkeys(("1", "1.0", "yes", "y", "true", "t", "ft"), 1),
    **dict.fromkeys(("-1", "-1.0", "reverse", "tf"), -1),
    **dict.fromkeys((*(_FALSE - {"f"}), "b", "both"), 0),
}


@dataclass(frozen=True, eq=False)
class LabelledGraph:
    """A snapshot: later changes to the user's graph do not reach it."""

    nodes: tuple[Hashable, ...]
    ends: Array  # One row of two node positions per edge.
    directed: bool
    lengths: Array | None
    node_data: list[dict[str, Any]]
    edge_data: Sequence[dict[str, Any]]
    notes: tuple[str, ...]
    graph: dict[str, Any] = field(default_factory=dict)  # Attributes of the whole, as in networkx.
    keys: tuple[Hashable, ...] = ()  # By edge, if parallel links are kept.
    name_attribute: str = "name"
    metadata: Metadata = field(default_factory=Metadata)
    reverse: Array | None = None  # By arc: the other direction of the same link, or -1. None if all are -1.

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        pairs = ((self.nodes[tail], self.nodes[head]) for tail, head in self.ends.tolist())
        return (
            tuple((*pair, key) for pair, key in zip(pairs, self.keys, strict=True))
            if self.keys
            else tuple(pairs)
        )

    @cached_property
    def node_names(self) -> dict[int, str]:
        """By position, for the nodes that have one."""
        return _names(self.node_data, (self.name_attribute, "name"))

    @cached_property
    def edge_names(self) -> dict[int, str]:
        """By position: a street's name, or else a kept link's id."""
        return _names(self.edge_data, (self.name_attribute, "name", *["id"] * bool(self.keys)))

    @cached_property
    def _node_positions(self) -> dict[Hashable, int]:
        return {label: position for position, label in enumerate(self.nodes)}

    @cached_property
    def _edge_positions(self) -> dict[Edge, int]:
        positions = {edge: position for position, edge in enumerate(self.edges)}
        return (
            positions
            if self.directed
            else positions | {(v, u, *key): at for (u, v, *key), at in positions.items()}
        )

    @cached_property
    def _nodes_by_name(self) -> dict[Hashable, list[int]]:
        return _inverted(self.node_names.items())

    @cached_property
    def _edges_by_alias(self) -> dict[Hashable, list[int]]:
        """By name, by id, and, where parallel links are kept, by the two ends alone."""
        ids = _names(self.edge_data, ("id",)).items() if self.keys else ()
        ends = ((at, edge[:2]) for edge, at in self._edge_positions.items() if self.keys)
        return _inverted({*self.edge_names.items(), *ids, *ends})

    def has_node(self, label: Hashable) -> bool:
        return label in self._node_positions

    def node_position(self, label: Any, role: str) -> int:
        """Where a node is, by its label or else its name. `role` says, in an error, where it was given."""
        try:
            return self._node_positions[label]
        except (KeyError, TypeError):
            pass
        if isinstance(label, str) and (found := self._nodes_by_name.get(label.strip())):
            return _only(found, self.nodes, f"nodes are called {label!r} (given in {role})")
        hint = (
            nearest(label, [*self.nodes, *self._nodes_by_name]) or f" Its nodes look like {self.nodes[0]!r}."
        )
        raise InputError(f"The graph has no node {label!r} (given in {role}).{hint}")

    def edge_position(self, edge: Any, role: str) -> int:
        """Where an edge is, by its ends or else its name or id. Undirected, they may be in either order."""
        if isinstance(edge, str | int) and (found := self._edges_by_alias.get(str(edge))):
            return _only(found, self.edges, f"links are called {edge!r} (given in {role})")
        if not isinstance(edge, tuple | list) or len(edge) not in (2, 2 + bool(self.keys)):
            raise InputError(f"{edge!r} (given in {role}) is not an edge. Give a pair of nodes.")
        edge = (*(self.nodes[self.node_position(end, role)] for end in edge[:2]), *edge[2:])
        if self.keys and (found := self._edges_by_alias.get(edge)):
            return _only(found, self.edges, f"links join {edge[0]!r} and {edge[1]!r} (given in {role})")
        if edge not in self._edge_positions:
            raise InputError(f"The graph has no edge {edge!r} (given in {role}). Check its ends.")
        return self._edge_positions[edge]

    def to_networkx(self) -> "nx.Graph[Any]":
        """A new graph with the user's attributes. It is simple unless parallel links are kept."""
        kinds = (nx.MultiGraph, nx.MultiDiGraph) if self.keys else (nx.Graph, nx.DiGraph)
        graph: nx.Graph[Any] = kinds[self.directed]()
        graph.graph.update(deepcopy(self.graph))
        with collector_paused():
            graph.add_nodes_from(zip(self.nodes, self.node_data, strict=True))
            tails, heads = (map(self.nodes.__getitem__, column) for column in self.ends.T.tolist())
            graph.add_edges_from(
                zip(tails, heads, *[self.keys] * bool(self.keys), self.edge_data, strict=True)
            )
        return graph


def is_blank(value: Any) -> bool:
    """Whether a cell was left empty."""
    return (
        value is None or (isinstance(value, float) and value != value) or str(value).strip() in ("", "<NA>")
    )


def is_true(flag: Any) -> bool:
    """Any value counts, but for a blank and the ways of writing no."""
    return (
        not is_blank(flag) and bool(flag) and not (isinstance(flag, str) and flag.strip().lower() in _FALSE)
    )


def _names(records: Sequence[dict[str, Any]], attributes: tuple[str, ...]) -> dict[int, str]:
    names: dict[int, str] = {}
    for attribute in reversed(dict.fromkeys(attributes)):
        values = ((at, record[attribute]) for at, record in enumerate(records) if attribute in record)
        names |= {at: str(value).strip() for at, value in values if not is_blank(value)}
    return names


def _inverted(aliases: Iterable[tuple[int, Hashable]]) -> dict[Hashable, list[int]]:
    found: dict[Hashable, list[int]] = {}
    for position, alias in aliases:
        found.setdefault(alias, []).append(position)
    return found


def _only(positions: list[int], labels: Sequence[Any], clash: str) -> int:
    if len(positions) > 1:
        some = ", ".join(repr(labels[at]) for at in sorted(positions)[:4])
        raise InputError(f"{len(positions)} {clash}: {some}. Give one of those.")
    return positions[0]


@contextmanager
def collector_paused() -> Iterator[None]:
    """Millions of small containers, none of them garbage, would be scanned again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def end_positions(links: list[Any], position: Mapping[Any, int]) -> Array:
    """One row of two positions for each link, whose first two items are its ends."""
    columns = [
        np.fromiter(map(position.__getitem__, map(itemgetter(end), links)), np.int64) for end in (0, 1)
    ]
    return np.column_stack(columns)


def shortest_of_parallel(ends: Array, lengths: Array | None, directed: bool) -> Array:
    """The rows to keep, in their order: of those with the same ends, the first of the shortest."""
    tails, heads = ends.T if directed else (np.minimum(*ends.T), np.maximum(*ends.T))
    keys = tails.astype(np.int64) << 32 | heads
    order = np.argsort(keys)
    same = np.flatnonzero(np.diff(keys[order]) == 0)
    rivals = np.union1d(order[same], order[same + 1])
    if lengths is not None:
        rivals = rivals[np.argsort(lengths[rivals], kind="stable")]
    kept = np.ones(len(keys), np.bool_)
    kept[rivals] = False
    kept[rivals[np.unique(keys[rivals], return_index=True)[1]]] = True
    return np.flatnonzero(kept)


@collector_paused()
def simplify(
    graph: "nx.Graph[Any] | LabelledGraph",
    *,
    directed: bool,
    length: Values | None,
    oneway: str | None = None,
    keep: bool = False,
) -> LabelledGraph:
    """Drop loops, merge parallel edges to the shortest unless told to `keep` them, and say so.

    A `LabelledGraph` comes from a file that was read with the same options.
    """
    if isinstance(graph, LabelledGraph):
        return graph
    nodes = tuple(graph)
    if not nodes:
        raise InputError("The graph has no nodes. Give a graph with at least one.")
    position = {label: at for at, label in enumerate(nodes)}
    # The view's own length takes a second pass.
    links: list[Any] = _keyed_links(graph) if keep else list(iter(graph.edges(data=True)))
    if oneway is not None:
        links = _arcs(graph, links, oneway)
    ends = end_positions(links, position)
    is_loop = ends[:, 0] == ends[:, 1]
    if loops := int(is_loop.sum()):
        links, ends = [links[at] for at in np.flatnonzero(~is_loop).tolist()], ends[~is_loop]
    notes = [f"Dropped {loops} loop(s)."] if loops else []
    if directed and not graph.is_directed():
        links += [(v, u, *rest) for u, v, *rest in links]
        ends = np.r_[ends, ends[:, ::-1]]
    if graph.is_directed() and not directed:
        notes.append("Direction was ignored; ask for `directed` to keep it.")

    lengths = None
    if length is not None:
        read = _length_reader(
            length, either_order=oneway is not None or not (directed and graph.is_directed())
        )
        lengths = np.array([read(*link) for link in links], np.float64)
    kept = shortest_of_parallel(_told_apart(ends, links) if keep else ends, lengths, directed)
    if len(kept) < len(links) and oneway is None:
        shortest = "" if lengths is None else " to the shortest"
        notes.append(f"Merged {len(links) - len(kept)} parallel edge(s){shortest}.")
    return LabelledGraph(
        nodes,
        ends[kept],
        directed,
        None if lengths is None else lengths[kept],
        [dict(data) for _, data in graph.nodes(data=True)],
        [dict(links[at][2]) for at in kept.tolist()],
        tuple(notes),
        keys=tuple(links[at][3] for at in kept.tolist()) if keep else (),
    )


def _keyed_links(graph: "nx.Graph[Any]") -> list[Any]:
    """Each link as (u, v, data, key). The key is its id, unless a parallel link has the same."""
    view: Any = graph.edges
    links = (
        view(keys=True, data=True) if graph.is_multigraph() else [(u, v, 0, d) for u, v, d in view(data=True)]
    )
    ids = [
        data.get("id") if isinstance(data.get("id"), str | int) and data["id"] != "" else key
        for *_, key, data in links
    ]
    counts = Counter((u, v, name) for (u, v, *_), name in zip(links, ids, strict=True))
    clashing = {(u, v) for (u, v, _), count in counts.items() if count > 1}
    return [
        (u, v, data, key if (u, v) in clashing else name)
        for (u, v, key, data), name in zip(links, ids, strict=True)
    ]


def _told_apart(ends: Array, links: list[Any]) -> Array:
    """Ends numbered afresh for each key, so that only a link and its own copy count as parallel."""
    number: dict[tuple[int, Hashable], int] = {}
    keyed = [
        number.setdefault((end, link[3]), len(number))
        for pair, link in zip(ends.tolist(), links, strict=True)
        for end in pair
    ]
    return np.array(keyed, np.int64).reshape(-1, 2)


def _arcs(graph: "nx.Graph[Any]", links: list[Any], oneway: str) -> list[Any]:
    """Each link in the directions that its attribute allows. A stated arc comes before an implied one."""
    if not graph.is_directed():
        raise InputError("An undirected graph does not keep which way its one-way links run. Give a DiGraph.")
    if not isinstance(oneway, str) or (links and not any(oneway in link[2] for link in links)):
        raise InputError(
            f"No edge has the attribute {oneway!r} (given in `oneway`)."
            f"{nearest(oneway, links[0][2] if links else ())} Name the one that says which links are one-way."
        )
    forward, backward = [], []
    for u, v, data, *key in links:
        way = 0 if is_blank(data.get(oneway)) else _ONE_WAY.get(str(data[oneway]).strip().lower())
        if way is None:
            raise InputError(
                f"Edge ({u!r}, {v!r}) has {oneway} = {data[oneway]!r}. Write yes or 1 for one-way, no or 0 "
                "for both ways, or -1 for one-way in reverse."
            )
        forward += [(u, v, data, *key)] * (way >= 0)
        backward += [(v, u, data, *key)] * (way <= 0)
    return forward + backward


def _length_reader(length: Values, either_order: bool) -> Callable[..., float]:
    if not isinstance(length, str | Mapping):
        raise InputError(f"`length` is {length!r}. Give the name of an edge attribute, or a mapping by edge.")

    def read(u: Any, v: Any, data: dict[str, Any], *key: Hashable) -> float:
        if isinstance(length, str):
            value = data.get(length)
        else:
            spellings = [(u, v, *key), (v, u, *key), (u, v), (v, u)][:: 1 if either_order else 2]
            value = next((length[edge] for edge in spellings if edge in length), None)
        if value is None:
            named = f" {length!r}.{nearest(length, data)}" if isinstance(length, str) else "."
            has = f" It has: {', '.join(map(str, data))}." if data and isinstance(length, str) else ""
            raise InputError(f"Edge ({u!r}, {v!r}) has no length{named}{has} Give every edge a length.")
        return non_negative(value, f"The length of edge ({u!r}, {v!r})")

    return read

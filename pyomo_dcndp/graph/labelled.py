"""A user's graph as a simple graph on positions 0..n-1, with the way back to its labels."""

import gc
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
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

Edge = tuple[Hashable, Hashable]
Values = str | Mapping[Any, Any]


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

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        return tuple((self.nodes[tail], self.nodes[head]) for tail, head in self.ends.tolist())

    @cached_property
    def _node_positions(self) -> dict[Hashable, int]:
        return {label: position for position, label in enumerate(self.nodes)}

    @cached_property
    def _edge_positions(self) -> dict[Edge, int]:
        positions = {edge: position for position, edge in enumerate(self.edges)}
        return positions if self.directed else positions | {(v, u): at for (u, v), at in positions.items()}

    def node_position(self, label: Any, role: str) -> int:
        """Where a node is. `role` says, in an error, where the label was given."""
        try:
            return self._node_positions[label]
        except (KeyError, TypeError):
            hint = nearest(label, self.nodes) or f" Its nodes look like {self.nodes[0]!r}."
            raise InputError(f"The graph has no node {label!r} (given in {role}).{hint}") from None

    def edge_position(self, edge: Any, role: str) -> int:
        """Where an edge is; an undirected one may be given in either order."""
        if not isinstance(edge, tuple | list) or len(edge) != 2:
            raise InputError(f"{edge!r} (given in {role}) is not an edge. Give a pair of nodes.")
        tail, head = (self.nodes[self.node_position(end, role)] for end in edge)
        if (tail, head) not in self._edge_positions:
            raise InputError(f"The graph has no edge ({tail!r}, {head!r}) (given in {role}). Check its ends.")
        return self._edge_positions[tail, head]

    def to_networkx(self) -> "nx.Graph[Any]":
        """A new simple graph with the user's attributes."""
        graph: nx.Graph[Any] = nx.DiGraph() if self.directed else nx.Graph()
        graph.graph.update(deepcopy(self.graph))
        with collector_paused():
            graph.add_nodes_from(zip(self.nodes, self.node_data, strict=True))
            tails, heads = (map(self.nodes.__getitem__, column) for column in self.ends.T.tolist())
            graph.add_edges_from(zip(tails, heads, self.edge_data, strict=True))
        return graph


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
    graph: "nx.Graph[Any] | LabelledGraph", *, directed: bool, length: Values | None
) -> LabelledGraph:
    """Drop loops, merge parallel edges to the shortest, and say so.

    A `LabelledGraph` comes from a file that was read with the same direction and length.
    """
    if isinstance(graph, LabelledGraph):
        return graph
    nodes = tuple(graph)
    if not nodes:
        raise InputError("The graph has no nodes. Give a graph with at least one.")
    position = {label: at for at, label in enumerate(nodes)}
    links = list(iter(graph.edges(data=True)))  # The view's own length takes a second pass.
    ends = end_positions(links, position)
    is_loop = ends[:, 0] == ends[:, 1]
    if loops := int(is_loop.sum()):
        links, ends = [links[at] for at in np.flatnonzero(~is_loop).tolist()], ends[~is_loop]
    notes = [f"Dropped {loops} loop(s)."] if loops else []
    if directed and not graph.is_directed():
        links += [(v, u, data) for u, v, data in links]
        ends = np.r_[ends, ends[:, ::-1]]
    if graph.is_directed() and not directed:
        notes.append("Direction was ignored; ask for `directed` to keep it.")

    lengths = None
    if length is not None:
        read = _length_reader(length, either_order=not (directed and graph.is_directed()))
        lengths = np.array([read(*link) for link in links], np.float64)
    kept = shortest_of_parallel(ends, lengths, directed)
    if len(kept) < len(links):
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
    )


def _length_reader(length: Values, either_order: bool) -> Callable[[Any, Any, dict[str, Any]], float]:
    if not isinstance(length, str | Mapping):
        raise InputError(f"`length` is {length!r}. Give the name of an edge attribute, or a mapping by edge.")

    def read(u: Any, v: Any, data: dict[str, Any]) -> float:
        if isinstance(length, str):
            value = data.get(length)
        else:
            value = length.get((u, v), length.get((v, u)) if either_order else None)
        if value is None:
            named = f" {length!r}.{nearest(length, data)}" if isinstance(length, str) else "."
            has = f" It has: {', '.join(map(str, data))}." if data and isinstance(length, str) else ""
            raise InputError(f"Edge ({u!r}, {v!r}) has no length{named}{has} Give every edge a length.")
        return non_negative(value, f"The length of edge ({u!r}, {v!r})")

    return read

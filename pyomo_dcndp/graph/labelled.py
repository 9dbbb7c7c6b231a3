"""A user's graph as a graph on positions 0..n-1, with the way back to its labels."""

import ast
import gc
import json
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from typing import Any

import networkx as nx
import numpy as np

from ..errors import InputError, nearest
from .compiled.jit import Array
from .metadata import Metadata
from .stated.record import LinkOptions, StatedGraph

Edge = tuple[Hashable, ...]  # Its two ends, then its key if parallel links are kept.
Values = str | Mapping[Any, Any]
_FALSE = frozenset("0 0.0 no n false f na n/a #n/a nan none null unknown - -- ?".split())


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
    source: StatedGraph  # It was built from these two, and can be built again with other options.
    link_options: LinkOptions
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
        return names_in(self.node_data, (self.name_attribute, "name"))

    @cached_property
    def edge_names(self) -> dict[int, str]:
        """By position: a street's name, or else a kept link's id."""
        return names_in(self.edge_data, (self.name_attribute, "name", *["id"] * bool(self.keys)))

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
        ids = names_in(self.edge_data, ("id",)).items()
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
        if isinstance(edge, tuple | list) and self.source.multigraph and not self.keys:
            edge = edge[:2] if len(edge) == 3 else edge  # With no parallel links, the keys were dropped.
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
        graph.graph.update(deepcopy(self.graph) | ({"parallel": "keep"} if self.keys else {}))
        if stated := replace(self.metadata, columns={}).to_json():
            graph.graph["dcndp_metadata"] = json.dumps(stated)  # As text, which any graph format can hold.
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
    """Any value counts, but for a blank and the ways of writing no or none."""
    return (
        not is_blank(flag) and bool(flag) and not (isinstance(flag, str) and flag.strip().lower() in _FALSE)
    )


def names_in(records: Sequence[dict[str, Any]], attributes: tuple[str, ...]) -> dict[int, str]:
    """By position: the first of these attributes that a record has a value for."""
    names: dict[int, str] = {}
    for attribute in reversed(dict.fromkeys(attributes)):
        values = ((at, record[attribute]) for at, record in enumerate(records) if attribute in record)
        names |= {at: name for at, value in values if (name := _name_text(value))}
    return names


def _name_text(value: Any) -> str:
    """Empty if there is none. OSMnx lists a link's several names, and saves that list, or a NaN, as text."""
    if isinstance(value, str) and value.startswith(("['", '["')):
        with suppress(ValueError, SyntaxError):
            value = ast.literal_eval(value)
    if isinstance(value, list):
        return " / ".join(map(str, value))
    return "" if is_blank(value) or str(value) == "nan" else str(value).strip()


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

"""From what a person typed, in an option or a table, to the graph's own nodes, edges and groups."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import networkx as nx

from ...errors import InputError, nearest
from ...graph.labelled import is_blank
from ..parsed import folded
from ..source import shown
from .numerals import is_number, spelt_integer

OUTSIDE = (
    object()
)  # What only the graph as a whole has, and not its largest component or its links in service.


def find_node(text: str, graph: "nx.Graph[Any]", role: str) -> Any:
    """The graph's label for one that was typed, or for a name. `role` says where it was given."""
    if text in graph:
        return text
    labels = Labels(graph)
    node = labels.exact(text)
    node = labels.named(text) if node is None else node
    node = labels.loose(text) if node is None and (is_number(text) or not text.isascii()) else node
    if node in graph:
        return node
    if node is not None:
        raise InputError(
            f"The node {text!r} (given in {role}) is outside the largest component. Leave it out."
        )
    raise InputError(f"The graph has no node {text!r} (given in {role}).{labels.hint(text)}")


def _name(graph: "nx.Graph[Any]", data: dict[str, Any]) -> str | None:
    names = (data.get(attribute) for attribute in (graph.graph.get("dcndp_names", "name"), "name"))
    return next((str(name).strip() for name in names if not is_blank(name)), None)


def _plain(label: str) -> str:
    """The same for all spellings of a label. A table with an empty cell makes pandas write 7 as 7.0."""
    whole = None if re.fullmatch(r".*[.,]000", label) else spelt_integer(label)  # 7.000 may be 7000.
    return whole or folded(label)


class Labels:
    """A graph's labels by their text, with those that its largest component left out."""

    def __init__(self, graph: "nx.Graph[Any]") -> None:
        nodes = [*graph, *graph.graph.get("dcndp_left_out", ())]
        self._whole = graph.graph.get("dcndp_whole", graph)
        self._by_text = {str(node): node for node in nodes} | {
            node: node for node in nodes if isinstance(node, str)
        }
        self._alike: dict[str, list[Any]] = {}

    def exact(self, text: str) -> Any:
        return self._by_text.get(text)

    def named(self, text: str) -> Any:
        """The only node that has this name."""
        nodes = self._by_name.get(text.strip(), [])
        return nodes[0] if len(nodes) == 1 else None

    def loose(self, text: str) -> Any:
        """Also a name, or the only label that differs just in case or spacing, or as `7.0` does from `7`."""
        if text in self._by_text:
            return self._by_text[text]
        if text in self._by_name:
            return self.named(text)
        if not self._alike:
            for written, node in self._by_text.items():
                self._alike.setdefault(_plain(written), []).append(node)
        alike = self._alike.get(_plain(text), [])
        return alike[0] if len(alike) == 1 else None

    def hint(self, text: str) -> str:
        if len(namesakes := self._by_name.get(text.strip(), [])) > 1:
            some = ", ".join(map(shown, namesakes[:4]))
            return f" That is the name of {len(namesakes)} nodes: {some}. Give one of those."
        return (
            self.suggestion(text)
            or f" Its nodes look like {shown(next(iter(self._by_text.values()), None))}."
        )

    def suggestion(self, text: str) -> str:
        return nearest(text[:200], [*self._by_text.values(), *self._by_name])

    @cached_property
    def _by_name(self) -> dict[str, list[Any]]:
        found: dict[str, list[Any]] = {}
        for node, data in self._whole.nodes(data=True):
            if data and (name := _name(self._whole, data)) is not None:
                found.setdefault(name, []).append(node)
        return found


class ElementLabels:
    """Finds what can be deleted. A link's name or id stays as it is, since `Problem` knows those."""

    def __init__(self, graph: "nx.Graph[Any]", on_edges: bool, groups: Iterable[Hashable] = ()) -> None:
        self.graph, self.on_edges, self.nodes = graph, on_edges, Labels(graph)
        self.whole = graph.graph.get("dcndp_whole", graph)
        self.groups: dict[str, Any] = {str(name): name for name in groups}

    def knows(self, text: str) -> bool:
        """Whether the text stands for a node, or for anything that can be deleted."""
        return self.nodes.loose(text) is not None or self.find([text]) is not None

    def find(self, cells: Sequence[str], any_pair: bool = False) -> Any:
        """One text; or the two ends of an edge, and perhaps its key. None if there is no such thing."""
        found = self._find(cells, any_pair)
        is_closed = self.on_edges and tuple(cells) in self.graph.graph.get("dcndp_closed", ())
        return OUTSIDE if found is None and is_closed else found

    def _find(self, cells: Sequence[str], any_pair: bool) -> Any:
        if any_pair:
            pair = tuple(map(self.nodes.loose, cells))
            return None if None in pair else pair if all(end in self.graph for end in pair) else OUTSIDE
        if len(cells) == 1 and cells[0] in self.groups:
            return self.groups[cells[0]]
        if len(cells) == 1 and self.on_edges:
            whole = _plain(cells[0]) if is_number(cells[0]) else cells[0]
            for name in filter(self._links.__contains__, (cells[0], whole, f"{whole}.0")):
                return name if self._links[name] else OUTSIDE
            cells = [part.strip(" '\"") for part in cells[0].strip("()").split(",")]  # As results show it.
        if len(cells) not in ((2, 3) if self.on_edges else (1,)):
            return None
        ends = [self.nodes.loose(cell) for cell in cells[:2]]
        if None in ends or (self.on_edges and not self._records(*ends)):
            return None
        if not all(end in self.graph for end in ends):
            return OUTSIDE
        if len(cells) < 3:
            return tuple(ends) if self.on_edges else ends[0]
        records = self._records(*ends)
        keys = [*(data["id"] for _, data in records if "id" in data), *(key for key, _ in records)]
        return next(((*ends, key) for key in keys if _plain(str(key)) == _plain(cells[2])), None)

    def links_called(self, name: str) -> list[Any]:
        """The edges with an id that `find` gave; or, if none has it, with that name."""
        return self._edges_by_text["id", name] or self._edges_by_text["name", name]

    def resembles(self, text: str) -> bool:
        """Whether it may be a slip for something that the graph has."""
        links = self._links if self.on_edges else ()
        return bool(nearest(text, [*self.groups, *links]) or self.nodes.suggestion(text))

    def complaint(self, cells: Sequence[str]) -> str:
        """Why `find` gave None, to follow "the graph has"."""
        if len(cells) == 1 and self.on_edges:
            hint = nearest(cells[0], [*self.groups, *self._links]) or " Give an edge by its two ends."
            return f"no link or group called {shown(cells[0])}.{hint}"
        for cell in cells[:2]:
            if self.nodes.loose(cell) is None:
                return f"no node {shown(cell)}.{nearest(cell, self.groups) or self.nodes.hint(cell)}"
        if len(cells) not in ((2, 3) if self.on_edges else (1,)):
            return f"no {'edge' if self.on_edges else 'node'} {shown(','.join(cells))}. Check --delete."
        key = f" with the key {shown(cells[2])}" if cells[2:] else ""
        return f"no edge from {shown(cells[0])} to {shown(cells[1])}{key}. Check its ends."

    def _records(self, u: Any, v: Any) -> list[tuple[Any, dict[str, Any]]]:
        """Either way, since a row of a table may stand for two arcs."""
        found = (self.whole.get_edge_data(*ends) for ends in ((u, v), (v, u)) if self.whole.has_edge(*ends))
        return [
            item for data in found for item in (data.items() if self.whole.is_multigraph() else [(0, data)])
        ]

    @cached_property
    def _links(self) -> dict[str, bool]:
        """By name and by id: whether such a link is in the part of the graph that is kept."""
        found: dict[str, bool] = {}
        for tail, _, data in self.whole.edges(data=True):
            for name in {_name(self.whole, data), data.get("id")} - {None}:
                found[str(name)] = found.get(str(name), False) or tail in self.graph
        return found

    @cached_property
    def _edges_by_text(self) -> dict[tuple[str, str], list[Any]]:
        graph: Any = self.graph
        found = defaultdict(list)
        for *edge, data in graph.edges(data=True, **{"keys": True} if graph.is_multigraph() else {}):
            found["id", str(data.get("id"))].append(tuple(edge))
            found["name", str(_name(self.whole, data))].append(tuple(edge))
        return found

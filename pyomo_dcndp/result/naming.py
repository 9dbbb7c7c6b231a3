"""What to call a problem's nodes, edges and groups, so that no two are called the same."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..graph.compiled.jit import Array
from ..problem import Problem
from ..problem.elements import Elements
from .text import label_text


class Naming:
    """Nodes and edges are given by position. A name that several share is followed by the label or ends."""

    def __init__(self, elements: Elements) -> None:
        self._graph, self._on_nodes, self._owner = elements.graph, elements.on_nodes, elements.owner
        self._groups = elements.groups

    @property
    def has_names(self) -> bool:
        return bool(self._graph.node_names or (not self._on_nodes and self._graph.edge_names))

    def node(self, at: int) -> str:
        label, name = self._graph.nodes[at], self._graph.node_names.get(at)
        if name is None:
            return label_text(label)
        return label_text(name if self._node_uses[name] == 1 else f"{name} ({label})")

    def edge(self, at: int) -> str:
        graph, name = self._graph, self._graph.edge_names.get(at)
        if name is not None and self._edge_uses[name] == 1:
            return label_text(name)
        parts = [self.node(end) for end in graph.ends[at].tolist()]
        if graph.keys and self._links_between[self._ends_and_name(at)] > 1:
            parts.append(label_text(graph.keys[at]))
        return f"{'' if name is None else label_text(name) + ' '}({', '.join(parts)})"

    def element(self, label: Any) -> str:
        if (at := self._member(label)) is None:
            return label_text(label)
        return self.node(at) if self._on_nodes else self.edge(at) + " both ways" * bool(self._two_way[at])

    def given_name(self, label: Any) -> str:
        """An element's name as the user wrote it, or else what it is called."""
        names = self._graph.node_names if self._on_nodes else self._graph.edge_names
        at = self._member(label)
        return names[at] if at in names else self.element(label)

    def _member(self, label: Any) -> int | None:
        """None for a group."""
        if isinstance(label, str | int | float) and label in self._groups:
            return None
        return (self._graph.node_position if self._on_nodes else self._graph.edge_position)(label, "the set")

    @cached_property
    def _node_uses(self) -> Counter[str]:
        names = self._graph.node_names
        return Counter(names.get(at) or str(label) for at, label in enumerate(self._graph.nodes))

    @cached_property
    def _two_way(self) -> Array:
        """By edge: whether it and its way back are one element, outside any group."""
        if self._on_nodes:
            return np.zeros(len(self._graph.ends), np.bool_)
        return (np.bincount(self._owner)[self._owner] > 1) & ~np.isin(
            self._owner, list(self._groups.values())
        )

    @cached_property
    def _edge_uses(self) -> Counter[str]:
        two_way, names = self._two_way, self._graph.edge_names
        links = {(name, ~int(self._owner[at]) if two_way[at] else at) for at, name in names.items()}
        return Counter([*(name for name, _ in links), *map(str, self._groups)])

    @cached_property
    def _links_between(self) -> Counter[Any]:
        return Counter(map(self._ends_and_name, range(len(self._graph.ends))))

    def _ends_and_name(self, at: int) -> tuple[Any, ...]:
        ends = self._graph.ends[at].tolist()
        return *(ends if self._graph.directed else sorted(ends)), self._graph.edge_names.get(at)


_NAMINGS: WeakKeyDictionary[Elements, Naming] = WeakKeyDictionary()


def naming(problem: Problem) -> Naming:
    """Worked out once for a problem and its copies at other budgets."""
    elements = problem.parts.elements
    if elements not in _NAMINGS:
        _NAMINGS[elements] = Naming(elements)
    return _NAMINGS[elements]


def node_text(node: Any, problem: Problem) -> str:
    """What a node is called, given its label."""
    return naming(problem).node(problem.parts.graph.node_position(node, "the answer"))


def element_text(element: Any, problem: Problem | None) -> str:
    """What a node, an edge or a group is called, given its label."""
    return label_text(element) if problem is None else naming(problem).element(element)


def set_text(deleted: Iterable[Any] | None, problem: Problem | None) -> str:
    """A set, in a line."""
    if deleted is None:
        return "no set found"
    return listing([element_text(element, problem) for element in deleted])


def listing(texts: list[str]) -> str:
    """Parted by commas, or by semicolons if a name has a comma of its own."""
    return ("; " if any("," in text.partition("(")[0] for text in texts) else ", ").join(texts) or "nothing"

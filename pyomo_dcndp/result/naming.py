"""What to call a problem's nodes, edges and groups, so that no two are called the same."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

from ..problem import Problem
from ..problem.elements import Elements
from .roads import Roads
from .streets import Streets
from .text import label_text


class Naming:
    """Nodes and edges are given by position. A name that several share is followed by the label or ends.

    Where roads meet at nodes that have only numbers, a place is called after its `streets` instead.
    """

    def __init__(self, elements: Elements) -> None:
        self._graph, self._on_nodes, self._groups = elements.graph, elements.on_nodes, elements.groups
        self.roads = Roads(elements)
        self.streets = Streets(self._graph, self.roads, self._groups)

    @property
    def has_names(self) -> bool:
        return bool(self._graph.node_names or (not self._on_nodes and self._graph.edge_names))

    def node(self, at: int) -> str:
        label, name = self._graph.nodes[at], self._graph.node_names.get(at)
        if name is not None:
            return label_text(name if self._node_uses[name] == 1 else f"{name} ({label})")
        place = self.streets.corner(at)
        return label_text(label if place is None else f"{place} ({label})")

    def edge(self, at: int) -> str:
        """With the rest of its road, if that is one element."""
        if (text := self.streets.road(at)) is not None:
            return label_text(text)
        graph, name = self._graph, self._graph.edge_names.get(at)
        word = graph.metadata.link_word.replace("edge", "link")
        both = " both ways" * (graph.directed and self.roads.is_two_way(at))
        if name is not None and self._edge_uses[name] == 1:
            # The name of a link that its source holds as two-way means all of it.
            return label_text(f"{word} {name}" if name.isdigit() else name) + both * (
                graph.link_options.both_ways is True
            )
        parts = [self.node(end) for end in self.roads.ends(at)]
        if graph.keys and self._roads_between[self._ends_and_name(at)] > 1:
            parts.append(label_text(graph.keys[at]))
        return f"{'' if name is None else label_text(name) + ' '}({', '.join(parts)}){both}"

    def element(self, label: Any) -> str:
        if (at := self.member(label)) is None:
            return label_text(label)
        return self.node(at) if self._on_nodes else self.edge(at)

    def on_map(self, label: Any) -> str:
        """A map shows where a road is, so its label need not."""
        if self._on_nodes or (at := self.member(label)) is None or not self.streets.road(at):
            return self.element(label)
        return label_text(self.streets.name(at) or self.streets.kind(at))

    def given_name(self, label: Any) -> str:
        """An element's name as the user wrote it, or else what it is called."""
        if (at := self.member(label)) is None:
            return label_text(label)
        if self._on_nodes:
            return self._graph.node_names.get(at) or self.node(at)
        name = self.streets.name(at) if self.streets.road(at) else self._graph.edge_names.get(at)
        return name or self.edge(at)

    def member(self, label: Any) -> int | None:
        """The node or edge that an element's label names. None for a group."""
        if isinstance(label, str | int | float) and label in self._groups:
            return None
        return (self._graph.node_position if self._on_nodes else self._graph.edge_position)(label, "the set")

    @cached_property
    def _node_uses(self) -> Counter[str]:
        names = self._graph.node_names
        return Counter(names.get(at) or str(label) for at, label in enumerate(self._graph.nodes))

    @cached_property
    def _edge_uses(self) -> Counter[str]:
        roads = {(name, int(self.roads.numbers[at])) for at, name in self._graph.edge_names.items()}
        return Counter([*(name for name, _ in roads), *map(str, self._groups)])

    @cached_property
    def _roads_between(self) -> Counter[Any]:
        return Counter(map(self._ends_and_name, self.roads.firsts))

    def _ends_and_name(self, at: int) -> tuple[Any, ...]:
        ends, first = self.roads.ends(at), self.roads.links(at)[0]
        is_one_way = self._graph.directed and not self.roads.is_two_way(at)
        return *(ends if is_one_way else sorted(ends)), is_one_way, self._graph.edge_names.get(first)


_NAMINGS: WeakKeyDictionary[Elements, Naming] = WeakKeyDictionary()


def naming(problem: Problem) -> Naming:
    """Worked out once for a problem and its copies at other budgets."""
    return naming_of(problem.parts.elements)


def naming_of(elements: Elements) -> Naming:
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

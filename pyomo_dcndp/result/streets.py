"""Places in a street network whose nodes are mere numbers, called after the streets around them."""

from collections import Counter, defaultdict, deque
from collections.abc import Container
from functools import cached_property
from typing import Any

import numpy as np

from ..graph.compiled.jit import Array
from ..graph.labelled import LabelledGraph, names_in
from .roads import Roads

_NEAR = 12  # Links from a named street, for a place to be called after it.
_MOST_LOOKED_AT = 60  # Nodes, in the search along a street for one that crosses it.
# By OpenStreetMap's `highway`.
_KINDS = {
    "service": "service road",
    "residential": "residential street",
    "living_street": "residential street",
    "pedestrian": "pedestrian street",
    "footway": "footpath",
    "cycleway": "cycle path",
    **{kind: kind for kind in ("motorway", "path", "track", "steps", "bridleway", "ferry")},
}


class Streets:
    """Nodes and links are given by position. Each description is None where streets do not help."""

    def __init__(self, graph: LabelledGraph, roads: Roads, groups: Container[Any]) -> None:
        self.graph, self._roads, self._groups = graph, roads, groups
        self._described: dict[
            str | None, dict[int, str]
        ] = {}  # By street, and then by each road's first link.

    @cached_property
    def names(self) -> dict[int, str]:
        """By link: its name, or else its road number. Empty but for roads and the lines of a map."""
        if self.graph.metadata.link_word not in ("road", "street", "link"):
            return {}
        return names_in(self.graph.edge_data, (self.graph.name_attribute, "name", "ref"))

    def name(self, at: int) -> str | None:
        """The one that most of the links of this link's road have."""
        counts = Counter(self.names[link] for link in self._roads.links(at) if link in self.names)
        return max(counts, key=counts.__getitem__, default=None)

    def kind(self, at: int) -> str:
        """As in `service road`."""
        highway = str(self.graph.edge_data[at].get("highway"))
        return (
            "slip road" if highway.endswith("_link") else _KINDS.get(highway, self.graph.metadata.link_word)
        )

    def nearest(self, node: int) -> str | None:
        """The named street that the node is on, or else one close by."""
        return self.names.get(int(self._nearest_links[node])) if self.is_numbered(node) else None

    def corner(self, node: int) -> str | None:
        """As in `Mill Lane / High St`, `Mill Lane` or `off Mill Lane`."""
        near = self.nearest(node)
        return near and (" / ".join(self._meeting(node)[:2]) or f"off {near}")

    def road(self, at: int) -> str | None:
        """What the link's road is called. Roads that would read alike are counted off, as in `(2 of 3)`."""
        if not self.names:
            return None
        if (name := self.name(at)) not in self._described:
            firsts = self._by_street[name]
            texts = {first: self._description(first, name) for first in firsts}
            totals, so_far = Counter(texts.values()), Counter[str]()
            self._described[name] = found = {}
            for first, text in texts.items():
                if text is not None:
                    so_far[text] += 1
                    found[first] = text if totals[text] == 1 else f"{text} ({so_far[text]} of {totals[text]})"
        return self._described[name].get(self._roads.links(at)[0])

    def _description(self, at: int, name: str | None) -> str | None:
        ends = self._roads.ends(at)
        if not all(map(self.is_numbered, ends)):
            return None
        if name is None:
            return self._unnamed(at, ends)
        if len(self._by_street[name]) == 1 and name not in self._groups:
            return name
        first, last = (self._crossing(end, name, set(self._roads.links(at))) for end in ends)
        if not (first and last and first != last):
            return f"{name} near {first or last}" if first or last else f"part of {name}"
        if self.graph.directed and not self._roads.is_two_way(at):
            return f"{name} from {first} to {last}"
        return f"{name} between {min(first, last)} and {max(first, last)}"

    def _unnamed(self, at: int, ends: tuple[int, int]) -> str | None:
        """As in `the service road off Mill Lane`."""
        kind = self.kind(at)
        if beside := self._meeting(ends[0]) or self._meeting(ends[1]):
            return f"the {kind} off {beside[0]}"
        near = self.nearest(ends[0]) or self.nearest(ends[1])
        return near and f"the {kind} near {near}"

    def is_numbered(self, node: int) -> bool:
        """Whether it is a node among named streets, with nothing but a number to go by."""
        is_number = str(self.graph.nodes[node]).lstrip("-").isdigit()
        return bool(self.names) and is_number and node not in self.graph.node_names

    def _meeting(self, node: int) -> list[str]:
        return list(dict.fromkeys(self.names[at] for at in self._links_at(node) if at in self.names))

    def _crossing(self, start: int, name: str | None, own: set[int]) -> str | None:
        """The first other street that is met by going on along this one."""
        queue, seen = deque([start]), {start}
        while queue and len(seen) < _MOST_LOOKED_AT:
            for at in self._links_at(queue.popleft()):
                if at in own or at not in self.names:
                    continue
                if self.names[at] != name:
                    return self.names[at]
                onward = set(self.graph.ends[at].tolist()) - seen
                queue += onward
                seen |= onward
        return None

    def _links_at(self, node: int) -> list[int]:
        first, links = self._incidence
        return links[first[node] : first[node + 1]].tolist()

    @cached_property
    def _by_street(self) -> dict[str | None, list[int]]:
        found = defaultdict(list)
        for at in self._roads.firsts:
            found[self.name(at)].append(at)
        return found

    @cached_property
    def _incidence(self) -> tuple[Array, Array]:
        ends = self.graph.ends.ravel()
        counts = np.bincount(ends, minlength=len(self.graph.nodes))
        return np.r_[0, np.cumsum(counts)], np.argsort(ends, kind="stable") // 2

    @cached_property
    def _nearest_links(self) -> Array:
        """By node: a named link that is fewest links away, or -1."""
        ends, named = self.graph.ends, np.array(list(self.names)[::-1], np.int64)
        nearest = np.full(len(self.graph.nodes), -1)
        nearest[ends[named]] = named[:, None]
        tails, heads = np.r_[ends, ends[:, ::-1]].T
        for _ in range(_NEAR):
            spreads = (nearest[tails] >= 0) & (nearest[heads] < 0)
            nearest[heads[spreads]] = nearest[tails[spreads]]
        return nearest

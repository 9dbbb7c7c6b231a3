"""What can be deleted: single nodes or edges, links taken both ways, whole roads, and named groups."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError, check_magnitude, non_negative
from ..graph.compiled.jit import Array
from ..graph.labelled import LabelledGraph, Values, is_blank
from ..io.tables.numerals import group_cells
from .selection import attribute, entries_of, flagged, labels_in, listed
from .whole_roads import first_of_road


class CostTable(dict[Any, Any]):
    """Costs that were read from a table. Unlike in a mapping made in Python, a gap may be an oversight."""


@dataclass(frozen=True, eq=False)
class Elements:
    """A *member* is a node or an edge, whichever are deleted. Elements are in the order of their first."""

    graph: LabelledGraph
    on_nodes: bool
    owner: Array  # By member: its element.
    groups: dict[Hashable, int] = field(default_factory=dict)  # By name: its element.
    whole_roads: bool = False

    @property
    def members(self) -> tuple[Any, ...]:
        return self.graph.nodes if self.on_nodes else self.graph.edges

    @cached_property
    def count(self) -> int:
        return int(self.owner.max(initial=-1)) + 1

    @cached_property
    def labels(self) -> tuple[Any, ...]:
        members = self.members
        if self.count == len(members) and not self.groups:
            return members
        labels = [members[at] for at in np.unique(self.owner, return_index=True)[1].tolist()]
        for name, element in self.groups.items():
            labels[element] = name
        return tuple(labels)

    @cached_property
    def is_group(self) -> Array:
        named = np.zeros(self.count, np.bool_)
        named[list(self.groups.values())] = True
        return named

    @cached_property
    def link(self) -> Array:
        """By member: the first of itself and, for an arc of a two-way link, its way back."""
        own, reverse = np.arange(len(self.owner)), None if self.on_nodes else self.graph.reverse
        return own if reverse is None else np.where(reverse < 0, own, np.minimum(own, reverse))

    @cached_property
    def is_road(self) -> Array:
        """By element: whether it is a whole road of several links."""
        return (np.bincount(self.owner[np.unique(self.link)], minlength=self.count) > 1) & ~self.is_group

    def shares_of_road(self) -> Array:
        """By edge: its link's part of the length of its whole road; 1 if it is in none."""
        lengths = np.ones(len(self.owner)) if self.graph.lengths is None else self.graph.lengths + 1e-300
        firsts = np.unique(self.link)
        totals = np.bincount(self.owner[firsts], lengths[firsts], self.count)
        return np.where(self.is_road[self.owner], lengths[self.link] / totals[self.owner], 1)

    def labels_of(self, mask: Array) -> list[Any]:
        return [self.labels[at] for at in np.flatnonzero(mask[: self.count]).tolist()]

    def position(self, member: Any, role: str) -> int:
        if not self.on_nodes and isinstance(member, str | int):
            arcs = self._arcs_by_name.get(str(member), [])
            if len({self.owner[arc] for arc in arcs}) == 1:  # The two ways of one link share its name.
                return arcs[0]
        return (self.graph.node_position if self.on_nodes else self.graph.edge_position)(member, role)

    @cached_property
    def _arcs_by_name(self) -> dict[str, list[int]]:
        found, graph = defaultdict(list), self.graph
        for at, data in enumerate(graph.edge_data):
            for name in {graph.edge_names.get(at), data.get("id")} - {None}:
                found[str(name)].append(at)
        return found

    def members_by_group(self) -> dict[Hashable, list[Any]]:
        found: dict[Hashable, list[Any]] = {name: [] for name in self.groups}
        for at in np.flatnonzero(self.is_group[self.owner]).tolist():
            found[self.labels[self.owner[at]]].append(self.members[at])
        return found

    def mask(self, labels: Iterable[Any], role: str) -> Array:
        """By element. A member cannot stand for its group: the user may not mean all that goes with it."""
        mask = np.zeros(self.count, np.bool_)
        for label in listed(labels, role):
            element, member = self.find(label, role)
            if member is not None:
                raise InputError(
                    f"{label!r} (given in {role}) can be deleted only together with its group. Give "
                    f"{self.labels[element]!r}."
                )
            mask[element] = True
        return mask

    def chosen(self, given: Any, role: str, wholly: bool = False) -> Array:
        """The elements of which the option picks any member; or, `wholly`, every member."""
        named, picked = np.zeros(self.count, np.bool_), np.zeros(len(self.owner), np.bool_)
        if isinstance(given, str):
            picked = flagged(self.graph, given, self.on_nodes, role)
        else:
            for element, member in (self.find(label, role) for label in labels_in(given, role)):
                if member is None:
                    named[element] = True
                else:
                    picked[member] = True
        if wholly:
            return named | (np.bincount(self.owner, ~picked, self.count) == 0)
        return named | (np.bincount(self.owner, picked, self.count) > 0)

    def costs(self, given: Values | None, notes: list[str], deletable: Array, default: Any = None) -> Array:
        """A table or column must price all the `deletable`; a mapping, each group whose members it prices.

        A group costs what is given for its name, and a whole road the sum of what is given for its links.
        """
        stated: dict[int, dict[int | None, float]] = defaultdict(dict)  # By element, and then by link.
        must_be_priced = np.full(self.count, isinstance(given, str | CostTable))
        for label, element, member, cost in self._cost_entries(given):
            if member is not None and self.is_group[element]:
                must_be_priced[element] |= is_blank(cost) or cost != 1
                notes.append("The costs of a group's members were not used: a group has a cost of its own.")
            elif not (isinstance(given, str) and is_blank(cost)):
                price = non_negative(cost, f"The cost of {label!r}")
                other = stated[element].setdefault(member and int(self.link[member]), price)
                if other != price:
                    raise InputError(f"Edge {label!r} has two costs, {other:g} and {price:g}. Give it one.")
        prices = np.full(self.count, np.nan)
        prices[list(stated)] = [math.fsum(by_link.values()) for by_link in stated.values()]
        gaps = np.isnan(prices)
        if isinstance(given, str) and self.whole_roads:  # An empty cell leaves part of a road unpriced.
            links = np.bincount(self.owner[np.unique(self.link)])
            gaps[[element for element in stated if len(stated[element]) < links[element]]] = True
        if default is None and (lacking := gaps & deletable & must_be_priced).any():
            first = int(lacking.argmax())
            kind = "the group " if self.is_group[first] else "part of the road " if first in stated else ""
            raise InputError(
                f"`costs` has no cost for {lacking.sum()} of the {deletable.sum()} elements that "
                f"can be deleted, such as {kind}{self.labels[first]!r}. Give them costs, "
                "give --default-cost, or leave them out of --candidates."
            )
        rest = 1 if default is None else non_negative(default, "The default cost")
        prices = np.nan_to_num(prices) + rest * gaps
        check_magnitude(prices.max(initial=0), "The largest cost")
        return prices

    def _cost_entries(self, given: Values | None) -> Iterator[tuple[Any, int, int | None, Any]]:
        """Each label, its element, its member unless it is a group's name, and its cost."""
        if isinstance(given, str):
            values = attribute(self.graph, given, self.on_nodes, "`costs`")
            yield from zip(self.members, self.owner.tolist(), range(len(values)), values, strict=True)
        elif hasattr(given, "items"):
            for label, cost in entries_of(given):
                element, member = self.find(label, "`costs`")
                is_name = self.is_group[element] and member is None
                yield label, element, None if is_name else self.position(label, "`costs`"), cost
        elif given is not None:
            raise InputError(f"`costs` is a {type(given).__name__}. Give an attribute's name, or a mapping.")

    def find(self, label: Any, role: str) -> tuple[int, int | None]:
        """The element; and the member, if the label is that of one member of a group."""
        if isinstance(label, str | int | float) and label in self.groups:
            return self.groups[label], None
        member = self.position(label, role)
        element = int(self.owner[member])
        return element, member if self.groups and self.is_group[element] else None


def make_elements(graph: LabelledGraph, on_nodes: bool, groups: Any, whole_roads: bool = False) -> Elements:
    both_ways = not on_nodes and graph.reverse is not None
    single = Elements(graph, on_nodes, np.arange(len(graph.nodes if on_nodes else graph.ends)))
    if groups is None and not (both_ways or whole_roads):
        return single
    leader = single.link
    group_of: dict[int, Hashable] = {}
    for name, member in () if groups is None else _memberships(Elements(graph, on_nodes, leader), groups):
        if group_of.setdefault(int(leader[member]), name) != name:
            raise InputError(
                f"{single.members[member]!r} is in two groups, {group_of[leader[member]]!r} and {name!r}"
                f"{', counting its way back' * both_ways}. Put it in one."
            )
    first: dict[Hashable, int] = {}
    merged = single.owner.copy()
    if whole_roads:
        merged = first_of_road(graph, leader, ~np.isin(leader, list(group_of)))
    for member in sorted(group_of):
        merged[member] = first.setdefault(group_of[member], member)
    owner = np.unique(merged[leader], return_inverse=True)[1]
    elements = Elements(
        graph, on_nodes, owner, {name: int(owner[member]) for name, member in first.items()}, whole_roads
    )
    for name, element in elements.groups.items():
        if on_nodes and graph.has_node(name) and owner[single.position(name, "`groups`")] != element:
            raise InputError(f"The group {name!r} has the name of a node outside it. Rename the group.")
    return elements


def _memberships(single: Elements, groups: Any) -> Iterator[tuple[Hashable, int]]:
    if isinstance(groups, str):
        return ((name, at) for at, name in enumerate(_names_in_column(single, groups)) if name is not None)
    rows = _group_rows(groups, single.on_nodes)
    return ((_group_name(name), single.position(member, "`groups`")) for name, member in rows)


def _names_in_column(single: Elements, column: str) -> list[Hashable]:
    """Numbered groups of numbered nodes are told from them as `zone 1`."""
    cells = group_cells(attribute(single.graph, column, single.on_nodes, "`groups`"))
    names = [None if is_blank(cell) else _group_name(cell) for cell in cells]
    if single.on_nodes and any(
        isinstance(name, int | float) and single.graph.has_node(name) for name in names
    ):
        return [None if name is None else f"{column} {name}" for name in names]
    return names


def _group_rows(groups: Any, on_nodes: bool) -> Iterator[tuple[Any, Any]]:
    if isinstance(groups, Mapping):
        for key, value in groups.items():
            if isinstance(value, Iterable) and not isinstance(value, str):
                yield from ((key, member) for member in value)
            else:  # By member, as in nx.get_node_attributes.
                yield value, key
        return
    is_frame = hasattr(groups, "itertuples")
    for row in groups.itertuples(index=False, name=None) if is_frame else listed(groups, "`groups`"):
        if not isinstance(row, tuple | list) or not 2 <= len(row) <= (2 if on_nodes else 4):
            wanted = "group and node" if on_nodes else "group, source and target"
            raise InputError(f"The entry {row!r} of `groups` is malformed. Give {wanted}, or a mapping.")
        yield row[0], row[1] if len(row) == 2 else tuple(row[1:])


def _group_name(name: Any) -> Hashable:
    name = name.item() if isinstance(name, np.generic) else name
    if not isinstance(name, str | int | float) or is_blank(name):
        raise InputError(f"A group is called {name!r}. Give it a text or a number as its name.")
    return name

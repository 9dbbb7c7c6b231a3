"""The record that every reader fills, and the options that say how to take it."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple, Self

import numpy as np

from ...errors import InputError, one_of
from ..attribute_names import squeezed
from ..compiled.jit import Array
from ..metadata import Metadata

Attributes = dict[str, Any]
ARC, EDGE, UNDECLARED = 1, 0, -1  # What a format declares a link to be.


@dataclass(frozen=True, eq=False)
class Columns(Sequence[Attributes]):
    """A large table's attributes, by column: a dictionary for each of `rows`, without the empty cells."""

    by_name: dict[str, list[Any]]
    rows: Array

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, at: Any) -> Any:
        return self._record(self.rows[at])

    def __iter__(self) -> Iterator[Attributes]:
        return map(self._record, self.rows.tolist())

    def _record(self, row: int) -> Attributes:
        return {name: cells[row] for name, cells in self.by_name.items() if cells[row] is not None}


def picked(records: Sequence[Attributes], rows: Array) -> Sequence[Attributes]:
    if isinstance(records, Columns):
        return Columns(records.by_name, records.rows[rows])
    return [records[row] for row in rows.tolist()]


def cells_of(records: Sequence[Attributes], name: Any) -> list[Any]:
    """One attribute's values, with None where there is none."""
    if isinstance(records, Columns):
        if name not in records.by_name:
            return [None] * len(records)
        return list(map(records.by_name[name].__getitem__, records.rows.tolist()))
    return [record.get(name) for record in records]


@dataclass(frozen=True, eq=False)
class StatedGraph:
    """A network as its source lists it: one row for each link, loops and repeats included.

    A row's attributes may say that it is one-way or out of service, and give its id. They are read in
    `attributes.py`, so that they mean the same in every format.
    """

    nodes: tuple[Hashable, ...]
    node_data: list[Attributes]
    ends: Array  # By row: the positions of its two nodes.
    link_data: Sequence[Attributes]
    declared: Array  # By row: ARC, EDGE or UNDECLARED.
    keys: Sequence[Hashable] = ()  # By row, in a multigraph.
    multigraph: bool = False  # Links between the same nodes are distinct, even if they have no ids.
    keyed: bool = False  # Every link is known by a key, parallel or not, as on a map.
    row_ids: bool = False  # The attribute `id` only numbers the rows, so it does not tell links apart.
    mirrored: bool = False  # The format lists an undirected edge from both of its ends.
    attributes: Attributes = field(default_factory=dict)  # Of the whole graph, as in networkx.
    metadata: Metadata = field(default_factory=Metadata)
    notes: tuple[str, ...] = ()
    file: str = ""
    lines: Sequence[int | None] = ()  # By row: where it is in the file.
    line_word: str = "line"  # Or row, in a workbook.

    @cached_property
    def column_names(self) -> list[Any]:
        if isinstance(self.link_data, Columns):
            return list(self.link_data.by_name)
        return list({name: None for record in self.link_data for name in record})

    def column(self, *wanted: str) -> str | None:
        """The first of these attributes that the links have, as spelt or else in another case or spacing."""
        found = (
            name if name in self.column_names else self._loose_names.get(squeezed(name)) for name in wanted
        )
        return next((name for name in found if name is not None), None) if self.column_names else None

    @cached_property
    def _loose_names(self) -> dict[str, Any]:
        return {squeezed(name): name for name in reversed(self.column_names)}

    def cells(self, name: str | None) -> list[Any]:
        return [None] * len(self.ends) if name is None else cells_of(self.link_data, name)

    def labels(self, row: int) -> tuple[Hashable, Hashable]:
        tail, head = self.ends[row].tolist()
        return self.nodes[tail], self.nodes[head]

    def error(self, message: str, row: int | None = None) -> InputError:
        """With the file and the line, if there are any. The message starts in lower case."""
        if not self.file:
            return InputError(message[0].upper() + message[1:])
        line = self.lines[row] if row is not None and len(self.lines) else None
        return InputError(f"{self.file}{f', {self.line_word} {line}' if line else ''}: {message}")

    def with_rows(self, kept: Array) -> Self:
        """Only the rows of this mask."""
        if kept.all():
            return self
        rows = np.flatnonzero(kept)
        return replace(
            self,
            ends=self.ends[rows],
            link_data=picked(self.link_data, rows),
            declared=self.declared[rows],
            keys=list(compress(self.keys, kept.tolist())),
            lines=list(compress(self.lines, kept.tolist())),
        )

    def with_nodes(self, kept: Array) -> Self:
        """Only the nodes of this mask, and the links between them."""
        part, positions = self.with_rows(np.logical_and(*kept[self.ends].T)), np.flatnonzero(kept).tolist()
        return replace(
            part,
            nodes=tuple(self.nodes[at] for at in positions),
            node_data=[self.node_data[at] for at in positions],
            ends=(np.cumsum(kept) - 1)[part.ends],
        )


class LinkOptions(NamedTuple):
    """The keywords of `Problem` that bear on its links. None leaves the matter to the source."""

    directed: bool | None = None
    oneway: str | bool | None = None
    both_ways: bool | list[Any] | None = None
    parallel: str | None = None
    include_closed: bool = False
    length: str | Mapping[Any, Any] | None = None
    links_fail: bool = False  # Single links are deleted or fail, so it matters which rows are one link.
    amounts: tuple[str, ...] = ()  # The columns of costs and delays, which may differ by direction.

    def checked(self) -> Self:
        """With what `oneway` implies. A text such as "False" would otherwise count as true."""
        switches = {"directed": self.directed, "include_closed": self.include_closed}
        if not isinstance(self.both_ways, list):
            switches["both_ways"] = self.both_ways
        for name, value in switches.items():
            if not isinstance(value, int | np.bool_ | np.integer | None) or value not in (None, 0, 1):
                raise InputError(f"`{name}` is {value!r}. Give True or False.")
        flags: dict[str, Any] = {name: bool(value) for name, value in switches.items() if value is not None}
        if self.oneway is not None and self.oneway is not False:
            if flags.get("directed") is False:
                raise InputError("--oneway makes the graph directed. Leave out either it or --undirected.")
            flags["directed"] = True
        if self.parallel is not None:
            one_of(self.parallel, ("merge", "keep"), "`parallel`")
        return self._replace(**flags)

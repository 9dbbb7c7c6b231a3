"""What a table that goes with a graph is expected to hold, and which of its columns hold it."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from ...graph.attribute_names import LINK_ID_NAMES, squeezed
from .column_names import end_columns
from .grid import Row

_NODE_NAMES = ("node", "nodeid", "vertex", "junction", "junctionid")
_ANY_NAMES = ("id", "name", "label", "element", "member")  # These may as well be the table's own.
_REMARKS = ("remark", "note", "comment", "description")
_LINK_NAMES = (*(squeezed(name) for name in LINK_ID_NAMES if name != "id"), "link", "edge", "pipe")


class Column(NamedTuple):
    """A value that each row gives. With no header, leading ones stand before the row's node or edge."""

    role: str
    names: tuple[str, ...]  # Squeezed, the likeliest first.
    numeric: bool = True
    leading: bool = False
    optional: bool = False


DEMAND = Column("weight", ("demand", "weight", "trips", "flow", "volume", "passengers", "count", "value"))


@dataclass(frozen=True)
class Layout:
    """Each row has the values, and is about one node (`ends` is 1), or an edge or a pair (2)."""

    ends: int
    values: tuple[Column, ...] = ()
    titles: tuple[str, ...] = ()  # Other names for the column of nodes or links, such as `facility`.
    pairs: bool = False  # Any two nodes, whether or not an edge joins them.
    partial: bool = False  # Like a gazetteer, it may list nodes that the graph lacks.

    def __str__(self) -> str:
        before, after = ([c.role for c in self.required if c.leading is first] for first in (True, False))
        return ",".join([*before, "node" if self.ends == 1 else "source,target", *after])

    @property
    def required(self) -> list[Column]:
        return [column for column in self.values if not column.optional]

    @property
    def has_numbers(self) -> bool:
        return any(column.numeric for column in self.required)

    def named_values(self, names: Row) -> dict[str, list[int]]:
        """By role, the columns with the likeliest of its names. A unit may follow, as in `Cost (EUR)`."""
        bare, found = _bare(names), {}
        for column in self.values:
            if name := next((name for name in column.names if name in bare), None):
                found[column.role] = [at for at, other in enumerate(bare) if other == name]
        return found

    def named_labels(self, names: Row, surely: bool = False) -> list[int]:
        """The columns that are named as if one cell said what the row is about."""
        usual: tuple[str, ...] = _NODE_NAMES if self.ends == 1 else _LINK_NAMES
        usual, bare = usual if surely else (*usual, *self.titles, *_ANY_NAMES), _bare(names)
        return [] if self.pairs else [bare.index(name) for name in dict.fromkeys(usual) if name in bare]

    def count_names(self, row: Row) -> int:
        """How many of the layout's columns the row names, were it a header."""
        ends = any(pair.sure for pair in end_columns(row))
        return (2 if ends else bool(self.named_labels(row))) + len(self.named_values(row))


def heads_remarks(name: str) -> bool:
    return squeezed(name).removesuffix("s") in _REMARKS


def _bare(names: Row) -> Row:
    return [squeezed(re.sub(r"(?<=.)[(\[（].*", "", name)) for name in names]

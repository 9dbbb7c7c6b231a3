"""Tables whose rows name a node, an edge, a link by its id, or a group: lists, groups and amounts."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...graph.attribute_names import squeezed
from ...graph.labelled import is_true
from ..geo.points import is_point_file
from ..parsed import typed_labels
from ..source import Source, shown
from .column_names import are_default, end_columns
from .grid import TOP, Row, filled
from .labels import OUTSIDE, ElementLabels
from .numerals import is_number
from .side_tables import NODE_NAMES, pass_on_notes, points, side_grid

_SINGLE = (*NODE_NAMES, "element", "member", "link", "linkid", "edge", "edgeid", "pipe", "group")
_GROUP = ("group", "groups", "groupname", "groupid")
_ERROR_CELL = re.compile(r"^#(N/A|REF!|VALUE!|NAME\?|DIV/0!)", re.MULTILINE)  # It would pass for a comment.
_YES_NO = {"", "0", "1", "0.0", "1.0", "yes", "no", "y", "n", "true", "false", "t", "f"}


def read_list(path: Path, labels: ElementLabels, what: str) -> list[Any]:
    """One to a row. A column of yes and no beside them is followed."""
    source = Source(path, has_options=False)
    if is_point_file(source) and not labels.on_edges:
        found = list(points(source, labels.graph))
    else:
        table = _Table(source, labels, None, (what, what.removesuffix("s"), what.replace("ies", "y")))
        found = [element for element, flag, _ in table.rows() if table.extra is None or is_true(flag)]
    pass_on_notes(source, labels.graph)
    return found


def read_groups(path: Path, labels: ElementLabels) -> tuple[list[tuple[Any, Any]], list[Any]]:
    """Rows of a group and a member; and the names of all the groups, of whatever component."""
    table = _Table(Source(path, has_options=False), labels, "group", _GROUP)
    texts = list(dict.fromkeys(filled(table.grid.column(table.extra or 0))))
    if not texts:
        raise table.source.error(f"no row names a group. Give rows of {table.layout}.")
    names = dict(zip(texts, typed_labels(texts), strict=True))
    rows = [(names[text], member) for member, text, _ in table.rows() if text]
    pass_on_notes(table.source, labels.graph)
    return rows, list(names.values())


def read_amounts(path: Path, labels: ElementLabels, what: str, usual: tuple[str, ...]) -> dict[Any, Any]:
    """A number for each row, whose column may go by one of the `usual` names."""
    table = _Table(Source(path, has_options=False), labels, what, usual)
    numbers = table.grid.numbers(table.extra or 0, f"the {what}")
    amounts: dict[Any, Any] = {}
    for element, _, at in table.rows():
        if (number := numbers[at]) is None or number < 0:
            found = "missing" if number is None else number
            raise table.grid.error(f"the {what} is {found}. Give a number that is 0 or more.", at)
        if amounts.setdefault(element, number) != number:
            raise table.grid.error(f"{element!r} has another {what} above. Keep one.", at)
    pass_on_notes(table.source, labels.graph)
    return amounts


class _Table:
    """`extra` is the column of the group, the number or the flag. `members` may name things."""

    def __init__(
        self, source: Source, labels: ElementLabels, what: str | None, usual: tuple[str, ...]
    ) -> None:
        self.source, self.labels, self.what, self.usual = source, labels, what, usual
        member = "source,target" if labels.on_edges else "node"
        self.layout = f"group,{member}" if what == "group" else f"{member},{what}" if what else member
        if source.is_text and (broken := _ERROR_CELL.search(source.text)):
            line = source.text.count("\n", 0, broken.start()) + 1
            raise source.error(f"{broken[0]} is a spreadsheet's error. Mend its formula.", line)
        self.grid = grid = side_grid(self.source, labels.graph, self._is_header, self._delimiter())
        names = self._take_header()
        if what != "group":
            grid.drop_total()
        if not grid.rows:
            raise self.source.error(f"there are no rows of data. Give rows of {self.layout}.")
        self.extra: int | None = None
        self.members: list[list[int]] = []
        if not (names and self._named_columns(names)):
            self._placed_columns(names)

    def rows(self) -> Iterator[tuple[Any, str, int]]:
        """Each element, with its extra cell and its row."""
        skipped = 0
        for at, row in enumerate(self.grid.rows):
            ways = [filled([row[column] for column in way if column < len(row)]) for way in self.members]
            cells = next(filter(None, ways), None)
            if cells is None:
                raise self.grid.error(f"it names nothing. Give {self.layout}, or remove the line.", at)
            if self._is_half_an_edge(row, ways[0]):
                raise self.grid.error("the edge has only one end. Fill it in, or remove the line.", at)
            if (element := self.labels.find(cells)) is None:
                raise self.grid.error(f"the graph has {self.labels.complaint(cells)}", at)
            if element is OUTSIDE:
                skipped += 1
            else:
                yield element, "" if self.extra is None else "".join(row[self.extra : self.extra + 1]), at
        if skipped:
            self.source.notes.append(f"Skipped {skipped} row(s) about what is outside the largest component.")

    def _is_half_an_edge(self, row: Row, cells: Row) -> bool:
        """Its one end must not be taken for a link's id."""
        lone = len(cells) == 1 < len(self.members[0]) and self.members[0][1] < len(row)
        return lone and cells[0] not in self.labels.groups and self.labels.nodes.exact(cells[0]) is not None

    def _delimiter(self) -> str | None:
        """In a list of names, a space separates nothing."""
        if self.what or not self.source.is_text or any(mark in self.source.text for mark in ",;|\t"):
            return None
        lines = self.source.content_lines("#")[:TOP]
        return "," if any(self.labels.find([line]) is not None for _, line in lines) else None

    def _is_header(self, row: Row) -> bool:
        if self._is_data(row):
            return False
        return bool({*map(squeezed, row)} & {*_SINGLE, *self.usual} or any(e.sure for e in end_columns(row)))

    def _is_data(self, row: Row) -> bool:
        cells = filled(row)
        if self.what not in (None, "group") and not any(map(is_number, cells)):
            return False
        runs = (cells[start : start + size] for start in range(min(len(cells), 4)) for size in (1, 2))
        return any(self.labels.find(run) is not None for run in runs)

    def _take_header(self) -> Row | None:
        grid = self.grid
        if grid.rows[0][0] == "" and are_default([*filled(grid.rows[0]), str(len(grid.rows[0]) - 1)]):
            return grid.take_header(0)  # pandas' own, above the row numbers.
        top = grid.rows[:TOP]
        start = next((at for at, row in enumerate(top) if self._is_data(row)), len(top))
        if named := [at for at in range(start) if self._is_header(top[at])]:
            return grid.take_header(named[-1])
        mistyped = any(is_number(cell) or self.labels.resembles(cell) for cell in filled(top[0]))
        if start == 0 or len(top) == 1 or mistyped:
            return None
        self.source.notes.append(f"Took {grid.quoted(0)} for a header.")
        return grid.take_header(0)

    def _named_columns(self, names: Row) -> bool:
        bare = [squeezed(name.partition("(")[0]) for name in names]
        extra = next((bare.index(name) for name in self.usual if name in bare), None)
        if self.what is None and extra is not None and not self._is_flag(extra):
            extra = None
        singles = [bare.index(name) for name in _SINGLE if name in bare and bare.index(name) != extra]
        groups = [[at] for at in singles if bare[at] == "group"]
        singles = [at for at in singles if [at] not in groups]
        # Of an id and a name, the one that the graph knows better.
        singles.sort(key=lambda at: sum(self.labels.find([cell]) is None for cell in self.grid.column(at)))
        members = [singles[:1]] if singles else []
        if self.labels.on_edges and (pairs := end_columns(names)):
            key = [bare.index(name) for name in ("key", "id") if name in bare][:1]
            ends = [pairs[0].source, pairs[0].target]
            keyed = key and any(self._has_key(row, ends + key) for row in self.grid.rows[:TOP])
            members.insert(0, ends + key if keyed else ends)
        if not (members := members + groups):
            return False
        rest = [at for at, name in enumerate(names) if name and not any(at in way for way in members)]
        if extra is None and self.what is None:
            flags = [at for at in rest if self._is_flag(at)]
            if len(rest) == 1 and flags:
                raise self.source.error(
                    f"cannot tell whether {shown(names[rest[0]])} says which rows count. Name that column "
                    f"{self.usual[0]!r}, or remove it."
                )
        elif extra is None and len(rest) != 1:
            return False
        self.extra, self.members = rest[0] if extra is None and self.what else extra, members
        return True

    def _has_key(self, row: Row, columns: list[int]) -> bool:
        return max(columns) < len(row) and self.labels.find([row[at] for at in columns]) is not None

    def _is_flag(self, at: int) -> bool:
        return {cell.lower() for cell in self.grid.column(at)} <= _YES_NO and any(self.grid.column(at))

    def _placed_columns(self, names: Row | None) -> None:
        """The group comes first and a number last, in rows of any length."""
        grid = self.grid
        if names and not names[0]:  # Row numbers.
            grid.rows = [row[1:] for row in grid.rows]
        if self.what not in (None, "group"):
            grid.rows = [[*cells[-1:], *cells[:-1]] for cells in map(filled, grid.rows)]
        self.extra = 0 if self.what else None
        self.members = [list(range(bool(self.what), max(map(len, grid.rows))))]
        if len(self.members[0]) > (3 if self.labels.on_edges else 1):
            raise self.source.error(
                f"cannot tell which columns to read. Name them {self.layout}, or check --delete."
            )

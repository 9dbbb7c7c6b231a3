"""A table that goes with a graph: each row is about a node, an edge or a pair, and gives values for it."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from ...errors import InputError
from ...graph.attribute_names import squeezed
from ..detect import refuse_unread_format
from ..source import Source, shown
from .column_names import are_default, end_columns
from .grid import SPACES, TOP, Grid, Row, filled
from .labels import OUTSIDE, ElementLabels
from .layout import Column, Layout, heads_remarks
from .numerals import MISSING, YES_NO, is_number
from .reading import read_grid
from .table_header import HeaderFinder

_ERROR_CELL = re.compile(r"^#(N/A|REF!|VALUE!|NAME\?|DIV/0!)", re.MULTILINE)  # It would pass for a comment.


def side_grid(source: Source, layout: Layout, labels: ElementLabels) -> Grid:
    delimiter = None
    if not source.is_workbook:
        refuse_unread_format(source, f"Save a table of {layout} as CSV.")
        if broken := _ERROR_CELL.search(source.text):
            line = source.text.count("\n", 0, broken.start()) + 1
            raise source.error(f"{broken[0]} is a spreadsheet's error. Correct its formula.", line)
        delimiter = _evident_delimiter(source, layout, labels)
    tuples = any(str(node).startswith("(") for node in labels.graph)
    return read_grid(source, HeaderFinder(layout, labels).is_header, delimiter=delimiter, tuples=tuples)


def _evident_delimiter(source: Source, layout: Layout, labels: ElementLabels) -> str | None:
    """The labels settle what the text alone leaves open: `Old Oak` is one cell, and `Bern 1,5` two."""
    lines = [line.strip() for line in source.text[:20_000].split("\n")[:TOP] if line.strip()]
    if not layout.required and any(labels.knows(line.strip('",;|')) for line in lines):
        return next((mark for mark in "\t;|" if mark in source.text), ",")
    rows = [line.split() for line in lines[1:]]
    if rows and all(len(row) > 2 and "".join(row).find(";") == len("".join(row)) - 1 for row in rows):
        source.text = source.text.replace(";", " ")  # TNTP ends each line so.
        return SPACES
    if rows and layout.has_numbers and "\t" not in source.text:
        if all(len(row) > 1 and labels.knows(row[0]) and is_number(row[-1]) for row in rows):
            return None if any(labels.knows(line.partition(",")[0]) for line in lines) else SPACES
    return None


class Table:
    """The header's names say which column is which. Where they do not, the order of the layout does."""

    def __init__(self, grid: Grid, layout: Layout, labels: ElementLabels) -> None:
        self.grid, self.source, self.layout, self.labels = grid, grid.source, layout, labels
        self.header = HeaderFinder(layout, labels).take(grid) or []
        if grid.rows and not any(labels.knows(cell) for cell in grid.rows[-1] if not is_number(cell)):
            grid.drop_total()
        if not grid.rows:
            raise self.source.error(f"there are no rows of data. Give rows of {layout}.")
        self.columns: dict[str, int] = {}  # By role.
        # The sets of columns that can say what a row is about. The first that a row fills is used.
        self.subjects: list[list[int]] = []

    @classmethod
    def read(cls, source: Source, layout: Layout, labels: ElementLabels) -> "Table":
        return cls(side_grid(source, layout, labels), layout, labels).find_columns()

    @property
    def width(self) -> int:
        return max(len(self.header), *map(len, self.grid.rows))

    def texts(self, role: str) -> Row:
        return self.grid.column(self.columns[role])

    def numbers(self, role: str, signed: bool = False) -> list[Any]:
        numbers = self.grid.numbers(self.columns[role], f"the {role}")
        for at, number in enumerate(numbers):
            if number is None or (number < 0 and not signed):
                found, way_out = "missing" if number is None else number, " that is 0 or more" * (not signed)
                raise self.grid.error(f"the {role} is {found}. Give a number{way_out}.", at)
        return numbers

    def rows(self, may_be_empty: bool = False) -> Iterator[tuple[int, Any]]:
        """Each row's position, and its node, edge, pair or group; None if it may name nothing, and does."""
        outside, respelt = 0, {}
        for at, row in enumerate(self.grid.rows):
            ways = [filled([row[column] for column in way if column < len(row)]) for way in self.subjects]
            cells = next(filter(None, ways), [])
            if not cells and not may_be_empty:
                raise self.grid.error(
                    f"this line names no node or edge. Give {self.layout}, or remove the line.", at
                )
            if self._has_one_end(row, ways[0]):
                raise self.grid.error("the edge has only one end. Fill it in, or remove the line.", at)
            found = self.labels.find(cells, self.layout.pairs) if cells else None
            if found is OUTSIDE:
                outside += 1
            elif found is None and cells:
                raise self.grid.error(f"the graph has {self.labels.complaint(cells)}", at)
            else:
                if len(cells) == 1 == self.layout.ends and str(found) != cells[0]:
                    respelt[cells[0]] = found
                yield at, found
        if outside:
            self.source.notes.append(
                f"Skipped {outside} row(s) about nodes or links that are outside the largest component, or "
                "out of service."
            )
        for text, node in list(respelt.items())[:1]:
            self.source.notes.append(
                f"Matched {len(respelt)} label(s) spelt otherwise, such as {text!r} for {node!r}."
            )

    def _has_one_end(self, row: Row, cells: Row) -> bool:
        """That end must not be taken for a link's id."""
        lone = len(cells) == 1 < len(self.subjects[0]) and self.subjects[0][1] < len(row)
        if self.layout.pairs:
            return len(cells) == 1
        return lone and cells[0] not in self.labels.groups and self.labels.nodes.exact(cells[0]) is not None

    def drop_strangers(self) -> None:
        """Leave out the rows about nodes that the graph lacks, unless that is all of them."""
        known = list(map(self.labels.knows, self.grid.column(self.subjects[0][0])))
        if any(known) and not all(known):
            self.source.notes.append(f"Skipped {known.count(False)} row(s) about nodes not in the graph.")
            self.grid.keep(known)

    def drop_loops(self) -> None:
        """Leave out the rows about loops, as the graph has."""
        if len(self.subjects[0]) > 1:
            ends = zip(*map(self.grid.column, self.subjects[0][:2]), strict=True)
            self.grid.keep([u != v or self.labels.nodes.loose(u) is None for u, v in ends])

    def find_columns(self) -> "Table":
        header, layout = self.header, self.layout
        free = [at for at in range(self.width) if any(header[at : at + 1]) or any(self.grid.column(at))]
        free = [at for at in free if not any(map(heads_remarks, header[at : at + 1]))] or free
        if header and not header[0] and free[0] == 0 and len(free) > layout.ends + len(layout.required):
            free.pop(0)  # The row numbers of R or pandas.
        for role, places in layout.named_values(header).items():
            if len(places) > 1:
                raise self.source.error(f"several columns are named {header[places[0]]!r}. Keep one.")
            self.columns[role] = places[0]
        self._drop_false_flags()
        self.subjects = self._named_subjects([at for at in free if at not in self.columns.values()])
        free = [at for at in free if at not in self.columns.values() and not self._is_subject(at)]
        missing = [column for column in layout.required if column.role not in self.columns]
        if not self.subjects:
            if not self.columns and layout.ends == 2 and not layout.pairs and not self._has_remarks(free):
                return self._by_row(free, missing)
            self.subjects = [self._unnamed_subject(free, missing)]
            free = [at for at in free if not self._is_subject(at)]
        if len(free) > len(missing):
            free = [at for at in free if not self._are_remarks(at)] if layout.has_numbers else free
        if len(free) < len(missing) or (missing and len(free) > len(missing)):
            raise self._unclear()
        self.columns |= {column.role: at for column, at in zip(missing, free, strict=False)}
        return self

    def _is_subject(self, at: int) -> bool:
        return any(at in way for way in self.subjects)

    def _drop_false_flags(self) -> None:
        """In a list, a column `facility` holds either marks on some of the rows, or the nodes themselves."""
        for column in self.layout.values:
            if column.optional and not column.numeric and column.role in self.columns:
                at = self.columns[column.role]
                words = set(map(str.lower, self.grid.column(at)))
                has_gaps = words - MISSING and words & {*MISSING, "no", "false"} and not self.known(at)
                if len(filled(self.header)) == 1 or not (self.is_flag(at) or has_gaps):
                    del self.columns[column.role]

    def is_flag(self, at: int) -> bool:
        cells = filled(self.grid.column(at))
        return bool(cells) and {cell.lower() for cell in cells} <= YES_NO.keys()

    def _named_subjects(self, free: list[int]) -> list[list[int]]:
        header, layout = self.header, self.layout
        bare = list(map(squeezed, header))
        pairs = [] if are_default(filled(header)) else end_columns(header)
        pairs = [pair for pair in pairs if pair.source in free and pair.target in free]
        singles = self.label_columns(layout, free)
        if layout.ends == 1 and pairs and pairs[0].sure and not singles and not layout.partial:
            raise self.source.error(
                f"its rows are about edges, where {layout} is needed. To delete edges, give --delete edges."
            )
        ways = [singles[:1]] if singles else []
        if layout.ends == 2 and pairs:
            ends = [pairs[0].source, pairs[0].target]
            keys = [] if layout.pairs else [bare.index(name) for name in ("key", "id") if name in bare][:1]
            keyed = keys and any(self._finds(row, ends + keys) for row in self.grid.rows[:TOP])
            ways.insert(0, ends + keys if keyed else ends)
        elif singles and not self.known(singles[0]) and any(map(self.known, free)):
            ways = []  # The table's own ids, which are not the graph's.
        return ways + [[at] for at in free if bare[at : at + 1] == ["group"] and self.labels.groups]

    def label_columns(self, layout: Layout, free: Collection[int]) -> list[int]:
        """The likeliest first: `node` before `id`; and of an id and a name, whichever matches more."""
        sure = [at for at in layout.named_labels(self.header, surely=True) if self.known(at)]
        named = [at for at in layout.named_labels(self.header) if at in free]
        return sorted(named, key=lambda at: (at in sure, self.known(at)), reverse=True)

    def _finds(self, row: Row, columns: list[int]) -> bool:
        return max(columns) < len(row) and self.labels.find([row[at] for at in columns]) is not None

    def known(self, at: int) -> int:
        """How many of the graph's labels the column holds."""
        return sum(map(self.labels.knows, set(self.grid.column(at))))

    def _are_remarks(self, at: int) -> bool:
        """Whether the column has no number, label, yes or no, and so cannot be one of the layout's."""
        return not (any(map(is_number, self.grid.column(at))) or self.known(at) or self.is_flag(at))

    def _has_remarks(self, free: list[int]) -> bool:
        return len(free) > len(self.layout.required) + 1 and self._are_remarks(free[-1])

    def _unnamed_subject(self, free: list[int], missing: list[Column]) -> list[int]:
        leading, ends = sum(column.leading for column in missing), self.layout.ends
        if len(free) > ends + len(missing):
            free = free[:leading] + [at for at in free[leading:] if not self._are_remarks(at)] or free[:1]
        if len(free) > ends + len(missing) and self.header:
            known = [at for at in free if self.known(at)]
            whole = [at for at in known if all(map(self.labels.knows, self.grid.column(at)))]
            if len(known) == ends or whole == free[leading : leading + ends]:
                return known[:ends]
        size = len(free) - len(missing)  # A link may be given by its id, or by its ends and a key.
        if size != ends and not (ends == 2 and not self.layout.pairs and size in (1, 3)):
            raise self._unclear()
        return free[leading : leading + size]

    def _by_row(self, free: list[int], missing: list[Column]) -> "Table":
        """Rows differ in length where some give a link by its id and others by its ends."""
        grid, leading = self.grid, sum(column.leading for column in missing)
        rows = [[row[at] for at in free if at < len(row)] for row in grid.rows]
        if trailing := len(missing) - leading:
            rows = [[*cells[-trailing:], *cells[:-trailing]] for cells in map(filled, rows)]
        grid.rows = rows
        self.columns = {column.role: at for at, column in enumerate(missing)}
        self.subjects = [list(range(len(missing), max(map(len, rows))))]
        if not 0 < len(self.subjects[0]) <= 3:
            raise self._unclear()
        return self

    def _unclear(self) -> InputError:
        if self.header:
            listed = ", ".join(map(shown, filled(self.header)[:30]))
            return self.source.error(
                f"cannot tell which columns ({listed}) to read. Name them {self.layout}."
            )
        widest = max(range(len(self.grid.rows)), key=lambda at: len(filled(self.grid.rows[at])))
        return self.grid.error(
            f"{len(filled(self.grid.rows[widest]))} column(s), where {self.layout} are needed. Give these, "
            "or name them in a header. If the rows are about edges, give --delete edges.",
            widest,
        )

"""A table as rows of text cells with their line numbers."""

import csv
import re
from collections import Counter
from collections.abc import Callable, MutableSequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from operator import itemgetter
from typing import Any

from ...errors import InputError, UnclearText
from .. import limits
from ..source import Source, shown
from .column_names import are_default
from .numerals import (
    EITHER,
    MISSING,
    WRITTEN_BLANKS,
    YES_NO,
    UnclearNumber,
    decimal_mark,
    is_number,
    read_numbers,
)

Row = list[str]
HeaderTest = Callable[[Row], bool]

SPACES = " "
TOP = 50  # A header is looked for in this many rows.
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\{(?:[\x27\x22].*)?\})\s*$|(#(?:\s.*)?$)|(\S+)')
_UNIT = re.compile(r"[(\[].*[)\]]|k?m|mi|miles|ft|min|minutes|hours|km/h|mph|kg|EUR|USD|GBP|CHF|[€$£%]")
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt)\W*", re.IGNORECASE)


@dataclass
class Grid:
    """The rows that are neither blank nor comments."""

    source: Source
    rows: list[Row]
    lines: MutableSequence[int]
    delimiter: str | None = None
    comments: list[str] = field(default_factory=list)  # Those above the first row.

    def error(self, message: str, row: int) -> InputError:
        return self.source.error(message, self.lines[row])

    def column(self, at: int) -> list[str]:
        try:
            return list(map(itemgetter(at), self.rows))
        except IndexError:
            return [row[at] if at < len(row) else "" for row in self.rows]

    def drop_titles(self, titles: int) -> None:
        if titles:
            self.source.notes.append(f"Skipped {titles} line(s) above the table, from {self.quoted(0)}.")
            self.drop(slice(titles))

    def drop(self, rows: int | slice) -> None:
        del self.rows[rows], self.lines[rows]

    def keep(self, wanted: list[bool]) -> None:
        self.rows, self.lines = list(compress(self.rows, wanted)), list(compress(self.lines, wanted))

    def quoted(self, row: int) -> str:
        return shown((self.delimiter or ",").join(filled(self.rows[row])))

    def take_header(self, at: int) -> Row:
        """Remove the header, the titles above it, its repeats and a row of units; give the names."""
        self.drop_titles(at)
        names = self.rows[0]
        self.drop(0)
        if repeats := self.rows.count(names):
            self.source.notes.append(f"Skipped {repeats} repeat(s) of the header.")
            self.keep([row != names for row in self.rows])
        if self.rows and _is_units(self.rows[0]):
            self.source.notes.append(f"Skipped the row of units {self.quoted(0)}.")
            self.drop(0)
        for at, row in enumerate(self.rows if max(map(len, self.rows), default=0) > len(names) else ()):
            if any(row[len(names) :]):
                raise self.error(
                    f"this line has {len(row)} cells under a header of {len(names)}. Name every column, and "
                    "put quotes round a name or number that contains the separator.",
                    at,
                )
        return names

    def has_row_names(self) -> bool:
        """Whether the first row is a header that leaves the rows' own numbers unnamed, as R and pandas do.

        Where it leaves out their cell altogether, it is given an empty one.
        """
        header, body = self.rows[0], self.rows[1:1001]
        numbers = [row[0] for row in body]
        if not all(map(str.isdecimal, numbers)) or not body or len(filled(header)) < 2:
            return False
        if any(map(is_number, header)) and not are_default(filled(header)):
            return False
        if not header[0]:
            return True
        if len(set(numbers)) < len(body) or any(len(row) != len(header) + 1 or not row[-1] for row in body):
            return False
        # A header may also be short because the last column has no name, or the numbers have commas.
        lines = self.source.text.split("\n", self.lines[1])
        top, below = (lines[line - 1] for line in self.lines[:2])
        marked = top[0] == below[0] == '"' or (top[0] == " " != below[0] and self.delimiter == SPACES)
        named = not any(is_number(row[1]) for row in body)
        if not (marked or (counts_rows(numbers) and (named or len(body) > 3))):
            return False
        header.insert(0, "")
        self.source.notes.append("The header is one cell short, so the first column was taken for row names.")
        return True

    def has_default_header(self, is_label: Callable[[str], bool]) -> bool | None:
        """Whether a first row of `0,1` and so on is pandas' header, rather than data; None if in doubt."""
        header, body = filled(self.rows[0]), self.rows[1:1001]
        if self.rows[0][0] != "0" or not are_default(header) or not body:
            return False
        if not any(is_number(cell) for row in body for cell in row[:1]) and not is_label("0"):
            return True
        if len(body) < 3 or self.comments:
            return False
        for at in range(2, len(header)):
            if not any(row[at].isdecimal() or not row[at] for row in body if at < len(row)):
                return None if len(body[0]) > at else False  # A program would have written 2.0 for data.
        return False if any(map(is_label, "012")) else None

    def drop_total(self) -> None:
        """Remove a last row that says `Total` and holds the sum of a column."""
        last = self.rows[-1] if len(self.rows) > 1 else []
        words = [cell for cell in filled(last) if not is_number(cell)]
        if (
            len(words) != 1
            or not _TOTAL.fullmatch(words[0])
            or any(words[0] in row for row in self.rows[:-1])
        ):
            return
        for at in [at for at, cell in enumerate(last) if is_number(cell)]:
            *parts, total = self.values(at)
            if not isinstance(total, str) and abs(sum(filter(None, parts)) - total) <= 1e-3 * abs(total):
                self.source.notes.append(f"Skipped the row of totals on line {self.lines[-1]}.")
                self.drop(-1)
                return
        raise self.error(
            f"{self.quoted(-1)} looks like a row of totals, but is not their sum. Remove it.", -1
        )

    def numbers(self, at: int, what: str) -> list[Any]:
        """A column that must hold numbers; None where a cell is empty."""
        try:
            return read_numbers(self.column(at), self._decimal_mark)
        except UnclearNumber as doubt:
            raise self.error(f"{what} {doubt}", doubt.row) from None

    def values(self, at: int) -> list[Any]:
        """A column as numbers if it surely holds them, and otherwise as text; None where a cell is empty."""
        cells = self.column(at)
        with suppress(UnclearNumber):
            return read_numbers(cells, self._decimal_mark)
        cells = _without_blanks(cells)
        try:
            return read_numbers(cells, self._decimal_mark)
        except UnclearNumber as doubt:
            if not is_number(cells[doubt.row]):
                return [cell or None for cell in cells]
            reason = str(self.error(f"the number in column {at + 1} {doubt}", doubt.row))
            return [_unclear(cell, reason) if {".", ","} & set(cell) else cell or None for cell in cells]

    @cached_property
    def _decimal_mark(self) -> str | None:
        cells = [cell for row in self.rows[:1000] for cell in row[:50] if is_number(cell)]
        # Semicolons go with decimal commas. Thousands marks would leave the small numbers bare.
        ends = [row[-1] for row in self.rows[:1000]]
        by_custom = self.delimiter == ";" and all(re.fullmatch(r"\d+,\d+", cell) for cell in ends)
        return decimal_mark(cells) or ("," if by_custom else EITHER if self.delimiter == ";" else None)


def _without_blanks(cells: Row) -> Row:
    """Among numbers, or among yes and no, NA is an empty cell. Among other words it may be Namibia."""
    distinct = set(cells)
    stated = {cell for cell in distinct - WRITTEN_BLANKS if cell.lower() not in MISSING}
    if stated and all(map(is_number, stated)):
        blanks = distinct & WRITTEN_BLANKS
    else:
        blanks = distinct - stated if stated and all(cell.lower() in YES_NO for cell in stated) else set()
    return ["" if cell in blanks else cell for cell in cells] if blanks else cells


def _unclear(cell: str, reason: str) -> UnclearText:
    text = UnclearText(cell)
    text.reason = reason
    return text


def filled(row: Row) -> Row:
    return [cell for cell in row if cell]


def counts_rows(cells: Row) -> bool:
    """Whether the cells number the rows, from 0 as pandas does or from 1 as R does."""
    return cells[:1] in (["0"], ["1"]) and all(
        cell == str(at) for at, cell in enumerate(cells, int(cells[0]))
    )


def usual_width(rows: list[Row]) -> int:
    """The commonest number of cells among the rows that have several; the last rows break a tie."""
    widths = Counter(len(row) for row in reversed(rows) if len(row) > 1)
    return widths.most_common(1)[0][0] if widths else 1


def split_words(line: str) -> Row:
    """The words of a line, up to a comment. Double quotes, or networkx's braces, make one word."""
    if '"' not in line and "{" not in line and "#" not in line:
        return line.split()
    words = (match for match in _WORD.finditer(line) if not match[3])
    return [word[2] or word[4] or word[1].replace('""', '"') for word in words]


def split_line(line: str, delimiter: str) -> Row:
    """One line's cells, for a first look."""
    if delimiter == SPACES:
        return split_words(line)
    try:
        return [
            cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        ]
    except csv.Error:
        return [line]


def trimmed(grid: Grid) -> Grid:
    """The grid without the empty columns on its left."""
    if not grid.rows:
        raise grid.source.error("there are no rows of data. Export the file again.")
    grid.source.check_limit(max(map(len, grid.rows)), limits.MAX_COLUMNS, "columns")
    if not grid.rows[0][0]:
        margin = min(row.index(filled(row)[0]) for row in grid.rows)
        grid.rows = [row[margin:] for row in grid.rows]
    return grid


def _is_units(row: Row) -> bool:
    words = [cell for cell in row if cell.strip("-–")]
    return len(row) > 1 and len(words) < len(row) and all(map(_UNIT.fullmatch, words))

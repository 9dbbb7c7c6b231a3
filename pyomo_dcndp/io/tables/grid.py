"""Delimited text, or a worksheet, as rows of text cells with their line numbers."""

import csv
import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterator, MutableSequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, count, repeat
from operator import itemgetter
from typing import Any

from ...errors import InputError
from .. import limits
from ..source import Source, shown
from .cells import original_cell
from .column_names import are_default
from .column_values import counts_rows, likelier_ends
from .numerals import EITHER, UnclearNumber, decimal_mark, is_number, read_numbers

Row = list[str]
HeaderTest = Callable[[Row], bool]

SPACES = " "
TOP = 50  # A header is looked for in this many rows.
_DELIMITERS = ("\t", ";", "|", ",")
_DELIMITER_NAMES = {
    "tab": "\t",
    "\\t": "\t",
    "space": SPACES,
    "whitespace": SPACES,
    "comma": ",",
    "semicolon": ";",
}
_COMMENT = re.compile(r"\s*(?:[#%]+(?: |$)|##|%%|// |```)")
_SPECIAL = ('"', "#", "%", "{", "// ", "```")
_WHITESPACE = [character for character in map(chr, range(0x3001)) if character.isspace()]
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\{(?:[\x27\x22].*)?\})\s*$|(#(?:\s.*)?$)|(\S+)')
_ITEM = r"(?:'[^'\n]*+'|np\.\w++\([^()\n]*+\)|[-+.\d][-+.\de]*+|None|True|False)"
_TUPLE = rf"\((?:{_ITEM}, ?)++{_ITEM}?\)"
_TUPLE = rf"\((?:(?:{_ITEM}|{_TUPLE}), ?)++(?:{_ITEM}|{_TUPLE})?\)"
_TUPLE_EDGE = re.compile(rf'^(?:{_TUPLE}|[^\s,;|"]++)([ ,;|\t]) ?{_TUPLE}(?:\1|$)', re.MULTILINE)
_LITERAL = re.compile(
    rf"""("[^"]*+")|(?<![^\s,;|])(?:{_TUPLE}(?![^\s,;|])|\{{'[^\n]{{0,10000}}\}}$)""", re.MULTILINE
)
_QUOTED = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*+"(?![^\s,;|])')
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

    def quoted(self, row: int) -> str:
        return shown((self.delimiter or ",").join(filled(self.rows[row])))

    def take_header(self, at: int) -> Row:
        """Remove the header, the titles above it, its repeats and a row of units; give the names."""
        self.drop_titles(at)
        names = self.rows[0]
        self.drop(0)
        if repeats := self.rows.count(names):
            self.source.notes.append(f"Skipped {repeats} repeat(s) of the header.")
            kept = [row != names for row in self.rows]
            self.rows, self.lines = list(compress(self.rows, kept)), list(compress(self.lines, kept))
        if self.rows and _is_units(self.rows[0]):
            self.source.notes.append(f"Skipped the row of units {self.quoted(0)}.")
            self.drop(0)
        for at, row in enumerate(self.rows if max(map(len, self.rows), default=0) > len(names) else ()):
            if any(row[len(names) :]):
                raise self.error(
                    f"{len(row)} cells under a header of {len(names)}. Name every column, and put quotes "
                    "round a name or number that contains the separator.",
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
        if not (marked or (counts_rows(numbers) and named) or likelier_ends(list(zip(*body, strict=True)))):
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
        try:
            return read_numbers(cells, self._decimal_mark)
        except UnclearNumber:
            return [cell or None for cell in cells]

    @cached_property
    def _decimal_mark(self) -> str | None:
        cells = [cell for row in self.rows[:1000] for cell in row[:50] if is_number(cell)]
        # Semicolons go with decimal commas. Thousands marks would leave the small numbers bare.
        ends = [row[-1] for row in self.rows[:1000]]
        by_custom = self.delimiter == ";" and all(re.fullmatch(r"\d+,\d+", cell) for cell in ends)
        return decimal_mark(cells) or ("," if by_custom else EITHER if self.delimiter == ";" else None)


def filled(row: Row) -> Row:
    return [cell for cell in row if cell]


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


def _literals_quoted(text: str, tuples: bool) -> str:
    """With quotes round the tuples and dictionaries that networkx writes bare, commas and all."""
    start = text[:100_000]
    if not (("(" in start and (tuples or _TUPLE_EDGE.search(start))) or re.search(r"[,;|\t]\{'", start)):
        return text
    return _LITERAL.sub(lambda found: found[1] or '"' + found[0].replace('"', '""') + '"', text)


def text_grid(source: Source, delimiter: str | None, is_header: HeaderTest, tuples: bool = False) -> Grid:
    """Split the text, at the delimiter that it shows if none is given. `tuples` are expected as labels."""
    source.text = _literals_quoted(source.text, tuples)
    lines = source.text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.IGNORECASE):
        lines[0], delimiter = "", delimiter or declared[1]
    if delimiter is None:
        delimiter = _find_delimiter(source, lines, is_header)
    delimiter = _DELIMITER_NAMES.get(delimiter.lower(), delimiter)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise source.error(
            f"cannot split at {shown(delimiter)}. Give --delimiter one character, tab or space."
        )
    source.check_limit(source.text.count(delimiter), limits.MAX_CELLS, "cells")
    grid = Grid(source, [], [], delimiter)
    if any(mark in source.text for mark in _SPECIAL):
        for number, row in _records(grid, lines):
            if any(row):
                grid.rows.append(row)
                grid.lines.append(number)
        _settle_marked_rows(grid, lines, is_header)
    else:
        rows = _plain_rows(source.text, lines, delimiter)
        grid.lines, grid.rows = array("q", compress(count(1), map(any, rows))), list(filter(any, rows))
    if delimiter != SPACES and "'" in source.text and re.search(r"'\s*[=+\-@]", source.text):
        rows = [[original_cell(cell) for cell in row] for row in grid.rows]
        if rows != grid.rows:
            source.notes.append("Removed the apostrophe that keeps a cell from being a spreadsheet formula.")
            grid.rows = rows
    return trimmed(grid)


def trimmed(grid: Grid) -> Grid:
    """The grid without the empty columns on its left."""
    if not grid.rows:
        raise grid.source.error("there are no rows of data. Export the file again.")
    grid.source.check_limit(max(map(len, grid.rows)), limits.MAX_COLUMNS, "columns")
    if not grid.rows[0][0]:
        margin = min(row.index(filled(row)[0]) for row in grid.rows)
        grid.rows = [row[margin:] for row in grid.rows]
    return grid


def _plain_rows(text: str, lines: list[str], delimiter: str) -> list[Row]:
    """A row for each line of a text that has no quotes or comments, as most large files do not.

    `lines` is emptied as it goes, so that the rows reuse its memory.
    """
    lines.reverse()
    taken = map(list.pop, repeat(lines, len(lines)))
    if delimiter == SPACES:
        return list(map(list.copy, map(str.split, taken)))
    rows = map(str.split, taken, repeat(delimiter))
    spaces = [space for space in _WHITESPACE if space in text and space not in (delimiter, "\n")]
    pads = [pad for space in spaces for edge in (delimiter, "\n") for pad in (space + edge, edge + space)]
    if text != text.strip("".join(spaces)) or any(pad in text for pad in pads):
        return [list(map(str.strip, row)) for row in rows]
    return list(map(list.copy, rows))  # A copy drops the spare room that `split` leaves.


def _records(grid: Grid, lines: list[str]) -> Iterator[tuple[int, Row]]:
    start = 0  # The line on which the record being read began; 0 between records.

    def uncommented() -> Iterator[str]:
        nonlocal start
        for number, line in enumerate(lines, 1):
            if not start and _COMMENT.match(line):
                if not grid.rows or line.startswith("# GMT "):  # networkx's, below a `#script.py`.
                    grid.comments.append(line.strip())
                continue
            start = start or number
            yield line.rstrip(" ") + "\n"

    if grid.delimiter == SPACES:
        rows: Iterator[Row] = map(split_words, uncommented())
    else:
        reader = csv.reader(uncommented(), delimiter=str(grid.delimiter), skipinitialspace=True, strict=True)
        rows = (list(map(str.strip, row)) for row in reader)
    try:
        for row in rows:
            yield start, row
            start = 0
    except csv.Error as error:
        raise grid.source.error(
            f"a quote is not closed, or a cell is too long ({error}). Mend the quotes.", start
        ) from None


def _settle_marked_rows(grid: Grid, lines: list[str], is_header: HeaderTest) -> None:
    """A line that starts with # or % and no space is a comment, a header, or an edge from a hashtag."""
    marked = [
        at
        for at, row in enumerate(grid.rows)
        if row[0].startswith(("#", "%")) and not lines[grid.lines[at] - 1].lstrip().startswith('"')
    ]
    if not marked:
        return
    plain = sorted(set(range(len(grid.rows))) - set(marked))
    width = usual_width([grid.rows[at] for at in plain[:1000]] or grid.rows)
    tags = any(cell.startswith(("#", "%")) for row in grid.rows for cell in row[1:2])
    comments = set()
    for at in marked:
        row, fits = grid.rows[at], len(grid.rows[at]) == width and len(filled(grid.rows[at])) > 1
        if fits and grid.delimiter != SPACES and at < TOP and is_header(row):
            row[0] = row[0].lstrip("#%") or row[0]
        elif not fits or not (tags or (grid.delimiter != SPACES and not is_number(row[0][1:]))):
            comments.add(at)
    if plain:
        grid.comments += [lines[grid.lines[at] - 1].strip() for at in sorted(comments) if at < plain[0]]
    if like_data := [
        at for at in sorted(comments) if len(grid.rows[at]) == width and not is_header(grid.rows[at])
    ]:
        grid.source.notes.append(
            f"Took {len(like_data)} line(s) such as {grid.quoted(like_data[0])} for comments; "
            "put quotes round a label that starts so."
        )
    grid.lines = [line for at, line in enumerate(grid.lines) if at not in comments]
    grid.rows = [row for at, row in enumerate(grid.rows) if at not in comments]


def _is_units(row: Row) -> bool:
    words = [cell for cell in row if cell.strip("-–")]
    return len(row) > 1 and len(words) < len(row) and all(map(_UNIT.fullmatch, words))


def _find_delimiter(source: Source, lines: list[str], is_header: HeaderTest) -> str:
    sample = [
        _QUOTED.sub(lambda cell: re.sub("[,;|\t]", "_", cell[0]), line[:100_000])
        for line in lines[:1000] + lines[1000:][-200:]
        if line.strip() and not _COMMENT.match(line)
    ]
    sample = [line for line in sample if line[0] not in "#%"] or sample
    split = {mark: [split_line(line, mark) for line in sample] for mark in (*_DELIMITERS, SPACES)}
    for at in range(min(TOP, len(sample))):
        for mark in _DELIMITERS:
            below = split[mark][at + 1 :]
            if (
                len(split[mark][at]) > 1
                and is_header(split[mark][at])
                and (not below or usual_width(below) > 1)
            ):
                return mark
    # Lines of one word are isolated nodes, and say nothing.
    telling = [at for at in range(len(sample)) if any(len(rows[at]) > 1 for rows in split.values())]
    fitting = [
        mark
        for mark in _DELIMITERS
        if 2 * sum(len(split[mark][at]) > 1 for at in telling) >= max(len(telling), 1)
        and not _lies_within_words(
            mark, [split[mark][at] for at in telling], [split[SPACES][at] for at in telling]
        )
    ]
    if len(fitting) > 1 and fitting[-1] == ",":
        cells = [cell for row in split[fitting[0]] for cell in row if "," in cell]
        if 2 * sum(map(is_number, cells)) >= len(cells) or (
            fitting[0] == "\t" and not any(c.endswith(",") for c in cells)
        ):
            fitting.pop()
    if len(fitting) > 1:
        way_out = "Give --delimiter" if source.has_options else "Add a header"
        raise source.error(f"both {fitting[0]!r} and {fitting[1]!r} could be the separator. {way_out}.")
    return fitting[0] if fitting else SPACES


def _lies_within_words(mark: str, cells: list[Row], words: list[Row]) -> bool:
    """Whether spaces are the real separator, as in `1 2 3,5`, `1 2<tab>3` or `a b {'x': 1, 'y': 2}`."""
    if mark == "\t":
        spaced = any(re.fullmatch(r"\d+ +\d[\d. ]*", row[0]) for row in cells)
        return spaced or (len({len(row) for row in cells}) > 1 == len({len(row) for row in words}))
    holders = [(at, word) for row in words for at, word in enumerate(row) if mark in word]
    return all(at > 1 and (is_number(word) or word.startswith("{")) for at, word in holders)

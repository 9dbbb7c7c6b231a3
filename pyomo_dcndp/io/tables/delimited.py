"""Splitting text into the cells of a grid: its delimiter, quotes and comments."""

import csv
import re
from array import array
from collections.abc import Iterator
from itertools import compress, count, repeat

from .. import limits
from ..source import Source, shown
from .cells import original_cell
from .grid import SPACES, TOP, Grid, HeaderTest, Row, filled, split_line, split_words, trimmed, usual_width
from .numerals import is_number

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
_ITEM = r"(?:'[^'\n]*+'|np\.\w++\([^()\n]*+\)|[-+.\d][-+.\de]*+|None|True|False)"
_TUPLE = rf"\((?:{_ITEM}, ?)++{_ITEM}?\)"
_TUPLE = rf"\((?:(?:{_ITEM}|{_TUPLE}), ?)++(?:{_ITEM}|{_TUPLE})?\)"
_TUPLE_EDGE = re.compile(rf'^(?:{_TUPLE}|[^\s,;|"]++)([ ,;|\t]) ?{_TUPLE}(?:\1|$)', re.MULTILINE)
_LITERAL = re.compile(
    rf"""("[^"]*+")|(?<![^\s,;|])(?:{_TUPLE}(?![^\s,;|])|\{{'[^\n]{{0,10000}}\}}$)""", re.MULTILINE
)
_QUOTED = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*+"(?![^\s,;|])')
# A cell in double quotes, which is passed over, or else one in single quotes.
_SINGLY_QUOTED = re.compile(
    r"""("[^"]*+")|(?<![^\n,;|\t]) ?'(?![=+@])((?:[^'\n]|'')*+)'(?= *(?:[,;|\t]|$))""", re.MULTILINE
)


def _literals_quoted(text: str, tuples: bool) -> str:
    """With quotes round the tuples and dictionaries that networkx writes bare, commas and all."""
    start = text[:100_000]
    if not (("(" in start and (tuples or _TUPLE_EDGE.search(start))) or re.search(r"[,;|\t]\{'", start)):
        return text
    return _LITERAL.sub(lambda found: found[1] or '"' + found[0].replace('"', '""') + '"', text)


def _double_quoted(text: str) -> str:
    """With double quotes for single ones, if those keep a separator within a cell or enclose the header."""
    if "'" not in text:
        return text
    cells = (found for found in _SINGLY_QUOTED.finditer(text) if not found[1])
    if not any(cell.start() == 0 or re.search("[,;|\t]", cell[2]) for cell in cells):
        return text
    return _SINGLY_QUOTED.sub(
        lambda found: found[1] or '"' + found[2].replace("''", "'").replace('"', '""') + '"', text
    )


def text_grid(source: Source, delimiter: str | None, is_header: HeaderTest, tuples: bool = False) -> Grid:
    """Split the text, at the delimiter that it shows if none is given. `tuples` are expected as labels."""
    source.text = _double_quoted(_literals_quoted(source.text, tuples))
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
            f"a quote is not closed, or a cell is too long ({error}). Correct the quotes.", start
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

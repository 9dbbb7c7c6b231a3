"""Whether an edge table starts with titles, a header or its first edge."""

import re
from itertools import islice

from ...errors import InputError
from ...graph.attribute_names import squeezed
from ..parsed import Options, matching_names
from ..tables.column_names import are_default, end_columns
from ..tables.grid import SPACES, TOP, Grid, Row, filled, split_line, usual_width
from ..tables.numerals import MISSING, is_number


def named_ends(row: Row, options: Options) -> list[int]:
    """The cells that name the ends of an edge, as the user did or by custom; none if this is no header."""
    asked = [name for name in (options.source_column, options.target_column) if name and not name.isdigit()]
    found = [matching_names(row, name) for name in asked]
    if found and all(found):
        return [places[0] for places in found]
    return next(([pair.source, pair.target] for pair in end_columns(row) if pair.sure), [])


def commented_header(grid: Grid, options: Options) -> Row | None:
    """Names in a comment above the data, as in `# FromNodeId ToNodeId`."""
    width = usual_width(grid.rows[-1000:])
    for comment in reversed(grid.comments[-TOP:]):
        names = split_line(comment.lstrip("#%/ "), grid.delimiter or SPACES)
        if width in (1, len(names)) and named_ends(names, options) == [0, 1]:
            return names
    return None


def take_header(grid: Grid, options: Options) -> Row | None:
    """Leave only the edges in the grid, and give the columns' names if it has them."""
    if options.header is False:
        return None
    if grid.has_row_names() or _is_default_header(grid, options):
        return grid.take_header(0)
    if (at := _customary_header(grid, options)) is not None:
        return grid.take_header(at)
    if not options.header and commented_header(grid, options):
        return None
    if _starts_with_counts(grid, options):
        grid.source.notes.append(f"Took the first line, {grid.quoted(0)}, for the counts of nodes and edges.")
        grid.drop(0)
        return None
    at = _first_full_row(grid)
    if options.header or _is_header(grid, at):
        if not options.header:
            grid.source.notes.append(
                f"Took {grid.quoted(at)} for a header; give --no-header if it is an edge."
            )
        return grid.take_header(at)
    if at and (grid.lines[at] > grid.lines[at - 1] + 1 or all(map(is_number, grid.rows[at][:2]))):
        grid.drop_titles(at)
        if _is_default_header(grid, options):
            return grid.take_header(0)
    elif at and grid.delimiter != SPACES and " " in grid.rows[0][0]:
        raise grid.error(f"{grid.quoted(0)} may be a title or a node. Remove it, or give --no-header.", 0)
    return None


def _doubt(grid: Grid, at: int, other: str = "a header") -> InputError:
    return grid.error(f"{grid.quoted(at)} may be {other} or an edge. Give --header or --no-header.", at)


def _is_default_header(grid: Grid, options: Options) -> bool:
    """pandas calls columns with no names `0,1`, which is also the first edge of many graphs."""
    if grid.rows[0][0] != "0" or not are_default(filled(grid.rows[0])):
        return False
    if options.header:
        return True

    def is_label(text: str) -> bool:
        return any(text in row[:2] for row in islice(grid.rows, 1, None))

    found = grid.has_default_header(is_label)
    if found is None:
        raise _doubt(grid, 0, "pandas' default header")
    if found:
        grid.source.notes.append(f"Took {grid.quoted(0)} for a header; give --no-header if it is an edge.")
    elif grid.delimiter != SPACES and len(grid.rows) > 2 and not is_label("0"):
        grid.source.notes.append(
            f"Took {grid.quoted(0)} for the only edge of node 0; give --header if it is pandas' header."
        )
    return found


def _customary_header(grid: Grid, options: Options) -> int | None:
    for at, row in enumerate(grid.rows[:TOP]):
        if not (ends := named_ends(row, options)):
            continue
        below = grid.rows[at + 1 : at + 5000]
        if (
            grid.delimiter == SPACES
            and usual_width(below) not in (1, len(row))
            and (at or len(row) > usual_width(below))
        ):
            continue  # A title, such as "Roads from north to south".
        if options.header:
            return at
        labels = {other[end] for other in below if other != row for end in ends if end < len(other)}
        if any(row[end] in labels for end in ends) and not _heads_numbers(grid, at):
            if at or any(map(is_number, row)):
                return None
            raise _doubt(grid, at)
        for above in grid.rows[:at]:
            if len(filled(above)) == len(filled(row)) and all(
                above[end] in labels for end in ends if end < len(above)
            ):
                raise grid.error(
                    "there is a header below the first edges. Move it to the top, or give --no-header.", at
                )
        return at
    return None


def _starts_with_counts(grid: Grid, options: Options) -> bool:
    """A first line `n m` or `n` looks just like an edge or a node."""
    first, body = filled(grid.rows[0]), grid.rows[1:]
    if not body or not all(cell.isdecimal() and len(cell) < 12 for cell in first):
        return False
    if options.header:
        return len(first) <= 2
    if len(first) > 2 or (len(first) == 2 and int(first[1]) != len(body)):
        return False
    if len(first) == 1 and (grid.comments or any(len(filled(row)) == 1 for row in body)):
        return False
    labels = {cell for row in body for cell in row[:2]}
    top = max((int(cell) for cell in labels if cell.isdecimal() and len(cell) < 12), default=-2)
    if int(first[0]) not in (len(labels), top, top + 1):
        return False
    if len(first) == 2 and all(len(filled(row)) > 2 for row in body):
        return True
    raise _doubt(grid, 0, "the counts of nodes and edges")


def _first_full_row(grid: Grid) -> int:
    """Above it are rows of words that are too short or, between spaces, too long to be edges."""
    width = usual_width(grid.rows[:1000])
    for at, row in enumerate(grid.rows[:TOP]):
        cells = filled(row)
        if grid.delimiter == SPACES and len(row) != width:
            fits = all(map(is_number, row[:2])) or (
                len(row) > 1 and all(cell in _labels(grid, at) for cell in row[:2])
            )
        else:
            fits = len(cells) > 1 or is_number(cells[0])
        # A row of words above a header is a title, however wide.
        if fits and not (_heads_numbers(grid, at) and _heads_numbers(grid, at + 1) and not _recurs(grid, at)):
            return at
    return 0


def _is_header(grid: Grid, at: int) -> bool:
    row, below = grid.rows[at], grid.rows[at + 1 : at + 1000]
    if not below or len(filled(row)) < 2 or all(map(is_number, row[:2])) or _recurs(grid, at):
        return False
    numbered = all(is_number(cell) for other in below for cell in filled(other[:2]))
    if any(map(is_number, row)):
        if numbered and len(below) > 1:
            raise _doubt(grid, at, "a title, a header")
        return False
    if _heads_numbers(grid, at):
        return True
    shapes = {_shape(cell) for other in below for cell in filled(other[:2])}
    if len(shapes) <= 2 and {_shape(cell) for cell in row[:2]} <= shapes:
        if squeezed("".join(row[:2])) not in ("uv", "ij"):
            return False
    elif end_columns(row):
        return True
    raise _doubt(grid, at)


def _labels(grid: Grid, at: int) -> set[str]:
    return {cell for row in grid.rows[at + 1 :] if row != grid.rows[at] for cell in row[:3]}


def _recurs(grid: Grid, at: int) -> bool:
    words = [cell for cell in filled(grid.rows[at][:2]) if not is_number(cell)]
    return not _labels(grid, at).isdisjoint(words)


def _heads_numbers(grid: Grid, at: int) -> bool:
    """Whether the row has no number, and a word of it stands above a column of numbers."""
    below = grid.rows[at + 1 : at + 200]
    if not below or any(map(is_number, grid.rows[at])):
        return False
    for column, name in enumerate(grid.rows[at][:200]):
        cells = [row[column] for row in below if column < len(row) and row[column].lower() not in MISSING]
        if name.lower() not in MISSING and cells and 2 * sum(map(is_number, cells)) > len(cells):
            return True
    return False


def _shape(label: str) -> str:
    return re.sub(r"\d+", "0", re.sub("[A-Z]", "A", re.sub("[a-z]", "a", label)))

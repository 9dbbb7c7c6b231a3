"""Adjacency matrices written out in full, with or without labels."""

from typing import Any

from ..parsed import ParsedGraph
from ..source import Source
from ..tables.grid import TOP, Grid, Row, filled
from ..tables.numerals import UnclearNumber, is_number, read_numbers

Entry = tuple[Any, Any, Any, int]  # Row's node, column's node, value and line.


def labelled_top(grid: Grid) -> int | None:
    """The row that repeats the labels down the first column, if there is one."""
    for at, row in enumerate(grid.rows[:TOP]):
        count = len(grid.rows) - at - 1
        labels = filled(row)[-count:]
        if count > 1 and len(filled(row)) - count in (0, 1) and len(set(labels)) == count:
            body = grid.rows[at + 1 :]
            if {other[0] for other in body} == set(labels) and all(len(other) > count for other in body):
                # The edges "1 2 3", "2 4 1", "3 4 1" have this shape too, but not a number in the corner.
                corner = filled(row)[:-count]
                cells = (cell for other in body for cell in other[1:] if cell.strip("-"))
                if not any(map(is_number, corner)) and all(map(is_number, cells)):
                    return at
    return None


def is_matrix(grid: Grid) -> bool:
    if labelled_top(grid) is not None:
        return True
    rows = grid.rows
    if len(rows) < 3 or any(len(row) != len(rows) or not all(map(is_number, row)) for row in rows):
        return False
    values = {cell.rstrip("0").rstrip(".") if "." in cell else cell for row in rows for cell in row}
    if values <= {"0", "1"} or all(not row[at].strip("0.,e+") for at, row in enumerate(rows)):
        if len(rows) == 3 and not values <= {"0", "1"}:
            raise grid.source.error(
                "this may be a matrix or three edges. Give --format matrix or --format edgelist."
            )
        grid.source.notes.append(
            "Read the table as an adjacency matrix; give --format edgelist if it is not."
        )
        return True
    return False


def matrix_entries(grid: Grid) -> tuple[Row, list[Entry]]:
    """The labels, and the entries that are neither empty nor zero."""
    top = labelled_top(grid)
    if top is None:
        labels = columns = [str(at) for at in range(len(grid.rows))]
        body = grid.rows
    else:
        grid.drop_titles(top)
        columns = filled(grid.rows[0])[1 - len(grid.rows) :]
        grid.drop(0)
        labels, body = grid.column(0), [row[1:] for row in grid.rows]
    size = len(labels)
    for at, row in enumerate(body):
        if len(row) < size or any(row[size:]):
            raise grid.error(
                f"this row has {len(row)} values, in a matrix of {size} rows. Make it square, with one set "
                "of labels.",
                at,
            )
    cells = [cell if cell.strip("-") else "" for row in body for cell in row[:size]]
    values = read_entries(grid.source, cells, [line for line in grid.lines for _ in range(size)])
    return labels, [
        (labels[at // size], columns[at % size], value, grid.lines[at // size])
        for at, value in enumerate(values)
        if value
    ]


def read_entries(source: Source, cells: Row, lines: list[int]) -> list[Any]:
    try:
        return read_numbers(cells)
    except UnclearNumber as doubt:
        raise source.error(f"an entry of the matrix {doubt}", lines[doubt.row]) from None


def add_entries(parsed: ParsedGraph, entries: list[Entry]) -> None:
    """A symmetric matrix gives edges, and any other arcs."""
    values = {(u, v): value for u, v, value, _ in entries}
    arcs = any(values.get((v, u)) != value for (u, v), value in values.items())
    seen = set()
    for u, v, value, line in entries:
        if arcs or (v, u) not in seen:
            seen.add((u, v))
            parsed.links.append((u, v, {"weight": value}, line, arcs))


def parse_matrix(grid: Grid) -> ParsedGraph:
    labels, entries = matrix_entries(grid)
    parsed = ParsedGraph(grid.source, {label: {} for label in labels})
    add_entries(parsed, entries)
    return parsed

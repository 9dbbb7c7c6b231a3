"""A table of what is known about the nodes: names, places and any other column."""

from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from ...graph.attribute_names import X_NAMES, Y_NAMES, squeezed
from ..geo.points import is_point_file
from ..parsed import Attributes, find_name
from ..source import Source, shown
from .grid import TOP, Grid, Row, filled
from .labels import Labels
from .numerals import MISSING, is_number
from .side_tables import NODE_NAMES, pass_on_notes, points, side_grid

_NULL = ("\\N", "NULL")  # As databases write an empty cell.


class NodeColumns(NamedTuple):
    """Each by its name, or by its number from 1."""

    node_id: Any = None
    node_x: Any = None
    node_y: Any = None


def read_node_table(path: Path, graph: "nx.Graph[Any]", chosen: NodeColumns) -> dict[Any, Attributes]:
    """By node. A column with no name is `column2` and so on, and a place is also `x` and `y`."""
    source = Source(path, has_options=False)
    if not is_point_file(source):
        records = _read_rows(source, graph, chosen)
    elif chosen.node_x is not None or chosen.node_y is not None:
        raise source.error("points have their own places. Leave out --node-x and --node-y.")
    else:
        records = points(source, graph, chosen.node_id)
    if absent := [node for node in graph if node not in records]:
        source.notes.append(f"{len(absent)} node(s), such as {shown(absent[0])}, are not in it.")
    pass_on_notes(source, graph)
    return records


def _read_rows(source: Source, graph: "nx.Graph[Any]", chosen: NodeColumns) -> dict[Any, Attributes]:
    labels = Labels(graph)
    wanted = {squeezed(name) for name in chosen if name is not None and not str(name).isdecimal()}

    def is_header(row: Row) -> bool:
        words = {*map(squeezed, row)} & {*NODE_NAMES, *wanted, "latitude", "longitude"}
        return bool(words) and len(filled(row)) > 1 and not any(map(is_number, row))

    grid = side_grid(source, graph, is_header)
    header = _take_header(grid, labels, [at for at, row in enumerate(grid.rows[:TOP]) if is_header(row)])
    if not grid.rows:
        raise source.error("there are no rows of data. Give a row for each node.")
    grid.rows = [["" if cell in _NULL else cell for cell in row] for row in grid.rows]
    width = max(len(header), *map(len, grid.rows))
    names = [name or f"column{at + 1}" for at, name in enumerate([*header, *[""] * (width - len(header))])]
    key, *axes = (_column(source, names, given, option) for option, given in chosen._asdict().items())
    key = _id_column(grid, names, labels) if key is None else key
    nodes = _matched(grid, key, labels)
    columns = {
        name: _values(grid, at) for at, name in enumerate(names) if at != key and names.index(name) == at
    }
    bare = list(map(squeezed, names))
    if "name" in bare:
        columns["name"] = [cell or None for cell in grid.column(bare.index("name"))]
    for place, usual in enumerate((X_NAMES, Y_NAMES)):
        if axes[place] is None:
            axes[place] = next((bare.index(name) for name in usual if name in bare), None)
    if None not in axes:
        for axis, at in zip("xy", axes, strict=True):
            columns[axis] = _coordinates(grid, at or 0, axis)
    elif chosen.node_x is not None or chosen.node_y is not None:
        raise source.error("a place needs two columns. Give both --node-x and --node-y.")
    records: dict[Any, Attributes] = {}
    for at, node in enumerate(nodes):
        record = {name: cells[at] for name, cells in columns.items() if cells[at] is not None}
        if records.setdefault(node, record) != record:
            raise grid.error(f"the node {node!r} has another row above. Keep one.", at)
    return records


def _take_header(grid: Grid, labels: Labels, named: list[int]) -> Row:
    def has_node(row: Row) -> bool:
        return any(labels.exact(cell) is not None for cell in row)

    if named and not any(map(has_node, grid.rows[: named[0]])):
        grid.has_row_names()
        return grid.take_header(named[0])
    if len(grid.rows) > 1 and not (has_node(grid.rows[0]) or any(map(is_number, grid.rows[0]))):
        return grid.take_header(0)
    return []


def _column(source: Source, names: Row, given: Any, option: str) -> int | None:
    if given is None:
        return None
    if str(given) not in names and str(given).isdecimal() and 1 <= int(given) <= len(names):
        return int(given) - 1
    return find_name(source, names, str(given), "--" + option.replace("_", "-"))


def _id_column(grid: Grid, names: Row, labels: Labels) -> int:
    """One that is named as such, or else the one that holds the most nodes."""
    counts = [len({*map(labels.loose, set(grid.column(at)))} - {None}) for at in range(len(names))]
    bare = list(map(squeezed, names))
    named = [bare.index(name) for name in NODE_NAMES if name in bare and counts[bare.index(name)]]
    if named:
        return max(named, key=counts.__getitem__)
    best = [at for at, count in enumerate(counts) if count == max(counts)]
    if best[0] == 0 and (len(best) == 1 or names[0] != "column1" or bare[1] == "column2"):
        return 0
    if max(counts) and (len(best) > 1 or 2 * counts[0] > max(counts)):
        raise grid.error(f"cannot tell which cell of {grid.quoted(0)} is the node. Give --node-id.", 0)
    if max(counts):
        grid.source.notes.append(f"Took {names[best[0]]!r} for the nodes; --node-id names another column.")
    return best[0]


def _matched(grid: Grid, key: int, labels: Labels) -> list[Any]:
    """The nodes of the rows. Those that the graph lacks are dropped: a gazetteer lists many more."""
    nodes = list(map(labels.loose, grid.column(key)))
    kept = [at for at, node in enumerate(nodes) if node is not None]
    if not kept:
        first = grid.column(key)[0]
        raise grid.error(
            f"no row is about a node of the graph, which has no {shown(first)}.{labels.hint(first)} "
            "Name the column of the nodes with --node-id.",
            0,
        )
    if len(kept) < len(nodes):
        grid.source.notes.append(f"Skipped {len(nodes) - len(kept)} row(s) about nodes not in the graph.")
        grid.rows, grid.lines = [grid.rows[at] for at in kept], [grid.lines[at] for at in kept]
    return [nodes[at] for at in kept]


def _blank_missing(grid: Grid, at: int) -> None:
    for row in grid.rows:
        if at < len(row) and row[at].lower() in MISSING:
            row[at] = ""


def _values(grid: Grid, at: int) -> list[Any]:
    """Among numbers, NA is an empty cell. Among words it may be Namibia."""
    cells = grid.column(at)
    if any(map(is_number, cells)) and all(is_number(cell) or cell.lower() in MISSING for cell in cells):
        _blank_missing(grid, at)
    return grid.values(at)


def _coordinates(grid: Grid, at: int, axis: str) -> list[float | None]:
    _blank_missing(grid, at)
    return [None if number is None else float(number) for number in grid.numbers(at, f"the {axis}")]

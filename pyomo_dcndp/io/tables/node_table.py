"""A table of what is known about the nodes: names, places and any other column."""

from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from ...graph.attribute_names import X_NAMES, Y_NAMES, squeezed
from ..parsed import Attributes, find_name
from ..source import Source, shown
from .grid import Grid, Row, counts_rows
from .labels import ElementLabels
from .layout import Layout
from .numerals import MISSING, WRITTEN_BLANKS, is_number
from .side_tables import opened
from .table import Table, side_grid

UNREADABLE = "dcndp_unreadable"  # An attribute of the graph, which `_unreadable` fills.
_NULL = ("\\N", "NULL")  # As databases write an empty cell.


class NodeColumns(NamedTuple):
    """Each by its name, or by its number from 1."""

    node_id: Any = None
    node_x: Any = None
    node_y: Any = None


def read_node_table(path: Path, graph: "nx.Graph[Any]", chosen: NodeColumns) -> dict[Any, Attributes]:
    """By node. A column with no name is `column2` and so on, and a place is also `x` and `y`."""
    with opened(path, graph) as source:
        records = _read_rows(source, graph, chosen)
        if absent := [node for node in graph if node not in records]:
            source.notes.append(f"{len(absent)} node(s), such as {shown(absent[0])}, are not in this table.")
        return records


def _read_rows(source: Source, graph: "nx.Graph[Any]", chosen: NodeColumns) -> dict[Any, Attributes]:
    asked = [squeezed(name) for name in chosen if name is not None and not str(name).isdecimal()]
    layout = Layout(1, titles=(*asked, "latitude", "longitude"), partial=True)
    labels = ElementLabels(graph, on_edges=False)
    table = Table(side_grid(source, layout, labels), layout, labels)
    grid = table.grid
    grid.rows = [["" if cell in _NULL else cell for cell in row] for row in grid.rows]
    names = [name or f"column{at + 1}" for at, name in zip_longest(range(table.width), table.header)]
    key, *axes = (_column(source, names, given, option) for option, given in chosen._asdict().items())
    key = _id_column(table) if key is None else key
    table.subjects = [[key]]
    if not table.known(key):
        first = grid.column(key)[0]
        raise grid.error(
            f"no row is about a node of the graph, which has no {shown(first)}.{labels.nodes.hint(first)} "
            "Name the column of the nodes with --node-id.",
            0,
        )
    table.drop_strangers()
    graph.graph[UNREADABLE] = _unreadable(grid, names)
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
        raise source.error("a position needs two columns. Give both --node-x and --node-y.")
    records: dict[Any, Attributes] = {}
    for at, node in enumerate(map(labels.nodes.loose, grid.column(key))):
        record = {name: cells[at] for name, cells in columns.items() if cells[at] is not None}
        if records.setdefault(node, record) != record:
            raise grid.error(f"the node {node!r} has another row above. Keep one.", at)
    return records


def _column(source: Source, names: Row, given: Any, option: str) -> int | None:
    if given is None:
        return None
    if str(given) not in names and str(given).isdecimal() and 1 <= int(given) <= len(names):
        return int(given) - 1
    return find_name(source, names, str(given), "--" + option.replace("_", "-"))


def _id_column(table: Table) -> int:
    """One that the header names so. Or else the first, unless another holds more of the graph's nodes."""
    if named := list(filter(table.known, table.label_columns(Layout(1), range(table.width)))):
        return named[0]
    first, *others = map(table.known, range(table.width))
    most, is_index = max(others, default=0), table.header[:1] == [""]
    if first > most or not most or (first == most and not table.header):
        return 0
    if others.count(most) > 1 or (2 * first > most and not (is_index and counts_rows(table.grid.column(0)))):
        raise table.grid.error(
            f"cannot tell which cell of {table.grid.quoted(0)} is the node. Give --node-id.", 0
        )
    return 1 + others.index(most)


def _blank_missing(grid: Grid, at: int) -> None:
    for row in grid.rows:
        if at < len(row) and row[at].lower() in MISSING:
            row[at] = ""


def _unreadable(grid: Grid, names: Row) -> dict[str, str]:
    """By column: the error to give if it is used for amounts. An unknown amount must not pass for 0."""
    faults = {}
    for at, name in enumerate(names):
        for row, cell in enumerate(grid.column(at)):
            if cell and cell not in WRITTEN_BLANKS and not is_number(cell):
                fault = f"{name!r} is {shown(cell)}. Give a finite number, or leave the cell empty for none."
                faults[name] = str(grid.error(fault, row))
                break
    return faults


def _values(grid: Grid, at: int) -> list[Any]:
    """Among numbers, `n/a` marks no facility and names no group."""
    cells = grid.column(at)
    if any(map(is_number, cells)) and all(is_number(cell) or cell.lower() in MISSING for cell in cells):
        _blank_missing(grid, at)
    return grid.values(at)


def _coordinates(grid: Grid, at: int, axis: str) -> list[float | None]:
    _blank_missing(grid, at)
    return [None if number is None else float(number) for number in grid.numbers(at, f"the {axis}")]

"""Lists, groups, amounts, demand and places that go with a graph. Each reader adds to the graph's notes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx

from ...graph.attribute_names import X_NAMES, Y_NAMES
from ..formats.matrix import labelled_top, matrix_entries
from ..formats.tntp import is_trip_table, trip_grid
from ..parsed import typed_labels
from ..source import Source, shown
from .frames import frame_source, is_frame
from .grid import TOP, Grid, filled
from .labels import ElementLabels
from .layout import DEMAND, Column, Layout, heads_remarks
from .numerals import MISSING, YES_NO, group_cells
from .table import Table, side_grid

_AMOUNTS = {
    "cost": ("cost", "costs", "deletioncost", "price", "weight", "value"),
    "failure": ("failure", "probability", "chance", "p"),
    "success": ("success", "probability", "chance", "p"),
    "population": ("population", "value", "count"),
}
_TICKS, _UNSAID = "x*✓✔", MISSING - {"none"}
_GROUP = Column("group", ("group", "groups", "groupname", "groupid"), numeric=False, leading=True)


@contextmanager
def opened(path: str | Path, graph: "nx.Graph[Any]") -> Iterator[Source]:
    """The file or data frame, whose notes go to the graph once it has been read."""
    encoding = graph.graph.get("dcndp_encoding")
    source = frame_source(path) if is_frame(path) else Source(path, encoding, has_options=False)
    yield source
    new = [f"{Path(source.name).name}: {note}" for note in source.notes]
    graph.graph["dcndp_notes"] = [*graph.graph.get("dcndp_notes", ()), *new]


def read_list(path: Path, labels: ElementLabels, what: str) -> list[Any]:
    """One node or edge to a row. A column of yes and no beside them is followed."""
    names = (what, what.removesuffix("s"), what.replace("ies", "y"))
    layout = Layout(1 + labels.on_edges, (Column(what, names, numeric=False, optional=True),), names)
    with opened(path, labels.graph) as source:
        table = Table.read(source, layout, labels)
        if what in table.columns:
            return _marked(table, what)
        used = {at for way in table.subjects for at in way}
        others = [at for at, name in enumerate(table.header) if name and at not in used]
        if len(flagged := list(filter(table.is_flag, others))) == 1 == len(others):
            raise source.error(
                f"cannot tell whether {shown(table.header[flagged[0]])} says which rows count. Name that "
                f"column {what!r}, or remove it."
            )
        return [element for _, element in table.rows()]


def _marked(table: Table, what: str) -> list[Any]:
    """Beside names, an empty cell may be only a missing name, unless the table lists the whole graph."""
    words, rows = list(map(str.lower, table.texts(what))), list(table.rows())
    graph = table.labels.graph
    is_whole = len(rows) >= (graph.number_of_edges() if table.labels.on_edges else len(graph))
    has_names = bool(set(words) - {*MISSING, *YES_NO, *_TICKS})
    if has_names and not is_whole and (gaps := [at for at, word in enumerate(words) if word in _UNSAID]):
        column = shown(table.header[table.columns[what]])
        raise table.grid.error(
            f"cannot tell whether this row counts, since it has no {column}. Write yes or no in that cell, "
            "or remove the row.",
            gaps[0],
        )
    return [element for at, element in rows if YES_NO.get(words[at], words[at] not in MISSING)]


def read_groups(path: Path, labels: ElementLabels) -> tuple[list[tuple[Any, Any]], list[Any]]:
    """Rows of a group and a member; and the names of all the groups, of whatever component."""
    with opened(path, labels.graph) as source:
        table = Table.read(source, Layout(1 + labels.on_edges, (_GROUP,)), labels)
        cells = group_cells(table.texts("group"))
        texts = list(dict.fromkeys(filled(cells)))
        if not texts:
            raise source.error(f"no row names a group. Give rows of {table.layout}.")
        names = dict(zip(texts, typed_labels(texts), strict=True))
        return [(names[cells[at]], member) for at, member in table.rows() if cells[at]], list(names.values())


def read_amounts(path: str | Path, labels: ElementLabels, what: str) -> dict[Any, Any]:
    """A number, such as a cost or a population, by node, edge or group."""
    column = Column(what, _AMOUNTS.get(what, (what, f"{what}s", "value")))
    with opened(path, labels.graph) as source:
        table = Table.read(source, Layout(1 + labels.on_edges, (column,)), labels)
        if labels.on_edges:
            table.drop_loops()
        if what == "population" and table.columns[what] < len(table.header):  # It may say what is counted.
            labels.graph.graph["dcndp_counted"] = table.header[table.columns[what]]
        numbers, first = table.numbers(what), dict[Any, int]()
        for at, element in table.rows():
            if labels.on_edges and isinstance(element, tuple) and not labels.graph.is_directed():
                back = (element[1], element[0], *element[2:])
                element = back if back in first else element
            above = first.setdefault(element, at)
            if numbers[above] != numbers[at]:
                raise table.grid.error(
                    f"the {what} of {element!r} is {numbers[at]} here, and {numbers[above]} on line "
                    f"{table.grid.lines[above]}. Keep one.",
                    at,
                )
            if what == "population" and numbers[at] and table.grid.rows[above] != table.grid.rows[at]:
                raise table.grid.error(
                    f"{element!r} is also on line {table.grid.lines[above]}, and the two rows may or may not "
                    "count the same people. Give each node one row, with its total.",
                    at,
                )
        return {element: numbers[at] for element, at in first.items()}


def read_demand(path: str | Path, graph: "nx.Graph[Any]") -> list[tuple[Any, ...]]:
    """Rows of origin, destination and weight, from such a table, a labelled matrix or a TNTP trips file."""
    layout, labels = Layout(2, (DEMAND,), pairs=True), ElementLabels(graph, on_edges=False)
    with opened(path, graph) as source:
        grid = trip_grid(source) if is_trip_table(source) else side_grid(source, layout, labels)
        if is_trip_table(source) or labelled_top(grid) is not None:
            grid = _headed(grid if is_trip_table(source) else _matrix_rows(grid))
        elif _has_no_weights(grid, layout, labels):
            source.notes.append("There is no third column, so each listed pair weighs 1.")
            table = Table(grid, replace(layout, values=()), labels).find_columns()
            return [(*pair, 1) for _, pair in table.rows()]
        table = Table(grid, layout, labels).find_columns()
        weights = table.numbers("weight")
        return [(*pair, weights[at]) for at, pair in table.rows()]


def _has_no_weights(grid: Grid, layout: Layout, labels: ElementLabels) -> bool:
    top = grid.rows[:TOP]
    if any(map(layout.named_values, top)):
        return False
    width = 2 if any(len(row) == 3 and heads_remarks(row[2]) for row in top) else None
    data = [row for row in grid.rows if labels.knows(row[0])] or grid.rows
    return all(len(filled(row[:width])) <= 2 for row in data)


def _matrix_rows(grid: Grid) -> Grid:
    entries = matrix_entries(grid)[1]
    return Grid(grid.source, [[u, v, repr(value)] for u, v, value, _ in entries], [e[3] for e in entries])


def _headed(grid: Grid) -> Grid:
    """So that no row of data is taken for a header."""
    return Grid(grid.source, [["origin", "destination", "weight"], *grid.rows], [0, *grid.lines])


def read_coordinates(path: str | Path, graph: "nx.Graph[Any]") -> dict[Any, tuple[float, float]]:
    """Places by node, from rows of node, x and y (or longitude and latitude), or a TNTP node file."""
    with opened(path, graph) as source:
        places = _listed_places(source, graph)
        if unplaced := [node for node in graph if node not in places and "x" not in graph.nodes[node]]:
            source.notes.append(
                f"{len(unplaced)} node(s), such as {shown(unplaced[0])}, have no coordinates."
            )
        return places


def _listed_places(source: Source, graph: "nx.Graph[Any]") -> dict[Any, tuple[float, float]]:
    layout = Layout(1, (Column("x", X_NAMES), Column("y", Y_NAMES)), partial=True)
    table = Table.read(source, layout, ElementLabels(graph, on_edges=False))
    table.drop_strangers()
    xs, ys = (table.numbers(axis, signed=True) for axis in "xy")
    places: dict[Any, tuple[float, float]] = {}
    for at, node in table.rows():
        if places.setdefault(node, (float(xs[at]), float(ys[at]))) != (xs[at], ys[at]):
            raise table.grid.error(
                f"the node {node!r} has other coordinates on an earlier line. Keep one.", at
            )
    return places

"""Tables that go with a graph: costs, demand, population and places. Each adds to the graph's notes."""

import re
from pathlib import Path
from typing import Any

import networkx as nx

from ...graph.attribute_names import X_NAMES, Y_NAMES, squeezed
from ..detect import refuse_unread_format
from ..formats.matrix import labelled_top, matrix_entries
from ..formats.tntp import is_trip_table, trip_grid
from ..geo.points import is_point_file, read_points
from ..source import Source, shown
from .column_names import are_default, end_columns
from .grid import SPACES, TOP, Grid, HeaderTest, Row, filled, split_line, text_grid
from .labels import Labels
from .numerals import MISSING, is_number
from .workbook import sheet_grid

NODE_NAMES = ("node", "nodeid", "vertex", "id", "name", "label")
COST_NAMES = ("cost", "costs", "deletioncost", "price", "weight", "value")
_DEMAND = ("demand", "weight", "trips", "flow", "volume", "passengers", "count", "value")

Record = tuple[int, tuple[Any, ...], tuple[Any, ...]]  # Line, nodes and numbers.


def read_costs(path: str | Path, graph: "nx.Graph[Any]", *, on_edges: bool) -> dict[Any, Any]:
    """Costs by node, from rows of node and cost; or by edge, from rows of source, target and cost."""
    source = Source(path, has_options=False)
    table = _Table(source, graph, 2 if on_edges else 1, {"cost": COST_NAMES})
    costs: dict[Any, Any] = {}
    lines: dict[Any, int] = {}
    for line, nodes, (cost,) in table.records():
        element = nodes if on_edges else nodes[0]
        if on_edges and not graph.has_edge(*nodes):
            if nodes[0] == nodes[1]:
                continue  # The loop was dropped from the graph too.
            raise source.error(
                f"the graph has no edge from {nodes[0]!r} to {nodes[1]!r}. Check its ends.", line
            )
        if on_edges and not graph.is_directed() and nodes[::-1] in costs:
            element = nodes[::-1]
        if costs.setdefault(element, cost) != cost:
            raise source.error(
                f"{element!r} costs {cost} here and {costs[element]} on line {lines[element]}. Keep one.",
                line,
            )
        lines.setdefault(element, line)
    pass_on_notes(source, graph)
    return costs


def read_node_amounts(path: str | Path, graph: "nx.Graph[Any]", what: str) -> dict[Any, Any]:
    """A number by node, from rows of the two."""
    source = Source(path, has_options=False)
    amounts: dict[Any, Any] = {}
    for line, (node,), (amount,) in _Table(source, graph, 1, {what: (what, "value", "count")}).records():
        if amounts.setdefault(node, amount) != amount:
            raise source.error(f"the node {node!r} has another {what} above. Keep one.", line)
    pass_on_notes(source, graph)
    return amounts


def read_demand(path: str | Path, graph: "nx.Graph[Any]") -> list[tuple[Any, ...]]:
    """Rows of origin, destination and weight, from such a table, a labelled matrix or a TNTP trips file."""
    source = Source(path, has_options=False)
    rows = [
        (*nodes, weight) for _, nodes, (weight,) in _Table(source, graph, 2, {"weight": _DEMAND}).records()
    ]
    pass_on_notes(source, graph)
    return rows


def read_coordinates(path: str | Path, graph: "nx.Graph[Any]") -> dict[Any, tuple[float, float]]:
    """Places by node, from rows of node, x and y (or longitude and latitude), or a TNTP node file."""
    source = Source(path, has_options=False)
    places: dict[Any, tuple[float, float]] = {}
    if is_point_file(source):
        places = {node: (at["x"], at["y"]) for node, at in points(source, graph).items() if "x" in at}
    table = _Table(source, graph, 1, {"x": X_NAMES, "y": Y_NAMES})
    for line, (node,), (x, y) in [] if is_point_file(source) else table.records():
        if places.setdefault(node, (float(x), float(y))) != (x, y):
            raise source.error(f"the node {node!r} has been given another place above. Keep one.", line)
    if unplaced := [node for node in graph if node not in places and "x" not in graph.nodes[node]]:
        source.notes.append(f"{len(unplaced)} node(s), such as {shown(unplaced[0])}, have no place.")
    pass_on_notes(source, graph)
    return places


def points(source: Source, graph: "nx.Graph[Any]", id_column: str | None = None) -> dict[Any, dict[str, Any]]:
    """The values of a layer of points, by node."""
    return read_points(source, graph, id_column=id_column, snap=graph.graph.get("dcndp_snap"))


def pass_on_notes(source: Source, graph: "nx.Graph[Any]") -> None:
    new = [f"{Path(source.name).name}: {note}" for note in source.notes]
    graph.graph["dcndp_notes"] = [*graph.graph.get("dcndp_notes", ()), *new]


def side_grid(
    source: Source, graph: "nx.Graph[Any]", is_header: HeaderTest, delimiter: str | None = None
) -> Grid:
    if source.is_workbook:
        return sheet_grid(source, None, is_header)
    refuse_unread_format(source, "Save the table as CSV.")
    lines = _sample(source)
    if lines and all(line.endswith(";") and line.count(";") == 1 and len(line.split()) > 2 for line in lines):
        source.text, delimiter = source.text.replace(";", " "), SPACES  # As in TNTP.
    return text_grid(source, delimiter, is_header, any(str(node).startswith("(") for node in graph))


def _sample(source: Source) -> list[str]:
    return [line.strip() for line in source.text[:20_000].split("\n")[1:-1] if line.strip()]


class _Table:
    """Rows of `ends` nodes followed by numbers, whose columns go by the usual names in `values`."""

    def __init__(
        self, source: Source, graph: "nx.Graph[Any]", ends: int, values: dict[str, tuple[str, ...]]
    ) -> None:
        self.source, self.graph, self.ends, self.values = source, graph, ends, values
        self.labels = Labels(graph)
        self.layout = ",".join([*(["node"] if ends == 1 else ["source", "target"]), *values])
        self.respelt: dict[str, Any] = {}

    def records(self) -> list[Record]:
        grid, names = self._grid()
        if not grid.rows:
            raise self.source.error(f"there are no rows of data. Give rows of {self.layout}.")
        columns = self._columns(grid, names)
        numbers = [
            self._numbers(grid, at, what) for at, what in zip(columns[self.ends :], self.values, strict=True)
        ]
        cells = zip(*map(grid.column, columns[: self.ends]), strict=True)
        rows = list(zip(grid.lines, cells, zip(*numbers, strict=True), strict=True))
        if "x" in self.values:  # A gazetteer lists more places than one network has.
            known = [row for row in rows if self.labels.loose(row[1][0]) is not None]
            if 0 < len(known) < len(rows):
                self.source.notes.append(f"Skipped {len(rows) - len(known)} place(s) not in the graph.")
                rows = known
        records, skipped = [], 0
        for line, texts, amounts in rows:
            nodes = tuple(self._node(text, line) for text in texts)
            if all(node in self.graph for node in nodes):
                records.append((line, nodes, amounts))
            else:
                skipped += 1
        if skipped:
            self.source.notes.append(f"Skipped {skipped} row(s) about nodes outside the largest component.")
        if self.respelt:
            text, node = next(iter(self.respelt.items()))
            self.source.notes.append(
                f"Matched {len(self.respelt)} label(s) spelt otherwise, such as {text!r} for {node!r}."
            )
        return records

    def _node(self, text: str, line: int) -> Any:
        node = self.labels.loose(text)
        if node is None and not text:
            raise self.source.error("a node is missing. Fill it in, or remove the line.", line)
        if node is None:
            raise self.source.error(f"the graph has no node {shown(text)}.{self.labels.hint(text)}", line)
        if str(node) != text:
            self.respelt[text] = node
        return node

    def _numbers(self, grid: Grid, column: int, what: str) -> list[Any]:
        numbers = grid.numbers(column, f"the {what}")
        signed = what in ("x", "y")
        for at, number in enumerate(numbers):
            if number is None or (number < 0 and not signed):
                found = "missing" if number is None else number
                raise grid.error(
                    f"the {what} is {found}. Give a number{'' if signed else ' that is 0 or more'}.", at
                )
        return numbers

    def _grid(self) -> tuple[Grid, Row | None]:
        source, is_demand = self.source, "weight" in self.values
        if is_demand and is_trip_table(source):
            return trip_grid(source), None
        if not source.is_workbook:
            refuse_unread_format(source, f"Save a table of {self.layout} as CSV.")
        grid = side_grid(source, self.graph, self._is_header, self._evident_delimiter())
        if is_demand and labelled_top(grid) is not None:
            entries = matrix_entries(grid)[1]
            return Grid(
                source, [[u, v, repr(value)] for u, v, value, _ in entries], [entry[3] for entry in entries]
            ), None
        names = self._take_header(grid)
        if grid.rows and not any(self.labels.exact(cell) for cell in grid.rows[-1] if not is_number(cell)):
            grid.drop_total()
        if is_demand and not self._value_columns(names or []):
            if (
                grid.rows
                and len(filled(names or [])) <= 2
                and all(len(filled(row)) == 2 == len(row) for row in grid.rows)
            ):
                source.notes.append("There is no third column, so each listed pair weighs 1.")
                grid.rows, names = [[*row, "1"] for row in grid.rows], names and [*names[:2], "weight"]
        return grid, names

    def _evident_delimiter(self) -> str | None:
        """Spaces, for `Bern 1,5`."""
        lines = [] if self.source.is_workbook else _sample(self.source)
        rows = [split_line(line, SPACES) for line in lines]
        if rows and all(
            len(row) == self.ends + len(self.values) and self._is_data(row) and is_number(row[-1])
            for row in rows
        ):
            if all(self.labels.exact(row[0]) is not None for row in rows) and "\t" not in self.source.text:
                if not any(self.labels.exact(line.partition(",")[0]) is not None for line in lines):
                    return SPACES
        return None

    def _value_columns(self, names: Row) -> list[int]:
        """Where the numbers are, if all are named as usual; a unit may follow, as in `Cost (EUR)`."""
        bare = [squeezed(re.sub(r"[(\[（].*", "", name)) for name in names]
        found = [next((name for name in usual if name in bare), None) for usual in self.values.values()]
        if None in found:
            return []
        for name in found:
            if bare.count(str(name)) > 1 and len(filled(names)) > self.ends + len(self.values):
                raise self.source.error(f"several columns are named {name!r}. Keep one.")
        return [bare.index(str(name)) for name in found]

    def _is_header(self, row: Row) -> bool:
        return len(filled(row)) > self.ends and not self._is_data(row) and bool(self._value_columns(row))

    def _is_data(self, row: Row) -> bool:
        known = any(self.labels.loose(cell) is not None for cell in filled(row))
        return known and any(is_number(cell) for cell in row)

    def _may_be_data(self, row: Row) -> bool:
        """Also a row with a mistyped node or number, which must not pass for a header."""
        cells = filled(row)
        if len(cells) > 1 and any(is_number(cell) or cell.lower() in MISSING for cell in cells):
            return True
        return sum(self.labels.exact(cell) is not None for cell in cells) >= self.ends

    def _take_header(self, grid: Grid) -> Row | None:
        if grid.rows[0] == ["", "0"] or grid.has_row_names():  # The first is a pandas series.
            return grid.take_header(0)
        default = grid.has_default_header(lambda text: self.labels.exact(text) is not None)
        if default is None and self.labels.exact("0") is not None:
            raise grid.error(
                f"{grid.quoted(0)} may be pandas' default header, or data. Head the table {self.layout}.", 0
            )
        if default is not False or (are_default(grid.rows[0]) and self.labels.exact("0") is None):
            self.source.notes.append(f"Took {grid.quoted(0)} for a header.")
            return grid.take_header(0)
        top = grid.rows[:TOP]
        start = next(
            (at for at, row in enumerate(top) if self._is_data(row) and len(filled(row)) > 1), len(top)
        )
        named = [at for at in range(start) if self._is_header(top[at])]
        if named:
            return grid.take_header(named[-1])
        at = next((at for at, row in enumerate(top) if self._may_be_data(row)), min(1, len(top)))
        if at and len(filled(top[at - 1])) >= max(2, self.ends + len(self.values) - 1):
            if not end_columns(top[at - 1]):
                self.source.notes.append(f"Took {grid.quoted(at - 1)} for a header.")
            return grid.take_header(at - 1)
        grid.drop_titles(at)
        return None

    def _columns(self, grid: Grid, names: Row | None) -> list[int]:
        """The columns of the nodes, and then of the numbers."""
        needed = self.ends + len(self.values)
        width = max(len(names or ()), *map(len, grid.rows))
        used = [
            at for at in range(width) if (names and at < len(names) and names[at]) or any(grid.column(at))
        ]
        if names and are_default(filled(names)) and not names[0] and len(filled(names)) == needed:
            return used[1:]  # After the row names.
        if len(used) < needed or (names is None and len(used) > needed):
            wide = next((at for at, row in enumerate(grid.rows) if len(filled(row)) != needed), 0)
            other = (
                " For costs of edges, give --delete edges."
                if "cost" in self.values and len(used) == 3
                else ""
            )
            raise grid.error(
                f"{len(used)} column(s), where {self.layout} are needed. "
                f"Give these, or name them in a header.{other}",
                wide,
            )
        if names is None:
            return used
        numbers = self._value_columns(names)
        nodes = self._node_columns(grid, names, [at for at in used if at not in numbers], len(used) == needed)
        if nodes and not numbers:
            rest = [at for at in used if at not in nodes and (at or names[0] or len(used) == needed)]
            numbers = (
                rest if len(used) == needed else [at for at in rest if any(map(is_number, grid.column(at)))]
            )
        if len(nodes) != self.ends or len(numbers) != len(self.values):
            raise self.source.error(
                f"cannot tell which columns ({', '.join(map(shown, filled(names)[:30]))}) to read. "
                f"Name them {self.layout}."
            )
        return nodes + numbers

    def _node_columns(self, grid: Grid, names: Row, free: list[int], no_extras: bool) -> list[int]:
        if no_extras and are_default(names):
            return free[: self.ends]
        pairs = [
            [pair.source, pair.target]
            for pair in end_columns(names)
            if {pair.source, pair.target} <= set(free)
        ]
        if self.ends == 1 and pairs and "cost" in self.values and end_columns(names)[0].sure:
            raise self.source.error("these are costs of edges. Give --delete edges, or a table of node,cost.")
        bare = {squeezed(names[at]): at for at in reversed(free) if at < len(names)}
        named = pairs if self.ends == 2 else [[bare[name]] for name in NODE_NAMES if name in bare]
        known = [at for at in free if all(self.labels.loose(cell) is not None for cell in grid.column(at))]
        if fitting := [columns for columns in named if set(columns) <= set(known)]:
            return fitting[0]
        if len(known) == self.ends and (not named or not all(map(is_number, grid.column(known[0])))):
            return known
        return named[0] if named else free[: self.ends] if no_extras or len(free) == self.ends else []

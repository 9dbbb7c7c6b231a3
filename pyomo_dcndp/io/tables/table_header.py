"""Whether a table that goes with a graph starts with titles, a header or its first row of data."""

from .column_names import are_default
from .grid import TOP, Grid, Row, filled
from .labels import ElementLabels
from .layout import Layout
from .numerals import MISSING, is_number


class HeaderFinder:
    """A row of data is known by the graph's own labels, and a header by the layout's names."""

    def __init__(self, layout: Layout, labels: ElementLabels) -> None:
        self.layout, self.labels = layout, labels

    def is_header(self, row: Row) -> bool:
        cells = filled(row)
        if len(cells) <= len(self.layout.required) or not self.layout.count_names(row):
            return False
        if self.layout.has_numbers:
            return not any(map(is_number, cells))
        return not (is_number(cells[0]) or self.labels.knows(cells[0]))  # Later columns may be years.

    def is_data(self, row: Row) -> bool:
        cells = filled(row)
        if self.layout.has_numbers and not (len(cells) > 1 and any(map(_fills_for_number, cells))):
            return False
        return any(map(self.labels.knows, cells))

    def take(self, grid: Grid) -> Row | None:
        """Leave only the data in the grid, and give the columns' names if it has them."""
        if grid.rows[0] == ["", "0"] or grid.has_row_names():  # The first is a pandas series.
            return grid.take_header(0)
        at = self._named_header(grid)
        if at is None:
            at = 0 if self._is_default_header(grid) else self._unnamed_header(grid)
            if at is None:
                return None
            grid.source.notes.append(f"Took {grid.quoted(at)} for a header.")
        return grid.take_header(at)

    def _named_header(self, grid: Grid) -> int | None:
        top = grid.rows[:TOP]
        named = [at for at, row in enumerate(top) if self.is_header(row) and row not in top[:at]]
        if not named:
            return None
        # Details of an export may have such names in them too, but fewer, and a blank line follows them.
        at = max(named, key=lambda at: (self.layout.count_names(top[at]), _follows_blank(grid, at), -at))
        for row in top[:at]:
            if len(filled(row)) == len(filled(top[at])) and self.labels.knows(row[0]) and self.is_data(row):
                raise grid.error("there is a header below the first rows of data. Move it to the top.", at)
        return at

    def _is_default_header(self, grid: Grid) -> bool:
        """Whether the names are those that pandas or R makes up."""
        has_zero = self.labels.nodes.exact("0") is not None
        found = grid.has_default_header(lambda text: self.labels.nodes.exact(text) is not None)
        if found is None and has_zero:
            raise grid.error(
                f"{grid.quoted(0)} may be pandas' default header, or data. Give the table the header "
                f"{self.layout}.",
                0,
            )
        return found is not False or (are_default(grid.rows[0]) and not has_zero)

    def _unnamed_header(self, grid: Grid) -> int | None:
        """The last row of words above the data. A row with a mistyped label must not pass for one."""
        top = grid.rows[:TOP]
        start = next((at for at, row in enumerate(top) if self.is_data(row)), min(1, len(top) - 1))
        least = min(2, self.layout.ends + len(self.layout.required), len(filled(top[start])))
        for at in reversed(range(start)):
            cells = filled(top[at])
            if len(cells) < least or any(map(_fills_for_number, cells)):
                continue
            if self.layout.has_numbers:
                if sum(map(self.labels.knows, cells)) < self.layout.ends:
                    return at
            elif _is_set_apart(grid, at) or is_number(top[start][0]):
                if any(map(is_number, top[start][1:])) or not any(map(self.labels.resembles, cells)):
                    return at
        if start and _is_set_apart(grid, start):
            if all(len(filled(row)) == 1 for row in top[:start]) and len(filled(top[start])) > 1:
                grid.drop_titles(start)
        return None


def _fills_for_number(cell: str) -> bool:
    return is_number(cell) or cell.lower() in MISSING


def _is_set_apart(grid: Grid, at: int) -> bool:
    """Whether the row comes first, or after a blank line or a narrower row, as below a title."""
    return not at or _follows_blank(grid, at) or len(filled(grid.rows[at - 1])) < len(filled(grid.rows[at]))


def _follows_blank(grid: Grid, at: int) -> bool:
    return at > 0 and grid.lines[at] > grid.lines[at - 1] + 1

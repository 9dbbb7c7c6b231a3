"""The one way from a file to a grid, for edge lists and for the tables that go with a graph."""

from ..source import Source
from .delimited import text_grid
from .grid import Grid, HeaderTest
from .workbook import sheet_grid


def read_grid(
    source: Source,
    is_header: HeaderTest,
    *,
    delimiter: str | None = None,
    sheet: str | None = None,
    tuples: bool = False,
) -> Grid:
    """`is_header` helps to find the sheet and the delimiter. With `tuples`, `(0, 1)` is one cell."""
    if source.is_workbook or sheet is not None:
        return sheet_grid(source, sheet, is_header)
    return text_grid(source, delimiter, is_header, tuples)

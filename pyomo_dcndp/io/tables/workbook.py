"""The worksheet of an Excel file that holds the table."""

import re
import warnings
from io import BytesIO
from typing import Any

from ...errors import InputError, nearest
from .. import limits
from ..source import Source, shown
from .grid import TOP, Grid, HeaderTest, filled, trimmed

_EXCEL_ROWS = 1_048_576


def sheet_grid(source: Source, sheet: str | None, is_header: HeaderTest) -> Grid:
    """The named sheet; or else the only one with a fitting header, or the only one with a table."""
    if not source.is_workbook:
        raise source.error("this is not an Excel workbook. Leave out --format and --sheet.")
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions, which are not read.
            book = openpyxl.load_workbook(BytesIO(source.data), read_only=True, data_only=True)
            sheets = {page.title: page for page in book.worksheets}
            return trimmed(_rows(source, sheets[_choose(source, sheets, sheet, is_header)]))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part raises.
        raise source.error(f"the workbook is damaged ({shown(error)}). Save it again, or as CSV.") from None


def _choose(source: Source, sheets: dict[str, Any], wanted: str | None, is_header: HeaderTest) -> str:
    listed = ", ".join(map(repr, sheets))
    if wanted is not None:
        for title in sheets:
            if title.casefold() == wanted.casefold():
                return title
        raise source.error(f"no sheet {wanted!r}.{nearest(wanted, sheets)} Give --sheet one of: {listed}.")
    if len(sheets) == 1:
        return next(iter(sheets))
    tops = {title: _rows(source, page, TOP).rows for title, page in sheets.items()}
    tables = [title for title, rows in tops.items() if any(len(filled(row)) > 1 for row in rows)]
    fitting = [title for title in tables if any(map(is_header, tops[title]))] or tables
    if len(fitting) != 1:
        way_out = "Give --sheet" if source.has_options else "Save that sheet as a file of its own"
        raise source.error(f"cannot tell which sheet to read ({listed}). {way_out}.")
    if len(tables) > 1:
        source.notes.append(f"Read the sheet {fitting[0]!r}, of {listed}.")
    return fitting[0]


def _rows(source: Source, page: Any, most: int | None = None) -> Grid:
    page.reset_dimensions()  # Some programs state a wrong size, which would hide rows.
    grid, seen = Grid(source, [], []), 0
    for number, cells in enumerate(page.iter_rows(), 1):
        seen += len(cells)
        source.check_limit(number, _EXCEL_ROWS, "rows")
        source.check_limit(seen, limits.MAX_CELLS, "cells")
        if any(row := [_text(cell) for cell in cells]):
            grid.rows.append(row)
            grid.lines.append(number)
        if len(grid.rows) == most:
            break
    width = max(map(len, grid.rows), default=0)
    source.check_limit(width * len(grid.rows), limits.MAX_CELLS, "cells")
    for row in grid.rows:
        row += [""] * (width - len(row))
    return grid


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # The user sees 007.
    return "" if value is None else str(value).strip()

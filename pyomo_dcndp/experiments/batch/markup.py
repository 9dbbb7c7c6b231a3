"""Records as a table: CSV in full, or rounded for Markdown and LaTeX."""

import csv
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from io import StringIO
from pathlib import Path
from typing import Any

from ...errors import one_of
from ...io.atomic import write_text
from ...io.tables.cells import safe_cell
from ...result.tables import latex_table, markdown_table

Column = str | tuple[str, str]  # A field, or a method's name and a field.
SUFFIXES = {"markdown": ".md", "csv": ".csv", "latex": ".tex"}
_FORMATS = dict.fromkeys(("seconds", "published_seconds", "mean_seconds"), ".2f") | {"mean": ".4g"}
_FORMATS |= dict.fromkeys(("gap", "mean_gap", "thesis_gap", "root_gap"), ".2%")
_FIGURE = re.compile(r"-?[\d.]+(e[+-]?\d+)?%?|-?")
_DECIMAL = re.compile(r"-?\d+(\.\d+)?")


@dataclass(frozen=True)
class Table:
    """CSV gets every field at full precision; the formats for reading get the `shown` ones, rounded.

    An empty column is left out of those, unless `missing` says what to put in it.
    """

    rows: Sequence[Mapping[Any, Any]]
    shown: Sequence[Column]
    missing: str = ""
    best: Collection[tuple[int, Column]] = ()  # The cells, by row and column, that LaTeX sets in bold.

    def text(self, format: str) -> str:
        if one_of(format, SUFFIXES, "table format") == "csv":
            return self._csv()
        names = [
            name for name in self.shown if self.missing or any(row[name] is not None for row in self.rows)
        ]
        cells = [[cell_text(name, row[name]) or self.missing for name in names] for row in self.rows]
        numeric = [at for at in range(len(names)) if all(_FIGURE.fullmatch(row[at]) for row in cells)]
        lines = [[cell_text("", _heading(name, " ")) for name in names], *cells]
        if format == "markdown":
            return markdown_table(lines, numeric)
        for at in numeric:
            for line, text in zip(cells, _with_equal_decimals([line[at] for line in cells]), strict=True):
                line[at] = text
        groups = ["" if isinstance(name, str) else name[0] for name in names]
        if grouped := any(groups.count(group) > 1 for group in groups if group):
            lines[0] = [_heading(name if isinstance(name, str) else name[1], " ") for name in names]
        bold = {(row + 1, names.index(name)) for row, name in self.best}
        return latex_table(
            lines, numeric, bold, [cell_text("", group) for group in groups] if grouped else ()
        )

    def save(self, folder: Path, name: str) -> None:
        for format, suffix in SUFFIXES.items():
            write_text(folder / f"{name}{suffix}", self.text(format))

    def _csv(self) -> str:
        text = StringIO()
        # Quoted, since a spreadsheet that expects semicolons would start a new cell at one.
        writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(
            safe_cell(_heading(name, "_")) for name in (self.rows[0] if self.rows else self.shown)
        )
        for row in self.rows:
            writer.writerow(
                cell if isinstance(cell, int | float) else safe_cell(cell) for cell in row.values()
            )
        return text.getvalue()


def _heading(column: Column, space: str) -> str:
    if isinstance(column, str):
        return column.replace("_", space)
    return f"{column[0]}: {_heading(column[1], space)}"


def _with_equal_decimals(texts: list[str]) -> list[str]:
    """So that the decimal points of a column line up. Its smallest number keeps four digits."""
    numbers = [text for text in texts if _DECIMAL.fullmatch(text)]
    sizes = [abs(float(text)) for text in numbers if float(text)]
    needed = max(2, 3 - math.floor(math.log10(min(sizes, default=1))))
    decimals = min(needed, max((len(text.partition(".")[2]) for text in numbers), default=0))
    return [f"{Decimal(text):.{decimals}f}" if _DECIMAL.fullmatch(text) else text for text in texts]


def cell_text(column: Column, value: Any) -> str:
    if value is None:
        return ""
    name = column if isinstance(column, str) else column[1]
    if name in _FORMATS or isinstance(value, float):
        return format(value, _FORMATS.get(name, ".8g"))
    return "".join(character if character.isprintable() else " " for character in str(value))

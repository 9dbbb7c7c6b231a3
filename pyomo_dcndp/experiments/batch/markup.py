"""Records as a table: CSV in full, or rounded for Markdown and LaTeX."""

import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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
_FORMATS |= dict.fromkeys(("gap", "mean_gap", "thesis_gap"), ".2%")
_FIGURE = re.compile(r"-?[\d.]+(e[+-]?\d+)?%?|-?")


@dataclass(frozen=True)
class Table:
    """CSV gets every field at full precision; the formats for reading get the `shown` ones, rounded.

    An empty column is left out of those, unless `missing` says what to put in it.
    """

    rows: Sequence[Mapping[Any, Any]]
    shown: Sequence[Column]
    missing: str = ""

    def text(self, format: str) -> str:
        if one_of(format, SUFFIXES, "table format") == "csv":
            return self._csv()
        names = [
            name for name in self.shown if self.missing or any(row[name] is not None for row in self.rows)
        ]
        cells = [[_cell(name, row[name]) or self.missing for name in names] for row in self.rows]
        numeric = [at for at in range(len(names)) if all(_FIGURE.fullmatch(row[at]) for row in cells)]
        lines = [[_cell("", _heading(name, " ")) for name in names], *cells]
        return (markdown_table if format == "markdown" else latex_table)(lines, numeric)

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


def _cell(column: Column, value: Any) -> str:
    if value is None:
        return ""
    name = column if isinstance(column, str) else column[1]
    if name in _FORMATS or isinstance(value, float):
        return format(value, _FORMATS.get(name, ".8g"))
    return "".join(character if character.isprintable() else " " for character in str(value))

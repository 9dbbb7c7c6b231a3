"""One table as Markdown, CSV or LaTeX. Whatever is in a cell stays text."""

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

Column = str | tuple[str, str]  # A field, or a method's name and a field.
SUFFIXES = {"markdown": ".md", "csv": ".csv", "latex": ".tex"}
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
}
_FORMATS = {
    "seconds": ".2f",
    "published_seconds": ".2f",
    "mean_seconds": ".2f",
    "gap": ".2%",
    "mean_gap": ".2%",
    "thesis_gap": ".2%",
    "mean": ".4g",
}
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
        numeric = [all(map(_FIGURE.fullmatch, column)) for column in zip(*cells, strict=True)]
        lines = [[_cell("", _heading(name, " ")) for name in names], *cells]
        return _markdown(lines, numeric) if format == "markdown" else _latex(lines, numeric)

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


def _aligned(lines: list[list[str]], numeric: list[bool]) -> list[list[str]]:
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    pads = [str.rjust if right else str.ljust for right in numeric]
    return [[pad(cell, width) for cell, width, pad in zip(line, widths, pads, strict=True)] for line in lines]


def _markdown(lines: list[list[str]], numeric: list[bool]) -> str:
    # An underscore inside a word, as in time_limit, is plain text already.
    special = re.compile(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])")
    head, *body = _aligned([[special.sub(r"\\\g<0>", cell) for cell in line] for line in lines], numeric)
    rule = [
        "-" * (len(cell) - 1) + (":" if right else "-") for cell, right in zip(head, numeric, strict=True)
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in (head, rule, *body))


def _latex(lines: list[list[str]], numeric: list[bool]) -> str:
    escaped = [[cell.translate(str.maketrans(_LATEX)) for cell in line] for line in lines]
    head, *body = (" & ".join(line) + r" \\" for line in _aligned(escaped, numeric))
    columns = "".join("r" if right else "l" for right in numeric)
    parts = [
        rf"\begin{{tabular}}{{{columns}}}",
        r"\hline",
        head,
        r"\hline",
        *body,
        r"\hline",
        r"\end{tabular}",
    ]
    return "\n".join(parts) + "\n"

"""Numbers as people write them: with a decimal point or comma, and marks between thousands."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from ..source import shown

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
MISSING = frozenset({"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "{}"})
# As R, pandas, Python and databases write an empty cell. The rest of MISSING stands for an unknown value.
WRITTEN_BLANKS = frozenset({"NA", "<NA>", "nan", "NaN", "None", "null", "NULL", "\\N"})
_CODE = re.compile("[A-Z]{2,5}")
YES_NO = dict.fromkeys(("true", "t", "yes", "y", "1", "1.0"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0", "0.0"), False
)
EITHER = "?"  # For a decimal mark: neither is likelier.
_SPACES = " \u00a0\u202f\u2009'’"


def _style(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+)"
    return re.compile(rf"[-+−]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_POINT, _COMMA = _style(".", ","), _style(",", ".")
_FROM_POINT = str.maketrans("−", "-", "," + _SPACES)
_FROM_COMMA = str.maketrans("−,", "-.", "." + _SPACES)


class UnclearNumber(Exception):
    """The cell at `row` of a column cannot be read for sure."""

    def __init__(self, row: int, reason: str) -> None:
        super().__init__(reason)
        self.row = row


def is_number(text: str) -> bool:
    """Whether the text is a number in some style."""
    return bool(_POINT.fullmatch(text) or _COMMA.fullmatch(text))


def plain_number(text: str) -> Any:
    """The number in a program's output, or the text itself if it is not a finite one."""
    try:
        number = float(text)
    except ValueError:
        return text
    if "_" in text or not math.isfinite(number):
        return text
    return int(text) if INTEGER.fullmatch(text) else number


def spelt_integer(text: str) -> str | None:
    """The digits of a whole number that was written as a real one: pandas' `7.0`, or R's `1e+05`."""
    if padded := re.fullmatch(r"(-?\d+)[.,]0+", text):
        return padded[1]
    if not re.fullmatch(r"-?\d([.,]\d{1,20})?[eE](\+\d\d?|0?[3-9]|1\d)", text, re.ASCII):
        return None
    number = Decimal(text.replace(",", "."))
    return str(int(number)) if number == int(number) else None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that the cells prove, if they prove just one."""
    styles = {(bool(_POINT.fullmatch(cell)), bool(_COMMA.fullmatch(cell))) for cell in cells}
    point, comma = (True, False) in styles, (False, True) in styles
    return None if point == comma else "." if point else ","


def read_numbers(cells: Sequence[str], mark: str | None = None) -> list[Any]:
    """A column's numbers, all in one style; None where a cell is empty.

    `mark` is the decimal mark that the rest of the file uses, for a column that fits both.
    """
    doubt = mark == "," or (mark == EITHER and "." in "".join(cells))
    if not doubt and (quick := _program_output(cells)) is not None:
        return quick
    for row, cell in enumerate(cells):
        if cell and not is_number(cell):
            raise UnclearNumber(row, f"is {shown(cell)}. Give a plain number, with no unit.")
    proven = decimal_mark(cells)
    if proven is None:
        _refuse_doubt(cells, mark)
    table = _FROM_COMMA if (proven or mark) == "," else _FROM_POINT
    numbers = [plain_number(cell.translate(table)) if cell else None for cell in cells]
    for row, number in enumerate(numbers):
        if isinstance(number, str):
            raise UnclearNumber(row, f"is {shown(cells[row])}. Give a finite number.")
    return numbers


def _program_output(cells: Sequence[str]) -> list[Any] | None:
    try:
        numbers = list(map(float, cells))
    except ValueError:
        return None
    joined = "".join(cells)
    if "_" in joined or not math.isfinite(sum(numbers)):
        return None
    return list(map(int, cells)) if joined.isdigit() and max(map(len, cells)) < 100 else numbers


def _refuse_doubt(cells: Sequence[str], mark: str | None) -> None:
    """Raise for a column that mixes the styles, or whose marks could be of either kind."""
    if points := [cell for cell in cells if cell and not _COMMA.fullmatch(cell)]:
        for row, cell in enumerate(cells):
            if cell and not _POINT.fullmatch(cell):
                raise UnclearNumber(
                    row, f"is {shown(cell)}, but another is {shown(points[0])}. Use one decimal mark."
                )
    for row, cell in enumerate(cells):
        if ("," in cell and mark != ",") or ("." in cell and mark in (",", EITHER)):
            whole, decimal = re.sub("[.,]", "", cell), cell.replace(",", ".")
            raise UnclearNumber(
                row,
                f"is {shown(cell)}, which may mean {whole} or {decimal}. Write it with no thousands "
                "mark, or with a fourth decimal.",
            )


def group_cells(cells: list[Any]) -> list[Any]:
    """With what programs write for an empty cell left empty. Among codes such as EU, NA is one too."""
    blanks = WRITTEN_BLANKS | {"N/A", "n/a", "#N/A"}
    texts = {cell for cell in cells if isinstance(cell, str) and cell} - blanks
    if any(len(text) == 2 for text in texts) and all(map(_CODE.fullmatch, texts)):
        blanks -= {"NA"}
    return ["" if isinstance(cell, str) and cell in blanks else cell for cell in cells]

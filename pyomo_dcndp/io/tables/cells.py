"""Spreadsheet cells that stay text: a label such as ``=1+1`` must never run as a formula."""

import re
from typing import Any

# Apostrophes that are already there count too, so that `original_cell` undoes `safe_cell` exactly.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r\n])")
_NUMBER = re.compile(r"-(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def safe_cell(value: Any) -> str:
    """The value as CSV text, behind an apostrophe if a spreadsheet would take it for a formula."""
    text = "" if value is None else str(value)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def original_cell(text: str) -> str:
    """The text that `safe_cell` was given."""
    return text[1:] if text.startswith("'") and safe_cell(text[1:]) == text else text

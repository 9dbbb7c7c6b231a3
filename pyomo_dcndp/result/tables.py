"""Rows of text as a table."""

import html
from collections.abc import Sequence

from .text import label_text

Table = Sequence[Sequence[str]]


def text_table(rows: Table) -> str:
    """Rows in aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def html_table(rows: Table, headings: str = "top") -> str:
    """Rows as HTML in which every cell is text. The headings are at the `top` or on the `left`."""

    def cell(text: str, row: int, column: int) -> str:
        tag = "th" if (row if headings == "top" else column) == 0 else "td"
        return f'<{tag} style="text-align:left">{html.escape(label_text(text))}</{tag}>'

    lines = (
        "<tr>" + "".join(cell(text, row, column) for column, text in enumerate(texts)) + "</tr>"
        for row, texts in enumerate(rows)
    )
    # The classes keep a notebook from typesetting what lies between two dollar signs.
    return '<table class="tex2jax_ignore mathjax_ignore">' + "\n".join(lines) + "</table>"

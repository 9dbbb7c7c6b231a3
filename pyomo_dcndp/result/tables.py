"""The one table renderer: rows of text as plain text, Markdown, LaTeX or HTML. A cell always stays text.

Not tabulate, which leaves Markdown unescaped, and in LaTeX a `[` or `*` that the row before would swallow.
"""

import html
import re
from collections.abc import Container, Sequence
from itertools import groupby

from .text import label_text

Table = Sequence[Sequence[str]]
# An underscore within a word, as in time_limit, is plain text already.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])")
_NAMES = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater", "|": "bar"}
_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {c: rf"\text{name}{{}}" for c, name in _NAMES.items()}
_LATEX |= {"[": "{[}", "*": "{*}"}


def text_table(rows: Table, right: Container[int] = ()) -> str:
    """`right` holds the positions of the columns to align on the right, here and below."""
    return "\n".join("  ".join(row).rstrip() for row in _aligned(rows, right, 0))


def markdown_table(rows: Table, right: Container[int] = ()) -> str:
    head, *body = _aligned([[_MARKDOWN.sub(r"\\\g<0>", cell) for cell in row] for row in rows], right, 3)
    rule = [(":" if at in right else "").rjust(len(cell), "-") for at, cell in enumerate(head)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (head, rule, *body))


def latex_table(
    rows: Table, right: Container[int] = (), bold: Container[tuple[int, int]] = (), groups: Sequence[str] = ()
) -> str:
    """For booktabs. `bold` holds (row, column), and `groups` a heading to go above each column's own."""

    def escaped(text: str) -> str:
        return text.translate(str.maketrans(_LATEX))

    def cell(text: str, row: int, column: int) -> str:
        text = re.sub(r"^-(?=\d)", "$-$", escaped(text)) if column in right else escaped(text)
        return rf"\textbf{{{text}}}" if (row, column) in bold else text

    cells = [[cell(text, row, at) for at, text in enumerate(texts)] for row, texts in enumerate(rows)]
    head, *body = (" & ".join(row) + r" \\" for row in _aligned(cells, right, 3))
    spans, rules, end = [], "", 0
    for name, columns in groupby(groups):
        start, end = end, end + len(list(columns))
        spans.append(rf"\multicolumn{{{end - start}}}{{c}}{{{escaped(name)}}}")
        rules += rf"\cmidrule(lr){{{start + 1}-{end}}}" if name else ""
    above = [" & ".join(spans) + r" \\", rules] if groups else []
    begin = r"\begin{tabular}{" + "".join("r" if at in right else "l" for at in range(len(rows[0]))) + "}"
    lines = [begin, r"\toprule", *above, head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
    return "".join(f"{line}\n" for line in lines)


def html_table(rows: Table, headings: str = "top") -> str:
    """The headings are at the `top` or on the `left`."""

    def cell(text: str, row: int, column: int) -> str:
        tag = "th" if (row if headings == "top" else column) == 0 else "td"
        return f'<{tag} style="text-align:left">{html.escape(label_text(text))}</{tag}>'

    lines = ("".join(cell(text, row, at) for at, text in enumerate(texts)) for row, texts in enumerate(rows))
    body = "\n".join(f"<tr>{line}</tr>" for line in lines)
    # The classes keep a notebook from typesetting what lies between two dollar signs.
    return f'<table class="tex2jax_ignore mathjax_ignore">{body}</table>'


def _aligned(rows: Table, right: Container[int], least: int) -> Table:
    widths = [max(least, *map(len, column)) for column in zip(*rows, strict=True)]
    sides = [">" if at in right else "<" for at in range(len(widths))]
    return [list(map("{:{}{}}".format, row, sides, widths)) for row in rows]

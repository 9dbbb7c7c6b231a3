"""What the plots share. None uses pyplot, so none needs a screen or touches the user's figures."""

import textwrap
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ...io.atomic import write_bytes
from ...io.destinations import PLOT_SUFFIXES, checked_suffix
from ...result.text import amount, label_text

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
RED, BLUE, GREEN, GREY = "#d55e00", "#0072b2", "#009e73", "#8a949e"
DOTS_PER_INCH = 150


class Plot(Figure):
    """A figure that a notebook can show without pyplot."""

    def _repr_png_(self) -> bytes:
        return png(self, 100)


def png(figure: Figure, dpi: int = DOTS_PER_INCH) -> bytes:
    figure.savefig(file := BytesIO(), format="png", dpi=dpi)
    return file.getvalue()


def chart(ax: Axes | None, x_label: str, y_label: str) -> Axes:
    """Labelled axes: the user's, or those of a new figure."""
    ax = ax or Plot(figsize=(8, 4.2), layout="constrained").subplots()
    x_label, y_label = label_text(x_label), label_text(y_label)
    ax.set_xlabel(x_label, **as_text(x_label))
    ax.set_ylabel(textwrap.fill(y_label, 44, max_lines=3, placeholder=" …"), **as_text(y_label))
    ax.spines[["top", "right"]].set_visible(False)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value)))
    ax.grid(axis="y", color="#e6e9ec")
    ax.set_axisbelow(True)
    return ax


def legend_beside(ax: Axes) -> None:
    """Outside the axes, where it can hide no line."""
    ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=9)


def entitle(ax: Axes, own: str, result: Any) -> None:
    """The result's title goes above the plot's own, and the credit for its data below the axes."""
    title = result.title
    if result.problem and (credit := label_text(result.problem.parts.graph.metadata.credit)):
        style: dict[str, Any] = {"ha": "right", "va": "top", "fontsize": 7, "color": GREY, **as_text(credit)}
        ax.annotate(credit, (1, 0), (0, -2), ("axes fraction", ax.xaxis.label), "offset points", **style)
    text = own if title is None else f"{textwrap.shorten(label_text(title), 70, placeholder=' …')}\n{own}"
    ax.set_title(text, loc="left", **as_text(text))


def finished(ax: Axes, path: str | Path | None) -> Figure:
    """The figure of the axes, written to the path if there is one."""
    figure = ax.figure.figure
    if path is not None:
        save_figure(figure, path)
    return figure


def save_figure(figure: Figure, path: str | Path) -> None:
    """It is drawn in memory, since Matplotlib's PDF writer hides a full disk behind errors of its own."""
    figure.savefig(file := BytesIO(), format=checked_suffix(path, PLOT_SUFFIXES)[1:], dpi=DOTS_PER_INCH)
    write_bytes(path, file.getvalue())


def as_text(text: str) -> dict[str, Any]:
    """Keywords that draw a user's text as it is: never as mathematics, and in a font that has its letters."""
    extra = dict.fromkeys(
        family for letter in text if not letter.isascii() and (family := _family_with(letter))
    )
    return {"parse_math": False, "usetex": False, "fontfamily": [*rcParams["font.family"], *extra]}


def _tick(value: float) -> str:
    return f"{value:,.10g}" if abs(value) < 1e10 else amount(value)


@cache
def _family_with(letter: str) -> str | None:
    # matplotlib lists its own fonts first. Its font of last resort has a box for every letter.
    for entry in font_manager.fontManager.ttflist:
        if entry.style == "normal" and entry.weight == 400 and not entry.name.startswith("Last Resort"):
            try:
                if font_manager.get_font(entry.fname).get_char_index(ord(letter)):
                    return entry.name
            except (OSError, RuntimeError):  # Removed since it was listed, or unreadable.
                continue
    return None

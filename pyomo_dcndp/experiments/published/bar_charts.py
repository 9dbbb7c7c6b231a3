"""Grouped bars, for a reproduced table or figure."""

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ...report.plots.canvas import BLUE, GREEN, GREY, RED, Plot, chart, finished
from .figures import Bar


def bar_chart(bars: Sequence[Bar], title: str, path: str | Path | None) -> Figure:
    """One row of axes for each panel. A hatched bar has incomplete runs, and its label counts them."""
    panels, groups, methods = (
        list(dict.fromkeys(bar[key] for bar in bars)) for key in ("panel", "group", "method")
    )
    colours = dict(zip(methods, itertools.cycle((BLUE, RED, GREEN, GREY))))
    width = max(7.0, 1.5 + 0.17 * len(groups) * (len(methods) + 1))
    figure = Plot(figsize=(width, 1.5 + 3 * len(panels)), layout="constrained")
    figure.suptitle(title, fontsize=11)
    for panel, ax in zip(panels, figure.subplots(len(panels), sharex=True, squeeze=False).flat, strict=True):
        _draw(chart(ax, "", panel), [bar for bar in bars if bar["panel"] == panel], groups, colours)
    slanted = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if len(groups) > 6 else {}
    ax.set_xticks(range(len(groups)), groups, fontsize=9, **slanted)
    ax.set_xlim(-0.6, len(groups) - 0.4)
    keys = [Patch(color=colour, label=method) for method, colour in colours.items()]
    if any(bar["incomplete"] and bar["mean"] is not None for bar in bars):
        keys.append(Patch(facecolor="white", edgecolor=GREY, hatch="///", label="(incomplete/all runs)"))
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    return finished(ax, path)


def _draw(ax: Axes, bars: Sequence[Bar], groups: list[str], colours: dict[str, str]) -> None:
    heights = [bar["mean"] for bar in bars if bar["mean"]]
    if bars[0]["panel"] == "Seconds" and heights and max(heights) > 100 * min(heights):
        ax.set_yscale("log")
    width, crowded = 0.8 / len(colours), len(groups) * len(colours) > 8
    for bar in bars:
        at = groups.index(bar["group"]) - 0.4 + width * (list(colours).index(bar["method"]) + 0.5)
        style: dict[str, Any] = {"rotation": 90 if crowded else 0, "fontsize": 8}
        if bar["mean"] is None:
            ax.text(at, 0.02, "none", transform=ax.get_xaxis_transform(), ha="center", va="bottom", **style)
            continue
        hatch = "///" if bar["incomplete"] else None
        drawn = ax.bar(at, bar["mean"], width, color=colours[bar["method"]], edgecolor="white", hatch=hatch)
        label = f"{bar['mean']:.0f}" if abs(bar["mean"]) >= 100 else f"{bar['mean']:.3g}"
        label += f" ({bar['incomplete']}/{bar['runs']})" if bar["incomplete"] else ""
        ax.bar_label(drawn, [label], padding=2, **style)
    if min(heights, default=0) < 0:
        ax.use_sticky_edges = False
        ax.axhline(0, color=GREY, linewidth=0.8)
    ax.margins(y=0.3 if crowded else 0.12)
    if not heights:
        ax.set_ylim(0, 1)

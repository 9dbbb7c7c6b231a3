"""Names beside points, placed so that neither they nor their lines hide each other or the marked points."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from ...graph.jit import Array
from ...result import label_text
from .canvas import as_text

_LONGEST = 24
_DISTANCES = (10, 22, 38, 58, 82)  # In points.
_TURNS = np.exp(1j * np.radians([0, 30, -30, 60, -60, 90, -90, 120, -120, 150, -150, 180]))


def name_points(ax: Axes, points: Array, labels: list[object]) -> None:
    """The axes must have their final size and limits. A name that fits nowhere is left out."""
    if not labels:
        return
    pixels, per_point = ax.transData.transform(points), ax.figure.dpi / 72
    marks = [Bbox(np.array([pixel - 5, pixel + 5])) for pixel in pixels]
    names: list[Bbox] = []
    lines: list[Path] = []
    frame, outwards = (
        ax.get_window_extent(None).padded(6).translated(0, -6),
        (pixels - pixels.mean(axis=0)) @ np.array([1, 1j]),
    )
    for at in np.argsort(np.abs(outwards)):  # Those in the middle have the least choice.
        text = label_text(labels[at])
        text = text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
        where: dict[str, Any] = {"xy": tuple(points[at]), "textcoords": "offset points"}
        paper = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
        style = {"fontsize": 8.5, "zorder": 9, "in_layout": False, "bbox": paper, **as_text(text)}
        name = ax.annotate(text, xytext=(0, 0), ha="center", va="center", **where | style)
        size = np.array(name.get_window_extent().size)
        for offset in np.outer(_DISTANCES, np.exp(1j * np.angle(outwards[at])) * _TURNS).ravel():
            step = np.array([offset.real, offset.imag])
            centre = step * per_point + size / 2 * np.clip(2 * step / abs(offset), -1, 1)
            box = Bbox(pixels[at] + centre + np.array([-size, size]) / 2).padded(2)
            line = Path([pixels[at], pixels[at] + step * per_point])
            if (
                frame.contains(box.x0, box.y0)
                and frame.contains(box.x1, box.y1)
                and not box.count_overlaps([*marks, *names])
                and not any(line.intersects_bbox(other, filled=False) for other in names)
                and not any(other.intersects_bbox(box, filled=False) for other in lines)
            ):
                name.xyann = tuple(centre / per_point)
                pen = {"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 4}
                ax.annotate("", xytext=tuple(step), arrowprops=pen, zorder=8, **where)
                names.append(box)
                lines.append(line)
                break
        else:
            name.remove()

"""Names beside points, placed so that they hide neither each other nor the marked points."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from ...graph.jit import Array
from ...result import label_text
from .canvas import as_text

_LONGEST = 24
# Directions and distances, in points, to try in turn.
_OFFSETS = [(x * far, y * far) for far in (7, 18, 32, 48) for x, y in ((1, 1), (-1, 1), (1, -1), (-1, -1))]


def name_points(ax: Axes, points: Array, labels: list[object], size: float = 8.5) -> None:
    """The axes must have their final size and limits. A name that fits nowhere is left out."""
    pixels = ax.transData.transform(points)
    taken = [Bbox(np.array([pixel - 5, pixel + 5])) for pixel in pixels]
    frame = ax.get_window_extent(None).padded(6)
    for point, label in zip(points, labels, strict=True):
        text = label_text(label)
        text = text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
        for x, y in _OFFSETS:
            name = ax.annotate(
                text,
                tuple(point),
                (x, y),
                textcoords="offset points",
                ha="left" if x > 0 else "right",
                va="bottom" if y > 0 else "top",
                fontsize=size,
                zorder=9,
                bbox={"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.85},
                **as_text(text),
            )
            name.set_in_layout(False)
            box = name.get_window_extent().padded(2)
            if frame.x0 <= box.x0 and box.x1 <= frame.x1 and not box.count_overlaps(taken):
                taken.append(box)
                line = {"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 4}
                ax.annotate("", tuple(point), (x, y), textcoords="offset points", arrowprops=line, zorder=8)
                break
            name.remove()

"""Names beside points, placed so that neither they nor their lines hide each other or the marked points."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from ...graph.compiled.jit import Array
from ...result import label_text
from .canvas import as_text

_LONGEST = 36
_DISTANCES = (10, 22, 38, 58, 82, 112, 150)  # In points.
_ROTATIONS = np.exp(1j * np.radians(sorted(range(-165, 181, 15), key=abs)))
_ATTEMPTS = 8


class _Spot(NamedTuple):
    """Where a name could go, in pixels, and the line from its point."""

    box: Bbox
    line: Path

    def hides(self, other: "_Spot") -> bool:
        return (
            self.box.overlaps(other.box)
            or self.line.intersects_bbox(other.box, filled=False)
            or other.line.intersects_bbox(self.box, filled=False)
        )


def name_points(ax: Axes, points: Array, labels: list[object], clear: Array | None = None) -> None:
    """The axes must have their final size and limits. A name that fits nowhere is left out.

    No name hides the further points that are to be kept `clear`.
    """
    if not labels:
        return
    pixels, per_point = ax.transData.transform(points), ax.figure.dpi / 72
    outwards = (pixels - pixels.mean(axis=0)) @ np.array([1, 1j])
    names = [_write(ax, point, label) for point, label in zip(points, labels, strict=True)]
    seen = pixels if clear is None or not len(clear) else np.r_[pixels, ax.transData.transform(clear)]
    spots = [
        _spots(ax, pixel, np.angle(outward), np.array(name.get_window_extent().size), pixels, seen)
        for pixel, outward, name in zip(pixels, outwards, names, strict=True)
    ]
    chosen = _choose(spots, np.argsort(np.abs(outwards)).tolist())  # The middle has the least choice.
    for at, name in enumerate(names):
        if at not in chosen:
            name.remove()
            continue
        box, line = chosen[at]
        name.xyann = tuple((box.get_points().mean(axis=0) - pixels[at]) / per_point)
        step = tuple((np.asarray(line.vertices)[1] - pixels[at]) / per_point)
        pen = {"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 4}
        ax.annotate("", name.xy, step, textcoords="offset points", arrowprops=pen, zorder=8)


def _write(ax: Axes, point: Array, label: object) -> Annotation:
    text = label_text(label)
    text = text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
    paper = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
    style: dict[str, Any] = {"fontsize": 8.5, "zorder": 9, "in_layout": False, "bbox": paper, **as_text(text)}
    return ax.annotate(
        text, tuple(point), (0, 0), textcoords="offset points", ha="center", va="center", **style
    )


def _spots(ax: Axes, pixel: Array, outward: float, size: Array, marked: Array, seen: Array) -> list[_Spot]:
    """The places within the frame that cross no marked point and hide none that must be seen.

    The nearest come first, and then those that lie outwards.
    """
    frame, spots = ax.get_window_extent(None).padded(6).translated(0, -6), []
    others = [Bbox([mark - 7, mark + 7]) for mark in marked if np.abs(mark - pixel).max() > 10]
    margin = size[0] / 2 + 3
    for offset in np.outer(_DISTANCES, np.exp(1j * outward) * _ROTATIONS).ravel():
        step = np.array([offset.real, offset.imag])
        end = pixel + step * ax.figure.dpi / 72
        centre = end + size / 2 * np.clip(2 * step / abs(offset), -1, 1)
        if abs(offset.imag) >= abs(offset) / 2:  # Above or below the line's end, a name can slide sideways.
            centre[0] = np.clip(centre[0], frame.x0 + margin, frame.x1 - margin)
        box, line = Bbox(centre + np.array([-size, size]) / 2).padded(2), Path([pixel, end])
        if (
            frame.count_contains([*box.get_points(), end]) == 3
            and not box.padded(5).count_contains(seen)
            and not any(line.intersects_bbox(other, filled=False) for other in others)
        ):
            spots.append(_Spot(box, line))
    return spots


def _choose(spots: list[list[_Spot]], order: list[int]) -> dict[int, _Spot]:
    """Each name takes its first free spot. Those that find none go first in the next attempt."""
    best: dict[int, _Spot] = {}
    for _ in range(_ATTEMPTS):
        chosen: dict[int, _Spot] = {}
        for at in order:
            if spot := next((spot for spot in spots[at] if not any(map(spot.hides, chosen.values()))), None):
                chosen[at] = spot
        best = max(best, chosen, key=len)
        if len(best) == len(order):
            break
        order = sorted(order, key=chosen.__contains__)
    return best

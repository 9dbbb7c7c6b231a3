"""From the coordinates that a graph came with to the page. Points are complex numbers, x + iy."""

import math
from typing import Any

import numpy as np

from ...graph.attribute_names import squeezed
from ...graph.compiled.jit import Array
from ...graph.places import could_be_degrees

GAP = complex(math.nan, math.nan)  # No place; within a line, a break.
_WIDEST_REGION, _TALLEST_REGION = 100, 60  # In degrees. Beyond, no one scale of longitude is true.
_DEGREES_PER_STEP = 5


class Plane:
    """Coordinates as they are."""

    def __call__(self, points: Array) -> Array:
        return points

    def link(self, start: complex, end: complex) -> Array | None:
        """The line between two points, if it is not straight on the page."""
        return None

    def graticule(self) -> list[Array]:
        return []


class UnitSquare(Plane):
    """Pajek's, in which y points down."""

    def __call__(self, points: Array) -> Array:
        return points.conj()


class Region(Plane):
    """Longitude and latitude, with a metre east as long as a metre north in the middle."""

    def __init__(self, middle: complex) -> None:
        self.middle = middle

    def __call__(self, points: Array) -> Array:
        east = (points.real - self.middle.real + 180) % 360 - 180 + self.middle.real
        return east * math.cos(math.radians(self.middle.imag)) + 1j * points.imag


class World(Plane):
    """The Equal Earth projection (Šavrič, Patterson and Jenny 2018), with links along great circles."""

    def __call__(self, points: Array) -> Array:
        angle = np.arcsin(math.sqrt(3) / 2 * np.sin(np.radians(points.imag)))
        north = np.array([0.003796, 0, 0.000893, 0, 0, 0, -0.081106, 0, 1.340264, 0])
        east = 2 / math.sqrt(3) * np.radians(points.real) * np.cos(angle)
        return east / np.polyval(np.polyder(north), angle) + 1j * np.polyval(north, angle)

    def link(self, start: complex, end: complex) -> Array | None:
        if not abs(end - start) > 2 * _DEGREES_PER_STEP:
            return None
        lon, lat = np.radians([[start.real, end.real], [start.imag, end.imag]])
        ends = np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
        arc = math.acos(min(max(ends[0] @ ends[1], -1), 1))
        turned = np.linspace(0, arc, 2 + int(math.degrees(arc) / _DEGREES_PER_STEP))
        x, y, z = (np.sin(np.c_[arc - turned, turned]) @ ends).T
        return _parted_at_date_line(
            np.degrees(np.arctan2(y, x)) + 1j * np.degrees(np.arctan2(z, np.hypot(x, y)))
        )

    def graticule(self) -> list[Array]:
        meridians = [lon + 1j * np.linspace(-90, 90, 37) for lon in range(-180, 181, 30)]
        parallels = [np.array([-180, 180]) + 1j * lat for lat in range(-90, 91, 30)]
        return list(map(self, meridians + parallels))


def projection(points: Array, crs: str | None, attributes: dict[Any, Any]) -> Plane:
    """`crs` is empty for no known system and None if unstated; then one node's `attributes` are a hint."""
    pairs = np.c_[points.real, points.imag]
    if crs == "" or not could_be_degrees(pairs):
        return Plane()
    stated = bool(crs) or any(squeezed(str(name)) in ("lat", "latitude") for name in attributes)
    if not stated and ((pairs >= 0) & (pairs <= 1)).all():
        return UnitSquare()
    if not stated and not (pairs % 1).any():
        return Plane()
    around = np.sort(points.real)
    gaps = np.diff(around, append=around[0] + 360)
    wide, tall = 360 - gaps.max(), np.ptp(points.imag)
    if tall < _TALLEST_REGION and wide < _WIDEST_REGION:
        west = around[(gaps.argmax() + 1) % len(around)]
        return Region(complex(west + wide / 2, points.imag.min() + tall / 2))
    return World() if stated or (np.ptp(around) > 240 and tall > _TALLEST_REGION) else Plane()


def _parted_at_date_line(points: Array) -> Array:
    for at in np.flatnonzero(np.abs(np.diff(points.real)) > 180)[::-1]:
        last, following = points[at : at + 2]
        edge = math.copysign(180, last.real)
        share = (edge - last.real) / (following.real + 2 * edge - last.real or 1)
        north = 1j * (last.imag + share * (following.imag - last.imag))
        points = np.insert(points, at + 1, [edge + north, GAP, -edge + north])
    return points

"""Lines that seem meant to meet and do not. `--snap` closes such gaps, and notes point out the rest."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from ...graph.compiled.jit import Array
from .junctions import Drawing, Line
from .levels import tagged_levels

_TOUCH = 1.0  # Metres.


def with_touching_ends_joined(drawing: Drawing) -> Drawing:
    """Each line is cut where another ends within the snap of its middle."""
    cuts = defaultdict(list)
    for junction, at, along in _touches(drawing, drawing.snap):
        cuts[at].append((along, junction))
    pieces = (_cut(drawing, line, sorted(cuts[at])) for at, line in enumerate(drawing.lines))
    return replace(drawing, lines=[piece for some in pieces for piece in some])


def gap_notes(drawing: Drawing) -> list[str]:
    layer, notes = drawing.layer, []
    used, linked = _junctions(drawing)
    places = drawing.places[used]
    one, other, apart = layer.near(places, shapely.points(places[:, :2]), drawing.reach)
    level = (apart > 0) & ~drawing.differ_in_height(places[one, 2], places[other, 2])
    close = zip(apart[level].tolist(), used[one[level]].tolist(), used[other[level]].tolist(), strict=True)
    if misses := [(gap, u) for gap, u, v in close if u < v and (u, v) not in linked]:
        gap, at = min(misses)
        notes.append(
            f"{len(misses)} near miss(es): ends of lines up to {max(misses)[0]:.3g} {layer.unit} apart were "
            f"not joined. The closest, {gap:.3g} {layer.unit} apart, are at "
            f"{layer.spot(drawing.places[at])}. If they are meant to meet, give --snap {_rounded_up(gap):g}."
        )
    reach = _TOUCH * drawing.metre
    if touching := {junction for junction, *_ in _touches(drawing, reach)} - {u for _, u in misses}:
        notes.append(
            f"{len(touching)} end(s) touch the middle of another line, which has no vertex there, as at "
            f"{layer.spot(drawing.places[min(touching)])}. If these are junctions, give --snap {reach:.2g}."
        )
    if len(drawing.overpasses):
        notes.append(
            f"Lines pass over one another, and are not joined, at {len(drawing.overpasses)} shared "
            f"vertex(es) where their heights or levels differ, such as {layer.spot(drawing.overpasses[0])}."
        )
    return notes


def _rounded_up(gap: float) -> float:
    step = 10.0 ** np.floor(np.log10(gap))
    return float((gap // step + 1) * step)


def _junctions(drawing: Drawing) -> tuple[Array, set[tuple[int, int]]]:
    """Those at which a line ends, and the pairs that a line joins."""
    linked = {pair for line in drawing.lines for pair in ((line.tail, line.head), (line.head, line.tail))}
    return np.unique([tail for tail, _ in linked]), linked


def _touches(drawing: Drawing, reach: float) -> list[tuple[int, int, float]]:
    """Each junction, line at its level that passes within reach, and how far along that line in map units."""
    layer, lines = drawing.layer, drawing.lines
    used, linked = _junctions(drawing)
    tagged, levels = tagged_levels(layer), defaultdict(set)
    for line in lines:
        for end in (line.tail, line.head):
            levels[end].add(tagged[line.feature])
    sizes = [len(line.points) for line in lines]
    points = np.concatenate([line.points[:, :2] for line in lines])
    shapes = shapely.linestrings(points, indices=np.repeat(np.arange(len(lines)), sizes))
    ends, passing, _ = layer.near(drawing.places[used], shapes, reach)
    found = []
    for junction, at in zip(used[ends].tolist(), passing.tolist(), strict=True):
        line, place = lines[at], drawing.places[junction]
        if junction in (line.tail, line.head) or tagged[line.feature] not in levels[junction]:
            continue
        neighbours = drawing.places[[end for end in (line.tail, line.head) if (junction, end) in linked]]
        if (layer.distances(neighbours, np.tile(place, (len(neighbours), 1))) <= drawing.reach).any():
            continue  # A short link joins the two already.
        along, marks = shapes[at].project(shapely.Point(place[:2])), _marks(line)
        height = np.interp(along, marks, line.points[:, 2])
        if 0 < along < shapes[at].length and not drawing.differ_in_height(height, place[2]):
            found.append((junction, at, along))
    return found


def _marks(line: Line) -> Array:
    """How far along the line each vertex is, in map units."""
    return np.r_[0, np.hypot(*np.diff(line.points[:, :2], axis=0).T).cumsum()]


def _cut(drawing: Drawing, line: Line, cuts: list[tuple[float, int]]) -> list[Line]:
    if not cuts:
        return [line]
    marks = _marks(line)
    lengths = np.r_[0, drawing.layer.distances(line.points[:-1], line.points[1:]).cumsum()]
    stops = [(along, junction, drawing.places[junction]) for along, junction in cuts]
    stops = [(0.0, line.tail, line.points[0]), *stops, (marks[-1], line.head, line.points[-1])]
    pieces = []
    for (start, tail, first), (end, head, last) in pairwise(stops):
        points = np.vstack([first, line.points[(start < marks) & (marks < end)], last])
        length = np.interp(end, marks, lengths) - np.interp(start, marks, lengths)
        pieces.append(Line(line.feature, points, float(length), tail, head))
    return pieces

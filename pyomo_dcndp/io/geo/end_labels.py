"""A line layer whose columns say which two nodes each line joins."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from ...graph.compiled.jit import Array
from ...graph.labelled import is_blank
from .junctions import Drawing, Line


@dataclass
class EndLabels:
    labels: dict[int, tuple[Any, Any]]  # By feature, for those that have both.
    lines: dict[int, Line]  # By feature, from its first label to its second.
    junctions: dict[Any, int]  # By label.
    places: Array  # By junction.
    at_odds: int  # Ends of lines at which the columns and the map disagree.


def label_ends(drawing: Drawing, columns: tuple[str, str]) -> EndLabels:
    cells = (tuple(record.get(name) for name in columns) for record in drawing.layer.records)
    labels = {at: (u, v) for at, (u, v) in enumerate(cells) if _is_label(u) and _is_label(v)}
    pieces = defaultdict(list)
    for line in drawing.lines:
        pieces[line.feature].append(line)
    lines = {at: reduce(Line.then, pieces[at]) for at in labels if at in pieces}

    # A line may be drawn against its columns. A node is where most of its lines have an end.
    votes = Counter((label, end) for at, line in lines.items() for label in labels[at] for end in _ends(line))
    for at, line in lines.items():
        u, v = labels[at]
        if votes[u, line.head] + votes[v, line.tail] > votes[u, line.tail] + votes[v, line.head]:
            lines[at] = line.reversed()
    ends = [pair for at, line in lines.items() for pair in zip(labels[at], _ends(line), strict=True)]
    rarest_first = [pair for pair, _ in reversed(Counter(ends).most_common())]
    junctions, owners = dict(rarest_first), {junction: label for label, junction in rarest_first}
    pairs = np.array([(junction, junctions[label]) for label, junction in ends], np.int64).reshape(-1, 2)
    astray = drawing.layer.distances(*drawing.places[pairs.T]) > drawing.reach
    shared = np.array([owners[junction] != label for label, junction in ends], np.bool_)
    return EndLabels(
        labels,
        lines,
        junctions,
        drawing.places,
        int((astray | shared).sum()) + 2 * (len(pieces) - len(lines)),
    )


def _is_label(cell: Any) -> bool:
    return not is_blank(cell) and not isinstance(cell, list | dict)


def _ends(line: Line) -> tuple[int, int]:
    return line.tail, line.head

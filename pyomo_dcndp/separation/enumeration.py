"""Every path that can matter, for models that are written out in full."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..problem.compact import CompactProblem
from ..problem.objectives import decay_values
from .pairs import PairTable

MAX_PATHS = 500_000


class Path(NamedTuple):
    """A path between the ends of a pair."""

    pair: int
    elements: tuple[int, ...]
    length: float


def valued_paths(
    problem: CompactProblem, pairs: PairTable, most_edges: int | None, chordless: bool
) -> list[tuple[Path, float]]:
    """The paths with g > 0, and their g, pair by pair. A pair's single edges come before its other paths."""
    paths = sorted(short_paths(problem, pairs, most_edges, chords=not chordless), key=lambda path: path.pair)
    worth = decay_values(problem.decay, np.array([path.length for path in paths], np.float64))
    return [(path, g) for path, g in zip(paths, worth.tolist(), strict=True) if g > 0]


def short_paths(
    problem: CompactProblem, pairs: PairTable, most_edges: int | None = None, chords: bool = False
) -> Iterator[Path]:
    """The simple paths within reach. With hops and node deletion, those with `chords` only if asked."""
    network, reach = problem.network, problem.decay.reach
    chordless = network.on_nodes and not network.weighted and not chords
    arcs = list(zip(network.head.tolist(), network.element.tolist(), network.length.tolist(), strict=True))
    out = [arcs[start:end] for start, end in zip(network.first, network.first[1:], strict=False)]
    walked = 0
    for source in np.flatnonzero(np.diff(pairs.first)).tolist():
        own = range(pairs.first[source], pairs.first[source + 1])
        pair_of = dict(zip(pairs.partner[own].tolist(), own, strict=True))
        stack = [
            (source, (int(network.owner[source]),) if network.on_nodes else (), 0.0, frozenset([source]), 1)
        ]
        while stack:
            tail, elements, length, barred, edges = stack.pop()
            onward = [arc for arc in out[tail] if arc[0] not in barred and length + arc[2] <= reach]
            for node, element, step in onward:
                met = elements if element in elements else (*elements, element)
                if node in pair_of:
                    shown = met if problem.dummy is None else tuple(e for e in met if e != problem.dummy)
                    yield Path(pair_of[node], shown, length + step)
                if edges != most_edges and (network.weighted or edges < reach):
                    now_barred = barred.union(arc[0] for arc in onward) if chordless else barred | {node}
                    stack.append((node, met, length + step, now_barred, edges + 1))
            walked += len(onward)
            if walked > 2 * MAX_PATHS and most_edges is None:
                raise InputError(
                    f"This model is too large to write out: it has about {MAX_PATHS:,} paths or more. "
                    "Leave the path rows lazy, or use a smaller cut-off."
                )

"""A pool of short odd cycles, and the odd-hole rows over them."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ..problem.compact import CompactProblem

POOL_SIZE = 20_000


class Hole(NamedTuple):
    """`node_factor * x(nodes) + (the number of spans whose ends are joined) >= least`."""

    nodes: tuple[int, ...]
    spans: list[tuple[int, int, float]]  # Two nodes of the cycle, and their distance along it.
    node_factor: int
    least: int


def odd_holes(problem: CompactProblem) -> Iterator[Hole]:
    """Triangles with their three edges, and chordless 5-cycles with their five two-edge paths."""
    network = problem.network
    length = [
        dict(zip(network.head[start:end].tolist(), network.length[start:end].tolist(), strict=True))
        for start, end in zip(network.first, network.first[1:], strict=False)
    ]
    for cycle in islice(_triangles(length), POOL_SIZE):
        yield Hole(cycle, [(cycle[at - 1], v, length[v][cycle[at - 1]]) for at, v in enumerate(cycle)], 1, 2)
    for cycle in islice(_pentagons(length), POOL_SIZE):
        steps = [(cycle[at - 2], cycle[at - 1], v) for at, v in enumerate(cycle)]
        yield Hole(cycle, [(u, v, length[u][via] + length[via][v]) for u, via, v in steps], 2, 4)


def _triangles(near: list[dict[int, float]]) -> Iterator[tuple[int, ...]]:
    for a, around in enumerate(near):
        yield from ((a, b, c) for b in around if b > a for c in near[b] if c > b and c in around)


def _pentagons(near: list[dict[int, float]]) -> Iterator[tuple[int, ...]]:
    """a is the lowest node, b and e its neighbours on the cycle, and c and d the far side."""
    for a, around in enumerate(near):
        for b, e in ((b, e) for b in around for e in around if a < b < e and e not in near[b]):
            for c in (c for c in near[b] if c > a and c not in around and c not in near[e]):
                far = (d for d in near[c] if d > a and d in near[e] and d not in around and d not in near[b])
                yield from ((a, b, c, d, e) for d in far)

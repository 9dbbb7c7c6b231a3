"""Places for a graph without coordinates, such that distances on the page follow the graph's.

networkx's layouts need SciPy from 500 nodes, and minutes at 5,000. This is pivot MDS (Brandes and Pich
2006), refined by stress majorization over the edges and the pivots. Places are complex numbers.
"""

import math

import networkx as nx
import numpy as np

from ...graph.compact import make_network
from ...graph.compiled.jit import Array
from ...graph.evaluation import balls

# Terms per round, and over all rounds: about two seconds.
_TERMS, _WORK = 400_000, 4e7
_FEWEST_PIVOTS, _MOST_ROUNDS = 8, 200


def laid_out(count: int, ends: Array, lengths: Array | None) -> Array:
    """One place per node. Each component on its own, then all in rows, the largest first."""
    typical = float(np.median(lengths[lengths > 0])) if lengths is not None and lengths.any() else 0.0
    spans = np.clip(lengths / typical, 0.3, 10) if lengths is not None and typical else np.ones(len(ends))
    graph = nx.empty_graph(count)
    graph.add_edges_from(ends.tolist())
    parts = [np.array(sorted(part)) for part in sorted(nx.connected_components(graph), key=len, reverse=True)]
    part_of, local = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for number, nodes in enumerate(parts):
        part_of[nodes], local[nodes] = number, np.arange(len(nodes))
    order = np.argsort(part_of[ends[:, 0]], kind="stable")
    edges = np.split(order, np.searchsorted(part_of[ends[order, 0]], np.arange(1, len(parts))))
    drawings = [
        _component(len(nodes), local[ends[own]], spans[own], len(nodes) / count)
        for nodes, own in zip(parts, edges, strict=True)
    ]
    places = np.zeros(count, complex)
    places[np.concatenate(parts)] = np.concatenate(_in_rows(drawings))
    return places


def _in_rows(drawings: list[Array]) -> list[Array]:
    # In hops a small-world giant is only a few times wider than a single edge, so area follows nodes.
    boxes = []
    for drawing in drawings:
        drawing = drawing - complex(drawing.real.min(), drawing.imag.max())
        boxes.append(
            drawing * (math.sqrt(len(drawing)) - 0.7) / (max(np.ptp(drawing.real), np.ptp(drawing.imag)) or 1)
        )
    sizes = [(np.ptp(box.real) + 0.8, np.ptp(box.imag) + 0.8) for box in boxes]
    width = max(sizes[0][0], 1.1 * math.sqrt(sum(wide * high for wide, high in sizes)))
    placed, left, top, bottom = [], 0.0, 0.0, 0.0
    for box, (wide, high) in zip(boxes, sizes, strict=True):
        if left and left + wide > width:
            left, top = 0.0, bottom
        placed.append(box + complex(left, top))
        left, bottom = left + wide, min(bottom, top - high)
    return placed


def _component(count: int, ends: Array, spans: Array, share: float) -> Array:
    if count <= 3:
        return np.exp(2j * np.pi * np.arange(count) / count)
    pivots, distances = _pivot_distances(count, ends, spans, max(_FEWEST_PIVOTS, _TERMS // count))
    squares = distances**2
    squares = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes = squares @ np.linalg.eigh(squares.T @ squares)[1][:, :-3:-1]
    places, random = axes @ np.array([1, 1j]), np.random.default_rng(0)
    places *= distances.mean() / (np.abs(places[:, None] - places[pivots]).mean() or 1)
    places += 0.1 * (random.normal(size=count) + 1j * random.normal(size=count))

    # Each pivot stands in for the nodes that are left out, which is more of them the further off it is.
    stands_for = 1 + (count / len(pivots) - 1) * np.minimum(distances / distances.mean(), 1) ** 2
    pulls = np.divide(stands_for, distances**2, out=np.zeros_like(distances), where=distances > 0)
    node, other, gaps = _near_pairs(ends, spans)
    strength = 1 / gaps**2 if len(pivots) < count else np.zeros(len(gaps))
    total = pulls.sum(axis=1) + np.bincount(node, strength, count)
    for _ in range(max(15, min(_MOST_ROUNDS, int(share * _WORK / (pulls.size + len(node) + 2000))))):
        far = (pulls * _at_distance(places[:, None], places[pivots], distances)).sum(axis=1)
        near = _summed(node, strength * _at_distance(places[node], places[other], gaps), count)
        places = (far + near) / total
    return places


def _pivot_distances(count: int, ends: Array, spans: Array, most: int) -> tuple[Array, Array]:
    pivots = np.random.default_rng(0).permutation(count)[:most]
    network = make_network(count, ends, spans, directed=False, on_nodes=True)
    distances = np.zeros((count, len(pivots)))
    for column, (_, nodes, found) in enumerate(balls(network, np.zeros(count, np.bool_), pivots, math.inf)):
        distances[nodes, column] = found
    return pivots, distances


def _near_pairs(ends: Array, spans: Array) -> tuple[Array, Array, Array]:
    """The edges, and a chain through each node's neighbours, which keeps its leaves from coinciding."""
    arcs, lengths = np.r_[ends, ends[:, ::-1]], np.r_[spans, spans]
    order = np.argsort(arcs[:, 0], kind="stable")
    first, second = order[:-1], order[1:]
    siblings = arcs[first, 0] == arcs[second, 0]
    pairs = np.r_[ends, np.c_[arcs[first, 1], arcs[second, 1]][siblings]]
    gaps = np.r_[spans, (lengths[first] + lengths[second])[siblings]]
    return np.r_[pairs[:, 0], pairs[:, 1]], np.r_[pairs[:, 1], pairs[:, 0]], np.r_[gaps, gaps]


def _at_distance(places: Array, anchors: Array, distances: Array) -> Array:
    offsets = places - anchors
    return anchors + offsets * (distances / np.maximum(np.abs(offsets), 1e-9))


def _summed(index: Array, values: Array, count: int) -> Array:
    return np.bincount(index, values.real, count) + 1j * np.bincount(index, values.imag, count)

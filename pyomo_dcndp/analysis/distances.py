"""Distances before and after a deletion, pair by pair. On a large graph, from a sample of origins."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..graph.compiled.jit import Array
from ..graph.evaluation import balls
from ..problem.compact import CompactProblem
from ..problem.demand import total_weight, weights_from

# Pairs visited before the rest is left to the sample: a few seconds.
_MOST_PAIRS = 8_000_000


class Reached(NamedTuple):
    """The pairs that count and are connected."""

    nodes: Array
    distances: Array
    weights: Array


class Distribution(NamedTuple):
    """The distance and weight of each connected pair, before and after, and the weight of all pairs."""

    distances: list[Array]
    weights: list[Array]
    total: float
    origins: int
    all_origins: int


def distribution(problem: CompactProblem, deleted: Array) -> Distribution:
    """Whatever the cut-off. Weights from a sample are scaled up to the whole."""
    weights = problem.weights
    visits = list(_from_each_origin(problem, deleted, math.inf))
    sampled = np.zeros(problem.node_count)
    sampled[[origin for origin, _ in visits]] = 1
    if weights.listed:
        share = float(weights.amount @ np.repeat(sampled, np.diff(weights.first)))
    else:
        share = total_weight(weights._replace(source=sampled * weights.source))
    total = total_weight(weights)
    scale = total / share if share else 1.0
    sides = [[both[side] for _, both in visits] for side in (0, 1)]
    return Distribution(
        [np.concatenate([np.zeros(0), *(reached.distances for reached in side)]) for side in sides],
        [np.concatenate([np.zeros(0), *(reached.weights for reached in side)]) * scale for side in sides],
        total,
        len(visits),
        int(np.count_nonzero(weights.source)),
    )


def _from_each_origin(
    problem: CompactProblem, deleted: Array, reach: float
) -> Iterator[tuple[int, list[Reached]]]:
    origins = np.random.default_rng(0).permutation(np.flatnonzero(problem.weights.source))
    searches = (balls(problem.network, mask, origins, reach) for mask in (problem.nothing(), deleted))
    visited = 0
    for found in zip(*searches, strict=True):
        both = []
        for origin, nodes, distances in found:
            weights = weights_from(problem.weights, origin, nodes)
            counted = weights > 0
            both.append(Reached(nodes[counted], distances[counted], weights[counted]))
        yield origin, both
        visited += len(found[0][1])
        if visited > _MOST_PAIRS:
            return

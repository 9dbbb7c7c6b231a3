"""The pairs that need a variable, and the levels of distance that matter."""

import math
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..graph.compiled.jit import Array
from ..graph.evaluation import balls
from ..problem.compact import CompactProblem
from ..problem.demand import weights_from, weights_to
from ..problem.objectives import decay_values

MAX_MODEL_SIZE = 2_000_000


class PairTable(NamedTuple):
    """The pairs with weight that are within reach in the intact graph, each once, grouped by source."""

    first: Array
    source: Array
    partner: Array
    weight: Array
    distance: Array


def check_size(count: float, what: str) -> None:
    """Refuse a model that would take minutes and gigabytes just to write down."""
    if count > MAX_MODEL_SIZE:
        raise InputError(
            f"This model is too large to build: it needs at least {int(count):,} {what}, and the limit is "
            f"{MAX_MODEL_SIZE:,}. Use the method `auto` or `benders`, or a smaller cut-off."
        )


def pair_table(problem: CompactProblem, weightless: bool = False) -> PairTable:
    """List the pairs, with those of weight 0 if asked; or refuse if there are too many."""
    weights = problem.weights
    symmetric, origin = problem.symmetric, problem.origins
    from_lower_end = not problem.directed if weightless else symmetric
    counts = np.zeros(problem.node_count, np.int64)
    parts, size = [np.zeros((3, 0))], 0
    sources = np.flatnonzero(weights.source + weightless)
    for source, reached, distances in balls(problem.network, problem.nothing(), sources, problem.decay.reach):
        weight = weights_from(weights, source, reached)
        counted = (decay_values(problem.decay, distances) > 0) & (origin[reached] != origin[source])
        if from_lower_end:
            counted &= origin[reached] > origin[source]
            weight = weight + (weight if symmetric else weights_to(weights, source, reached))
        wanted = np.flatnonzero(counted & (weightless | (weight > 0)))
        wanted = wanted[np.argsort(reached[wanted])]
        parts.append(np.array([reached[wanted], weight[wanted], distances[wanted]]))
        counts[source] = len(wanted)
        size += len(wanted)
        check_size(size, "pair variables")
    partner, weight, distance = np.ascontiguousarray(np.concatenate(parts, axis=1))
    source_of = np.repeat(np.arange(problem.node_count), counts)
    return PairTable(np.r_[0, np.cumsum(counts)], source_of, partner.astype(np.int64), weight, distance)


def distance_levels(problem: CompactProblem, every_hop: bool = False) -> tuple[Array, Array]:
    """Whole distances l, and the drop g(l) - g(next level) at each.

    Levels where g does not drop add nothing to the objective. They are kept only with hops and a
    cut-off, as in the thesis, or if `every_hop` is asked for.
    """
    reach, lengths = problem.decay.reach, problem.lengths
    step = 1 if lengths is None else math.gcd(*map(int, np.unique(lengths))) or 1
    start = 1.0 if lengths is None else float(lengths.min(initial=reach + 1))
    check_size((reach - start) / step, "levels of distance")
    levels = np.arange(start, reach + 1, step)
    levels = levels[levels <= reach]
    worth = decay_values(problem.decay, levels)
    drops = worth - np.r_[worth[1:], 0.0][: len(worth)]
    every_hop |= lengths is None and reach < min(problem.node_count - 1, len(problem.ends))
    kept = worth > 0 if every_hop else drops > 0
    return levels[kept], drops[kept]

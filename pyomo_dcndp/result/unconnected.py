"""The weight that has no route in the intact network, at any distance. It may be a flaw in the file."""

import math

import numpy as np

from ..graph.compact import Network
from ..graph.compiled.jit import Array
from ..graph.components import component_roots
from ..graph.evaluation import balls
from ..problem.compact import ROUNDING, CompactProblem
from ..problem.demand import total_weight
from ..problem.impact import rounded

_MOST_STEPS = 3e8  # About a second.


def unconnected_weight(problem: CompactProblem) -> tuple[float, bool]:
    """The weight, and whether that is all of it: a huge network in many one-way parts is searched in part."""
    weights = problem.weights
    origin = np.repeat(np.arange(problem.node_count), np.diff(weights.first))
    if problem.directed:
        missed, apart, is_all = _by_strong_components(problem, origin)
    else:
        root = component_roots(problem.node_count, problem.ends)
        missed = weights.target.sum() - np.bincount(root, weights.target)[root]
        apart, is_all = root[origin] != root[weights.partner], True
    entries = weights.source[origin] * (weights.amount - weights.target[weights.partner])
    weight = float(weights.source @ missed + entries[apart].sum())
    return rounded(weight) if weight > ROUNDING * total_weight(weights) else 0, is_all


def _by_strong_components(problem: CompactProblem, origin: Array) -> tuple[Array, Array, bool]:
    """By source, the weight of the targets that it misses; and by entry, whether it is missed.

    The sources that a source reaches, and that reach it, miss the same targets. Well-linked ones go first.
    """
    weights, nothing = problem.weights, problem.nothing()

    def reached(network: Network, source: int) -> Array:
        mask = np.arange(problem.node_count) == source
        mask[next(balls(network, nothing, np.array([source]), math.inf))[1]] = True
        return mask

    missed, apart = np.zeros(problem.node_count), np.zeros(len(origin), np.bool_)
    pending = np.where(weights.source > 0, 1 + np.diff(problem.network.first), 0)
    for _ in range(1 + int(_MOST_STEPS / (1000 + 10 * len(problem.network.head) + len(origin)))):
        if not pending.any():
            break
        source = int(pending.argmax())
        ahead, alike = reached(problem.network, source), np.arange(problem.node_count) == source
        if np.count_nonzero(pending[ahead]) > 1:
            alike = ahead & reached(problem.reverse_network, source)
        missed[alike], pending[alike] = weights.target[~ahead].sum(), 0
        apart |= alike[origin] & ~ahead[weights.partner]
    return missed, apart, not pending.any()

"""From the transformed graph to the arrays that methods work on, and a look at their range."""

import math

import numpy as np

from ..graph.compact import PairWeights
from ..graph.compiled.jit import Array
from ..graph.evaluation import balls
from .compact import CompactProblem
from .demand import total_weight, weights_from
from .elements import Elements
from .objectives import SMALLEST_WORTH, Objective, underflow
from .transforms.expansion import FIXED, Expansion

_ARCS_TO_SCAN = 2e7  # When looking for the farthest pair; beyond it, sources are sampled.


def assemble(
    given: Expansion,
    solved: Expansion,
    elements: Elements,
    measure: Objective,
    costs: Array,
    deletable: Array,
    may_fail: bool = False,
) -> CompactProblem:
    """If a deletion `may_fail`, there is always an element for what no deletion removes."""
    owner: Array | None = solved.owner
    dummy, repeats = None, elements.is_group | elements.is_road
    if may_fail or (solved.owner == FIXED).any():
        dummy, owner = elements.count, np.where(solved.owner == FIXED, elements.count, solved.owner)
        costs, deletable, repeats = np.r_[costs, 1.0], np.r_[deletable, False], np.r_[repeats, True]
    elif solved is given and len(solved.owner) == elements.count and not elements.groups:
        owner = None
    all_pairs = not given.weights.listed and bool(given.weights.target.all())
    return CompactProblem(
        network=solved.network(owner, None if owner is None else repeats),
        ends=solved.ends,
        lengths=solved.lengths,
        directed=solved.directed,
        decay=measure.decay,
        weights=solved.weights,
        all_pairs=all_pairs and solved.weights is given.weights,
        costs=costs,
        deletable=deletable,
        whole_valued=measure.whole_valued and adds_up_exactly(solved.weights, measure.largest),
        penalty=measure.penalty,
        symmetric=all_pairs and not (given.directed or solved.weights.listed),
        owner=owner,
        origin=solved.origin if solved.node_count > given.node_count else None,
        dummy=dummy,
    )


def adds_up_exactly(weights: PairWeights, largest: float) -> bool:
    """Whether the weights are whole, and no total is so large that a float would skip integers."""
    return bool((weights.amount % 1 == 0).all()) and total_weight(weights) * largest < 2**52


def range_notes(problem: CompactProblem, measure: Objective, stated_penalty: bool) -> list[str]:
    """What to know if distances outrun the penalty or `power`; or a refusal, if the answer is noise."""
    cutoff = math.inf if measure.cutoff is None else measure.cutoff
    if stated_penalty and measure.penalty is not None and measure.penalty <= problem.decay.reach + 1:
        farthest = _distance_range(problem, cutoff)[1]
        if farthest > measure.penalty:
            return [
                f"The penalty, {measure.penalty:g}, is below the intact distance of some pairs, such as "
                f"{farthest:g}. They count as cut already, so cutting them changes nothing. Raise it."
            ]
    if measure.p and measure.p**problem.decay.reach < SMALLEST_WORTH:
        nearest, farthest = _distance_range(problem, cutoff)
        if measure.p**farthest < SMALLEST_WORTH:
            if measure.p**nearest < SMALLEST_WORTH or problem.max_total == 0:
                raise underflow(measure.p, farthest)
            return [f"`power` underflows to 0 for the farthest pairs, such as one {farthest:g} apart."]
    return []


def _distance_range(problem: CompactProblem, cutoff: float) -> tuple[float, float]:
    """Over the connected pairs that have weight."""
    sources = np.flatnonzero(problem.weights.source)
    sources = sources[:: 1 + int(len(sources) * len(problem.network.head) / _ARCS_TO_SCAN)]
    nearest, farthest = math.inf, 0.0
    for source, reached, distances in balls(problem.network, problem.nothing(), sources, cutoff):
        counted = distances[weights_from(problem.weights, source, reached) > 0]
        nearest, farthest = min(nearest, counted.min(initial=math.inf)), max(farthest, counted.max(initial=0))
    return float(nearest), float(farthest)

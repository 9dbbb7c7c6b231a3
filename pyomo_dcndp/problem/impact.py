"""Who bears a deletion: each node's own pairs before and after, and the damage split by its cause."""

from typing import Any, NamedTuple

import numpy as np

from ..graph.compact import PairWeights
from ..graph.compiled.jit import Array
from ..graph.pair_changes import Changes, pair_changes
from .compact import CompactProblem
from .definition import Problem
from .numbers import plain
from .scenarios.problem import ScenarioProblem, with_failures
from .views import affected


class Loss(NamedTuple):
    """What a deletion does to one node.

    A node's value is the objective over the pairs of which it is an end, so a pair counts at both ends.
    With facilities, it is the value of the node's own population.

    Attributes:
        node: Its label.
        before: Its value in the intact graph.
        after: Its value after the deletion.
        loss: The fall in its value, or the rise for `wiener` and `path`. Never negative.
        stranded: The weight of its pairs that were within the cut-off, and are now beyond it or apart:
            other nodes, trips or people.
        cut_off: It had some pair within the cut-off, and has none left.
        deleted: It is deleted itself.
    """

    node: Any
    before: float
    after: float
    loss: float
    stranded: float
    cut_off: bool
    deleted: bool


class Impact(NamedTuple):
    """`stranded_damage` and `detoured_damage` add up to the change in the objective."""

    losses: list[Loss]  # In the order of `problem.nodes`.
    stranded: float  # The weight of the pairs put out of reach. With facilities, the people who lose all.
    stranded_damage: float  # For `wiener` and `path`, the penalty of those pairs less their old distance.
    detoured_damage: float  # Of the pairs that stay within reach, by a longer way.
    within_reach: float  # The weight of the pairs, or the people, within reach before the deletion.


def impact(problem: Problem, deleted: Array, threads: int = 1, scenario: int | None = None) -> Impact:
    """Exact, at the price of up to two searches from each source.

    With scenarios it is the mean over those that make up the risk. For one `scenario`, or if nobody attacks,
    it is measured from the intact network, and so includes what the failures do.
    """
    compact = problem.compact.intact
    changes = _changes(problem.compact, deleted, threads, scenario)
    problem.check_objective()
    if not compact.weights.listed:
        apart = _all_weight(compact.weights) - changes.weight_kept - changes.weight_stranded
        changes = changes._replace(weight_apart=apart)
    users = compact.origins >= 0
    own = Changes(*(np.bincount(compact.origins[users], both.sum(axis=0)[users]) for both in changes))
    penalty = compact.penalty or 0.0
    columns = (
        own.before + penalty * own.weight_apart,
        own.after + penalty * (own.weight_apart + own.weight_stranded),
        own.stranded + own.detoured,
        own.weight_stranded,
    )
    cut_off = (own.weight_stranded > 0) & (own.weight_kept == 0)
    gone = affected(problem, deleted) if problem.delete == "nodes" else np.zeros_like(cut_off)
    numbers = (map(rounded, column.tolist()) for column in columns)
    losses = list(map(Loss, problem.nodes, *numbers, cut_off.tolist(), gone.tolist()))
    reached = changes.weight_kept + changes.weight_stranded
    totals = (changes.weight_stranded, changes.stranded, changes.detoured, reached)
    return Impact(losses, *(rounded(float(both[0].sum())) for both in totals))


def _changes(problem: CompactProblem, deleted: Array, threads: int, scenario: int | None) -> Changes:
    if not isinstance(problem, ScenarioProblem):
        return pair_changes(problem.network, problem.decay, problem.weights, deleted, threads)
    for_owner = problem.owner_decides(deleted)

    def changes_in(at: int) -> Changes:
        if scenario is None and not for_owner:
            return _changes(problem.in_scenario(at), deleted, threads, None)
        network = problem.network_in(problem.scenarios[at])
        return pair_changes(network, problem.decay, problem.intact.weights, with_failures(deleted), threads)

    if scenario is not None:
        return changes_in(scenario)
    weights = problem.risk_weights(problem.values(deleted, threads), for_owner)
    mean: Any = sum(weights[at] * np.array(changes_in(at)) for at in np.flatnonzero(weights).tolist())
    return Changes(*mean)


def _all_weight(weights: PairWeights) -> Array:
    """Of each node's pairs, as their source and as their target, when they are not listed."""
    nodes = len(weights.source)
    tails, heads = np.repeat(np.arange(nodes), np.diff(weights.first)), weights.partner
    left_out = weights.source[tails] * weights.target[heads]
    leaving = weights.source * (weights.target.sum() - weights.target) - np.bincount(tails, left_out, nodes)
    arriving = weights.target * (weights.source.sum() - weights.source) - np.bincount(heads, left_out, nodes)
    return np.array([leaving, arriving])


def rounded(number: float) -> Any:
    """Without the last digits of a long sum, which depend on its order."""
    return plain(number if number % 1 == 0 else float(f"{number:.13g}"))

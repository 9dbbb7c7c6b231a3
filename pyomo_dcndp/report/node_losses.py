"""What each node loses, for a map: exactly, or on a large graph from a sample of the sources."""

import dataclasses
from typing import NamedTuple

import numpy as np

from ..graph.compiled.jit import Array
from ..problem.definition import Problem, from_parts
from ..problem.impact import Impact, impact
from .effort import Effort

_MOST_SECONDS, _SAMPLE_SECONDS, _FEWEST_SOURCES = 2.5, 0.6, 32


class NodeLosses(NamedTuple):
    shares: Array  # By node: see `wording.loss_legend`. NaN if it has no pairs.
    exact: Impact | None


def seconds_for_losses(effort: Effort) -> float:
    whole = 3 * effort.searches
    return whole if whole <= _MOST_SECONDS else _SAMPLE_SECONDS


def node_losses(problem: Problem, deleted: Array) -> NodeLosses:
    effort = Effort(problem.compact)
    sources = effort.sources
    count = max(
        _FEWEST_SOURCES, round(len(sources) * seconds_for_losses(effort) / (3 * effort.searches or 1))
    )
    sampled = 3 * effort.searches > _MOST_SECONDS and count < len(sources)
    if sampled:
        kept = np.zeros(problem.compact.node_count)
        kept[np.random.default_rng(0).permutation(sources)[:count]] = 1
        weights = problem.compact.weights._replace(source=kept * problem.compact.weights.source)
        problem = from_parts(
            problem.parts, compact=dataclasses.replace(problem.compact, weights=weights, _sums={})
        )
    found = impact(problem, deleted)
    before, after, loss = np.array([entry[1:4] for entry in found.losses], np.float64).T
    larger = np.maximum(before, after)
    if problem.penalty is not None and not sampled:  # Beside its own value, one penalty would dwarf all else.
        larger = np.where(larger > 0, loss.sum() or 1, 0)
    shares = np.divide(loss, larger, out=np.full(len(loss), np.nan), where=larger > 0)
    return NodeLosses(shares, None if sampled else found)

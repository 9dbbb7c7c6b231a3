"""What each node loses, for a map: exactly, or on a large graph from a sample of the sources."""

import dataclasses
from typing import NamedTuple

import numpy as np

from ..graph.compiled.jit import Array
from ..problem.definition import Problem, from_parts
from ..problem.impact import Impact, impact
from ..problem.scenarios.problem import ScenarioProblem
from ..result.access import Access, access
from .search_times import SearchTimes

_MOST_SECONDS, _SAMPLE_SECONDS, _FEWEST_SOURCES = 2.5, 0.6, 32
_OUTLYING = 6  # Times the upper quartile.


class NodeLosses(NamedTuple):
    """Arrays by node."""

    values: Array  # See `wording.loss_legend`. NaN for a node that has no pairs, or no people.
    cut_off: Array  # Those that have lost everything. They have a mark of their own, and no colour.
    exact: Impact | None = None
    access: Access | None = None  # With facilities, in place of `exact`.

    @property
    def is_sampled(self) -> bool:
        return self.exact is None and self.access is None

    def colour_range(self, coloured: Array) -> tuple[float, bool]:
        """The value of the darkest colour, and whether some lie beyond it.

        A few nodes that lose far more than the rest must not make the rest look unharmed.
        """
        values = self.values[coloured & (self.values > 0)]
        if not len(values):
            return 0, False
        usual = values[values <= _OUTLYING * np.quantile(values, 0.75)]
        return float(usual.max()), len(usual) < len(values)


def seconds_for_losses(times: SearchTimes) -> float:
    whole = 3 * times.searches
    return whole if whole <= _MOST_SECONDS else _SAMPLE_SECONDS


def node_losses(problem: Problem, deleted: Array, scenario: int | None = None) -> NodeLosses:
    """With scenarios, they are as `impact` has them: for one `scenario`, or else the mean."""
    repeats = len(problem.parts.scenarios) if problem.parts.scenarios and scenario is None else 1
    if problem.parts.variant.facilities is not None and (scenario is not None or not problem.parts.scenarios):
        served = access(problem, deleted, scenario)
        return NodeLosses(np.where(served.served, served.detours, np.nan), served.stranded, access=served)
    times = SearchTimes(problem.compact, repeats)
    count = max(_FEWEST_SOURCES, round(len(times.sources) * _SAMPLE_SECONDS / (3 * times.searches or 1)))
    sampled = 3 * times.searches > _MOST_SECONDS and count < len(times.sources)
    if sampled:
        problem = _from_some(problem, np.random.default_rng(0).permutation(times.sources)[:count])
    found = impact(problem, deleted, scenario=scenario)
    before, after, loss = np.array([entry[1:4] for entry in found.losses], np.float64).T
    larger = np.maximum(before, after)
    if problem.penalty is not None and not sampled:  # Beside its own value, one penalty would dwarf all else.
        larger = np.where(larger > 0, loss.sum() or 1, 0)
    shares = np.divide(loss, larger, out=np.full(len(loss), np.nan), where=larger > 0)
    cut_off = np.array([entry.cut_off and not sampled for entry in found.losses])
    return NodeLosses(shares, cut_off, None if sampled else found)


def _from_some(problem: Problem, sources: Array) -> Problem:
    """The problem in which only the pairs of these sources count."""
    compact = problem.compact
    kept = np.isin(np.arange(compact.intact.node_count), sources)
    weights = compact.intact.weights._replace(source=kept * compact.intact.weights.source)
    some = dataclasses.replace(compact.intact, weights=weights, _sums={})
    if isinstance(compact, ScenarioProblem):
        some = dataclasses.replace(compact, intact=some, _sums={}, _shared={})
    return from_parts(problem.parts, compact=some)

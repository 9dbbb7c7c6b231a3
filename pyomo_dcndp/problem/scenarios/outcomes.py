"""A problem's scenarios, listed or sampled. What fails in a sample is drawn when it is needed."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any, NamedTuple, Self

import numpy as np

from ...errors import InputError
from ...graph.compiled.jit import Array
from ..elements import Elements
from ..numbers import plain
from .from_files import hazard_scenarios, table_scenarios
from .listing import Listed, Scenario, listed_scenarios, with_intact
from .risk import Risk, make_risk
from .sampling import Sampling, make_sampling


class Outcome(NamedTuple):
    """Masks over the user's edges and nodes that fail, and over the elements whose deletion does not work."""

    links: Array
    nodes: Array
    spared: Array | None = None


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Their probabilities add up to 1: the intact network has what the user's leave."""

    links: Elements  # One element for each link, be it one edge or the two directions of a two-way link.
    given: Sequence[Listed]
    sampling: Sampling | None
    risk: Risk
    numbers: Sequence[int]  # Of each scenario: its place among those listed, or the number of its sample.
    probabilities: Array

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, at: int) -> Outcome:
        graph, number, sampling = self.links.graph, self.numbers[at], self.sampling
        cause = self._listed[self._cause(number)]
        links = sampling.failed(number) if sampling else None
        links = np.zeros(len(graph.ends), np.bool_) if links is None else links
        nodes = np.zeros(len(graph.nodes), np.bool_)
        links[cause.links] = nodes[cause.nodes] = True
        return Outcome(links, nodes, sampling.spared(number) if sampling else None)

    def failed(self, at: int) -> list[Any]:
        """The labels of the nodes, and then of the links. A two-way link is listed once."""
        outcome, links = self[at], self.links
        nodes = [links.graph.nodes[node] for node in np.flatnonzero(outcome.nodes).tolist()]
        return nodes + [links.labels[link] for link in np.unique(links.owner[outcome.links]).tolist()]

    def name(self, at: int) -> str:
        number = self.numbers[at]
        if not self.sampling:
            return self._listed[number].name
        return f"sample {number + 1}" + f" ({self._listed[self._cause(number)].name})" * bool(self.given)

    @property
    def names(self) -> list[str]:
        return [self.name(at) for at in range(len(self))]

    @property
    def return_periods(self) -> list[float | None]:
        return [None if self.sampling else self._listed[number].return_period for number in self.numbers]

    def fresh(self, count: int) -> Self:
        """So many more samples, independent of these."""
        assert self.sampling
        numbers = range(self.sampling.samples, self.sampling.samples + count)
        return dataclasses.replace(self, numbers=numbers, probabilities=np.full(count, 1 / count))

    def weighted(self, weights: Array) -> Self:
        """The mean under other weights, without the scenarios that have none."""
        kept = np.flatnonzero(weights > 0)
        numbers = [self.numbers[at] for at in kept.tolist()]
        return dataclasses.replace(
            self, risk=Risk(), numbers=numbers, probabilities=weights[kept] / weights.sum()
        )

    def keywords(self, elements: Elements) -> dict[str, Any]:
        """Those of `Problem` that state the scenarios again."""
        graph, sampling = self.links.graph, self.sampling
        options: dict[str, Any] = {"risk": self.risk.name} if self.risk.level else {}
        if self.given:
            options["scenarios"] = [
                Scenario(
                    each.name,
                    None if each.return_period else each.probability,
                    [graph.nodes[at] for at in each.nodes.tolist()],
                    [graph.edges[at] for at in each.links.tolist()],
                    plain(each.return_period),
                )
                for each in self.given
            ]
        if sampling:
            options |= {"samples": sampling.samples, "seed": sampling.seed}
            if sampling.failure:
                options["failure"] = _one_or_each(graph.edges, sampling.failure.probability)
            if sampling.success:
                options["success"] = _one_or_each(elements.labels, sampling.success.probability)
        return options

    @cached_property
    def _listed(self) -> list[Listed]:
        return with_intact(list(self.given))

    def _cause(self, number: int) -> int:
        if not self.sampling:
            return number
        if len(self._listed) == 1:
            return 0
        return self.sampling.cause(number, np.array([each.probability for each in self._listed]))


def make_scenarios(
    links: Elements, elements: Elements, options: SimpleNamespace, notes: list[str]
) -> Scenarios | None:
    """`options` holds the keywords of `Problem`."""
    stated = table_scenarios(links.graph, options.scenarios, notes)
    given = listed_scenarios(
        stated, hazard_scenarios(links.graph, options.hazard, options.depth, notes), links
    )
    sampling = make_sampling(links, elements, options.failure, options.success, options.samples, options.seed)
    risk = make_risk(options.risk)
    if sampling:
        probabilities = np.full(sampling.samples, 1 / sampling.samples)
    elif given:
        probabilities = np.array([each.probability for each in with_intact(given)])
    elif risk == Risk():
        return None
    else:
        raise InputError(
            "`risk` is a measure over scenarios, but there are none. Give `scenarios`, `hazard`, `failure` "
            "or `success`."
        )
    return Scenarios(links, given, sampling, risk, range(len(probabilities)), probabilities)


def _one_or_each(labels: Sequence[Any], probabilities: Array) -> Any:
    if len(set(probabilities.tolist())) <= 1:
        return float(probabilities.max(initial=0))
    return dict(zip(labels, probabilities.tolist(), strict=True))

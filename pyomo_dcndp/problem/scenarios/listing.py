"""Scenarios that the user lists: checked, with their probabilities, by position in the graph."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, nearest, non_negative
from ...graph.compiled.jit import Array
from ..elements import Elements
from ..selection import listed

INTACT = "intact"  # The scenario that gets what the others leave of the probability.
# Probabilities that were rounded, such as three times 0.3333333, still add up to 1.
_ROUNDING = 1e-6
_FIELDS = ("name", "probability", "return_period", "failed", "nodes", "links")


class Scenario(NamedTuple):
    """Nodes and links that fail together.

    Attributes:
        name: What it is called.
        probability: How likely it is, from 0 to 1.
        nodes: The nodes that fail.
        links: The links that fail, each by its two ends or its id.
        return_period: In years, in place of a probability.
    """

    name: Hashable
    probability: float | None = None
    nodes: Iterable[Any] = ()
    links: Iterable[Any] = ()
    return_period: float | None = None


class Listed(NamedTuple):
    """A scenario with a probability, and with positions for its nodes and edges."""

    name: str
    probability: float
    nodes: Array
    links: Array
    return_period: float | None


def listed_scenarios(given: Any, hazards: list[Scenario], links: Elements) -> list[Listed]:
    """`links` has an element for each link, so that both directions of a two-way link fail together."""
    scenarios = [] if given is None else [_as_scenario(entry, links) for entry in _entries(given)]
    if given is not None and not scenarios:
        raise InputError("`scenarios` is empty. List at least one, or leave the option out.")
    scenarios += hazards
    names = [str(scenario.name) for scenario in scenarios]
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise InputError(f"Two scenarios are called {repeated!r}. Give each its own name.")
    periods = [_return_period(scenario) for scenario in scenarios]
    found = []
    for name, scenario, probability, period in zip(
        names, scenarios, _probabilities(scenarios, periods), periods, strict=True
    ):
        role = f"the scenario {name!r}"
        nodes = [links.graph.node_position(node, role) for node in listed(scenario.nodes, role)]
        edges = [links.position(link, role) for link in listed(scenario.links, role)]
        both_ways = np.flatnonzero(np.isin(links.owner, links.owner[edges]))
        found.append(Listed(name, probability, np.unique(np.array(nodes, np.int64)), both_ways, period))
    return found


def with_intact(scenarios: list[Listed]) -> list[Listed]:
    """The probabilities add up to 1 afterwards."""
    total = math.fsum(scenario.probability for scenario in scenarios)
    if total > 1 - _ROUNDING:
        return [scenario._replace(probability=scenario.probability / total) for scenario in scenarios]
    name, nothing = INTACT, np.zeros(0, np.int64)
    while any(scenario.name == name for scenario in scenarios):
        name += " otherwise"
    return [*scenarios, Listed(name, round(1 - total, 15), nothing, nothing, None)]


def _entries(given: Any) -> Iterator[Any]:
    if not isinstance(given, Mapping):
        yield from listed(given, "`scenarios`")
        return
    for name, entry in given.items():
        if isinstance(entry, Mapping):
            yield {"name": name, **entry}
        else:
            yield (name, *entry) if isinstance(entry, tuple | list) else (name, entry)


def _as_scenario(entry: Any, links: Elements) -> Scenario:
    if isinstance(entry, Scenario):
        return entry
    if isinstance(entry, tuple | list) and len(entry) == 3:
        entry = dict(zip(("name", "probability", "failed"), entry, strict=True))
    if not isinstance(entry, Mapping) or "name" not in entry:
        raise InputError(
            f"The scenario {entry!r} is malformed. Give its name, its probability and a list of what fails, "
            "as in ('storm', 0.1, [(1, 2), (2, 3)])."
        )
    if unknown := next((field for field in entry if field not in _FIELDS), None):
        raise InputError(
            f"A scenario has no field {unknown!r}.{nearest(unknown, _FIELDS)} Use: {', '.join(_FIELDS)}."
        )
    role = f"the scenario {entry['name']!r}"
    nodes, edges = (listed(entry.get(kind, ()), role) for kind in ("nodes", "links"))
    for item in listed(entry.get("failed", ()), role):
        (nodes if _is_node(item, links, role) else edges).append(item)
    return Scenario(entry["name"], entry.get("probability"), nodes, edges, entry.get("return_period"))


def _is_node(item: Any, links: Elements, role: str) -> bool:
    try:
        links.position(item, role)
    except InputError:
        return not isinstance(item, tuple | list) or links.graph.has_node(tuple(item))
    if isinstance(item, Hashable) and links.graph.has_node(item):
        raise InputError(
            f"{item!r} (given in {role}) is both a node and a link. List it under `nodes` or `links`, as in "
            "dcndp.Scenario(name, probability, nodes=[...], links=[...])."
        )
    return False


def _return_period(scenario: Scenario) -> float | None:
    if (scenario.probability is None) == (scenario.return_period is None):
        raise InputError(f"Give the scenario {scenario.name!r} either a probability or a return period.")
    if scenario.return_period is None:
        return None
    years = non_negative(scenario.return_period, f"The return period of the scenario {scenario.name!r}")
    if years < 1:
        raise InputError(
            f"The return period of the scenario {scenario.name!r} is {years:g}, which makes its yearly "
            "probability more than 1. Give 1 year or more."
        )
    return years


def _probabilities(scenarios: list[Scenario], periods: list[float | None]) -> list[float]:
    yearly = _yearly([period for period in periods if period is not None])
    probabilities = [
        yearly[period] if period else probability_of(scenario.probability, f"the scenario {scenario.name!r}")
        for scenario, period in zip(scenarios, periods, strict=True)
    ]
    if (total := math.fsum(probabilities)) > 1 + _ROUNDING:
        raise InputError(
            f"The probabilities of the scenarios add up to {total:.7g}. Only one scenario happens at a time, "
            "so give probabilities that add up to 1 or less."
        )
    return probabilities


def _yearly(periods: list[float]) -> dict[float, float]:
    """By the trapezoid rule over the chances of exceedance. The rarest also stands for all beyond it."""
    if len(set(periods)) < len(periods):
        years = next(period for period in periods if periods.count(period) > 1)
        raise InputError(
            f"Two scenarios have a return period of {years:g} years. Make them one, or give probabilities."
        )
    ordered = sorted(periods)
    chances = [1 / years for years in ordered]
    borders = [*chances[:1], *((a + b) / 2 for a, b in zip(chances, chances[1:], strict=False)), 0.0]
    return {years: float(f"{borders[at] - borders[at + 1]:.15g}") for at, years in enumerate(ordered)}


def probability_of(value: Any, what: str) -> float:
    try:
        if (number := non_negative(value, what)) <= 1:
            return number
    except InputError:
        pass
    raise InputError(f"The probability of {what} is {value!r}. Give a number from 0 to 1.")

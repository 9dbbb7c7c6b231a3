"""The options that change the graph that is solved: checked once, then applied as transforms."""

import numbers
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError, check_magnitude, non_negative, one_of
from ..graph.compiled.jit import Array
from ..graph.evaluation import balls, diameter
from ..graph.labelled import LabelledGraph
from ..graph.metadata import FROM_FACILITY, PATHS, TO_FACILITY
from .selection import amounts, marked_nodes
from .transforms.delays import with_detours
from .transforms.expansion import Expansion
from .transforms.facilities import with_hub
from .transforms.no_through import split


@dataclass(frozen=True, eq=False)
class Variant:
    """Arrays by the user's nodes, or edges for `delay`. None where the option is not used."""

    no_through: Array | None = None
    facilities: Array | None = None
    population: Array | None = None
    delay: Array | None = None
    paths: str = TO_FACILITY

    def apply(self, graph: Expansion, objective: Any) -> Expansion:
        if self.facilities is not None and self.paths == FROM_FACILITY and graph.directed:
            graph = replace(
                graph, ends=graph.ends[:, ::-1]
            )  # A path from a facility, backwards, leads to it.
        if self.delay is not None:
            graph = with_detours(graph, self.delay)
        if self.no_through is not None:
            graph = split(graph, self.no_through)
        if self.facilities is not None:
            people = np.ones(len(self.facilities)) if self.population is None else self.population
            # 1 / 0 has no value, so harary leaves out those who live at a facility.
            people = people * ~self.facilities if objective == "harary" else people
            graph = with_hub(graph, self.facilities, people)
        return graph

    def diameter(self, graph: Expansion) -> float:
        """The largest finite distance between two of the user's nodes."""
        graph = graph if self.no_through is None else split(graph, self.no_through)
        network, count = graph.network(), len(graph.owner)
        if self.no_through is None:
            return diameter(network, count)
        found = balls(network, np.zeros(count, np.bool_), np.arange(len(self.no_through)), np.inf)
        return max(
            float(far[graph.origin[reached] != source].max(initial=0)) for source, reached, far in found
        )


def closed_nodes(graph: LabelledGraph, no_through: Any, notes: list[str]) -> Array:
    """Those that paths may not pass. Unless the option is given, they are the zones that the graph lists."""
    zones = marked_nodes(graph, filter(graph.has_node, graph.graph.get("no_through", ())), "its zones")
    if no_through is None or no_through is True:
        closed = zones
    else:
        closed = marked_nodes(graph, None if no_through is False else no_through, "`no_through`")
    if zones.any() and closed[zones].all():
        notes.append(
            f"Paths may start or end at the {zones.sum()} zones, but not pass through them. To let them, "
            "give --through-zones, or no_through=False."
        )
    return closed


def make_variant(
    graph: LabelledGraph, closed: Array, facilities: Any, population: Any, delay: Any, paths: Any
) -> Variant:
    sites = None
    if facilities is not None:
        sites = marked_nodes(graph, facilities, "`facilities`")
        if not sites.any():
            raise InputError("`facilities` picks no node. Name at least one, or leave the option out.")
    elif population is not None:
        raise InputError(
            "`population` counts the people who need a facility, but there is none. Give `facilities` too, "
            "or weight the pairs with `demand`."
        )
    elif paths is not None:
        raise InputError(
            "`paths` says whether trips run to or from a facility, but there is none. Give `facilities` "
            "too, or leave it out."
        )
    paths = graph.metadata.paths if paths is None else one_of(paths, PATHS, "`paths`")
    people = None if population is None else np.nan_to_num(amounts(graph, population, True, "population"))
    return Variant(
        closed if closed.any() else None,
        sites,
        people,
        None if delay is None else _delays(graph, delay),
        paths,
    )


def _delays(graph: LabelledGraph, delay: Any) -> Array:
    if isinstance(delay, numbers.Number):
        check_magnitude(extra := non_negative(delay, "The delay"), "The delay")
        return np.full(len(graph.ends), float(extra))
    delays = amounts(graph, delay, False, "delay")
    if (lacking := np.isnan(delays)).any():
        raise InputError(
            f"Edge {graph.edges[lacking.argmax()]!r} has no delay. Give every edge a delay, which may be 0."
        )
    return delays

"""From a graph and the keywords of `Problem` to its checked parts."""

import dataclasses
from collections.abc import Sized
from numbers import Number
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..errors import InputError, one_of
from ..graph.compact import PairWeights
from ..graph.compiled.jit import Array
from ..graph.labelled import LabelledGraph
from ..graph.stated.attributes import states_direction
from ..io.geo.points import is_frame, with_frames
from .annotation import annotated
from .assembly import assemble, range_notes
from .combinations import TWO_ENDS, refuse_senseless
from .demand import demand_table, make_weights
from .elements import Elements, make_elements
from .goal import make_goal, pursuing
from .links import make_graph
from .objectives import make_objective
from .parts import Parts
from .scenarios.outcomes import make_scenarios
from .scenarios.problem import under_scenarios
from .selection import marked_nodes
from .transforms.expansion import Expansion
from .variant import closed_nodes, make_variant


def make_parts(source: Any, given: SimpleNamespace) -> Parts:
    """`given` holds every keyword of `Problem`."""
    if given.whole_roads is True and given.delete is None:
        given.delete = "edges"
    kind = one_of("nodes" if given.delete is None else given.delete, ("nodes", "edges"), "kind of deletion")
    on_nodes = kind == "nodes"
    graph = make_graph(source, vars(given))
    if any(map(is_frame, vars(given).values())):
        graph, given = _with_points(graph, given)
    _check_combination(graph, given, on_nodes)

    notes = list(graph.notes)
    graph = annotated(graph, given.node_table, given.names, notes)
    closed = closed_nodes(graph, given.no_through, notes)
    elements = make_elements(graph, on_nodes, given.groups, _wants_whole_roads(given, graph))
    variant = make_variant(graph, closed, given.facilities, given.population, given.delay, given.paths)
    if variant.delay is not None and isinstance(given.delay, Number):
        variant = dataclasses.replace(variant, delay=variant.delay * elements.shares_of_road())

    protected, candidates = elements.chosen(given.protect, "`protect`"), None
    if given.candidates is not None:
        candidates = elements.chosen(given.candidates, "`candidates`", wholly=True)
    deletable = ~protected if candidates is None else candidates & ~protected

    infected, demand = _infected(graph, given.infected), _demand(graph, given.demand)
    pairs, terminals = demand, None
    if given.objective == "path":
        ends = _path_ends(graph, given)
        terminals = graph.nodes[ends[0]], graph.nodes[ends[1]]
        pairs = demand_table(graph, [(*terminals, 1)])
        if on_nodes:
            deletable[elements.owner[ends]] = False

    original = _unexpanded(graph, elements, make_weights(len(graph.nodes), graph.directed, pairs, infected))
    solved = variant.apply(original, given.objective)
    objective = make_objective(
        graph,
        solved,
        given.objective,
        _cutoff(given),
        given.p,
        given.penalty,
        lambda: variant.diameter(original),
    )
    costs = elements.costs(given.costs, notes, deletable, given.default_cost)
    compact = assemble(original, solved, elements, objective, costs, deletable, given.success is not None)
    notes += range_notes(compact, objective, given.penalty is not None)
    if scenarios := make_scenarios(make_elements(graph, False, None), elements, given, notes):
        compact = under_scenarios(compact, solved.link, scenarios)
    parts = Parts(
        graph=graph,
        elements=elements,
        protected=protected,
        candidates=candidates,
        variant=variant,
        infected=infected,
        demand=demand,
        terminals=terminals,
        objective=objective,
        scenarios=scenarios,
        compact=compact,
        stated={"delete": given.delete, "cutoff": given.cutoff, "penalty": given.penalty},
        notes=tuple(dict.fromkeys(notes)),
    )
    return with_goal(parts, given.budget, given.reduce_to, given.raise_to)


def with_goal(parts: Parts, budget: Any = None, reduce_to: Any = None, raise_to: Any = None) -> Parts:
    goal = make_goal(parts.compact, parts.objective.name, budget, reduce_to, raise_to)
    return dataclasses.replace(
        parts, goal=goal, compact=pursuing(parts.compact, goal), stated={**parts.stated, "budget": budget}
    )


def _with_points(graph: LabelledGraph, given: SimpleNamespace) -> tuple[LabelledGraph, SimpleNamespace]:
    """With the GeoDataFrames among the keywords as attributes of the nodes."""
    stated = dataclasses.replace(
        graph.source, node_data=graph.node_data, metadata=graph.metadata, notes=graph.notes
    )
    stated, named = with_frames(stated, vars(given))
    metadata = stated.metadata.using(**{name: named[name] for name in named.keys() & {"population"}})
    graph = dataclasses.replace(graph, node_data=stated.node_data, metadata=metadata, notes=stated.notes)
    return graph, SimpleNamespace(**vars(given) | named)


def _wants_whole_roads(given: SimpleNamespace, graph: LabelledGraph) -> bool:
    if given.whole_roads not in (None, False, True):
        raise InputError(f"`whole_roads` is {given.whole_roads!r}. Give True or False.")
    if given.whole_roads and given.delete != "edges":
        raise InputError(
            "`whole_roads` joins links, but this problem deletes nodes. Give --delete edges, or leave it out."
        )
    wanted = graph.metadata.whole_roads if given.whole_roads is None else given.whole_roads
    return bool(wanted) and given.delete == "edges"


def _check_combination(graph: LabelledGraph, given: SimpleNamespace, on_nodes: bool) -> None:
    pairs_stated_arcs = given.directed is None and given.both_ways and states_direction(graph.source)
    nobody_infected = given.infected is None or (
        isinstance(given.infected, Sized) and not len(given.infected)
    )
    refuse_senseless(
        nodes=on_nodes,
        directed=graph.directed or pairs_stated_arcs,
        both_ways=graph.link_options.both_ways is True,
        links_fail=graph.link_options.links_fail,
        path=given.objective == "path",
        ends=(given.source is not None) + (given.target is not None),
        weights=given.demand is not None or not nobody_infected,
        facilities=given.facilities is not None,
        delay=given.delay is not None,
    )


def _infected(graph: LabelledGraph, given: Any) -> Array | None:
    infected = None if given is None else marked_nodes(graph, given, "`infected`")
    return infected if infected is not None and infected.any() else None


def _demand(graph: LabelledGraph, given: Any) -> dict[tuple[int, int], float] | None:
    if isinstance(given, str):
        if given not in graph.source.attributes:
            raise InputError(f"The graph has no attribute {given!r}. Give `demand` as a mapping.")
        return demand_table(graph, graph.source.attributes[given])
    return None if given is None else demand_table(graph, given)


def _path_ends(graph: LabelledGraph, given: SimpleNamespace) -> list[int]:
    ends = [graph.node_position(end, "the source and target") for end in (given.source, given.target)]
    if ends[0] == ends[1]:
        raise InputError(TWO_ENDS)
    return ends


def _cutoff(given: SimpleNamespace) -> Any:
    """Facilities have no cut-off by default."""
    by_default = str(given.cutoff).strip().lower() == "default"
    return None if by_default and given.facilities is not None else given.cutoff


def _unexpanded(graph: LabelledGraph, elements: Elements, weights: PairWeights) -> Expansion:
    """The graph before any transform, in which each node and edge stands for itself."""
    nodes, links = np.arange(len(graph.nodes)), np.arange(len(graph.ends))
    return Expansion(
        graph.ends, graph.lengths, graph.directed, elements.on_nodes, weights, nodes, elements.owner, links
    )

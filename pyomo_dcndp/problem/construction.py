"""From a graph and the keywords of `Problem` to its checked parts."""

import dataclasses
from collections.abc import Sized
from numbers import Number
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..errors import InputError, one_of
from ..graph.labelled import LabelledGraph
from ..graph.stated.attributes import states_direction
from ..io.geo.points import is_frame, with_frames
from .annotation import annotated
from .assembly import assemble, range_notes
from .combinations import TWO_ENDS, refuse_senseless
from .demand import demand_table, make_weights
from .elements import make_elements
from .goal import make_goal, pursuing
from .links import make_graph
from .objectives import make_objective
from .parts import Parts
from .scenarios.outcomes import make_scenarios
from .scenarios.problem import under_scenarios
from .selection import marked_nodes
from .transforms.expansion import Expansion
from .variant import closed_nodes, make_variant


def make_parts(graph: Any, given: SimpleNamespace) -> Parts:
    """`given` holds every keyword of `Problem`."""
    if given.whole_roads is True and given.delete is None:
        given.delete = "edges"
    on_nodes = (
        one_of("nodes" if given.delete is None else given.delete, ("nodes", "edges"), "kind of deletion")
        == "nodes"
    )
    simple = make_graph(graph, vars(given))
    if any(map(is_frame, vars(given).values())):
        simple, given = _with_points(simple, given)
    directed, is_path = simple.directed, given.objective == "path"
    refuse_senseless(
        nodes=on_nodes,
        directed=directed or (given.directed is None and given.both_ways and states_direction(simple.source)),
        both_ways=simple.link_options.both_ways is True,
        links_fail=simple.link_options.links_fail,
        path=is_path,
        ends=(given.source is not None) + (given.target is not None),
        weights=given.demand is not None or (given.infected is not None and not _is_empty(given.infected)),
        facilities=given.facilities is not None,
        delay=given.delay is not None,
    )

    notes = list(simple.notes)
    simple = annotated(simple, given.node_table, given.names, notes)
    closed = closed_nodes(simple, given.no_through, notes)
    elements = make_elements(simple, on_nodes, given.groups, _wants_whole_roads(given, simple))
    variant = make_variant(simple, closed, given.facilities, given.population, given.delay, given.paths)
    if variant.delay is not None and isinstance(given.delay, Number):
        variant = dataclasses.replace(variant, delay=variant.delay * elements.shares_of_road())
    protected = elements.chosen(given.protect, "`protect`")
    candidates = (
        None if given.candidates is None else elements.chosen(given.candidates, "`candidates`", wholly=True)
    )
    deletable = ~protected if candidates is None else candidates & ~protected

    infected = None if given.infected is None else marked_nodes(simple, given.infected, "`infected`")
    if infected is not None and not infected.any():
        infected = None
    demand = pairs = (
        None if given.demand is None else demand_table(simple, _demand_rows(simple, given.demand))
    )
    terminals = None
    if is_path:
        ends = [simple.node_position(end, "the source and target") for end in (given.source, given.target)]
        if ends[0] == ends[1]:
            raise InputError(TWO_ENDS)
        terminals = simple.nodes[ends[0]], simple.nodes[ends[1]]
        pairs = demand_table(simple, [(*terminals, 1)])
        if on_nodes:
            deletable[elements.owner[ends]] = False

    weights = make_weights(len(simple.nodes), directed, pairs, infected)
    original = Expansion(
        simple.ends,
        simple.lengths,
        directed,
        on_nodes,
        weights,
        np.arange(len(simple.nodes)),
        elements.owner,
        np.arange(len(simple.ends)),
    )
    solved = variant.apply(original, given.objective)
    objective = make_objective(
        simple,
        solved,
        given.objective,
        None
        if given.facilities is not None and str(given.cutoff).strip().lower() == "default"
        else given.cutoff,
        given.p,
        given.penalty,
        lambda: variant.diameter(original),
    )
    costs = elements.costs(given.costs, notes, deletable, given.default_cost)
    compact = assemble(original, solved, elements, objective, costs, deletable, given.success is not None)
    notes += range_notes(compact, objective, given.penalty is not None)
    scenarios = make_scenarios(make_elements(simple, False, None), elements, given, notes)
    if scenarios:
        compact = under_scenarios(compact, solved.link, scenarios)
    parts = Parts(
        graph=simple,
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


def _demand_rows(graph: LabelledGraph, demand: Any) -> Any:
    if not isinstance(demand, str):
        return demand
    if demand not in graph.source.attributes:
        raise InputError(f"The graph has no attribute {demand!r}. Give `demand` as a mapping.")
    return graph.source.attributes[demand]


def _is_empty(given: Any) -> bool:
    return isinstance(given, Sized) and not len(given)

"""The keywords that bear on a problem's links: to the graph that they make, and back."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..graph.labelled import LabelledGraph
from ..graph.stated.attributes import SERVICE_COLUMNS, may_be_read
from ..graph.stated.building import build_graph, rebuilt
from ..graph.stated.pairs import pair_keys
from ..graph.stated.record import LinkOptions
from ..io.objects import as_stated

LINK_KEYWORDS = ("directed", "oneway", "both_ways", "parallel", "include_closed", "length")
# A stored graph is as its problem had it. With these, nothing that its attributes say is applied again.
AS_STORED = {"oneway": False, "include_closed": True, "both_ways": False, "parallel": "merge"}


def link_options(keywords: Mapping[str, Any]) -> LinkOptions:
    given = {name: keywords[name] for name in LINK_KEYWORDS if keywords.get(name) is not None}
    if isinstance(given.get("length"), Mapping):
        given["length"] = dict(given["length"])
    if isinstance(arcs := given.get("both_ways"), Iterable) and not isinstance(arcs, str):
        given["both_ways"] = list(arcs)
    on_edges = keywords.get("delete") == "edges"
    links_fail = on_edges or any(
        keywords.get(name) is not None for name in ("scenarios", "hazard", "failure")
    )
    by_link = ("costs", "delay", "success", "failure") if on_edges else ("failure",)
    amounts = tuple(name for name in map(keywords.get, by_link) if isinstance(name, str))
    return LinkOptions(**given, links_fail=links_fail, amounts=amounts).checked()


def make_graph(graph: Any, keywords: Mapping[str, Any]) -> LabelledGraph:
    """`graph` is anything that `Problem` takes, or that of the problem from which this one is derived."""
    options = link_options(keywords)
    if isinstance(graph, LabelledGraph):
        built = rebuilt(graph, options._replace(amounts=options.amounts or graph.link_options.amounts))
    else:
        built = build_graph(as_stated(graph, options.length), options)
    named = {name: keywords[name] for name in ("length", "population", "costs")}
    return replace(built, metadata=built.metadata.using(**named))


def link_keywords(graph: LabelledGraph, on_nodes: bool) -> dict[str, Any]:
    """Those that make the same links of `graph.to_networkx()`, but for their lengths."""
    is_read = graph.directed and bool(may_be_read(graph.source) or graph.keys)
    both_ways: Any = False if is_read else None
    if graph.reverse is not None:
        places = pair_keys(graph.ends, directed=False)
        unpaired = places[graph.reverse < 0]
        is_all = not (on_nodes or is_read) and len(np.unique(unpaired)) == len(unpaired)
        firsts = np.flatnonzero(graph.reverse > np.arange(len(places))).tolist()
        both_ways = is_all or [graph.edges[at] for at in firsts]
    return {
        "directed": graph.directed,
        "oneway": False if may_be_read(graph.source) else None,
        "both_ways": both_ways,
        "parallel": "keep" if graph.keys else None,
        "include_closed": True
        if graph.link_options.include_closed and graph.source.column(*SERVICE_COLUMNS)
        else None,
    }


def stored_link_keywords(options: Mapping[str, Any], graph: Any) -> dict[str, Any]:
    """A stored problem's keywords. There, `both_ways` pairs every arc with its way back, whatever its id."""
    pinned = AS_STORED | {"directed": False} | dict(options)
    if pinned["both_ways"] == 1 and pinned["directed"] and pinned.get("delete") == "edges":
        arcs = graph.edges if pinned["parallel"] == "keep" else graph.edges()
        pinned["both_ways"] = [arc for arc in arcs if arc[0] != arc[1]]
    return pinned

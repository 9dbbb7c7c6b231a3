"""Delays (Israeli and Wood 2002): beside each edge runs a longer one that cannot be deleted."""

from ...graph.compiled.jit import Array
from .expansion import Expansion


def with_detours(graph: Expansion, delays: Array) -> Expansion:
    return graph.with_edges(graph.ends, graph.measured_lengths + delays, graph.link)

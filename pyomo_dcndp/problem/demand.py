"""Which pairs count, and for how much: all of them, a demand table, or those that spread an infection."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError, check_magnitude, non_negative
from ..graph.compact import PairWeights
from ..graph.compiled.jit import Array
from ..graph.labelled import LabelledGraph

DemandTable = dict[tuple[int, int], float]


def demand_table(graph: LabelledGraph, demand: Any) -> DemandTable:
    """Weights by pair of positions. Repeats add up, as do the two orders of an undirected pair."""
    if isinstance(demand, Mapping):
        rows: Iterable[Any] = (
            (*pair, weight) if isinstance(pair, tuple) else (pair, weight) for pair, weight in demand.items()
        )
    elif hasattr(demand, "itertuples"):
        rows = demand.itertuples(index=False, name=None)
    elif isinstance(demand, Iterable) and not isinstance(demand, str):
        rows = demand
    else:
        raise InputError(f"`demand` is {demand!r}. Give a mapping from (origin, destination) to a weight.")
    table: DemandTable = {}
    for row in rows:
        if not isinstance(row, tuple | list) or len(row) != 3:
            raise InputError(f"The demand entry {row!r} is malformed. Give origin, destination and weight.")
        origin, destination = (graph.node_position(end, "the demand") for end in row[:2])
        weight = non_negative(row[2], f"The demand from {row[0]!r} to {row[1]!r}")
        if not graph.directed and origin > destination:
            origin, destination = destination, origin
        if origin != destination and weight > 0:
            table[origin, destination] = table.get((origin, destination), 0.0) + weight
    check_magnitude(max(table.values(), default=0), "The largest demand")
    return table


def make_weights(
    nodes: int, directed: bool, table: DemandTable | None, infected: Array | None
) -> PairWeights:
    """With both a table and infected nodes, only the listed pairs that could spread the infection count."""
    if table is None:
        source = np.full(nodes, 1.0 if directed else 0.5) if infected is None else infected.astype(float)
        target = np.ones(nodes) if infected is None else 1.0 - source
        return PairWeights(
            source, target, False, np.zeros(nodes + 1, np.int32), np.zeros(0, np.int32), np.zeros(0)
        )
    entries = sorted(table.items())
    if infected is not None:
        entries = [
            ((s, v), weight)
            for (s, v), weight in entries
            if infected[s] != infected[v] and (infected[s] or not directed)
        ]
    ends = np.array([pair for pair, _ in entries], np.int32).reshape(-1, 2)
    listed = np.bincount(ends[:, 0], minlength=nodes)
    first = np.r_[0, np.cumsum(listed)].astype(np.int32)
    amounts = np.array([weight for _, weight in entries], np.float64)
    return PairWeights((listed > 0).astype(float), np.zeros(nodes), True, first, ends[:, 1].copy(), amounts)


def total_weight(weights: PairWeights) -> float:
    """The sum of w over all pairs, connected or not."""
    if weights.listed:
        return math.fsum(weights.amount)
    left_out = np.repeat(weights.source, np.diff(weights.first)) @ weights.target[weights.partner]
    return float(weights.source.sum() * weights.target.sum() - weights.source @ weights.target - left_out)


def weights_from(weights: PairWeights, source: int, targets: Array) -> Array:
    """w(source, v) for each v of the targets."""
    row = weights.target
    if len(weights.partner):
        row, entries = row.copy(), slice(weights.first[source], weights.first[source + 1])
        row[weights.partner[entries]] = weights.amount[entries]
    return weights.source[source] * row[targets]


def weights_to(weights: PairWeights, target: int, sources: Array) -> Array:
    """w(s, target) for each s of the sources."""
    column = np.full(len(weights.source), weights.target[target])
    entries = np.flatnonzero(weights.partner == target)
    column[np.searchsorted(weights.first, entries, side="right") - 1] = weights.amount[entries]
    return weights.source[sources] * column[sources]

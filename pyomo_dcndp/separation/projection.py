"""Benders cuts: the path rows of many pairs added up, so that the pairs need no variables.

Write g in layers, g(d) = sum over l >= d of c(l). For each target and layer take the path P of length at
most l that carries the least x. Then the pairs of a source are worth at least the sum of
w c(l) (1 - x(P)), which is linear in x and tight where it was made.
"""

from typing import NamedTuple

import numpy as np

from ..graph.compact import Decay, Network, PairWeights, decay_at, load_targets, unload_targets
from ..graph.compiled.jit import Array, in_threads, leaf_kernel
from ..problem.compact import CompactProblem
from ..run import Run
from .family import SeparationOptions, merge_tolerance, steering
from .inseparable import Inseparable, no_inseparable_pairs
from .labels import Labels, clear_labels, label_search, make_labels
from .rows import Rows

_SOURCES_PER_CALL = 512


class Groups(NamedTuple):
    """Group k holds the sources `source[first[k]:first[k + 1]]`."""

    first: Array
    source: Array


class Cut(NamedTuple):
    """The total is at least `constant - gain @ x`."""

    constant: float
    gain: Array


class ProjectedRows:
    """`t[group] + gain @ x >= constant`: one variable for all the pairs of each group of sources."""

    def __init__(self, problem: CompactProblem, groups: Groups, run: Run | None = None) -> None:
        self.problem, self.groups = problem, groups
        self.inseparable = no_inseparable_pairs(problem.node_count)
        self.missed_rows = False
        self._latest: tuple[bytes, Rows] | None = None
        self.upper = self.complete(problem.nothing(), run or Run())

    def complete(self, deleted: Array, run: Run) -> Array:
        return self._cuts(deleted.astype(float), SeparationOptions(run)).lower

    def rows(self, point: Array, options: SeparationOptions) -> Rows:
        elements = self.problem.element_count
        cuts = self._cuts(point[:elements], options)
        own, ends = elements + np.arange(len(cuts)), cuts.first[1:]
        first = cuts.first + np.arange(len(cuts) + 1)
        return Rows(first, np.insert(cuts.column, ends, own), np.insert(cuts.value, ends, 1.0), cuts.lower)

    def _cuts(self, x: Array, options: SeparationOptions) -> Rows:
        # A candidate is separated and then completed, and one search serves both.
        key = x.tobytes() + bytes([options.exact])
        if self._latest is None or self._latest[0] != key:
            cuts, self.missed_rows = group_cuts(self.problem, self.groups, x, options, self.inseparable)
            self._latest = key, cuts
        return self._latest[1]


def total_cut(problem: CompactProblem, x: Array, run: Run, inseparable: Inseparable | None = None) -> Cut:
    """The cut of all sources together. At an integer x its constant is the total there."""
    sources = np.flatnonzero(problem.weights.source)
    groups = Groups(np.r_[np.arange(0, len(sources), _SOURCES_PER_CALL // 2), len(sources)], sources)
    cuts, _ = group_cuts(
        problem, groups, x, SeparationOptions(run), inseparable or no_inseparable_pairs(problem.node_count)
    )
    return Cut(float(cuts.lower.sum()), np.bincount(cuts.column, cuts.value, len(x)).astype(np.float64))


def group_cuts(
    problem: CompactProblem, groups: Groups, x: Array, options: SeparationOptions, inseparable: Inseparable
) -> tuple[Rows, bool]:
    """One cut per group, without its t; and whether a search had too many paths to keep."""
    network, run, threads = problem.network, options.run, options.threads or options.run.threads
    steered, merge = steering(network, x, options), merge_tolerance(network, options)

    def part(span: tuple[int, int]) -> tuple[Rows, bool]:
        labels, parts, (start, end) = make_labels(network, options.exact), [], span
        memory = problem.weights.target.copy(), np.zeros(problem.node_count), np.zeros(len(labels.node))
        while start < end:
            if len(groups.source) > _SOURCES_PER_CALL:
                run.raise_if_stopped()
            room = max(len(x) + 1, min((end - start) * len(x), 2**21))
            first, lower = np.zeros(end - start + 1, np.int64), np.zeros(end - start)
            column, value = np.empty(room, np.int64), np.empty(room)
            done = _group_cuts(
                network,
                problem.decay,
                problem.weights,
                inseparable,
                groups.first[start : end + 1],
                groups.source,
                steered,
                merge,
                labels,
                *memory,
                np.zeros(len(x)),
                first,
                column,
                value,
                lower,
            )
            size = first[done]
            parts.append(Rows(first[: done + 1], column[:size].copy(), value[:size].copy(), lower[:done]))
            start += done
        return Rows.stack(parts), bool(labels.overflowed[0])

    pieces = max(threads, len(groups.source) // _SOURCES_PER_CALL)
    edges = np.unique(np.searchsorted(groups.first, np.linspace(0, len(groups.source), pieces + 1))).tolist()
    found = in_threads(part, list(zip(edges, edges[1:], strict=False)), threads)
    return Rows.stack(rows for rows, _ in found), options.exact and (
        problem.has_groups or any(missed for _, missed in found)
    )


@leaf_kernel
def _group_cuts(
    network: Network,
    decay: Decay,
    weights: PairWeights,
    inseparable: Inseparable,
    group_first: Array,
    sources: Array,
    x: Array,
    merge: float,
    labels: Labels,
    targets: Array,
    least_worth: Array,
    mass: Array,
    gain: Array,
    first: Array,
    column: Array,
    value: Array,
    lower: Array,
) -> int:
    """Write the cuts of the first groups into the last four arrays, and return how many fitted."""
    for group in range(len(lower)):
        size = first[group]
        if size + len(x) > len(column):
            return group
        for place in range(group_first[group], group_first[group + 1]):
            source = sources[place]
            count = label_search(network, x, source, decay.reach, merge, labels)
            if count == 0:
                continue
            load_targets(weights, source, targets)
            partners = range(inseparable.first[source], inseparable.first[source + 1])
            for entry in partners:
                least_worth[inseparable.partner[entry]] = inseparable.worth[entry]
            # A label stands for the layers from its own length up to that of the node's next label.
            mass[0] = 0.0
            for label in range(1, count):
                node = labels.node[label]
                worth = max(decay_at(decay, labels.distance[label]) - least_worth[node], 0.0)
                mass[label] = weights.source[source] * targets[node] * worth
                if labels.previous[label] >= 0:
                    mass[labels.previous[label]] -= mass[label]
            for label in range(count - 1, 0, -1):
                if mass[label] > 0:
                    mass[labels.parent[label]] += mass[label]
                    size = _add(gain, column, size, labels.element[label], mass[label])
            own = mass[0]
            if len(partners) and not network.on_nodes:
                own += weights.source[source] * inseparable.surviving[source]
            elif len(partners):
                share, size = _inseparable_share(inseparable, weights, targets, source, x, gain, column, size)
                own += share
            for entry in partners:
                least_worth[inseparable.partner[entry]] = 0.0
            lower[group] += own
            if network.on_nodes:
                size = _add(gain, column, size, network.owner[source], own)
            unload_targets(weights, source, targets)
            clear_labels(labels, count)
        for entry in range(first[group], size):
            value[entry], gain[column[entry]] = gain[column[entry]], 0.0
        first[group + 1] = size
    return len(lower)


@leaf_kernel
def _add(gain: Array, column: Array, size: int, element: int, amount: float) -> int:
    if amount > 0 and element >= 0:
        if gain[element] == 0:
            column[size] = element
            size += 1
        gain[element] += amount
    return size


@leaf_kernel
def _inseparable_share(
    inseparable: Inseparable,
    weights: PairWeights,
    targets: Array,
    source: int,
    x: Array,
    gain: Array,
    column: Array,
    size: int,
) -> tuple[float, int]:
    """The stronger of two bounds on the pairs that only the loss of an end can cut."""
    partners = range(inseparable.first[source], inseparable.first[source + 1])
    by_ends = 0.0
    for entry in partners:
        node = inseparable.partner[entry]
        by_ends += targets[node] * inseparable.worth[entry] * max(1 - x[source] - x[node], 0.0)
    if inseparable.surviving[source] * (1 - x[source]) > by_ends:
        return weights.source[source] * inseparable.surviving[source], size
    share = 0.0
    for entry in partners:
        node = inseparable.partner[entry]
        if x[source] + x[node] < 1:
            amount = weights.source[source] * targets[node] * inseparable.worth[entry]
            share += amount
            size = _add(gain, column, size, node, amount)
    return share, size

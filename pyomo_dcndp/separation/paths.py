"""Path rows: a pair is connected unless every short path between its ends loses an element."""

import numpy as np

from ..graph.compact import Decay, Network, decay_at
from ..graph.compiled.jit import Array, leaf_kernel
from ..graph.evaluation import balls
from ..graph.searches import Ball, make_ball
from ..problem.compact import CompactProblem
from ..problem.objectives import decay_values
from ..run import Run
from .family import SeparationOptions, merge_tolerance, steering
from .labels import BLOCKED, Labels, clear_labels, label_search, make_labels, tree_labels
from .pairs import PairTable, check_size
from .rows import Rows

_MAX_ROWS = 200_000
_MAX_ENTRIES = 2_000_000
_VIOLATION = 1e-7


class PathRows:
    """With no levels, `g(d) x(P) + y[pair] >= g(d)`. With levels, `x(P) + y[pair, level of d] >= 1`.

    A pair has a variable for each level from that of its intact distance up.
    """

    def __init__(self, problem: CompactProblem, pairs: PairTable, levels: Array | None = None) -> None:
        self.problem, self.pairs, self.levels = problem, pairs, levels
        self.missed_rows = False
        if levels is None:
            self.pair_of = self._offset = np.arange(len(pairs.partner))
            self.upper = decay_values(problem.decay, pairs.distance)
            return
        lowest = np.searchsorted(levels, pairs.distance)
        counts = len(levels) - lowest
        check_size(counts.sum(), "pair variables")
        self._offset = np.cumsum(counts) - counts - lowest
        self.pair_of = np.repeat(np.arange(len(counts)), counts)
        self.level_of = levels[np.arange(counts.sum()) - self._offset[self.pair_of]]
        self.upper = np.ones(counts.sum())

    def column(self, pair: int, length: float) -> int:
        """The position of the variable that a path of this length bounds."""
        return int(self._offset[pair] + (0 if self.levels is None else np.searchsorted(self.levels, length)))

    def complete(self, deleted: Array, run: Run) -> Array:
        problem, pairs = self.problem, self.pairs
        distance, by_node = np.zeros(len(pairs.partner)), np.full(problem.node_count, np.inf)
        for source, reached, found in balls(problem.network, deleted, self._sources(), problem.decay.reach):
            own = slice(pairs.first[source], pairs.first[source + 1])
            by_node[reached] = found
            distance[own] = by_node[pairs.partner[own]]
            by_node[reached] = np.inf
        if self.levels is None:
            return decay_values(problem.decay, distance)
        return (distance[self.pair_of] <= self.level_of).astype(float)

    def rows(self, point: Array, options: SeparationOptions) -> Rows:
        network, sources = self.problem.network, self._sources()
        x = steering(network, point[: self.problem.element_count], options)
        if options.trees:  # Algorithm 1 takes roots, and each node's neighbours, in order of increasing x.
            tails = np.repeat(np.arange(self.problem.node_count), np.diff(network.first))
            order = np.lexsort((x[network.element], tails))
            network = network._replace(
                head=network.head[order], length=network.length[order], element=network.element[order]
            )
        if network.on_nodes:
            sources = sources[np.argsort(x[network.owner[sources]], kind="stable")]
        limit = min(options.limit or _MAX_ROWS, _MAX_ROWS)
        first, lower = np.zeros(limit + 1, np.int64), np.empty(limit)
        room = _MAX_ENTRIES + self.problem.node_count
        column, value = np.empty(room, np.int64), np.empty(room)
        labels = make_labels(network, options.exact)
        count = _violated_paths(
            network,
            self.problem.decay,
            self.pairs,
            np.zeros(0) if self.levels is None else self.levels,
            self._offset + len(x),
            point,
            x,
            x >= BLOCKED,
            sources,
            options.trees,
            merge_tolerance(network, options),
            labels,
            make_ball(network),
            first,
            column,
            value,
            lower,
        )
        self.missed_rows = options.exact and (bool(labels.overflowed[0]) or self.problem.has_groups)
        entries = first[count]
        return Rows(
            first[: count + 1].copy(), column[:entries].copy(), value[:entries].copy(), lower[:count].copy()
        )

    def _sources(self) -> Array:
        return np.flatnonzero(np.diff(self.pairs.first))


@leaf_kernel
def _violated_paths(
    network: Network,
    decay: Decay,
    pairs: PairTable,
    levels: Array,
    offset: Array,
    point: Array,
    x: Array,
    gone: Array,
    sources: Array,
    trees: bool,
    merge: float,
    labels: Labels,
    ball: Ball,
    first: Array,
    column: Array,
    value: Array,
    lower: Array,
) -> int:
    """Write each pair's most violated row into the last four arrays, until they are full."""
    rows = 0
    for source in sources:
        if trees:
            count = tree_labels(network, x, gone, source, decay.reach, ball, labels)
        else:
            count = label_search(network, x, source, decay.reach, merge, labels)
        for pair in range(pairs.first[source], pairs.first[source + 1]):
            best, best_column, best_worth, worst = -1, -1, 0.0, 0.0
            label = labels.latest[pairs.partner[pair]]
            while label >= 0:
                own, worth = offset[pair], decay_at(decay, labels.distance[label])
                if len(levels) and worth > 0:
                    own, worth = own + _level_index(levels, labels.distance[label]), 1.0
                shortfall = worth * (1 - _VIOLATION - labels.carried[label]) - point[own]
                if worth > 0 and shortfall > worst:
                    best, best_column, best_worth, worst = label, own, worth, shortfall
                label = labels.previous[label]
            if best < 0:
                continue
            entry = first[rows]
            column[entry], value[entry], lower[rows] = best_column, 1.0, best_worth
            while best >= 0:
                if labels.element[best] >= 0:
                    entry += 1
                    column[entry], value[entry] = labels.element[best], best_worth
                best = labels.parent[best]
            rows += 1
            first[rows] = entry + 1
            if rows == len(lower) or entry + len(labels.latest) + 2 > len(column):
                return rows
        clear_labels(labels, count)
    return rows


@leaf_kernel
def _level_index(levels: Array, distance: float) -> int:
    low, high = 0, len(levels) - 1
    while low < high:
        middle = (low + high) >> 1
        if levels[middle] < distance:
            low = middle + 1
        else:
            high = middle
    return low

"""Edge deletion as node deletion, in a graph with a new node in the middle of every edge."""

import dataclasses

import numpy as np

from ..graph.compact import make_network
from ..graph.compiled.jit import Array
from ..problem.compact import CompactProblem
from ..run import Run
from .family import Effort
from .pairs import pair_table
from .paths import PathRows
from .rows import Rows


def subdivide(problem: CompactProblem) -> CompactProblem:
    """Node n + e stands for edge e. The original nodes are protected, and only their pairs count."""
    nodes, edges = problem.node_count, len(problem.ends)
    owner = None if problem.owner is None else np.r_[np.arange(nodes), nodes + problem.owner]
    repeats = np.pad(problem.network.repeats, (nodes, 0))
    middle = nodes + np.arange(edges)
    ends = np.r_[np.c_[problem.ends[:, 0], middle], np.c_[middle, problem.ends[:, 1]]]
    decay, weights, lengths = problem.decay, problem.weights, problem.lengths
    if lengths is None:  # Hops double, so g(d) becomes g(d / 2).
        decay = decay._replace(reach=2 * decay.reach, table=np.r_[np.repeat(decay.table[:-1], 2)[1:], 0.0])
    else:
        lengths = np.r_[lengths, lengths] / 2
    return dataclasses.replace(
        problem,
        network=make_network(
            nodes + edges,
            ends,
            lengths,
            directed=problem.directed,
            on_nodes=True,
            owner=owner,
            repeats=repeats,
        ),
        owner=owner,
        origin=np.r_[problem.origins, np.full(edges, -1)],
        fixture=None if problem.fixture is None else nodes + problem.fixture,
        ends=ends,
        lengths=lengths,
        decay=decay,
        weights=weights._replace(
            source=np.pad(weights.source, (0, edges)),
            target=np.pad(weights.target, (0, edges)),
            first=np.pad(weights.first, (0, edges), mode="edge"),
        ),
        all_pairs=False,
        costs=np.r_[np.ones(nodes), problem.costs],
        deletable=np.r_[np.zeros(nodes, np.bool_), problem.deletable],
        _sums={},
    )


class SubdividedRows:
    """The node-deletion path rows of the subdivided graph, less the original nodes, whose x is 0."""

    def __init__(self, problem: CompactProblem) -> None:
        self.originals = problem.node_count
        subdivided = subdivide(problem)
        self.inner = PathRows(subdivided, pair_table(subdivided))
        self.upper = self.inner.upper
        self.missed_rows = False

    def complete(self, deleted: Array, run: Run) -> Array:
        return self.inner.complete(np.pad(deleted, (self.originals, 0)), run)

    def rows(self, point: Array, effort: Effort) -> Rows:
        rows = self.inner.rows(np.pad(point, (self.originals, 0)), effort)
        self.missed_rows = self.inner.missed_rows
        rows = rows.with_entries(rows.column >= self.originals)
        return dataclasses.replace(rows, column=rows.column - self.originals)

"""The graph that is solved, on its way from the graph that the user gave."""

import dataclasses
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...graph.compact import Network, PairWeights, make_network
from ...graph.compiled.jit import Array

FIXED = -1  # The owner of a node or an edge that a transform has added, and that no deletion reaches.


@dataclass(frozen=True, eq=False)
class Expansion:
    """The user's nodes come first, and keep their positions."""

    ends: Array
    lengths: Array | None
    directed: bool
    on_nodes: bool
    weights: PairWeights
    origin: Array  # By node: the position of the user's node that it stands for, or -1.
    owner: Array  # By node or by edge, whichever are deleted: its element, or FIXED.
    link: Array  # By edge: the position of the user's edge that it fails with, or -1.

    @property
    def node_count(self) -> int:
        return len(self.origin)

    @property
    def measured_lengths(self) -> Array:
        return np.ones(len(self.ends)) if self.lengths is None else self.lengths

    def as_arcs(self) -> Self:
        """Each undirected edge as two arcs of the same element."""
        if self.directed:
            return self
        return dataclasses.replace(
            self,
            ends=np.r_[self.ends, self.ends[:, ::-1]],
            lengths=None if self.lengths is None else np.tile(self.lengths, 2),
            directed=True,
            link=np.tile(self.link, 2),
            owner=self.owner if self.on_nodes else np.tile(self.owner, 2),
        )

    def with_nodes(self, origin: Array) -> Self:
        """More nodes, with no weight. Each is deleted with the user's node that it stands for."""
        weights, more = self.weights, (0, len(origin))
        weights = weights._replace(
            source=np.pad(weights.source, more),
            target=np.pad(weights.target, more),
            first=np.pad(weights.first, more, mode="edge"),
        )
        owner = (
            np.r_[self.owner, np.where(origin < 0, FIXED, self.owner[origin])]
            if self.on_nodes
            else self.owner
        )
        return dataclasses.replace(self, weights=weights, origin=np.r_[self.origin, origin], owner=owner)

    def with_edges(self, ends: Array, lengths: Array, link: Array) -> Self:
        """More edges, which edge deletion does not reach."""
        owner = self.owner if self.on_nodes else np.r_[self.owner, np.full(len(ends), FIXED)]
        return dataclasses.replace(
            self,
            ends=np.r_[self.ends, ends],
            lengths=np.r_[self.measured_lengths, lengths],
            owner=owner,
            link=np.r_[self.link, link],
        )

    def network(self, owner: Array | None = None, repeats: Array | None = None) -> Network:
        return make_network(
            self.node_count,
            self.ends,
            self.lengths,
            directed=self.directed,
            on_nodes=self.on_nodes,
            owner=owner,
            repeats=repeats,
        )

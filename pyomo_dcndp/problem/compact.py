"""A problem as arrays: what kernels, heuristics and separators work on."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..graph.compact import CONSTANT, Decay, Network, PairWeights, make_network
from ..graph.compiled.jit import Array
from ..graph.components import connected_weight
from ..graph.evaluation import EvaluationCost, Sums, pair_sums, pair_sums_cost, sums_by_source
from ..graph.searches import make_ball
from .demand import total_weight
from .side_rows import SideRows

# Sums of decimal numbers are compared with this relative allowance, so that 0.1 + 0.2 fits in 0.3.
ROUNDING = 1e-12
# A value that is not an integer is optimal when it is this close, relatively, to a proven bound.
OPTIMALITY_TOLERANCE = 1e-6
_REMEMBERED_MASKS = 64


@dataclass(frozen=True, eq=False)
class CompactProblem:
    """Minimise the total within `budget`; or, if `max_total` is set, the cost of getting down to it."""

    network: Network
    ends: Array  # One row of two node positions per edge.
    lengths: Array | None  # By edge; None with hops.
    directed: bool
    decay: Decay
    weights: PairWeights
    all_pairs: bool  # Every pair weighs 1.
    costs: Array  # By element.
    deletable: Array  # By element.
    whole_valued: bool  # Every total is an integer.
    penalty: float | None  # M of `wiener` and `path`, whose reported value rises as the total falls.
    symmetric: bool = False  # The user's graph is undirected, and every pair of it weighs 1.
    # By node or by edge, whichever are deleted: its element. None if each is an element of its own.
    owner: Array | None = None
    origin: Array | None = None  # By node: the user's node that it stands for, or -1. None if they agree.
    dummy: int | None = None  # A last element, never deletable and never shown, for what transforms add.
    budget: float | None = None
    max_total: float | None = None  # Already allows for rounding.
    min_value: float | None = None  # `raise_to` less rounding, which a large penalty blurs in `max_total`.
    rows: SideRows | None = None  # For `tree`, `memetic` and `exhaustive`; a model states its own.
    copy_of: "CompactProblem | None" = None  # The intact problem, if this has a copy of it for each scenario.
    # Shared by copies that differ only in budget, target, costs or protection.
    _sums: dict[bytes, Sums] = field(default_factory=dict, repr=False)

    @property
    def node_count(self) -> int:
        return len(self.network.first) - 1

    @property
    def element_count(self) -> int:
        return len(self.costs)

    @cached_property
    def capacity(self) -> float:
        """What a sum of costs is compared with: infinite in the minimum-cost form."""
        if self.budget is None:
            return math.inf
        whole = (self.costs % 1 == 0).all()
        return float(math.floor(self.budget * (1 + 1e-15))) if whole else self.budget * (1 + ROUNDING)

    @cached_property
    def zero_cost(self) -> Array:
        """The elements whose deletion can do no harm: it costs nothing, and no row limits it."""
        zero_cost = self.deletable & (self.costs == 0)
        return zero_cost if self.rows is None else zero_cost & ~self.rows.limited

    @cached_property
    def unit_costs(self) -> bool:
        return bool((self.costs[self.deletable] == 1).all())

    @cached_property
    def reverse_network(self) -> Network:
        """The network with every arc turned round, for searching towards a node."""
        if not self.directed:
            return self.network
        return self._network(self.ends[:, ::-1], self.owner)

    @cached_property
    def origins(self) -> Array:
        return np.arange(self.node_count) if self.origin is None else self.origin

    @cached_property
    def has_groups(self) -> bool:
        """Whether a path can meet a deletable element twice."""
        return bool(self.network.repeats[: self.dummy].any())

    @cached_property
    def ungrouped(self) -> "CompactProblem":
        """The same network with each node or edge as an element of its own, and no goal."""
        if self.owner is None:
            return self
        return CompactProblem(
            self._network(self.ends, None),
            self.ends,
            self.lengths,
            self.directed,
            self.decay,
            self.weights,
            self.all_pairs,
            self.costs[self.owner],
            self.deletable[self.owner],
            self.whole_valued,
            self.penalty,
        )

    @cached_property
    def element_ends(self) -> Array:
        """By element: the ends of one of its edges, or one of its nodes twice."""
        ends = np.repeat(np.arange(self.node_count), 2).reshape(-1, 2) if self.network.on_nodes else self.ends
        if self.owner is None:
            return np.ascontiguousarray(ends)
        found = np.zeros((self.element_count, 2), ends.dtype)  # Under scenarios an element may have none.
        elements, first = np.unique(self.owner, return_index=True)
        found[elements] = ends[first]
        return found

    def spread(self, deleted: Array) -> Array:
        """A mask over the elements as one over their nodes or edges."""
        return deleted if self.owner is None else deleted[self.owner]

    def gather(self, scores: Array) -> Array:
        """Scores by node or edge, added up by element."""
        return scores if self.owner is None else np.bincount(self.owner, scores, self.element_count)

    def degrees(self, deleted: Array | None = None) -> Array:
        """A node's links in what remains, in and out; for an edge, the product of its ends' degrees."""
        ends, on_nodes = self.ends, self.network.on_nodes
        remaining = ends
        if deleted is not None:
            gone = self.spread(deleted)
            remaining = ends[~(gone[ends[:, 0]] | gone[ends[:, 1]] if on_nodes else gone)]
        links = np.bincount(remaining.ravel(), minlength=self.node_count).astype(float)
        return self.gather(links if on_nodes else links[ends[:, 0]] * links[ends[:, 1]])

    def _network(self, ends: Array, owner: Array | None) -> Network:
        repeats = None if owner is None else self.network.repeats
        return make_network(
            self.node_count,
            ends,
            self.lengths,
            directed=self.directed,
            on_nodes=self.network.on_nodes,
            owner=owner,
            repeats=repeats,
        )

    @cached_property
    def intact(self) -> "CompactProblem":
        """The problem if nothing fails by chance."""
        return self

    @property
    def copies(self) -> "CompactProblem":
        """The problem with a copy of the graph for each scenario, if it has any."""
        return self

    @cached_property
    def pair_weight(self) -> float:
        """The sum of w over all pairs, connected or not."""
        return self.copy_of.pair_weight if self.copy_of else total_weight(self.weights)

    @cached_property
    def ceiling(self) -> float:
        """The value of `wiener` or `path` when no pair is connected."""
        return (self.penalty or 0.0) * self.pair_weight

    def __deepcopy__(self, memo: dict[int, object]) -> "CompactProblem":
        return self  # Unchanging, so the clones of a Pyomo model can share it.

    def nothing(self) -> Array:
        """A new mask that deletes nothing."""
        return np.zeros(self.element_count, np.bool_)

    def sums(self, deleted: Array, threads: int = 1) -> Sums:
        """Evaluate from scratch. The intact graph and the latest masks are remembered."""
        key = np.flatnonzero(deleted).tobytes()
        sums = self._sums.get(key)
        if sums is None:
            sums = self._evaluate(deleted, threads)
            if len(self._sums) > _REMEMBERED_MASKS:
                self._sums.pop(next(old for old in list(self._sums) if old), None)
            self._sums[key] = sums
        return sums

    def knows(self, deleted: Array) -> bool:
        """Whether the mask's sums are remembered."""
        return np.flatnonzero(deleted).tobytes() in self._sums

    def _evaluate(self, deleted: Array, threads: int) -> Sums:
        return self.sums_on(self.network, deleted, threads)

    def sums_on(self, network: Network, deleted: Array, threads: int) -> Sums:
        """On this problem's arcs, which `network` may give to other elements."""
        if not self.classical:
            return pair_sums(network, self.decay, self.weights, deleted, threads)
        weight, lost = connected_weight(network, self.weights, deleted)
        return Sums(weight, weight, math.nan, lost)  # Only an objective with a penalty reads the distances.

    @cached_property
    def classical(self) -> bool:
        """Whether only the components matter: no direction, no decay, and no path that is out of reach."""
        if self.directed or self.decay.kind != CONSTANT:
            return False
        lengths = np.ones(len(self.ends)) if self.lengths is None else np.sort(self.lengths)[::-1]
        return bool(self.decay.reach >= lengths[: self.node_count - 1].sum())

    @cached_property
    def evaluation_cost(self) -> EvaluationCost:
        """An estimate of what it takes to evaluate the intact graph. A deletion seldom adds much to it."""
        if not self.classical:
            return pair_sums_cost(self.network, self.decay, self.weights, self.nothing())
        self.sums(self.nothing())  # Loads the kernel.
        began = time.perf_counter()
        self._evaluate(self.nothing(), 1)
        steps = 10 * (self.node_count + len(self.weights.partner)) + len(self.network.head)
        return EvaluationCost(steps, time.perf_counter() - began)

    @property
    def arc_visits(self) -> int:
        """At most so many in one evaluation."""
        return int(np.count_nonzero(self.weights.source)) * len(self.network.head)

    def scorer(self) -> Callable[[Array], float]:
        """`total`, for one thread that tries a great many masks on a small graph."""
        graph, sources = (self.network, self.decay, self.weights), np.flatnonzero(self.weights.source)
        ball, row = make_ball(self.network), self.weights.target.copy()
        return lambda deleted: sums_by_source(*graph, deleted, sources, ball, row)[0]

    def total(self, deleted: Array, threads: int = 1) -> float:
        """The sum of w g(d) after the deletion."""
        return self.sums(deleted, threads).total

    def value(self, deleted: Array, threads: int = 1) -> float:
        """The reported value: the total, or the sum of distances for `wiener` and `path`."""
        return self.value_of(self.sums(deleted, threads))

    def value_of(self, sums: Sums) -> float:
        value = sums.total
        if self.penalty is not None:
            # Not `ceiling - total`, which loses the distances when the penalty dwarfs them.
            lost = sums.lost if self.weights.listed else self.pair_weight - sums.weight
            value = sums.distance + self.penalty * lost
        return round(value) if self.whole_valued else value

    def cost(self, deleted: Array) -> float:
        return math.fsum(self.costs[deleted])

    def feasible(self, deleted: Array) -> bool:
        """Whether the mask respects protection, the side rows, and the budget or target."""
        if (deleted & ~self.deletable).any() or self.cost(deleted) > self.capacity:
            return False
        return (self.rows is None or self.rows.hold(deleted)) and self.meets_target(deleted)

    def can_replace(self, substitute: int, element: int) -> bool:
        """Whether the costs, protection and side rows always let one element be deleted for another."""
        if not (self.deletable[substitute] and self.costs[substitute] <= self.costs[element]):
            return False
        return self.rows is None or self.rows.allow_swap(substitute, element)

    def meets_target(self, deleted: Array) -> bool:
        if self.max_total is None:
            return True
        enough = self.min_value is None or self.value(deleted) >= self.min_value
        return enough and self.total(deleted) <= self.max_total

    def score(self, deleted: Array) -> float:
        """What is minimised: the total, or the cost in the minimum-cost form."""
        return self.total(deleted) if self.max_total is None else self.cost(deleted)

    @property
    def whole_scores(self) -> bool:
        """Every score is an integer."""
        return self.whole_valued if self.max_total is None else bool((self.costs % 1 == 0).all())

    def reported(self, score: float) -> float:
        """A score, or a bound on it, in the terms of a result's `model_objective`."""
        return self.ceiling - score if self.penalty is not None and self.max_total is None else score

    def improvement_step(self, score: float) -> float:
        """The least by which another set must beat this score for it not to count as optimal."""
        return 1.0 if self.whole_scores else 0.5 * OPTIMALITY_TOLERANCE * abs(self.reported(score))

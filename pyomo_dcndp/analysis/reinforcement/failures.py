"""The scenarios as networks whose failed nodes and links can be opened again. The graph is stored once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...graph.compact import Network, make_network
from ...graph.compiled.jit import Array
from ...problem import Problem
from ...problem.compact import CompactProblem
from ...problem.scenarios.outcomes import Outcome
from ...problem.scenarios.problem import ScenarioProblem
from ...problem.scenarios.risk import Risk
from ...run import Run

OPEN, LOST = -1, -2  # In place of an item: it has not failed; or it has, and cannot be opened.
_REMEMBERED_ARCS, _REMEMBERED_SCORES = 20_000_000, 200_000


class Closures(NamedTuple):
    """One scenario. An *item* is what can be opened: a node, a link, or a group of either."""

    by_arc: Array  # The item that opens the arc's link, or OPEN or LOST.
    by_node: Array
    members: Array  # By item: how many of its nodes or links have failed. One path may need them all.


class Failures:
    """The scores of sets of opened items, which are masks."""

    def __init__(
        self,
        intact: CompactProblem,
        closures: Callable[[int], Closures],
        probabilities: Array,
        risk: Risk,
        run: Run,
    ) -> None:
        self.intact, self.probabilities, self.risk, self.run = intact, probabilities, risk, run
        self.sign = 1 if intact.penalty is None else -1
        self.best_possible = self.sign * intact.value(intact.nothing(), run.threads)
        self.likely = np.flatnonzero(probabilities > 0).tolist()
        self._closures, self._kept = closures, dict[int, Closures]()
        self.fails = np.array([self.closures(at).members > 0 for at in range(len(probabilities))])
        self.count = self.fails.shape[1]
        self._scores: dict[tuple[int, bytes], float] = {}
        self.steps = 0.0  # Of work done, in the units of `EvaluationCost`.

    def nothing(self) -> Array:
        return np.zeros(self.count, np.bool_)

    def closures(self, at: int) -> Closures:
        found = self._kept.get(at) or self._closures(at)
        if len(self._kept) * len(found.by_arc) < _REMEMBERED_ARCS:
            self._kept[at] = found
        return found

    def network(self, at: int, opened: Array) -> tuple[Network, Array]:
        """The scenario's network, whose elements are the items, LOST and OPEN; and which are closed."""
        by_arc, by_node, _ = self.closures(at)
        network, closed = self.intact.network, np.append(~opened, (True, False))
        if (by_node != OPEN).any():
            by_head = by_node[network.head]
            by_arc = np.where(closed[by_arc] & (by_head != LOST), by_arc, by_head)
        size = np.int32(len(closed))
        element, owner = (np.where(items < 0, items + size, items) for items in (by_arc, by_node))
        return network._replace(element=element, owner=owner, on_nodes=True), closed

    def scores(self, opened: Array) -> Array:
        """By scenario. One that cannot happen scores as the intact network does."""
        found, keys = np.full(len(self.fails), self.best_possible), np.packbits(self.fails & opened, axis=1)
        if len(self._scores) * (1 + self.count // 1000) > _REMEMBERED_SCORES:
            self._scores.clear()
        for at in self.likely:
            if (key := (at, keys[at].tobytes())) not in self._scores:
                self._scores[key] = self.score_in(at, opened)
            found[at] = self._scores[key]
        return found

    def score_in(self, at: int, opened: Array) -> float:
        self.run.raise_if_stopped()
        self.steps += self.step_count
        sums = self.intact.sums_on(*self.network(at, opened), self.run.threads)
        return self.sign * self.intact.value_of(sums)

    def score(self, opened: Array) -> float:
        return self.risk_of(self.scores(opened))

    def weights(self, scores: Array) -> Array:
        """Under these, the mean of the scores is their risk, and that of any others is at least theirs."""
        return self.risk.weights(-scores, self.probabilities)

    def risk_of(self, scores: Array) -> float:
        weights = self.weights(scores)
        anchor = scores[weights.argmax()]
        return float(anchor + weights @ (scores - anchor))

    @property
    def step_count(self) -> float:
        """Of one evaluation of one scenario, with what Python adds."""
        return self.intact.evaluation_cost.steps + 20_000


class Items:
    """Numbers what a problem's scenarios close. Nodes and links that have no item stay closed."""

    def __init__(self, problem: Problem, of_node: Array | None, of_link: Array | None, count: int) -> None:
        """`of_node` and `of_link` give the item, or LOST, of each of the user's nodes and edges."""
        compact, graph = problem.compact, problem.parts.graph
        assert isinstance(compact, ScenarioProblem)
        intact, self._compact, self.count = compact.intact, compact, count
        self._of_node = np.full(len(graph.nodes), LOST) if of_node is None else of_node
        self._of_link = np.full(len(graph.ends), LOST) if of_link is None else of_link
        edges = make_network(intact.node_count, intact.ends, None, directed=intact.directed, on_nodes=False)
        self._link_of_arc = compact.link[edges.element]
        self._one_way = np.unique(compact.scenarios.links.owner, return_index=True)[1]

    def closures(self, outcome: Outcome) -> Closures:
        # The appended place is for what a transform has added.
        links = np.append(np.where(outcome.links, self._of_link, OPEN), OPEN).astype(np.int32)
        nodes = np.append(np.where(outcome.nodes, self._of_node, OPEN), OPEN).astype(np.int32)
        by_node = nodes[self._compact.intact.origins]
        failed = np.r_[links[self._one_way], by_node]
        return Closures(
            links[self._link_of_arc], by_node, np.bincount(failed[failed >= 0], minlength=self.count)
        )

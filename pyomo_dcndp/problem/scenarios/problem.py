"""The problem under scenarios, as arrays. The graph is stored once, and a scenario only blocks its arcs."""

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import InputError
from ...graph.compact import Network, PairWeights, make_network
from ...graph.compiled.jit import Array
from ...graph.evaluation import EvaluationCost, Sums, call_watcher, sums_by_source
from ...graph.searches import make_ball
from ..compact import ROUNDING, CompactProblem
from ..transforms.copies import copies_of
from .estimate import Estimate, estimate_from, fresh_count
from .outcomes import Outcome, Scenarios

_OF_THE_COPIES = ("network", "ends", "lengths", "weights", "owner", "origin")
_REMEMBERED_MASKS, _REMEMBERED_BYTES = 64, 4e6
_FEW_ARC_VISITS = 20_000  # Below this, setting an evaluation up would take longer than its searches.


def _of_the_copies() -> Any:
    return field(init=False, repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class ScenarioProblem(CompactProblem):
    """Its total is the risk of the scenarios' totals, for the one who deletes.

    Under the mean it is an ordinary problem on a copy of the graph for each scenario, in which an element is
    the group of its copies. Code that asks for its arcs gets those of the copies, which are made then.
    """

    intact: CompactProblem = field()
    link: Array  # By edge of `intact`: the user's edge that it stands for, or -1.
    scenarios: Scenarios
    network: Network = _of_the_copies()
    ends: Array = _of_the_copies()
    lengths: Array | None = _of_the_copies()
    weights: PairWeights = _of_the_copies()
    owner: Array | None = _of_the_copies()
    origin: Array | None = _of_the_copies()
    _shared: dict[Any, Any] = field(default_factory=dict, repr=False)  # Like `_sums`.

    def __getattribute__(self, name: str) -> Any:
        if name in _OF_THE_COPIES:
            return getattr(self._copies(), name)
        return object.__getattribute__(self, name)

    @property
    def copies(self) -> CompactProblem:
        """The same problem as an ordinary one."""
        return self._with_goal(self._copies())

    def in_scenario(self, at: int) -> CompactProblem:
        """The ordinary problem in which this scenario is certain."""
        return self.failing(*self.scenarios[at])

    def failing(self, links: Array, nodes: Array, spared: Array | None = None) -> CompactProblem:
        """The ordinary problem without these edges and nodes of the user's. It has the same elements."""
        return self._with_goal(copies_of(self.intact, [(self._failed_edges(links, nodes), spared, 1.0)]))

    def under(self, scenarios: Scenarios) -> "ScenarioProblem":
        """The same network and goal under other scenarios."""
        whole = self.intact.whole_valued and scenarios.risk.level == 1
        return dataclasses.replace(self, scenarios=scenarios, whole_valued=whole, _sums={}, _shared={})

    def values(self, deleted: Array, threads: int = 1) -> Array:
        """The reported value in each scenario."""
        return np.array([self.intact.value_of(Sums(*row)) for row in self._table(deleted, threads).tolist()])

    def stranded(self, deleted: Array) -> Array:
        """By scenario: the weight that is within reach in the intact network, and not after the deletion."""
        before, after = self.intact.sums(self.nothing()), Sums(*self._table(deleted, 1).T)
        lost = after.lost - before.lost if self.intact.weights.listed else before.weight - after.weight
        return np.where(lost > ROUNDING * before.weight, lost, 0.0)

    def owner_decides(self, deleted: Array) -> bool:
        """With no goal and nothing deleted, nobody attacks, and the worst case is the owner's."""
        return self.budget is None and self.max_total is None and not deleted.any()

    def estimate(self, deleted: Array) -> Estimate:
        """The set's value on fresh samples."""
        for_owner = self.owner_decides(deleted)
        key = "estimate", for_owner, np.flatnonzero(deleted).tobytes()
        if key not in self._shared:
            fresh = self.under(self.scenarios.fresh(fresh_count(self.intact.evaluation_cost.steps)))
            is_higher = (self.penalty is not None) == for_owner
            self._shared[key] = estimate_from(fresh.values(deleted), self.scenarios.risk, is_higher)
        return self._shared[key]

    def risk_weights(self, values: Array, for_owner: bool = False) -> Array:
        """The weights that give the risk of these values, for the attacker or for the network's owner."""
        sign = -1 if (self.penalty is not None) != for_owner else 1
        return self.scenarios.risk.weights(sign * values, self.scenarios.probabilities)

    def risk_of(self, values: Array, for_owner: bool = False) -> float:
        weights = self.risk_weights(values, for_owner)
        # From one of the values, so that the risk of equal values is exactly that value.
        anchor = values[weights.argmax()]
        return float(anchor + weights @ (values - anchor))

    def value(self, deleted: Array, threads: int = 1) -> float:
        self.sums(deleted, threads)
        value = self.risk_of(self.values(deleted, threads))
        return round(value) if self.whole_valued else value

    def value_in(self, outcome: Outcome, deleted: Array, threads: int = 1) -> float:
        """The reported value if just this happens."""
        return self.intact.value_of(
            self.intact.sums_on(self.network_in(outcome), with_failures(deleted), threads)
        )

    def network_at(self, at: int) -> Network:
        """`network_in` a scenario."""
        return self._blocking(*self.damage(at))

    def damage(self, at: int) -> tuple[Array, Array | None]:
        """A scenario's masks of the edges of `intact` that fail, and of the elements that are spared."""
        drawn = self._shared.setdefault("damage", {})
        found = drawn.get(at)
        if found is None:
            links, nodes, spared = self.scenarios[at]
            found = self._failed_edges(links, nodes), spared
            if at * (500 + len(self.link)) < _REMEMBERED_BYTES:
                drawn[at] = found
        return found

    @cached_property
    def pair_weight(self) -> float:
        return self.intact.pair_weight

    @cached_property
    def has_groups(self) -> bool:
        return self.intact.has_groups

    @cached_property
    def evaluation_cost(self) -> EvaluationCost:
        return EvaluationCost(*(len(self.scenarios) * each for each in self.intact.evaluation_cost))

    @property
    def arc_visits(self) -> int:
        return len(self.scenarios) * self.intact.arc_visits

    def scorer(self) -> Callable[[Array], float]:
        return self.total

    def _evaluate(self, deleted: Array, threads: int) -> Sums:
        table = self._table(deleted, threads)
        weights = self.risk_weights(self.values(deleted, threads))
        anchor = table[weights.argmax()]
        return Sums(*(anchor + weights @ (table - anchor)).tolist())

    def _table(self, deleted: Array, threads: int) -> Array:
        """The sums, with a row for each scenario."""
        tables, key = self._shared.setdefault("tables", {}), np.flatnonzero(deleted).tobytes()
        table = tables.get(key)
        if table is None:
            table = np.array(list(self._sums_by_scenario(with_failures(deleted), threads)))
            if len(tables) > _REMEMBERED_MASKS:
                tables.pop(next(old for old in list(tables) if old), None)
            tables[key] = table
        return table

    def _sums_by_scenario(self, mask: Array, threads: int) -> Iterator[tuple[float, ...]]:
        intact = self.intact
        weights, is_small = intact.weights, intact.arc_visits < _FEW_ARC_VISITS
        memory = np.flatnonzero(weights.source), make_ball(intact.network), weights.target.copy()
        for network in map(self.network_at, range(len(self.scenarios))):
            call_watcher()
            if is_small:
                yield sums_by_source(network, intact.decay, weights, mask, *memory)
            else:
                yield intact.sums_on(network, mask, threads)

    def _failed_edges(self, links: Array, nodes: Array) -> Array:
        """By edge of `intact`. The appended False is for what a transform has added."""
        failed = np.append(links, False)[self.link]
        if nodes.any():
            failed |= np.append(nodes, False)[self.intact.origins][self.intact.ends].any(axis=1)
        return failed

    def network_in(self, outcome: Outcome) -> Network:
        """The intact network with two more elements: what fails, and what a deletion does not remove."""
        return self._blocking(self._failed_edges(outcome.links, outcome.nodes), outcome.spared)

    def _blocking(self, failed: Array, spared: Array | None) -> Network:
        network, failing = self.intact.network, self.element_count
        element, owner = network.element, network.owner
        if spared is not None:
            renamed = np.arange(failing, dtype=np.int32)
            renamed[np.flatnonzero(spared)] = failing + 1
            element, owner = renamed[element], renamed[owner]
        element = np.where(failed[self.by_edge.element], np.int32(failing), element)
        return network._replace(element=element, owner=owner, repeats=self._repeats)

    @cached_property
    def by_edge(self) -> Network:
        """The arcs of `intact`, with their edges in place of their elements."""
        intact = self.intact
        return make_network(intact.node_count, intact.ends, None, directed=self.directed, on_nodes=False)

    @cached_property
    def _repeats(self) -> Array:
        repeats = self.intact.network.repeats
        return np.r_[repeats, True, True] if len(repeats) else repeats

    def _copies(self) -> CompactProblem:
        scenarios = self.scenarios
        if scenarios.risk.level:
            raise InputError(
                "This method or model optimises the mean over the scenarios, and cannot take the risk "
                f"measure `{scenarios.risk.name}`. Give --risk mean, or solve with the method `auto` or "
                "`tree`."
            )
        if "copies" not in self._shared:
            each = ((*self.damage(at), p) for at, p in enumerate(scenarios.probabilities.tolist()) if p)
            self._shared["copies"] = copies_of(self.intact, each)
        return self._shared["copies"]

    def _with_goal(self, problem: CompactProblem) -> CompactProblem:
        names = ("costs", "deletable", "budget", "max_total", "min_value", "rows")
        return dataclasses.replace(problem, **{name: getattr(self, name) for name in names})


def with_failures(deleted: Array) -> Array:
    """A mask, or a fractional deletion, for a network from `network_in`."""
    return np.append(deleted, (True, False))


def under_scenarios(intact: CompactProblem, link: Array, scenarios: Scenarios) -> ScenarioProblem:
    return ScenarioProblem(
        directed=intact.directed,
        decay=intact.decay,
        all_pairs=False,
        costs=intact.costs,
        deletable=intact.deletable,
        whole_valued=False,
        penalty=intact.penalty,
        dummy=intact.dummy,
        intact=intact,
        link=link,
        scenarios=scenarios,
    ).under(scenarios)

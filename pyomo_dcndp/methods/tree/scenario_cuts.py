"""Cuts under scenarios: those of each scenario on the one stored graph, added up with weights.

The risk is at least the mean under any weights that the risk measure allows. Taking those that are worst at
x makes the cut tight there.
"""

import copy
import dataclasses
from abc import abstractmethod
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ...graph.compiled.jit import Array, in_threads, leaf_kernel, summing_kernel
from ...problem.scenarios.problem import ScenarioProblem, with_failures
from ...run import Run
from ...separation.lanes import Lanes, lane_arcs, lane_cuts
from .cut_oracle import DenseOracle, Subproblem
from .lane_cuts import LaneCuts
from .local_cuts import LocalCuts

_ARC_VISITS_PER_CALL = 20_000_000  # The clock is read between calls.
_Intact = TypeVar("_Intact", bound=DenseOracle)


class _Point(NamedTuple):
    """Where cuts are made, by element."""

    x: Array
    free: Array


class _Totals(NamedTuple):
    """Where cuts are added up. Only one of `mean` and `by_scenario` has rows."""

    probabilities: Array
    rows: Array  # The cuts of the present scenario.
    mean: Array  # By source.
    by_scenario: Array


class ScenarioCuts(DenseOracle, Generic[_Intact]):
    """One cut per source under the mean. Otherwise one in all, as the sources must share their weights."""

    takes_pairs = False  # Pairs that stay close in the intact graph may not do so in a scenario.
    problem: ScenarioProblem

    def __init__(self, problem: ScenarioProblem, intact: _Intact, run: Run) -> None:
        self.scenarios, self.run, self._oracles = problem.scenarios, run, [intact]
        count = 1 if self.scenarios.risk.level else intact.count
        super().__init__(problem, count, len(self.scenarios) * intact.round_work)
        self.encoded_pairs = intact.encoded_pairs

    def for_thread(self) -> "ScenarioCuts[_Intact]":
        other = super().for_thread()
        other._oracles = [self._oracles[0].for_thread()]
        return other

    def cuts(self, node: Subproblem, x: Array, out: Array, threads: int = 1) -> None:
        risk, probabilities = self.scenarios.risk, self.scenarios.probabilities
        possible, width = np.flatnonzero(probabilities), out.shape[1]
        threads, step = (
            min(threads, len(possible)),
            1 + _ARC_VISITS_PER_CALL // (1 + self.problem.intact.arc_visits),
        )
        self._oracles += [self._oracles[0].for_thread() for _ in range(len(self._oracles), threads)]
        by_scenario = np.zeros((len(probabilities) if risk.level else 0, width))

        def part(thread: int) -> Array:
            oracle, own = self._oracles[thread], possible[thread::threads]
            mean = np.zeros((0 if risk.level else self.count, width))
            totals = _Totals(probabilities, np.empty((oracle.count, width)), mean, by_scenario)
            for start in range(0, len(own), step):
                self.run.raise_if_stopped()
                self._add_cuts(oracle, own[start : start + step].copy(), node, x, totals)
            return mean

        means = in_threads(part, range(threads), threads)
        if risk.level:
            at_x = by_scenario[:, -1] - by_scenario[:, :-1] @ x[node.columns]
            out[0] = risk.weights(at_x, probabilities) @ by_scenario
        else:
            out[:] = sum(means)

    @abstractmethod
    def _add_cuts(
        self, oracle: _Intact, scenarios: Array, node: Subproblem, x: Array, totals: _Totals
    ) -> None:
        """Make each of these scenarios' cuts with the oracle of the intact graph."""


class LocalScenarioCuts(ScenarioCuts[LocalCuts]):
    def _add_cuts(
        self, oracle: LocalCuts, scenarios: Array, node: Subproblem, x: Array, totals: _Totals
    ) -> None:
        node, damaged = node._replace(free=np.append(node.free, (False, False))), copy.copy(oracle)
        x = with_failures(x)
        for at in scenarios.tolist():
            damaged.problem = dataclasses.replace(self.problem.intact, network=self.problem.network_at(at))
            damaged.cuts(node, x, totals.rows)
            _add(totals, at)


class LaneScenarioCuts(ScenarioCuts[LaneCuts]):
    def _add_cuts(
        self, oracle: LaneCuts, scenarios: Array, node: Subproblem, x: Array, totals: _Totals
    ) -> None:
        failed, spared = zip(*map(self.problem.damage, scenarios.tolist()), strict=True)
        all_work = np.zeros((len(scenarios), 0), np.bool_)
        masks = np.array(failed), all_work if spared[0] is None else np.array(spared)
        intact = oracle.lanes()
        lanes = intact._replace(
            first=intact.first.copy(), tail=intact.tail.copy(), element=intact.element.copy()
        )
        point, own = _Point(x, node.free), _Point(x.copy(), node.free.copy())
        _add_lane_cuts(
            intact,
            point,
            self._edge_of_arc,
            scenarios,
            *masks,
            node,
            lanes,
            own,
            totals,
            totals.rows.reshape(-1),
        )

    @cached_property
    def _edge_of_arc(self) -> Array:
        by_edge = dataclasses.replace(self.problem.intact, network=self.problem.by_edge, owner=None)
        return lane_arcs(by_edge)[2]


@leaf_kernel
def _add_lane_cuts(
    intact: Lanes,
    point: _Point,
    edge_of_arc: Array,
    scenarios: Array,
    failed: Array,
    spared: Array,
    tree_node: Subproblem,
    lanes: Lanes,
    own: _Point,
    totals: _Totals,
    flat_rows: Array,
) -> None:
    """`lanes` and `own` are written over with each scenario's arcs, and with its x where deletions work."""
    _, _, columns, left, pairs = tree_node
    for place in range(len(scenarios)):
        count = 0
        for node in range(len(intact.first) - 1):
            for arc in range(intact.first[node], intact.first[node + 1]):
                lanes.tail[count], lanes.element[count] = intact.tail[arc], intact.element[arc]
                count += not failed[place, edge_of_arc[arc]]
            lanes.first[node + 1] = count
        for element in range(spared.shape[1]):
            works = not spared[place, element]
            own.x[element], own.free[element] = point.x[element] * works, point.free[element] and works
        lane_cuts(lanes, own.x, own.free, left, pairs, columns, np.int64(0), np.int64(1), flat_rows)
        _add(totals, scenarios[place])


@summing_kernel
def _add(totals: _Totals, scenario: int) -> None:
    for source in range(len(totals.rows)):
        row = totals.rows[source]
        total = totals.mean[source] if len(totals.mean) else totals.by_scenario[scenario]
        share = totals.probabilities[scenario] if len(totals.mean) else 1.0
        for column in range(len(row)):
            total[column] += share * row[column]

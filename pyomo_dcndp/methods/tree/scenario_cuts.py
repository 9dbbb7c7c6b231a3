"""Cuts under scenarios: those of each scenario on the one stored graph, added up with weights.

The risk is at least the mean under any weights that the risk measure allows. Taking those that are worst at
x makes the cut tight there.
"""

import copy
import dataclasses
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...graph.compiled.jit import Array, in_threads
from ...problem.scenarios.problem import ScenarioProblem, with_failures
from ...run import Run
from ...separation.inseparable import Inseparable
from ...separation.lanes import LaneCuts, Lanes, lane_arcs, lane_cuts
from .local_cuts import LocalCuts


class ScenarioCuts:
    """One cut per source under the mean. Otherwise one in all, as the sources must share their weights."""

    def __init__(self, problem: ScenarioProblem, intact: LaneCuts | LocalCuts, run: Run) -> None:
        self.problem, self.scenarios, self._oracles = problem, problem.scenarios, [intact]
        self.run = run
        self.count = 1 if self.scenarios.risk.level else intact.count
        self.encoded_pairs: Any = intact.encoded_pairs
        self._possible = np.flatnonzero(self.scenarios.probabilities)

    def twin(self) -> "ScenarioCuts":
        twin = copy.copy(self)
        twin._oracles = [self._oracles[0].twin()]
        return twin

    def encode(self, pairs: Inseparable) -> Any:
        """Pairs that stay close in the intact graph may not do so in a scenario, so none is used."""
        return self.encoded_pairs

    def cuts(
        self,
        x: Array,
        free: Array,
        left: float,
        pairs: Inseparable,
        columns: Array,
        out: Array,
        threads: int = 1,
    ) -> None:
        """See `LaneCuts.cuts`."""
        threads, probabilities = min(threads, len(self._possible)), self.scenarios.probabilities
        self._oracles += [self._oracles[0].twin() for _ in range(len(self._oracles), threads)]
        by_scenario = np.zeros((len(probabilities), out.shape[1])) if self.scenarios.risk.level else None

        def part(thread: int) -> Array:
            mean = np.zeros_like(out)
            for at, rows in self._each(thread, threads, x, free, left, columns):
                if by_scenario is None:
                    rows *= probabilities[at]
                    mean += rows
                else:
                    by_scenario[at] = rows.sum(axis=0)
            return mean

        out[:] = sum(in_threads(part, range(threads), threads))
        if by_scenario is not None:
            totals = by_scenario[:, -1] - by_scenario[:, :-1] @ x[columns]
            out[0] = self.scenarios.risk.weights(totals, probabilities) @ by_scenario

    def _each(
        self, thread: int, threads: int, x: Array, free: Array, left: float, columns: Array
    ) -> Iterator[tuple[int, Array]]:
        """The cuts of this thread's scenarios, each written over the last."""
        oracle, problem = self._oracles[thread], self.problem
        rows = np.empty((oracle.count, len(columns) + 1))
        for at in self._possible[thread::threads].tolist():
            self.run.raise_if_stopped()
            if isinstance(oracle, LaneCuts):
                failed, spared = problem.damage(at)
                works = True if spared is None else ~np.append(spared, True)
                lanes, pairs = self._without(oracle.lanes(), failed), self.encoded_pairs
                lane_cuts(lanes, x * works, free & works, left, pairs, columns, 0, 1, rows.reshape(-1))
            else:
                damaged = copy.copy(oracle)
                damaged.problem = dataclasses.replace(problem.intact, network=problem.network_at(at))
                damaged.cuts(
                    with_failures(x), np.append(free, (False, False)), left, self.encoded_pairs, columns, rows
                )
            yield at, rows

    def _without(self, lanes: Lanes, failed: Array) -> Lanes:
        kept = ~failed[self._edge_of_arc]
        first = np.zeros(len(kept) + 1, np.uint32)
        np.cumsum(kept, out=first[1:])
        return lanes._replace(first=first[lanes.first], tail=lanes.tail[kept], element=lanes.element[kept])

    @cached_property
    def _edge_of_arc(self) -> Array:
        return lane_arcs(dataclasses.replace(self.problem.intact, network=self.problem.by_edge, owner=None))[
            2
        ]

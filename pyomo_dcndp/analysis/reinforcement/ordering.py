"""The order of repairs that loses least: a good one by whole paths and exchanges, then a proof or a bound."""

import heapq
import itertools
import math

import numpy as np

from ...graph.compiled.jit import Array
from .design import Design
from .gains import Crediting
from .paths import promising_paths
from .reinforcing import search

_LOOKAHEAD = 10  # The heuristic first looks for paths of about so many items.
_WIDEST_EXCHANGE, _TRIES_PER_ITEM = 16, 40
_BUDGETS = 24  # The bound solves the reinforcement problem for so many spans of time.
_MOST_SETS = 2_000_000
_ROUNDING = 1e-9


class Ordering:
    """`order` is the best so far, and no order has a total loss below `bound`. There is one scenario."""

    def __init__(self, crediting: Crediting, times: Array) -> None:
        self.crediting, self.failures, self.times = crediting, crediting.failures, times
        self.order: list[int] = np.argsort(times, kind="stable").tolist()
        self.total, self.bound = math.inf, 0.0
        # From each of these times until the next, the loss is at least the value beside it.
        self._times, self._least = np.array([0.0, times.sum()]), np.zeros(1)

    @property
    def is_done(self) -> bool:
        return self.bound >= self._to_beat

    @property
    def _to_beat(self) -> float:
        return self.total * (1 - max(self.failures.run.gap - _ROUNDING, _ROUNDING))

    def loss(self, opened: Array) -> float:
        best = self.failures.best_possible
        loss = best - float(self.failures.scores(opened)[0])
        return loss if loss > 1e-13 * abs(best) else 0.0

    def losses(self, order: list[int], start: int = 0, end: int | None = None) -> Array:
        """The loss during each job of the order, from `start` to before `end`."""
        opened, jobs = self.failures.nothing(), order[start:end]
        opened[order[:start]], found = True, np.zeros(len(jobs))
        for place, item in enumerate(jobs):
            found[place], opened[item] = self.loss(opened), True
            if not found[place]:
                break
        return found

    def construct(self) -> None:
        """Always reopen the path that gains most for its time. If stopped, the rest go quickest first."""
        times, opened = self.times, self.times == 0
        order, reach = np.flatnonzero(opened).tolist(), _LOOKAHEAD * float(np.median(times))
        while (loss := self.loss(opened)) > 0:
            for item in self._next_path(opened, loss, reach):
                opened[item] = True
                order.append(item)
            self.order = order + [item for item in self.order if not opened[item]]
        self.total = float(self.losses(self.order) @ times[self.order])

    def _next_path(self, opened: Array, loss: float, reach: float) -> list[int]:
        times, closed = self.times, np.flatnonzero(~opened)
        reach = max(reach, times[closed].min())
        while True:
            best, most = [], 0.0
            for path in promising_paths(self.crediting, opened, times, reach):
                larger = opened.copy()
                larger[path] = True
                if (ratio := (loss - self.loss(larger)) / times[path].sum()) > most:
                    best, most = path.tolist(), ratio
            if best or reach >= times.sum():
                return best or [int(closed[times[closed].argmin()])]
            reach *= 4

    def exchange(self, steps: float) -> None:
        """Swap neighbouring runs of jobs at random, for so much work or until none has helped for long."""
        failures, times = self.failures, self.times
        random, end, idle = np.random.default_rng(failures.run.seed), failures.steps + steps, 0
        losses = self.losses(self.order)
        while failures.steps < end and idle < _TRIES_PER_ITEM * (count := np.count_nonzero(losses)):
            failures.run.raise_if_stopped()
            order, idle = self.order, idle + 1
            first = int(count * random.random() ** 2)  # Early jobs matter most.
            middle, last = first + np.cumsum(_WIDEST_EXCHANGE ** (random.random(2) ** 2)).astype(int)
            other = [*order[:first], *order[middle:last], *order[first:middle], *order[last:]]
            changed = self.losses(other, first, last)
            saved = losses[first:last] @ times[order[first:last]] - changed @ times[other[first:last]]
            if saved > 1e-13 * self.total:
                self.order, self.total, losses[first:last], idle = other, self.total - saved, changed, 0

    def bound_by_budgets(self, steps: float) -> None:
        """By any time, no more can be regained than by the best reinforcement with that time as its
        budget."""
        times, failures = self.times, self.failures
        shortest = times[times > 0].min()
        recovered = times[self.order] @ (self.losses(self.order) > 0)
        spans = np.unique(np.geomspace(1, max(recovered / shortest, 1), _BUDGETS).round())
        self._times, self._least = np.r_[0.0, shortest * spans], np.zeros(len(spans))
        done = np.cumsum(times[self.order])
        for place, until in enumerate(self._times[1:].tolist()):
            whole = not (times % 1).any()
            design = Design(self.crediting, times, until - 1 if whole else np.nextafter(until, 0))
            design.offer(np.isin(np.arange(len(times)), np.array(self.order)[done <= design.capacity]))
            search(design, steps / len(spans))
            least = max(failures.best_possible - design.bound, 0.0)
            self._least[place] = math.ceil(least * (1 - _ROUNDING)) if failures.intact.whole_valued else least
            self.bound = max(self.bound, self._loss_from(0.0))
            if not self._least[place]:
                return

    def _loss_from(self, time: float) -> float:
        return float(np.diff(self._times.clip(time)) @ self._least)

    def prove(self, steps: float) -> None:
        """A* over the sets that may be open. What is lost later does not depend on their order."""
        times, failures, end = self.times, self.failures, self.failures.steps + steps
        serial, start = itertools.count(), self.times == 0
        lost, heap = {start.tobytes(): 0.0}, [(0.0, 0, 0.0, start.tobytes(), np.flatnonzero(start).tolist())]
        while heap and heap[0][0] < self._to_beat and failures.steps < end and len(lost) < _MOST_SETS:
            failures.run.raise_if_stopped()
            self.bound = max(self.bound, heap[0][0])
            _, _, so_far, key, order = heapq.heappop(heap)
            if so_far > lost[key]:
                continue
            opened = np.frombuffer(key, np.bool_).copy()
            loss, now, closed = self.loss(opened), times[opened].sum(), np.flatnonzero(~opened).tolist()
            if not loss:
                self.order, self.total = order + closed, so_far
                continue
            shortest = times[closed].min()
            for item in closed:
                opened[item], after = True, so_far + loss * times[item]
                if after < lost.get(key := opened.tobytes(), math.inf):
                    lost[key], left = after, self.loss(opened)
                    least = after + left * shortest + self._loss_from(now + times[item] + shortest)
                    if least < self.total:
                        heapq.heappush(heap, (least, next(serial), after, key, [*order, item]))
                opened[item] = False
        self.bound = max(self.bound, min(heap[0][0] if heap else math.inf, self.total))

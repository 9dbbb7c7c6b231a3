"""The order of repairs that loses least: a good one by whole paths and exchanges, then a proof or a bound."""

import heapq
import itertools
import math

import numpy as np

from ...graph.compiled.jit import Array
from .branching import Tree
from .design import Design
from .gains import Crediting, path_to
from .paths import by_promise, promising_paths

_LOOKAHEAD = 10  # The heuristic first looks for paths of about so many items.
_NEARLY = 0.7  # A path that gains this share of the best for its time is taken in the same round.
_WIDEST_EXCHANGE, _TRIES_PER_ITEM = 16, 40
_BUDGETS = 100  # The bound solves the reinforcement problem for so many spans of time.
_MOST_SETS = 1_000_000
_ROUNDING = 1e-9


class Ordering:
    """`order` is the best so far, and no order has a total loss below `bound`. There is one scenario."""

    def __init__(self, crediting: Crediting, times: Array) -> None:
        self.crediting, self.failures, self.times = crediting, crediting.failures, times
        self.order: list[int] = np.flatnonzero(times == 0).tolist()  # It grows until `complete` has run.
        self.total, self.bound = math.inf, 0.0
        # From each of these times until the next, the loss is at least the value beside it.
        self._times, self._least = np.array([0.0, times.sum()]), np.zeros(1)
        self._trees: list[Tree] = []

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
        count, places = len(order[start:end]), np.full(self.failures.count, len(order))
        places[order] = np.arange(len(order))
        found, spans = np.zeros(count), [(0, count - 1)] * (count > 0)
        for at in {*itertools.chain(*spans)}:
            found[at] = self.loss(places < start + at)
        while spans:  # The loss never rises, so it is level between two jobs that have the same.
            first, last = spans.pop()
            if found[first] == found[last]:
                found[first:last] = found[first]
            elif (middle := (first + last) // 2) > first:
                found[middle] = self.loss(places < start + middle)
                spans += (first, middle), (middle, last)
        return found

    def construct(self) -> None:
        """Always reopen the paths that gain most for their time."""
        while paths := self._promising():
            ratios = [self._gain_for_time(path) for path in paths]
            for at in np.argsort(ratios, kind="stable")[::-1].tolist():
                # An earlier path of this round may have reached the same district.
                if min(ratios[at], self._gain_for_time(paths[at])) >= _NEARLY * max(ratios):
                    self._append(paths[at])

    def hasten(self) -> None:
        """As `construct`, but every promising path is taken untried."""
        while paths := self._promising():
            for path in paths:
                self._append(path)

    def complete(self) -> None:
        """Order what there was no time for by one round of credits, and then the jobs that gain nothing."""
        if self.loss(opened := self._opened()):
            gains = self.crediting.gains(0, opened, self.times, self.times[~opened].sum())
            for item in by_promise(gains, self.times):
                self._append(np.array(path_to(item, gains.before)[::-1]))
        self._append(np.argsort(self.times, kind="stable"))
        self.total = float(self.losses(self.order) @ self.times[self.order])
        self.bound = self.loss(self.times == 0) * self.times[self.times > 0].min(initial=self.times.sum())

    def _opened(self) -> Array:
        opened = self.failures.nothing()
        opened[self.order] = True
        return opened

    def _append(self, items: Array) -> None:
        self.order += items[~self._opened()[items]].tolist()

    def _promising(self) -> list[Array]:
        """Paths of closed items, the quick ones if any gains. There are none once nothing is lost."""
        times, opened = self.times, self._opened()
        if not self.loss(opened):
            return []
        closed = np.flatnonzero(~opened)
        reach = max(_LOOKAHEAD * float(np.median(times)), times[closed].min())
        while not (paths := promising_paths(self.crediting, opened, times, reach)) and reach < times.sum():
            reach *= 4
        return paths or [closed[[times[closed].argmin()]]]

    def _gain_for_time(self, path: Array) -> float:
        opened = self._opened()
        before, time = self.loss(opened), self.times[path[~opened[path]]].sum()
        opened[path] = True
        return max(before - self.loss(opened), 0.0) / time if time else 0.0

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
        """By any time, no more can be regained than by the best reinforcement with that time as its budget.

        The budgets' trees take turns of doubling length. The first is for the root, however few the steps.
        """
        failures, end, work = self.failures, self.failures.steps + steps, 1.0
        trees = self._trees = self._trees or self._trees_by_budget()
        order, done = np.array(self.order), np.cumsum(self.times[self.order])
        while True:
            for place, tree in enumerate(trees):
                design, so_far = tree.design, failures.nothing()
                so_far[order[done <= design.capacity]] = True
                design.offer(so_far)
                tree.search(work)
                least = failures.best_possible - design.bound
                least = math.ceil(least * (1 - _ROUNDING)) if failures.intact.whole_valued else least
                self._least[: place + 1] = self._least[: place + 1].clip(least)  # Earlier, more is lost.
                self.bound = max(self.bound, self._loss_from(0.0))
            waiting = sum(not tree.design.is_done for tree in trees)
            if self.is_done or not waiting or failures.steps >= end:
                return
            work = min(max(2 * work, failures.step_count), (end - failures.steps) / waiting)

    def _trees_by_budget(self) -> list[Tree]:
        """One for each span of time until the network has recovered. The later spans are longer."""
        times = self.times
        shortest = times[times > 0].min()
        recovered = times[self.order] @ (self.losses(self.order) > 0)
        ends = shortest * np.unique(np.geomspace(1, max(recovered / shortest, 1), _BUDGETS).round())
        self._times, self._least = np.r_[0.0, ends], np.zeros(len(ends))
        budgets = np.nextafter(ends, 0) if (times % 1).any() else ends - 1
        return [Tree(Design(self.crediting, times, budget)) for budget in budgets.tolist()]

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

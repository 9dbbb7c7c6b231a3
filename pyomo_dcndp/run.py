"""What all methods share while they work: the limits, the clock, Ctrl-C and progress."""

import logging
import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from .errors import non_negative, whole_number
from .graph.compiled.clock import clock

LOG = logging.getLogger("pyomo_dcndp")


class Stopped(Exception):
    """The time limit or Ctrl-C cut a step short. It never reaches the user."""


class Progress(NamedTuple):
    """The best value and the proven bound at one moment, in the terms of `model_objective`."""

    seconds: float
    incumbent: float | None
    bound: float | None


@dataclass
class Run:
    """One solve, from the call to the result. Its phases share one clock and one time limit."""

    time_limit: float | None = None
    gap: float = 0.0
    threads: int = 1
    seed: int = 0
    log: bool = False
    on_progress: Callable[[Progress], None] | None = None
    maximise: bool = False
    interrupted: bool = False
    history: list[Progress] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    started: float = field(default_factory=clock)
    evaluation_seconds: float = 0.0  # How long one evaluation from scratch takes.

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            endless = self.time_limit == math.inf
            self.time_limit = None if endless else non_negative(self.time_limit, "The time limit")
        self.gap = non_negative(self.gap, "The gap")
        self.threads = whole_number(self.threads, "The number of threads", 1, 1024)
        self.seed = whole_number(self.seed, "The seed", most=2_000_000_000)

    @property
    def seconds(self) -> float:
        return clock() - self.started

    @property
    def reserve(self) -> float:
        """Time held back from the limit for the answer's evaluation."""
        return self.evaluation_seconds if self.time_limit else 0.0

    @property
    def remaining(self) -> float:
        """Seconds left for searching: infinite with no limit, and 0 after Ctrl-C."""
        if self.interrupted:
            return 0.0
        return (
            math.inf if self.time_limit is None else max(self.time_limit - self.reserve - self.seconds, 0.0)
        )

    @property
    def stopped(self) -> bool:
        return self.remaining <= 0

    def raise_if_stopped(self) -> None:
        if self.stopped:
            raise Stopped

    def report(self, incumbent: float | None = None, bound: float | None = None) -> None:
        """Record a value or a bound, if it is better than the last."""
        better, tighter = (max, min) if self.maximise else (min, max)
        last = self.history[-1] if self.history else Progress(0.0, None, None)
        values = [
            value for value in (last.incumbent, incumbent) if value is not None and math.isfinite(value)
        ]
        bounds = [value for value in (last.bound, bound) if value is not None and math.isfinite(value)]
        now = Progress(self.seconds, better(values, default=None), tighter(bounds, default=None))
        if now[1:] == last[1:]:
            return
        # A bound creeps up at every tree node; one entry per 1% of the elapsed time is plenty.
        creeping = len(self.history) > 1 and now.incumbent == self.history[-2].incumbent
        if creeping and now.seconds < 1.01 * self.history[-2].seconds:
            self.history[-1] = now
        else:
            self.history.append(now)
            LOG.info("%.1f s: best %s, bound %s", *now)
        if self.on_progress:
            self.on_progress(now)

    @contextmanager
    def part(self, seconds: float) -> Iterator["Run"]:
        """A run for one step, which ends sooner and reports no progress. Ctrl-C stops both."""
        part = Run(min(seconds, self.remaining), threads=self.threads, seed=self.seed)
        try:
            with part.catching_interrupts():
                yield part
        finally:
            self.interrupted |= part.interrupted

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turn the first Ctrl-C into a request to stop; a second one raises as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def note_interrupt(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupted = True

        previous = signal.signal(signal.SIGINT, note_interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.SIG_DFL if previous is None else previous)

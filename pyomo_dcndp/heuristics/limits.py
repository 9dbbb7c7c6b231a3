"""When a heuristic stops, and how its kernels learn of it."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from ..run import Run

_POLL_SECONDS = 0.005


class Limits:
    """The stopping rules of one search. Kernels watch `halt[0]`, which another thread sets."""

    def __init__(
        self,
        run: Run,
        iterations: int | None = None,
        stagnation: int | None = None,
        seconds: float | None = None,
        work: float = math.inf,
    ) -> None:
        self.run, self.work_left = run, work
        self.halt = np.zeros(1, np.bool_)
        self.iterations = math.inf if iterations is None else iterations
        self.stagnation = math.inf if stagnation is None else stagnation
        self._deadline = math.inf if seconds is None else run.seconds + seconds
        self.done = self.idle = 0

    @property
    def halted(self) -> bool:
        return bool(self.halt[0])

    @property
    def reached(self) -> bool:
        return (
            self.halted or self.done >= self.iterations or self.idle >= self.stagnation or self.work_left <= 0
        )

    def count(self, improved: bool, work: float = 0.0) -> None:
        """Note the end of an iteration."""
        self.work_left -= work
        self.done += 1
        self.idle = 0 if improved else self.idle + 1

    def supervise(self, work: Callable[[], None], report: Callable[[], None]) -> None:
        """Do the work in another thread, so that this one can see the clock and Ctrl-C, and show progress."""
        self._check()
        with ThreadPoolExecutor(1, thread_name_prefix="dcndp-search") as pool:
            job = pool.submit(work)
            try:
                while not wait([job], _POLL_SECONDS).done:
                    self._check()
                    report()
            finally:
                self.halt[0] = True
            job.result()
        report()

    def _check(self) -> None:
        if self.run.stopped or self.run.seconds >= self._deadline:
            self.halt[0] = True

"""A clock that stands still while Numba compiles, so that compiling never spends a time limit.

Help imports this, so it is `jit` that imports Numba and reports to it.
"""

import time


class _Pauses:
    """Numba compiles in one thread at a time, but one kernel within another."""

    depth = 0
    # The seconds paused so far, and the reading at which the clock is stopped. One tuple, for other threads.
    state: tuple[float, float | None] = (0.0, None)

    def begin(self) -> None:
        self.depth += 1
        self.state = (self.state[0], clock())

    def end(self) -> None:
        self.depth -= 1
        if not self.depth:
            self.state = (time.perf_counter() - clock(), None)


PAUSES = _Pauses()


def clock() -> float:
    """Seconds, as from `time.perf_counter`, less those spent compiling."""
    paused, stopped_at = PAUSES.state
    return time.perf_counter() - paused if stopped_at is None else stopped_at


def seconds_compiling() -> float:
    return PAUSES.state[0]

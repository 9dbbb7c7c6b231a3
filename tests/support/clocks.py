"""A clock that a test controls, so that a time limit can fall at any step, however fast the machine."""

import itertools
import time

import pytest


def stopped_at_random(work, rng, count=6):
    """What `work` returns `count` times, when one step at random takes part or all of its time limit."""

    def timed(time_limit, slow_step, share):
        readings = itertools.count()

        def clock():
            reading = next(readings)
            return tick * reading + (reading > slow_step) * share * time_limit

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(time, "perf_counter", clock)
            return work(time_limit=time_limit), next(readings)

    tick = rng.choice([1e-5, 1e-3, 1.0])
    _, steps = timed(1e9, 0, 0)
    limits = [tick * steps * rng.choice([0.5, 2, 100]) for _ in range(count)]
    return [timed(limit, rng.randrange(steps), rng.choice([0, 0.4, 0.7, 0.95, 1]))[0] for limit in limits]

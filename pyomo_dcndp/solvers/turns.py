"""One thread at a time in the code that is not safe for several.

Pyomo's interfaces redirect the whole process's output while they load a model, and SCIP has global state.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ..run import Run

_turn = threading.RLock()  # Re-entrant, since a separator may solve a model of its own.


def _renew() -> None:
    """A forked child has none of the threads that could hand the turn back."""
    global _turn
    _turn = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew)


@contextmanager
def in_turn(run: Run | None = None) -> Iterator[None]:
    """Wait for the turn. Raises `Stopped` if the run's time ends first."""
    turn = _turn
    while not turn.acquire(timeout=0.05):
        if run is not None:
            run.raise_if_stopped()
    try:
        yield
    finally:
        turn.release()

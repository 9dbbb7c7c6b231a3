"""The process in which runs are solved. Jobs come pickled on standard input; answers leave as JSON lines."""

import ctypes
import json
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import TYPE_CHECKING, Any, BinaryIO

from ...errors import DcndpError, InputWarning
from .jobs import WITHOUT_SOLVER, Job, read_unedited
from .questions import fingerprint

if TYPE_CHECKING:
    from ...problem import Problem

IDLE_SECONDS = 60


def main() -> None:
    # Solvers and users' files may print or read, so the channel moves out of their way.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    warnings.simplefilter("ignore", InputWarning)  # They are notes in the result.
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()

    def reply(message: dict[str, Any]) -> None:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        print(json.dumps(message), file=replies, flush=True)

    with suppress(queue.Empty):
        while True:
            job = jobs.get(timeout=IDLE_SECONDS)
            with _killed_on_close(requests.fileno()):
                outcome = _outcome(job, lambda: reply({"solving": True}))
            reply(outcome)
    _leave()


def _listen(requests: BinaryIO, jobs: "queue.SimpleQueue[Job]") -> None:
    """The pipe closes when the batch dies, however it dies; a run that nobody waits for must not go on."""
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(requests))
    _leave()


@contextmanager
def _killed_on_close(pipe: int) -> Iterator[None]:
    """A solver can hold the GIL for minutes, and `_listen` with it. Linux can do the killing itself."""
    if sys.platform != "linux":
        yield
        return
    import fcntl

    flags = fcntl.fcntl(pipe, fcntl.F_GETFL)
    with suppress(OSError):  # Not every sandbox offers it.
        fcntl.fcntl(pipe, fcntl.F_SETOWN, -os.getpid())  # The group that this process leads.
        fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(pipe, fcntl.F_SETFL, flags | os.O_ASYNC)
    try:
        yield
    finally:
        fcntl.fcntl(pipe, fcntl.F_SETFL, flags)  # The next job's arrival would be signalled too.


def _leave() -> None:
    if os.name == "posix" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)  # With any solver that runs as a program of its own.
    os._exit(1)


def _outcome(job: Job, starting: Callable[[], None]) -> dict[str, Any]:
    try:
        from ...io.user_files import prepare_solve

        problem = job.load()
        _warm_up(job.options["method"], job.options.get("solver", "auto"), problem.delete, problem.objective)
        with ExitStack() as stack:

            def prepare() -> Callable[..., Any]:
                model = stack.enter_context(job.model.on_disk()) if job.model else None
                callbacks = [stack.enter_context(file.on_disk()) for file in job.callbacks]
                return prepare_solve(problem, model, callbacks)

            starting()
            scripts = [file for file in (job.model, *job.callbacks) if file]
            # A plan that lists a model measures that model, so `auto` does not put the tree in its place.
            own = {"method": None} if job.model and job.options["method"] == "auto" else {}
            result = read_unedited(scripts, prepare)(**{**job.options, **own})
            extra = {}
            if job.lp_bound and result.status != "interrupted":
                starting()
                extra["relaxation"] = read_unedited(scripts, lambda: _relaxation(job, problem, result.method))
    except Exception as error:
        return _failure(error)
    if result.status == "interrupted":
        _leave()  # Someone signalled this process. That is no answer to keep.
    maximised = problem.compact.penalty is not None
    goal = "least cost" if problem.budget is None else "most" if maximised else "least"
    return {
        "status": result.status,
        "goal": goal,
        "question": fingerprint(problem),
        "result": result.to_dict(),
        **extra,
    }


def _relaxation(job: Job, problem: "Problem", method_run: str) -> dict[str, Any]:
    """The LP bound of a new copy of the run's model. Failing to find it does not cost the run its result."""
    from ...formulations.pages import FORMULATIONS
    from ...io.user_files import blaming, load_callbacks, load_model
    from ...methods.mip.relaxation import bound
    from ...problem import Problem

    try:
        with ExitStack() as stack:
            model = stack.enter_context(job.model.on_disk()) if job.model else None
            callbacks = [stack.enter_context(file.on_disk()) for file in job.callbacks]
            stack.enter_context(blaming([*callbacks, model]))
            separators, _ = load_callbacks(callbacks)
            subject = load_model(model, problem) if model else problem
            method = method_run if callbacks else job.options["method"]
            if isinstance(subject, Problem) and method not in FORMULATIONS:
                return {"notes": [f"`{method}` is not a formulation."]}
            alike = {name: job.options[name] for name in ("time_limit", "odd_holes") if name in job.options}
            return bound(subject, method, separators=separators, **alike).to_dict()
    except DcndpError as error:
        return {"notes": [str(error)]}


@cache
def _warm_up(method: str, solver: str, delete: str, objective: str) -> None:
    """Load or compile the search code on a toy, so that the first run of a process is not charged for it."""
    from ...io.loading import read
    from ...methods.solving import solve

    with suppress(DcndpError):
        toy = read("kite", budget=2, delete=delete, objective="pairs" if objective == "pairs" else "harary")
        solve(toy, method, solver=solver, iterations=1)
        if method not in WITHOUT_SOLVER:
            solve(toy, "memetic", iterations=1)


def _failure(error: Exception) -> dict[str, Any]:
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, MemoryError):
            return {"status": "out_of_memory", "message": "The system refused a request for memory."}
        cause = cause.__cause__
    if isinstance(error, DcndpError):
        return {"status": "failed", "message": str(error)}
    traceback.print_exception(error, file=sys.stderr)
    return {"status": "failed", "message": f"{type(error).__name__}: {error}"}


if __name__ == "__main__":
    main()

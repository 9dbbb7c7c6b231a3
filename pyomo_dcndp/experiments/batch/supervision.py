"""Doing a job in a process of its own and watching it, so that any ending becomes a record.

A process pool will not do: one crash fails its other runs, and a run outlives a batch that is killed.
"""

import datetime
import importlib.metadata
import json
import math
import os
import pickle
import platform
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any

import psutil

from ... import __version__
from . import runner
from .jobs import Job

# A run is taken to hang at twice its time limit and this much more, which leaves room for compiling.
GRACE_SECONDS = 120
# After a run this long, a new process costs little by comparison, and has all its memory back.
_REUSE_SECONDS = 10
_POLL_SECONDS = 0.05
_LOG_TAIL = 4000
_SENT_FROM_OUTSIDE = ("SIGKILL", "SIGTERM", "SIGHUP", "SIGINT")
_PACKAGES = ("pyomo", "networkx", "numpy", "numba", "pyscipopt", "highspy", "gurobipy", "cplex")


class Abandoned(Exception):
    """The batch was stopped before this run ended."""


class Supervisor:
    """Runs jobs for any number of threads, each in a process that it starts or has kept."""

    def __init__(self) -> None:
        self._idle: queue.SimpleQueue[_Process] = queue.SimpleQueue()
        self._closed = threading.Event()

    def run(self, job: Job) -> dict[str, Any]:
        """The record of the job."""
        started = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
        outcome, attempts = self._attempt(job), 1
        # One kill may be aimed at a worker or the batch, and say nothing of this run. Two are its own.
        if outcome.get("signal") in _SENT_FROM_OUTSIDE:
            outcome, attempts = self._attempt(job), 2
        return outcome | {"started": started, "attempts": attempts, **_environment()}

    def close(self) -> None:
        """End the idle processes, and make the runs in progress raise `Abandoned`."""
        self._closed.set()
        with suppress(queue.Empty):
            while True:
                self._idle.get_nowait().end()

    def _attempt(self, job: Job) -> dict[str, Any]:
        process, keep = self._process(), False
        try:
            outcome = process.solve(job, self._closed)
            # A user's file can change anything in the process that ran it.
            if "result" in outcome and not (job.model or job.callbacks or self._closed.is_set()):
                keep = outcome["result"]["seconds"] < _REUSE_SECONDS
            return outcome
        finally:
            if keep:
                self._idle.put(process)
            else:
                process.end()

    def _process(self) -> "_Process":
        if self._closed.is_set():
            raise Abandoned
        with suppress(queue.Empty):
            while not (process := self._idle.get_nowait()).ready:
                process.end()
            return process
        return _Process()


class _Process:
    def __init__(self) -> None:
        self._log = tempfile.TemporaryFile("a+b")
        self._child = psutil.Popen(
            [sys.executable, "-P", "-u", "-m", runner.__name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env={
                "OPENBLAS_NUM_THREADS": "1",
                **os.environ,
                "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
            },
            start_new_session=True,  # Ctrl-C is for the batch to act on.
        )
        self._replies: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        self._last_used, self._peak = time.monotonic(), 0.0
        self._members, self._members_listed = [self._child], time.monotonic()

    @property
    def ready(self) -> bool:
        """Alive, and not about to leave for want of work."""
        return self._child.poll() is None and time.monotonic() < self._last_used + runner.IDLE_SECONDS / 2

    def solve(self, job: Job, closed: threading.Event) -> dict[str, Any]:
        self._log.truncate(0)
        self._peak = 0.0
        with suppress(OSError):  # If it has died, watching will say how.
            self._child.stdin.write(pickle.dumps(job))
            self._child.stdin.flush()
        outcome = self._watch(job, closed)
        self._last_used = time.monotonic()
        size = self._log.seek(0, os.SEEK_END)
        self._log.seek(0 if job.options.get("log") else max(size - _LOG_TAIL, 0))
        log = self._log.read().decode("utf-8", "replace")
        return outcome | {"peak_memory": round(self._peak, 3), "log": log}

    def end(self) -> None:
        if self._child.poll() is None:
            for member in reversed(self._family()):
                with suppress(psutil.Error):
                    member.kill()
            self._child.wait()
        for stream in (self._child.stdin, self._log):
            with suppress(OSError):
                stream.close()

    def _watch(self, job: Job, closed: threading.Event) -> dict[str, Any]:
        allowed, deadline = 2 * float(job.options.get("time_limit", math.inf)) + GRACE_SECONDS, math.inf
        while not closed.is_set():
            self._peak = max(self._peak, self._memory())
            if self._peak > (job.memory_limit or math.inf):
                message = f"The run exceeded the memory limit of {job.memory_limit:g} GiB."
                return {"status": "out_of_memory", "message": message}
            try:
                reply = self._replies.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if self._child.poll() is not None:
                    self._listener.join(1)  # It may have answered just before.
                    if self._replies.empty():
                        return _crash(self._child.returncode)
                elif time.monotonic() > deadline:
                    return {
                        "status": "hung",
                        "message": f"The run was ended after {allowed:g} s with no answer.",
                    }
                continue
            if "status" in reply:
                return reply
            deadline = time.monotonic() + allowed
        raise Abandoned

    def _listen(self) -> None:
        with self._child.stdout as lines:
            for line in lines:
                with suppress(ValueError):  # Cut short by a kill, or printed as Python started.
                    if isinstance(reply := json.loads(line), dict):
                        self._replies.put(reply)

    def _family(self) -> list[Any]:
        try:
            return [self._child, *self._child.children(recursive=True)]
        except psutil.Error:
            return [self._child]

    def _memory(self) -> float:
        """Resident, in GiB."""
        if time.monotonic() > self._members_listed + 1:  # Listing them reads the whole process table.
            self._members, self._members_listed = self._family(), time.monotonic()
        total = 0
        for member in self._members:
            with suppress(psutil.Error):
                total += member.memory_info().rss
        return total / 2**30


def _crash(code: int) -> dict[str, Any]:
    if code >= 0:
        return {"status": "crashed", "message": f"The process ended with exit status {code}."}
    name = next((known.name for known in signal.Signals if known == -code), f"signal {-code}")
    hint = " The system does that when memory runs out." if name == "SIGKILL" else ""
    return {"status": "crashed", "message": f"The process was ended by {name}.{hint}", "signal": name}


@cache
def _environment() -> dict[str, Any]:
    versions = {"pyomo-dcndp": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(importlib.metadata.PackageNotFoundError):
            versions[package] = importlib.metadata.version(package)
    machine = {
        "system": f"{platform.system()} {platform.machine()}",
        "cores": os.cpu_count(),
        "memory": round(psutil.virtual_memory().total / 2**30, 1),
    }
    return {"versions": versions, "machine": machine}

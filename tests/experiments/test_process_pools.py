"""Why batches have their own supervisor: what process pools get wrong of the promises tested beside this."""

import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress

import psutil
import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the scripts fork")

SUBMIT = {
    "concurrent.futures": "concurrent.futures.ProcessPoolExecutor(1, fork).submit(run).result()",
    "pebble": "pebble.ProcessPool(1, context=fork).schedule(run).result()",
}
BATCH = """
import multiprocessing, os, time, {library}
fork = multiprocessing.get_context("fork")

def run():
    print(os.getpid(), flush=True)
    time.sleep({seconds})

def batch():
    {submit}
"""


def command(library, seconds, last_line):
    pytest.importorskip(library)
    script = BATCH.format(library=library, seconds=seconds, submit=SUBMIT[library])
    return [sys.executable, "-c", script + last_line]


def test_in_concurrent_futures_one_crash_fails_the_other_runs():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        healthy = pool.submit(time.sleep, 30)
        pool.submit(os._exit, 7)
        with suppress(BrokenProcessPool):
            pool.submit(int)  # Wakes the pool, which may not yet be watching its second process.
        assert isinstance(healthy.exception(), BrokenProcessPool)


@pytest.mark.parametrize("library", SUBMIT)
def test_a_run_outlives_its_killed_batch(library):
    with subprocess.Popen(command(library, 30, "batch()"), stdout=subprocess.PIPE) as batch:
        run = psutil.Process(int(batch.stdout.readline()))
        batch.kill()
    time.sleep(0.5)
    status = run.status()
    run.kill()
    assert status != psutil.STATUS_ZOMBIE


@pytest.mark.parametrize("library", SUBMIT)
def test_no_pool_starts_in_a_daemon_process_such_as_a_dask_worker(library):
    words = command(
        library, 0, "worker = fork.Process(target=batch, daemon=True); worker.start(); worker.join()"
    )
    printed = subprocess.run(words, capture_output=True, text=True, timeout=60).stderr
    assert "daemonic processes are not allowed to have children" in printed

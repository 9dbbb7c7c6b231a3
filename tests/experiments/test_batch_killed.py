"""A batch gives one table, locally and on a real Dask cluster on loopback, whatever is killed midway."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from collections import Counter

import psutil
import pytest

from pyomo_dcndp import InputError, run_batch
from pyomo_dcndp.experiments.batch import cluster

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the test sends POSIX signals")

PLAN = """
instances = ["karate"]
budgets = [1, 2, 3]
methods = ["benders", { model = "gated.py" }]
"""
# It notes each start, and holds the run for as long as a file says so.
GATED = """
import ctypes, os, pathlib, time
import pyomo_dcndp as dcndp

def build(problem):
    here = pathlib.Path(__file__).parent
    with open(here / "starts", "a") as starts:
        print(problem.budget, os.getpid(), os.getppid(), file=starts)
    if (here / f"freeze-{problem.budget}").exists():
        ctypes.PyDLL(None).sleep(900)  # Holding the GIL, as a solver does.
    while (here / f"hold-{problem.budget}").exists():
        time.sleep(0.02)
    return dcndp.build(problem, "benders")
"""


class Bench:
    """A plan in a folder, and the processes started for it."""

    def __init__(self, folder):
        self.folder, self.plan, self.processes = folder, folder / "plan.toml", []
        self.plan.write_text(PLAN)
        (folder / "gated.py").write_text(GATED)
        (folder / "starts").touch()

    def start(self, *arguments):
        with (self.folder / f"output-{len(self.processes)}").open("w") as output:
            command = [sys.executable, "-m", *map(str, arguments)]
            self.processes.append(subprocess.Popen(command, stdout=output, stderr=output, cwd=self.folder))
        return self.processes[-1]

    def start_cluster(self, size=2):
        """Its address, and its workers by process id."""
        loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        file = self.folder / "scheduler.json"
        self.start("dask", "scheduler", "--port", 0, "--scheduler-file", file, *loopback)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        workers = [
            self.start("dask", "worker", address, "--nthreads", 1, "--no-nanny", *loopback)
            for _ in range(size)
        ]
        return address, {worker.pid: worker for worker in workers}

    def hold(self, *budgets):
        for gate in self.folder.glob("hold-*"):
            if int(gate.name[5:]) not in budgets:
                gate.unlink()
        for budget in budgets:
            (self.folder / f"hold-{budget}").touch()

    def starts(self):
        return [tuple(map(int, line.split())) for line in (self.folder / "starts").read_text().splitlines()]

    def started(self, budget, times=1):
        """The ids of the run's process and of its parent."""
        wait_until(lambda: Counter(start[0] for start in self.starts())[budget] >= times)
        return [start[1:] for start in self.starts() if start[0] == budget][-1]

    def saved(self):
        runs = self.folder.glob("plan-results/runs/[0-9a-f]*.json")
        return {path: (path.stat().st_mtime_ns, path.read_text()) for path in runs}


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    yield bench
    for process in bench.processes:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    batch = run_batch(Bench(tmp_path_factory.mktemp("undisturbed")).plan)
    assert [row["objective"] for row in batch.rows] == [324, 324, 269, 269, 147, 147]
    return untimed(batch)


def untimed(batch):
    # Heuristics get a share of the time, so the work done varies with it.
    varying = dict.fromkeys(("seconds", "peak_memory", "nodes", "cuts", "variables", "rows"))
    return [row | varying for row in batch.rows]


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def held_by(address):
    from distributed import Client

    with Client(address, set_as_default=False) as client:
        return client.list_datasets()


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_locally_with_a_worker_and_then_the_batch_killed(bench, undisturbed):
    bench.hold(1, 2)
    if sys.platform == "linux":
        (bench.folder / "freeze-2").touch()
    batch = bench.start("pyomo_dcndp", "batch", bench.plan)
    os.kill(bench.started(1)[0], signal.SIGKILL)
    bench.started(1, times=2)
    bench.hold(2)
    orphan, _ = bench.started(2)
    batch.kill()
    batch.wait()
    wait_until(lambda: has_ended(orphan))

    before = bench.saved()
    assert len(before) == 3
    (bench.folder / "freeze-2").unlink(missing_ok=True)
    bench.hold()
    assert untimed(run_batch(bench.plan)) == undisturbed
    assert before.items() <= bench.saved().items()
    assert Counter(start[0] for start in bench.starts()) == {1: 2, 2: 2, 3: 1}


@pytest.mark.slow
def test_on_a_cluster_with_a_worker_and_then_the_batch_killed(bench, undisturbed):
    pytest.importorskip("distributed")
    address, workers = bench.start_cluster()
    bench.hold(1, 2)
    batch = bench.start("pyomo_dcndp", "batch", bench.plan, "--scheduler", address)
    (orphan, first), (_, second) = bench.started(1), bench.started(2)
    assert {first, second} == set(workers)
    wait_until(lambda: len(held_by(address)) == 2)
    workers[first].kill()
    wait_until(lambda: has_ended(orphan))
    batch.kill()
    batch.wait()

    before = bench.saved()
    assert len(before) == 2
    bench.hold()
    assert untimed(run_batch(bench.plan, scheduler=address)) == undisturbed
    assert before.items() <= bench.saved().items()
    # Only the killed worker's run began twice: the one in hand when the batch died was collected.
    assert Counter(start[0] for start in bench.starts()) == {1: 2, 2: 1, 3: 1}
    assert not held_by(address)


@pytest.mark.slow
def test_ctrl_c_or_a_lost_scheduler_leaves_the_run_pending(bench):
    pytest.importorskip("distributed")
    bench.plan.write_text('instances = "karate"\nbudget = 1\nmodel = "gated.py"')
    address, _ = bench.start_cluster(size=1)
    bench.hold(1)

    def assert_ends(status, words):
        assert bench.processes[-1].wait(300) == status
        said = (bench.folder / f"output-{len(bench.processes) - 1}").read_text()
        assert words in said and "Traceback" not in said
        assert [row["status"] for row in run_batch(bench.folder / "plan-results").rows] == ["pending"]

    batch = bench.start("pyomo_dcndp", "batch", bench.plan, "--scheduler", address)
    run, _ = bench.started(1)
    batch.send_signal(signal.SIGINT)
    assert_ends(130, "Stopped.")
    wait_until(lambda: has_ended(run))

    bench.start("pyomo_dcndp", "batch", bench.plan, "--scheduler", address)
    bench.started(1, times=2)
    bench.processes[0].kill()
    assert_ends(2, "Lost the scheduler")


def test_an_address_with_no_scheduler_is_refused(bench, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as closed, pytest.raises(InputError, match="No Dask scheduler answers"):
        closed.bind(("127.0.0.1", 0))
        run_batch(bench.plan, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")

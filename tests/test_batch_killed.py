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
from pyomo_dcndp.experiments import cluster

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the test sends POSIX signals")

PLAN = """
instances = ["karate"]
budgets = [1, 2, 3, 4]
methods = ["benders", { model = "gated.py" }]
"""
# It notes each start, and holds the run for as long as a file says so.
GATED = """
import os, pathlib, time
import pyomo_dcndp as dcndp

def build(problem):
    here = pathlib.Path(__file__).parent
    with open(here / "starts", "a") as starts:
        print(problem.budget, os.getpid(), os.getppid(), file=starts)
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

    def start_cluster(self):
        """Its address, and its two workers by process id."""
        loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        file = self.folder / "scheduler.json"
        self.start("dask", "scheduler", "--port", 0, "--scheduler-file", file, *loopback)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        workers = [
            self.start("dask", "worker", address, "--nthreads", 1, "--no-nanny", *loopback) for _ in "ab"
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
    assert [row["objective"] for row in batch.rows[:6]] == [324, 324, 269, 269, 147, 147]
    return untimed(batch)


def untimed(batch):
    return [row | {"seconds": None, "peak_memory": None} for row in batch.rows]


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_locally_with_a_worker_and_then_the_batch_killed(bench, undisturbed):
    bench.hold(2, 3)
    batch = bench.start("pyomo_dcndp", "batch", bench.plan)
    os.kill(bench.started(2)[0], signal.SIGKILL)
    bench.started(2, times=2)
    bench.hold(3)
    orphan, _ = bench.started(3)
    batch.kill()
    batch.wait()
    wait_until(lambda: has_ended(orphan))

    before = bench.saved()
    assert len(before) == 5
    bench.hold()
    assert untimed(run_batch(bench.plan)) == undisturbed
    assert before.items() <= bench.saved().items()
    assert Counter(start[0] for start in bench.starts()) == {1: 1, 2: 2, 3: 2, 4: 1}


def test_on_a_cluster_with_a_worker_and_then_the_batch_killed(bench, undisturbed):
    distributed = pytest.importorskip("distributed")
    address, workers = bench.start_cluster()
    bench.hold(2, 3)
    batch = bench.start("pyomo_dcndp", "batch", bench.plan, "--scheduler", address)
    (orphan, first), (_, second) = bench.started(2), bench.started(3)
    assert {first, second} == set(workers)
    workers[first].kill()
    wait_until(lambda: has_ended(orphan))
    batch.kill()
    batch.wait()

    before = bench.saved()
    assert len(before) == 4
    bench.hold()
    assert untimed(run_batch(bench.plan, scheduler=address)) == undisturbed
    assert before.items() <= bench.saved().items()
    # Only the killed worker's run began twice: the one in hand when the batch died was collected.
    assert Counter(start[0] for start in bench.starts()) == {1: 1, 2: 2, 3: 1, 4: 1}
    with distributed.Client(address, set_as_default=False) as client:
        assert not client.list_datasets()


@pytest.mark.parametrize("victim, status, words", [("batch", 130, "Stopped."), ("scheduler", 2, "Lost the")])
def test_ctrl_c_or_a_lost_scheduler_leaves_the_run_pending(bench, victim, status, words):
    pytest.importorskip("distributed")
    bench.plan.write_text('instances = "karate"\nbudget = 1\nmodel = "gated.py"')
    address, _ = bench.start_cluster()
    bench.hold(1)
    batch = bench.start("pyomo_dcndp", "batch", bench.plan, "--scheduler", address)
    run, _ = bench.started(1)
    if victim == "batch":
        batch.send_signal(signal.SIGINT)
        wait_until(lambda: has_ended(run))
    else:
        bench.processes[0].kill()
    assert batch.wait(300) == status
    said = (bench.folder / "output-3").read_text()
    assert words in said and "Traceback" not in said
    assert [row["status"] for row in run_batch(bench.folder / "plan-results").rows] == ["pending"]


def test_an_address_with_no_scheduler_is_refused(bench, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as closed, pytest.raises(InputError, match="No Dask scheduler answers"):
        closed.bind(("127.0.0.1", 0))
        run_batch(bench.plan, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")

"""Doing the jobs that a folder still lacks, on this machine or on a cluster."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from typing import Any, NamedTuple

from ...errors import whole_number
from .folder import FAILURES, Folder
from .jobs import Job
from .questions import refuse_other_questions
from .supervision import Supervisor
from .tables import run_row

Save = Callable[[Job, dict[str, Any]], None]


class Step(NamedTuple):
    """A run has just been saved."""

    done: int
    total: int
    run: dict[str, Any]


def execute(
    jobs: Sequence[Job],
    folder: Folder,
    *,
    workers: int | None,
    scheduler: str | None,
    retry: bool,
    progress: Callable[[Step], None] | None,
) -> None:
    """Save a record for each job that has none in the claimed folder. Ctrl-C leaves the rest for later."""
    if workers is not None:
        whole_number(workers, "The number of workers", 1, 10_000)
    distinct = {job.id: job for job in jobs}
    waiting = [
        job
        for job in distinct.values()
        if (record := folder.record(job.id)) is None or (retry and record["status"] in FAILURES)
    ]
    if scheduler is None:
        _require_solvers(waiting)
    if waiting:
        refuse_other_questions(distinct.values(), folder)
    token = folder.begin(jobs)
    done = len(distinct) - len(waiting)

    def save(job: Job, outcome: dict[str, Any]) -> None:
        nonlocal done
        folder.save(job, outcome)
        done += 1
        if progress:
            progress(Step(done, len(distinct), run_row(job.heading(), outcome)))

    with suppress(KeyboardInterrupt):
        if waiting and scheduler is not None:
            from .cluster import run_on_cluster

            run_on_cluster(waiting, save, scheduler, token, workers)
        elif waiting:
            _run_here(waiting, save, workers or 1)


def _require_solvers(jobs: Sequence[Job]) -> None:
    from ...solvers.choice import check_solver

    for solver in dict.fromkeys(job.options.get("solver", "auto") for job in jobs):
        check_solver(solver)


def _run_here(jobs: Sequence[Job], save: Save, workers: int) -> None:
    supervisor, pool = Supervisor(), ThreadPoolExecutor(workers)
    try:
        futures = {pool.submit(supervisor.run, job): job for job in jobs}
        for future in as_completed(futures):
            save(futures.pop(future), future.result())
    finally:
        supervisor.close()
        pool.shutdown(cancel_futures=True)
        supervisor.close()  # For a process that fell idle in between.

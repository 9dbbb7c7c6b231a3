"""Doing jobs on a Dask cluster. The workers need this package, but neither the files nor the folder."""

import logging
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ...errors import DcndpError, InputError
from .jobs import Job
from .supervision import Supervisor

_CONNECT_SECONDS = 10
_FETCH_SECONDS = 20
_POLL_SECONDS = 0.05
_RESUME = "The finished runs are saved. Run the same command to go on."

# On a worker: the supervisor of each batch in progress. Its processes leave by themselves once idle.
_supervisors: dict[str, Supervisor] = {}
_registry = threading.Lock()


def run_on_cluster(
    jobs: Sequence[Job],
    save: Callable[[Job, dict[str, Any]], None],
    scheduler: str,
    token: str,
    at_once: int | None,
) -> None:
    """Runs in progress are published on the scheduler, so they outlive a killed batch, to be collected."""
    with _without_dask_tracebacks(), _connect(scheduler) as client:
        submissions = _Submissions(client, token)
        try:
            submissions.run_all(jobs, save, at_once)
        except KeyboardInterrupt:
            submissions.clear()
            raise
        except (OSError, CancelledError) as error:
            raise DcndpError(f"Lost the scheduler at {scheduler} ({error}). {_RESUME}") from None
        submissions.clear()


@contextmanager
def _without_dask_tracebacks() -> Iterator[None]:
    """Dask logs a lost connection at length, and we say so in a line."""

    def plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    logger = logging.getLogger("distributed.client")
    logger.addFilter(plain)
    try:
        yield
    finally:
        logger.removeFilter(plain)


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise DcndpError('A scheduler needs Dask. Run `pip install "dask[distributed]"`.') from None
    try:
        place = {"scheduler_file" if Path(scheduler).is_file() else "address": scheduler or "none given"}
        return Client(**place, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler!r} ({error}). Give the address that `dask scheduler` "
            "prints, or its scheduler file."
        ) from None


class _Submissions:
    """The runs that one batch has out on the cluster."""

    def __init__(self, client: Any, token: str) -> None:
        self._client, self._token = client, token
        self._prefix = f"dcndp-{token}-"

    def run_all(
        self, jobs: Sequence[Job], save: Callable[[Job, dict[str, Any]], None], at_once: int | None
    ) -> None:
        left_out = self._published()
        out = {
            job.id: (job, self._client.get_dataset(self._prefix + job.id))
            for job in jobs
            if job.id in left_out
        }
        waiting = deque(job for job in jobs if job.id not in left_out)
        if not self._client.nthreads():
            logging.getLogger("pyomo_dcndp").warning("The cluster has no workers yet; waiting for one.")
        room, counted = 0, -1.0
        while waiting or out:
            if self._client.status != "running":
                raise ConnectionError("the connection closed")
            if time.monotonic() > counted + 1:
                # No more than can run, so that none queues behind a long run while another worker idles.
                room, counted = at_once or sum(self._client.nthreads().values()) or 1, time.monotonic()
            while waiting and len(out) < room:
                job = waiting.popleft()
                out[job.id] = job, self._submit(job)
            for job, future in [pair for pair in out.values() if pair[1].done()]:
                with suppress(TimeoutError):  # Its worker has just died, and Dask is doing it again.
                    save(job, self._collect(job, future))
                    self._client.unpublish_dataset(self._prefix + job.id)
                    del out[job.id]
            time.sleep(_POLL_SECONDS)

    def clear(self) -> None:
        """Leave nothing of this batch on the scheduler or the workers."""
        with suppress(OSError):
            for id in self._published():
                self._client.unpublish_dataset(self._prefix + id)
            self._client.run(_dismiss, self._token, on_error="ignore")

    def _published(self) -> set[str]:
        names = map(str, self._client.list_datasets())
        return {name.removeprefix(self._prefix) for name in names if name.startswith(self._prefix)}

    def _submit(self, job: Job) -> Any:
        key = f"dcndp-{job.id}{secrets.token_hex(4)}"
        future = self._client.submit(_run, _Opaque(job), self._token, key=key)
        self._client.publish_dataset(future, name=self._prefix + job.id)
        return future

    def _collect(self, job: Job, future: Any) -> dict[str, Any]:
        from distributed import KilledWorker

        try:
            return future.result(timeout=_FETCH_SECONDS)
        except KilledWorker:
            return {"status": "crashed", "message": "One Dask worker after another died during this run."}
        except TimeoutError:
            raise
        except Exception as error:
            # Whatever a run does comes back as a record, so this is a fault of the cluster.
            if self._client.status != "running":
                raise ConnectionError("the connection closed") from None
            self._client.unpublish_dataset(self._prefix + job.id)
            raise DcndpError(
                f"The cluster could not do a run ({type(error).__name__}: {error}). The scheduler and every "
                f"worker need this release of pyomo-dcndp. {_RESUME}"
            ) from None


class _Opaque:
    """Dask takes a dataclass or a dictionary apart, in search of tasks."""

    def __init__(self, job: Job) -> None:
        self.job = job


def _run(wrapped: _Opaque, token: str) -> dict[str, Any]:
    with _registry:
        supervisor = _supervisors.setdefault(token, Supervisor())
    return supervisor.run(wrapped.job)


def _dismiss(token: str) -> None:
    with _registry:
        supervisor = _supervisors.pop(token, None)
    if supervisor:
        supervisor.close()

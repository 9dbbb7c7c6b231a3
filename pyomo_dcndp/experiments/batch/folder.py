"""A batch on disk: `batch.json` lists the runs that are wanted, and `runs/ID.json` is each that has ended."""

import json
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock

from ...errors import InputError
from ...io.atomic import write_text
from .jobs import Job

FORMAT_VERSION = 1
FAILURES = ("failed", "crashed", "out_of_memory", "hung")


class Folder:
    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self._index = self.path / "batch.json"

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Make the folder if need be, and keep other batches out. The lock goes when this process does."""
        lock = filelock.FileLock(self.path / ".lock", timeout=0)
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            if not self._index.exists() and any(
                not path.name.startswith(".") for path in self.path.iterdir()
            ):
                raise InputError(f"{self.path} holds other files and no batch. Give a new or empty folder.")
            lock.acquire()
        except filelock.Timeout:
            raise InputError(
                f"Another batch is at work in {self.path}. Wait, or give another folder."
            ) from None
        except OSError as error:
            raise InputError(
                f"Cannot use the folder {self.path}: {error.strerror}. Choose another."
            ) from None
        try:
            yield
        finally:
            lock.release()

    def begin(self, jobs: Sequence[Job]) -> str:
        """List the jobs, and give the name by which a cluster knows this batch."""
        token = self._read(self._index, "token")["token"] if self._index.exists() else secrets.token_hex(8)
        self._write(self._index, {"token": token, "runs": [job.heading() for job in jobs]})
        (self.path / "runs").mkdir(exist_ok=True)
        return token

    def headings(self) -> list[dict[str, Any]]:
        if not self._index.is_file():
            raise InputError(f"{self.path} holds no batch. Give a plan in TOML, or the folder of a batch.")
        return self._read(self._index, "runs")["runs"]

    def record(self, id: str) -> dict[str, Any] | None:
        path = self.path / "runs" / f"{id}.json"
        return self._read(path, "status") if path.exists() else None

    def records(self) -> list[dict[str, Any]]:
        """Every run that has ended here, under this plan or an earlier one."""
        return [self._read(path, "status") for path in sorted(self.path.glob("runs/[0-9a-f]*.json"))]

    def save(self, job: Job, outcome: dict[str, Any]) -> None:
        self._write(
            self.path / "runs" / f"{job.id}.json", job.heading() | {"settings": job.settings()} | outcome
        )

    @staticmethod
    def _write(path: Path, content: dict[str, Any]) -> None:
        write_text(path, json.dumps({"format_version": FORMAT_VERSION} | content, indent=1) + "\n")

    @staticmethod
    def _read(path: Path, required: str) -> dict[str, Any]:
        try:
            content = json.loads(path.read_text(encoding="utf-8"))
            newer = content["format_version"] > FORMAT_VERSION
            whole = required in content
        except (OSError, ValueError, KeyError, TypeError):
            newer = whole = False
        if newer:
            raise InputError(f"{path} was written by a later release of pyomo-dcndp. Upgrade to read it.")
        if not whole:
            way_out = (
                "Delete it to do that run again"
                if required == "status"
                else "Restore it, or use a new folder"
            )
            raise InputError(f"{path} is damaged. {way_out}.")
        return content

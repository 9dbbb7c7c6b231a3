"""`run_batch`: many runs from one plan, saved as they end."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...errors import InputError
from .execution import Step, execute
from .folder import FORMAT_VERSION, Folder
from .profiles import ratios, save_profiles
from .tables import checked_columns, methods_table, run_row, runs_table, summary_table


@dataclass(frozen=True)
class Batch:
    """The state of a batch.

    Attributes:
        folder: Where it is stored.
        rows: One dictionary for each run, in the plan's order. ``status`` is that of the result, or
            ``failed``, ``crashed``, ``out_of_memory``, ``hung`` or ``pending``.
    """

    folder: Path
    rows: list[dict[str, Any]] = field(repr=False)

    @property
    def complete(self) -> bool:
        """Whether every run has ended, in whatever way."""
        return all(row["status"] != "pending" for row in self.rows)

    def table(
        self, format: str = "markdown", *, columns: Sequence[str] | None = None, by_method: bool = False
    ) -> str:
        """A row for each run, as ``markdown``, ``csv`` or ``latex``.

        Args:
            format: The markup.
            columns: What to show of each run, such as ``seconds``, ``nodes``, ``cuts``, ``variables``,
                ``rows`` and ``lp_bound``.
            by_method: A row for each instance and budget instead, with the methods as columns.
        """
        chosen = None if columns is None else checked_columns(columns)
        return (methods_table if by_method else runs_table)(self.rows, chosen).text(format)

    def summary(self, format: str = "markdown") -> str:
        """A row for each method on each solver."""
        return summary_table(self.rows).text(format)

    def profile(self, measure: str = "seconds") -> dict[str, list[float]]:
        """By method, the sorted ratios of ``seconds`` or ``objective`` to the best; infinite for a miss."""
        return ratios(self.rows, measure)

    def to_dict(self) -> dict[str, Any]:
        """As JSON values."""
        where = {"format_version": FORMAT_VERSION, "folder": str(self.folder)}
        return where | {"complete": self.complete, "rows": self.rows}

    def __str__(self) -> str:
        return self.table()


def run_batch(
    plan: str | Path | Mapping[str, Any],
    out: str | Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    progress: Callable[[Step], None] | None = None,
) -> Batch:
    """Do the runs of a plan that are not yet saved, and write the tables.

    After Ctrl-C, it returns the batch with the runs that have finished.

    Args:
        plan: A TOML file, or the same as a dictionary. The folder of a batch is only opened: nothing runs.
        out: The batch's folder; ``NAME-results`` beside ``NAME.toml`` by default.
        workers: How many runs at once: 1 by default, or on a cluster as many as it has threads.
        scheduler: The address or scheduler file of a Dask cluster. Without it, local processes are used.
        retry: Do the runs again that failed, crashed, hung or ran out of memory.
        progress: Called with ``(done, total, run)``, as one tuple, after each run is saved.
    """
    if not isinstance(plan, Mapping) and Path(plan).is_dir():
        if retry or (out, workers, scheduler) != (None, None, None):
            raise InputError(
                f"{plan} is a batch's folder, which can only be viewed. To do any runs, give the plan's "
                "TOML file."
            )
        return _opened(Folder(plan))
    if out is None:
        if isinstance(plan, Mapping):
            raise InputError("A plan in a dictionary needs a folder for its results. Give `out`.")
        out = Path(plan).with_name(f"{Path(plan).stem}-results")

    from .plan import read_plan

    jobs, folder = read_plan(plan), Folder(out)
    with folder.claimed():
        execute(jobs, folder, workers=workers, scheduler=scheduler, retry=retry, progress=progress)
        batch = _opened(folder)
        runs_table(batch.rows).save(folder.path, "results")
        summary_table(batch.rows).save(folder.path, "summary")
        save_profiles(batch.rows, folder.path)
    return batch


def _opened(folder: Folder) -> Batch:
    return Batch(
        folder.path, [run_row(heading, folder.record(heading["id"])) for heading in folder.headings()]
    )

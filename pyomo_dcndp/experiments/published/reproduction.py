"""`reproduce`: a published table or figure, solved again and set beside what was printed."""

import dataclasses
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from ...errors import InputError, one_of, whole_number
from ...methods.registry import METHODS
from ..batch.execution import Step, execute
from ..batch.folder import FORMAT_VERSION, Folder
from ..batch.jobs import Job, named_graph
from ..batch.markup import Table
from ..batch.plan import check_options
from ..batch.tables import as_table, run_row
from ..instances.catalogue import at_hand
from ..instances.entries import entry
from .figures import FIGURES, Bar, family, table_bars, thesis_gap
from .values import Published, published, titles
from .verdicts import FLAGGED, VERDICTS, published_floor, verdict

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Sections 3.4.1 and 3.5.3. The thesis gave its solver no start.
_COMPACT = {"leaf_fixing": True, "warm_start": False}
_PATHS = {**_COMPACT, "separation": "trees", "cut_limit": 150}
_EXTRAS = {**_PATHS, "odd_holes": True, "primal_heuristic": True}
_THESIS_METHODS: dict[str, dict[str, Any]] = {
    "ecm": {"method": "ecm", **_COMPACT},
    "pbm": {"method": "pbm", **_PATHS},
    "pbml": {"method": "pbml", **_PATHS},
    "pbm+extras": {"method": "pbm", **_EXTRAS},
    "pbml+extras": {"method": "pbml", **_EXTRAS},
    "centrality": {"method": "centrality"},
    "centrality-2": {"method": "centrality", "parents": 2},
    "centrality-start": {"method": "centrality", "iterations": 0},
}
_SHOWN = ("instance", "measure", "cutoff", "budget", "published_by", "published", "ours", "verdict")


@dataclass(frozen=True)
class Reproduction:
    """A published table or figure beside our results.

    Attributes:
        name: The table, such as ``3.3``, or the figure, such as ``figure-3.2``.
        title: What it is about.
        rows: One dictionary for each printed figure, with ``published``, ``ours`` and a ``verdict``.
        complete: False if it was stopped before every run had ended.
        bars: What `plot` draws: for each bar its ``panel``, ``group``, ``method``, ``mean``, ``runs`` and
            how many of those are ``incomplete``.
    """

    name: str
    title: str
    rows: list[dict[str, Any]] = field(repr=False)
    complete: bool
    bars: list[Bar] = field(default_factory=list, repr=False)

    @property
    def flagged(self) -> list[dict[str, Any]]:
        """The rows where we contradict the figure, fall short of it, or have no result."""
        return [row for row in self.rows if row["verdict"] in FLAGGED]

    def table(self, format: str = "markdown") -> str:
        """As ``markdown``, ``csv`` or ``latex``. A figure's table holds its bars."""
        return self._table().text(format)

    def plot(self, path: str | Path | None = None) -> "Figure":
        """The figure; or for a table, each method's seconds and any gaps. It is saved if a path is given."""
        from .bar_charts import bar_chart

        return bar_chart(self.bars, self._caption(), path)

    def _table(self) -> Table:
        return (
            Table(self.bars, list(self.bars[0]), missing="-") if self.name in FIGURES else _table(self.rows)
        )

    def _caption(self) -> str:
        return f"{_stem(self.name).replace('-', ' ', 1).capitalize()}: {self.title}"

    def _save(self, folder: Path) -> None:
        self._table().save(folder, _stem(self.name))
        for suffix in (".png", ".pdf") if self.name in FIGURES else ():
            self.plot(folder / f"{self.name}{suffix}")

    def to_dict(self) -> dict[str, Any]:
        """As JSON values."""
        about = {"format_version": FORMAT_VERSION, "table": self.name, "title": self.title}
        state = {"complete": self.complete, "flagged": len(self.flagged)}
        return about | state | {"rows": self.rows, "bars": self.bars}

    def __str__(self) -> str:
        counts = Counter(row["verdict"] for row in self.rows)
        lines = [f"- {counts[name]} {name}: {meaning}" for name, meaning in VERDICTS.items() if counts[name]]
        concerning: dict[str, dict[str, None]] = {}
        for row in self.rows:
            for note in filter(None, (row["note"], row["message"])):
                concerning.setdefault(note, {})[row["instance"]] = None
        lines += [f"- {', '.join(names)}: {note}" for note, names in concerning.items()]
        return "\n".join([self._caption(), "", self.table(), *lines])


def reproduce(
    table: str | float,
    out: str | Path | None = None,
    *,
    instances: Sequence[str] | None = None,
    method: str | None = None,
    solver: str = "auto",
    time_limit: float | None = 120,
    seeds: int = 10,
    workers: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    progress: Callable[[Step], None] | None = None,
) -> Reproduction:
    """Solve the problems of a published table as a batch, and compare our values with the printed ones.

    After Ctrl-C, it returns the comparison for the runs that have finished.

    Args:
        table: 3.3 to 3.7, 4.4 to 4.7 or 5.1 to 5.3 of Alozie 2021, ``salemi-buchanan``, ``classical`` or
            ``classical-costs``. Or a figure: ``figure-3.2`` to ``figure-3.4``, and ``figure-4.1`` to
            ``figure-4.6``.
        out: A folder in which to keep the runs and resume from. Several tables may share one.
        instances: Only these graphs, or families such as ``ba1``.
        method: One method for every figure, or ``thesis`` for each method that the table compares, with
            the thesis's separation and settings. By default ``auto`` stands in for a table's exact
            methods, and the thesis's heuristic for itself. A figure is always run as in the thesis.
        solver: As in `solve`.
        time_limit: Seconds for each run. The thesis allowed 3600.
        seeds: A heuristic's figure is the best of this many runs.
        workers: As in `run_batch`, like the three that follow.
        scheduler: A Dask cluster.
        retry: Do failed runs again.
        progress: Called after each run.
    """
    name = re.sub(r"^fig(ure)?[-. ]*", "figure-", str(table).lower().removeprefix("table").strip())
    plotted = FIGURES.get(one_of(name, [*titles(), *FIGURES], "table"))
    if method is not None:
        one_of(method, (*METHODS, "thesis"), "method")
    if plotted and method not in (None, "thesis"):
        raise InputError(f"{name} compares the thesis's own methods. Leave the method out, or name a table.")
    method = "thesis" if plotted else method
    whole = plotted.cases() if plotted else [figure for figure in published() if figure.table == name]
    figures = _chosen(whole, instances)
    if method == "thesis":
        figures = [column for figure in figures for column in figure.columns()]
    if method == "thesis" and any(figure.by not in _THESIS_METHODS for figure in figures):
        raise InputError(f"Table {name} is not from the thesis. Name a method, or leave it out.")
    whole_number(seeds, "The number of seeds", 1, 10_000)
    ways = {figure: _ways(figure, method, solver, time_limit, seeds) for figure in figures}
    graphs, missing = _graphs(figures)

    with ExitStack() as stack:
        folder = Folder(stack.enter_context(TemporaryDirectory(prefix="dcndp-")) if out is None else out)
        stack.enter_context(folder.claimed())
        jobs: dict[Published, list[Job]] = {figure: [] for figure in figures}
        limits = {record["settings"]["solve"].get("time_limit") for record in folder.records()}
        for figure in (figure for figure in figures if figure.graph in graphs):
            graph, files = graphs[figure.graph]
            for options in ways[figure]:
                job = Job(figure.graph, options["method"], graph, figure.problem(), options, files)
                jobs[figure].append(_already_proven(job, limits, folder) or job)
        if everything := list({job.id: job for own in jobs.values() for job in own}.values()):
            execute(everything, folder, workers=workers, scheduler=scheduler, retry=retry, progress=progress)
        runs = {
            figure: [run_row(job.heading(), folder.record(job.id)) for job in own]
            for figure, own in jobs.items()
        }
        found = Reproduction(
            name,
            plotted.title if plotted else titles()[name],
            [
                _row(one, own, published_floor(one, whole), missing.get(one.graph))
                for one, own in runs.items()
            ],
            all(run["status"] != "pending" for own in runs.values() for run in own),
            plotted.bars(runs) if plotted else table_bars(runs, as_printed=method == "thesis"),
        )
        if everything and out is not None:
            found._save(folder.path)
    return found


def _stem(name: str) -> str:
    return name if name in FIGURES else f"table-{name}"


def _chosen(figures: list[Published], instances: Sequence[str] | None) -> list[Published]:
    if not instances:
        return figures
    present = dict.fromkeys(name for figure in figures for name in (figure.graph, family(figure.graph)))
    listed = [instances] if isinstance(instances, str) else instances
    wanted = {one_of(name, present, "graph for this table,") for name in listed}
    return [figure for figure in figures if {figure.graph, family(figure.graph)} & wanted]


def _ways(
    figure: Published, method: str | None, solver: str, time_limit: float | None, seeds: int
) -> list[dict[str, Any]]:
    """Keywords of `solve`, for each run that the figure takes."""
    as_printed = method == "thesis" or (method is None and figure.by.startswith("centrality"))
    options = _THESIS_METHODS[figure.by] if as_printed else {"method": method or "auto"}
    chosen = METHODS[options["method"]]
    options = _limited(options | ({"solver": solver} if "solver" in chosen.uses else {}), time_limit)
    check_options(options)
    return [options | {"seed": seed} for seed in range(seeds if chosen.kind == "heuristic" else 1)]


def _limited(options: Mapping[str, Any], time_limit: float | None) -> dict[str, Any]:
    others = {name: value for name, value in options.items() if name != "time_limit"}
    return others if time_limit in (None, float("inf")) else others | {"time_limit": time_limit}


def _graphs(figures: Sequence[Published]) -> tuple[dict[str, Any], dict[str, str]]:
    """The graphs that can be had, and for the others why not."""
    graphs, missing = {}, {}
    unreachable: dict[str, str] = {}
    for name in dict.fromkeys(figure.graph for figure in figures):
        known = entry(name)
        try:
            # One failed download speaks for all the graphs in its archive.
            if known.file in unreachable and not at_hand(known):
                missing[name] = unreachable[known.file]
            else:
                graphs[name] = named_graph(name)
        except InputError as error:
            missing[name] = str(error)
            if not at_hand(known):
                unreachable[known.file] = str(error)
    return graphs, missing


def _already_proven(job: Job, limits: set[float | None], folder: Folder) -> Job | None:
    """The same run under another time limit, if it ended in a proof: more time is for the others."""
    for limit in (job.options.get("time_limit"), *sorted(limits, key=str)):
        limited = dataclasses.replace(job, options=_limited(job.options, limit))
        if (folder.record(limited.id) or {}).get("status") == "optimal":
            return limited
    return None


def _row(figure: Published, runs: list[dict[str, Any]], floor: float, missing: str | None) -> dict[str, Any]:
    answered = [run for run in runs if run["objective"] is not None]
    best = min(answered, key=lambda run: run["objective"], default=runs[0] if runs else {})
    objective, ours = best.get("objective"), None
    if objective is not None:
        # A digit more than was printed shows which way a borderline figure was rounded.
        decimals = figure.decimals + (figure.percent is not None or figure.objective != "pairs")
        ours = f"{objective / figure.unit:.{decimals}f}" + ("" if figure.percent is None else "%")
    return {
        "instance": figure.graph,
        "measure": figure.objective,
        "cutoff": figure.cutoff,
        "budget": figure.budget,
        "published_by": figure.by,
        "published": figure.printed or None,
        "published_proven": figure.proven,
        "published_bound": figure.bound,
        "published_seconds": figure.seconds,
        "ours": ours,
        "verdict": verdict(figure, runs, floor),
        **{name: best.get(name) for name in ("method", "status", "objective", "bound", "gap", "deleted")},
        "runs": len(answered),
        "mean_objective": sum(run["objective"] for run in answered) / len(answered) if answered else None,
        "seconds": sum(run["seconds"] for run in answered) / len(answered) if answered else None,
        "note": figure.note,
        "message": missing or next((run["message"] for run in runs if run["message"]), None),
        "thesis_gap": thesis_gap(objective, best.get("bound")),
    }


def _table(rows: Sequence[Mapping[str, Any]]) -> Table:
    alike = [name for name in ("measure", "cutoff") if len({row[name] for row in rows}) == 1]
    bounds = ["published_bound", "bound"] if any(row["gap"] or row["published_bound"] for row in rows) else []
    bounds += ["thesis_gap"] if any(row["thesis_gap"] for row in rows) else []
    return as_table(
        rows, [*(name for name in _SHOWN if name not in alike), *bounds, "published_seconds", "seconds"]
    )

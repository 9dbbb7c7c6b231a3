"""The tables of a batch: one row for each run, and one for each method on each solver."""

import json
import math
import statistics
from collections.abc import Mapping, Sequence
from typing import Any

from .folder import FAILURES
from .markup import Table

PROVEN = ("optimal", "infeasible")
_HEADING = ("instance", "budget", "method", "solver", "seed")
_OF_RESULT = (
    "objective",
    "bound",
    "gap",
    "seconds",
    "initial_objective",
    "cost",
    "model_objective",
    "deleted",
)


def run_row(heading: Mapping[str, Any], record: Mapping[str, Any] | None) -> dict[str, Any]:
    """A run with no record yet is ``pending``."""
    record = record or {"status": "pending"}
    result = record.get("result", {})
    return {
        **{name: heading[name] for name in _HEADING},
        "status": record["status"],
        **{name: result.get(name) for name in _OF_RESULT},
        "goal": record.get("goal"),
        "solver_used": result.get("solver"),
        "peak_memory": record.get("peak_memory"),
        "message": record.get("message"),
        "version": record.get("versions", {}).get("pyomo-dcndp"),
        "id": heading["id"],
    }


def as_table(rows: Sequence[Mapping[str, Any]], shown: Sequence[str]) -> Table:
    """With each deleted set as JSON, in one cell."""
    sets = (
        None if row["deleted"] is None else json.dumps(row["deleted"], ensure_ascii=False) for row in rows
    )
    return Table([{**row, "deleted": deleted} for row, deleted in zip(rows, sets, strict=True)], shown)


def runs_table(rows: Sequence[Mapping[str, Any]]) -> Table:
    # A bound is on what was optimised, so that is shown too wherever it is not the objective.
    other = ["model_objective"] if any(row["model_objective"] != row["objective"] for row in rows) else []
    return as_table(rows, [*_HEADING, "status", "objective", *other, "bound", "gap", "seconds"])


def summary_table(rows: Sequence[Mapping[str, Any]]) -> Table:
    groups: dict[tuple[str, str | None], list[Mapping[str, Any]]] = {}
    for row in rows:
        groups.setdefault((row["method"], row["solver"]), []).append(row)
    lines = [
        {"method": method, "solver": solver} | _totals(runs) for (method, solver), runs in groups.items()
    ]
    return Table(lines, list(lines[0]))


def _totals(runs: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    # The geometric mean with a shift of 1 s, which neither the shortest nor the longest runs dominate.
    logs = [math.log1p(run["seconds"]) for run in runs if run["seconds"] is not None]
    gaps = [run["gap"] for run in runs if run["gap"] is not None]
    return {
        "runs": len(runs),
        "proven": sum(run["status"] in PROVEN for run in runs),
        "failed": sum(run["status"] in FAILURES for run in runs),
        "pending": sum(run["status"] == "pending" for run in runs) or None,
        "mean_seconds": math.expm1(statistics.fmean(logs)) if logs else None,
        "mean_gap": statistics.fmean(gaps) if gaps else None,
    }

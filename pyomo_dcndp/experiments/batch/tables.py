"""The tables of a batch: a row for each run, for each problem, or for each method on each solver."""

import json
import math
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ...errors import InputError, one_of
from ...result import relative_gap
from .folder import FAILURES
from .markup import Column, Table, cell_text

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
_CUTS = ("cuts", "integer_cuts", "fractional_cuts")
_WORK = ("nodes", "cuts", "variables", "rows", "lp_bound", "root_bound", "root_gap")
COLUMNS = ("status", *_OF_RESULT[:-1], *_WORK, "peak_memory")
_EFFORTS = ("seconds", "nodes", "cuts", "peak_memory")


def run_row(heading: Mapping[str, Any], record: Mapping[str, Any] | None) -> dict[str, Any]:
    """A run with no record yet is ``pending``."""
    record = record or {"status": "pending"}
    result, relaxed = record.get("result", {}), record.get("relaxation", {})
    counts = result.get("statistics", {})
    cuts = [counts[kind] for kind in _CUTS if kind in counts]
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
        "nodes": counts.get("nodes"),
        "cuts": sum(cuts) if cuts else None,
        "variables": counts.get("variables"),
        "rows": counts.get("rows"),
        "lp_bound": relaxed["bound"] if relaxed.get("exact") else None,
        "root_bound": counts.get("root_bound"),
        "root_gap": relative_gap(result.get("model_objective"), counts.get("root_bound")),
        "sample_seed": record.get("settings", {}).get("problem", {}).get("seed"),
    }


def as_table(rows: Sequence[Mapping[str, Any]], shown: Sequence[str]) -> Table:
    """With each deleted set as JSON, in one cell."""
    sets = (
        None if row["deleted"] is None else json.dumps(row["deleted"], ensure_ascii=False) for row in rows
    )
    return Table([{**row, "deleted": deleted} for row, deleted in zip(rows, sets, strict=True)], shown)


def checked_columns(columns: str | Sequence[str]) -> list[str]:
    """Some of `COLUMNS`, from a list or from text with commas."""
    names = columns.replace(",", " ").split() if isinstance(columns, str) else columns
    if not names:
        raise InputError(f"No column is named. Give some of: {', '.join(COLUMNS)}.")
    return list(dict.fromkeys(one_of(name, COLUMNS, "column") for name in names))


def runs_table(rows: Sequence[Mapping[str, Any]], columns: Sequence[str] | None = None) -> Table:
    if columns:
        shown = [*_HEADING, *columns]
        return Table([{name: row[name] for name in shown} for row in rows], shown, missing="-")
    return as_table(rows, [*_HEADING, "status", *_values(rows), "bound", "gap", "seconds"])


def _values(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    # A bound is on what was optimised, so that is shown too wherever it is not the objective.
    differs = any(row["model_objective"] != row["objective"] for row in rows)
    return ["objective", "model_objective"] if differs else ["objective"]


def methods_table(rows: Sequence[Mapping[str, Any]], columns: Sequence[str] | None = None) -> Table:
    """A row for each instance and budget, and the columns once for each method on each solver."""
    columns = columns or [*_values(rows), "gap", "seconds"]
    problems: dict[tuple[Any, Any], dict[tuple[str, str | None], list[Mapping[str, Any]]]] = {}
    for row in rows:
        runs = problems.setdefault((row["instance"], row["budget"]), {})
        runs.setdefault((row["method"], row["solver"]), []).append(row)
    ways = dict.fromkeys((row["method"], row["solver"]) for row in rows)
    solvers = Counter(method for method, _ in ways)
    labels = {way: f"{way[0]} on {way[1]}" if way[1] and solvers[way[0]] > 1 else way[0] for way in ways}
    lines, best = [], set[tuple[int, Column]]()
    for number, ((instance, budget), runs) in enumerate(problems.items()):
        line: dict[Column, Any] = {"instance": instance, "budget": budget}
        for way, label in labels.items():
            line |= {(label, name): _over_seeds([run[name] for run in runs.get(way, [])]) for name in columns}
        lines.append(line)
        best |= {(number, (labels[way], name)) for name in columns for way in _best_at(name, runs)}
    return Table(lines, list(lines[0]), missing="-", best=best)


def _best_at(name: str, runs: Mapping[Any, Sequence[Mapping[str, Any]]]) -> list[Any]:
    """The methods with the best figure for one problem. Little effort counts only if it ends in a proof."""
    goal = next((run["goal"] for seeds in runs.values() for run in seeds if run.get("goal")), None)
    sign = -1 if goal == "most" else 1
    signs = dict.fromkeys((*_EFFORTS, "gap", "root_gap", "variables", "rows"), 1)
    signs |= dict.fromkeys(("cost" if goal == "least cost" else "objective", "model_objective"), sign)
    signs |= dict.fromkeys(("bound", "lp_bound", "root_bound"), -sign)
    scores = {}
    for way, seeds in runs.items() if name in signs and len(runs) > 1 else ():
        figure = _over_seeds([run[name] for run in seeds])
        if figure is not None and (name not in _EFFORTS or all(run.get("status") in PROVEN for run in seeds)):
            scores[way] = signs[name] * float(cell_text(name, figure).rstrip("%"))  # A tie as it is printed.
    return [way for way, score in scores.items() if score == min(scores.values())]


def _over_seeds(values: Sequence[Any]) -> Any:
    """Missing if any seed lacks it, since a mean of the others would flatter the method."""
    if not values or None in values:
        return None
    if len(set(values)) == 1:
        return values[0]
    return ", ".join(dict.fromkeys(values)) if isinstance(values[0], str) else statistics.fmean(values)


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

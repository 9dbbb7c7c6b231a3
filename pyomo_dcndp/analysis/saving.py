"""Writing a result or a sweep to a file, and loading it again from JSON."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..io.atomic import replacing
from ..io.source import Source
from ..problem import Problem
from ..result import FORMAT_VERSION, STATUSES, Alternative, Contribution, Result, evaluate
from ..run import Progress
from . import exports
from .destinations import RESULT_SUFFIXES, SWEEP_SUFFIXES, checked_suffix
from .stored_problem import label_from_json, problem_from_json, problem_to_json
from .sweeps import Sweep, SweepResult, as_sweep

_EXPORTS = {
    ".csv": exports.result_csv,
    ".graphml": exports.result_graphml,
    ".geojson": exports.result_geojson,
}
_NUMBER, _NONE = (int, float), type(None)
_FIELD_TYPES: dict[str, Any] = {
    **dict.fromkeys(("objective", "cost", "model_objective", "bound", "gap"), (*_NUMBER, _NONE)),
    **dict.fromkeys(("initial_objective", "seconds"), _NUMBER),
    **dict.fromkeys(("status", "method"), str),
    **dict.fromkeys(("solver", "cuts_by"), (str, _NONE)),
    "deleted": (list, _NONE),
    "notes": list,
    "statistics": dict,
    "history": list,
}


def save_result(result: Result | list[SweepResult], path: str | Path) -> None:
    """Write a result as .json, .csv, .graphml or .geojson, or a sweep as .json or .csv.

    The JSON holds the problem too, and is the one that `load_result` reads.
    """
    if isinstance(result, list):
        results = as_sweep(result)
        as_csv = checked_suffix(path, SWEEP_SUFFIXES) == ".csv"
        data = exports.sweep_csv(results) if as_csv else _json([_whole(results[0]), *results.to_dicts()[1:]])
    elif isinstance(result, Result):
        suffix = checked_suffix(path, RESULT_SUFFIXES)
        data = _json(_whole(result)) if suffix == ".json" else _EXPORTS[suffix](result)
    else:
        raise InputError(
            f"A {type(result).__name__} is not a result. Give what dcndp.solve or sweep returns."
        )
    with replacing(path) as draft:
        draft.write_bytes(data)


def load_result(path: str | Path, *, objective: Callable[[float], float] | None = None) -> Result | Sweep:
    """The result or sweep in a JSON file. Each set's value is checked again on the stored graph.

    A function cannot be stored: if the objective was your own, give it again, or `problem` is None.
    It is None too for what `--json` printed.
    """
    text, way_out = Source(path, has_options=False).text, "Give a .json file that --output wrote."
    try:
        stored = json.loads(text, parse_constant=_refuse_constant)
        records = stored if isinstance(stored, list) else [stored]
        versions = {record["format_version"] for record in records}
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: it is not JSON ({error.msg}). {way_out}") from None
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError(f"{path}: it is not a saved result. {way_out}") from None
    if other := versions - {FORMAT_VERSION}:
        raise InputError(
            f"{path}: it has format version {other.pop()!r}, and this release reads {FORMAT_VERSION}. "
            "Upgrade pyomo-dcndp."
        )
    try:
        problem = problem_from_json(records[0]["problem"], objective) if "problem" in records[0] else None
        results = [_result(record, problem) for record in records]
        return as_sweep(results) if isinstance(stored, list) else results[0]
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"{path}: cannot load the saved result: {cause}. Save it again.") from None


def _whole(result: Result) -> dict[str, Any]:
    return result.to_dict() | ({"problem": problem_to_json(result.problem)} if result.problem else {})


def _json(document: Any) -> bytes:
    # A lone surrogate is the one character UTF-8 cannot hold, and its escape is JSON's too.
    return f"{json.dumps(document, ensure_ascii=False, allow_nan=False)}\n".encode(
        "utf-8", "backslashreplace"
    )


def _refuse_constant(name: str) -> None:
    raise ValueError(name)


def _result(record: dict[str, Any], problem: Problem | None) -> Result:
    fields = {name: record[name] for name in _FIELD_TYPES}
    for name, value in fields.items():
        if not isinstance(value, _FIELD_TYPES[name]) or (name == "status" and value not in STATUSES):
            raise ValueError(f"its {name} is {str(value)[:40]!r}")
    fields["history"] = [Progress(*entry) for entry in record["history"]]
    fields["deleted"] = None if record["deleted"] is None else _labels(record["deleted"])
    if "contributions" in record:
        parts = (part | {"element": label_from_json(part["element"])} for part in record["contributions"])
        fields["contributions"] = [Contribution(**part) for part in parts]
    if "alternatives" in record:
        others = (other | {"deleted": _labels(other["deleted"])} for other in record["alternatives"])
        fields["alternatives"] = [Alternative(**other) for other in others]
    if problem is not None and fields["deleted"] is not None:
        value = evaluate(problem, fields["deleted"]).objective
        if not math.isclose(value, fields["objective"], rel_tol=1e-9):
            raise ValueError(f"its set is worth {value} on its graph, not {fields['objective']}")
    if "budget" not in record:
        return Result(**fields, problem=problem)
    problem = problem and problem.replace(budget=record["budget"])
    return SweepResult(
        **fields, problem=problem, budget=record["budget"], baselines=dict(record["baselines"])
    )


def _labels(stored: list[Any]) -> list[Any]:
    return list(map(label_from_json, stored))

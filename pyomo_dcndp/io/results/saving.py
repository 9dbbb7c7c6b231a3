"""Writing a result or a sweep to a file, and loading it again from JSON."""

import dataclasses
import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...problem import Problem
from ...problem.stored import FORMAT_VERSIONS
from ...result.answers import (
    STATUSES,
    Alternative,
    Contribution,
    Evaluation,
    Result,
    evaluate,
)
from ...result.fortification import DefenceSweep, Fortification
from ...result.losses import Losses
from ...result.ranking import Ranking
from ...result.reinforcement import Reinforcement
from ...result.repair import Repair, Step
from ...result.sweeps import BASELINES, Sweep, SweepResult, as_sweep
from ...run import Progress
from ..atomic import write_bytes
from ..destinations import RESULT_SUFFIXES, SWEEP_SUFFIXES, checked_suffix
from ..source import Source, shown
from . import exports, maps
from .marking import Answer, credit
from .stored_problem import label_from_json, problem_from_json, problem_to_json

_EXPORTS: dict[str, Callable[[Any], bytes]] = {
    ".csv": exports.result_csv,
    ".graphml": exports.result_graphml,
    ".geojson": maps.result_geojson,
}
_Reader = Callable[[Any], Any]


def save_result(
    result: Result | Evaluation | list[SweepResult] | DefenceSweep | Ranking | Losses | Repair,
    path: str | Path,
) -> None:
    """Write a result as .json, .csv, .graphml, .geojson or .gpkg, or a sweep as .json or .csv.

    The JSON holds the problem too, and is the one that `load_result` reads. A ranking or an evaluation
    goes in the same formats, and losses as .json or .csv; those are not loaded again. With scenarios, an
    evaluation's .csv has a row for each.
    """
    if isinstance(result, Answer) and checked_suffix(path, RESULT_SUFFIXES) == ".gpkg":
        maps.write_geopackage(result, path)
        return
    if isinstance(result, Ranking):
        suffix = checked_suffix(path, RESULT_SUFFIXES)
        write = exports.ranking_csv if suffix == ".csv" else _EXPORTS.get(suffix)
        data = write(result) if write else _json(_credited(result))
    elif isinstance(result, Evaluation):
        suffix = checked_suffix(path, RESULT_SUFFIXES)
        write = exports.scenarios_csv if suffix == ".csv" and result.scenarios else _EXPORTS.get(suffix)
        data = write(result) if write else _json(result.to_dict() | credit(result.problem))
    elif isinstance(result, Repair):
        suffix = checked_suffix(path, RESULT_SUFFIXES)
        write = exports.repair_csv if suffix == ".csv" else _EXPORTS.get(suffix)
        data = write(result) if write else _json(result.to_dict() | _stored(result.problem))
    elif isinstance(result, Losses):
        as_csv = checked_suffix(path, SWEEP_SUFFIXES) == ".csv"
        data = exports.losses_csv(result) if as_csv else _json(_credited(result))
    elif isinstance(result, DefenceSweep):
        as_csv = checked_suffix(path, SWEEP_SUFFIXES) == ".csv"
        data = exports.defence_sweep_csv(result) if as_csv else _json(_whole_sweep(result))
    elif isinstance(result, list):
        results = as_sweep(result)
        as_csv = checked_suffix(path, SWEEP_SUFFIXES) == ".csv"
        data = exports.sweep_csv(results) if as_csv else _json(_whole_sweep(results))
    elif isinstance(result, Result):
        suffix = checked_suffix(path, RESULT_SUFFIXES)
        data = _json(_whole(result)) if suffix == ".json" else _EXPORTS[suffix](result)
    else:
        raise InputError(
            f"A {type(result).__name__} is not a result. Give what dcndp.solve or sweep returns."
        )
    write_bytes(path, data)


def load_result(
    path: str | Path, *, objective: Callable[[float], float] | None = None
) -> Result | Sweep | DefenceSweep | Repair:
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
    if other := versions - set(FORMAT_VERSIONS):
        raise InputError(
            f"{path}: it has format version {other.pop()!r}, and this release reads up to "
            f"{FORMAT_VERSIONS[-1]}. Upgrade pyomo-dcndp."
        )
    try:
        problem = _problem(records[0], objective)
        if "order" in records[0]:
            return _repair(records[0], problem)
        results = [_result(record, problem) for record in records]
        if "blocks" in records[0]:
            parts = {name: _block(part, objective) for name, part in records[0]["blocks"].items()}
            results[0] = dataclasses.replace(results[0], blocks=parts)
        if not isinstance(stored, list):
            return results[0]
        defences = [result for result in results if isinstance(result, Fortification)]
        return DefenceSweep(defences) if len(defences) == len(results) else as_sweep(results)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"{path}: cannot load the saved result: {cause}. Save it again.") from None


def _whole(result: Result) -> dict[str, Any]:
    record = result.to_dict()
    for name, part in (result.blocks or {}).items():
        record["blocks"][name] |= _stored(part.problem)
    return record | _stored(result.problem)


def _credited(table: Ranking | Losses) -> list[dict[str, Any]]:
    return [row | credit(table.problem) for row in table.to_dicts()]


def _stored(problem: Problem | None) -> dict[str, Any]:
    return {"problem": problem_to_json(problem)} if problem else {}


def _whole_sweep(results: Sweep | DefenceSweep) -> list[dict[str, Any]]:
    """The problem is stored once, with the first result."""
    if len({result.problem and id(result.problem.compact.intact.network) for result in results}) > 1:
        raise InputError("These results come from sweeps of different problems. Save each sweep on its own.")
    return [_whole(results[0]), *results.to_dicts()[1:]]


def _json(document: Any) -> bytes:
    # A lone surrogate is the one character UTF-8 cannot hold, and its escape is JSON's too.
    return f"{json.dumps(document, ensure_ascii=False, allow_nan=False)}\n".encode(
        "utf-8", "backslashreplace"
    )


def _refuse_constant(name: str) -> None:
    raise ValueError(name)


def _problem(record: dict[str, Any], objective: Callable[[float], float] | None) -> Problem | None:
    return problem_from_json(record["problem"], objective) if "problem" in record else None


def _block(record: dict[str, Any], objective: Callable[[float], float] | None) -> Evaluation:
    fields, problem = _read(record, _BLOCK), _problem(record, objective)
    _check_value(fields, problem)
    return Evaluation(**fields, problem=problem)


def _check_value(fields: dict[str, Any], problem: Problem | None) -> None:
    if problem is not None and fields["deleted"] is not None:
        value = evaluate(problem, fields["deleted"]).objective
        if not math.isclose(value, fields["objective"], rel_tol=1e-9):
            raise ValueError(f"its set is worth {value} on its graph, not {fields['objective']}")


def _result(record: dict[str, Any], problem: Problem | None) -> Result:
    fields = _read(
        record, _RESULT | ({"initial_objective": _optional(_number)} if "blocks" in record else {})
    )
    fields |= _read(record, {name: reader for name, reader in _EXPLAINED.items() if name in record})
    if fields["statistics"].get("from_model") and "solved_as" not in record:  # Versions 1 and 2.
        route = "restated" if not fields["solver"] else "lazy" if fields["cuts_by"] else "written"
        fields |= {"solved_as": route, "side_rows": fields["statistics"].get("side_rows")}
    fields["_names"] = _read(record, {"names": _list_of(_text)})["names"] if "names" in record else None
    result: Result
    if "undefended_expected_loss" in record:
        return _reinforcement(fields | _read(record, _REINFORCED), problem)
    _check_value(fields, problem)
    if "fortified" in record:
        result = _fortification(fields | _read(record, _FORTIFIED), problem)
    elif "budget" not in record:
        result = Result(**fields, problem=problem)
    else:
        fields |= _read(record, _SWEPT)
        result = SweepResult(**fields, problem=problem and problem.replace(budget=fields["budget"]))
    if problem is not None:
        problem.mask([part.element for part in result.contributions or ()], "its contributions")
        for other in result.alternatives or ():
            problem.mask(other.deleted, "its alternatives")
    return result


def _fortification(fields: dict[str, Any], problem: Problem | None) -> Fortification:
    undefended = {name: fields[f"undefended_{name}"] for name in ("deleted", "objective")}
    _check_value(undefended, problem)
    if problem is not None:
        problem.mask(fields["baseline_fortified"] or (), "its baseline")
        if (
            problem.mask(fields["fortified"] or (), "its defence") & problem.mask(fields["deleted"] or ())
        ).any():
            raise ValueError("it deletes what it has fortified")
    return Fortification(**fields, problem=problem)


def _reinforcement(fields: dict[str, Any], problem: Problem | None) -> Reinforcement:
    result = Reinforcement(**fields, problem=problem)
    if problem is not None and not problem.parts.scenarios:
        raise ValueError("it reinforces a network that has no scenarios")
    _check_value(fields, result.reinforced)
    _check_value({"deleted": [], "objective": result.undefended_objective}, problem)
    return result


def _repair(record: dict[str, Any], problem: Problem | None) -> Repair:
    named = {name: _text for name in ("title", "units") if name in record}
    result = Repair(**_read(record, _REPAIR | named), problem=problem)
    values = [result.failed_objective, *(step.objective for step in result.steps)]
    losses = (abs(value - result.initial_objective) for value in values)
    total = math.fsum(
        loss * (step.end - step.start) for loss, step in zip(losses, result.steps, strict=False)
    )
    is_sum = math.isclose(
        total, result.total_loss, rel_tol=1e-6, abs_tol=1e-9 * abs(result.initial_objective)
    )
    if not is_sum or result.order != [step.element for step in result.steps]:
        raise ValueError("its steps do not agree with its order and its total loss")
    return result


def _read(record: dict[str, Any], readers: dict[str, _Reader]) -> dict[str, Any]:
    fields = {}
    for name, reader in readers.items():
        value = record[name]
        try:
            fields[name] = reader(value)
        except (TypeError, ValueError, AttributeError, OverflowError):
            raise ValueError(f"its {name} is {shown(value)}") from None
    return fields


def _such_that(test: Callable[[Any], bool]) -> _Reader:
    def reader(value: Any) -> Any:
        if not test(value):
            raise ValueError(value)
        return value

    return reader


def _optional(reader: _Reader) -> _Reader:
    return lambda value: None if value is None else reader(value)


def _list_of(reader: _Reader) -> _Reader:
    return lambda values: list(map(reader, _such_that(lambda value: type(value) is list)(values)))


_number = _such_that(lambda value: type(value) in (int, float) and math.isfinite(value))
_text = _such_that(lambda value: type(value) is str)
_labels = _list_of(label_from_json)
_RESULT: dict[str, _Reader] = {
    "status": _such_that(STATUSES.__contains__),
    "deleted": _optional(_labels),
    **dict.fromkeys(("objective", "cost", "model_objective", "bound", "gap"), _optional(_number)),
    **dict.fromkeys(("initial_objective", "seconds"), _number),
    "method": _text,
    **dict.fromkeys(("solver", "cuts_by"), _optional(_text)),
    "notes": _list_of(_text),
    "statistics": dict,
    "history": _list_of(lambda entry: Progress(_number(entry[0]), *map(_optional(_number), entry[1:]))),
}
_BLOCK = {"deleted": _labels, **dict.fromkeys(("objective", "initial_objective", "cost"), _number)}
_CONTRIBUTION = {"element": label_from_json, "cost": _number, "alone": _number, "marginal": _number}
_ALTERNATIVE: dict[str, _Reader] = {"deleted": _labels, "objective": _number, "cost": _number, "proven": bool}
_EXPLAINED = {
    "solved_as": _optional(_text),
    "side_rows": _optional(_number),
    "contributions": _list_of(lambda part: Contribution(**_read(part, _CONTRIBUTION))),
    "alternatives": _list_of(lambda other: Alternative(**_read(other, _ALTERNATIVE))),
    **dict.fromkeys(("title", "units"), _text),
}
_FORTIFIED: dict[str, _Reader] = {
    **dict.fromkeys(("fortified", "baseline_fortified"), _optional(_labels)),
    **dict.fromkeys(("defence_cost", "worst_case_bound", "baseline_objective"), _optional(_number)),
    **dict.fromkeys(("defence", "undefended_objective"), _number),
    "undefended_deleted": _labels,
    "worst_case_proven": _such_that(lambda value: type(value) is bool),
}
_REINFORCED = _FORTIFIED | {"undefended_expected_loss": _number}
_STEP: dict[str, _Reader] = dict.fromkeys(Step._fields, _number) | {"element": label_from_json, "name": _text}
_REPAIR: dict[str, _Reader] = {
    **{name: _RESULT[name] for name in ("status", "gap", "initial_objective", "seconds", "notes")},
    **dict.fromkeys(("total_loss", "bound", "failed_objective"), _number),
    "order": _labels,
    "steps": _list_of(lambda step: Step(**_read(step, _STEP))),
    "scenario": _optional(_text),
}
_SWEPT: dict[str, _Reader] = {
    "budget": _number,
    "baselines": lambda values: {rule: _number(values[rule]) for rule in BASELINES} if values else {},
}

"""From a plan in TOML to the runs that it asks for, with mistakes caught before any of them starts."""

import dataclasses
import inspect
import itertools
import json
import math
import tomllib
import warnings
from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ...errors import InputError, InputWarning, nearest, non_negative, one_of
from ...formulations.scope import require_goal
from ...graph.builtin import BUILT_IN
from ...io.gis_paths import names_file
from ...io.hazards.hazard import hazards_in
from ...methods.registry import METHODS
from ...methods.settings import Settings
from ...methods.solving import solve
from ...options import FLAGS, TABLE_OPTIONS
from ...problem.goal import GOALS
from ...run import Run
from ..instances.entries import entries
from .jobs import HAZARD_ROLE, Job, Snapshot, named_graph

_TABLES = sorted({*TABLE_OPTIONS, *(keyword for keyword, flag in FLAGS.items() if flag.type is Path)})
_PROBLEM_KEYS = {*FLAGS, "budgets", "k", "facility"}  # The last two as on the command line.
_NOT_DATA = {"problem", "progress", "separators", "heuristics"}
_SOLVE_KEYS = {*inspect.signature(solve).parameters, "solvers", "seeds", "memory_limit"} - _NOT_DATA
_SOLVE_KEYS |= {"model", "callbacks", "lp_bound"}
_SWITCHES = {"log", "lp_bound", *(keyword for keyword, flag in FLAGS.items() if flag.type is bool)}
_SWITCHES |= {field.name for field in dataclasses.fields(Settings) if field.type in (bool, bool | None)}
_SINGULAR = {"budgets": "budget", "methods": "method", "solvers": "solver", "seeds": "seed"}


def read_plan(plan: str | Path | Mapping[str, Any]) -> list[Job]:
    """Instances x budgets x methods x solvers x seeds, in that order."""
    if isinstance(plan, Mapping):
        return _expand(plan, Path())
    try:
        return _expand(tomllib.loads(Path(plan).read_text(encoding="utf-8-sig")), Path(plan).parent)
    except OSError as error:
        raise InputError(f"Cannot read {plan}: {error.strerror}. Give a plan in TOML.") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{plan} is not TOML: {error}. Correct it there.") from None
    except InputError as error:
        raise InputError(f"{plan}: {error}") from None


def check_options(options: Mapping[str, Any]) -> None:
    """Raise what `solve` would raise for these keywords on any problem."""
    one_of(options["method"], METHODS, "method")
    Run(**{name: options[name] for name in ("time_limit", "gap", "threads", "seed") if name in options})
    for name, kind, wanted in (
        ("solver", str, "a name"),
        ("options", dict, "a table"),
        ("start", list, "a list"),
    ):
        if name in options and not isinstance(options[name], kind):
            raise InputError(f"`{name}` is {options[name]!r}. Give {wanted}.")
    Settings.among(options)


def _expand(plan: Mapping[str, Any], folder: Path) -> list[Job]:
    try:
        plan = json.loads(json.dumps(dict(plan), default=_path_text))
    except TypeError as error:
        raise InputError(f"{error}. A plan holds only text, numbers, lists and tables.") from None
    plan = _checked(plan, {"instances", "methods", *_PROBLEM_KEYS, *_SOLVE_KEYS}, "the plan")
    if "instances" not in plan:
        raise InputError('The plan names no graph. Add a line such as: instances = ["karate"]')
    for_problems = {name: value for name, value in plan.items() if name in _PROBLEM_KEYS}
    for_methods = {name: value for name, value in plan.items() if name in _SOLVE_KEYS}
    ways = [way for item in _axis(plan, "methods", "auto") for way in _ways(item, for_methods, folder)]
    model = next((way["model"] for way in ways if way["model"]), None)  # A .dat may hold data for it.
    jobs = [
        _seeded(dataclasses.replace(question, **way))
        for item in _axis(plan, "instances", None)
        for question in _questions(item, for_problems, folder, model)
        for way in ways
    ]
    _require_distinct_rows(jobs)
    return jobs


def _seeded(job: Job) -> Job:
    """A run's seed draws its samples too, as --seed does, unless its instance has a seed of its own."""
    if not (job.problem.keys() & {"failure", "success"} and (seed := job.options["seed"])):
        return job
    return dataclasses.replace(job, problem={"seed": seed, **job.problem})


def _path_text(value: Any) -> str:
    if isinstance(value, Path):
        return str(value)
    raise TypeError(f"{value!r} cannot be stored")


def _checked(table: Mapping[str, Any], known: Collection[str], where: str) -> dict[str, Any]:
    """With `budget = 3` and the like turned into lists."""
    checked = {}
    for name, value in table.items():
        if name not in known:
            raise InputError(f"Unknown setting {name!r} in {where}.{nearest(name, known)}")
        if name in _SWITCHES and not isinstance(value, bool):
            raise InputError(f"`{name}` is {value!r} in {where}. Give true or false, without quotes.")
        if name in _SINGULAR.values() and f"{name}s" in known:
            if f"{name}s" in table:
                raise InputError(f"Both `{name}` and `{name}s` are in {where}. Keep one.")
            name = f"{name}s"
        if (short := {"cutoff": "k", "facilities": "facility"}.get(name)) in table:
            raise InputError(f"Both `{name}` and `{short}` are in {where}. Keep one.")
        if value is not None or name in ("cutoff", "k"):
            checked[name] = value
    return checked


def _axis(table: Mapping[str, Any], name: str, default: Any) -> list[Any]:
    values = table.get(name, default)
    if values == []:
        raise InputError(f"`{name}` is empty. List at least one.")
    return values if isinstance(values, list) else [values]


def _text(value: Any, what: str) -> str:
    if not isinstance(value, str) or not value:
        raise InputError(f"{what} is {value!r}. Give it as text, in quotes.")
    return value


def _questions(item: Any, defaults: dict[str, Any], folder: Path, model: Snapshot | None) -> list[Job]:
    """One instance of the plan at each of its budgets, as jobs that lack a method."""
    item = item if isinstance(item, dict) else {"graph": item}
    drawn = "family" in item
    source_keys = {"family", "seed", "seeds", "nodes"} if drawn else {"graph"}
    own = _checked(item, {"name", *source_keys, *_PROBLEM_KEYS}, f"the instance {item}")
    goals, cutoffs = {*GOALS, "budgets"}, {"k", "cutoff"}
    replaced = {name for group in (goals, cutoffs) if own.keys() & group for name in group}
    keywords = {name: value for name, value in defaults.items() if name not in replaced} | own
    problem = {name: value for name, value in keywords.items() if name in _PROBLEM_KEYS - {"budgets"}}
    tables = {
        role: Snapshot.of(folder / problem.pop(role))
        for role in _TABLES
        if isinstance(problem.get(role), str) and _is_file(problem[role], folder)
    }
    if "hazard" in problem:
        problem["hazard"], maps = _hazards(problem["hazard"], folder)
        tables |= maps
    questions = []
    for name, graph, files in _drawn(own) if drawn else [_stored(own, folder)]:
        budgets = [
            {} if budget is None else {"budget": budget} for budget in _axis(keywords, "budgets", None)
        ]
        new = [Job(name, "", graph, problem | budget, {}, files | tables, model=model) for budget in budgets]
        _require_solvable(new)
        questions += new
    return questions


def _hazards(given: Any, folder: Path) -> tuple[list[list[Any]], dict[str, Snapshot]]:
    """Each one's return period and column. A map has no column, and is among the snapshots."""
    listed, maps = [], {}
    for at, (years, source) in enumerate(hazards_in(given)):
        if is_map := _is_file(_text(source, "A hazard"), folder):
            maps[f"{HAZARD_ROLE}{at}"] = Snapshot.of(folder / source)
        listed.append([years, None if is_map else source])
    return listed, maps


def _is_file(name: str, folder: Path) -> bool:
    """`costs` may name a column instead. What only the working folder has is missing, not a column."""
    return names_file(folder / name) or names_file(name)


def _drawn(item: dict[str, Any]) -> list[tuple[str, dict[str, Any], dict[str, Snapshot]]]:
    size = {"nodes": item["nodes"]} if "nodes" in item else {}
    stem = item.get("name", f"{item['family']}-n{item['nodes']}" if size else item["family"])
    return [
        (f"{stem}-seed{seed}", {"family": item["family"], "seed": seed, **size}, {})
        for seed in _axis(item, "seeds", 0)
    ]


def _stored(item: dict[str, Any], folder: Path) -> tuple[str, dict[str, Any], dict[str, Snapshot]]:
    graph = _text(item.get("graph"), f"The `graph` of the instance {item}")
    name = _text(item.get("name", Path(graph).name), "An instance's `name`")
    if names_file(folder / graph):
        return name, {}, {"graph": Snapshot.of(folder / graph)}
    if graph in BUILT_IN or graph in entries():
        return name, *named_graph(graph)
    raise InputError(
        f"{graph!r} is neither a file in {folder.absolute()} nor a graph of the "
        f"catalogue.{nearest(graph, [*BUILT_IN, *entries()])} `dcndp instances` lists those."
    )


def _require_solvable(questions: list[Job]) -> None:
    """They differ only in budget, so the graph is read once."""
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # They are in each result.
            problem = questions[0].load()
        require_goal(problem)
        for question in questions[1:]:
            problem.replace(budget=question.problem.get("budget"))
    except InputError as error:
        raise InputError(f"instance {questions[0].instance}: {error}") from None


def _ways(item: Any, defaults: dict[str, Any], folder: Path) -> list[dict[str, Any]]:
    """One method of the plan on each of its solvers and seeds, as fields of `Job`."""
    item = item if isinstance(item, dict) else {"method": item}
    options = defaults | _checked(item, {"name", *_SOLVE_KEYS}, f"the method {item}")
    method = one_of(options.setdefault("method", "auto"), METHODS, "method")
    solvers, seeds = _axis(options, "solvers", "auto"), _axis(options, "seeds", 0)
    model = options.get("model")
    model = None if model is None else Snapshot.of(folder / _text(model, "`model`"))
    listed = _axis(options, "callbacks", None) if options.get("callbacks") else []
    callbacks = tuple(Snapshot.of(folder / _text(path, "A callback file")) for path in listed)
    parts = [Path(model.path).stem if model else method, *(Path(file.path).stem for file in callbacks)]
    fields = {
        "method": _text(options.get("name", "+".join(parts)), "A method's `name`"),
        "model": model,
        "callbacks": callbacks,
        "memory_limit": memory_limit(options.get("memory_limit")),
        "lp_bound": options.pop("lp_bound", False),
    }
    for name in ("name", "model", "callbacks", "memory_limit", "solvers", "seeds"):
        options.pop(name, None)
    if options.get("time_limit") == math.inf:
        del options["time_limit"]
    choices = [{"solver": name} for name in solvers] if "solver" in METHODS[method].uses else [{}]
    each = [options | choice | {"seed": seed} for choice, seed in itertools.product(choices, seeds)]
    for keywords in each:
        check_options(keywords)
    return [fields | {"options": keywords} for keywords in each]


def memory_limit(value: Any) -> float | None:
    """The limit in GiB, if it is one."""
    if value is None:
        return None
    if not (limit := non_negative(value, "The memory limit, in GiB,")):
        raise InputError("The memory limit is 0. Give it in GiB, or leave it out.")
    return limit


def _require_distinct_rows(jobs: list[Job]) -> None:
    rows = Counter(tuple(job.heading().values())[:-1] for job in jobs)
    if repeated := next((row for row, count in rows.items() if count > 1), None):
        instance, budget, method, solver, seed = repeated
        raise InputError(
            f"Two runs would share the row for {instance}, budget {budget}, {method}, solver {solver}, seed "
            f"{seed}. Remove the repeat, or give the instances or methods each a `name`."
        )

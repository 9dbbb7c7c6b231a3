"""A user's own Python files: a model to solve, or callbacks to solve with. Both are run as code."""

import ast
import functools
import inspect
import runpy
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..dat.own_data import LackingDataWarning
from ..errors import DcndpError, InputError
from ..formulations.blocks import built_blocks
from ..methods.settings import Callback
from ..methods.solving import solve
from ..problem import Problem
from ..result import Result

Model = Any  # Not from `formulations`: Pyomo is slow to import, and most solves need no model.
# A formulation's name, an abstract model, or a function from a problem to a model.
Formulation = str | Model
Rule = Callable[[Problem, list[Any]], bool]
_PYOMO_HOOKS = ("pyomo_modify_instance", "pyomo_create_dataportal")  # Each changes what Pyomo solves.
_OUR_BUILD = "pyomo_dcndp.formulations.building"


def solve_with_files(
    problem: Problem,
    method: str | None = None,
    model_file: str | Path | None = None,
    callback_files: Sequence[str | Path] = (),
    **options: Any,
) -> Result:
    """`solve`, with an error in one of the files turned into a message that names its line."""
    return prepare_solve(problem, model_file, callback_files)(method=method, **options)


def prepare_solve(
    problem: Problem, model_file: str | Path | None, callback_files: Sequence[str | Path]
) -> Callable[..., Result]:
    """Run the files now. The function returned takes the other keywords of `solve`."""
    paths = [*callback_files, model_file]
    with blaming(paths):
        separators, heuristics = load_callbacks(callback_files)
        subject = load_model(model_file, problem) if model_file else problem

    def prepared(**options: Any) -> Result:
        with blaming(paths):
            return solve(subject, separators=separators, heuristics=heuristics, **options)

    return prepared


def formulate(problem: Problem, formulation: Formulation) -> Problem | Model:
    """The problem's model in a formulation. A function may give a changed problem instead."""
    if isinstance(formulation, str) or hasattr(formulation, "create_instance") or not callable(formulation):
        from ..formulations.building import build

        return build(problem, formulation)
    made = formulation(problem)
    if not isinstance(made, Problem) and not built_blocks(made):
        raise InputError(
            f"`{getattr(formulation, '__name__', formulation)}` returned a {type(made).__name__}. "
            "Make it return a model from dcndp.build, or a Problem."
        )
    if problem.parts.own_data:  # The function must have built a model that takes it.
        from ..dat.portal import own_declarations

        problem.parts.own_data.check_names({} if isinstance(made, Problem) else own_declarations(made))
    return made


def load_formulation(path: str | Path) -> Formulation:
    """The file's abstract `model`, or its function `build(problem)`, with the callbacks that it defines."""
    names = _run(path)
    if hook := next((name for name in _PYOMO_HOOKS if name in names), None):
        raise InputError(
            f"{path} defines `{hook}`, which only `pyomo solve` would run. Edit the model in a BuildAction "
            "instead, or in a function `build(problem)`."
        )
    model, build = names.get("model"), names.get("build")
    has_build = callable(build) and getattr(build, "__module__", "") != _OUR_BUILD and _takes_a_problem(build)
    if hasattr(model, "create_instance"):
        if has_build:
            raise InputError(f"{path} defines both `model` and `build(problem)`. Rename one of them.")
        return _with_callbacks(model, names, path)
    if not has_build:
        raise InputError(
            f"{path} defines no model. Give it an abstract `model`, or a function `build(problem)`."
        )
    return functools.wraps(names["build"])(
        lambda problem: _with_callbacks(names["build"](problem), names, path)
    )


def _takes_a_problem(function: Callable[..., Any]) -> bool:
    """A `build()` that takes nothing is only the way in which the file makes its `model`."""
    return bool(inspect.signature(function).parameters)


def _with_callbacks(model: Model, names: dict[str, Any], path: str | Path) -> Model:
    """A file that lists callbacks of a kind and uses the function itself has already said how to run it."""
    for name, kind in (("separate", "separators"), ("heuristic", "heuristics")):
        if not callable(names.get(name)):
            continue
        if not hasattr(model, "block_data_objects"):
            raise InputError(
                f"{path} defines `{name}`, but no model to run it on. Move it to a file for --callback."
            )
        from ..methods.mip.components import own_callbacks

        listed = [each for block in [model, *built_blocks(model)] for each in own_callbacks(block, kind)]
        code = ast.walk(ast.parse(Path(path).read_bytes()))
        is_used = names[name] in listed or any(isinstance(n, ast.Name) and n.id == name for n in code)
        if not (listed and is_used):
            setattr(model, kind, [*own_callbacks(model, kind), names[name]])
    return model


def load_model(path: str | Path, problem: Problem) -> Problem | Model:
    """What the file makes of the problem."""
    formulation = load_formulation(path)
    with warnings.catch_warnings():
        if hasattr(formulation, "create_instance"):  # Nothing can fill it in later.
            warnings.simplefilter("error", LackingDataWarning)
        try:
            return formulate(problem, formulation)
        except LackingDataWarning as lack:
            raise InputError(f"{path}: {lack}") from None


def load_rule(paths: Sequence[str | Path]) -> Rule | None:
    """The files' functions named `allowed`, as one that says whether they all accept a set."""
    rules = [names["allowed"] for names in map(_run, paths) if "allowed" in names]
    return (lambda problem, deleted: all(rule(problem, deleted) for rule in rules)) if rules else None


def load_callbacks(paths: Sequence[str | Path]) -> tuple[list[Callback], list[Callback]]:
    """The functions named `separate`, and those named `heuristic`."""
    files = [_run(path) for path in paths]
    for path, names in zip(paths, files, strict=True):
        if "separate" not in names and "heuristic" not in names:
            raise InputError(
                f"{path} defines no callback. Give it `separate(model, point)` or `heuristic(model, point)`."
            )
    separators, heuristics = (
        [names[name] for names in files if name in names] for name in ("separate", "heuristic")
    )
    return separators, heuristics


@contextmanager
def blaming(paths: Sequence[str | Path | None]) -> Iterator[None]:
    """Report an exception that passed through one of the files as bad input, at its last line there."""
    try:
        yield
    except Exception as error:
        places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, SyntaxError):
            places.append((error.filename or "", error.lineno))
        own = [place for place in places if place[0] in map(str, filter(None, paths))]
        if not own:
            raise
        cause = (
            str(error)
            if isinstance(error, DcndpError)
            else f"{type(error).__name__}: {str(error).rstrip('.')}. Correct it there."
        )
        lines = [f"{own[-1][0]}, line {own[-1][1]}: {cause}", *getattr(error, "__notes__", ())]
        raise InputError("\n".join(lines)) from error


def _run(path: str | Path) -> dict[str, Any]:
    if not Path(path).is_file():
        raise InputError(f"{path}: no such file. Give a Python file.")
    beside = str(Path(path).resolve().parent)  # As for a script, so that it can import its neighbours.
    sys.path.append(beside)
    try:
        return runpy.run_path(str(path))
    finally:
        sys.path.remove(beside)

"""A user's own Python files: a model to solve, or callbacks to solve with. Both are run as code."""

import runpy
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .building import build
from .engine.settings import Callback
from .errors import DcndpError, InputError
from .formulations.indexing import Model
from .problem import Problem
from .result import Result
from .solving import solve


def solve_with_files(
    problem: Problem,
    method: str = "auto",
    model_file: str | Path | None = None,
    callback_files: Sequence[str | Path] = (),
    **options: Any,
) -> Result:
    """`solve`, with an error in one of the files turned into a message that names its line."""
    with blaming([*callback_files, *([model_file] if model_file else [])]):
        separators, heuristics = load_callbacks(callback_files)
        subject = load_model(model_file, problem) if model_file else problem
        return solve(subject, method, separators=separators, heuristics=heuristics, **options)


def load_model(path: str | Path, problem: Problem) -> Model:
    """The file's abstract `model` on the problem, or what its function `build(problem)` returns."""
    names = _run(path)
    if hasattr(names.get("model"), "create_instance"):
        return build(problem, names["model"])
    if callable(names.get("build")) and names["build"] is not build:
        return names["build"](problem)
    raise InputError(f"{path} defines no model. Give it an abstract `model`, or a function `build(problem)`.")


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
def blaming(paths: Sequence[str | Path]) -> Iterator[None]:
    """Report an exception that passed through one of the files as bad input, at its last line there."""
    try:
        yield
    except Exception as error:
        places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, SyntaxError):
            places.append((error.filename or "", error.lineno))
        own = [place for place in places if place[0] in map(str, paths)]
        if not own:
            raise
        cause = (
            str(error)
            if isinstance(error, DcndpError)
            else f"{type(error).__name__}: {error}. Correct it there."
        )
        raise InputError(f"{own[-1][0]}, line {own[-1][1]}: {cause}") from error


def _run(path: str | Path) -> dict[str, Any]:
    if not Path(path).is_file():
        raise InputError(f"{path}: no such file. Give a Python file.")
    return runpy.run_path(str(path))

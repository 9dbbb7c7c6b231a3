"""The files that a command is asked to write: checked before the work, and written after it."""

import sys
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import pyomo_dcndp

from ..errors import InputError, InputWarning
from ..io.destinations import (
    MAP_SUFFIXES,
    PLOT_SUFFIXES,
    REPORT_SUFFIXES,
    checked_suffix,
    refuse_input_as_output,
    same_file,
)
from .output import printable, working
from .problem_options import ProblemOptions

if TYPE_CHECKING:
    from ..problem import Problem


def answer_option(*names: str, help: str, metavar: str | None = "FILE") -> Any:
    """An option in the help's panel on what to show and write."""
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel="The answer", show_default=False)


LossesFile = Annotated[Path | None, answer_option(help="Write what each node loses to this .csv file.")]
ReportFile = Annotated[
    Path | None, answer_option(help="Write the answer, a map and tables to this .html file.")
]
Title = Annotated[
    str | None, answer_option(metavar="TEXT", help="A heading for the answer, plots and report.")
]
Units = Annotated[
    str | None,
    answer_option(
        metavar="TEXT",
        help="The unit of distance, such as minutes. Or both units, as in distance=km,weight=tonnes.",
    ),
]


class OutputFiles:
    """What is to be written, in order."""

    def __init__(self, question: ProblemOptions, *other_inputs: str | None) -> None:
        self._name = Path(question.graph).name
        self._inputs = [*vars(question).values(), *other_inputs]
        self._writers: dict[Path, Callable[[Any, Path], object]] = {}
        self._exports: set[Path] = set()

    def outputs(self, paths: list[Path] | None, suffixes: Collection[str]) -> None:
        for path in paths or ():
            self._add(path, suffixes, "save_result")
            self._exports.add(path)

    def losses(self, path: Path | None) -> None:
        if path is not None:
            self._add(path, (".csv",), "save_result")
            save = self._writers[path]
            self._writers[path] = lambda answer, to: save(pyomo_dcndp.losses(answer), to)

    def plot(self, path: Path | None, function: str) -> None:
        self._add(path, PLOT_SUFFIXES, function)

    def report(self, path: Path | None, title: str | None, topic: str = "What matters most") -> None:
        self._add(path, REPORT_SUFFIXES, "write_report", title=title or f"{topic} in {self._name}")

    def check(self, problem: "Problem") -> None:
        """What can be told only once the graph is read."""
        if any(path.suffix.lower() in MAP_SUFFIXES for path in self._writers):
            from ..io.results.maps import check_mappable

            check_mappable(problem)

    @contextmanager
    def after_printing(self, answer: Any, unabridged: Any = None) -> Iterator[None]:
        """Neither a closed pipe nor a file that fails costs the answer, or the other files.

        If the answer was cut short for reading, `unabridged` is what the files of --output get.
        """
        try:
            yield
            sys.stdout.flush()
        finally:
            answers = dict.fromkeys(self._writers, answer) | dict.fromkeys(
                self._exports, unabridged or answer
            )
            failures = [failure for path in answers if (failure := self._write(answers[path], path))]
            if failures:
                raise InputError("\n".join(failures))

    def _add(self, path: Path | None, suffixes: Collection[str], function: str, **options: Any) -> None:
        if path is None:
            return
        checked_suffix(path, suffixes)
        refuse_input_as_output(path, self._inputs)
        if any(same_file(path, other) for other in self._writers):
            raise InputError(f"{path} is given for two outputs. Give each its own name.")
        self._writers[path] = lambda answer, to: getattr(pyomo_dcndp, function)(answer, to, **options)

    def _write(self, answer: Any, path: Path) -> str | None:
        with working(), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            try:
                self._writers[path](answer, path)
            except InputError as error:
                return str(error)
        notes = dict.fromkeys(f"Note: {warning.message}" for warning in caught)
        print(printable("\n".join([*notes, f"Wrote {path}"]), sys.stderr), file=sys.stderr)
        return None

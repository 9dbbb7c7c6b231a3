"""What the commands print: results on standard output, and everything else on standard error."""

import ctypes
import json
import os
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:
    from ..run import Progress

_KEPT = "\n\u200c\u200d"  # The joiners are part of the spelling in Persian and in the scripts of India.


def printable(text: str, stream: TextIO) -> str:
    """With control characters spelt out, so that a label cannot drive the terminal."""
    safe = "".join(
        c if c.isprintable() or c in _KEPT or unicodedata.category(c) == "Zs" else ascii(c)[1:-1]
        for c in text
    )
    encoding = stream.encoding or "utf-8"
    return safe.encode(encoding, "backslashreplace").decode(encoding)


def say(text: object) -> None:
    print(printable(str(text), sys.stdout))


def say_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False))


def say_table(rows: Iterable[Sequence[object]]) -> None:
    """Rows in aligned columns."""
    from ..result.tables import text_table

    say(text_table([["" if cell is None else str(cell) for cell in row] for row in rows]))


@contextmanager
def working() -> Iterator[Callable[["Progress"], None] | None]:
    """Keep standard output clean, say when code is compiling, and on a terminal give a progress display."""
    with _stdout_to_stderr(), _announcing_compilation():
        if not sys.stderr.isatty():
            yield None
            return
        from rich.console import Console
        from rich.progress import Progress as Display
        from rich.progress import SpinnerColumn, TimeElapsedColumn

        from ..result import number_text, relative_gap

        def show(now: "Progress") -> None:
            gap = relative_gap(now.incumbent, now.bound)
            text = f"best {number_text(now.incumbent)}, bound {number_text(now.bound)}"
            display.update(task, description=text + ("" if gap is None else f", gap {gap:.2%}"))

        columns = SpinnerColumn(), TimeElapsedColumn(), "{task.description}", "(Ctrl-C stops)"
        with Display(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
        ) as display:
            task = display.add_task("working", total=None)
            yield show


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Solvers write from C, so the file descriptor is redirected too."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


@contextmanager
def _announcing_compilation() -> Iterator[None]:
    from numba.core import event

    class Announcer(event.Listener):
        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                print("Compiling the search code; later runs start at once.", file=sys.stderr)
                self.said = True

        def on_end(self, _: Any) -> None:
            """Numba requires it."""

    with event.install_listener("numba:compile", Announcer()):
        yield

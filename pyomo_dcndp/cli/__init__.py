"""The `dcndp` command: parse, call, print. Each command imports the library itself, so help is instant."""

import errno
import os
import sys
import warnings
from typing import Annotated

import typer

from .. import __version__
from ..errors import DcndpError, InputWarning
from . import decisions, diagnostics, experiments, graphs, pages, solve, sweep
from .options import Command, with_option_groups
from .output import printable

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for _module in (solve, sweep, decisions, graphs, pages, diagnostics, experiments):
    for _command in _module.COMMANDS:
        app.command(cls=Command)(with_option_groups(_command))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"pyomo-dcndp {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Find the few nodes or edges whose deletion does the most to lengthen or cut a network's routes.

    For a first example, run: dcndp solve karate --budget 3
    """


def _run_and_flush() -> None:
    """A full disk or a closed pipe may show only at the last flush, and typer hides the second."""
    try:
        try:
            app(prog_name="dcndp")
        except SystemExit as end:
            if isinstance(end.__context__, BrokenPipeError):
                raise end.__context__ from None
            sys.stdout.flush()
            raise
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.ENOSPC, errno.EDQUOT) or error.filename:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Or Python would try again on its way out.
        raise DcndpError(f"Cannot write the output: {error.strerror}.") from None


def main() -> None:
    warnings.simplefilter("ignore", InputWarning)  # They are printed as notes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Idle BLAS threads only slow the start.
    try:
        _run_and_flush()
    except DcndpError as error:
        print(printable(f"Error: {error}", sys.stderr), file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: out of memory. Try --method memetic, or a smaller cut-off.", file=sys.stderr)
        sys.exit(2)

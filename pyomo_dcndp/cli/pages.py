"""`dcndp copy`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError, nearest
from ..formulations.pages import shipped_files
from .output import say, say_table


def copy(
    names: Annotated[
        list[str] | None, typer.Argument(help="The files to copy. Give none to list them all.")
    ] = None,
) -> None:
    """Copy a model, a callback or an instance into this folder, so that you can edit it.

    Example: dcndp copy models/pbm.py instances/kite.dat
    """
    files = shipped_files()
    if not names:
        say_table([(name, _title(path)) for name, path in files.items()])
        return
    sources = list(dict.fromkeys(_find(name, files) for name in names))
    for source in sources:
        if Path(source.name).exists() or Path(source.name).is_symlink():
            raise InputError(f"{source.name} is already here. Move it away, or copy into another folder.")
    for source in sources:
        try:
            with Path(source.name).open("xb") as target:
                target.write(source.read_bytes())
        except OSError as error:
            raise InputError(f"Cannot write {source.name}: {error.strerror}.") from None
        say(f"Wrote {source.name}")


def _find(name: str, files: dict[str, Path]) -> Path:
    """The folder may be left out of the name."""
    found = files.get(Path(name).as_posix()) or next(
        (path for path in files.values() if path.name == name), None
    )
    if found is None:
        raise InputError(f"There is no {name}.{nearest(name, files)} `dcndp copy` lists the files.")
    return found


def _title(path: Path) -> str:
    """The first line, without its citation."""
    line = path.read_text("utf-8").partition("\n")[0].strip('"# .')
    return re.split(r" \(|\. ", line)[0]


COMMANDS = (copy,)

"""`dcndp copy`."""

import json
import re
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError, nearest
from ..formulations.pages import shipped_files
from .output import say, say_table


def copy(
    names: Annotated[
        list[str] | None, typer.Argument(help="The files or folders to copy. Give none to list them all.")
    ] = None,
) -> None:
    """Copy a model, a callback, an instance or a notebook into this folder, so that you can edit it.

    Example: dcndp copy models/pbm.py instances/kite.dat

    A folder stands for its files, so `dcndp copy notebooks` gives the lessons of the course.
    """
    files = shipped_files()
    if not names:
        say_table([(name, _title(path)) for name, path in files.items()])
        return
    sources = list(dict.fromkeys(path for name in names for path in _find(name, files)))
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


def _find(name: str, files: dict[str, Path]) -> list[Path]:
    """A file, or the files directly in a folder. The folders above either may be left out of the name."""
    wanted = Path(name).as_posix()
    found = [
        path
        for listed, path in files.items()
        if wanted in (listed, path.name, listed.rpartition("/")[0], path.parent.name)
    ]
    if not found:
        raise InputError(f"There is no {name}.{nearest(name, files)} `dcndp copy` lists the files.")
    return found


def _title(path: Path) -> str:
    """A notebook's heading, or the first line of another file without its citation."""
    text = path.read_text("utf-8")
    if path.suffix == ".ipynb":
        return str(json.loads(text)["cells"][0]["source"][0]).strip("# \n")
    return re.split(r" \(|\. ", text.partition("\n")[0].strip('"# .'))[0]


COMMANDS = (copy,)

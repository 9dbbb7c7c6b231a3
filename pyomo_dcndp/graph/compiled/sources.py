"""A digest of all the source code that can end up in a module's kernels."""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_RELATIVE_IMPORT = re.compile(rb"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def source_digest(module: Path) -> str:
    """Of the file and of every file of ours that it imports, directly or not."""
    found, waiting = {module}, [module]
    while waiting:
        fresh = set(_imported(waiting.pop())) - found
        found |= fresh
        waiting += fresh
    return hashlib.sha256(
        b"".join(sorted(hashlib.sha256(_text(path)).digest() for path in found))
    ).hexdigest()


@cache
def _text(module: Path) -> bytes:
    return module.read_bytes()


@cache
def _imported(module: Path) -> list[Path]:
    return [path for path in _named_by_imports(module) if path.is_file()]


def _named_by_imports(module: Path) -> Iterator[Path]:
    for dots, name, members in _RELATIVE_IMPORT.findall(_text(module)):
        base = module.parents[len(dots) - 1].joinpath(*name.decode().split("."))
        yield from (base.with_suffix(".py"), base / "__init__.py")
        if base.is_dir():
            yield from (base / f"{member.decode()}.py" for member in re.findall(rb"\w+", members))

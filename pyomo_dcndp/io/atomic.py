"""Writing a file so that it is either whole or untouched."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Give a temporary path, with the same suffix, that takes the place of `path` if all goes well.

    A file that is replaced keeps its mode and, where the system allows, its group. A symbolic link stays one.
    """
    final = Path(os.path.realpath(path))
    if final.exists() and not final.is_file():
        raise InputError(f"Cannot write {path}: it is not a regular file. Give a file's name.")
    temporary = final.with_name(f".{secrets.token_hex(6)}.part{final.suffix}")
    try:
        # What replaces a private file must be private while it is written, too.
        temporary.touch(0o600 if final.exists() else 0o666, exist_ok=False)
        try:
            yield temporary
            with temporary.open("r+b") as written:
                os.fsync(written.fileno())
            if final.exists():
                with suppress(OSError, AttributeError):  # Windows has no groups.
                    os.chown(temporary, -1, final.stat().st_gid)
                with suppress(OSError):  # Nor has every file system modes.
                    shutil.copymode(final, temporary)
            temporary.replace(final)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}. Choose another place.") from error


def write_bytes(path: str | Path, data: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(data)


def write_text(path: str | Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")

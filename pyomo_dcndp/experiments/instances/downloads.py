"""Finding a published file: in the user's data folder, in the cache, or at its pinned address."""

import hashlib
import os
from pathlib import Path

from ...errors import InputError
from .entries import Entry

_PATIENCE_SECONDS = 20


def cache_folder() -> Path:
    """Where downloads and converted graphs are kept."""
    if chosen := os.environ.get("DCNDP_CACHE"):
        return Path(chosen).expanduser()
    import pooch

    return Path(pooch.os_cache("pyomo-dcndp"))


def in_data_folder(subfolder: str, name: str) -> Path | None:
    """The file in DCNDP_DATA or in that subfolder of it, if it is there."""
    if not (chosen := os.environ.get("DCNDP_DATA")):
        return None
    folder = Path(chosen).expanduser()
    return next((path for path in (folder / subfolder / name, folder / name) if path.is_file()), None)


def file_digest(path: Path) -> str:
    """The SHA-256 of a file."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}. Give a readable file.") from None


def published_file(entry: Entry) -> Path:
    """The file that the graph is made from, with the right SHA-256."""
    assert entry.address is not None
    if own := in_data_folder("upstream", entry.file):
        if file_digest(own) != entry.sha256:
            raise InputError(
                f"{own} is not the published file: its SHA-256 should be {entry.sha256}. "
                f"Remove it, or replace it with {entry.address}"
            )
        return own

    import pooch

    mirror = os.environ.get("DCNDP_MIRROR")
    address = f"{mirror.rstrip('/')}/{entry.file}" if mirror else entry.address
    if not address.startswith(("http://", "https://")):
        raise InputError(f"DCNDP_MIRROR is {mirror!r}. Give an http(s) address; for a folder use DCNDP_DATA.")
    folder = cache_folder() / "upstream"
    downloader = pooch.HTTPDownloader(timeout=_PATIENCE_SECONDS)
    try:
        return Path(pooch.retrieve(address, f"sha256:{entry.sha256}", entry.file, folder, None, downloader))
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot download {entry.file} from {address}: {_cause(error)}. Fetch {entry.address} some other "
            f"way and save it as {folder / entry.file}, or in a folder that DCNDP_DATA names. "
            f"Its SHA-256 is {entry.sha256}."
        ) from None


def _cause(error: Exception) -> str:
    if not isinstance(error, OSError):
        return "what arrived has the wrong SHA-256, and was discarded"
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered {response.status_code}"
    if hasattr(error, "request"):
        return "the connection failed"
    return f"the cache cannot be written (set DCNDP_CACHE to move it): {error.strerror or error}"

"""A file's bytes and text: unpacked, decoded and within the limits."""

import bz2
import gzip
import lzma
import os
import re
import zipfile
import zlib
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import IO, Any

from ..errors import InputError, nearest
from . import limits
from .gis_paths import file_and_layer

PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
_UNPACKERS: dict[bytes, Any] = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY": bz2.open, rb"\xfd7zXZ": lzma.open}
DAMAGED = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
GIS_FORMATS = {"geojson": "GeoJSON", "geopackage": "a GeoPackage", "shapefile": "a shapefile"}
_BINARY = {  # And XML that its own library decodes.
    "geopackage": rb"SQLite format 3\0.{52}GP",
    "shapefile": rb"\0\0\x27\x0a\0\0",
    "osm": rb"\0\0\0.\n\tOSMHeader|(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<osm[\s>]",
}
_UNREAD = {
    "an SQLite database": rb"SQLite format 3\0",
    "the .dbf table of a shapefile": rb"\x03.[\x01-\x0c][\x01-\x1f].{8}\0\0",
    "a Parquet file": rb"PAR1\x15",
    "an R data file": rb"(RDX\d\n)?X\n\0\0\0",
}
_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_PIECE = 1 << 22  # Bytes.


def shown(text: object) -> str:
    """A value quoted for a message, cut short if it is long."""
    quoted = repr(text)
    return quoted if len(quoted) <= 60 else f"{quoted[:56]}...{quoted[-1]}"


def content_suffix(path: str | Path) -> str:
    """The suffix in lower case, looking through that of a compressor."""
    name = Path(Path(path).name.lower())
    return Path(name.stem).suffix if name.suffix in PACKED_SUFFIXES else name.suffix


class Source:
    """One input file, and what was guessed or changed while reading it.

    `has_options` is false for the files that --delimiter and --sheet do not reach. If `data` is given,
    `path` is only what messages call it.
    """

    def __init__(
        self,
        path: str | Path,
        encoding: str | None = None,
        *,
        has_options: bool = True,
        data: bytes | None = None,
    ) -> None:
        self.name, self.layer = file_and_layer(path)
        self.suffix = content_suffix(self.name)
        self.encoding, self.has_options = encoding, has_options
        self.notes: list[str] = []
        self.is_workbook = False
        self.binary_format: str | None = None
        self.data = self._read(Path(self.name)) if data is None else data
        if self.layer is not None and self.binary_format not in GIS_FORMATS:
            raise self.error(f"it is no GeoPackage or shapefile, so it has no layer {shown(self.layer)}.")

    @property
    def is_text(self) -> bool:
        return not (self.is_workbook or self.binary_format)

    def error(self, message: str, line: int | None = None) -> InputError:
        """An error that says where it is."""
        place = f", {'row' if self.is_workbook else 'line'} {line}" if line else ""
        return InputError(f"{self.name}{place}: {message}")

    def check_limit(self, count: int, limit: int, what: str, line: int | None = None) -> None:
        if count > limit:
            raise self.error(
                f"more than {limit:,} {what}, which is the limit. Give a smaller part of the network.", line
            )

    def whole(self, text: str, what: str, line: int | None) -> int:
        """A count or an index."""
        if not (text.isascii() and text.isdigit() and len(text) < 30):
            raise self.error(f"{what} is {shown(text)}. It must be a whole number, 0 or more.", line)
        return int(text)

    @cached_property
    def text(self) -> str:
        """The text, with every line ended by a line feed."""
        if self.is_workbook:
            raise self.error("this is an Excel workbook. Leave out --format, or give --format xlsx.")
        if self.binary_format:
            what = GIS_FORMATS.get(self.binary_format, "an OpenStreetMap extract")
            raise self.error(
                f"this is {what}, where text is expected. Leave out --format, or export its table as CSV."
            )
        text = self._decoded().replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise self.error(
                "there is a NUL byte, so the file is damaged or is not text. Export it again.", line
            )
        if not text or text.isspace():
            raise self.error("the file is empty. Export it again.")
        return text

    def content_lines(self, comments: str | tuple[str, ...] = ()) -> list[tuple[int, str]]:
        """The numbered, stripped lines that are neither blank nor comments."""
        numbered = enumerate(map(str.strip, self.text.split("\n")), 1)
        return [(number, line) for number, line in numbered if line and not line.startswith(comments)]

    def _read(self, path: Path) -> bytes:
        try:
            with path.open("rb") as file:
                # A pipe can be read only once.
                stream = file if file.seekable() else BytesIO(file.read(limits.MAX_BYTES + 1))
                self.check_limit(stream.seek(0, os.SEEK_END), limits.MAX_BYTES, "bytes")
                return self._unpacked(stream)
        except FileNotFoundError:
            beside = (entry.name for entry in path.parent.glob("*"))
            raise self.error(f"no such file.{nearest(path.name, beside) or ' Check its name.'}") from None
        except OSError as error:
            raise self.error(f"cannot be read ({error.strerror}). Give a readable file.") from None

    def _unpacked(self, file: IO[bytes]) -> bytes:
        """The file is measured in pieces first, so that one past a limit is never held in memory."""
        try:
            for magic, unpack in _UNPACKERS.items():
                if re.match(magic, _start(file)):
                    file = unpack(file)
                    break
            if _start(file).startswith(b"PK\x03\x04"):
                file = self._from_zip(file)
            self._recognise(_start(file))
            if excess := limits.excess(iter(lambda: file.read(_PIECE), b""), self.is_text):
                raise self.error(
                    f"more than {excess}, which is the limit. Give a smaller part of the network."
                )
            file.seek(0)
            return file.read()
        except InputError:
            raise
        except DAMAGED as error:
            raise self.error(f"cannot be unpacked ({error}). It may be cut short: copy it again.") from None

    def _recognise(self, start: bytes) -> None:
        for name, magic in _BINARY.items():
            if re.match(magic, start, re.DOTALL):
                self.binary_format = name
                return
        for name, magic in _UNREAD.items():
            if re.match(magic, start, re.DOTALL):
                way_out = "Give the .shp file" if ".dbf" in name else "Export its table as CSV"
                raise self.error(f"this is {name}, which is not read. {way_out}.")
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            raise self.error(
                "this is an old (.xls) or password-protected Excel file. Save it as .xlsx or CSV."
            )

    def _from_zip(self, file: IO[bytes]) -> IO[bytes]:
        """Its one member; or the whole, if it is a workbook or a shapefile."""
        archive = zipfile.ZipFile(file)
        members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX")]
        self.check_limit(sum(member.file_size for member in members), limits.MAX_BYTES, "bytes when unpacked")
        if any(member.filename.startswith("xl/") for member in members):
            self.is_workbook = True
            return file
        if any(member.filename.lower().endswith(".shp") for member in members):
            self.binary_format = "shapefile"
            return file
        if len(members) != 1:
            raise self.error(
                f"this is an archive of {len(members)} files. Unpack it and name one of them. If it is a "
                "spreadsheet, save it as .xlsx."
            )
        self.suffix = content_suffix(members[0].filename)
        return archive.open(members[0])

    def _decoded(self) -> str:
        """Unicode is read as such, and any other text in the given encoding or that of Western Windows."""
        import chardet

        data, other = self.data, self.encoding or "cp1252"
        # XML states its own.
        among = None if data.startswith(b"<?xml") and not self.encoding else (*_UNICODE, other)
        try:
            found = chardet.detect(
                data, max_bytes=len(data) + 1, include_encodings=among, no_match_encoding=other
            )
            text = data.decode(found["encoding"] or other)
        except UnicodeDecodeError as error:
            raise self.error(
                f"this is neither Unicode nor {other} text. Give its --encoding, or save it as UTF-8.",
                data.count(b"\n", 0, error.start) + 1,
            ) from None
        except (LookupError, ValueError):
            raise self.error(
                f"unknown --encoding {shown(other)}. Give the name of an encoding, such as utf-8 or cp1251."
            ) from None
        if found["encoding"] == "Windows-1252" and not self.encoding and not text.isascii():
            self.notes.append("Read the file as Windows-1252; if names look wrong, give --encoding.")
        return text


def _start(file: IO[bytes]) -> bytes:
    """The first bytes, with the file left at its beginning."""
    file.seek(0)
    start = file.read(1000)
    file.seek(0)
    return start

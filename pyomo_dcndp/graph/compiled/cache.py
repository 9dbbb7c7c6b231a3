"""Where compiled kernels are kept: in the files that came with the wheel, and in Numba's own cache.

Each entry carries a checksum. One that is missing, damaged or unwritable only means compiling again.
"""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from .sources import source_digest

PREBUILT = Path(__file__).with_name("prebuilt")
_CHECKSUM_BYTES = 32


class KernelCache(FunctionCache):
    prebuilding = False  # Set while the wheel is built, to save into `PREBUILT`.

    def __init__(self, function: Any) -> None:
        # Numba looks only at the kernel's own file, though the code of all that it calls is cached with it.
        sources = source_digest(Path(function.__code__.co_filename))
        versions = (sources, numba.__version__, sys.implementation.cache_tag)
        self._identity = (function.__module__, function.__qualname__, *versions)
        self._py_func, self._cache_path = function, None
        self._cache_file: Any = None
        with suppress(RuntimeError):  # No folder is writable.
            super().__init__(function)
        if self._cache_file is not None:
            self._cache_file._source_stamp = sources

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        key = repr(self._index_key(signature, context.codegen()))
        for read in (self._prebuilt(key).read_bytes, lambda: self._cache_file.load(key)):
            try:
                entry = read()
            except Exception:  # Unpickling a damaged file can raise anything.
                continue
            if isinstance(entry, bytes) and entry == _with_checksum(key, entry[_CHECKSUM_BYTES:]):
                return CompileResult._rebuild(context, *pickle.loads(entry[_CHECKSUM_BYTES:]))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # It holds addresses of this process.
            return
        key = repr(self._index_key(signature, compiled.codegen))
        entry = _with_checksum(key, dumps(compiled._reduce()))
        if self.prebuilding:
            partial = self._prebuilt(key).with_suffix(f".{os.getpid()}")
            partial.write_bytes(entry)
            partial.replace(self._prebuilt(key))
        elif self._cache_file is not None:
            try:
                self._cache_file.save(key, entry)
            except Exception:  # The index is damaged, or the disk is full.
                with suppress(OSError):
                    self._cache_file.flush()
                    self._cache_file.save(key, entry)

    def _prebuilt(self, key: str) -> Path:
        """The key names the argument types, and the processor with all its features."""
        return PREBUILT / hashlib.sha256(repr((self._identity, key)).encode()).hexdigest()[:32]


def _with_checksum(key: str, code: bytes) -> bytes:
    return hashlib.sha256(key.encode() + code).digest() + code

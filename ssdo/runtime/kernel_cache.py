"""Compiled kernels on disk. Whatever is wrong with the cache, it costs only the time to compile.

Numba's own cache does not notice that a function which a kernel calls has changed. It numbers a
function's versions in an index that it does not lock, so two jobs can each load the other's machine
code, and it stops at a damaged file or a full disk. Here each version is one file, with a checksum,
that is named after all that went into it.

Numba has no documented way to replace a cache. If the hooks used here change, nothing is loaded or
saved, and each run compiles its kernels.
"""

import contextlib
import hashlib
import inspect
import logging
import pickle
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from ssdo.runtime.storage import atomic_write, cache_folder, digest

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


def _stamp(file: Path) -> tuple[int, int, int]:
    found = file.stat()
    return found.st_ino, found.st_size, found.st_mtime_ns


class _Sources:
    """Source files as they are when the code in them is imported."""

    def __init__(self, files: list[Path]) -> None:
        self._stamps, self._key = {}, ""
        with contextlib.suppress(OSError):
            self._stamps = {file: _stamp(file) for file in files}
            self._key = digest(*map(Path.read_bytes, files))

    def key(self) -> str:
        """Raises OSError if they have changed since, as the process may hold either version."""
        with contextlib.suppress(OSError):
            if self._key and all(_stamp(file) == was for file, was in self._stamps.items()):
                return self._key
        raise OSError(0, "the sources have changed since they were imported")


# A kernel takes in the parts that it calls and the constants that it reads.
_WITH_KERNELS = "engine", "installing", "paper", "paths", "runtime", "tasks"
_FOLDERS = [Path(__file__).parents[1] / name for name in _WITH_KERNELS]
_PACKAGE = _Sources(sorted(file for folder in _FOLDERS for file in folder.rglob("*.py")))


@cache
def _warn_once(cause: str) -> None:
    logging.getLogger("ssdo").warning(f"compiled kernels are not saved: {cause}")


def attach_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Let the `dispatcher` that Numba has made of `function` load and save its machine code."""
    if hasattr(dispatcher, "_cache"):
        dispatcher._cache = _KernelCache(function, dispatcher._cache)
    else:
        _warn_once(f"Numba {numba.__version__} has no place for a cache; install an earlier one")


class _KernelCache:
    """Whatever else a dispatcher asks is answered by its `empty` cache."""

    def __init__(self, function: Callable[..., Any], empty: Any) -> None:
        config: Any = numba.config
        self._function, self._empty = function, empty
        self._source = _Sources([Path(inspect.getfile(function))])
        self._root = Path(config.CACHE_DIR or cache_folder("kernels"))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._empty, name)

    def _file(self, signature: Any, codegen: Any) -> Path:
        function, settings = self._function, [getattr(numba.config, name) for name in _SETTINGS]
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        folder = self._root / digest(_PACKAGE.key(), versions, settings)
        key = digest(self._source.key(), function.__module__, str(signature), codegen.magic_tuple())
        return folder / f"{function.__name__}-{key}.kernel"

    def load_overload(self, *given: Any) -> Any:
        with contextlib.suppress(Exception):  # absent, unreadable or unusable
            from numba.core.compiler import CompileResult

            signature, context = given
            context.refresh()
            file = self._file(signature, context.codegen())
            stored = file.read_bytes()
            checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == _checksum(file, payload):
                return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, *given: Any) -> None:
        try:
            from numba.core.serialize import dumps

            signature, compiled = given
            if compiled.library.has_dynamic_globals:  # addresses that hold in this process alone
                return
            file, payload = self._file(signature, compiled.codegen), dumps(compiled._reduce())
            with atomic_write(file) as stream:
                stream.write(_checksum(file, payload) + payload)
        except OSError as error:
            cure = f"set SSDO_CACHE, since {self._root} cannot be written"
            _warn_once(f"{error.strerror}; {cure if error.errno else 'restart Python'}")
        except Exception:
            _warn_once(f"Numba {numba.__version__} stores them otherwise; install an earlier one")


def _checksum(file: Path, payload: bytes) -> bytes:
    return hashlib.sha256(file.name.encode() + payload).digest()

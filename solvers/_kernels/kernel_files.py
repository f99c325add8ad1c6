"""A disk cache for Numba that needs no lock and never fails.

Numba's own has an index that two processes can corrupt, and lets a full disk end the program. Here each compiled
signature is one file that appears whole, and a file that cannot be read or written only means compiling in memory.
"""

import hashlib
import os
import pickle
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, serialize

from solvers._kernels.cache import SUFFIX

_CHECKSUM_BYTES = 32


class KernelFiles(caching.NullCache):
    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._function = function
        self._folder = folder

    def _file(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        place = function.__module__, function.__qualname__, function.__code__.co_firstlineno
        key = repr((place, str(signature), codegen.magic_tuple(), numba.__version__, sys.version_info[:2]))
        return self._folder / f"{hashlib.sha256(key.encode()).hexdigest()[:24]}{SUFFIX}"

    def has(self, signature: Any, context: Any) -> bool:
        return os.access(self._file(signature, context.codegen()), os.R_OK)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            content = self._file(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        checksum = content[:_CHECKSUM_BYTES]
        payload = content[_CHECKSUM_BYTES:]
        if checksum != hashlib.sha256(payload).digest():
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.lifted or compiled.library.has_dynamic_globals:  # it holds addresses in this process
            return
        payload = serialize.dumps(compiled._reduce())
        draft = self._folder / f"{secrets.token_hex(8)}.draft"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(self._file(signature, compiled.codegen))
        except OSError:
            with suppress(OSError):
                draft.unlink()

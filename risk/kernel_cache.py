"""Keeps compiled kernels on disk for as long as every source that they can reach is unchanged.

Numba alone looks only at a kernel's own file, and would keep running an edited helper's old code.
It also runs damaged machine code, and fails where it cannot save. Here both only cost a compile.
"""

from __future__ import annotations

import contextlib
import hashlib
import pickle
import re
import secrets
import sys
import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import binding as llvm
from numba.core import caching, serialize

from risk.plain_kernels import plain_kernel

_IMPORT = re.compile(rb"^(?:from ([\w.]+) import (\([^)]*|.*)|import ([\w.]+))", re.MULTILINE)
_SEAL_BYTES = hashlib.sha256().digest_size


def cached_kernel(function: Callable[..., Any], **options: Any) -> Any:
    """`numba.njit(**options)`, cached where some folder can be written."""
    if numba.config.DISABLE_JIT:
        return plain_kernel(function)
    compiled = numba.njit(**options)(function)
    with contextlib.suppress(OSError):  # Without its sources, it cannot be known to be fresh.
        compiled._cache = _Cache(function)
    return compiled


class _ReadOnlyLocator(caching.InTreeCacheLocator):
    """Where no folder can be written, what was compiled beside the code is still of use."""

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> _ReadOnlyLocator:
        return cls(function, source)


class _Results(caching.CompileResultCacheImpl):
    _locator_classes = (*caching.CacheImpl._locator_classes, _ReadOnlyLocator)

    # Numba parses a kernel's whole bitcode just for its names, which is most of the time to load
    # it. So it is given an outline, and the rest only if another kernel links to this one.
    def reduce(self, result: Any) -> Any:
        (name, kind, (machine_code, bitcode)), *rest = super().reduce(result)
        outline = _outline(result.library._get_module_for_linking())
        return bitcode, ((name, kind, (machine_code, outline)), *rest)

    def rebuild(self, context: Any, payload: Any) -> Any:
        bitcode, outlined = payload
        result = super().rebuild(context, outlined)
        result.library._get_module_for_linking = partial(llvm.parse_bitcode, bitcode)
        return result


def _outline(module: Any) -> bytes:
    """Bitcode that defines the module's names, each as one byte."""
    values = (*module.functions, *module.global_variables)
    lines = (f'@"{value.name}" = global i8 0' for value in values if not value.is_declaration)
    return bytes(llvm.parse_assembly("\n".join(lines)).as_bitcode())


class _Cache(caching.FunctionCache):
    _impl_class = _Results

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _SealedFiles(Path(self.cache_path), function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with contextlib.suppress(Exception):  # Whatever is wrong with it, compiling mends it.
            # Numba would first import all that compiling needs, a third of a short solve's time.
            return self._load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            super().save_overload(signature, result)
        except OSError as error:
            _warn_once(error.strerror)


@cache
def _warn_once(cause: str) -> None:
    warnings.warn(
        f"the compiled code cannot be kept ({cause}), so the next run compiles it again; "
        "set NUMBA_CACHE_DIR to a folder that can be written",
        RuntimeWarning,
        stacklevel=1,
    )


class _SealedFiles:
    """One file for each signature, named after all that its code depends on.

    There is no index, which a kill or a second process could leave pointing at other code.
    """

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self.folder = folder
        self.kernel = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self.python = f"py{sys.version_info.major}{sys.version_info.minor}"
        self.edition = _tag(_fingerprint(function.__module__), numba.__version__, np.__version__)

    def load(self, key: Any) -> Any:
        path = self._path(key)
        content = path.read_bytes()
        seal, pickled = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
        return pickle.loads(pickled) if seal == _seal(path, pickled) else None

    def save(self, key: Any, code: Any) -> None:
        self._remove_other_editions()
        path, pickled = self._path(key), serialize.dumps(code)
        scratch = path.with_suffix(f".{secrets.token_hex(4)}.tmp")
        try:
            scratch.write_bytes(_seal(path, pickled) + pickled)
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        variant = _tag(key, numba.config.BOUNDSCHECK)
        return self.folder / f"{self.kernel}-{self.edition}-{variant}.{self.python}.nbc"

    def _remove_other_editions(self) -> None:
        for path in self.folder.glob(f"{self.kernel}-*.{self.python}.*"):
            if self.edition not in path.name:
                with contextlib.suppress(OSError):
                    path.unlink()


def _tag(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]


def _seal(path: Path, pickled: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + pickled).digest()


@cache
def _fingerprint(module: str) -> str:
    """A digest of the module and of all that it imports from beside its own package."""
    own = Path(sys.modules[module].__file__ or "")
    root = own.parents[module.count(".")]
    sources, waiting = {own}, [own]
    while waiting:
        found = _read(waiting.pop(), root)[1] - sources
        sources |= found
        waiting += found
    return hashlib.sha256(b"".join(_read(path, root)[0] for path in sorted(sources))).hexdigest()


@cache
def _read(path: Path, root: Path) -> tuple[bytes, frozenset[Path]]:
    """A file's digest, and the files of our packages that it imports."""
    text = path.read_bytes()
    names = []
    for parent, members, plain in _IMPORT.findall(text):
        names += [parent or plain, *(parent + b"." + m for m in re.findall(rb"\w+", members))]
    ours = (name.decode() for name in names if name.startswith((b"grouping.", b"risk.")))
    paths = (root / f"{name.replace('.', '/')}.py" for name in ours)
    return hashlib.sha256(text).digest(), frozenset(path for path in paths if path.is_file())

"""Keeps compiled kernels on disk for as long as every source that they can reach is unchanged.

Numba alone looks only at a kernel's own file, and would keep running an edited helper's old code.
It also runs damaged machine code, and fails where it cannot save. In `SealedFiles` both only cost
a compile.
"""

from __future__ import annotations

import contextlib
import hashlib
import re
import secrets
import shutil
import sys
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

_IMPORT = re.compile(rb"^(?:from ([\w.]+) import (\([^)]*|.*)|import ([\w.]+))", re.MULTILINE)
_SEAL_BYTES = hashlib.sha256().digest_size


class SealedFiles:
    """A function's bytes by key: one file for each, named after all that its code depends on.

    There is no index, which a kill or a second process could leave pointing at other code.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        source = Path(function.__code__.co_filename)
        versions = numba.__version__, llvmlite.__version__, np.__version__
        self.edition = _tag(_fingerprint(source, function.__module__), versions)
        self.kernel = f"{source.stem}.{function.__name__}"
        self.python = f"py{sys.version_info.major}{sys.version_info.minor}"
        try:
            self.folder = _folder_of(numba.njit(cache=True)(function))
        except Exception:  # Where none can be written, what lies beside the source is still of use.
            self.folder = source.parent / "__pycache__"

    def get(self, key: Any) -> bytes | None:
        path = self.path(key)
        try:
            sealed = path.read_bytes()
        except OSError:
            return None
        seal, content = sealed[:_SEAL_BYTES], sealed[_SEAL_BYTES:]
        return content if seal == _seal(path, content) else None

    def __setitem__(self, key: Any, content: bytes) -> None:
        self.remove_other_editions()
        path = self.path(key)
        scratch = path.with_suffix(f".{secrets.token_hex(4)}.tmp")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            scratch.write_bytes(_seal(path, content) + content)
            scratch.replace(path)
        except OSError as error:
            warn_not_kept(f"{error.strerror}; set NUMBA_CACHE_DIR to a folder that can be written")
        finally:
            _remove(scratch)

    def path(self, key: Any) -> Path:
        variant = _tag(key, numba.config.BOUNDSCHECK)
        return self.folder / f"{self.kernel}-{self.edition}-{variant}.{self.python}.nbc"

    def remove_other_editions(self) -> None:
        for path in self.folder.glob(f"{self.kernel}-*.{self.python}.*"):
            if self.edition not in path.name:
                _remove(path)


def files_of(function: Callable[..., Any]) -> SealedFiles | None:
    """None where its code cannot be known to be fresh: it is a closure, or has no source."""
    if function.__closure__:
        return None
    try:
        return SealedFiles(function)
    except OSError:
        return None


def cached_by_numba(function: Callable[..., Any], options: dict, files: SealedFiles) -> Any:
    """Numba's public cache, in a folder of this edition's own, where nothing can be stale."""
    files.remove_other_editions()
    folder, usual = files.path("folder"), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        with contextlib.suppress(Exception):
            compiled = numba.njit(cache=True, **options)(function)
            if _folder_of(compiled).is_relative_to(folder):
                return compiled
    finally:
        numba.config.CACHE_DIR = usual
    warn_not_kept("Numba has no folder for it")
    return numba.njit(**options)(function)


@cache
def warn_not_kept(cause: str) -> None:
    warnings.warn(
        f"the compiled code cannot be kept, so the next run compiles it again: {cause}",
        RuntimeWarning,
        stacklevel=1,
    )


def _folder_of(compiled: Any) -> Path:
    return Path(compiled.stats.cache_path)


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


def _tag(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]


def _seal(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


@cache
def _fingerprint(own: Path, module: str) -> str:
    """A digest of the module and of all that it imports from beside its own package."""
    root = own.parent
    for _ in range(module.count(".")):
        root = root.parent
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

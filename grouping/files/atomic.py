"""Writes a file whole or not at all, so that a full disk or a kill never damages an old one."""

from __future__ import annotations

import contextlib
import errno
import os
import secrets
import stat
import sys
from collections.abc import Iterator
from pathlib import Path

from grouping.files.text import Target, name_of, suffix_of
from grouping.model.errors import InputError


def extension_of(target: Target, format: str | None = None) -> str:
    """ ".xlsx" for the format "xlsx", or else for a file of that name."""
    if format is None and name_of(target) is None:
        raise InputError("a file without a name needs a format, such as format='xlsx'")
    return suffix_of(target) if format is None else f".{format.lower().removeprefix('.')}"


def check_output_path(path: Target) -> None:
    """Raise `InputError` now if `write_atomically` could not write there later."""
    if not isinstance(path, str | os.PathLike):
        return
    with _explained(path):
        target = _target(path)
        if not _is_stream(target):
            with _scratch_beside(target) as scratch:
                scratch.touch(exist_ok=False)


def write_atomically(path: Target, content: bytes) -> None:
    """Replace the file in one step. It keeps its permissions, and a link stays a link.

    An open file is written where it stands, and left open.
    """
    with _explained(path):
        if not isinstance(path, str | os.PathLike):
            path.write(content)
            return
        target = _target(path)
        if _is_stream(target):
            target.write_bytes(content)
            return
        with _scratch_beside(target) as scratch:
            with scratch.open("xb") as file:
                if target.exists():
                    with contextlib.suppress(OSError):  # Some network drives have no modes.
                        scratch.chmod(stat.S_IMODE(target.stat().st_mode))
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            with _unless_held():
                scratch.replace(target)


def _target(path: str | os.PathLike[str]) -> Path:
    if sys.platform == "win32" and (barred := set(Path(path).name) & set('<>:"|?*')):
        raise OSError(f"Windows allows no {min(barred)} in a file's name")
    target = Path(path) if _is_stream(Path(path)) else Path(os.path.realpath(path))
    if target.is_dir():
        raise OSError("it is a folder")
    if not target.parent.is_dir():
        raise OSError(f"the folder {Path(path).parent} does not exist")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    if target.is_file():
        with _unless_held():  # Windows replaces no file that another program holds.
            os.close(os.open(target, os.O_WRONLY))
    return target


@contextlib.contextmanager
def _unless_held() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EBUSY):
            raise
        raise OSError("it is locked, or open in another program such as Excel") from error


def _is_stream(path: Path) -> bool:
    """A device or a pipe must be written to, not replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


@contextlib.contextmanager
def _scratch_beside(target: Path) -> Iterator[Path]:
    scratch = target.with_name(f".pmgroup-{secrets.token_hex(6)}.tmp")
    try:
        yield scratch
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


@contextlib.contextmanager
def _explained(path: Target) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = f"cannot be written: {error.strerror or error}"
        raise InputError(cause, source=name_of(path)) from error

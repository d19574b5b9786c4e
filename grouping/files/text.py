"""The one place that takes in a file's bytes, from a path or from memory, and decodes them."""

from __future__ import annotations

import codecs
import contextlib
import io
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, NamedTuple

import chardet

from grouping.model import limits
from grouping.model.errors import Choice, Doubt, InputError, summary, with_choices

FilePath = str | os.PathLike[str]
Source = FilePath | bytes | IO[bytes]
"""A file to read: its path, its content, or the file itself, opened in binary mode."""
Target = FilePath | IO[bytes]


class Text(NamedTuple):
    content: str
    encoding: str
    warnings: Sequence[str] = ()


def name_of(file: Source) -> str | None:
    """Its path. Bytes have none, and an open file may have."""
    name = file if isinstance(file, str | os.PathLike) else getattr(file, "name", None)
    return os.fspath(name) if isinstance(name, str | os.PathLike) else None


def suffix_of(file: Source) -> str:
    return Path(name_of(file) or "").suffix.lower()


def issue_warnings(file: Source, remarks: Iterable[str]) -> None:
    """As Python warnings, from the line that called our caller."""
    for remark in remarks:
        warnings.warn(summary([with_choices(remark)], name_of(file)), stacklevel=3)


@contextlib.contextmanager
def blaming(file: Source) -> Iterator[None]:
    """Name the file in any `InputError` that does not name one yet."""
    try:
        yield
    except InputError as error:
        error.source = error.source or name_of(file)
        raise


def read_bytes(file: Source) -> bytes:
    """A file's content, unless it is empty or over the size limit."""
    try:
        content = _content(file)
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from error
    limits.enforce(len(content), limits.FILE_BYTES, "bytes of file size")
    if not content.strip():
        raise InputError("the file is empty")
    return content


def _content(file: Source) -> bytes:
    if isinstance(file, bytes | bytearray | memoryview):
        return bytes(file)
    if isinstance(file, str | os.PathLike):
        with Path(file).open("rb") as opened:
            limits.enforce(
                os.fstat(opened.fileno()).st_size, limits.FILE_BYTES, "bytes of file size"
            )
            return _content(opened)
    if not hasattr(file, "read") or isinstance(file, io.TextIOBase):
        raise TypeError(f"give a path, bytes or a binary file, not a {type(file).__name__}")
    content = bytearray()
    # A stream has no size, and may give less than is asked for.
    while len(content) <= limits.FILE_BYTES and (chunk := file.read(1 << 20)):
        content += chunk
    return bytes(content)


def decode(content: bytes, encoding: str | None = None) -> Text:
    """By `encoding`, or else as chardet finds it."""
    found = (
        encoding
        or chardet.detect(
            content, encoding_era=chardet.EncodingEra.MODERN_WEB, max_bytes=len(content)
        )["encoding"]
    )
    choices = [Choice("name the encoding", {"encoding": "cp1250"}, needs="an encoding")]
    try:
        name = codecs.lookup(found or "utf-8").name
        text = content.decode(name).lstrip("\ufeff").rstrip("\0\x1a")
    except LookupError:
        raise InputError(f"{encoding!r} is not a known encoding, such as cp1252") from None
    except UnicodeError as error:
        doubt = Doubt(f"this is not {name} text: {error}", "encoding", choices)
        raise InputError(doubt if found else "this is not text or a workbook") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} holds a NUL byte, so this is not text or a workbook")
    if encoding or name.startswith(("utf", "ascii")):
        return Text(text, "utf-8" if name == "ascii" else name)
    return Text(text, name, [Doubt(f"not UTF-8, so read as {name}", "encoding", choices)])

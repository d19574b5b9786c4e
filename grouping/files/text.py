"""The one place that takes in a file's bytes, from a path or from memory, and decodes them."""

from __future__ import annotations

import codecs
import contextlib
import io
import os
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, NamedTuple

from grouping.problem import limits
from grouping.problem.errors import Choice, Doubt, InputError, summary, with_choices

FilePath = str | os.PathLike[str]
Source = FilePath | bytes | IO[bytes]
"""A file to read: its path, its content, or the file itself, opened in binary mode."""
Target = FilePath | IO[bytes]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp850", "mac_roman", "cp932", "gb18030", "cp949", "big5"),
)
_READS_ANYTHING = "latin-1"


class Text(NamedTuple):
    content: str
    encoding: str
    guessed: bool = False

    @property
    def warnings(self) -> list[str]:
        sentence = f"not UTF-8, so read as {self.encoding}; names may look wrong"
        return [_encoding_doubt(sentence, self.encoding)] if self.guessed else []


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
    """Decode by `encoding`, else by the byte-order mark, else as UTF-8, else by a guess."""
    named = encoding or _marked_encoding(content)
    try:
        text = Text(content.decode(named or "utf-8"), named or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is not a known encoding, such as cp1252") from None
    except UnicodeError as error:
        if named:
            raise InputError(f"the file is not valid {named} text: {error}") from None
        text = _guess(content)
    if "\0" in text.content.rstrip("\0"):
        line = text.content.count("\n", 0, text.content.index("\0")) + 1
        raise InputError(f"line {line} holds a NUL byte, so this is not text or a workbook")
    return text._replace(content=text.content.lstrip("\ufeff").rstrip("\0\x1a"))


def encode_like(text: str, encoding: str, original: bytes) -> bytes:
    """In the encoding that `decode` found, with a byte-order mark if the original has one."""
    needs_mark = encoding == "utf-8" and original.startswith(codecs.BOM_UTF8)
    return text.encode("utf-8-sig" if needs_mark else encoding)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:200]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return encoding
    return None


def _guess(content: bytes) -> Text:
    as_utf8 = content.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if len(as_utf8) - len(as_utf8.encode("ascii", errors="ignore")) > 3 * broken:
        line = as_utf8.count("\n", 0, as_utf8.index("\ufffd")) + 1
        sentence = f"the file is UTF-8 but for a character in line {line}, which is best retyped"
        raise InputError(_encoding_doubt(sentence, _READS_ANYTHING))
    # Detectors go wrong on short Western text, so Windows-1252 stands wherever it looks right.
    western = content.decode("cp1252", errors="replace")
    if not _looks_western(western[:200_000]):
        from charset_normalizer import from_bytes

        best = from_bytes(content, cp_isolation=list(_CODE_PAGES)).best()
        if best is not None:
            return Text(str(best), best.encoding, guessed=True)
    if "\ufffd" in western:
        raise InputError(_encoding_doubt("the file's encoding is not recognised", _READS_ANYTHING))
    return Text(western, "cp1252", guessed=True)


def _encoding_doubt(sentence: str, example: str) -> Doubt:
    choice = Choice("name the encoding", {"encoding": example}, needs="an encoding")
    return Doubt(sentence, "encoding", [choice])


def _looks_western(text: str) -> bool:
    if "\ufffd" in text or re.search(r"[^\x00-\x7f\s]{4}", text):
        return False
    inside_words = re.findall(r"(?<=[a-z])[^\x00-\x7f](?=[a-z])", text)
    return all(unicodedata.category(c) in ("Ll", "Zs", "Pd") or c in "’´" for c in inside_words)

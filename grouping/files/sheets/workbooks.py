"""What the workbook formats share: limits, damage, merged cells and the trust in formulas."""

from __future__ import annotations

import contextlib
import functools
import io
import zipfile
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from grouping.files.sheets.sheet import Defect, Flaw, Hazards, Row, Sheet, enforce_extent
from grouping.model import limits
from grouping.model.errors import InputError

UNCALCULATED = Flaw(Defect.UNCALCULATED)
MISFIT = Flaw(Defect.ERROR, "a value that does not fit its type")
HAS_PASSWORD = "the workbook has a password: save it without one"


class StoredRow(NamedTuple):
    """A row as a format's reader finds it."""

    number: int
    cells: list[Any]
    formulas: Mapping[int, bool]
    """By column, whether the result is 0 or empty, as from a program that does not calculate."""
    merged_down: Mapping[int, int]
    """By column, the last row of a merged cell that begins here."""


StoredRows = Callable[[Hazards], Iterator[StoredRow]]


@contextlib.contextmanager
def damage_explained() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # A damaged file raises any type from a parser or from zlib.
        detail = str(error).partition("\n")[0][:200] or type(error).__name__
        raise InputError(f"the workbook is damaged and cannot be read ({detail})") from error


def or_flaw(read: Callable[..., object]) -> Callable[..., object]:
    """So that a cell which makes no sense matters only where it is used."""

    def guarded(*stored: Any) -> object:
        try:
            return read(*stored)
        except (ValueError, OverflowError):
            return MISFIT

    return guarded


def open_archive(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    unpacked = sum(member.file_size for member in archive.infolist())
    limits.enforce(unpacked, limits.UNPACKED_WORKBOOK_BYTES, "bytes of unpacked workbook")
    return archive


def put(cells: list[Any], index: int, value: Any) -> None:
    cells += [""] * (index + 1 - len(cells))
    cells[index] = value


def workbook_sheet(name: str, stored: StoredRows, *, hidden: bool, calculated: bool) -> Sheet:
    """`calculated` is false where the file does not claim that its formulas' results are real."""

    @functools.cache
    def judge_zeros() -> tuple[bool, bool]:
        return _judge_zeros(stored(Hazards()), calculated)

    def rows(hazards: Hazards) -> Iterator[Row]:
        merged: dict[int, tuple[int, Any]] = {}
        with damage_explained():
            for number, cells, formulas, merged_down in _within_limits(stored(hazards)):
                for index in (index for index, is_zero in formulas.items() if is_zero):
                    are_stand_ins, are_doubtful = judge_zeros()
                    if are_stand_ins:
                        enforce_extent(number, index + 1, 0)
                        put(cells, index, UNCALCULATED)
                    elif are_doubtful:
                        hazards.doubtful_zeros.add((number, index))
                if cells:
                    _repeat_merged(number, cells, merged, merged_down)
                    yield Row(number, cells)

    return Sheet(name, rows, hidden)


def _judge_zeros(rows: Iterator[StoredRow], calculated: bool) -> tuple[bool, bool]:
    """Whether a sheet's results of 0 are stand-ins, and whether they may be.

    There are two signs: the file's own word, and that no formula has any other result. One alone
    proves nothing. LibreOffice, for one, saves another program's stand-ins as its own results.
    """
    zeros = 0
    for row in _within_limits(rows):
        if not all(row.formulas.values()):
            return False, not calculated
        zeros += sum(row.cells[index] != "" for index in row.formulas if index < len(row.cells))
    return not calculated, zeros > 1


def _within_limits(rows: Iterator[StoredRow]) -> Iterator[StoredRow]:
    total = 0
    for row in rows:
        total += len(row.cells)
        enforce_extent(row.number, len(row.cells), total)
        yield row


def _repeat_merged(
    number: int, cells: list[Any], merged: dict[int, tuple[int, Any]], begun: Mapping[int, int]
) -> None:
    for index, (last, value) in list(merged.items()):
        if number <= last:
            put(cells, index, value)
        else:
            del merged[index]
    for index, last in begun.items():
        if index < len(cells) and cells[index] != "":
            merged[index] = (last, cells[index])

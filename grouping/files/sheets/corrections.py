"""A sheet with some cells typed over and some rows left out. The file stays as it is."""

from __future__ import annotations

import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from grouping.files.sheets.sheet import Hazards, Row, Sheet


class Correction(NamedTuple):
    sheet: str
    row: int
    column: int | None
    """Counted from 0. None leaves the whole row out."""
    text: str = ""


def corrected(sheet: Sheet, corrections: Iterable[Correction]) -> Sheet:
    by_row: dict[int, dict[int | None, str]] = defaultdict(dict)
    for correction in corrections:
        if correction.sheet == sheet.name:
            by_row[correction.row][correction.column] = correction.text.strip()

    left_out: dict[int, Row] = {}

    def rows(hazards: Hazards) -> Iterator[Row]:
        for row in _with_rows(sheet.source(hazards), sorted(by_row)):
            typed = by_row.get(row.number, {})
            for column, text in typed.items():
                if column is None:
                    continue
                row.cells.extend([""] * (column + 1 - len(row.cells)))
                row.cells[column] = text
                hazards.doubtful_zeros.discard((row.number, column))
            if None in typed:
                left_out[row.number] = row
            else:
                yield row

    return dataclasses.replace(sheet, source=rows, left_out=left_out) if by_row else sheet


def _with_rows(rows: Iterable[Row], numbers: list[int]) -> Iterator[Row]:
    """The rows, and an empty one for each of the numbers that they lack."""
    for row in rows:
        while numbers and numbers[0] <= row.number:
            if (number := numbers.pop(0)) < row.number:
                yield Row(number, [])
        yield Row(row.number, list(row.cells))
    yield from (Row(number, []) for number in numbers)

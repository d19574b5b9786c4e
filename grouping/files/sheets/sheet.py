"""A sheet of any format as rows of cells."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import Any

from grouping.model import limits
from grouping.model.errors import InputError

MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 600_000, 1_000, 20_000_000
_HEAD_ROWS = 60

Position = tuple[int, int]
"""A row's number and a column's index."""


class Defect(Enum):
    """Why a cell has no value. Each is also the code of its doubt."""

    ERROR = "error-cell"
    UNCALCULATED = "uncalculated-formula"
    DATE_1900 = "date-1900"


@dataclass(frozen=True)
class Flaw:
    """What a format's reader gives in place of a value that must not be used."""

    defect: Defect
    text: str = ""


@dataclass
class Hazards:
    """What the rows do not show. It is complete once they have all been read."""

    flaws: dict[Position, Flaw] = field(default_factory=dict)
    """These cells are empty in their rows."""
    doubtful_zeros: set[Position] = field(default_factory=set)
    """Formulas whose result may be real, or may stand in for one that was never calculated."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    columns_with_unit_rules: set[int] = field(default_factory=set)
    """Conditional formatting may show their numbers with another unit."""


@dataclass(frozen=True, eq=False)
class Row:
    """A row that holds something. `number` is the one that a spreadsheet shows."""

    number: int
    cells: list[Any]
    """Trimmed text, numbers, dates or truth values. An empty cell is ""."""

    def at(self, index: int | None) -> Any:
        return self.cells[index] if index is not None and index < len(self.cells) else ""

    @property
    def first(self) -> Any:
        return self.cells[0] if self.cells[0] != "" else self.filled[0]

    @property
    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if cell != ""]


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows are read only when asked for, so a long sheet that is not used costs little."""

    name: str
    """Empty for a CSV file."""
    source: Callable[[Hazards], Iterator[Row]]
    """Reads the rows anew. Their cells may be flaws."""
    hidden: bool = False
    hazards: Hazards = field(default_factory=Hazards)
    left_out: dict[int, Row] = field(default_factory=dict)
    """By number, the rows that a correction has taken out of those read so far."""

    def stream(self) -> Iterator[Row]:
        """The rows, in which no flaw is left."""
        for row in self.source(self.hazards):
            if Flaw in map(type, row.cells):
                for index, cell in enumerate(row.cells):
                    if isinstance(cell, Flaw):
                        self.hazards.flaws[row.number, index], row.cells[index] = cell, ""
            if row.cells.count("") < len(row.cells):
                yield row

    @cached_property
    def head(self) -> list[Row]:
        """The rows among which the headings must be."""
        return list(itertools.islice(self.stream(), _HEAD_ROWS))

    @cached_property
    def rows(self) -> list[Row]:
        return list(self.stream())

    def place(self, row: Row) -> str:
        return f"sheet {self.name!r}, row {row.number}" if self.name else f"row {row.number}"


def column_letter(index: int) -> str:
    """ "A" for 0, "AA" for 26."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def enforce_extent(row: int, columns: int, cells: int) -> None:
    """Refuse a sheet that reaches too far. `cells` counts the empty ones up to each row's end."""
    if row <= MOST_ROWS and columns <= MOST_COLUMNS and cells <= MOST_CELLS:
        return
    try:
        limits.enforce(row, MOST_ROWS, "rows")
        limits.enforce(columns, MOST_COLUMNS, "columns")
        limits.enforce(cells, MOST_CELLS, "cells")
    except InputError as error:
        cell = f"{column_letter(max(0, columns - 1))}{row}"
        raise InputError(f"the sheet reaches cell {cell}: {error}") from None

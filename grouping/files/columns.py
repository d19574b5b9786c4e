"""A table's columns, and the choices that put one to another use."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from grouping.files.options import AND, KEYS_OF_SEVERAL_COLUMNS
from grouping.files.sheets.sheet import Row, column_letter
from grouping.files.values.fields import quote
from grouping.files.values.units import fold
from grouping.problem.errors import Choice, Doubt

TICK = "tick"
"""The key of a column such as "Monthly", in which a mark gives the period."""
CHOSEN, GUESSED = -1, 500
"""The ranks of a column that the user names, and of one that only hints and its cells tell."""


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    heading: str
    key: str | None
    rank: int = 0
    """Of two columns for one key, the lower is used."""
    unit: str = ""
    """For a tick column, the frequency that it stands for."""
    unit_indices: tuple[int, ...] = ()
    """The columns that give each row's unit. The first that is filled counts."""
    name: str = ""
    """What an answer calls it: its heading, which outlasts a change of order, or its letter."""
    is_rate: bool = False
    """Whether its numbers are times per unit, as "2" and "year" under "Times" and "Per"."""
    smallest: float = 0.0
    largest: float = 0.0
    """Of its bare numbers above 0."""
    headed_as: str | None = None
    """The key that its heading gives, whatever its cells say."""
    is_alone: bool = True
    """Whether no other column has its key."""

    @property
    def label(self) -> str:
        return f"column {column_letter(self.index)} {quote(self.heading)}"

    @property
    def has_unit(self) -> bool:
        return self.unit not in ("", "?")

    def read_as(self, key: str, label: str = "") -> Choice:
        said = label or f"{quote(self.name)} is the {key.replace('_', ' ')}"
        return Choice(said, {"columns": {key: self.name}})

    def left_out(self, label: str = "it is not used") -> Choice:
        return Choice(label, {"columns": {str(self.key): ""}})

    def in_unit(self, unit: str) -> Choice:
        name = self.key if self.is_alone and not self.has_unit else self.name
        return Choice(f"the numbers under {quote(self.name)} are {unit}", {"units": {name: unit}})

    def doubt(self, rest: str, code: str, choices: Sequence[Choice]) -> Doubt:
        return Doubt(f"{self.label} {rest}", code, tuple(choices), column=self.name)


class Columns:
    """One sheet's, as far as they are judged so far."""

    def __init__(self, rows: Sequence[Row], columns: Sequence[Column]) -> None:
        self.rows = tuple(rows)
        """Those that hold the headings."""
        self._columns = list(columns)

    def __iter__(self) -> Iterator[Column]:
        """Each as it stands when its turn comes."""
        return (self._columns[index] for index in range(len(self)))

    def __len__(self) -> int:
        return len(self._columns)

    def at(self, index: int) -> Column | None:
        return self._columns[index] if 0 <= index < len(self) else None

    def of(self, *keys: str | None) -> list[Column]:
        return [column for key in keys for column in self._columns if column.key == key]

    def change(self, column: Column, **changes: Any) -> Column:
        self._columns[column.index] = replace(self._columns[column.index], **changes)
        return self._columns[column.index]

    def named(self, wanted: str) -> list[Column]:
        """By a heading, else by a letter, else by several of those."""
        by_heading = [c for c in self if wanted and fold(wanted) in self._spellings[c.index]]
        found = by_heading or [c for c in self if column_letter(c.index) == wanted.upper()]
        if found or AND not in wanted:
            return found
        parts = [self.named(part.strip()) for part in wanted.split(AND)]
        return [column for part in parts for column in part] if all(parts) else []

    def also_as(self, column: Column, key: str, label: str = "") -> Choice:
        """As `Column.read_as`, but a key that may have several columns keeps those that it has."""
        kept = self.of(key) if key in KEYS_OF_SEVERAL_COLUMNS else []
        names = AND.join(dict.fromkeys(c.name for c in (*kept, column)))
        return replace(column.read_as(key, label), options={"columns": {key: names}})

    def offers(self, key: str, likely: Sequence[Choice] = ()) -> list[Choice]:
        """The `likely` choices, and then every other column for the key, and none."""
        rest = [column.read_as(key) for column in self if column.heading]
        rest.append(Choice(f"no column gives the {key.replace('_', ' ')}", {"columns": {key: ""}}))
        offered = [choice.options for choice in likely]
        return [*likely, *(replace(c, likely=False) for c in rest if c.options not in offered)]

    @property
    def listed(self) -> str:
        named = [quote(column.heading) for column in self if column.heading]
        return f"the headings in row {self.rows[-1].number} are {', '.join(named[:30])}"

    @cached_property
    def _spellings(self) -> list[set[str]]:
        return [
            {fold(str(text)) for text in (c.heading, *(row.at(c.index) for row in self.rows))}
            for c in self
        ]

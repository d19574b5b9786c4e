"""A table's columns: what each holds, and the choices that put one to another use."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from grouping.files.options import AND
from grouping.files.sheets.sheet import Row, column_letter
from grouping.files.tables.cells import Test, is_blank, number_in, text_of
from grouping.files.tables.headings import names_a_frequency, parse_heading
from grouping.model.errors import Choice, Doubt
from grouping.values.fields import quote
from grouping.values.units import fold

CHOSEN, GUESSED = -1, 10_000
"""The ranks of a column that the user names, and of one whose heading is not known for its key."""
_SAMPLE = 150


class Column:
    def __init__(self, columns: Columns, index: int, heading: str, titles: Sequence[str]) -> None:
        self.columns, self.index, self.heading = columns, index, heading
        self.titles = titles
        """The heading and, where it has two rows, each of those."""
        self.name = heading
        """What an answer calls it: its heading, which outlasts a change of order, or its letter."""
        self.parsed = parse_heading(heading)
        self.key: str | None = None
        self.rank = 0
        self.unit = self.parsed.unit
        self.unit_columns: list[Column] = []
        """Those that give each row's unit. The first that is filled counts."""

    def use(self, key: str | None, rank: int = GUESSED) -> None:
        self.key, self.rank = key, rank

    def says(self, terms: str) -> bool:
        """Whether its heading has any of these words, or touches any of these TOPICS."""
        return not self.parsed.terms.isdisjoint(terms.split())

    @property
    def has_topic(self) -> bool:
        return any(map(str.isupper, self.parsed.terms))

    @property
    def cells(self) -> Sequence[Any]:
        """One for each row, the empty ones too."""
        return self.columns.cells[self.index]

    @cached_property
    def counts(self) -> dict[Any, int]:
        """Of the cells that are filled."""
        return {cell: n for cell, n in Counter(self.cells).items() if not is_blank(cell)}

    @property
    def filled(self) -> int:
        return sum(self.counts.values())

    @cached_property
    def sample(self) -> dict[Any, int]:
        step = len(self.counts) // _SAMPLE + 1
        return dict(itertools.islice(self.counts.items(), 0, None, step))

    def share(self, test: Test) -> float:
        passed = sum(count for cell, count in self.sample.items() if test(cell))
        return passed / (sum(self.sample.values()) or 1)

    def mostly(self, test: Test) -> bool:
        return self.share(test) > 0.5

    def only(self, test: Test) -> bool:
        return bool(self.sample) and all(map(test, self.sample))

    @cached_property
    def numbers(self) -> list[float]:
        """The bare ones above 0 in its sample."""
        return [number for number in map(number_in, self.sample) if number and number > 0]

    @property
    def largest(self) -> float:
        return max(self.numbers, default=0.0)

    def unit_in(self, row: Row) -> str:
        """The row's own unit, else the heading's. "2" and "year" under "Times" are a rate."""
        for units in self.unit_columns:
            if not is_blank(cell := row.at(units.index)):
                is_rate = self.says("times") or units.parsed.words == "per"
                return f"per {cell}" if is_rate else text_of(cell)
        return self.unit

    @property
    def label(self) -> str:
        return f"column {column_letter(self.index)} {quote(self.heading)}"

    def read_as(self, key: str, label: str = "") -> Choice:
        label = label or f"{quote(self.name)} is the {key.replace('_', ' ')}"
        return self.columns.choice(label, key, [self])

    def in_unit(self, unit: str) -> Choice:
        is_alone = len(self.columns.of(self.key)) == 1
        name = self.key if is_alone and not self.unit else self.name
        return Choice(f"the numbers under {quote(self.name)} are {unit}", {"units": {name: unit}})

    def doubt(self, rest: str, code: str, choices: Sequence[Choice]) -> Doubt:
        return Doubt(f"{self.label} {rest}", code, tuple(choices), column=self.name)


class Columns(list[Column]):
    """`prefix` goes before the keys in an answer, where the options serve other files too."""

    def __init__(self, headings: Sequence[Row], rows: Sequence[Row], prefix: str = "") -> None:
        self.headings, self.prefix = headings, prefix
        self.headed = max(len(row.cells) for row in headings)
        self.sections: list[Row | None] = []
        """For each row of `cells`, the last title above it."""
        body, title = [], None
        for row in rows:
            if self.headed > 1 and len(row.cells) - row.cells.count("") < 2:
                title = row
            else:
                body.append(row.cells)
                self.sections.append(title)
        self.cells = list(itertools.zip_longest(*body, fillvalue=""))
        width = max(self.headed, len(self.cells))
        self.cells += [("",) * len(body)] * (width - len(self.cells))
        self._add_columns(width)

    def _add_columns(self, width: int) -> None:
        group = ""
        for index in range(width):
            top, below = (" ".join(str(self.headings[at].at(index)).split()) for at in (0, -1))
            group = top or (group if below else "")  # A merged heading is only in its first cell.
            heading = below if top == below else f"{group} {below}".strip()
            titles = [below] if names_a_frequency(below) else [heading, below, top]
            self.append(Column(self, index, heading, list(filter(None, dict.fromkeys(titles)))))
        uses = Counter(fold(column.heading) for column in self)
        for column in self:
            if not column.heading or uses[fold(column.heading)] > 1:
                column.name = column_letter(column.index)

    def of(self, *keys: str | None) -> list[Column]:
        """For each key the best first."""
        found = [column for column in self if column.key in keys]
        return sorted(found, key=lambda column: (keys.index(column.key), column.rank))

    @property
    def by_key(self) -> dict[str, list[Column]]:
        return {column.key: self.of(column.key) for column in self if column.key}

    @property
    def unused(self) -> list[Column]:
        used = {column.index for column in self if column.key}
        return [column for column in self if column.index not in used and column.counts]

    def named(self, wanted: str) -> list[Column]:
        """By a heading, else by a letter, else by several of those."""
        distinct = {column.index: column for column in reversed(self)}.values()
        for is_meant in (
            lambda column: fold(wanted) == fold(column.heading),
            lambda column: parse_heading(wanted).words == column.parsed.words != "",
            lambda column: fold(wanted) in map(fold, column.titles),
            lambda column: wanted.upper() == column_letter(column.index),
        ):
            if wanted and (found := list(filter(is_meant, distinct))):
                return found[::-1]
        parts = [self.named(part.strip()) for part in wanted.split(AND)] if AND in wanted else []
        return [column for part in parts for column in part] if all(parts) else []

    def are_unique(self, first: Column, *others: Column) -> bool:
        """Whether these tell apart the rows that fill the first, within each section."""
        if first.filled == len(first.counts):
            return True
        rows = zip(*(c.cells for c in (first, *others)), map(id, self.sections), strict=True)
        filled = [row for row in rows if row[0] in first.counts]
        return len(set(filled)) == len(filled)

    def choice(self, label: str, key: str, columns: Iterable[Column] = ()) -> Choice:
        names = AND.join(dict.fromkeys(column.name for column in columns))
        return Choice(label, {"columns": {self.prefix + key: names}})

    def offers(self, key: str, likely: Sequence[Choice] = ()) -> list[Choice]:
        """The `likely` choices, and then every other column for the key, and none."""
        rest = [column.read_as(key) for column in self if column.heading]
        rest.append(self.choice(f"no column gives the {key.replace('_', ' ')}", key))
        offered = [choice.options for choice in likely]
        return [*likely, *(replace(c, likely=False) for c in rest if c.options not in offered)]

    @property
    def listed(self) -> str:
        named = [quote(column.heading) for column in self if column.heading]
        return f"the headings in row {self.headings[-1].number} are {', '.join(named[:30])}"

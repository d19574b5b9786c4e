"""Finds the table of failure records or work orders among a file's sheets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from grouping.files.columns import Column, Columns
from grouping.files.lifetimes.vocabulary import KEYS, name_and_unit, rank_of
from grouping.files.options import ReadOptions
from grouping.files.sheets.hazards import flaws_in
from grouping.files.sheets.sheet import Row, Sheet, column_letter
from grouping.files.task_lists.cells import is_blank, squeezed
from grouping.files.values.dates import looks_like_date
from grouping.files.values.fields import quote
from grouping.files.values.meters import meter_named
from grouping.files.values.units import fold, is_number, unit_hours
from grouping.files.values.words import words_of
from grouping.problem.errors import Choice, Doubt, InputError
from grouping.results.scoring import name_some

NO_TIME = (
    "there is no column headed time{place}: give the headings time and failed, "
    "or asset, date and kind for work orders"
)
NO_RECORDS = "there are no records below the headings"
_SAMPLE = 2_000
_MOST_FAULTS = 20


class Table:
    """The columns, and the rows below their headings that the user has not left out."""

    file_name = ""
    """Where it is one of several files."""

    def __init__(self, sheet: Sheet, heading: Row, options: ReadOptions) -> None:
        self.sheet, self.heading, self.options = sheet, heading, options
        below = [r for r in sheet.rows if r.number > heading.number and r.filled != heading.filled]
        units = below[0] if below and _holds_units(below[0]) else Row(0, [])
        self.columns = _columns(heading, units)
        self.left_out = {*options.skip_rows, units.number}
        self.rows = [r for r in below if r.number not in self.left_out and not _is_ruled(r)]

    def named(self, name: str) -> list[Column]:
        """By heading or letter."""
        alike = [c for c in self.columns if name and words_of(c.heading) == words_of(name)]
        return alike if len(alike) == 1 else self.columns.named(name) or alike

    def best(self, key: str, fits: Callable[[Column], bool] = lambda _: True) -> list[Column]:
        """The columns that the user names for a key; else those whose headings name it best."""
        if key in self.options.columns:
            return self.named(self.options.columns[key])
        ranks = {c: rank for c in self.free if (rank := rank_of(c.heading, key)) is not None}
        ranks = {column: rank for column, rank in ranks.items() if fits(column)}
        return [column for column, rank in ranks.items() if rank == min(ranks.values())]

    @property
    def kind_of_all(self) -> str | None:
        """What the user says that every row of this file is."""
        return self.options.meanings.get(self.file_name) if self.file_name else None

    @property
    def free(self) -> list[Column]:
        """Those that have a heading, and that the user has not given a key."""
        chosen = [c for name in self.options.columns.values() for c in self.named(name)]
        return [column for column in self.columns if column.heading and column not in chosen]

    def sample(self, column: Column) -> Counter[object]:
        """Filled cells from all over the column."""
        rows = self.rows[:: len(self.rows) // _SAMPLE + 1]
        return Counter(cell for row in rows if not is_blank(cell := row.at(column.index)))

    def share(self, column: Column, test: Callable[[object], object]) -> float:
        cells = self.sample(column)
        return sum(count for cell, count in cells.items() if test(cell)) / max(cells.total(), 1)

    def leave_out_unwanted(self, by_key: dict[str, Column]) -> list[int]:
        """Apply `skip_where`, and give the numbers of the rows that it takes."""
        taken: set[int] = set()
        for name, cells in self.options.skip_where.items():
            if not (columns := [by_key[name]] if name in by_key else self.named(name)):
                raise InputError(f"there is no column {quote(name)} to leave rows out by")
            unwanted, index = set(map(squeezed, cells)), columns[0].index
            taken.update(row.number for row in self.rows if squeezed(row.at(index)) in unwanted)
        self.left_out |= taken
        self.rows = [row for row in self.rows if row.number not in taken]
        return sorted(taken)

    def doubt(
        self,
        sentence: str,
        code: str,
        choices: Iterable[Choice],
        column: Column | None = None,
        rows: Iterable[int] = (),
    ) -> Doubt:
        where = {"sheet": self.sheet.name, "column": column.name if column else ""}
        return Doubt(sentence, code, tuple(choices), rows=tuple(rows), **where)

    def leaving_out(self, rows: Iterable[int]) -> Choice:
        skipped = sorted({*self.options.skip_rows, *rows})
        return Choice("leave out the rows named", {"skip_rows": skipped})

    def refuse(self, faults: dict[int, list[str]], may_leave_out: bool = True) -> None:
        """Raise the faults of rows, given by row number, if there are any."""
        if not faults:
            return
        told = list(dict.fromkeys(fault for of_row in faults.values() for fault in of_row))
        doubts = {repr(f.choices): f for f in reversed(told) if isinstance(f, Doubt)}
        told = [fault for fault in told if not isinstance(fault, Doubt)]
        rows = [n for n, own in faults.items() if not all(isinstance(f, Doubt) for f in own)]
        if len(told) > _MOST_FAULTS:
            told[_MOST_FAULTS:] = [f"{len(rows):,} rows in all have faults"]
        if may_leave_out and told and len(rows) < len(self.rows):
            told[-1] = self.doubt(told[-1], "bad-rows", [self.leaving_out(rows)], rows=rows)
        raise InputError(*reversed(doubts.values()), *told)


def find_table(sheets: list[Sheet], options: ReadOptions, lacking: str = "") -> Table:
    """With `lacking`, the message for a file without headings, it may have no rows."""
    wanted = {fold(name) for name in options.sheets}
    found = []
    for number, sheet in enumerate(sheets, start=1):
        if {fold(sheet.name), str(number)} & wanted if wanted else not sheet.hidden:
            rows = [row for row in sheet.head if _may_be_headings(row, options)]
            if rows:  # Of equals the first wins.
                found.append((sheet, max(rows, key=lambda row: _merit(row, options))))
    if not found:
        place = f" in the sheet {quote(options.sheets[0])}" if wanted else ""
        raise InputError(lacking or NO_TIME.format(place=place), *flaws_in(sheets))
    best = max(_merit(row, options)[0] for _, row in found)
    found = [(sheet, row) for sheet, row in found if _merit(row, options)[0] == best]
    if len(found) > 1:
        names = [sheet.name for sheet, _ in found]
        choices = [Choice(f"read {quote(name)}", {"sheets": [name]}) for name in names]
        sentence = f"the sheets {', '.join(map(quote, names))} may each hold the records"
        raise InputError(Doubt(sentence, "sheet", choices))
    table = Table(*found[0], options)
    if not table.rows and not lacking:
        raise InputError(NO_RECORDS if best else NO_TIME.format(place=""), *flaws_in(sheets))
    return table


def _may_be_headings(row: Row, options: ReadOptions) -> bool:
    holds_values = any(is_number(cell) or looks_like_date(cell) for cell in row.filled)
    return not holds_values and row.number not in options.skip_rows


def _merit(row: Row, options: ReadOptions) -> tuple[int, int, int]:
    """How many of a clock and an outcome it names, how many keys, and how many columns."""
    headings = [str(cell) for cell in row.filled[:200]]
    keys = {key for key in KEYS if any(rank_of(heading, key) is not None for heading in headings)}
    spelt = set(map(words_of, headings))
    keys |= {key for key, name in options.columns.items() if name and words_of(name) in spelt}
    keys |= {"date"} if any("date" in words.split() for words in spelt) else set()
    has_clock = bool(keys & {"time", "lower", "date", "meter"})
    has_outcome = bool(keys & {"failed", "censored", "upper", "kind"})
    return has_clock + (has_clock and has_outcome), len(keys), len(headings)


def _is_ruled(row: Row) -> bool:
    return not any(str(cell).strip("-=_") for cell in row.cells)


def _holds_units(row: Row) -> bool:
    cells = [str(cell).strip("()[]") for cell in row.filled if not is_blank(cell)]
    return bool(cells) and all(unit_hours(cell) or meter_named(cell) for cell in cells)


def _columns(heading: Row, units: Row) -> Columns:
    found: Sequence[Column] = [
        Column(index, " ".join(str(cell).split()), None) for index, cell in enumerate(heading.cells)
    ]
    uses = Counter(words_of(column.heading) for column in found)

    def name(column: Column) -> str:
        is_unique = column.heading and uses[words_of(column.heading)] == 1
        return column.heading if is_unique else column_letter(column.index)

    def with_unit(column: Column) -> str:
        unit = str(units.at(column.index)).strip("()[]")
        is_said = is_blank(unit) or name_and_unit(column.heading)[1]
        return column.heading if is_said else f"{column.heading} ({unit})"

    return Columns([heading], [replace(c, heading=with_unit(c), name=name(c)) for c in found])


def rows_named(numbers: list[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {name_some(list(map(str, numbers)))}"

"""The rows below a sheet's headings, and the account of those that are left out."""

import functools
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from grouping.files.notation import Habits, find_habits
from grouping.files.options import Account, ReadOptions
from grouping.files.sheets.hazards import Use, flaws_in, vet
from grouping.files.sheets.sheet import Row, Sheet
from grouping.files.tables.cells import is_blank, is_date, squeezed
from grouping.files.tables.columns import Column, Columns
from grouping.files.tables.forms import Form
from grouping.model.errors import Choice, Doubt, InputError, prefixed
from grouping.model.names import name_some
from grouping.values.fields import Entry, attempt, name_in, quote
from grouping.values.units import fold

T = TypeVar("T")

AS_ASKED = "left out for what they hold, as asked"
TOTALS = "left out as totals or remarks"
_TOTAL = re.compile(r"(?:grand |sub-?)?totals?:?")
_WORD = re.compile(r"\w")
_MOST_FAULTS, _MOST_ROWS_NAMED = 20, 12


class Guess(NamedTuple):
    """Something that changes the result, and that the file does not settle."""

    subject: str
    meaning: str
    """What it is taken for. With `subject`, this is what saved answers remember."""
    words: str
    choices: Sequence[Choice]
    """The other ways to take it."""


class Table:
    def __init__(
        self,
        sheet: Sheet,
        headings: Sequence[Row],
        rows: Sequence[Row],
        form: Form,
        options: ReadOptions,
        account: Account,
    ) -> None:
        self.sheet, self.form, self.options, self.account = sheet, form, options, account
        self.faults: list[str] = []
        self.guesses: list[Guess] = []
        self.left_out = set(options.skip_rows)
        """The rows in which a flawed cell does no harm."""
        self._remarks: dict[tuple[str, bool], list[Row]] = defaultdict(list)
        self.rows = [row for row in rows if row.number > headings[-1].number]
        unwanted = (*sheet.left_out.values(), *(r for r in self.rows if r.number in self.left_out))
        self.passed_over = [row for row in unwanted if row.number > headings[-1].number]
        """The rows that are left out as asked. One may still name the machine of those below."""
        for row in (row for row in sheet.head if row.number < headings[0].number):
            self.remark("left out as being above the headings", row, is_routine=True)
        repeated = [row.filled for row in headings]
        firsts = {filled[0] for filled in repeated}
        self.leave_out(lambda row: row.number in self.left_out, "left out as asked", True)
        self.leave_out(
            lambda row: row.first in firsts and row.filled in repeated,
            "left out as repeated headings",
            is_routine=True,
        )
        self.leave_out(_is_ruled, "left out as ruled lines", is_routine=True)
        self.columns = Columns(headings, self.rows, form.prefix)

    def remark(self, text: str, row: Row, is_routine: bool = False) -> None:
        """Only `inspect` shows one that is routine."""
        self._remarks[text, is_routine].append(row)

    def leave_out(self, test: Callable[[Row], object], why: str, is_routine: bool = False) -> None:
        if gone := list(filter(test, self.rows)):
            self._remarks[why, is_routine] += gone
            self.passed_over += [] if is_routine or why == TOTALS else gone
            numbers = {row.number for row in gone}
            self.left_out |= set() if is_routine else numbers
            self.rows = [row for row in self.rows if row.number not in numbers]

    def leave_out_unwanted(self, but: Sequence[str] = ()) -> None:
        """Totals, and the rows of `skip_where` other than for the keys `but`."""
        self.leave_out(_is_total, TOTALS)
        for name, cells in self.options.skip_where.items():
            if name in but:
                continue
            if columns := self.columns.of(name) or self.columns.named(name):
                self.leave_out(
                    functools.partial(_holds, columns, set(map(squeezed, cells))), AS_ASKED
                )
            else:
                lack = f"there is no column {quote(name)} by which to leave rows out"
                self.faults.append(f"{lack}; {self.columns.listed}")

    def tell(self) -> None:
        """Put each remark into the account once, with its rows."""
        where = f"sheet {self.sheet.name!r}, " if self.sheet.name else ""
        for (text, is_routine), rows in self._remarks.items():
            named = name_some([f"{r.number} ({quote(r.first)})" for r in rows], _MOST_ROWS_NAMED)
            told = self.account.notes if is_routine else self.account.warnings
            told.append(f"{where}row{'s' * (len(rows) > 1)} {named}: {text}")
        self._remarks.clear()

    def vet(self, columns: Iterable[Column], may_skip: bool = False) -> None:
        """Refuse the cells without a value. With `may_skip`, leaving their rows out is a choice."""
        indices, skipped = {c.index for c in columns}, self.options.skip_rows if may_skip else None
        heading = self.columns.headings[-1]
        vet(Use(self.sheet, heading, self.rows, indices, self.left_out, skipped), self.account)

    def habits(self, columns: Iterable[Column]) -> Habits:
        return find_habits((x for c in columns for x in c.counts), self.options, self.account)

    def doubt(
        self,
        sentence: str,
        code: str,
        choices: Iterable[Choice],
        key: str = "",
        rows: Iterable[int] = (),
    ) -> Doubt:
        column = "".join(column.name for column in self.columns.of(key)[:1])
        return Doubt(
            sentence, code, tuple(choices), sheet=self.sheet.name, column=column, rows=tuple(rows)
        )

    def lacks(self, key: str, sentence: str, likely: Iterable[Column], *more: Choice) -> None:
        choices = [*(column.read_as(key) for column in list(likely)[:8]), *more]
        self.faults.append(
            self.doubt(sentence, self.form.column_code, self.columns.offers(key, choices))
        )

    def leaving_out(self, rows: Iterable[int]) -> Choice:
        return Choice(
            "leave out the rows named", {"skip_rows": sorted({*self.options.skip_rows, *rows})}
        )

    def require_no_faults(self) -> None:
        """A flawed cell may be the reason for any of them."""
        if self.faults:
            raise InputError(*self.faults[:_MOST_FAULTS], *flaws_in([self.sheet]))

    def reader(self, key: str, parse: Callable[[Any], T | None]) -> Callable[[Row], T | None]:
        """Gives the value of a row's first cell for the key that has one."""
        indices = [column.index for column in self.columns.of(key)]
        # Most cells repeat down their column.
        parsed = functools.lru_cache(None, True)(
            lambda x: None if is_blank(x) else attempt(parse, x)
        )

        def read(row: Row) -> T | None:
            for index in indices:
                if isinstance(value := parsed(row.at(index)), InputError):
                    raise InputError(prefixed(f"{key} ", value.causes[0]))
                if value is not None:
                    return value
            return None

        return read

    def meanings(
        self,
        key: str,
        meaning_of: Callable[[Any], T | None],
        code: str,
        labels: Mapping[str, str],
        counts: Callable[[Row], object] = bool,
    ) -> Callable[[Row], T | None]:
        """For a column of words. An unknown one in a row that `counts` is asked about."""
        index = next((column.index for column in self.columns.of(key)), None)
        known = {cell: meaning_of(cell) for cell in {row.at(index) for row in self.rows}}
        unknown = defaultdict(list)
        for row in (row for row in self.rows if known[row.at(index)] is None and counts(row)):
            unknown[squeezed(row.at(index))].append(row)
        for rows in unknown.values():
            text, numbers = name_in(rows[0].at(index)), [row.number for row in rows]
            said = (row.at(c.index) for c in self.columns.of("description") for row in rows)
            examples = " and ".join([quote(cell) for cell in dict.fromkeys(said) if cell != ""][:2])
            what = "kind of work" if key == "kind" else key
            sentence = f"{rows_named(numbers)}: the {what} "
            sentence += f"{quote(text)} is unknown" if text else "is missing"
            sentence += f", as in {examples}" if examples else ""
            choices = [Choice(label, {"meanings": {text: word}}) for word, label in labels.items()]
            self.faults.append(self.doubt(sentence, code, choices, key, numbers))
        return lambda row: known[row.at(index)]

    def meant(self, cell: object) -> object:
        """What the user says that a cell stands for; else the cell."""
        given = reversed(list(self.options.meanings.items()))
        return next((meaning for word, meaning in given if squeezed(word) == squeezed(cell)), cell)

    def excess(self, row: Row) -> str:
        """The fault of a line of text that has more cells than there are headings."""
        if self.sheet.name or not any(row.cells[self.columns.headed :]):
            return ""
        return (
            f"{self.sheet.place(row)} has more cells than there are headings, the last being "
            f"{quote(row.filled[-1])}: put quotes round a value that holds "
            f"{self.account.separator!r}"
        )

    def read_rows(self, read: Callable[[Row], T], may_skip: bool = False) -> list[T]:
        """Each row's value. The faults of all are raised together."""
        values, doubts, faults = [], dict[str, Doubt](), dict[str, int]()
        for row in self.rows:
            if len(row.cells) > self.columns.headed and (excess := self.excess(row)):
                faults[excess] = row.number
                continue
            try:
                values.append(read(row))
            except InputError as error:
                for fault in (prefixed(f"{self.sheet.place(row)}: ", c) for c in error.causes):
                    if isinstance(fault, Doubt):
                        doubts.setdefault(
                            repr(fault.choices), replace(fault, sheet=self.sheet.name)
                        )
                    else:
                        faults[fault] = row.number
        told, rows = list(faults), sorted(set(faults.values()))
        if len(told) > _MOST_FAULTS:
            told[_MOST_FAULTS:] = [f"{len(rows):,} rows in all have faults"]
        if may_skip and 0 < len(rows) < len(self.rows):
            told[-1] = self.doubt(told[-1], "bad-rows", [self.leaving_out(rows)], rows=rows)
        if doubts or told:
            raise InputError(*doubts.values(), *told)
        return values

    def entries(self) -> Iterator[Entry]:
        """The rows that fill any column in use, as tables by key."""
        keyed = [(column.key, column.index) for column in self.columns if column.key]
        for row in self.rows:
            if excess := self.excess(row):
                raise InputError(excess)
            if cells := {key: cell for key, index in keyed if (cell := row.at(index)) != ""}:
                yield Entry(self.sheet.place(row), cells, row.number)


def rows_named(numbers: Sequence[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {name_some(list(map(str, numbers)))}"


def _is_ruled(row: Row) -> bool:
    return not any(map(_says_something, row.cells))


@functools.lru_cache(maxsize=1 << 14, typed=True)
def _says_something(cell: object) -> bool:
    return bool(_WORD.search(str(cell))) and not is_blank(cell)


def _is_total(row: Row) -> bool:
    return bool(_TOTAL.fullmatch(fold(str(row.first)))) and not any(map(is_date, row.cells))


def _holds(columns: Sequence[Column], unwanted: set[str], row: Row) -> bool:
    """A title is empty in most columns, and stays all the same."""
    cells = {squeezed(row.at(column.index)) for column in columns}
    return cells <= unwanted and (cells != {""} or len(set(row.filled)) > 1)

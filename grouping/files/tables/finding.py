"""Finds the sheets that hold a kind of table, and the row or two rows of their headings."""

import itertools
from collections.abc import Callable, Sequence

from grouping.files.options import Account, ReadOptions
from grouping.files.sheets.hazards import flaws_in
from grouping.files.sheets.sheet import Row, Sheet
from grouping.files.tables.cells import is_blank, is_frequency, is_period, is_time, is_unit
from grouping.files.tables.columns import Columns
from grouping.files.tables.forms import Form
from grouping.files.tables.phrases import months_in
from grouping.files.tables.table import Table
from grouping.model.errors import Choice, Doubt, InputError
from grouping.model.names import name_some
from grouping.values.dates import looks_like_date
from grouping.values.fields import quote
from grouping.values.units import fold, is_number

Headed = tuple[Sheet, Sequence[Row]]
ALL = "all"
_CONVINCING_SCORE = 2.0
_MOST_WORDS_OVER_A_GROUP = 6


def named_sheets(sheets: Sequence[Sheet], form: Form, options: ReadOptions) -> list[Sheet]:
    """By name or number. A text file's one sheet has neither."""
    by_name = {str(number): sheet for number, sheet in enumerate(sheets, start=1)}
    by_name |= {fold(sheet.name): sheet for sheet in sheets}
    names = [name for name in options.sheets if name != ALL and "" not in by_name]
    for name in (name for name in names if fold(name) not in by_name):
        present = ", ".join(quote(sheet.name) for sheet in sheets)
        choices = [_choice(sheet) for sheet in sheets if find_headings(sheet, form, options)]
        sentence = f"there is no sheet {quote(name)}, only {present}"
        raise InputError(Doubt(sentence, "no-such-sheet", choices) if choices else sentence)
    return list(dict.fromkeys(by_name[fold(name)] for name in names))


def find_tables(
    sheets: Sequence[Sheet],
    named: Sequence[Sheet],
    form: Form,
    options: ReadOptions,
    merit: Callable[[Table], int],
) -> list[Headed]:
    """The `named` sheets; else that whose first rows have the most `merit`, or all if asked."""
    shown = named or [sheet for sheet in sheets if not sheet.hidden]
    found = {sheet: find_headings(sheet, form, options) for sheet in shown}
    headed = [(sheet, rows) for sheet, rows in found.items() if rows]
    if not headed or (named and len(headed) < len(named)):
        raise _no_headings([sheet for sheet in shown if not found[sheet]], form)
    if named or len(headed) == 1:
        return list(headed)
    merits = [
        merit(Table(sheet, rows, sheet.head, form, options, Account())) for sheet, rows in headed
    ]
    if not any(merits):
        return [max(headed, key=lambda pair: _score(pair[1], form, options))]
    best: list[Headed] = [
        pair for pair, own in zip(headed, merits, strict=True) if own == max(merits)
    ]
    if len(best) > 1 and ALL not in options.sheets:
        names, choices = [quote(sheet.name) for sheet, _ in best], [_choice(s) for s, _ in best]
        sentence = f"several sheets may be the one to read: {', '.join(names)}"
        if form.prefix:  # The option that names sheets is the list's.
            raise InputError(f"{sentence}. Save the right one as a file of its own")
        everything = Choice("read them all", {"sheets": [ALL]})
        raise InputError(Doubt(sentence, form.sheet_code, [*choices, everything]))
    return best


def find_headings(sheet: Sheet, form: Form, options: ReadOptions) -> Sequence[Row]:
    """The row, or pair of rows, that names the most keys; else the first that could be headings."""
    head = [row for row in sheet.head if row.number not in options.skip_rows]
    widest = max((len(row.filled) for row in head), default=0)
    # Headings may hold a few numbers, such as the weeks of a year planner, but not at the left.
    worded = [row for row in head if not any(map(_is_value, row.filled[:2]))]
    singles = [[row] for row in worded if len(row.filled) > 1] or [[row] for row in worded]
    pairs = [[a, b] for a, b in itertools.pairwise(head) if a in worded and _completes(a, b, form)]
    # Of equals the first wins, so one row beats two and the top of the sheet beats a repeat.
    best = max([*singles, *pairs], key=lambda rows: _score(rows, form, options), default=[])
    score = _score(best, form, options)
    plain = (r for (r,) in singles if 2 * len(r.filled) > widest and not _holds_values(r))
    first = next((row for row in plain if row is not head[-1]), None)
    if not score or (score < _CONVINCING_SCORE and any(map(_holds_values, best))):
        return [first] if first else []
    if first and first.number < best[0].number:
        is_weak = score <= _CONVINCING_SCORE and _topics([first]) >= _topics(best)
        if is_weak or any(map(_holds_values, best)):
            return [first]
    return best


def _score(rows: Sequence[Row], form: Form, options: ReadOptions) -> float:
    """A point for each key that these headings name, and a little for each column and unit."""
    columns = Columns(rows, ()) if rows else []
    given = {fold(name): key for key, name in options.columns.items() if name}
    keys, extra = set(), 0
    for column in columns:
        role = next(iter(form.ranks(column)), None)
        keys |= {role.key} if role else set()
        keys |= {given[fold(title)] for title in column.titles if fold(title) in given}
        extra += (1 + bool(column.unit)) if role else 0
    return len(keys) + min(extra / 20, 0.99)


def _topics(rows: Sequence[Row]) -> int:
    return len({term for c in Columns(rows, ()) for term in c.parsed.terms if term.isupper()})


def _is_value(cell: object) -> bool:
    return is_number(cell) or looks_like_date(cell)


def _holds_values(row: Row) -> bool:
    """Whether it holds what only data would. A planner has many months or weeks, a task few."""
    places = [at for at, x in enumerate(row.cells) if _is_value(x) or is_time(x) or months_in(x)]
    is_planner = len(places) >= 6 and places[-1] - places[0] < len(places)
    are_ticks = sum(map(is_frequency, row.filled)) > 1 and all(is_period(row.at(i)) for i in places)
    return bool(places) and not (is_planner or are_ticks)


def _completes(top: Row, below: Row, form: Form) -> bool:
    """Whether the lower row holds only parts of headings: units, frequencies and known words."""
    if any(_is_value(cell) or (is_time(cell) and not is_period(cell)) for cell in below.filled):
        return False
    if len(top.filled) == 1 < len(below.filled) and _is_a_title(top, below):
        return False
    for upper, lower in zip(Columns([top], ()), Columns([below], ()), strict=False):
        cell = lower.heading
        is_part = is_blank(cell) or cell[0] in "([" or cell.lower() in form.fillers.split()
        is_part = is_part or cell == upper.heading or is_unit(cell) or is_frequency(cell)
        if form.ranks(upper) and not (is_part or form.ranks(lower)):
            return False
    return len(below.filled) > 1 or len(top.filled) > 1 or len(top.cells) == len(below.cells) == 1


def _is_a_title(lone: Row, below: Row) -> bool:
    """A heading over a group of columns is short, and is not over them all."""
    at = lone.cells.index(text := lone.filled[0])
    is_over_all = at == below.cells.index(below.filled[0])
    return is_over_all or len(str(text).split()) > _MOST_WORDS_OVER_A_GROUP


def _choice(sheet: Sheet) -> Choice:
    return Choice(f"read {quote(sheet.name)}", {"sheets": [sheet.name]})


def _no_headings(sheets: Sequence[Sheet], form: Form) -> InputError:
    rows = [(sheet, row) for sheet in sheets for row in sheet.head]
    if flaws := flaws_in(sheets):
        return InputError(form.lacks_headings, *flaws)
    if not rows:
        return InputError("there are no rows to read")
    sheet, widest = max(rows, key=lambda pair: len(pair[1].filled))
    held = name_some([quote(cell) for cell in widest.filled], 12)
    return InputError(f"{form.lacks_headings}; {sheet.place(widest)} holds {held}")

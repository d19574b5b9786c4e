"""A planner's spreadsheet as the keys of an instance file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from grouping.files.columns import GUESSED, TICK, Columns
from grouping.files.keys.activity import CALENDAR_KEYS
from grouping.files.keys.working_time import NEEDS_SHIFTS
from grouping.files.options import Account, ReadOptions
from grouping.files.sheets.corrections import Correction, corrected
from grouping.files.sheets.hazards import flaws_in
from grouping.files.sheets.reading import read_sheets
from grouping.files.sheets.sheet import Sheet
from grouping.files.task_lists.columns.headings import find_headings, score
from grouping.files.task_lists.columns.judging import Judged
from grouping.files.task_lists.columns.profiles import is_period
from grouping.files.task_lists.columns.site import without_site_columns
from grouping.files.task_lists.one_sheet import Found, SheetReader
from grouping.files.task_lists.option_checks import option_faults, option_warnings
from grouping.files.task_lists.rows.names import settle_names
from grouping.files.task_lists.rule_sheets import read_site_sheets
from grouping.files.task_lists.vocabulary import COLUMN_KEYS
from grouping.files.values.fields import quote, suggestion
from grouping.files.values.units import fold
from grouping.problem import limits
from grouping.problem.errors import Choice, Doubt, InputError
from grouping.results.scoring import name_some

_PROSE_SHEETS = ("about", "notes", "read me", "readme")
Headed = tuple[Sheet, Columns]


def read_task_list(
    content: bytes,
    options: ReadOptions,
    has_shifts: bool,
    account: Account,
    faults: list[str],
    corrections: Sequence[Correction],
) -> dict[str, Any]:
    """The document in a spreadsheet. Faults of single values are left in it, to be reported.

    `has_shifts` says that shifts are given from outside the file.
    """
    if bad_options := list(option_faults(options)):
        raise InputError(*bad_options)
    sheets = [corrected(sheet, corrections) for sheet in read_sheets(content, options, account)]
    plain = without_site_columns(options)
    named = _named_sheets(sheets, plain) if account.kind != "csv" else []
    unnamed = [sheet for sheet in sheets if sheet not in named]
    document, rest = read_site_sheets(unnamed, has_shifts, account, faults)
    others = [sheet for sheet in sheets if sheet in named or sheet in rest]
    has_shifts = has_shifts or "shifts" in document
    for key in () if has_shifts else CALENDAR_KEYS:
        if wanted := options.columns.get(key):
            faults.append(f"the column {quote(wanted)} as {key}: {NEEDS_SHIFTS}")
    found, headed = Found(account, faults), task_sheets(named or others, plain)
    faults += _units_without_a_column(options, headed)
    for sheet, headings in headed:
        others.remove(sheet)
        SheetReader(sheet, headings, options, has_shifts, found).read()
        limits.enforce(len(found.tasks), limits.ACTIVITIES, "tasks")
    if faults and not found.tasks:  # The other sheets would only complain of unknown tasks.
        raise InputError(*faults)
    for sheet in others:
        is_routine = options.sheets or fold(sheet.name) in _PROSE_SHEETS or not sheet.head
        said = account.notes if is_routine else account.warnings
        said.append(f"{'hidden ' if sheet.hidden else ''}sheet {sheet.name!r} is not read")
    account.warnings += option_warnings(options, found.names_met)
    settle_names(found.tasks, account)
    return document | {"activities": found.tasks}


def _units_without_a_column(options: ReadOptions, headed: list[Headed]) -> Iterator[str]:
    for name in options.units:
        if name not in COLUMN_KEYS and not any(columns.named(name) for _, columns in headed):
            yield f"units: {quote(name)} is no key and no heading{suggestion(name, COLUMN_KEYS)}"


def _named_sheets(sheets: list[Sheet], options: ReadOptions) -> list[Sheet]:
    by_name = {str(number): sheet for number, sheet in enumerate(sheets, start=1)}
    by_name |= {fold(sheet.name): sheet for sheet in sheets}
    for name in options.sheets:
        if fold(name) not in by_name and name != "all":
            present = ", ".join(quote(sheet.name) for sheet in sheets)
            sentence = f"there is no sheet {quote(name)}, only {present}"
            choices = _sheet_choices(_lists(_headed(sheets, options), options))
            raise InputError(Doubt(sentence, "no-such-sheet", choices) if choices else sentence)
    return list(dict.fromkeys(by_name[fold(n)] for n in options.sheets if fold(n) in by_name))


def task_sheets(sheets: list[Sheet], options: ReadOptions) -> list[Headed]:
    is_named = (
        bool(options.sheets and sheets[:1] and sheets[0].name) and "all" not in options.sheets
    )
    shown = [sheet for sheet in sheets if is_named or not sheet.hidden]
    headed = _headed(shown, options)
    if is_named and len(headed) < len(shown):
        raise _no_headings([sheet for sheet in shown if sheet not in dict(headed)])
    if not headed:
        raise _no_headings(shown)
    if is_named or len(headed) == 1:
        return headed
    lists = _lists(headed, options)
    if len(lists) > 1 and not options.sheets:
        sentence = f"several sheets hold task lists ({', '.join(quote(s.name) for s, _ in lists)})"
        everything = Choice("read them all", {"sheets": ["all"]})
        raise InputError(Doubt(sentence, "several-sheets", (*_sheet_choices(lists), everything)))
    return lists or [max(headed, key=lambda pair: score(pair[1]))]


def _headed(sheets: list[Sheet], options: ReadOptions) -> list[Headed]:
    return [(sheet, found) for sheet in sheets if (found := find_headings(sheet.head, options))]


def _lists(headed: list[Headed], options: ReadOptions) -> list[Headed]:
    """Those with a column of periods, by its heading or by its first rows."""

    def has_periods(sheet: Sheet, headings: Columns) -> bool:
        if headings.of("period", TICK) and score(headings) > 2:
            return True
        rows = [row for row in sheet.head if row.number > headings.rows[-1].number]
        judged = Judged(headings, rows, options)
        found = judged.columns.of("period", "months", TICK)
        return any(c.rank == GUESSED or judged.profiles[c.index].mostly(is_period) for c in found)

    return [pair for pair in headed if has_periods(*pair)]


def _sheet_choices(lists: list[Headed]) -> list[Choice]:
    return [Choice(f"read {quote(sheet.name)}", {"sheets": [sheet.name]}) for sheet, _ in lists]


def _no_headings(sheets: list[Sheet]) -> InputError:
    rows = [(sheet, row) for sheet in sheets for row in sheet.head]
    lack = "no row has headings such as id, period and duration"
    if flaws := flaws_in(sheets):
        return InputError(lack, *flaws)
    if not rows:
        return InputError("there are no rows to read")
    sheet, widest = max(rows, key=lambda pair: len(pair[1].filled))
    return InputError(
        f"{lack}: put a row of them above the tasks; "
        f"{sheet.place(widest)} holds {name_some([quote(cell) for cell in widest.filled], 12)}"
    )

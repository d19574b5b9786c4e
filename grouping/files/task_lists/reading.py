"""A planner's spreadsheet as the keys of an instance file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from grouping.files.options import Account, ReadOptions
from grouping.files.sheets.corrections import Correction, corrected
from grouping.files.sheets.reading import read_sheets
from grouping.files.sheets.sheet import Row, Sheet
from grouping.files.tables.cells import is_period
from grouping.files.tables.finding import find_tables, named_sheets
from grouping.files.tables.table import Table
from grouping.files.task_lists.columns import map_columns
from grouping.files.task_lists.form import COLUMN_KEYS, FORM, NAMING_KEYS, TICK
from grouping.files.task_lists.one_sheet import Found, read_sheet
from grouping.files.task_lists.option_checks import option_faults, option_warnings
from grouping.files.task_lists.rows.crafts import unify_crafts
from grouping.files.task_lists.rows.links import settle_links
from grouping.files.task_lists.rows.names import tell_namesakes_apart
from grouping.files.task_lists.rule_sheets import read_rule_sheets
from grouping.model import limits
from grouping.model.errors import InputError
from grouping.model.kind import Kind
from grouping.rules.base.rule import NEEDS_SHIFTS
from grouping.rules.registry import TASK_KEYS
from grouping.values.fields import quote, suggestion
from grouping.values.units import fold

_PROSE_SHEETS = ("about", "notes", "read me", "readme")


def read_task_list(
    content: bytes,
    options: ReadOptions,
    given_kind: Kind,
    account: Account,
    faults: list[str],
    corrections: Sequence[Correction],
    has_backlog: bool,
) -> dict[str, Any]:
    """The document in a spreadsheet. Faults of single values are left in it, to be reported."""
    if bad_options := list(option_faults(options)):
        raise InputError(*bad_options)
    sheets = [corrected(sheet, corrections) for sheet in read_sheets(content, options, account)]
    named = named_sheets(sheets, FORM, options)
    unnamed = [sheet for sheet in sheets if sheet not in named]
    document, rest, kind = read_rule_sheets(unnamed, given_kind, account, faults)
    for key, rule in TASK_KEYS.items():
        if kind not in rule.kinds and (wanted := options.columns.get(key)):
            faults.append(NEEDS_SHIFTS.format(f"the column {quote(wanted)} as {key}"))
    found, tables = Found(faults), task_tables(rest, named, options, account)
    for name in options.units:
        if name not in COLUMN_KEYS and not any(table.columns.named(name) for table in tables):
            faults.append(
                f"units: {quote(name)} is no key and no heading{suggestion(name, COLUMN_KEYS)}"
            )
    for table in tables:
        map_columns(table)
        read_sheet(table, kind, found)
        limits.enforce(len(found.tasks), limits.ACTIVITIES, "tasks")
    if faults and not found.tasks:  # The other sheets would only complain of unknown tasks.
        raise InputError(*faults)
    for sheet in (sheet for sheet in rest if all(table.sheet != sheet for table in tables)):
        is_routine = options.sheets or fold(sheet.name) in _PROSE_SHEETS or not sheet.head
        said = account.notes if is_routine else account.warnings
        said.append(f"{'hidden ' if sheet.hidden else ''}sheet {sheet.name!r} is not read")
    account.warnings += option_warnings(options, found.names_met)
    tell_namesakes_apart(found.tasks, account)
    if not has_backlog:  # Otherwise these take in its rows too.
        unify_crafts(found.tasks, account)
        settle_links(found.tasks, options)
    return document | {"activities": found.tasks}


def task_tables(
    sheets: list[Sheet], named: list[Sheet], options: ReadOptions, account: Account
) -> list[Table]:
    return [
        Table(sheet, headings, rows_within_limit(sheet), FORM, options, account)
        for sheet, headings in find_tables(sheets, named, FORM, options, _is_a_list)
    ]


def _is_a_list(table: Table) -> bool:
    map_columns(table)
    columns = table.columns
    if columns.of("period", TICK) and columns.of(*NAMING_KEYS):
        return True
    return any(column.mostly(is_period) for column in columns.of("period")) or bool(
        columns.of("months")
    )


def rows_within_limit(sheet: Sheet) -> list[Row]:
    """Refuses a list that is clearly too long, before any of it is parsed."""
    rows, weight = [], 0.0
    for row in sheet.stream():
        rows.append(row)
        is_title = len(row.cells) - row.cells.count("") < 2
        weight += 0.01 if is_title else 1.0
        if weight > 1.05 * limits.ACTIVITIES:
            raise InputError(f"the rows are over the limit of {limits.ACTIVITIES:,} tasks")
    return rows

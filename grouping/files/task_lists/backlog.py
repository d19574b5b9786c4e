"""A second file of one-off jobs beside the task list, such as an export of work orders."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from grouping.files.notation import NO_DATE
from grouping.files.options import (
    BACKLOG,
    BACKLOG_PREFIX,
    BY_NAME,
    Account,
    ReadOptions,
    options_for,
)
from grouping.files.sheets.reading import read_sheets
from grouping.files.tables.cells import is_ticked, says_inactive
from grouping.files.tables.columns import Column
from grouping.files.tables.finding import find_tables, named_sheets
from grouping.files.tables.table import Guess, Table
from grouping.files.tables.work_words import Kind as Work
from grouping.files.tables.work_words import Status, kind_in, status_in
from grouping.files.task_lists.backlog_form import FORM, HINTS
from grouping.files.task_lists.columns import map_columns
from grouping.files.task_lists.form import NAMING_KEYS
from grouping.files.task_lists.one_sheet import Found, read_sheet
from grouping.files.task_lists.option_checks import option_faults
from grouping.files.task_lists.reading import rows_within_limit
from grouping.files.task_lists.rows.crafts import unify_crafts
from grouping.files.task_lists.rows.links import lines_listed, settle_links
from grouping.files.task_lists.rows.names import lines_named, tell_namesakes_apart
from grouping.files.task_lists.rows.task import Task
from grouping.files.text import Source, blaming, name_of, read_bytes
from grouping.model.errors import Choice, Doubt, InputError, prefixed
from grouping.model.kind import Kind
from grouping.model.names import name_some
from grouping.rules.base.scope import line_key
from grouping.rules.shifts import shifts_choice
from grouping.values.fields import Given, name_in, quote, suggestion
from grouping.values.units import fold

_TITLES = re.compile(r"backlog|repair|work ?order|\bwos?\b|defect|corrective")
_NOT_YET = re.compile(r"\b(?:not|to|for|a?waiting|pending|missed|skipped)\b")
"""As in "Not done" and "Awaiting completion"."""
_MAY_WAIT = re.compile(r"draft|hold|wait|pending|wappr|wmatl|wpcond|progress|inprg")


def with_backlog(
    document: dict[str, Any],
    file: Source,
    options: ReadOptions,
    kind: Kind,
    account: Account,
    faults: list[str],
) -> dict[str, Any]:
    """The list's document with the backlog's jobs after its tasks."""
    if kind is not Kind.CALENDAR:
        sentence = "a backlog holds one-off jobs, which only a site with shifts has"
        raise InputError(*faults, Doubt(sentence, "needs-shifts", [shifts_choice("plan them")]))
    own, found, closed = Account(), Found([]), set[str]()
    try:
        with blaming(file):
            _read(read_bytes(file), options_for(options, BACKLOG_PREFIX), own, found, closed)
    except InputError as error:
        raise InputError(*map(_told, error.causes), source=name_of(file)) from None
    listed = document.get("activities")
    listed = listed if isinstance(listed, list) else []
    own.warnings += _settle_lines(found.tasks, listed, own)
    for task in found.tasks:
        task.place, task.sheet = f"{BACKLOG}, {task.place}", BACKLOG
        for key, given in task.items():
            if isinstance(given, Given) and isinstance(given.value, InputError):
                task[key] = replace(given, value=InputError(*map(_aimed, given.value.causes)))
    settle_links(tasks := [*listed, *found.tasks], options, closed)
    unify_crafts([task for task in tasks if isinstance(task, Task)], account)
    faults += map(_told, found.faults)
    account.notes += map(_told, own.notes)
    account.warnings += map(_told, own.warnings)
    account.columns += (replace(column, sheet=BACKLOG) for column in own.columns)
    account.backlog = [str(task["id"]) for task in found.tasks]
    return document | {"activities": tasks}


def _read(
    content: bytes, options: ReadOptions, account: Account, found: Found, closed: set[str]
) -> None:
    if bad_options := list(option_faults(options, FORM.by_key)):
        raise InputError(*bad_options)
    sheets = read_sheets(content, options, account)
    headed = find_tables(sheets, named_sheets(sheets, FORM, options), FORM, options, _merit)
    for sheet, headings in headed:
        table = Table(sheet, headings, rows_within_limit(sheet), FORM, options, account)
        map_columns(table, HINTS)
        closed.update(_leave_out_closed(table))
        table.leave_out_unwanted(but=("id",))
        table.guesses += _rows_in_doubt(table)
        read_sheet(table, Kind.CALENDAR, found)
    if found.faults and not found.tasks:
        raise InputError(*found.faults)
    read = [sheet for sheet, _ in headed]
    unread = (sheet for sheet in sheets if sheet not in read and sheet.head)
    account.notes += (f"sheet {sheet.name!r} is not read" for sheet in unread)
    tell_namesakes_apart(found.tasks, account)


def _merit(table: Table) -> int:
    """The backlog may be a sheet of the list's own workbook."""
    map_columns(table, HINTS)
    is_work = table.columns.of("duration", "labour", "status") and table.columns.of(*NAMING_KEYS)
    return bool(is_work) and 1 + bool(_TITLES.search(fold(table.sheet.name)))


def _is_closed(column: Column, cell: object) -> bool:
    if column.key == "done":
        return is_ticked(cell) and not NO_DATE.fullmatch(fold(str(cell)))
    is_over = status_in(cell) in (Status.DONE, Status.CANCELLED) or says_inactive(cell)
    return is_over and not _NOT_YET.search(fold(str(cell)))


def _leave_out_closed(table: Table) -> Iterator[str]:
    """Gives what those rows are called."""
    for column in table.columns.of("status", "done"):
        cells = {cell for cell in column.counts if _is_closed(column, cell)}
        gone = {row for row in table.rows if row.at(column.index) in cells}
        said = f" ({name_some(sorted(map(quote, cells)))})" * (column.key == "status")
        table.leave_out(gone.__contains__, f"left out as closed or cancelled{said}")
        for naming in table.columns.of("id", "name", "description", "counter")[:1]:
            yield from (name_in(row.at(naming.index)) for row in gone)


def _in_doubt(column: Column, cell: object) -> str:
    """Work that may not be ready, and preventive work, which the list may plan already."""
    if column.key == "status":
        is_ready = status_in(cell) == Status.OPEN and not _MAY_WAIT.search(fold(str(cell)))
        return "" if is_ready else f"rows with the status {quote(cell)} are planned"
    if not column.key and column.says("type category") and kind_in(cell) == Work.PREVENTIVE:
        return f"rows of the type {quote(cell)} are planned beside the list's own jobs"
    return ""


def _rows_in_doubt(table: Table) -> Iterator[Guess]:
    for column in table.columns.of("status", None):
        for cell in dict.fromkeys(row.at(column.index) for row in table.rows):
            if cell in column.counts and (words := _in_doubt(column, cell)):
                where = {"skip_where": {column.name: [name_in(cell)]}}
                skip = Choice(f"leave out the rows with {quote(cell)}", where)
                yield Guess(f"{BACKLOG_PREFIX}{cell}", "planned", words, [skip])


def _settle_lines(jobs: Sequence[Task], listed: Sequence[Any], account: Account) -> Iterator[str]:
    """A job without a line stops that of its asset. Gives the warnings."""
    lines = lines_listed(listed)
    by_asset: dict[str, set[tuple[str, ...]]] = defaultdict(set)
    for task in listed:
        if isinstance(task, Task) and task.asset and "line" in task:
            by_asset[line_key(task.asset)].add(tuple(lines_named(task)))
    known = {line_key(line) for line in lines}
    by_asset |= {line_key(line): {(line,)} for line in lines}
    lacking = []
    for job in (job for job in jobs if "line" not in job):
        if len(found := by_asset.get(line_key(job.asset), set())) == 1:
            job["line"] = Given(list(own := min(found)), ", ".join(own))
            account.notes.append(f"{job.place}: the line is its asset's, {', '.join(own)}")
        elif lines and not job.value("running"):
            lacking.append(f"{job.row} ({quote(job.value('id'))})")
    if lacking:
        yield (
            f"row{'s' * (len(lacking) > 1)} {name_some(lacking, 12)}: no line, so such jobs stop "
            "one unnamed line, and share no stop with the list's lines. Give them a column Line"
        )
    named = dict.fromkeys(line for line in lines_listed(jobs) if line_key(line) not in known)
    for line in named:
        yield f"the list has no line {quote(line)}, so it stops on its own{suggestion(line, lines)}"


def _told(cause: str) -> str:
    return prefixed(f"{BACKLOG}: ", _aimed(cause))


def _aimed(cause: str) -> str:
    """A doubt whose choices settle the backlog, and not the list. Row numbers are the list's."""
    if not isinstance(cause, Doubt):
        return cause
    choices = [c for c in cause.choices if "skip_rows" not in c.options]
    if cause.choices and not choices:
        return str(cause.sentence)
    aimed = [replace(choice, options=_own(choice.options)) for choice in choices]
    return replace(cause, choices=aimed, sheet=BACKLOG)


def _own(options: Mapping[str, Any]) -> dict[str, Any]:
    own = dict(options)
    for name in own.keys() & BY_NAME:
        own[name] = {BACKLOG_PREFIX + key: value for key, value in own[name].items()}
    if "sheets" in own:
        own["sheets"] = [BACKLOG_PREFIX + name for name in own["sheets"]]
    if "repeats" in own:
        own["backlog_repeats"] = own.pop("repeats")
    return own

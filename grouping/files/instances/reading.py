"""Loads an instance from TOML, JSON, CSV, TSV, XLSX, XLS or ODS."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from grouping.clock import without_collection
from grouping.files import task_lists
from grouping.files.instances.activity_rows import with_corrections
from grouping.files.instances.cautions import cautions
from grouping.files.keys.documents import parse_json, parse_toml
from grouping.files.keys.instance import build_instance
from grouping.files.options import Account, ReadOptions, options_for
from grouping.files.sheets.corrections import Correction
from grouping.files.sheets.reading import SPREADSHEET_SUFFIXES, is_workbook
from grouping.files.text import Source, blaming, decode, issue_warnings, read_bytes, suffix_of
from grouping.instance import Instance
from grouping.model.errors import Choice, Doubt, InputError
from grouping.model.kind import Kind
from grouping.model.names import crafts_in
from grouping.model.record import Record
from grouping.rules.crews import UNLIMITED, CrewsAreSized, crew_table
from grouping.rules.registry import SETTINGS, questions
from grouping.rules.tolerance import TOLERANCE_KEYS
from grouping.values.dates import parse_date
from grouping.values.fields import attempt, quote
from grouping.values.timeline import Timeline, today

_TOML_LINE = re.compile(rb"(?m)^[ \t]*(?:\[\[ *activities|activities *= *\[|(?:format|name) *= )")


@dataclass(frozen=True)
class Reading:
    """An instance and the account of how its file was read."""

    instance: Instance
    account: Account
    planned_from: datetime | None = None
    """The start that was asked for, where the list keeps its own."""


def load(
    path: Source,
    options: ReadOptions | None = None,
    *,
    record: Record | None = None,
    backlog: Source | None = None,
    **settings: Any,
) -> Instance:
    """The instance in a file. Guesses and left-out rows are issued as Python warnings.

    Args:
        path: TOML, JSON or a spreadsheet: its path, its bytes, or the file opened in binary mode.
        options: How to read a spreadsheet.
        record: Its readings give a meter's rate of use where none is stated, and `after` may
            name a job that it closes and the list lacks. All else in it counts only through
            `status` and `replan`.
        backlog: A second spreadsheet, whose rows are one-off jobs, such as an export of work
            orders. Those that are closed or cancelled are left out. It needs shifts.
        **settings: Keys of the instance file, written as there: `tolerance="10%"`,
            `start="2027-01-04"`, `crews={"mechanical": 3}`. They replace the file's values; crews
            and all lists but `shifts` add to them.

    Raises:
        InputError: With every fault found, and the `doubts` that an answer would settle.
    """
    if record:
        told: dict[str, Any] = {"_readings": record.entries, "_entries": record.entries.__iter__}
        options = dataclasses.replace(options or ReadOptions(), **told)
    reading = read(path, options, settings, backlog=backlog)
    issue_warnings(path, reading.account.warnings)
    return reading.instance


@without_collection()
def read(
    path: Source,
    options: ReadOptions | None = None,
    settings: Mapping[str, Any] | None = None,
    fallback_start: datetime | None = None,
    has_record: bool = False,
    needs_crews: bool = True,
    backlog: Source | None = None,
) -> Reading:
    """As `load`, with the account. `fallback_start` serves dates where no start is given.

    Beside a record, a later start does not replace the list's own, from which its times count.
    """
    options = options or ReadOptions()
    given = {key: value for key, value in (settings or {}).items() if value is not None}
    account = Account()
    faults: list[str] = []
    with blaming(path):
        kind = Kind.of("shifts" in given)
        document = read_document(path, options, kind, account, faults, backlog=backlog)
        later = _later_start(document, given, options) if has_record else None
        if later:
            del given["start"]
        document = _merged(document, given, account)
        # A task list has no place for a start date, so there it may be left out.
        fallback = fallback_start or (today() if account.is_task_list else None)
        timeline = Timeline(None, options.date_order, fallback)
        instance = build_instance(document, timeline, faults, account)
        if given.get("executions") in ("horizon", "pessimistic"):
            instance = instance.with_executions(given["executions"])
        if later:
            ahead = Timeline(later, options.date_order, kind=timeline.kind)
            length = ahead.hours(document.get("horizon") or f"{instance.horizon_hours} h")
            instance = instance.replace(horizon_hours=timeline.hours_to(later, later) + length)
        # A file with a format says all that it means to, and must open as it always did.
        is_open = account.is_task_list and "format" not in document
        asked = SETTINGS.keys() if is_open else given.keys() & {"holidays"}
        doubts = []
        for key, doubt in questions(instance, document):
            if key in asked and (needs_crews or key != "crews"):
                doubts.append(doubt)
            elif key == "holidays":
                account.warnings.append(doubt)
        if account.backlog and needs_crews and not is_open:
            doubts += _backlog_crew_doubts(instance, document, account)
        if doubts:
            raise InputError(*doubts)
    if instance.start and document.get("start") is None and fallback_start is None:
        day = f"{instance.start:%Y-%m-%d}"
        choice = Choice("set the start", settings={"start": day}, needs="a date")
        sentence = f"no start date is given, so the plan starts today, {day}"
        account.warnings.append(Doubt(sentence, "start", [choice]))
    account.warnings += cautions(instance, account.is_task_list)
    return Reading(instance, account, later)


def _backlog_crew_doubts(
    instance: Instance, document: Mapping[str, Any], account: Account
) -> list[Doubt]:
    """The list says all that it means to of its own crafts, but cannot have spoken for others."""
    jobs = set(account.backlog)
    own = crafts_in(task for task in instance.activities if task.id not in jobs)
    crews = dict.fromkeys(filter(None, own), UNLIMITED) | crew_table(document.get("crews") or {})
    is_named = any(craft not in own for craft in crafts_in(instance.activities) if craft)
    return list(CrewsAreSized().questions(instance, {"crews": crews})) if is_named else []


def _later_start(
    document: Mapping[str, Any], given: Mapping[str, Any], options: ReadOptions
) -> datetime | None:
    own, asked = (
        attempt(parse_date, s.get("start"), options.date_order) for s in (document, given)
    )
    if isinstance(own, datetime) and isinstance(asked, datetime) and own < asked:
        return asked
    return None


def document_kind(path: Source, content: bytes) -> str | None:
    """ "toml" or "json", by the file's extension or else its content; None for a spreadsheet."""
    suffix = suffix_of(path)
    if suffix in (".toml", ".json"):
        return suffix[1:]
    if suffix in SPREADSHEET_SUFFIXES or is_workbook(content):
        return None
    head = content[:100_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if head.startswith(b"{"):
        return "json"
    return "toml" if _TOML_LINE.search(head) else None


def read_document(
    path: Source,
    options: ReadOptions,
    given_kind: Kind,
    account: Account,
    faults: list[str],
    corrections: Sequence[Correction] = (),
    backlog: Source | None = None,
) -> dict[str, Any]:
    """The keys of an instance file, from a file of any format.

    `given_kind` is the kind of time by the settings from outside the file.
    """
    content, own, has_backlog = read_bytes(path), options_for(options), backlog is not None
    if kind := document_kind(path, content):
        document = _parsed(content, kind, options, account)
        document = with_corrections(document, corrections) if corrections else document
    else:
        document = task_lists.read_task_list(
            content, own, given_kind, account, faults, corrections, has_backlog
        )
    if backlog is None:
        return document
    time_kind = Kind.CALENDAR if "shifts" in document else given_kind
    return task_lists.with_backlog(document, backlog, options, time_kind, account, faults)


def _parsed(content: bytes, kind: str, options: ReadOptions, account: Account) -> dict[str, Any]:
    text = decode(content, options.encoding)
    account.kind, account.encoding = kind, text.encoding
    account.warnings += text.warnings
    document = parse_toml(text.content) if kind == "toml" else parse_json(text.content)
    if "stops" in document and "activities" not in document:
        raise InputError("this is a plan, where an instance with tasks is expected")
    return document


def _merged(
    document: dict[str, Any], settings: Mapping[str, Any], account: Account
) -> dict[str, Any]:
    dropped = TOLERANCE_KEYS if "tolerance" in settings else ()
    merged = {key: value for key, value in document.items() if key not in dropped}
    for key, value in settings.items():
        adds = key in SETTINGS and SETTINGS[key].adds
        merged[key] = SETTINGS[key].combined(merged.get(key), value) if adds else value
    replaced = (key for key in document if key in dropped or key in settings)
    for key in (key for key in replaced if key in SETTINGS and not SETTINGS[key].adds):
        account.notes.append(
            f"the file's {key}, {quote(document[key])}, gives way to the one given"
        )
    return merged

"""`pmgroup inspect`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from datetime import date
from pathlib import Path
from typing import Any

from grouping.cli import commands, terminal
from grouping.cli.doubts import question, with_flags
from grouping.cli.reading import InstanceSource
from grouping.files.instances.reading import Reading
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.model.names import needs_of
from grouping.report.overview import activity_table, line_table, setting_facts
from grouping.rules.registry import SETTINGS, TASK_KEYS
from grouping.timing.time import time_of

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


def run(given: commands.Inspect) -> None:
    source = InstanceSource(*given.source)
    try:
        reading = source.read(may_ask=not given.as_json)
    except InputError as error:
        if given.as_json:
            faults = [cause for cause in error.causes if cause not in error.doubts]
            terminal.print_json({"questions": list(map(question, error.doubts)), "faults": faults})
        raise
    if given.as_json:
        terminal.print_json(_document(reading))
    else:
        _print(source.path, reading)
    source.warn(reading.account.warnings)


def _print(path: Path, reading: Reading) -> None:
    account = reading.account
    form = (account.kind.upper(), account.encoding, _SEPARATORS.get(account.separator or ""))
    file = f"{path} ({', '.join(filter(None, form))})"
    terminal.print_facts([("File", file), *setting_facts(reading.instance)])
    if account.columns:
        rows = [
            (f"{c.sheet} {c.letter}".strip(), c.heading, c.key or "(not used)", c.unit)
            for c in account.columns
        ]
        terminal.print_table(("Column", "Heading", "Read as", "Unit"), rows)
    for table in (line_table(reading.instance), activity_table(reading.instance)):
        if table:
            terminal.print_table(list(table[0]), (list(row.values()) for row in table))
    if account.notes:
        terminal.say()
    for note in account.notes:
        terminal.say(f"Note: {note}")


def _document(reading: Reading) -> dict[str, Any]:
    instance = reading.instance
    names = (name for setting in SETTINGS.values() for name in setting.fields)
    return {
        **{name: _plain(getattr(instance, name)) for name in names},
        "activities": [_activity_document(instance, a) for a in instance.activities],
        "never_due": [activity.id for activity in time_of(instance).never_due()],
        "reading": asdict(reading.account)
        | {"warnings": [with_flags(warning) for warning in reading.account.warnings]},
    }


def _plain(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        return _plain(asdict(value))
    if isinstance(value, Mapping):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, tuple):
        return list(map(_plain, value))
    return value.isoformat() if isinstance(value, date) else value


def _activity_document(instance: Instance, activity: Activity) -> dict[str, Any]:
    early, late = instance.tolerances(activity)
    time = time_of(instance)
    hours, is_overdue = time.first_due(activity)
    same_names = (
        *("description", "completed", "craft", "people", "running", "statutory"),
        *("weibull_scale_hours", "weibull_shape", "corrective_cost", "preventive_cost"),
    )
    document = {
        "id": activity.id,
        "period_hours": activity.period_hours,
        "duration_hours": activity.duration_hours,
        "tolerance": min(early, late),
        "early_tolerance": early,
        "late_tolerance": late,
        "first_due_hours": hours,
        "overdue": is_overdue,
        "executions": instance.fixed_count(activity),
        **{name: getattr(activity, name) for name in same_names},
    }
    for key in ("line", "covers", "season", "on", "until", "after", "not_before"):
        if instance._kind in (rule := TASK_KEYS[key]).kinds:
            document[rule.field] = getattr(activity, rule.field)
    if instance._kind in TASK_KEYS["due_from"].kinds:
        document |= {
            "needs": dict(needs_of(activity)),
            "last_done_hours": activity.last_done_hours,
            "due_from": "schedule" if time.has_fixed_dates(activity) else "completion",
            "first_due": None if hours is None else _plain(time.due_date(hours)),
        }
    return document

"""`pmgroup inspect`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from grouping.cli import terminal
from grouping.cli.doubts import question, with_flags
from grouping.cli.options import Json
from grouping.cli.reading import InstanceSource, reads_instance
from grouping.model.errors import InputError
from grouping.rules.registry import SETTINGS

if TYPE_CHECKING:
    from grouping.files.instances.reading import Reading
    from grouping.instance import Instance
    from grouping.model.activity import Activity

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


@reads_instance
def inspect(source: InstanceSource, as_json: Json = False) -> None:
    """Show how a file was read."""
    from grouping.report.overview import activity_table, line_table, setting_facts

    try:
        reading = source.read(may_ask=not as_json)
    except InputError as error:
        if as_json:
            faults = [cause for cause in error.causes if cause not in error.doubts]
            terminal.print_json({"questions": list(map(question, error.doubts)), "faults": faults})
        raise
    account = reading.account
    if as_json:
        terminal.print_json(_document(reading))
    else:
        form = (account.kind.upper(), account.encoding, _SEPARATORS.get(account.separator or ""))
        file = f"{source.path} ({', '.join(filter(None, form))})"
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
        for line in ["", *account.notes] if account.notes else ():
            terminal.say(line and f"Note: {line}")
    source.warn(account.warnings)


def _document(reading: Reading) -> dict[str, Any]:
    from grouping.timing.time import time_of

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
        return asdict(value)
    if isinstance(value, Mapping):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, tuple):
        return list(map(_plain, value))
    return value.isoformat() if isinstance(value, date) else value


def _activity_document(instance: Instance, activity: Activity) -> dict[str, Any]:
    from grouping.report.overview import due_rule
    from grouping.timing.time import time_of

    early, late = instance.tolerances(activity)
    hours, is_overdue = time_of(instance).first_due(activity)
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
    if not instance.shifts:
        return document
    on_calendar = ("line", "covers", "season", "on", "until_hours", "last_done_hours")
    return document | {
        **{name: getattr(activity, name) for name in on_calendar},
        "due_from": due_rule(instance, activity),
        "first_due": None if hours is None else f"{instance.date_at(hours):%Y-%m-%d}",
    }

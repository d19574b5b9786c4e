"""Writes an instance so that `load` reads back an equal one."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from grouping.files.atomic import check_output_path, extension_of, write_atomically
from grouping.files.instances.workbook import instance_xlsx
from grouping.files.keys.activity import DATE_KEYS, PLAIN_KEYS, TOLERANCE_KEYS
from grouping.files.keys.failure import write_failure_model
from grouping.files.keys.scope import line_key
from grouping.files.keys.settings import CALENDAR_FORMAT, CONTINUOUS_FORMAT, SETTINGS
from grouping.files.keys.working_time import season_text, weekday_names
from grouping.files.keys.written import write_moment, write_share
from grouping.files.text import FilePath, Target, blaming
from grouping.files.values import units
from grouping.files.values.strict_json import json_bytes
from grouping.problem.activity import Activity
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance
from grouping.problem.times import PeriodAfterLastDone


def save_instance(instance: Instance, path: Target, *, format: str | None = None) -> None:
    """Write an instance as TOML, JSON or XLSX, whole or not at all.

    Args:
        instance: What to write.
        path, format: As for `save`.

    Raises:
        InputError: The format is another or cannot hold the instance, or writing fails.
    """
    write_atomically(path, _content(instance, path, format))


def check_instance_path(path: FilePath, instance: Instance) -> None:
    """Raise now what `save_instance` would raise for an instance like this one."""
    _content(instance, path)
    check_output_path(path)


def _content(instance: Instance, path: Target, format: str | None = None) -> bytes:
    document, suffix = instance_document(instance), extension_of(path, format)
    with blaming(path):
        _require_distinct_lines(instance)
        if suffix == ".xlsx":
            return instance_xlsx(document)
        if suffix not in (".toml", ".json"):
            raise InputError("an instance is saved as .toml, .json or .xlsx")
        return json_bytes(document) if suffix == ".json" else toml_text(document).encode()


def instance_document(instance: Instance) -> dict[str, Any]:
    """The keys of the instance file. Those at their default are left out."""
    return {
        "format": CALENDAR_FORMAT if instance.shifts else CONTINUOUS_FORMAT,
        **written_settings(instance),
        "activities": [_activity(instance, activity) for activity in instance.activities],
    }


def written_settings(instance: Instance) -> dict[str, Any]:
    """The horizon, and each other setting that is not at its default."""
    keys = {}
    for key, setting in SETTINGS.items():
        values = tuple(getattr(instance, name) for name in setting.field_names)
        defaults = tuple(getattr(Instance, name, {}) for name in setting.field_names)
        if values != defaults or key == "horizon":
            keys[key] = setting.write(values if len(values) > 1 else values[0], instance)
    return keys


def toml_text(document: Mapping[str, Any], notes: Mapping[str, str] | None = None) -> str:
    """`notes` has a comment to put above some of the keys."""
    lines, tables = [], []
    for key, value in document.items():
        comment = ["", f"# {notes[key]}"] if notes and key in notes else []
        if key == "activities":
            tables += [([*comment, "[[activities]]"], value[0])]
            tables += [(["[[activities]]"], table) for table in value[1:]]
        elif key == "lines":
            for name, table in value.items():
                tables.append(([*comment, f"[lines.{_toml_key(name)}]"], table))
                comment = []
        elif isinstance(value, list):
            lines += [*comment, f"{key} = [", *(f"    {_toml(item)}," for item in value), "]"]
        else:
            lines += [*comment, f"{key} = {_toml(value)}"]
    for head, table in tables:
        lines += ["", *filter(None, head), *(f"{key} = {_toml(v)}" for key, v in table.items())]
    return "\n".join(lines) + "\n"


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml(key)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml_key(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    # JSON's strings, numbers and truth values are TOML's too, but for this one character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _activity(instance: Instance, activity: Activity) -> dict[str, Any]:
    keys: dict[str, Any] = {"id": activity.id}
    for key, (field, _) in PLAIN_KEYS.items():
        if (value := getattr(activity, field)) != getattr(Activity, field, None):
            value = value.item() if hasattr(value, "item") else value  # A NumPy number.
            keys[key] = units.format_time(value) if field.endswith("_hours") else value
    for key in TOLERANCE_KEYS:
        if (share := getattr(activity, key)) is not None:
            keys[key] = write_share(share, activity.period_hours)
    for key in DATE_KEYS:
        if (hours := getattr(activity, f"{key}_hours", None)) is not None:
            keys[key] = write_moment(hours, instance)
    if isinstance(due := activity.first_due_hours, PeriodAfterLastDone):
        done = round(due - activity.period_hours, 9)
        if done + activity.period_hours == due:
            del keys["first_due"]
            keys["last_done"] = write_moment(done, instance)
    on_calendar = {
        "line": activity.line[0] if len(activity.line) == 1 else list(activity.line),
        "covers": list(activity.covers),
        "due_from": activity.due_from,
        "season": activity.season and season_text(activity.season),
        "on": weekday_names(activity.on),
        "not_due": [write_moment(hours, instance) for hours in activity.not_due_hours],
    }
    keys |= {key: value for key, value in on_calendar.items() if value}
    return keys | write_failure_model(activity)


def _require_distinct_lines(instance: Instance) -> None:
    spellings: dict[str, str] = {}
    for name in (name for activity in instance.activities for name in activity.line):
        if (first := spellings.setdefault(line_key(name), name)) != name:
            raise InputError(f"the lines {first!r} and {name!r} would be read as one: rename one")

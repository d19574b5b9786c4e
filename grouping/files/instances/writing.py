"""Writes an instance so that `load` reads back an equal one."""

from __future__ import annotations

from typing import Any

import tomli_w

from grouping.files.atomic import check_output_path, extension_of, write_atomically
from grouping.files.instances.workbook import instance_xlsx
from grouping.files.keys.activity import DATE_KEYS, PLAIN_KEYS
from grouping.files.keys.failure import write_failure_model
from grouping.files.strict_json import json_bytes
from grouping.files.text import FilePath, Target, blaming
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.model.times import PeriodAfterLastDone
from grouping.rules.base.scope import line_key
from grouping.rules.registry import SETTINGS, TASK_KEYS
from grouping.rules.tolerance import TOLERANCE_KEYS, write_share
from grouping.values.frequencies import format_period
from grouping.values.timeline import write_moment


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
        return json_bytes(document) if suffix == ".json" else tomli_w.dumps(document).encode()


def instance_document(instance: Instance) -> dict[str, Any]:
    """The keys of the instance file. Those at their default are left out."""
    return {
        "format": instance._kind.value,
        **written_settings(instance),
        "activities": [_activity(instance, activity) for activity in instance.activities],
    }


def written_settings(instance: Instance) -> dict[str, Any]:
    """The horizon, and each other setting that is not at its default."""
    given = (setting for setting in SETTINGS.values() if setting.is_given(instance))
    return {setting.key: setting.write(setting.value_in(instance), instance) for setting in given}


def _activity(instance: Instance, activity: Activity) -> dict[str, Any]:
    keys: dict[str, Any] = {"id": activity.id}
    for key, (field, _) in PLAIN_KEYS.items():
        if (value := getattr(activity, field)) != getattr(Activity, field, None):
            value = value.item() if hasattr(value, "item") else value  # A NumPy number.
            keys[key] = format_period(value) if field.endswith("_hours") else value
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
    for key, rule in TASK_KEYS.items():
        if (value := getattr(activity, rule.field)) not in (None, ()):
            keys[key] = rule.write(value, instance)
    return keys | write_failure_model(activity)


def _require_distinct_lines(instance: Instance) -> None:
    spellings: dict[str, str] = {}
    for name in (name for activity in instance.activities for name in activity.line):
        if (first := spellings.setdefault(line_key(name), name)) != name:
            raise InputError(f"the lines {first!r} and {name!r} would be read as one: rename one")

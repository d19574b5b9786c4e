"""Writes an instance so that `load` reads back an equal one."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from grouping.files import units
from grouping.files.activity_keys import PLAIN_KEYS, TOLERANCE_KEYS
from grouping.files.atomic import check_output_path, write_atomically
from grouping.files.dates import FIRST_YEAR, LAST_YEAR, format_date
from grouping.files.failure_keys import write_failure_model
from grouping.files.instance_keys import INSTANCE_FORMAT
from grouping.files.instance_workbooks import instance_xlsx
from grouping.files.plan_writers import json_bytes
from grouping.files.text import FilePath, blaming
from grouping.problem.activity import Activity
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance
from grouping.problem.spans import Span


def save_instance(instance: Instance, path: FilePath) -> None:
    """Write TOML, JSON or XLSX, as the extension says."""
    write_atomically(path, _content(instance, path))


def check_instance_path(path: FilePath, instance: Instance) -> None:
    """Raise now what `save_instance` would raise for an instance like this one."""
    _content(instance, path)
    check_output_path(path)


def _content(instance: Instance, path: FilePath) -> bytes:
    document, suffix = instance_document(instance), Path(path).suffix.lower()
    with blaming(path):
        if suffix == ".xlsx":
            return instance_xlsx(document)
        if suffix not in (".toml", ".json"):
            raise InputError("an instance is saved as .toml, .json or .xlsx")
        return json_bytes(document) if suffix == ".json" else toml_text(document).encode()


def instance_document(instance: Instance) -> dict[str, Any]:
    """The keys of the instance file. Those at their default are left out."""
    rates = {
        "downtime_cost": instance.downtime_cost_per_hour,
        "useful_life_cost": instance.useful_life_cost_per_hour,
    }
    overhead = {"before": instance.overhead_before_hours, "after": instance.overhead_after_hours}
    keys = {
        "format": INSTANCE_FORMAT,
        "name": instance.name,
        "start": instance.start and format_date(instance.start),
        "horizon": units.format_time(instance.horizon_hours),
        "tolerance": instance.tolerance and _share(instance.tolerance),
        **{
            key: getattr(instance, key)
            for key in ("executions", "move_alone", "common_start", "lone_risk")
            if getattr(instance, key) != getattr(Instance, key)
        },
        **{key: units.format_rate(rate) for key, rate in rates.items() if rate is not None},
        "stop_overhead": {key: units.format_time(t) for key, t in overhead.items() if t},
        "crews": {craft: int(people) for craft, people in instance.crews.items()},
        "incompatible": [list(pair) for pair in instance.incompatible],
        "blackouts": [_span(instance, span) for span in instance.blackouts],
        "shutdowns": [_span(instance, span) for span in instance.shutdowns],
        "pins": [
            {"activity": p.activity, "number": p.number, "start": _moment(instance, p.start_hours)}
            for p in instance.pins
        ],
        "activities": [_activity(instance, activity) for activity in instance.activities],
    }
    return {key: value for key, value in keys.items() if value}


def toml_text(document: Mapping[str, Any]) -> str:
    lines = []
    for key, value in document.items():
        if key == "activities":
            continue
        if isinstance(value, list):
            lines += [f"{key} = [", *(f"    {_toml(item)}," for item in value), "]"]
        else:
            lines.append(f"{key} = {_toml(value)}")
    for table in document["activities"]:
        lines += ["", "[[activities]]", *(f"{key} = {_toml(v)}" for key, v in table.items())]
    return "\n".join(lines) + "\n"


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        names = [key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml(key) for key in value]
        pairs = (
            f"{name} = {_toml(item)}" for name, item in zip(names, value.values(), strict=True)
        )
        return "{ " + ", ".join(pairs) + " }"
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
            keys[key] = _share(share, activity.period_hours)
    if activity.first_due_hours is not None:
        keys["first_due"] = _moment(instance, activity.first_due_hours)
    return keys | write_failure_model(activity)


def _share(share: float, period_hours: float | None = None) -> str | float:
    """Per cent, or else a time, where that reads back exactly."""
    texts = [f"{share * 100:.4g}%"]
    if period_hours:
        texts.append(units.format_time(round(share * period_hours, 2)))
    exact = (text for text in texts if units.parse_tolerance(text, period_hours) == share)
    return next(exact, float(share))


def _span(instance: Instance, span: Span) -> dict[str, str]:
    keys = {
        "name": span.name,
        "start": _moment(instance, span.start_hours),
        "end": _moment(instance, span.end_hours),
        # In hours, since whole months would be read as the same day of each month.
        "every": span.every_hours and _fixed_length(span.every_hours),
    }
    return {key: value for key, value in keys.items() if isinstance(value, str) and value}


def _fixed_length(hours: float) -> str:
    return (
        f"{units.format_number(hours)} h" if hours % units.MONTH == 0 else units.format_time(hours)
    )


def _moment(instance: Instance, hours: float) -> str:
    """A date where one is exact, else the time from the start."""
    start = instance.start
    span = timedelta(hours=hours)
    if start and datetime(FIRST_YEAR, 1, 1) - start < span < datetime(LAST_YEAR, 1, 1) - start:
        moment = start + timedelta(seconds=round(hours * 3600))
        if (moment - start) / timedelta(hours=1) == hours:
            return format_date(moment)
    return units.format_time(hours)

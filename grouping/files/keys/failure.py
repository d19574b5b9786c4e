"""An activity's failure model as a file gives it, read and written back."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

from grouping.files.keys import failure_parts as parts
from grouping.files.keys.failure_stress import read_stress, write_stress
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.values import units
from grouping.values.fields import Fields, parse_choice, parse_text, quote
from risk.component import RECOVERY_SCOPES, Mode
from risk.laws import Weibull, implied_mtbf


def _interval_of(parse: Callable[[object], float]) -> Callable[[object], tuple[float, ...]]:
    def read(value: object) -> tuple[float, ...]:
        ends = tuple(parse(end.strip().replace(",", ".")) for end in str(value).split(".."))
        if len(ends) != 2 or not 0 < ends[0] <= ends[1]:
            raise InputError(f"{quote(value)} is not two values above 0, such as 1.5..2.5")
        return ends

    return read


_PLAIN_KEYS: dict[str, tuple[str, Any]] = {
    "weibull_location": ("weibull_location_hours", units.parse_time),
    "weibull_shape_interval": ("weibull_shape_interval", _interval_of(units.parse_number)),
    "weibull_scale_interval": ("weibull_scale_interval_hours", _interval_of(units.parse_time)),
    "repair_duration": ("repair_duration_hours", parts.parse_duration),
    "recovery": ("recovery", parts.parse_share),
    "recovery_scope": ("recovery_scope", parse_choice(*RECOVERY_SCOPES)),
    "preventive_recovery": ("preventive_recovery", parts.parse_share),
    "independent_modes": ("independent_modes", units.parse_switch),
    "cycle_time": ("cycle_time_hours", parts.parse_duration),
}
FAILURE_COLUMNS = (
    *_PLAIN_KEYS,
    *("mtbf", "availability", "hazard"),
    *parts.spread_keys("repair"),
    *parts.spread_keys("duration"),
)
"""The keys with one value each, which a spreadsheet can hold."""
FAILURE_KEYS = (*FAILURE_COLUMNS, "levels", "stress", "modes")
_MODE_KEYS = (
    *("name", "levels", "stress", "corrective_cost", "repair_duration"),
    *parts.LAW_KEYS,
    *parts.spread_keys("repair"),
)


def read_failure_model(activity: Activity, fields: Fields) -> Activity:
    """`activity` with the `FAILURE_KEYS` of its table; unchanged where faults are reported."""
    if fields.table.keys().isdisjoint(FAILURE_KEYS):
        return activity
    before = len(fields.faults)
    values = {field: fields.get(key, parse) for key, (field, parse) in _PLAIN_KEYS.items()}
    values |= {
        "repair_spread": parts.read_spread(fields, "repair"),
        "duration_spread": parts.read_spread(fields, "duration"),
        "levels": _read_levels(fields),
        "stress": read_stress(fields),
        "modes": tuple(_read_mode(mode) for mode in parts.entries(fields, "modes", _MODE_KEYS)),
    }
    if law := _read_implied_law(fields, values["repair_duration_hours"]):
        values |= {"weibull_scale_hours": law.scale, "weibull_shape": law.shape}
    if len(fields.faults) > before:
        return activity
    changed = dataclasses.replace(activity, **{k: v for k, v in values.items() if v is not None})
    for fault in changed.failure_model_faults():
        fields.fault(fields.as_written(fault))
    return changed if len(fields.faults) == before else activity


def write_failure_model(activity: Activity) -> dict[str, Any]:
    """The keys that `read_failure_model` reads back as this activity's model."""
    keys: dict[str, Any] = {}
    for key, (field, _) in _PLAIN_KEYS.items():
        if (value := getattr(activity, field)) != getattr(Activity, field):
            write: Any = units.format_time if field.endswith("_hours") else lambda plain: plain
            is_interval = isinstance(value, tuple)
            keys[key] = "..".join(str(write(end)) for end in value) if is_interval else write(value)
    keys |= parts.write_spread(activity.repair_spread, "repair")
    keys |= parts.write_spread(activity.duration_spread, "duration")
    keys |= _write_levels(activity.levels) | write_stress(activity.stress)
    return keys | ({"modes": list(map(_write_mode, activity.modes))} if activity.modes else {})


def _read_implied_law(fields: Fields, repair_hours: float | None) -> Weibull | None:
    """The law that `mtbf` or `availability` stands for."""
    if sum(key in fields for key in ("weibull_scale", "mtbf", "availability")) > 1:
        fields.fault("weibull_scale, mtbf and availability each give a law: keep one")
    if "availability" not in fields:
        if "hazard" in fields:
            fields.fault("hazard needs availability")
        return parts.build(fields, Weibull.exponential, fields.get("mtbf", units.parse_time))
    if "repair_duration" not in fields:
        fields.fault("availability needs repair_duration, the mean time to repair")
    availability = fields.get("availability", parts.parse_share)
    if fields.get("hazard", parse_choice("sawtooth", "constant")) == "constant":
        mtbf = parts.build(fields, implied_mtbf, availability, repair_hours)
        return parts.build(fields, Weibull.exponential, mtbf)
    return parts.build(fields, Weibull.sawtooth, availability, repair_hours)


def _read_levels(owner: Fields) -> tuple[tuple[str, Weibull], ...]:
    listed = parts.nested(owner, "levels")
    levels = []
    for name in listed.table if listed else ():
        if listed and (level := parts.nested(listed, name)):
            level.allow(parts.LAW_KEYS, required=() if level.table else ("weibull_scale",))
            if law := parts.read_law(level):
                levels.append((name, law))
    return tuple(levels)


def _write_levels(levels: tuple[tuple[str, Weibull], ...]) -> dict[str, Any]:
    return {"levels": {name: parts.write_law(law) for name, law in levels}} if levels else {}


def _read_mode(fields: Fields) -> Mode | None:
    return parts.build(
        fields,
        Mode,
        law=parts.read_law(fields),
        levels=_read_levels(fields),
        stress=read_stress(fields),
        name=fields.get("name", parse_text),
        repair=parts.read_duration(fields, "repair_duration", "repair"),
        corrective_cost=fields.get("corrective_cost", units.parse_money),
    )


def _write_mode(mode: Mode) -> dict[str, Any]:
    keys = ({"name": mode.name} if mode.name else {}) | parts.write_law(mode.law)
    keys |= parts.write_duration(mode.repair, "repair_duration", "repair")
    if mode.corrective_cost is not None:
        keys["corrective_cost"] = mode.corrective_cost
    return keys | _write_levels(mode.levels) | write_stress(mode.stress)

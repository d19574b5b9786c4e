"""An activity as a file gives it."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

from grouping.files.keys.failure import FAILURE_KEYS, read_failure_model
from grouping.model.activity import Activity
from grouping.model.errors import Choice, Doubt
from grouping.rules.base.rule import NEEDS_SHIFTS
from grouping.rules.base.scope import Scope
from grouping.rules.registry import TASK_KEYS
from grouping.rules.tasks import activity_faults
from grouping.rules.tolerance import TOLERANCE_KEYS
from grouping.values import units
from grouping.values.fields import Entry, Fields, Given, parse_text, quote, remembered
from grouping.values.frequencies import parse_period
from grouping.values.timeline import Timeline

DUE_KEYS = ("first_due", "next_due", "last_done")
PLAIN_KEYS: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "description": ("description", parse_text),
    "period": ("period_hours", remembered(parse_period)),
    "duration": ("duration_hours", remembered(functools.partial(units.parse_time, m=units.MINUTE))),
    "executions": ("executions", units.parse_count),
    "completed": ("completed", units.parse_count),
    "craft": ("craft", parse_text),
    "people": ("people", remembered(units.parse_count)),
    "running": ("running", remembered(units.parse_switch)),
    "statutory": ("statutory", remembered(units.parse_switch)),
    "weibull_scale": ("weibull_scale_hours", remembered(units.parse_time)),
    "weibull_shape": ("weibull_shape", units.parse_number),
    "corrective_cost": ("corrective_cost", units.parse_money),
    "preventive_cost": ("preventive_cost", units.parse_money),
}
"""Each key that depends on no other, with its field of `Activity` and its parser."""
ACTIVITY_KEYS = ("id", *PLAIN_KEYS, *TOLERANCE_KEYS, *DUE_KEYS, "renewed", *FAILURE_KEYS)
DATE_KEYS = (*DUE_KEYS, "renewed")
_KNOWN_KEYS = dict.fromkeys((*ACTIVITY_KEYS, *TASK_KEYS))
_tolerance = remembered(units.parse_tolerance)
JUST_UNDER_A_PERIOD = 0.999
_LONG_WEEKEND_HOURS = 72.0

# These stand in for faulty values, so that the rest of the file can still be checked.
STAND_IN_PERIOD = "5200 weeks"
_STAND_INS: dict[str, Any] = {
    "period_hours": units.parse_time(STAND_IN_PERIOD),
    "duration_hours": 1.0,
}


def read_activity(
    table: Mapping[str, Any],
    number: int,
    shared: Mapping[str, Any],
    scope: Scope,
    capped: list[str] | None,
) -> Activity:
    """The `number`-th activity, valid in itself even where faults are reported.

    `shared` holds tolerances for an activity that gives none. Given the list `capped`, they are
    cut to fit its period, and then that gets its name.
    """
    fields, timeline = Fields(table, label_of(table, number), scope.faults), scope.timeline
    faults_before = len(scope.faults)
    fields.allow(_KNOWN_KEYS, required=("id", "period", "duration"))
    name = fields.get("id", parse_text)
    if name is not None and not name.strip():
        fields.fault("id is empty")
    given = (key for key in PLAIN_KEYS if key in fields.table)
    plain = {PLAIN_KEYS[key][0]: fields.get(key, PLAIN_KEYS[key][1]) for key in given}
    plain = _STAND_INS | _in_range(plain, fields)
    period = plain["period_hours"]
    if plain.get("statutory"):  # Only its own gives it grace.
        shared = {key: value for key, value in shared.items() if key != "late_tolerance"}
    if period == math.inf:  # No tolerance applies.
        shared, fields.table = (
            {},
            {k: v for k, v in fields.table.items() if k not in TOLERANCE_KEYS},
        )
    if takes_shared := fields.table.keys().isdisjoint(TOLERANCE_KEYS):
        fields.table |= shared
    values = {
        key: fields.get(key, lambda value: _tolerance(value, period))
        for key in TOLERANCE_KEYS
        if key in fields.table
    }
    if takes_shared and capped is not None:
        too_wide = [key for key in shared if (values[key] or 0.0) >= 1]
        values |= dict.fromkeys(too_wide, JUST_UNDER_A_PERIOD)
        capped += [quote(name)] if too_wide else []
    due = {key: hours for key in DUE_KEYS if (hours := fields.get(key, timeline.hours)) is not None}
    values |= _due_times(fields, due, period, timeline)
    values["renewed_hours"] = fields.get("renewed", timeline.hours)
    if (
        isinstance(table, Entry)
        and (triggers := table.triggers)
        and len(scope.faults) == faults_before
    ):
        values["_triggers"] = fields.get("id", lambda _: triggers(timeline))
    if not fields.table.keys().isdisjoint(TASK_KEYS):
        values |= _rule_values(fields, scope)
    if "last_done" in due and "first_due" not in due and (clash := _clash(fields, due, period)):
        Fields(table, label_of(table, number), scope.warnings).fault(clash, "last_done")
    name = name if name and name.strip() else f"#{number}"
    return read_failure_model(Activity(id=name, **plain, **_in_range(values, fields)), fields)


def label_of(table: Mapping[str, Any], number: int) -> str:
    name = table.get("id")
    name = name.written if isinstance(name, Given) else name
    if isinstance(table, Entry):
        return f"{table.place} ({quote(name)})" if name else table.place
    return f"task {quote(name)}" if name else f"task {number}"


def _in_range(values: Mapping[str, Any], fields: Fields) -> dict[str, Any]:
    """Those that are given and in range. The others' faults are reported."""
    valid = {}
    for field, value in values.items():
        if (
            isinstance(value, int | float)
            and not isinstance(value, bool)
            and (faults := _range_faults(field, value))
        ):
            for fault in faults:
                fields.fault(fields.as_written(fault), field.removesuffix("_hours"))
        elif value is not None:
            valid[field] = value
    return valid


@functools.lru_cache(maxsize=1 << 14, typed=True)
def _range_faults(field: str, value: Any) -> tuple[str, ...]:
    return tuple(activity_faults(Activity(id="any", **_STAND_INS | {field: value})))


def _due_times(
    fields: Fields, due: Mapping[str, float], period_hours: float, timeline: Timeline
) -> dict[str, Any]:
    """A stated due time outranks the last execution, as it does in a maintenance system."""
    first_due, next_due, last_done = map(due.get, DUE_KEYS)
    if "first_due" in fields and "next_due" in fields:
        fields.fault("first_due and next_due mean the same: give one")
    return timeline.due_times(next_due if first_due is None else first_due, last_done, period_hours)


def _clash(fields: Fields, due: Mapping[str, float], period_hours: float) -> str | None:
    """How the date of the last execution contradicts the next one, or the start."""

    def written(key: str) -> str:
        value = fields.table[key]
        return f"{key} {quote(value.written if isinstance(value, Given) else value)}"

    if "next_due" not in due or period_hours == math.inf:
        is_ahead = due["last_done"] >= units.DAY
        sentence = f"{written('last_done')} is after the plan's start"
        return Doubt(sentence, "done-ahead", ()) if is_ahead else None
    gap, slack = due["next_due"] - due["last_done"], max(period_hours / 2, _LONG_WEEKEND_HOURS)
    if gap >= 0 and (abs(gap - period_hours) <= slack or "season" in fields or "on" in fields):
        return None
    sentence = (
        f"the dates disagree: {written('next_due')} is not one period after "
        f"{written('last_done')}. The due date stands, unless that job was near enough to meet it"
    )
    if not isinstance(fields.table["next_due"], Given):
        return sentence
    count_on = Choice("count every task from when it was last done", {"columns": {"next_due": ""}})
    return Doubt(sentence, "dates-disagree", (count_on,))


def _rule_values(fields: Fields, scope: Scope) -> dict[str, Any]:
    values, unusable = {}, []
    for key in (key for key in TASK_KEYS if key in fields.table):
        rule = TASK_KEYS[key]
        if scope.timeline.kind in rule.kinds:
            values[rule.field] = fields.get(key, functools.partial(rule.read, scope=scope))
        elif fields.table[key] not in ([], ""):
            unusable.append(key)
    if unusable:
        fields.fault(NEEDS_SHIFTS.format(", ".join(unusable)))
    return values

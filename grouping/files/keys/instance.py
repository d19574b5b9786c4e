"""Builds an instance from the keys of a file, with every fault in one error."""

from __future__ import annotations

import functools
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from grouping.files.keys.activity import label_of, read_activity
from grouping.files.keys.documents import require_format
from grouping.files.options import Account
from grouping.instance import Instance
from grouping.model import limits
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.model.kind import NEWEST_FORMAT, Kind
from grouping.model.names import lines_of, name_some
from grouping.rules.base.rule import NEEDS_SHIFTS
from grouping.rules.base.scope import Scope, craft_key, line_key
from grouping.rules.registry import SETTINGS
from grouping.rules.tolerance import TOLERANCE_KEYS
from grouping.values import units
from grouping.values.dates import format_date, parse_date
from grouping.values.fields import Entry, Fields, condensed, nearest, parse_list, quote
from grouping.values.timeline import Timeline, start_doubt

_QUOTED = re.compile(r"""(?<!\w)('(?:[^'\\]|\\.)*'|"[^"]*")""")
_STAND_IN_START = datetime(2000, 1, 1)


def build_instance(
    document: Mapping[str, Any], timeline: Timeline, faults: list[str], account: Account
) -> Instance:
    """The instance in a file's keys. `faults` holds those found in reading the file."""
    require_format(document.get("format"), NEWEST_FORMAT)
    if not faults and not any(nearest(key, ["activities"]) for key in document):
        raise InputError(_no_activities(document))
    fields = Fields(document, "", faults)
    fields.allow(("format", *SETTINGS, "activities"), required=() if faults else ("activities",))
    _settle_start(fields, timeline, account)
    scope = Scope(timeline, faults)
    activities, labels = _activities(fields, scope, account)
    values = _settings(fields, scope, activities)
    activities = _spelt_as_crews(activities, values)
    if faults and timeline.kind is Kind.CALENDAR:
        values.pop("pins", None)  # Their days cannot be judged by a stand-in for a start or shift.
    counting = values.pop("executions", "horizon")
    try:
        instance = Instance(activities=tuple(activities), start=timeline.start, **values)
        instance = instance.with_executions(counting) if isinstance(counting, list) else instance
        instance = instance.replace(executions=counting) if counting == "pessimistic" else instance
    except InputError as error:
        if activities or not faults:
            faults += [_with_rows(fields.as_written(cause), labels) for cause in error.causes]
    if faults:
        raise InputError(*condensed(faults))
    return instance


def _no_activities(document: Mapping[str, Any]) -> str:
    unknown = name_some([quote(key) for key in document if key not in ("format", *SETTINGS)])
    return (
        "'activities' is missing: an instance needs a list of tasks, each with an id, a period "
        f"and a duration{f'. These keys are unknown: {unknown}' if unknown else ''}"
    )


def _settle_start(fields: Fields, timeline: Timeline, account: Account) -> None:
    timeline.kind = Kind.of("shifts" in fields)
    timeline.start = fields.get("start", lambda value: parse_date(value, timeline.order))
    if "start" in fields and timeline.start is None:
        timeline.fallback = timeline.fallback or _STAND_IN_START  # Report it only once.
    if timeline.kind is Kind.CONTINUOUS:
        return
    if not (start := timeline.start or timeline.fallback):
        fields.fault(start_doubt("shifts need a start date"))
    timeline.start = datetime.combine(start or _STAND_IN_START, time())
    if start and start != timeline.start:
        account.warnings.append(
            f"start {format_date(start)} is taken as {start:%Y-%m-%d}: "
            "the shifts say when work begins, and hours count from 00:00"
        )


def _settings(fields: Fields, scope: Scope, activities: list[Activity]) -> dict[str, Any]:
    """The fields of `Instance` that the file gives."""
    kind = scope.timeline.kind
    overrun = 0.0
    if kind is Kind.CALENDAR:  # There a job may come up to a period after the horizon.
        overrun = max((task.period_hours for task in activities if not task.is_once), default=0.0)
    values: dict[str, Any] = {}
    unusable = []
    for key, setting in SETTINGS.items():
        if kind not in setting.kinds and setting.refusal == NEEDS_SHIFTS:
            if fields.table.get(key) not in (None, [], {}, False, "no"):
                unusable.append(key)
            continue
        scope.reach_hours = max(0.0, values.get("horizon_hours", Instance.horizon_hours)) + overrun
        value = fields.get(key, functools.partial(setting.read, scope=scope))
        parts = value if value and len(setting.fields) > 1 else [value]
        given = zip(setting.fields, parts, strict=False)
        values |= {field: part for field, part in given if part is not None}
    if unusable:
        fields.fault(NEEDS_SHIFTS.format(", ".join(unusable)))
    return values


def _shared_tolerances(fields: Fields) -> dict[str, Any]:
    """The instance's tolerances that only an activity can hold: one side, or a time."""
    shared = {}
    for key in TOLERANCE_KEYS:
        if fields.get(key, lambda value: units.parse_tolerance(value, 1.0)) is None:
            continue
        try:
            share = units.parse_tolerance(fields.table[key])
        except InputError:  # A time, which is another share of each period.
            share = None
        if share is not None and not 0 <= share < 1:
            written = quote(fields.table[key])
            fields.fault(f"{key} must be at least 0% and below 100%, such as '10%', not {written}")
        elif key != "tolerance" or share is None:
            shared[key] = fields.table[key]
    return shared


def _activities(
    fields: Fields, scope: Scope, account: Account
) -> tuple[list[Activity], dict[str, str]]:
    """The activities, and by its quoted id the label of each that has a row."""
    shared = _shared_tolerances(fields)
    tables = fields.get("activities", parse_list) or []
    limits.enforce(len(tables), limits.ACTIVITIES, "tasks")
    activities: dict[str, Activity] = {}
    places = defaultdict(list)
    labels: dict[str, str] = {}
    capped: list[str] | None = [] if scope.timeline.kind is Kind.CALENDAR else None
    for number, table in enumerate(tables, start=1):
        if not isinstance(table, Mapping):
            fields.fault(f"task {number}: {quote(table)} is not a table with an id")
            continue
        activity = read_activity(table, number, shared, scope, capped)
        activities.setdefault(activity.id, _with_lines_as_first_spelt(activity, scope, account))
        places[activity.id].append(table.place if isinstance(table, Entry) else f"entry {number}")
        if isinstance(table, Entry):
            labels.setdefault(repr(activity.id), label_of(table, number))
    for name, uses in places.items():
        if len(uses) > 1:
            fields.fault(f"task {quote(name)}: duplicate id, in {' and '.join(uses[:10])}")
    account.warnings += condensed(scope.warnings)
    if capped:
        account.warnings.append(
            f"the site's tolerance is not below the period of {name_some(capped)}, "
            "so there it is cut to just under one period"
        )
    scope.ids = activities.keys()
    return list(activities.values()), labels


def _with_lines_as_first_spelt(activity: Activity, scope: Scope, account: Account) -> Activity:
    """Otherwise "line 1" would be a line beside "Line 1"."""
    spelt = {name: scope.lines.setdefault(line_key(name), name) for name in lines_of(activity)}
    changed = {name: first for name, first in spelt.items() if name != first}
    for name, first in changed.items():
        account.notes.append(f"{quote(activity.id)}: line {quote(name)} is read as {quote(first)}")
    return replace(activity, line=tuple(spelt.values())) if changed else activity


def _spelt_as_crews(activities: list[Activity], values: dict[str, Any]) -> list[Activity]:
    """Otherwise "Fitters" would escape the limit on "fitters". The roster is respelt in place."""
    crews, roster = values.get("crews", {}), values.get("roster", [])
    sized = [*(entry.craft for entry in reversed(roster)), *crews]
    spellings = {craft_key(craft): craft for craft in sized}

    def spelt(craft: str) -> str:
        return craft if craft in crews else spellings.get(craft_key(craft), craft)

    def counted(craft: str) -> str:
        """People write "1 fitter" and "2 fitters"."""
        key = craft_key(craft)
        forms = (key, key.removesuffix("s"), f"{key}s")
        return spelt(next((spellings[form] for form in forms if form in spellings), craft))

    def respelt(task: Activity) -> Activity:
        needs: Counter[str] = Counter()
        for craft, people in task.needs:
            needs[craft if craft in crews else counted(craft)] += people
        own = task.craft and spelt(task.craft)
        is_same = (own, tuple(needs.items())) == (task.craft, task.needs)
        return task if is_same else replace(task, craft=own, needs=tuple(needs.items()))

    roster[:] = [replace(entry, craft=spelt(entry.craft)) for entry in roster]
    return list(map(respelt, activities)) if sized else activities


def _with_rows(cause: str, labels: Mapping[str, str]) -> str:
    """A fault of the whole instance, with the rows of the activities that it is about."""
    named = [name for name in _QUOTED.findall(cause) if name in labels]
    placed = cause.replace(f"task {named[0]}", labels[named[0]], 1) if named else cause
    rest = [labels[name] for name in dict.fromkeys(named) if labels[name] not in placed]
    return f"{placed}; see {name_some(rest)}" if rest else placed

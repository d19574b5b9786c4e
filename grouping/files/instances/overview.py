"""An instance in words and tables, from which a planner can see how a file was understood."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from grouping.files.instances.writing import written_settings
from grouping.files.keys.settings import SETTINGS
from grouping.files.keys.working_time import season_text, weekday_names
from grouping.files.values.units import DAY, format_rate, format_time
from grouping.problem.activity import Activity
from grouping.problem.calendar.site import lines_of, site_of
from grouping.problem.calendar.working_days import whole_days
from grouping.problem.instance import Instance
from grouping.problem.spans import Span
from grouping.problem.violation import describe_time
from grouping.problem.windows import is_overdue
from grouping.results.never_due import never_due

Table = list[dict[str, Any]]
_MOST_SHOWN = 12
_IN_OTHER_FACTS = ("start", "tolerance", "executions", "lines", "due_from", "catch_up")


def setting_facts(instance: Instance) -> Iterator[tuple[str, str]]:
    """A label and a text for each setting that is given."""
    for key, value in written_settings(instance).items():
        if key not in _IN_OTHER_FACTS and SETTINGS[key].metavar:
            yield from _facts(instance, key, value)
    for name, line in instance.lines.items():
        for label, spans in (("Blackout", line.blackouts), ("Shutdown", line.shutdowns)):
            yield from _span_facts(instance, label, spans, f"{_line_name(name)}: ")


def _facts(instance: Instance, key: str, value: Any) -> Iterator[tuple[str, str]]:
    label = key.replace("useful_", "useful-").replace("_", " ").capitalize()
    match key:
        case "horizon":
            yield label, _horizon(instance, value)
            yield "Rules", _rules(instance)
        case "shifts":
            yield label, "; ".join(value)
        case "holidays":
            yield label, _holidays(instance, value)
        case "stop_overhead":
            yield label, _overhead(instance.overhead_before_hours, instance.overhead_after_hours)
        case "crews":
            crews = instance.crews.items()
            yield label, ", ".join(f"{n} {craft or 'without a craft'}" for craft, n in crews)
        case "incompatible" | "never_down_together":
            yield label, "; ".join(" and ".join(pair) for pair in value)
        case "blackouts" | "shutdowns":
            yield from _span_facts(instance, label[:-1], getattr(instance, key))
        case "pins":
            for pin in instance.pins:
                start = describe_time(instance, pin.start_hours)
                yield "Pin", f"{pin.activity} #{pin.number} at {start}"
        case _:
            yield label, str(value)


def _horizon(instance: Instance, written: str) -> str:
    hours = instance.horizon_hours
    if instance.shifts:
        site = site_of(instance)
        working = sum(site.days.stretch(day) is not None for day in range(site.horizon_days))
        first, last = site.days.date_of(0), site.days.date_of(site.horizon_days - 1)
        return f"{written}, {first} to {last}, with {working} working days"
    dates = f", {describe_time(instance, 0)} to {describe_time(instance, hours)}"
    return _length(hours) + (dates if instance.start else "")


def _rules(instance: Instance) -> str:
    switches = [
        key
        for key, setting in SETTINGS.items()
        if not setting.metavar and setting.applies(bool(instance.shifts)) and getattr(instance, key)
    ]
    if not instance.shifts:
        return ", ".join([f"jobs counted by {instance.executions}", *switches])
    catch_up = f"overdue work within {instance.catch_up_days} days"
    return ", ".join([f"due from {instance.due_from}", catch_up, *switches])


def _holidays(instance: Instance, written: Sequence[str]) -> str:
    """The days that they take out of the horizon's shifts, which a country code does not show."""
    site = site_of(instance)
    lost = [
        str(site.days.date_of(day))
        for day in range(site.horizon_days)
        if site.days.week[site.days.weekday(day)] and site.days.is_holiday(day)
    ]
    more = f" and {len(lost) - 2 * _MOST_SHOWN} more" if len(lost) > 2 * _MOST_SHOWN else ""
    countries = ", ".join(entry for entry in written if entry[:1].isalpha())
    days = ", ".join(lost[: 2 * _MOST_SHOWN]) + more or "none on a day that has shifts"
    return f"{countries}: {days}" if countries else days


def _overhead(before: float, after: float) -> str:
    return f"{format_time(before)} before, {format_time(after)} after"


def _span_facts(
    instance: Instance, label: str, spans: Sequence[Span], owner: str = ""
) -> Iterator[tuple[str, str]]:
    for span in spans[:_MOST_SHOWN]:
        start, end = (describe_time(instance, t) for t in (span.start_hours, span.end_hours))
        every = f", every {_length(span.every_hours)}" if span.every_hours else ""
        yield label, f"{owner}{start} to {end}{every}" + (f" ({span.name})" if span.name else "")
    if len(spans) > _MOST_SHOWN:
        yield label, f"{owner}and {len(spans) - _MOST_SHOWN} more"


def _length(hours: float) -> str:
    text = format_time(hours)
    return text if len(text) <= 12 else f"{hours:.2f} h"


def _line_name(name: str) -> str:
    return name or "(no line)"


def line_table(instance: Instance) -> Table:
    """Empty unless an activity names a line."""
    if not any(activity.line for activity in instance.activities):
        return []
    tasks = Counter(name for activity in instance.activities for name in lines_of(activity))
    rows = [
        {
            "Line": _line_name(name),
            "Tasks": tasks[name],
            "Weight": f"{line.weight:g}",
            "Stop overhead": _overhead(line.before, line.after)
            if line.before + line.after
            else None,
            "Downtime cost": None if line.rate is None else format_rate(line.rate),
        }
        for name, line in site_of(instance).lines.items()
    ]
    return _without_empty_columns(rows)


def first_due(instance: Instance, activity: Activity) -> tuple[float | None, bool]:
    """When it first falls due, or None where the plan chooses that; and whether it is overdue."""
    if not instance.shifts:
        return instance.first_due_hours(activity), is_overdue(instance, activity)
    site = site_of(instance)
    if (day := site.first_day(activity)) is None:
        return None, False
    rule = site.rule(activity, day)
    due = rule.first_due
    return due.day * DAY, due.day < rule.end and due.overdue


def due_rule(instance: Instance, activity: Activity) -> str:
    return "schedule" if site_of(instance).has_fixed_dates(activity) else "completion"


def activity_table(instance: Instance) -> Table:
    has_two_rules = instance.shifts and any(
        due_rule(instance, activity) != instance.due_from for activity in instance.activities
    )
    unplanned = {activity.id for activity in never_due(instance)}
    rows = []
    for activity in instance.activities:
        due, overdue = first_due(instance, activity)
        remarks = ["not due in the horizon"] if activity.id in unplanned else []
        crew = activity.craft and f"{activity.people} {activity.craft}"
        rows.append(
            {
                "Task": activity.id,
                "Line": ", ".join(activity.line) or None,
                "Period": _length(activity.period_hours),
                "Duration": _length(activity.duration_hours),
                "Tolerance": _tolerance(instance, activity),
                "Due from": due_rule(instance, activity) if has_two_rules else None,
                "First due": "chosen by the plan" if due is None else _day(instance, due),
                "Count": instance.fixed_count(activity),
                "Crew": crew or (str(activity.people) if "" in instance.crews else None),
                "Remark": ", ".join([*remarks, *_remarks(instance, activity, overdue)]) or None,
            }
        )
    return _without_empty_columns(rows)


def _tolerance(instance: Instance, activity: Activity) -> str:
    """On a calendar, the whole days that it comes to."""
    early, late = (f"{share * 100:.3g}%" for share in instance.tolerances(activity))
    if instance.shifts:
        early, late = (f"{whole_days(hours)} d" for hours in instance.allowance_hours(activity))
    return early if early == late else f"-{early} +{late}"


def _day(instance: Instance, hours: float) -> str:
    return f"{instance.date_at(hours):%Y-%m-%d}" if instance.start else _length(hours)


def _remarks(instance: Instance, activity: Activity, overdue: bool) -> Iterator[str]:
    if overdue:
        yield "overdue"
    if activity.running:
        yield "running"
    if activity.on:
        yield f"on {' '.join(weekday_names(activity.on))}"
    if activity.season:
        yield season_text(activity.season)
    if activity.until_hours is not None:
        yield f"until {_day(instance, activity.until_hours)}"
    if activity.covers:
        yield f"covers {' and '.join(activity.covers)}"


def _without_empty_columns(rows: Table) -> Table:
    shown = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    return [{key: row[key] for key in shown} for row in rows]

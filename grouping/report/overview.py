"""An instance in words and tables, from which a planner can see how a file was understood."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.names import lines_of, needs_of
from grouping.report.kinds import layout_of
from grouping.results.workload import craft_names, describe_needs
from grouping.rules.base.rule import Fact
from grouping.rules.registry import TASK_KEYS, settings_for
from grouping.rules.stop_overhead import describe_overhead
from grouping.timing.time import time_of
from grouping.values.frequencies import ONCE
from grouping.values.units import format_rate, short_time

Table = list[dict[str, Any]]


def setting_facts(instance: Instance) -> Iterator[Fact]:
    settings = settings_for(instance._kind)
    for key, setting in settings.items():
        if setting.is_given(instance):
            yield from setting.facts(time_of(instance))
        if key == "horizon":
            briefs = (each.in_brief(instance) for each in settings.values())
            yield "Rules", ", ".join(filter(None, briefs))


def line_table(instance: Instance) -> Table:
    """Empty unless an activity names a line."""
    if not any(activity.line for activity in instance.activities):
        return []
    tasks = Counter(name for activity in instance.activities for name in lines_of(activity))
    rows = [
        {
            "Line": name or "(no line)",
            "Tasks": tasks[name],
            "Weight": f"{line.weight:g}",
            "Stop overhead": describe_overhead(line.before, line.after)
            if line.before + line.after
            else None,
            "Downtime cost": None if line.rate is None else format_rate(line.rate),
        }
        for name, line in time_of(instance).lines.items()
    ]
    return _without_empty_columns(rows)


def due_rule(instance: Instance, activity: Activity) -> str:
    return "schedule" if time_of(instance).has_fixed_dates(activity) else "completion"


def activity_table(instance: Instance) -> Table:
    time = time_of(instance)
    has_two_rules = "due_from" in settings_for(instance._kind) and any(
        due_rule(instance, a) != instance.due_from for a in instance.activities if not a.is_once
    )
    unplanned = {activity.id for activity in time.never_due()}
    rows = []
    for activity in instance.activities:
        due, overdue = time.first_due(activity)
        remarks = ["not due in the horizon"] if activity.id in unplanned else []
        has_crew = craft_names(activity) or "" in instance.crews
        undated = "done" if activity.is_once else "chosen by the plan"
        rows.append(
            {
                "Task": activity.id,
                "Line": ", ".join(activity.line) or None,
                "Period": ONCE if activity.is_once else short_time(activity.period_hours),
                "Duration": short_time(activity.duration_hours),
                "Tolerance": None if activity.is_once else _tolerance(instance, activity),
                "Due from": due_rule(instance, activity)
                if has_two_rules and not activity.is_once
                else None,
                "First due": undated if due is None else _day(instance, due),
                "Count": instance.fixed_count(activity),
                "Crew": describe_needs(needs_of(activity)) if has_crew else None,
                "Remark": ", ".join([*remarks, *_remarks(instance, activity, overdue)]) or None,
            }
        )
    return _without_empty_columns(rows)


def _tolerance(instance: Instance, activity: Activity) -> str:
    early, late = layout_of(instance).tolerances(activity)
    return early if early == late else f"-{early} +{late}"


def _day(instance: Instance, hours: float) -> str:
    return f"{instance.date_at(hours):%Y-%m-%d}" if instance.start else short_time(hours)


def _remarks(instance: Instance, activity: Activity, overdue: bool) -> Iterator[str]:
    if overdue:
        yield "overdue"
    if activity.running:
        yield "running"
    for rule in TASK_KEYS.values():
        if getattr(activity, rule.field) not in (None, ()):
            yield from filter(None, [rule.remark(activity, instance)])


def _without_empty_columns(rows: Table) -> Table:
    shown = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    return [{key: row[key] for key in shown} for row in rows]

"""A scored plan as tables. pandas is slow to import, so this is loaded lazily.

A start date adds columns of dates. Shifts add `line`, and make due dates and windows whole days.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.names import UNNAMED, needs_of
from grouping.model.plan import Plan
from grouping.model.visit import Visit
from grouping.results.job_columns import RISK_COLUMNS, TaskTotal
from grouping.results.kinds import scorer_of
from grouping.results.workload import craft_names, describe_needs, people_of
from grouping.timing.downtime import shutdowns_in, stop_downtime_hours
from grouping.timing.time import time_of
from risk.scenarios import Scenario
from risk.score import Risk

_MOMENTS = ("start", "end")
_DUE_TIMES = ("due", "earliest", "latest", "next_due")
_ONLY_IF_USED = {"needs": "needs", "after": "after", "once": "is_once", "statutory": "statutory"}
"""Columns of the work list, each with what some task must have for it to be there."""


def stop_table(instance: Instance, plan: Plan, risks: list[Risk]) -> pd.DataFrame:
    rows = [
        (
            number,
            stop.line or UNNAMED,
            stop.start_hours,
            stop.end_hours,
            stop_downtime_hours(instance, stop),
            bool(shutdowns_in(instance, stop)),
            tuple(execution.activity for execution in stop.executions),
            *risk.to_dict().values(),
        )
        for number, (stop, risk) in enumerate(zip(plan.stops, risks, strict=True), start=1)
    ]
    columns = ("stop", "line", "start_hours", "end_hours", "downtime_hours", "in_shutdown")
    return _table(instance, rows, (*columns, "activities"))


def execution_table(instance: Instance, visits: list[Visit], risks: list[Risk]) -> pd.DataFrame:
    asked = {task.id: _asked_by(task) for task in instance.activities}
    rows = [
        (
            None if visit.stop is None else visit.stop + 1,
            ", ".join(visit.activity.line),
            visit.activity.id,
            visit.activity.description,
            visit.activity.completed + visit.number,
            visit.start,
            visit.finish,
            visit.due,
            visit.window.earliest,
            visit.window.latest,
            visit.start - visit.due,
            *asked[visit.activity.id],
            visit.overdue,
            visit.days_late,
            visit.activity.statutory,
            *risk.to_dict().values(),
        )
        for visit, risk in sorted(zip(visits, risks, strict=True), key=lambda pair: pair[0].start)
    ]
    columns = (
        *("stop", "line", "activity", "description", "number"),
        *("start_hours", "end_hours", "due_hours", "earliest_hours", "latest_hours"),
        *("shift_hours", "craft", "people", "needs", "after", "once"),
        *("overdue", "days_late", "statutory"),
    )
    table = _table(instance, rows, columns).astype({"stop": "Int64"})
    for column, field in _ONLY_IF_USED.items():
        if not any(getattr(task, field) for task in instance.activities):
            del table[column]
    return table


def _asked_by(task: Activity) -> tuple[str | int | None, ...]:
    needs = describe_needs(needs_of(task))
    return craft_names(task), people_of(task), needs, ", ".join(task.after), task.is_once


def activity_table(instance: Instance, totals: Sequence[TaskTotal]) -> pd.DataFrame:
    rows = [
        (task.id, ", ".join(task.line), jobs, next_due, *risk.to_dict().values())
        for task, jobs, next_due, risk in totals
    ]
    return _table(instance, rows, ("activity", "line", "executions", "next_due_hours"))


def scenario_table(scenarios: Iterable[Scenario]) -> pd.DataFrame:
    rows = [(s.failed, s.probability, s.cost, s.expected_cost) for s in scenarios]
    return pd.DataFrame(rows, columns=["failed", "probability", "cost", "expected_cost"])


def frame(rows: Sequence[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows)


def _table(instance: Instance, rows: list[Any], columns: Sequence[str]) -> pd.DataFrame:
    """Each row has its risk after `columns`."""
    table = pd.DataFrame(rows, columns=[*columns, *RISK_COLUMNS])
    for name in scorer_of(instance).optional_columns:
        if name in table and not any(table[name]):
            del table[name]
    return dated(instance, table)


def dated(instance: Instance, table: pd.DataFrame) -> pd.DataFrame:
    """With a column of dates for each of times, if the instance has a start."""
    for times, date_at in ((_MOMENTS, instance.date_at), (_DUE_TIMES, time_of(instance).due_date)):
        for time in times:
            if instance.start and (column := table.get(f"{time}_hours")) is not None:
                dates = {hours: date_at(hours) for hours in column.dropna().unique()}
                table[time] = [dates.get(hours) for hours in column]
    return table

"""A scored plan as pandas tables.

A start date adds columns of dates. Shifts add `line`, and make due dates and windows whole days.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from grouping.instance import Instance
from grouping.model.plan import Plan
from grouping.model.visit import Visit
from grouping.timing.downtime import shutdowns_in, stop_downtime_hours
from grouping.timing.time import time_of
from risk.scenarios import Scenario
from risk.score import Risk

if TYPE_CHECKING:
    import pandas as pd

RISK_COLUMNS = ("tentative_risk", "grouping_risk", "useful_life_cost", "total_risk")
_WHOLE_DAYS = ("due", "earliest", "latest", "next_due")


def stop_table(
    instance: Instance, plan: Plan, visits: list[Visit], risks: list[Risk]
) -> pd.DataFrame:
    totals: dict[int | None, Risk] = defaultdict(Risk)
    for visit, share in zip(visits, risks, strict=True):
        totals[visit.stop] += share
    rows = [
        (
            index + 1,
            stop.start_hours,
            stop.end_hours,
            stop_downtime_hours(instance, stop),
            bool(shutdowns_in(instance, stop)),
            tuple(execution.activity for execution in stop.executions),
            *totals[index].to_dict().values(),
        )
        for index, stop in enumerate(plan.stops)
    ]
    columns = ("stop", "start_hours", "end_hours", "downtime_hours", "in_shutdown", "activities")
    table = _table(rows, columns + RISK_COLUMNS)
    if instance.shifts:
        table.insert(1, "line", [stop.line or "" for stop in plan.stops])
    return _dated(instance, table, ("start", "end"))


def execution_table(instance: Instance, visits: list[Visit], risks: list[Risk]) -> pd.DataFrame:
    ordered = sorted(zip(visits, risks, strict=True), key=lambda pair: pair[0].start)
    rows = [
        (
            None if visit.stop is None else visit.stop + 1,
            visit.activity.id,
            visit.activity.description,
            visit.activity.completed + visit.number,
            visit.start,
            visit.finish,
            visit.due,
            visit.window.earliest,
            visit.window.latest,
            visit.start - visit.due,
            visit.activity.craft,
            visit.activity.people,
            visit.overdue,
            *share.to_dict().values(),
        )
        for visit, share in ordered
    ]
    times = ("start", "end", "due", "earliest", "latest")
    columns = (
        *("stop", "activity", "description", "number"),
        *(f"{time}_hours" for time in times),
        *("shift_hours", "craft", "people", "overdue"),
    )
    table = _table(rows, columns + RISK_COLUMNS).astype({"stop": "Int64"})
    if instance.shifts:
        table.insert(1, "line", [", ".join(visit.activity.line) for visit, _ in ordered])
    after_overdue = table.columns.get_loc("overdue") + 1
    if any(activity.statutory for activity in instance.activities):
        table.insert(after_overdue, "statutory", [v.activity.statutory for v, _ in ordered])
    if instance.shifts or any(visit.days_late for visit in visits):
        table.insert(after_overdue, "days_late", [visit.days_late for visit, _ in ordered])
    return _dated(instance, table, times)


def activity_table(
    instance: Instance, plan: Plan, visits: list[Visit], risks: list[Risk]
) -> pd.DataFrame:
    shares: dict[str, list[Risk]] = defaultdict(list)
    for visit, share in zip(visits, risks, strict=True):
        shares[visit.activity.id].append(share)
    rows = [
        (name, len(shares[name]), due, *sum(shares[name], Risk()).to_dict().values())
        for name, due in time_of(instance).dues_after(plan, visits).items()
    ]
    table = _table(rows, ("activity", "executions", "next_due_hours", *RISK_COLUMNS))
    if instance.shifts:
        table.insert(1, "line", [", ".join(activity.line) for activity in instance.activities])
    return _dated(instance, table, ("next_due",))


def scenario_table(scenarios: Iterable[Scenario]) -> pd.DataFrame:
    rows = [(s.failed, s.probability, s.cost, s.expected_cost) for s in scenarios]
    return _table(rows, ("failed", "probability", "cost", "expected_cost"))


def _table(rows: Sequence[tuple[Any, ...]], columns: Sequence[str]) -> pd.DataFrame:
    import pandas as pd  # Slow to import, and JSON output never needs it.

    return pd.DataFrame(rows, columns=list(columns))


def _dated(instance: Instance, table: pd.DataFrame, times: Iterable[str]) -> pd.DataFrame:
    for time in times if instance.start else ():
        column = table[f"{time}_hours"]
        moments = {hours: instance.date_at(hours) for hours in column.dropna().unique()}
        is_day = instance.shifts and time in _WHOLE_DAYS
        dates = {hours: at.date() if at and is_day else at for hours, at in moments.items()}
        table[time] = [dates.get(hours) for hours in column]
    return table

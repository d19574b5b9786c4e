"""The weekdays on which a weekly task falls due. `on` may name days of the month instead."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from grouping.model.times import DAY_HOURS, whole_months
from grouping.rules.base.rule import TaskKey
from grouping.rules.base.scope import Scope
from grouping.rules.month_days import month_day_faults, names_month_days, parse_month_days
from grouping.timing.calendar.shifts import WEEKDAYS, weekdays_in
from grouping.values.fields import parse_entries, parse_text, remembered

if TYPE_CHECKING:
    from grouping.model.activity import Activity
    from grouping.model.instance_data import InstanceData


class Weekdays(TaskKey):
    key, is_list = "on", True

    def read(self, value: Any, scope: Scope) -> tuple[int | str, ...]:
        return parse_on(value)

    def write(self, value: Any, instance: InstanceData) -> list[str]:
        return weekday_names(value)

    def task_faults(self, task: Activity) -> Iterator[str]:
        if task.is_once:
            return
        if any(isinstance(day, str) for day in task.on):
            yield from month_day_faults(task)
        elif not set(task.on) <= set(range(7)):
            yield f"on must be weekdays, from 0 for Monday to 6, not {list(task.on)}"
        elif task.period_hours % (7 * DAY_HOURS):
            fault = "on names weekdays, so the period must be whole weeks, such as '1 week'"
            is_monthly = whole_months(task.period_hours)
            yield fault + (", or on must say which, as in '2nd Tue'" if is_monthly else "")
        if task.due_from == "completion":
            yield "on fixes the days, so due_from cannot be 'completion'"

    def remark(self, task: Activity, instance: InstanceData) -> str:
        names = weekday_names(task.on)
        return f"on {(' and ' if isinstance(task.on[0], str) else ' ').join(names)}"


@remembered
def parse_on(value: object) -> tuple[int | str, ...]:
    """Weekdays, or days of the month."""
    days: list[int | str] = []
    for entry in parse_entries(value):
        text = parse_text(entry)[:200]
        days += parse_month_days(text) if names_month_days(text) else parse_weekdays(text)
    return tuple(days)


@remembered
def parse_weekdays(value: object) -> tuple[int, ...]:
    """From ["Mon", "Wed"], "Mon Wed" or "Mon-Fri", with Monday as 0."""
    days: list[int] = []
    for entry in parse_entries(value):
        text = parse_text(entry)[:200]
        is_spaced = re.fullmatch(r"[a-z.\s]+", text.lower()) and not re.search(
            r"\.\.|\b(?:to|and|every)\b", text.lower()
        )
        days += weekdays_in(", ".join(text.split()) if is_spaced else text)
    return tuple(days)


def weekday_names(days: tuple[int | str, ...]) -> list[str]:
    return [day if isinstance(day, str) else WEEKDAYS[day][:3] for day in days]

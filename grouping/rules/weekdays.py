"""The weekdays on which a weekly task falls due."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from grouping.model.times import DAY_HOURS
from grouping.rules.base.rule import TaskKey
from grouping.rules.base.scope import Scope
from grouping.timing.calendar.shifts import WEEKDAYS, weekdays_in
from grouping.values.fields import parse_entries, parse_text, remembered

if TYPE_CHECKING:
    from grouping.model.activity import Activity
    from grouping.model.instance_data import InstanceData


class Weekdays(TaskKey):
    key, is_list = "on", True

    def read(self, value: Any, scope: Scope) -> tuple[int, ...]:
        return parse_weekdays(value)

    def write(self, value: Any, instance: InstanceData) -> list[str]:
        return weekday_names(value)

    def task_faults(self, task: Activity) -> Iterator[str]:
        if not set(task.on) <= set(range(7)):
            yield f"on must be weekdays, from 0 for Monday to 6, not {list(task.on)}"
        if task.period_hours % (7 * DAY_HOURS):
            yield "on names weekdays, so the period must be whole weeks, such as '1 week'"
        if task.due_from == "completion":
            yield "on fixes the weekdays, so due_from cannot be 'completion'"

    def remark(self, task: Activity, instance: InstanceData) -> str:
        return f"on {' '.join(weekday_names(task.on))}"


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


def weekday_names(days: tuple[int, ...]) -> list[str]:
    return [WEEKDAYS[day][:3] for day in days]

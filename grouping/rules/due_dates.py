"""On which dates a task falls due on the calendar."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from grouping.model.times import DAY_HOURS
from grouping.model.violation import Violation, describe_day
from grouping.rules.base.rule import CALENDAR, Fact, Setting, TaskKey
from grouping.rules.base.scope import Scope
from grouping.timing import calendar
from grouping.values.fields import parse_choice, remembered
from grouping.values.units import fold

if TYPE_CHECKING:
    from grouping.model.activity import Activity
    from grouping.model.instance_data import InstanceData
    from grouping.timing.calendar.turns import Course
    from grouping.timing.time import Time
    from grouping.timing.work import Work

_DUE_RULES = {
    "schedule": re.compile(
        r"fixed(?: interval| dates?| schedule)?|scheduled(?: date)?|due date|regular interval"
        r"|.*\b(?:from|on) (?:the )?(?:plan(?:ned)?|due|target|start|scheduled?) date"
    ),
    "completion": re.compile(
        r"floating(?: interval| schedule)?|complet(?:ed|ion) date"
        r"|.*\b(?:after|from|on|upon) (?:the )?(?:completion(?: date)?|last (?:done|work order))"
    ),
}


class DueFrom(Setting):
    key, label, card = "due_from", "Due dates", "Timing"
    metavar = "RULE"
    help = "Count due dates from the schedule (default) or from completion."
    note = "schedule keeps due dates fixed; completion counts from when the work was last done."
    hint = "For tasks that do not say"
    choices = {
        "schedule": "Fixed: they keep to the calendar",
        "completion": "Floating: counted from the last job",
    }
    kinds = CALENDAR
    code = "first_due"

    def read(self, value: Any, scope: Scope) -> str:
        return parse_due_from(value)

    def facts(self, time: Time) -> Iterable[Fact]:
        return ()

    def in_brief(self, instance: InstanceData) -> str:
        return f"due from {instance.due_from}"

    def check(self, work: Work) -> Iterator[Violation]:
        """An undated task first falls due within its first period."""
        site = calendar.site_of(work.instance)
        courses: Iterable[Course] = work.courses
        for course in courses:
            task, day = course.rule.activity, course.rule.first_day
            if site.first_day(task) is None and not 0 <= day < site.first_period_days(task):
                message = (
                    f"{task.id} is first due on {describe_day(work.instance, day)}, "
                    "which is not within its first period"
                )
                yield Violation(self.code, message, (task.id,), day * DAY_HOURS)


class OwnDueFrom(TaskKey):
    key = "due_from"

    def read(self, value: Any, scope: Scope) -> str:
        return parse_due_from(value)

    def task_faults(self, task: Activity) -> Iterator[str]:
        if task.due_from not in list(_DUE_RULES):
            yield f"due_from must be 'schedule' or 'completion', not {task.due_from!r}"


class Until(TaskKey):
    key, is_time = "until", True

    def remark(self, task: Activity, instance: InstanceData) -> str:
        return f"until {instance.date_at(task.until_hours or 0.0):%Y-%m-%d}"


class CountedFrom(TaskKey):
    key, is_time = "counted_from", True


class NotDue(TaskKey):
    key, is_time, is_list = "not_due", True, True


@remembered
def parse_due_from(value: object) -> str:
    text = fold(str(value)[:100])
    named = (rule for rule, words in _DUE_RULES.items() if words.fullmatch(text))
    return next(named, None) or parse_choice(*_DUE_RULES)(value)

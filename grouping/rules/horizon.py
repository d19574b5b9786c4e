"""What the plan is called and spans, and that it holds each job that falls due in that time."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from typing import TYPE_CHECKING, Any

from grouping import timing
from grouping.model.errors import InputError
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.model.violation import Violation, describe_day, describe_time
from grouping.rules.base import ranges
from grouping.rules.base.rule import CONTINUOUS, Fact, Setting
from grouping.rules.base.scope import Scope
from grouping.rules.base.violations import of_job
from grouping.values.fields import parse_choice, parse_text, quote
from grouping.values.timeline import write_horizon, write_start
from grouping.values.units import parse_count

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.timing.calendar.turns import Course
    from grouping.timing.time import Time
    from grouping.timing.work import Work


class Name(Setting):
    key, label = "name", "Title"
    metavar, help = "TEXT", "Title of the plan."
    note = "The plan's title. Give two lists different titles if they share a calendar."

    def read(self, value: Any, scope: Scope) -> str:
        return parse_text(value)


class Start(Setting):
    """It is read before all else, since every date depends on it."""

    key, label = "start", "First day"
    metavar, help = "DATE", "Date of hour 0, such as 2027-01-04."
    note = "The date on which the plan begins."
    hint = "A change needs a new plan"

    def settled(self, value: Any) -> Any:
        return datetime.combine(value, time()) if type(value) is date else value

    def write(self, value: Any, instance: InstanceData) -> str:
        return write_start(instance)

    def facts(self, time: Time) -> Iterable[Fact]:
        return ()


class Horizon(Setting):
    key, label = "horizon", "Plan for"
    metavar, help = "TIME", 'Such as "52 weeks", or an end date.'
    note = "Work that falls due before this time or date is planned."
    hint = "A time, or an end date"
    allowed = {"horizon_hours": ranges.LENGTH}
    code = "executions"

    def is_given(self, instance: InstanceData) -> bool:
        return True

    def read(self, value: Any, scope: Scope) -> float:
        return scope.timeline.hours(value)

    def write(self, value: Any, instance: InstanceData) -> str:
        return write_horizon(instance)

    def facts(self, time: Time) -> Iterable[Fact]:
        yield self.title, time.describe_horizon(write_horizon(time.instance))

    def check(self, work: Work) -> Iterator[Violation]:
        instance = work.instance
        courses: Iterable[Course] = work.courses
        for course in courses:
            task = course.rule.activity
            for turn in course.turns:
                if turn.job is None:
                    day = describe_day(instance, turn.due.day)
                    yield _not_planned(task.id, f"on {day}", turn.due.day * DAY_HOURS)
                elif not turn.is_wanted and turn.job.activity is task:
                    yield of_job(
                        instance, turn.job, self.code, "meets no due date before the horizon"
                    )


class Executions(Setting):
    key, label, card = "executions", "Number of jobs", "Costs"
    metavar, help = "RULE", 'horizon, pessimistic, or counts: "12,7,4,3,9".'
    choices = {"horizon": "All that fall due", "pessimistic": "The fewest that surely fit"}
    kinds = CONTINUOUS
    refusal = "'{}' cannot be fixed with shifts: every date before the horizon is planned"
    code = "executions"

    def is_used(self, instance: InstanceData) -> bool:
        has_counts = any(task.executions is not None for task in instance.activities)
        return has_counts or self.is_given(instance)

    def read(self, value: Any, scope: Scope) -> str | list[int]:
        if isinstance(value, str) and not re.search(r"\d", value):
            return parse_choice(*self.choices)(value)
        parts = value if isinstance(value, list | tuple) else str(value).split(",")
        counts = [parse_count(part) for part in parts]
        if len(counts) != len(scope.ids):
            raise InputError(
                f"{quote(value)} gives {len(counts)} counts for {len(scope.ids)} tasks"
            )
        return counts

    def facts(self, time: Time) -> Iterable[Fact]:
        return ()

    def in_brief(self, instance: InstanceData) -> str:
        return f"jobs counted by {instance.executions}"

    def check(self, work: Work) -> Iterator[Violation]:
        instance, visits = work.instance, work.visits
        if work.plan is None:
            return
        planned = Counter(visit.activity.id for visit in visits)
        for name, due in timing.time_of(instance).dues_after(work.plan, visits).items():
            count = instance.fixed_count(instance.by_id[name])
            if count is not None and planned[name] != count:
                message = f"{name} is planned {planned[name]} times instead of {count}"
                yield Violation(self.code, message, (name,), due or 0.0)
            elif count is None and due is not None and due < instance.horizon_hours - EQUAL_HOURS:
                yield _not_planned(name, f"at {describe_time(instance, due)}", due)
        last_pinned = {p.activity: p.number for p in sorted(instance.pins, key=lambda p: p.number)}
        for visit in visits:
            if (
                visit.due > instance.horizon_hours + EQUAL_HOURS
                and instance.fixed_count(visit.activity) is None
                and visit.number > last_pinned.get(visit.activity.id, 0)
            ):
                yield of_job(instance, visit, self.code, "falls due after the horizon")


def _not_planned(name: str, when: str, hours: float) -> Violation:
    message = f"{name} falls due {when}, before the horizon, and is not planned"
    return Violation("executions", message, (name,), hours)

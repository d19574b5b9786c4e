"""Jobs whose start is fixed."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from grouping.model import limits
from grouping.model.kind import Kind
from grouping.model.names import name_some
from grouping.model.pin import Pin
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.model.violation import Violation, describe_day, describe_time
from grouping.rules.base import ranges
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.base.rule import CALENDAR, CONTINUOUS, NEEDS_SHIFTS, Fact, Row, Rule, Setting
from grouping.rules.base.scope import Scope
from grouping.timing import calendar
from grouping.timing.calendar.working_days import is_on_a_mark
from grouping.values import units
from grouping.values.fields import Entry, Fields, parse_list, parse_text, quote
from grouping.values.timeline import write_moment

if TYPE_CHECKING:
    from grouping.model.activity import Activity
    from grouping.model.instance_data import InstanceData
    from grouping.timing.calendar.site import Site
    from grouping.timing.calendar.site_data import Pinned
    from grouping.timing.calendar.turns import Course
    from grouping.timing.time import Time
    from grouping.timing.work import Work


_RANGES = {"number": ranges.HEADS, "start_hours": ranges.WAIT, "due_hours": ranges.TIME}
_STATUTORY = "is after its due date, and the task is statutory"


class Pins(Setting):
    key, label = "pins", "Pinned jobs"
    metavar = "ID=DATE"
    help = "Fix the next job; ID#2=DATE the one after."
    note = "Fixes the start of a task's next job, or of a later one by its number."
    adds = True
    columns, more_columns = ("activity", "number", "start"), {Kind.CALENDAR: ("due",)}
    code, cause = "pin", "a pinned job"

    def settled(self, value: Any) -> Any:
        return tuple(value)

    def read(self, value: Any, scope: Scope) -> list[Pin]:
        pins: list[Pin] = []
        stored: dict[tuple[str, int], Pin] = {}
        for index, entry in enumerate(parse_list(value), start=1):
            label = entry.place if isinstance(entry, Entry) else f"pins entry {index}"
            is_typed = isinstance(entry, str)
            if is_typed and (parts := re.fullmatch(r"(.+?)(?:#(\d+))?=([^=]+)", entry)):
                entry = {"activity": parts[1].strip(), "number": parts[2], "start": parts[3]}
            if not isinstance(entry, Mapping):
                scope.faults.append(f"{label}: {quote(entry)} is not a pin such as A1=2027-03-01")
                continue
            fields = Fields(entry, label, scope.faults)
            fields.allow((*self.columns, "due"), required=("activity", "start"))
            name, start = (
                fields.get("activity", parse_text),
                fields.get("start", scope.timeline.hours),
            )
            number = fields.get("number", units.parse_count)
            due = fields.get("due", scope.timeline.hours)
            if name is None or start is None:
                continue
            job = name, 1 if number is None else number
            if is_typed and job in stored:  # It moves the pin that a replan left on a frozen job.
                pins.remove(earlier := stored.pop(job))
                due = earlier.due_hours
            pins.append(Pin(*job, start, due))
            stored |= {} if is_typed else {job: pins[-1]}
        return pins

    def write(self, value: Any, instance: InstanceData) -> list[Row]:
        def row(pin: Pin) -> Row:
            times = {"start": pin.start_hours, "due": pin.due_hours}
            written = {k: write_moment(t, instance) for k, t in times.items() if t is not None}
            return {"activity": pin.activity, "number": pin.number, **written}

        return list(map(row, value))

    def facts(self, time: Time) -> Iterable[Fact]:
        for pin in time.instance.pins:
            start = describe_time(time.instance, pin.start_hours)
            yield "Pin", f"{pin.activity} #{pin.number} at {start}"

    def value_faults(self, instance: InstanceData) -> Iterator[str]:
        for (name, number), uses in Counter((p.activity, p.number) for p in instance.pins).items():
            if name not in instance.by_id:
                yield f"pins: there is no task {name!r}"
            if uses > 1:
                yield f"pins: job {number} of {name!r} is pinned {uses} times"
        for pin in instance.pins:
            yield from (f"pins: {pin.activity!r}: {f}" for f in ranges.faults_of(pin, _RANGES))

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        if pinned := sorted({pin.activity for pin in instance.pins} & set(bottleneck.suspects)):
            kept = [pin for pin in instance.pins if pin.activity not in pinned]
            text = f"unpin {name_some(pinned)}"
            yield Remedies.only(Remedy(self.code, text, {self.key: kept}, tuple(pinned)))


class PinsInHours(Rule):
    kinds = CONTINUOUS

    def faults(self, instance: InstanceData) -> Iterator[str]:
        if any(pin.due_hours is not None for pin in instance.pins):
            yield NEEDS_SHIFTS.format("pins: due")
        for pin in instance.pins:
            task = instance.by_id[pin.activity]
            count = instance.fixed_count(task)
            latest = instance.first_due_hours(task) + instance.allowance_hours(task)[1]
            if count is not None and pin.number > count:
                yield f"pins: {pin.activity!r} has {count} jobs, not {pin.number}"
            elif task.statutory and pin.number == 1 and 0 <= latest < pin.start_hours - EQUAL_HOURS:
                yield f"pins: job 1 of {task.id!r} {_STATUTORY}"

    def check(self, work: Work) -> Iterator[Violation]:
        if not (pins := work.instance.pins):
            return
        starts = {(visit.activity.id, visit.number): visit.start for visit in work.visits}
        for pin in pins:
            start = starts.get((pin.activity, pin.number))
            if start is None or abs(start - pin.start_hours) > EQUAL_HOURS:
                when = describe_time(work.instance, pin.start_hours)
                yield _not_kept(pin.activity, pin.number, when, pin.start_hours)


class PinsInDays(Rule):
    kinds = CALENDAR

    def timing_faults(self, time: Time) -> Iterator[str]:
        site = calendar.site_of(time.instance)
        for name, pins in site.pins.items():
            task = time.instance.by_id[name]
            for number, pin in pins.items():
                if fault := _place_fault(site, pin) or _date_fault(site, task, number):
                    yield f"pins: job {number} of {name!r}{fault}"

    def check(self, work: Work) -> Iterator[Violation]:
        instance, pins = work.instance, calendar.site_of(work.instance).pins
        courses: Iterable[Course] = work.courses
        for course in (course for course in courses if course.rule.activity.id in pins):
            name = course.rule.activity.id
            jobs = {turn.number: job for turn, job in course.own_turns if turn.is_wanted}
            for number, (day, start, _) in pins[name].items():
                job = jobs.get(number)
                if (
                    job
                    and job.day == day
                    and (start is None or abs(job.start - start) <= EQUAL_HOURS)
                ):
                    continue
                when = (
                    describe_day(instance, day) if start is None else describe_time(instance, start)
                )
                yield _not_kept(name, number, when, start or day * DAY_HOURS)


def committed_jobs(instance: InstanceData) -> Counter[str]:
    """By task, how many are pinned from the first on. Of a statutory task only the first counts."""
    committed: Counter[str] = Counter()
    for pin in sorted(instance.pins, key=lambda pin: pin.number):
        if pin.number == 1 or not instance.by_id[pin.activity].statutory:
            committed[pin.activity] += pin.number == committed[pin.activity] + 1
    return committed


def _not_kept(name: str, number: int, when: str, hours: float) -> Violation:
    return Violation(Pins.code, f"job {number} of {name} is pinned to {when}", (name,), hours)


def _place_fault(site: Site, pin: Pinned) -> str | None:
    day, start, owed_for = pin
    if day > site.horizon_days + limits.CALENDAR_YEARS * 366:
        return f" is over {limits.CALENDAR_YEARS} years past the horizon"
    if abs(owed_for or 0) > limits.CALENDAR_REACH_YEARS * 366:
        return f" is due over {limits.CALENDAR_REACH_YEARS} years from the start"
    if site.days.stretch(day) is None:
        return f" is on {site.days.date_of(day):%A %Y-%m-%d}, which is no working day"
    if start is not None and (day < 0 or site.days.working_day_at(start) is None):
        return f" is at {site.instance.date_at(start):%Y-%m-%d %H:%M}, outside the shifts"
    return None if is_on_a_mark(start or 0.0) else " must start on a five-minute mark"


def _date_fault(site: Site, task: Activity, number: int) -> str | None:
    pins, first_day = site.pins[task.id], site.first_day(task)
    has_dates = first_day is not None and site.has_fixed_dates(task)
    if task.statutory and number == 1:
        due = site.rule(
            task, site.first_period_days(task) if first_day is None else first_day
        ).first_due
        if pins[number].day > due.last and not due.overdue:  # Overdue work is late on any day.
            return f" {_STATUTORY}"
    if pins[number].owed_for is not None:
        if not has_dates:
            return " has a due date, which needs fixed dates and a first due date"
        if number > 1 and (number - 1 not in pins or pins[number - 1].owed_for is None):
            return f" has a due date, so job {number - 1} needs a pin with one too"
    if first_day is not None and has_dates:
        count = len(site.rule(task, first_day).fixed_dates)
        return f": only {count} of its dates fall before the horizon" if number > count else None
    if number > site.horizon_days:
        return ": there are not that many days before the horizon"
    return None

"""What the days before a start in mid-week have left of that week's load limit."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.basis import UnderWay
from grouping.model.names import needs_of
from grouping.model.record import Record
from grouping.model.times import EQUAL_HOURS, whole_days
from grouping.planning.standing.facts import Fact, facts_of
from grouping.timing.calendar.site import site_of
from grouping.timing.calendar.working_days import WorkingDays

_Done = tuple[Activity, float]
"""A task, and a time until which one of its jobs surely went on."""


def load_carried(
    listed: Instance, record: Record, now: float, under_way: Iterable[UnderWay]
) -> Mapping[str, float]:
    """By craft, the most that was left unused since any day of the week.

    A plan from any of those days so keeps to the limit for as long as the work goes by it.
    """
    if not now or not (share := listed.load_limit):
        return {} if now else listed.load_carried
    site, today = site_of(listed), whole_days(now)
    days, crews = site.days, site.crews
    monday = days.monday_of(days.week_of(today))
    past = range(max(0, monday), today)
    jobs = list(_jobs_in(listed, record, past, under_way)) if past else []

    def unused(craft: str, since: int) -> float:
        hours = listed.load_carried.get(craft, 0.0) if since == 0 else 0.0
        for task, ends in jobs:
            worked = min(task.duration_hours, _working_hours(days, range(since, today), ends))
            hours -= dict(needs_of(task)).get(craft, 0) * worked
        return hours + share * crews.hours(craft, range(since, today))

    carried = {}
    for craft in crews.crafts:
        kept_free = (1 - share) * crews.hours(craft, range(today, monday + 7))
        most = max((unused(craft, day) for day in past), default=0.0)
        if EQUAL_HOURS < kept_free < math.inf and most > EQUAL_HOURS:
            carried[craft] = round(min(most, kept_free), 6)
    return carried


def _jobs_in(
    listed: Instance, record: Record, past: range, under_way: Iterable[UnderWay]
) -> Iterator[_Done]:
    """One a day for each task, however many entries tell of it."""
    days = site_of(listed).days
    first = days.date_of(past.start).toordinal()
    facts = facts_of(listed, Record(e for e in record.entries if e.date.toordinal() >= first))
    for task in listed.activities:
        done = [fact for fact in facts.get(task.id, ()) if fact.event == "done"]
        if task.last_done_hours is not None:
            done.insert(0, Fact(task.last_done_hours, "done"))
        ends = dict(_end_of(days, task, fact) for fact in done)
        yield from ((task, time) for day, time in ends.items() if day in past)
    for name, start, _ in under_way:
        pieces = days.work(start, listed.by_id[name].duration_hours)
        hours = sum(end - begins for day, begins, end in pieces if day < past.stop)
        yield dataclasses.replace(listed.by_id[name], duration_hours=hours), math.inf


def _end_of(days: WorkingDays, task: Activity, fact: Fact) -> tuple[int, float]:
    """Its last working day, and the earliest that it can have ended."""
    if fact.is_timed:
        return days.day_at(fact.ended - 2 * EQUAL_HOURS), fact.ended
    day = whole_days(fact.ended)
    is_long = days.may_pause(task.duration_hours)
    return day, days.opens(day) if is_long else days.closes(day)


def _working_hours(days: WorkingDays, some: range, until: float) -> float:
    stretches = filter(None, map(days.stretch, some))
    return sum(max(0.0, min(closes, until) - opens) for opens, closes in stretches)

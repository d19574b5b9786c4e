"""Finds a time on another day for jobs in continuous time. They move as one block."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from grouping.instance import Instance
from grouping.model import spans
from grouping.model.job import Job
from grouping.model.names import UNNAMED
from grouping.model.plan import Execution, Plan
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.model.visit import Visit
from grouping.planning.drafts.draft import Draft, key_of
from grouping.rules.checker import check
from grouping.timing.downtime import downtime_hours, shutdowns_in

_CLASHES = ("blackout", "crew", "incompatible", "common_start", "stop")
_MOST_CHECKED = 12
"""A day on which so many of the best times clash is taken to have no room."""


def placed(draft: Draft, visits: Sequence[Visit], day: int) -> list[Job]:
    """Free of clashes if it can be, then on time, then with least downtime, then as it was."""
    instance, days = draft.instance, draft.days
    first = min(visit.start for visit in visits)
    length = max(visit.finish for visit in visits) - first
    opens, closes = max(0.0, days.midnight(day)), days.midnight(day + 1)
    near = _near(draft, visits, opens, closes + length)
    usual = max(opens, first + (day - days.holding(first)) * DAY_HOURS)
    starts = {usual, *_edges(instance, near, opens, closes, length)}
    starts |= {
        time - (visit.start - first)
        for visit in visits
        for time in (visit.due, visit.window.earliest, visit.window.latest)
    }
    others = [Execution(*key_of(job)) for job in near]
    options = []
    for start in (start for start in starts if start >= 0 and days.holding(start) == day):
        moved = [Execution(v.activity.id, round(start + v.start - first, 9)) for v in visits]
        plan = Plan.from_executions(instance, [*others, *moved])
        hours = round(downtime_hours(instance, plan), 3)
        rank = _untimely(instance, plan, visits, moved), hours, abs(start - usual), start
        options.append((rank, plan, moved))
    options.sort(key=lambda option: option[0])
    best = options[:_MOST_CHECKED]
    clear = (moved for _, plan, moved in best if _is_clear(instance, plan, moved))
    chosen = next(clear, options[0][2])
    return [days.job(instance.by_id[e.activity], e.start_hours) for e in chosen]


def _near(draft: Draft, visits: Sequence[Visit], start: float, end: float) -> list[Job]:
    """The jobs that stay and are under way in this time, each with its whole stop."""
    reach, holding = draft.instance.overhead_hours, draft.days.holding
    stops = (s for s in draft.stops[UNNAMED] if s.start <= end + reach and s.end >= start - reach)
    jobs = [job for stop in stops for job in stop.jobs]
    for day in range(holding(start), holding(end) + 1):
        jobs += [job for job in draft.by_day.get(day, ()) if job.activity.running]
    moving = {(visit.activity.id, visit.start) for visit in visits}
    return list({key_of(job): job for job in jobs if key_of(job) not in moving}.values())


def _edges(
    instance: Instance, near: Sequence[Job], opens: float, closes: float, length: float
) -> Iterator[float]:
    """The starts at which the block lies flush with other work, a shutdown or a blackout."""
    before, after = instance.overhead_before_hours, instance.overhead_after_hours
    yield max(opens, before)
    for job in near:
        yield from (job.start, job.finish, job.start - length)
    for start, _ in spans.overlapping(instance.shutdown_intervals, opens - before, closes):
        yield start + before
    reach = closes + length + after
    for start, end in spans.overlapping(instance.blackout_intervals, opens - before, reach):
        yield from (end + before, start - after - length)


def _untimely(
    instance: Instance, plan: Plan, visits: Sequence[Visit], moved: Sequence[Execution]
) -> int:
    """How many would be outside their windows, or alone where that is not allowed."""
    lone = (s for s in plan.stops if len(s.executions) == 1 and not shutdowns_in(instance, s))
    alone, count = {stop.executions[0] for stop in lone}, 0
    for visit, execution in zip(visits, moved, strict=True):
        window = visit.window
        earliest, latest = window.earliest, window.latest
        if execution in alone and not window.may_move_alone:
            earliest = latest = visit.due
        count += not earliest - EQUAL_HOURS <= execution.start_hours <= latest + EQUAL_HOURS
    return count


def _is_clear(instance: Instance, plan: Plan, moved: Sequence[Execution]) -> bool:
    names = {execution.activity for execution in moved}
    clashes = (found for found in check(instance, plan) if found.rule in _CLASHES)
    return all(names.isdisjoint(found.activities) for found in clashes)

"""The chain that sets a stop's length: from its last job back through what held each one up."""

from __future__ import annotations

import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from grouping.model.names import needs_of
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.model.visit import Visit
from grouping.results.one_stop.work import StopWork
from grouping.timing.calendar.working_days import mark_from

Cause = Literal[
    "first", "after", "incompatible", "crew", "pin", "window", "roster", "shift", "none"
]
_MOMENT = 3 * EQUAL_HOURS


@dataclass(frozen=True)
class Link:
    """A job in the chain that sets a stop's length."""

    activity: str
    """The task's id."""
    start_hours: float
    """When the work begins."""
    end_hours: float
    """When it ends, after any pauses."""
    held_by: Cause
    """Why it starts no sooner.

    It waits for the link before it under "after", "incompatible" or "crew". The first link is the
    stop's "first" job, or has a "pin", or starts with its day for its "window", the "roster" or the
    "shift". With "none", nothing of these holds it.
    """
    craft: str | None
    """The crew that is short, under "crew" and "roster"."""
    in_stop: bool
    """False for running work, or that of another line, which holds the stop up."""


class _Hold(NamedTuple):
    cause: Cause
    craft: str | None = None
    by: int | None = None
    """The job that it waits for, by its place among the work meanwhile."""


def chain_of(work: StopWork) -> tuple[Link, ...]:
    """In order of time. Of several, one that reaches furthest back."""
    jobs, holds_on = work.meanwhile, _Holds(work)
    holds: list[_Hold] = []
    reach: list[float] = []
    for at, job in enumerate(jobs):
        found = [(job.start if h.by is None else reach[h.by], h) for h in holds_on.job(at)]
        since, hold = min(found, key=lambda pair: max(pair[0], work.first))
        holds.append(hold)
        reach.append(since)
    own = [at for at, job in enumerate(jobs) if work.has(job)]
    last = (at for at in own if jobs[at].finish > work.last - EQUAL_HOURS)
    place = min(last, key=reach.__getitem__, default=None)
    links = []
    while place is not None:
        job, (cause, craft, place) = jobs[place], holds[place]
        links.append(Link(job.activity.id, job.start, job.finish, cause, craft, work.has(job)))
    return tuple(reversed(links))


class _Holds:
    def __init__(self, work: StopWork) -> None:
        self.work, self.site, self.days = work, work.site, work.site.days
        self._by_finish = sorted((job.finish, at) for at, job in enumerate(work.meanwhile))

    def job(self, at: int) -> Iterator[_Hold]:
        """All that keeps it from starting a moment sooner, the firmest first."""
        job = self.work.meanwhile[at]
        task = job.activity
        if job.start < self.work.first + EQUAL_HOURS:
            yield _Hold("first")
            return
        before = {by: self.work.meanwhile[by] for by in self._just_before(job) if by < at}
        ids, rivals = (
            {by: v.activity.id for by, v in before.items()},
            self.site.instance.rivals(task),
        )
        yield from (_Hold("after", by=by) for by in ids if ids[by] in task.after)
        yield from (_Hold("incompatible", by=by) for by in ids if ids[by] in rivals)
        for by, other in before.items():
            held = dict(needs_of(other.activity))
            yield from (_Hold("crew", c, by) for c in self._short(job, other.finish) if c in held)
        yield from self._by_the_clock(job)
        yield _Hold("none")

    def _just_before(self, job: Visit) -> Iterator[int]:
        """Those after whose end it starts as soon as the shifts allow."""
        ended = bisect.bisect_left(self._by_finish, (job.start + EQUAL_HOURS, 0))
        for finish, at in reversed(self._by_finish[:ended]):
            if self._next_start(job, finish) < job.start - EQUAL_HOURS:
                return
            yield at

    def _next_start(self, job: Visit, since: float) -> float:
        start = mark_from(since)
        if self.days.working_day_at(start) is None:
            day = self.days.day_at(start)
            return next(at for d in (day, day + 1) if (at := self.days.opens(d)) > start)
        day, _, end = self.days.work(start, job.activity.duration_hours)[-1]
        return start if end <= self.days.closes(day) + EQUAL_HOURS else self.days.opens(day + 1)

    def _short(self, job: Visit, until: float) -> Iterator[str]:
        """The crafts that have too few people free for it in the moment before that time."""
        day = self.days.day_at(until - _MOMENT)
        for craft, people in needs_of(job.activity):
            in_use = self.work.most_in_use(craft, until - _MOMENT, until)
            if in_use + people > self.site.crews.size(craft, day):
                yield craft

    def _by_the_clock(self, job: Visit) -> Iterator[_Hold]:
        day, crews = self.days.day_at(job.start), self.site.crews
        pin = self.site.pins.get(job.activity.id, {}).get(job.number)
        opens_its_day = job.start < self.days.opens(day) + EQUAL_HOURS
        if pin and (pin.start_hours is not None or opens_its_day):
            yield _Hold("pin")
        if not opens_its_day:
            return
        eve = self.days.on_or_before(day - 1)
        if job.window.earliest >= day * DAY_HOURS:
            yield _Hold("window")
        for craft in self._short(job, self.days.closes(eve)):
            if crews.size(craft, eve) < crews.size(craft, day):
                yield _Hold("roster", craft)
        yield _Hold("shift")

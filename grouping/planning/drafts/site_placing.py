"""Finds times on another working day for a site's jobs, around the work that is already there."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence

from grouping.model.job import Job
from grouping.model.times import DAY_HOURS
from grouping.planning.drafts.draft import Draft, key_of
from grouping.planning.occupancy import REACH_DAYS, Occupancy
from grouping.timing.calendar.jobs import job_at
from grouping.timing.calendar.site import Site
from grouping.timing.calendar.working_days import MARKS_PER_HOUR

_WEEK_DAYS = 7


def placed(draft: Draft, site: Site, jobs: Sequence[Job], day: int) -> list[Job]:
    """At their old times of day, unless fitting them in one by one breaks or costs less."""
    targets = _target_days(site, jobs, day)
    shifted = [_at_its_time_on(site, job, targets[job.day]) for job in jobs]
    taken = _occupancy_without(draft, site, jobs, day, max(job.last_day for job in shifted))
    options = [shifted, _fitted(taken.copy(), jobs, [targets[job.day] for job in jobs])]
    return min(options, key=lambda own: (taken.count_obstacles(own), taken.added_hours(own)))


def costs_elsewhere(
    draft: Draft, site: Site, job: Job, days: Iterable[int]
) -> dict[int, float | None]:
    every = [job.day, *days]
    last_day = max(job.last_day, _at_its_time_on(site, job, max(every)).last_day)
    taken = _occupancy_without(draft, site, [job], min(every), last_day)
    here = taken.added_hours([job])
    rooms = {day: taken.room_on(job.activity, day) for day in every[1:]}
    return {day: None if room is None else round(room[0] - here, 6) for day, room in rooms.items()}


def _target_days(site: Site, jobs: Sequence[Job], day: int) -> dict[int, int]:
    """A stop of several working days keeps them in a row."""
    source, last = min(job.day for job in jobs), max(job.day for job in jobs)
    targets = {}
    for old in range(source, last + 1):
        if old > source and site.days.stretch(old):
            day = site.days.on_or_after(day + 1)
        targets[old] = day
    return targets


def _at_its_time_on(site: Site, job: Job, day: int) -> Job:
    """Or at the opening, if nobody is at work at that time."""
    start = round((job.start + (day - job.day) * DAY_HOURS) * MARKS_PER_HOUR) / MARKS_PER_HOUR
    is_worked = site.days.working_day_at(start) == day
    return job_at(site, job.activity, start if is_worked else site.days.opens(day))


def _occupancy_without(
    draft: Draft, site: Site, jobs: Sequence[Job], first: int, last: int
) -> Occupancy:
    """With all that bears on these jobs from the first day to the last."""
    taken, seen = Occupancy(site), set(map(key_of, jobs))
    reach = _WEEK_DAYS if site.instance.load_limit else REACH_DAYS
    around = draft.jobs_in(range(first - reach, site.days.on_or_after(last + 1) + reach + 1))
    linked = (draft.by_task[name] for job in jobs for name in taken.in_order_with(job.activity))
    for job in itertools.chain(around, *linked):
        if (key := key_of(job)) not in seen:
            seen.add(key)
            taken.add(job)
    return taken


def _fitted(taken: Occupancy, jobs: Sequence[Job], days: Sequence[int]) -> list[Job]:
    """In order, and then longest first. A job without room at least suits the others that move."""
    site, bare = taken.site, Occupancy(taken.site)
    fitted = list(jobs)
    ranks = [(site.depths.get(job.activity.id, 0), -job.activity.duration_hours) for job in jobs]
    for index in sorted(range(len(jobs)), key=ranks.__getitem__):
        activity, day = jobs[index].activity, days[index]
        room = taken.room_on(activity, day) or bare.room_on(activity, day)
        fitted[index] = room[1] if room else job_at(site, activity, site.days.opens(day))
        taken.add(fitted[index])
        bare.add(fitted[index])
    return fitted

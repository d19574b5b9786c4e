"""Finds times on another working day for a site's jobs, around the work that is already there."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from grouping.model.job import Job
from grouping.model.times import DAY_HOURS
from grouping.planning.drafts.draft import Draft, key_of
from grouping.planning.occupancy import REACH_DAYS, Occupancy
from grouping.timing.calendar.jobs import job_at
from grouping.timing.calendar.site import Site
from grouping.timing.calendar.working_days import MARKS_PER_HOUR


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
    taken, seen = Occupancy(site), set(map(key_of, jobs))
    for day in range(first - REACH_DAYS, site.days.on_or_after(last + 1) + REACH_DAYS + 1):
        for job in draft.by_day.get(day, ()):
            if (key := key_of(job)) not in seen:
                seen.add(key)
                taken.add(job)
    return taken


def _fitted(taken: Occupancy, jobs: Sequence[Job], days: Sequence[int]) -> list[Job]:
    """Longest first. A job for which the day has no room at least suits the others that move."""
    site, bare = taken.site, Occupancy(taken.site)
    fitted = list(jobs)
    for index in sorted(range(len(jobs)), key=lambda index: -jobs[index].activity.duration_hours):
        activity, day = jobs[index].activity, days[index]
        room = taken.room_on(activity, day) or bare.room_on(activity, day)
        fitted[index] = room[1] if room else job_at(site, activity, site.days.opens(day))
        taken.add(fitted[index])
        bare.add(fitted[index])
    return fitted

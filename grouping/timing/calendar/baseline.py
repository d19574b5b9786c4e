"""What a maintenance system issues: each job on its due date, or on the next working day."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from grouping.model.activity import Activity
from grouping.model.job import Job
from grouping.model.names import lines_of, needs_of
from grouping.timing.calendar.due_dates import DueRule
from grouping.timing.calendar.jobs import job_at
from grouping.timing.calendar.site import Site
from grouping.timing.calendar.working_days import mark_from


def baseline_jobs(
    site: Site, first_days: Mapping[str, int], most: Mapping[str, int] | None = None
) -> list[Job]:
    """`first_days` serves the undated activities, and `most` cuts an activity's jobs short.

    Covers count, so that no saving is claimed for them. Crews hold within each line's stop.
    """
    by_id = site.instance.by_id
    days: dict[str, list[int]] = {}
    for name in [*(name for name in by_id if name not in site.coverers), *site.coverers]:
        first_day = site.first_day(by_id[name])
        rule = site.rule(by_id[name], first_days.get(name, 0) if first_day is None else first_day)
        covering = sorted({day for other in site.coverers.get(name, ()) for day in days[other]})
        days[name] = list((_fixed_days if rule.is_fixed else _floating_days)(rule, covering))
    jobs: list[Job] = []
    stopping: dict[int, list[Activity]] = defaultdict(list)
    for name, activity in by_id.items():
        for day in days[name][: None if most is None else most.get(name, 0)]:
            if activity.running:
                jobs.append(job_at(site, activity, mark_from(site.days.opens(day))))
            else:
                stopping[day].append(activity)
    return jobs + [job for day, due in stopping.items() for job in _packed(site, day, due)]


def _fixed_days(rule: DueRule, covering: Sequence[int]) -> Iterator[int]:
    day = -1
    for due in rule.fixed_dates:
        if not (covering and any(due.first <= other <= due.last for other in covering)):
            day = rule.days.on_or_after(max(due.day, day + 1))
            yield day


def _floating_days(rule: DueRule, covering: Sequence[int]) -> Iterator[int]:
    due, done = rule.floating_day(None), -1
    while due < rule.end:
        day = rule.days.on_or_after(max(due, done + 1))
        ended = done = next((other for other in covering if done < other <= day), day)
        if done not in covering:
            yield day
            ended = job_at(rule.site, rule.activity, rule.days.opens(day)).last_day
        due = rule.floating_day(ended)


def _packed(site: Site, day: int, due: Sequence[Activity]) -> Iterator[Job]:
    """Each job as soon as its people are free: the large crews first, then the long jobs."""
    opens = mark_from(site.days.opens(day))
    free_at: dict[tuple[str, str], list[float]] = {}
    ends: dict[str, float] = {}
    heads = {task.id: sum(people for _, people in needs_of(task)) for task in due}
    everyone, depths = sum(heads.values()), site.depths
    for activity in sorted(
        due, key=lambda a: (depths.get(a.id, 0), -heads[a.id], -a.duration_hours, a.id)
    ):
        start, duration = opens, activity.duration_hours
        for other in (*site.instance.rivals(activity), *activity.after):
            start = max(start, ends.get(other, 0.0))
        taken: list[list[float]] = []
        for craft, people in needs_of(activity):
            if (size := site.crews.size(craft, day)) < everyone:
                crew = free_at.setdefault((lines_of(activity)[0], craft), [opens] * int(size))
                for _ in range(people):  # Whoever the roster lacks that day is called in.
                    start = max(start, heapq.heappop(crew) if crew else opens)
                    taken.append(crew)
        end = ends[activity.id] = mark_from(start + duration)
        for crew in taken:
            heapq.heappush(crew, end)
        if site.days.may_pause(duration):
            yield job_at(site, activity, start)
        else:  # Work that the day cannot hold runs over as overtime, which flatters the baseline.
            yield Job(activity, start, start + duration, day, day)

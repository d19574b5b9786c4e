"""The jobs of a plan that come after the window of their due date, for whatever reason."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.plan import Plan
from grouping.model.times import DAY_HOURS
from grouping.model.visit import Visit
from grouping.timing.calendar.site import site_of
from grouping.timing.calendar.turns import followed
from grouping.timing.time import time_of


class LateJob(NamedTuple):
    activity: Activity
    due: float
    start: float
    days: int


def late_document(instance: Instance, late: Sequence[LateJob]) -> list[dict[str, Any]]:
    """As JSON values: statutory ones first, and then in order of time."""
    ordered = sorted(late, key=lambda job: (not job.activity.statutory, job.start))
    return [
        {
            "activity": task.id,
            "start_hours": start,
            "days_late": days,
            "due": instance.start and f"{instance.date_at(due):%Y-%m-%d}",
            "due_hours": due,
            "statutory": task.statutory,
        }
        for task, due, start, days in ordered
    ]


def late_jobs(instance: Instance, plan: Plan, visits: Sequence[Visit]) -> list[LateJob]:
    """Statutory ones first, and then the latest."""
    late = [LateJob(v.activity, v.due, v.start, v.days_late) for v in visits if v.days_late]
    late += _late_covers(instance, plan)
    return sorted(late, key=lambda job: (not job.activity.statutory, -job.days, job.start))


def _late_covers(instance: Instance, plan: Plan) -> Iterator[LateJob]:
    """A task is also late if the job that covers it comes after its window."""
    for name in time_of(instance).coverers:
        task = instance.by_id[name]
        for _, due, job, is_wanted in followed(site_of(instance), plan).courses[name].turns:
            if job and job.activity is not task and is_wanted and (days := due.days_late(job.day)):
                yield LateJob(task, due.day * DAY_HOURS, job.start, days)

"""Work in order: a job starts once those that it comes after have ended."""

from __future__ import annotations

import bisect
import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from grouping.model.names import name_some
from grouping.model.times import EQUAL_HOURS
from grouping.model.violation import Violation, describe_day, describe_time
from grouping.rules.base.links import Links
from grouping.rules.base.primitives import Primitives
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.base.violations import of_job
from grouping.timing import calendar

if TYPE_CHECKING:
    from grouping.model.activity import Activity
    from grouping.model.instance_data import InstanceData
    from grouping.model.job import Job
    from grouping.timing.time import Time
    from grouping.timing.work import Work

_MOST_FREED_ALONE = 3


class After(Links):
    key = code = "after"
    cycle = "after forms a cycle"
    obstacle, cause = "it would be out of order", "the order of the jobs"

    def timing_faults(self, time: Time) -> Iterator[str]:
        """A one-off job cannot be due before one that it waits for may start."""
        instance, site = time.instance, calendar.site_of(time.instance)
        waits: dict[str, tuple[int, str]] = {}  # The day from which it may start, and for whom.
        for task in map(instance.by_id.__getitem__, site.depths):
            if not task.is_once or site.is_closed(task) or task.id in site.pins:
                continue
            rule = site.rule(task, site.first_day(task) or 0)
            due = rule.first_due
            day, first = max((waits[n] for n in task.after if n in waits), default=(0, ""))
            is_planned = due.day < rule.end
            if first and is_planned and day >= site.horizon_days > due.last:
                yield f"task {task.id!r} is after {first!r}, which is not due before the horizon"
            elif first and is_planned and day > due.last and not instance.allow_late:
                yield (
                    f"task {task.id!r} is due by {describe_day(instance, due.last)}, but is after "
                    f"{first!r}, which cannot start before {describe_day(instance, day)}"
                )
            if task.id not in site.coverers:
                own = due.first if is_planned else max(due.day, site.horizon_days)
                waits[task.id] = max((own, task.id), (day, first))

    def check(self, work: Work) -> Iterator[Violation]:
        linked = calendar.site_of(work.instance).depths
        jobs: dict[str, list[Job]] = defaultdict(list)
        for job in work.jobs if linked else ():
            if job.activity.id in linked:
                jobs[job.activity.id].append(job)
        for job in (job for own in jobs.values() for job in own):
            for name in job.activity.after:
                for other in binding(jobs.get(name, ()), job):
                    if other.finish > job.start + EQUAL_HOURS:
                        ends = describe_time(work.instance, other.finish)
                        fault = f"starts before {name} ends, at {ends}"
                        found = of_job(work.instance, job, self.code, fault)
                        yield dataclasses.replace(found, activities=(name, job.activity.id))

    def restrict(self, instance: InstanceData, primitives: Primitives) -> None:
        primitives.tasks_before |= {task.id: list(task.after) for task in self.users(instance)}

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        stuck = set(bottleneck.stuck)
        links = [link for link in self.links(instance) if not stuck.isdisjoint(link)]
        for name, other in links[:_MOST_FREED_ALONE]:
            text = f"let {name} start without waiting for {other}"
            yield Remedies.only(self._without(instance, [(name, other)], text))
        if len(links) > _MOST_FREED_ALONE:
            names = list(dict.fromkeys(name for name, _ in links))
            text = f"let {name_some(names)} start in any order"
            yield Remedies.only(self._without(instance, links, text))

    def _without(self, instance: InstanceData, links: list[tuple[str, str]], text: str) -> Remedy:
        dropped = set(links)

        def freed(task: Activity) -> Activity:
            kept = tuple(name for name in task.after if (task.id, name) not in dropped)
            return task if kept == task.after else dataclasses.replace(task, after=kept)

        names = tuple(dict.fromkeys(name for link in links for name in link))
        return Remedy(self.code, text, {"activities": list(map(freed, instance.activities))}, names)

    def cause_at(self, instance: InstanceData, bottleneck: Bottleneck) -> str:
        return self.cause if any(self.users(instance)) else ""


def binding(earlier: Sequence[Job], job: Job) -> Iterator[Job]:
    """Those of one task's jobs, which are in order, that `job` must wait for."""
    if earlier and earlier[0].activity.is_once and job.activity.is_once:
        yield from earlier
    else:
        begun = earlier[: bisect.bisect_right(earlier, job.day, key=lambda other: other.day)]
        yield from (other for other in begun if other.last_day >= job.day)

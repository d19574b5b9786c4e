"""A larger job stands in for smaller ones. A task has one job a day, its own or such a one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from grouping import model
from grouping.model.violation import Violation
from grouping.rules.base.rule import TaskKey
from grouping.rules.base.violations import of_job
from grouping.values.fields import suggestion

if TYPE_CHECKING:
    from grouping.model.activity import Activity
    from grouping.model.instance_data import InstanceData
    from grouping.timing.calendar.turns import Course
    from grouping.timing.work import Work


class Covers(TaskKey):
    key, is_list = "covers", True
    code = "once_a_day"

    def faults(self, instance: InstanceData) -> Iterator[str]:
        links = [(task.id, name) for task in self.users(instance) for name in task.covers]
        for name, other in links:
            if other not in instance.by_id:
                advice = suggestion(str(other), instance.by_id)
                yield f"task {name!r}: covers {other!r}, which is no task{advice}"
        if links and (cycle := model.graphs.cycle_in(links)):
            yield f"covers form a cycle: {' covers '.join(map(repr, cycle))}"

    def remark(self, task: Activity, instance: InstanceData) -> str:
        return f"covers {' and '.join(task.covers)}"

    def check(self, work: Work) -> Iterator[Violation]:
        courses: Iterable[Course] = work.courses
        for course in courses:
            taken = {job.day: job for job in course.covering}
            for _, job in course.own_turns:
                if (other := taken.setdefault(job.day, job)) is not job:
                    is_own = other.activity is job.activity
                    fault = "is its second job" if is_own else f"is covered by {other.activity.id}"
                    yield of_job(work.instance, job, self.code, f"{fault} that day")

"""A larger job stands in for smaller ones. A task has one job a day, its own or such a one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from grouping.model.violation import Violation
from grouping.rules.base.links import Links
from grouping.rules.base.violations import of_job

if TYPE_CHECKING:
    from grouping.timing.calendar.turns import Course
    from grouping.timing.work import Work


class Covers(Links):
    key, cycle = "covers", "covers form a cycle"
    code = "once_a_day"

    def check(self, work: Work) -> Iterator[Violation]:
        courses: Iterable[Course] = work.courses
        for course in courses:
            taken = {job.day: job for job in course.covering}
            for _, job in course.own_turns:
                if (other := taken.setdefault(job.day, job)) is not job:
                    is_own = other.activity is job.activity
                    fault = "is its second job" if is_own else f"is covered by {other.activity.id}"
                    yield of_job(work.instance, job, self.code, f"{fault} that day")

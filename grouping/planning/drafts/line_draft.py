"""A draft in continuous time. A move shifts every later due time, so all is checked again."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

from grouping.instance import Instance
from grouping.model.job import Job, LineStop
from grouping.model.names import UNNAMED
from grouping.model.plan import Execution, JobStart, Plan, Stop, require_known_activities
from grouping.model.spans import Interval
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.model.violation import Violation
from grouping.model.visit import Visit, Window
from grouping.planning.drafts import line_placing
from grouping.planning.drafts.days import Days
from grouping.planning.drafts.draft import BY_START, Change, Draft, key_of, moved_uids
from grouping.rules.checker import check
from grouping.timing.calendar.due_dates import Due
from grouping.timing.calendar.turns import Turn
from grouping.timing.downtime import downtime_hours, stop_downtime_hours
from grouping.timing.time import trace


class LineDraft(Draft):
    def __init__(self, instance: Instance, plan: Plan) -> None:
        require_known_activities(instance, plan.executions())
        days = Days(instance)
        jobs = {e: days.job(instance.by_id[e.activity], e.start_hours) for e in plan.executions()}
        super().__init__(days, sorted(jobs.values(), key=BY_START))
        self._plan = plan
        self.stops[UNNAMED] = [
            LineStop(UNNAMED, s.start_hours, s.end_hours, sorted(members, key=BY_START))
            for s in plan.stops
            if (members := [jobs[execution] for execution in s.executions])
        ]

    @property
    def plan(self) -> Plan:
        return self._plan

    @cached_property
    def violations(self) -> list[Violation]:
        return check(self.instance, self.plan)

    @cached_property
    def downtime_hours(self) -> float:
        return downtime_hours(self.instance, self.plan)

    def turn_of(self, job: Job) -> Turn:
        visit = self._visits[key_of(job)]
        times = visit.due, visit.window.earliest, visit.window.latest
        due, first, last = map(self.days.holding, times)
        return Turn(visit.number, Due(due, first, last, visit.overdue), job)

    def window_of(self, job: Job) -> Interval:
        window = self._visits[key_of(job)].window
        return window.earliest, window.latest

    def is_repeat(self, job: Job, other: Job) -> bool:
        if job.activity.period_hours >= DAY_HOURS:
            return job.day == other.day
        return job.start < other.finish and other.start < job.finish

    def jobs_to_pin_first(self, job: Job) -> list[Job]:
        """Only an unbroken row of pins may leave its windows."""
        earliest, latest = self.window_of(job)
        if earliest - EQUAL_HOURS <= job.start <= latest + EQUAL_HOURS:
            return []
        return [other for other in self.by_task[job.activity.id] if other.start < job.start]

    def placed(self, jobs: Sequence[Job], day: int) -> list[Job]:
        return line_placing.placed(self, [self._visits[key_of(job)] for job in jobs], day)

    def changed(self, changes: Sequence[Change]) -> LineDraft:
        starts = {key_of(old): new.start for old, new in changes}
        executions = (
            Execution(e.activity, starts.get((e.activity, e.start_hours), e.start_hours))
            for e in self.plan.executions()
        )
        plan = Plan.from_executions(self.instance, executions)
        uids = moved_uids(self.plan.uids, changes)
        return LineDraft(self.instance, dataclasses.replace(plan, uids=uids))

    def visits_of(self, tasks: Collection[str]) -> list[Visit]:
        return [visit for visit in self._visits.values() if visit.activity.id in tasks]

    def hours_by_week(self, stop: LineStop) -> Iterator[tuple[int, float]]:
        days, start = self.days, stop.start
        first = days.week_of(max(0, days.holding(start)))
        last = max(first, days.week_of(days.holding(stop.end - 2 * EQUAL_HOURS)))
        for week in range(first, last + 1):
            end = stop.end if week == last else days.midnight(days.days_of(week + 1)[0])
            yield week, stop_downtime_hours(self.instance, Stop(start, end, ()))
            start = end

    @cached_property
    def _visits(self) -> Mapping[JobStart, Visit]:
        visits = trace(self.instance, self.plan)
        return {(visit.activity.id, visit.start): self._unpinned(visit) for visit in visits}

    def _unpinned(self, visit: Visit) -> Visit:
        """A pin may stand in for a window, but a planner still wants to see that window."""
        if (visit.activity.id, visit.number) not in self._pins:
            return visit
        early, late = self.instance.allowance_hours(visit.activity)
        window = Window(max(0.0, visit.due - early), max(0.0, visit.due + late), True)
        return visit._replace(window=window)

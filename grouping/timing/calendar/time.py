"""Calendar time: tasks fall due on dates, and are done in the shifts of working days."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import cached_property

from grouping.model import spans
from grouping.model.activity import Activity
from grouping.model.instance_data import InstanceData
from grouping.model.names import name_some
from grouping.model.plan import Execution, Plan, Stop
from grouping.model.spans import Interval
from grouping.model.times import DAY_HOURS, Unstated, months_after, whole_days, whole_months
from grouping.model.violation import describe_day
from grouping.model.visit import Visit
from grouping.timing.calendar.baseline import baseline_jobs
from grouping.timing.calendar.jobs import calendar_plan, job_at, stops_of
from grouping.timing.calendar.site import Site
from grouping.timing.calendar.trace import calendar_visits
from grouping.timing.calendar.turns import first_days_of, followed
from grouping.timing.downtime import downtime_hours
from grouping.timing.lines import SiteLine
from grouping.timing.time import Time
from grouping.timing.work import Work


class CalendarTime(Time):
    baseline_name = "each job on its due date"

    @staticmethod
    def horizon_of(instance: InstanceData) -> float:
        """Whole months are the calendar's, and the default is twelve of them."""
        hours, months = instance.horizon_hours, 0
        if isinstance(hours, Unstated):
            hours, months = float(hours), 12
        # Whole days stay as they are, though 487 of them equal 16 mean months.
        elif isinstance(hours, int | float) and 0 < hours < 1e6 and hours % DAY_HOURS:
            months = whole_months(hours)
        if not (months and instance.start):
            return hours
        return DAY_HOURS * (months_after(instance.start, months) - instance.start.date()).days

    @cached_property
    def site(self) -> Site:
        return Site(self.instance)

    @cached_property
    def lines(self) -> Mapping[str, SiteLine]:
        return self.site.lines

    @property
    def coverers(self) -> Mapping[str, Sequence[str]]:
        return self.site.coverers

    @cached_property
    def shutdown_intervals(self) -> Sequence[Interval]:
        return spans.expand(self.instance.shutdowns, self.instance.horizon_hours)

    def has_fixed_dates(self, activity: Activity) -> bool:
        return self.site.has_fixed_dates(activity)

    def first_due(self, activity: Activity) -> tuple[float | None, bool]:
        if (day := self.site.first_day(activity)) is None or self.site.is_closed(activity):
            return None, False
        rule = self.site.rule(activity, day)
        due = rule.first_due
        return due.day * DAY_HOURS, due.day < rule.end and due.overdue

    def never_due(self) -> list[Activity]:
        unpinned = (task for task in self.instance.activities if task.id not in self.site.pins)
        open_tasks = (task for task in unpinned if not self.site.is_closed(task))
        return [task for task in open_tasks if _has_no_date(self.site, task)]

    def never_due_sentence(self, tasks: Sequence[Activity]) -> str:
        return f"Not due before the horizon, so not planned: {name_some([t.id for t in tasks])}."

    def most_jobs(self, activity: Activity) -> float:
        periods = self.instance.horizon_hours / max(DAY_HOURS, activity.period_hours)
        return periods * (len(activity.on) or 1) + activity.is_once

    def plan_of(self, executions: Sequence[Execution], touch_hours: float) -> Plan:
        site, by_id = self.site, self.instance.by_id
        jobs = [job_at(site, by_id[e.activity], e.start_hours) for e in executions]
        return calendar_plan(site, jobs)

    def trace(self, plan: Plan) -> list[Visit]:
        return calendar_visits(self.site, plan)

    def work_of(self, plan: Plan, visits: Callable[[], list[Visit]]) -> Work:
        found = followed(self.site, plan)
        stops = stops_of(self.site, found.jobs)
        return Work(self.instance, found.jobs, stops, found.courses.values(), plan)

    def dues_after(self, plan: Plan, visits: Sequence[Visit]) -> Mapping[str, float | None]:
        dues: dict[str, float | None] = {}
        for name, course in followed(self.site, plan).courses.items():
            is_last = course.rule.is_past_its_last(course.next_day)
            dues[name] = None if is_last else course.next_day * DAY_HOURS
        return dues

    def baseline(self, plan: Plan) -> Plan:
        first_days = first_days_of(self.site, plan)
        return calendar_plan(self.site, baseline_jobs(self.site, first_days), first_days)

    def baseline_figures(
        self, plan: Plan, most: Mapping[str, int] | None = None
    ) -> tuple[float, Counter[str]]:
        site = self.site
        jobs = baseline_jobs(site, first_days_of(site, plan), most)
        stops = (Stop(round(s.start, 9), round(s.end, 9), (), s.line) for s in stops_of(site, jobs))
        counts = Counter(job.activity.id for job in jobs)
        return downtime_hours(self.instance, Plan(tuple(stops))), counts

    def sittings(self, start: float, hours: float) -> list[Interval]:
        return [(first, last) for _, first, last in self.site.days.work(start, hours)]

    def finish_of(self, activity: Activity, start: float) -> float:
        return job_at(self.site, activity, start).finish

    def is_at_work(self, hours: float) -> bool:
        return self.site.days.working_day_at(hours) is not None

    def due_date(self, hours: float) -> date | None:
        return self.site.days.date_of(whole_days(hours))

    def describe_due(self, hours: float) -> str:
        return describe_day(self.instance, whole_days(hours))

    def describe_horizon(self, written: str) -> str:
        days, count = self.site.days, self.site.horizon_days
        working = sum(days.stretch(day) is not None for day in range(count))
        first, last = days.date_of(0), days.date_of(count - 1)
        return f"{written}, {first} to {last}, with {working} working days"


def _has_no_date(site: Site, activity: Activity) -> bool:
    first_day = site.first_day(activity)
    is_plain = not (activity.season or activity.on) and activity.until_hours is None
    if first_day is None or is_plain:
        return first_day is not None and first_day >= site.horizon_days
    rule = site.rule(activity, first_day)
    if rule.is_fixed:
        return not rule.fixed_dates and rule.overdue_day is None
    return rule.floating_day(None) >= rule.end

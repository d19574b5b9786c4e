"""Continuous time: a task falls due one period after the stop that held its last job."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from operator import attrgetter
from typing import Any

from grouping.model.activity import Activity
from grouping.model.instance_data import InstanceData
from grouping.model.job import LineStop
from grouping.model.names import UNNAMED, name_some
from grouping.model.plan import Execution, Plan, Stop
from grouping.model.spans import Interval
from grouping.model.times import Unstated
from grouping.model.violation import describe_span, describe_time
from grouping.model.visit import Visit
from grouping.timing.continuous.baseline import own_clock_figures, own_clock_plan
from grouping.timing.continuous.catch_up import catch_up_starts
from grouping.timing.continuous.pins import exact_pins
from grouping.timing.continuous.trace import continuous_visits, next_dues
from grouping.timing.continuous.windows import Windows, is_overdue
from grouping.timing.lines import SiteLine
from grouping.timing.time import Time
from grouping.timing.work import Work
from grouping.values.units import short_time


class ContinuousTime(Time):
    baseline_name = "each task on its own clock"

    @staticmethod
    def horizon_of(instance: InstanceData) -> float:
        hours = instance.horizon_hours
        return float(hours) if isinstance(hours, Unstated) else hours

    @cached_property
    def lines(self) -> Mapping[str, SiteLine]:
        line = SiteLine(self.instance, UNNAMED)
        line.keep_to(self.blackout_intervals, self.shutdown_intervals)
        return {UNNAMED: line}

    @cached_property
    def catch_up_starts(self) -> Mapping[str, float]:
        return catch_up_starts(self.instance)

    @cached_property
    def windows(self) -> Windows:
        return Windows(self.instance, exact_pins(self), self.catch_up_starts)

    def reduced(self, activity: Activity) -> Activity:
        if activity.last_done_hours is None:
            return activity
        due = self.instance.first_due_hours(activity)
        return replace(activity, first_due_hours=due, last_done_hours=None)

    def has_fixed_dates(self, activity: Activity) -> bool:
        return False

    def first_due(self, activity: Activity) -> tuple[float | None, bool]:
        return self.instance.first_due_hours(activity), is_overdue(self.instance, activity)

    def never_due(self) -> list[Activity]:
        uncounted = (
            a for a in self.instance.activities if a.executions is None and not a.completed
        )
        return [activity for activity in uncounted if not self.windows.is_ever_planned(activity)]

    def never_due_sentence(self, tasks: Sequence[Activity]) -> str:
        names = name_some([task.id for task in tasks])
        sentence = f"Not planned, as not due within the horizon: {names}."
        if any(task.first_due_hours is None for task in tasks):
            sentence += " Without last_done or first_due, a task first falls due after one period."
        return sentence

    def most_jobs(self, activity: Activity) -> float:
        shortest_run = activity.period_hours - self.instance.allowance_hours(activity)[0]
        return self.instance.horizon_hours / (shortest_run + activity.duration_hours)

    def plan_of(self, executions: Sequence[Execution], touch_hours: float) -> Plan:
        instance = self.instance
        pieces: list[tuple[float, float, Execution | None]] = [
            (start, end, None) for start, end in self.shutdown_intervals
        ]
        pieces += [
            (*instance._down_interval(execution.activity, execution.start_hours), execution)
            for execution in executions
            if not instance.by_id[execution.activity].running
        ]
        stops: list[tuple[list[float], list[Execution]]] = []
        for start, end, execution in sorted(pieces, key=lambda piece: piece[0]):
            if not stops or start > stops[-1][0][1] + touch_hours:
                stops.append(([start, end], []))
            times, members = stops[-1]
            times[1] = max(times[1], end)
            if execution is not None:
                members.append(execution)
        return Plan(
            tuple(Stop(times[0], times[1], tuple(members)) for times, members in stops if members),
            tuple(e for e in executions if instance.by_id[e.activity].running),
        )

    def trace(self, plan: Plan) -> list[Visit]:
        return continuous_visits(self.instance, plan)

    def work_of(self, plan: Plan, visits: Callable[[], list[Visit]]) -> Work:
        return _TracedWork(self.instance, plan=plan, visits=visits())

    def dues_after(self, plan: Plan, visits: Sequence[Visit]) -> Mapping[str, float | None]:
        return next_dues(self.instance, visits)

    def baseline(self, plan: Plan) -> Plan:
        return own_clock_plan(self.instance)

    def baseline_figures(
        self, plan: Plan, most: Mapping[str, int] | None = None
    ) -> tuple[float, Counter[str]]:
        return own_clock_figures(self.instance, most)

    def sittings(self, start: float, hours: float) -> list[Interval]:
        return [(start, start + hours)]

    def is_at_work(self, hours: float) -> bool:
        return True

    def due_date(self, hours: float) -> date | None:
        return self.instance.date_at(hours)

    def describe_due(self, hours: float) -> str:
        return describe_time(self.instance, hours)

    def describe_horizon(self, written: str) -> str:
        instance = self.instance
        dates = f", {describe_span(instance, 0, instance.horizon_hours)}" if instance.start else ""
        return short_time(instance.horizon_hours) + dates


class _TracedWork(Work):
    """Its jobs and stops follow from the trace. Most instances have no rule that reads them."""

    @cached_property
    def jobs(self) -> Sequence[Any]:
        return sorted(self.visits, key=attrgetter("start"))

    @cached_property
    def stops(self) -> Sequence[LineStop]:
        members: dict[int | None, list[Any]] = defaultdict(list)
        for visit in self.visits:
            members[visit.stop].append(visit)
        listed = enumerate(self.plan.stops if self.plan else ())
        return [LineStop(UNNAMED, s.start_hours, s.end_hours, members[at]) for at, s in listed]

"""A line or a site, its activities and its rules."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any

from grouping.problem import limits, reach, spans
from grouping.problem.activity import Activity
from grouping.problem.calendar.site import UNNAMED, Site
from grouping.problem.calendar.working_days import DAY_HOURS, months_after, whole_months
from grouping.problem.catch_up import catch_up_starts
from grouping.problem.due import REACH_SHARE, due_after, renewal_before
from grouping.problem.errors import InputError
from grouping.problem.instance_fields import HOURS_PER_WEEK, InstanceFields
from grouping.problem.pin import Pin
from grouping.problem.pins import exact_pins
from grouping.problem.spans import Interval
from grouping.problem.times import EQUAL_HOURS, Unstated
from grouping.problem.validation import validate

__all__ = ["HOURS_PER_WEEK", "Instance", "Pin"]


@dataclass(frozen=True, kw_only=True)
class Instance(InstanceFields):
    """Everything that decides which plans are allowed and what they cost.

    The fields from `holidays` on need `shifts`.

    Raises:
        InputError: A value is out of range, or the rules name a task or line that is not there.
    """

    def __post_init__(self) -> None:
        def settle(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        for name in ("activities", "blackouts", "shutdowns", "pins", "shifts", "holidays"):
            given = getattr(self, name)
            settle(name, (given,) if isinstance(given, str) else tuple(given))
        for name in ("incompatible", "never_down_together"):
            settle(name, tuple(map(tuple, getattr(self, name))))
        if isinstance(self.crews, int):
            settle("crews", {UNNAMED: self.crews})
        if type(self.start) is date:
            settle("start", datetime.combine(self.start, time()))
        settle("horizon_hours", self._stated_horizon())
        validate(self)
        _check_what_follows(self)

    def __getstate__(self) -> dict[str, Any]:
        """Without the caches, which would be most of what a worker process is sent."""
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def _stated_horizon(self) -> float:
        hours, is_default = self.horizon_hours, isinstance(self.horizon_hours, Unstated)
        is_dated = self.shifts and isinstance(hours, int | float) and 0 < hours < 1e6
        # Whole days stay as they are, though 487 of them equal 16 mean months.
        is_dated = is_dated and (is_default or hours % DAY_HOURS > 0)
        if is_dated and self.start and (months := 12 if is_default else whole_months(hours)):
            return DAY_HOURS * (months_after(self.start, months) - self.start.date()).days
        return float(hours) if is_default else hours

    def replace(self, **changes: Any) -> Instance:
        """A checked copy with `changes` to its fields, such as `replace(tolerance=0.1)`."""
        return dataclasses.replace(self, **changes)

    def with_executions(self, executions: str | Sequence[int]) -> Instance:
        """A copy that counts its jobs another way.

        Args:
            executions: Either "horizon" or "pessimistic", which drop the tasks' own counts, or one
                count for each task, in order.

        Raises:
            InputError: There are more or fewer counts than tasks, or the instance has shifts and
                `executions` is not "horizon".
        """
        counts: Sequence[int | None] = [None] * len(self.activities)
        rule: str = self.executions
        if isinstance(executions, str):
            rule = executions
        elif len(executions) == len(self.activities):
            counts = executions
        else:
            raise InputError(
                f"'executions' gives {len(executions)} counts for {len(self.activities)} tasks"
            )
        activities = [
            dataclasses.replace(activity, executions=count)
            for activity, count in zip(self.activities, counts, strict=True)
        ]
        return self.replace(activities=activities, executions=rule)

    @cached_property
    def by_id(self) -> Mapping[str, Activity]:
        """The tasks by id."""
        return {activity.id: activity for activity in self.activities}

    def tolerances(self, activity: Activity) -> tuple[float, float]:
        """The early and late tolerance in force for `activity`, as fractions of its period."""
        both = self.tolerance if activity.tolerance is None else activity.tolerance
        early, late = activity.early_tolerance, activity.late_tolerance
        if late is None:
            late = 0.0 if activity.statutory else both
        return both if early is None else early, late

    def allowance_hours(self, activity: Activity) -> tuple[float, float]:
        """How long before and after its due time a job of `activity` may start."""
        early, late = self.tolerances(activity)
        return early * activity.period_hours, late * activity.period_hours

    def first_due_hours(self, activity: Activity) -> float:
        """Without shifts: the due time that `activity` states, unless its last job met that.

        Otherwise one period after that job, or after the start.
        """
        stated, done = activity.first_due_hours, activity.last_done_hours
        if stated is None:
            return due_after(activity, done or 0.0)
        is_counted = activity.completed or isinstance(stated, Unstated)
        if done is None or is_counted or done < stated - self._reach_hours(activity):
            return stated
        return due_after(activity, done)

    def _reach_hours(self, activity: Activity) -> float:
        """How long before its due time a job of `activity` meets it."""
        return max(self.allowance_hours(activity)[0], REACH_SHARE * activity.period_hours)

    def _first_renewal_hours(self, activity: Activity) -> float:
        """Without shifts: the time from which the part's age counts."""
        if activity.renewed_hours is not None:
            return activity.renewed_hours
        return renewal_before(activity, self.first_due_hours(activity))

    def fixed_count(self, activity: Activity) -> int | None:
        """How many jobs of `activity` are planned, or None where the horizon decides."""
        if activity.executions is not None or self.executions == "horizon":
            return activity.executions
        longest_cycle = (
            self._longest_duration + activity.period_hours + self.allowance_hours(activity)[1]
        )
        return math.floor(self.horizon_hours / longest_cycle + 1e-9)

    def rivals(self, activity: Activity) -> Sequence[str]:
        """The ids of the tasks that are incompatible with `activity`."""
        return self._rivals.get(activity.id, ())

    def date_at(self, hours: float) -> datetime | None:
        """The local date and time at `hours`, to the second; None without a start date."""
        if self.start is None:
            return None
        return self.start + timedelta(seconds=round(hours * 3600))

    @property
    def overhead_hours(self) -> float:
        """The overhead of one stop, before and after together."""
        return self.overhead_before_hours + self.overhead_after_hours

    @cached_property
    def shutdown_intervals(self) -> Sequence[Interval]:
        """Each shutdown as (start, end) in hours, with its repeats."""
        return spans.expand(self.shutdowns, self.horizon_hours if self.shifts else self.reach_hours)

    @cached_property
    def blackout_intervals(self) -> Sequence[Interval]:
        """Each blackout as (start, end) in hours, with its repeats and less the shutdowns."""
        # One period more, so that a plan with a job too many is still judged on them.
        until = self.reach_hours + max(activity.period_hours for activity in self.activities)
        return spans.subtract(spans.expand(self.blackouts, until), self.shutdown_intervals)

    @cached_property
    def longest_stop_hours(self) -> float:
        """Without shifts, no stop is longer: it holds each task at most once and has no gap."""
        return reach.longest_stop_hours(self)

    @cached_property
    def reach_hours(self) -> float:
        """Without shifts, no plan goes on past this time."""
        return reach.reach_hours(self)

    @cached_property
    def _catch_up_starts(self) -> Mapping[str, float]:
        return {} if self.shifts else catch_up_starts(self)

    @cached_property
    def _exact_pins(self) -> Mapping[tuple[str, int], float]:
        return exact_pins(self)

    @cached_property
    def _site(self) -> Site:
        return Site(self)

    @cached_property
    def _longest_duration(self) -> float:
        return max(activity.duration_hours for activity in self.activities)

    @cached_property
    def _rivals(self) -> Mapping[str, Sequence[str]]:
        rivals: dict[str, list[str]] = {}
        for one, other in self.incompatible:
            rivals.setdefault(one, []).append(other)
            rivals.setdefault(other, []).append(one)
        return rivals


def _check_what_follows(instance: Instance) -> None:
    """The checks that need windows, counts or the calendar, once each value is valid in itself."""
    faults = list(_combined_faults(instance))
    if faults := faults or list(_pin_faults(instance)):
        raise InputError(*faults)
    executions = sum(_expected_executions(instance, activity) for activity in instance.activities)
    limits.enforce(executions, limits.EXECUTIONS, "jobs")
    # Expanding the spans enforces their limit.
    for line in instance._site.lines.values() if instance.shifts else ():
        line.blackouts(0.0, instance.horizon_hours)
    _ = instance.shifts or instance.blackout_intervals


def _pin_faults(instance: Instance) -> Iterator[str]:
    if instance.shifts:
        yield from instance._site.pin_faults()
        return
    for pin in instance.pins:
        activity = instance.by_id[pin.activity]
        latest = instance.first_due_hours(activity) + instance.allowance_hours(activity)[1]
        if activity.statutory and pin.number == 1 and 0 <= latest < pin.start_hours - EQUAL_HOURS:
            yield f"pins: job 1 of {activity.id!r} is after its due date, and the task is statutory"


def _combined_faults(instance: Instance) -> Iterator[str]:
    for pin in instance.pins:
        count = instance.fixed_count(instance.by_id[pin.activity])
        if count is not None and pin.number > count:
            yield f"pins: {pin.activity!r} has {count} jobs, not {pin.number}"
    for activity in instance.activities:
        label = f"task {activity.id!r}"
        crew = instance.crews.get(activity.craft or "", activity.people)
        if activity.people > crew:
            craft = f" of craft {activity.craft!r}" if activity.craft else ""
            yield (f"{label}: people is {activity.people}, but the crew{craft} has only {crew}")
        shortest_run = activity.period_hours - instance.allowance_hours(activity)[0]
        is_continuous = not (activity.running or instance.shifts)
        if is_continuous and shortest_run <= instance.overhead_before_hours:
            yield (
                f"{label}: period less early tolerance ({shortest_run:g} h) must be longer than "
                f"the stop_overhead before the work ({instance.overhead_before_hours:g} h)"
            )


def _expected_executions(instance: Instance, activity: Activity) -> float:
    if (count := instance.fixed_count(activity)) is not None:
        return count
    if instance.shifts:
        return instance.horizon_hours / max(24.0, activity.period_hours) * (len(activity.on) or 1)
    shortest_run = activity.period_hours - instance.allowance_hours(activity)[0]
    return instance.horizon_hours / (shortest_run + activity.duration_hours)

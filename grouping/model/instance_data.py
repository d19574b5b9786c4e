"""What an instance states. The rules and the kinds of time read this; `Instance` checks it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any, Literal

from grouping.model.activity import Activity
from grouping.model.basis import Basis
from grouping.model.due import REACH_SHARE, due_after, renewal_before
from grouping.model.kind import Kind
from grouping.model.line import Line
from grouping.model.pin import Pin
from grouping.model.roster import RosterEntry
from grouping.model.spans import Interval, Span
from grouping.model.times import HOURS_PER_WEEK, Unstated


@dataclass(frozen=True, kw_only=True)
class InstanceData:
    activities: tuple[Activity, ...]
    """The tasks."""
    name: str = ""
    """The title, and part of each calendar id."""
    start: datetime | None = None
    """The local date and time of hour 0."""
    horizon_hours: float = Unstated(52 * HOURS_PER_WEEK)
    """Jobs that fall due before this are planned. By default 52 weeks or, with shifts, a year."""
    tolerance: float = 0.0
    """For tasks that give none, as a fraction of each one's period."""
    executions: Literal["horizon", "pessimistic"] = "horizon"
    """How jobs are counted for tasks that give no count.

    "horizon" plans all that fall due before it, and "pessimistic" the number that surely fit.
    """
    move_alone: bool = False
    """A job that is alone in its stop may use its window. Otherwise it starts when due."""
    common_start: bool = False
    """All jobs of a stop start together."""

    downtime_cost_per_hour: float | None = None
    """For the expected cost and the paper's risk."""
    useful_life_cost_per_hour: float | None = None
    """What the paper's risk charges for each hour by which a stop comes before a job is due."""
    lone_risk: Literal["corrective", "preventive"] = "corrective"
    """The cost at which the paper's risk prices a failure before a lone job."""

    crews: Mapping[str, int] = field(default_factory=dict)
    """People per craft. A craft that is not listed has no limit.

    With shifts, the craft "" is the crew of all work that names none; one number stands for it.
    """
    incompatible: tuple[tuple[str, str], ...] = ()
    """Pairs of ids of tasks that never overlap. They may share a stop in turn."""
    blackouts: tuple[Span, ...] = ()
    """No stop overlaps these, except within a shutdown."""
    shutdowns: tuple[Span, ...] = ()
    """The line is down anyway, so work in these adds no downtime."""
    overhead_before_hours: float = 0.0
    """Time to shut the line down before a stop's work."""
    overhead_after_hours: float = 0.0
    """Time to restart it afterwards."""
    pins: tuple[Pin, ...] = ()
    """Jobs whose start is fixed."""

    shifts: tuple[str, ...] = ()
    """Such as "Mon-Fri 06:00-16:00". With these the site is planned in working days."""
    holidays: tuple[date | str, ...] = ()
    """Dates without work, and codes such as "DE" or "GB-ENG" for a country's."""
    due_from: Literal["schedule", "completion"] = "schedule"
    """Fixed due dates keep to the "schedule". Floating ones count from each job's "completion"."""
    lines: Mapping[str, Line] = field(default_factory=dict)
    """The lines that differ from the site, by name."""
    never_down_together: tuple[tuple[str, str], ...] = ()
    """Pairs of names of lines whose stops never overlap."""
    catch_up_days: int = 14
    """Overdue work is done within these first days."""
    allow_late: bool = False
    """Jobs may miss their windows, by the fewest days in total."""

    roster: tuple[RosterEntry, ...] = ()
    """The days on which a crew has another size than in `crews`. A later entry wins."""
    load_limit: float | None = None
    """The share of each craft's hours in a week from Monday that may be planned."""
    load_carried: Mapping[str, float] = field(default_factory=dict)
    """By craft, the person-hours of `load_limit` that the days before a mid-week start left unused.

    The first week may hold these too. A replan works them out from the record.
    """
    _basis: Basis | None = field(default=None, compare=False, repr=False)
    """Where it was worked out from a list and a record: what its plans must carry."""

    @cached_property
    def by_id(self) -> Mapping[str, Activity]:
        """The tasks by id."""
        return {activity.id: activity for activity in self.activities}

    def tolerances(self, activity: Activity) -> tuple[float, float]:
        """The early and late tolerance in force for `activity`, as fractions of its period."""
        if activity.is_once:
            return 0.0, 0.0
        both = self.tolerance if activity.tolerance is None else activity.tolerance
        early, late = activity.early_tolerance, activity.late_tolerance
        if late is None:
            late = 0.0 if activity.statutory else both
        return both if early is None else early, late

    def allowance_hours(self, activity: Activity) -> tuple[float, float]:
        """How long before and after its due time a job of `activity` may start."""
        early, late = self.tolerances(activity)
        period = 0.0 if activity.is_once else activity.period_hours
        return early * period, late * period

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
        return self._incompatible.get(activity.id, ())

    def date_at(self, hours: float) -> datetime | None:
        """The local date and time at `hours`, to the second; None without a start date."""
        if self.start is None:
            return None
        return self.start + timedelta(seconds=round(hours * 3600))

    @property
    def overhead_hours(self) -> float:
        """The overhead of one stop, before and after together."""
        return self.overhead_before_hours + self.overhead_after_hours

    def _down_interval(self, name: str, start: float) -> Interval:
        """Without shifts: when the line is down for a job, overhead included."""
        finish = start + self.by_id[name].duration_hours
        return start - self.overhead_before_hours, finish + self.overhead_after_hours

    @property
    def _kind(self) -> Kind:
        return Kind.of(self.shifts)

    @property
    def _time(self) -> Any:
        """Its `Time`, which `Instance` supplies, since that builds on this class."""
        raise NotImplementedError

    @cached_property
    def _longest_period(self) -> float:
        return max((task.period_hours for task in self.activities if not task.is_once), default=0.0)

    @cached_property
    def _longest_duration(self) -> float:
        return max(activity.duration_hours for activity in self.activities)

    @cached_property
    def _incompatible(self) -> Mapping[str, Sequence[str]]:
        others: dict[str, list[str]] = {}
        for one, other in self.incompatible:
            others.setdefault(one, []).append(other)
            others.setdefault(other, []).append(one)
        return others

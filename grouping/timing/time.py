"""All that differs between the two kinds of time, as the layers above ask for it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import ClassVar

from grouping.model import spans
from grouping.model.activity import Activity
from grouping.model.instance_data import InstanceData
from grouping.model.plan import Execution, Plan
from grouping.model.spans import Interval
from grouping.model.visit import Visit
from grouping.timing.lines import SiteLine
from grouping.timing.reach import reach_hours
from grouping.timing.work import Work


class Time(ABC):
    """One instance's. The paper's case is a site of one unnamed line, which is always at work."""

    baseline_name: ClassVar[str]
    """What savings are measured against, in words."""

    def __init__(self, instance: InstanceData) -> None:
        self.instance = instance

    @staticmethod
    @abstractmethod
    def horizon_of(instance: InstanceData) -> float:
        """The hours that the stated horizon stands for. Its values are not yet checked."""

    @property
    @abstractmethod
    def lines(self) -> Mapping[str, SiteLine]:
        """In the order in which the tasks name them."""

    @property
    def coverers(self) -> Mapping[str, Sequence[str]]:
        """For each covered task, all that stand in for it."""
        return {}

    @property
    def catch_up_starts(self) -> Mapping[str, float]:
        """For each past-due task that must wait its turn, when that comes at the latest."""
        return {}

    @cached_property
    def reach_hours(self) -> float:
        return reach_hours(self.instance, self.catch_up_starts)

    @cached_property
    def shutdown_intervals(self) -> Sequence[Interval]:
        """Those that hold for every line."""
        return spans.expand(self.instance.shutdowns, self.reach_hours)

    @cached_property
    def blackout_intervals(self) -> Sequence[Interval]:
        # One period more, so that a plan with a job too many is still judged on them.
        until = self.reach_hours + self.instance._longest_period
        return spans.subtract(spans.expand(self.instance.blackouts, until), self.shutdown_intervals)

    def reduced(self, activity: Activity) -> Activity:
        """Without the dates that only serve to find its first due time."""
        return activity

    @abstractmethod
    def has_fixed_dates(self, activity: Activity) -> bool:
        """Whether it falls due by the schedule, whenever its last job was done."""

    @abstractmethod
    def first_due(self, activity: Activity) -> tuple[float | None, bool]:
        """When it first falls due, or None where the plan chooses that; and if it is overdue."""

    @abstractmethod
    def never_due(self) -> list[Activity]:
        """The tasks of which no job is planned, since none falls due within the horizon."""

    @abstractmethod
    def never_due_sentence(self, tasks: Sequence[Activity]) -> str: ...

    @abstractmethod
    def most_jobs(self, activity: Activity) -> float:
        """About how many fall due within the horizon, if each is done as early as it may be."""

    @abstractmethod
    def plan_of(self, executions: Sequence[Execution], touch_hours: float) -> Plan:
        """As `Plan.from_executions`, for jobs in order of time."""

    @abstractmethod
    def trace(self, plan: Plan) -> list[Visit]:
        """Every job of the plan, stop by stop and then the work done while running."""

    @abstractmethod
    def work_of(self, plan: Plan, visits: Callable[[], list[Visit]]) -> Work:
        """The whole plan, for the checker. `visits` gives its trace, should that be needed."""

    @abstractmethod
    def dues_after(self, plan: Plan, visits: Sequence[Visit]) -> Mapping[str, float | None]:
        """When each task falls due after the plan. None after a one-off job or its `until`."""

    @abstractmethod
    def baseline(self, plan: Plan) -> Plan:
        """The nominal plan on the first due dates of `plan`."""

    @abstractmethod
    def baseline_figures(
        self, plan: Plan, most: Mapping[str, int] | None = None
    ) -> tuple[float, Counter[str]]:
        """The downtime of `baseline` and its jobs of each task, with at `most` so many of each.

        Making that plan would take longer than all the rest of a score.
        """

    @abstractmethod
    def sittings(self, start: float, hours: float) -> list[Interval]:
        """When the crew is at work on a job of that length. A long one may pause."""

    def finish_of(self, activity: Activity, start: float) -> float:
        return self.sittings(start, activity.duration_hours)[-1][1]

    @abstractmethod
    def is_at_work(self, hours: float) -> bool: ...

    @abstractmethod
    def due_date(self, hours: float) -> date | None:
        """A due time or an end of its window: a day, or a moment. None without a start date."""

    @abstractmethod
    def describe_due(self, hours: float) -> str:
        """The same, for a message."""

    @abstractmethod
    def describe_horizon(self, written: str) -> str: ...


def time_of(instance: InstanceData) -> Time:
    return instance._time


def trace(instance: InstanceData, plan: Plan) -> list[Visit]:
    return time_of(instance).trace(plan)


def nominal_plan(instance: InstanceData) -> Plan:
    """The baseline of `instance`: each task on its own clock, with no grouping.

    This is not a plan to issue: it ignores crews, blackouts and pins, and counts each period from
    the job's own finish, so it need not pass `check`.

    With shifts it is what a maintenance system issues: each job on its due date or the next working
    day, in one stop per line and day. Undated tasks then fall due at the start.
    """
    return time_of(instance).baseline(Plan(()))


def never_due_notes(instance: InstanceData) -> list[str]:
    """One sentence, or none."""
    time = time_of(instance)
    return [time.never_due_sentence(tasks)] if (tasks := time.never_due()) else []

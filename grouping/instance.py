"""A line or a site with its tasks and rules, checked, and in its kind of time."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from grouping.model.errors import InputError
from grouping.model.instance_data import InstanceData
from grouping.model.kind import Kind
from grouping.model.spans import Interval
from grouping.rules.registry import SETTINGS
from grouping.rules.validation import validate
from grouping.timing.calendar.time import CalendarTime
from grouping.timing.continuous.time import ContinuousTime
from grouping.timing.reach import longest_stop_hours
from grouping.timing.time import Time

_TIMES: Mapping[Kind, type[Time]] = {Kind.CONTINUOUS: ContinuousTime, Kind.CALENDAR: CalendarTime}


@dataclass(frozen=True, kw_only=True)
class Instance(InstanceData):
    """Everything that decides which plans are allowed and what they cost.

    The fields from `holidays` on need `shifts`.

    Raises:
        InputError: A value is out of range, or the rules name a task or line that is not there.
    """

    def __post_init__(self) -> None:
        object.__setattr__(self, "activities", tuple(self.activities))
        for setting in SETTINGS.values():
            for name in setting.fields:
                object.__setattr__(self, name, setting.settled(getattr(self, name)))
        object.__setattr__(self, "horizon_hours", _TIMES[self._kind].horizon_of(self))
        validate(self)

    def __getstate__(self) -> dict[str, Any]:
        """Without the caches, which would be most of what a worker process is sent."""
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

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

    @property
    def shutdown_intervals(self) -> Sequence[Interval]:
        """Each shutdown as (start, end) in hours, with its repeats."""
        return self._time.shutdown_intervals

    @property
    def blackout_intervals(self) -> Sequence[Interval]:
        """Each blackout as (start, end) in hours, with its repeats and less the shutdowns."""
        return self._time.blackout_intervals

    @cached_property
    def longest_stop_hours(self) -> float:
        """Without shifts, no stop is longer: it holds each task at most once and has no gap."""
        return longest_stop_hours(self)

    @property
    def reach_hours(self) -> float:
        """Without shifts, no plan goes on past this time."""
        return self._time.reach_hours

    @cached_property
    def _time(self) -> Time:
        return _TIMES[self._kind](self)

"""A calendar instance with its defaults filled in: working days, crews, lines, covers and pins."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from grouping import model
from grouping.model.activity import Activity
from grouping.model.instance_data import InstanceData
from grouping.model.names import lines_in
from grouping.model.times import DAY_HOURS, EQUAL_HOURS, whole_days
from grouping.timing.calendar.crews import SiteCrews
from grouping.timing.calendar.shifts import week_of
from grouping.timing.calendar.working_days import WorkingDays
from grouping.timing.lines import SiteLine


class Pinned(NamedTuple):
    day: int
    start_hours: float | None
    """None leaves the time of day open."""
    owed_for: int | None = None
    """A due date from before the activity's first, which a replan carried over."""


class SiteData:
    """What the due rules read. `Site` adds what follows from them."""

    def __init__(self, instance: InstanceData) -> None:
        assert instance.start is not None
        self.instance = instance
        self.days = WorkingDays(instance.start.date(), week_of(instance.shifts), instance.holidays)
        self.crews = SiteCrews(instance, self.days)
        self.horizon_days = math.ceil(instance.horizon_hours / DAY_HOURS - 1e-9)
        self.lines = {name: SiteLine(instance, name) for name in lines_in(instance.activities)}
        self.slipped = instance._basis.slipped if instance._basis else frozenset()
        # On a large list, many tasks share their due dates and windows.
        self.dates_by_rule: dict[object, Any] = {}
        self.clocks_by_rule: dict[object, Any] = {}
        self.windows_by_rule: dict[object, Any] = {}

    @cached_property
    def catch_up_window(self) -> tuple[int, int]:
        opens, closes = self.working_days(0, self.instance.catch_up_days - 1)
        return opens, max(opens, closes)

    def working_days(self, first: int, last: int) -> tuple[int, int]:
        """The first working day from `first` on, and the last up to `last`."""
        return self.days.on_or_after(first), self.days.on_or_before(last)

    def has_fixed_dates(self, activity: Activity) -> bool:
        default = "completion" if activity.statutory else self.instance.due_from
        is_by_date = bool(activity.on) or activity.is_once
        return is_by_date or (activity.due_from or default) == "schedule"

    def last_done(self, activity: Activity) -> float | None:
        """By the list: the end of its last job, or of one that covers it."""
        tasks = (
            activity,
            *map(self.instance.by_id.__getitem__, self.coverers.get(activity.id, ())),
        )
        return max(
            (t.last_done_hours for t in tasks if t.last_done_hours is not None), default=None
        )

    @cached_property
    def depths(self) -> Mapping[str, int]:
        """For each task that `after` links, the most links that lead to it; in that order."""
        links = [(name, task.id) for task in self.instance.activities for name in task.after]
        return model.graphs.depths(links) if links else {}

    @cached_property
    def coverers(self) -> Mapping[str, Sequence[str]]:
        """For each covered activity, all that stand in for it. Coverers come before the covered."""
        links = [(task.id, name) for task in self.instance.activities for name in task.covers]
        return model.graphs.ancestors(links) if links else {}

    @cached_property
    def pins(self) -> Mapping[str, Mapping[int, Pinned]]:
        """By activity and number. A pin at a midnight when nobody works stands for that day."""
        pins: dict[str, dict[int, Pinned]] = {}
        for pin in self.instance.pins:
            day = self.days.day_at(pin.start_hours)
            is_day = (
                self.days.working_day_at(pin.start_hours) is None
                and abs(pin.start_hours - day * DAY_HOURS) < EQUAL_HOURS
            )
            start = None if is_day else pin.start_hours
            owed_for = None if pin.due_hours is None else whole_days(pin.due_hours)
            pins.setdefault(pin.activity, {})[pin.number] = Pinned(day, start, owed_for)
        return pins

    def committed(self, activity: Activity) -> int:
        """How many jobs are pinned from the first on. These pins stand in for their windows.

        Of a statutory task only the first does, which may not be after its due date.
        """
        pins, count = self.pins.get(activity.id, {}), 0
        while count + 1 in pins:
            count += 1
        return min(count, 1) if activity.statutory else count

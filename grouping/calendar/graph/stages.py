"""Each activity as a row of stages, which is where its due rule and its pins come in.

A fixed date is a stage. A floating clock has one for each job up to its last pin, and then one
that leads to itself. Stage 0 stands for the time before the first job.
"""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Sequence
from typing import NamedTuple

from grouping.calendar.graph.seconds import HOUR, MARK
from grouping.engine.kernel import Records
from grouping.timing.calendar.due_dates import Due, DueRule
from grouping.timing.calendar.site_data import Pinned

OPEN = -1
"""For a start that no pin fixes."""


class Opening(NamedTuple):
    """What falls due next. `due` and `deadline` are dates; `first` and `last` are working days."""

    due: int
    deadline: int
    first: int
    last: int
    latest: int
    """The last day if it may be late."""
    is_overdue: bool
    is_over: bool
    """It falls due after the horizon, so no job is asked for."""


class Stage(NamedTuple):
    task: int
    first: int
    last: int
    """The days on which its own job may start."""
    start: int
    opening: int
    """What follows it, as an index into the openings."""
    by_last_day: bool
    """The job's last day is added to `opening`."""
    repeats: bool = False
    is_pinned: bool = False
    is_committed: bool = False
    """Its pin stands in for its window."""
    is_wanted: bool = False
    """A pin asks for it, even past the horizon."""


_NEVER = 1 << 30
_NOTHING_MORE = Opening(_NEVER, _NEVER, 0, -1, -1, False, True)


class Stages:
    """The stages of all activities, and the openings that they refer to."""

    def __init__(self, days: Records, most_late: int, statutory_may_wait: bool) -> None:
        self.stages: list[Stage] = []
        self.openings = [_NOTHING_MORE]
        self._dates = days["date"].tolist()
        self._most_late = most_late
        self._statutory_may_wait = statutory_may_wait
        self._by_due: dict[tuple[Due, int, bool], int] = {}
        self._tables: dict[object, int] = {}

    def add(self, task: int, rule: DueRule) -> None:
        if rule.is_fixed:
            self._add_dates(task, rule)
        else:
            self._add_clock(task, rule)

    def _add_dates(self, task: int, rule: DueRule) -> None:
        indices = [*(self._index_of(rule, due) for due in rule.fixed_dates), 0]
        source = len(self.stages)
        self.stages.append(Stage(task, -1, -1, OPEN, indices[0], False))
        for index, following in itertools.pairwise(indices):
            opening = self.openings[index]
            self.stages.append(Stage(task, opening.first, opening.latest, OPEN, following, False))
        self._pin(source, rule)

    def _add_clock(self, task: int, rule: DueRule) -> None:
        source = len(self.stages)
        opening = self._floating(rule, None)
        self.openings.append(opening)
        self.stages.append(Stage(task, -1, -1, OPEN, len(self.openings) - 1, False))
        first, last = opening.first, opening.latest
        clock = self._clock_table(rule)
        pins = rule.site.pins.get(rule.activity.id, {})
        if pins or rule.activity.id in rule.site.coverers:
            first = 0
            last = len(self._dates) - 1
        elif opening.is_over:
            return
        elif not self.openings[clock + first].is_over:
            # The first jobs' days lie apart, and those between them need no nodes.
            while first <= last and not rule.site.days.may_pause(rule.activity.duration_hours):
                soonest, latest = self.openings[clock + first], self.openings[clock + last]
                if soonest.is_over or soonest.first <= last + 1:
                    break
                self.stages.append(Stage(task, first, last, OPEN, clock, True))
                first, last = (
                    soonest.first,
                    len(self._dates) - 1 if latest.is_over else latest.latest,
                )
            last = len(self._dates) - 1
        stage = Stage(task, first, last, OPEN, clock, True)
        self.stages += [stage._replace(is_wanted=True)] * max(pins, default=0)
        self.stages.append(stage._replace(repeats=True))
        self._pin(source, rule)

    def _pin(self, source: int, rule: DueRule) -> None:
        committed = rule.site.committed(rule.activity)
        for number, pin in rule.site.pins.get(rule.activity.id, {}).items():
            if source + number < len(self.stages):
                stage = self._pinned(self.stages[source + number], pin)
                self.stages[source + number] = stage._replace(is_committed=number <= committed)
            else:  # The first date that was chosen leaves no such job: a stage with no way in.
                self.stages.append(self.stages[-1]._replace(first=0, last=-1, is_wanted=True))

    def _pinned(self, stage: Stage, pin: Pinned) -> Stage:
        day = bisect.bisect_left(self._dates, pin.day)
        start = OPEN if pin.start_hours is None else round(pin.start_hours * HOUR / MARK) * MARK
        return stage._replace(first=day, last=day, start=start, is_pinned=True)

    def _clock_table(self, rule: DueRule) -> int:
        key = rule.activity.period_hours, rule.activity.season, rule.end, *rule.window_key
        if key not in self._tables:
            self._tables[key] = len(self.openings)
            self.openings += [self._floating(rule, date) for date in self._dates]
        return self._tables[key]

    def _floating(self, rule: DueRule, ended: int | None) -> Opening:
        due = rule.due_after(ended)
        return self._opening(rule, due, is_over=due.day >= rule.end)

    def _index_of(self, rule: DueRule, due: Due) -> int:
        if (key := (due, rule.deadline_of(due), rule.activity.statutory)) not in self._by_due:
            self._by_due[key] = len(self.openings)
            self.openings.append(self._opening(rule, due, is_over=False))
        return self._by_due[key]

    def _opening(self, rule: DueRule, due: Due, is_over: bool) -> Opening:
        deadline = rule.deadline_of(due)
        may_wait = self._statutory_may_wait or not rule.activity.statutory
        latest = deadline + self._most_late if may_wait else deadline
        if not rule.site.instance.allow_late:
            latest = min(latest, due.last)
        first = bisect.bisect_left(self._dates, due.first)
        last, latest = (_last_by(self._dates, date) for date in (deadline, latest))
        return Opening(due.day, deadline, first, last, latest, due.overdue, is_over)


def _last_by(dates: Sequence[int], date: int) -> int:
    return bisect.bisect_right(dates, date) - 1

"""The instance as it stands on a later day: the list, with each task's state written into it."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from functools import cached_property
from typing import Any, TypeVar

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.basis import Basis, Edit, Series, UnderWay
from grouping.model.errors import Doubt, InputError
from grouping.model.names import name_some
from grouping.model.pin import Pin
from grouping.model.record import Record
from grouping.model.spans import Span
from grouping.model.times import DAY_HOURS, EQUAL_HOURS, PeriodAfterLastDone
from grouping.model.violation import describe_time
from grouping.planning.standing.conventions import Conventions
from grouping.planning.standing.load_carried import load_carried
from grouping.planning.standing.metering import takes_readings
from grouping.planning.standing.state import states_of
from grouping.planning.standing.under_way import without_remainders
from grouping.rules.base.ranges import SHORTEST_HOURS
from grouping.timing.calendar.site import site_of

Timed = TypeVar("Timed", Series, UnderWay, Edit)


def offset_of(instance: Instance, basis: Basis) -> float:
    """Hours from the list's start to the plan's."""
    if instance.start is None or basis.start is None:
        return 0.0
    return (basis.start - instance.start) / timedelta(hours=1)


def end_of(instance: Instance, basis: Basis) -> float:
    """The end of a plan's horizon, in the list's hours."""
    if basis.end_hours is None:
        return instance.horizon_hours
    return offset_of(instance, basis) + basis.end_hours


def as_listed(instance: Instance, basis: Basis) -> Instance:
    """Without what was derived: a due time from `last_done`, or a task from a job under way."""
    going = {job.activity for job in basis.under_way}
    instance = without_remainders(instance, going)

    def listed(task: Activity) -> Activity:
        if task.is_once and task.id in going:  # It was closed only while it went on.
            return dataclasses.replace(task, not_due_hours=())
        if not isinstance(due := task.first_due_hours, PeriodAfterLastDone):
            return task
        done = round(due - task.period_hours, 9)
        return dataclasses.replace(task, first_due_hours=None, last_done_hours=done)

    tasks = tuple(map(listed, instance.activities))
    return instance if tasks == instance.activities else instance.replace(activities=tasks)


class Current:
    """Where a list stands at `now`. Times are hours from its start, unless they are `shifted`.

    The list, which `conventions` holds, is `as_listed`. `series` and `under_way` are an earlier
    plan's, in the list's hours too.
    """

    def __init__(
        self,
        conventions: Conventions,
        record: Record,
        now: float,
        end: float,
        series: Iterable[Series] = (),
        under_way: Iterable[UnderWay] = (),
    ) -> None:
        self.conventions, self.listed = conventions, conventions.instance
        self.record, self.now, self.end = record, now, end
        self.under_way = [job for job in under_way if job.activity in self.listed.by_id]
        self.states = states_of(conventions, record, now, series, self.under_way)

    @classmethod
    def under(cls, conventions: Conventions, record: Record, basis: Basis) -> Current:
        """As it stood when a plan was made."""
        listed = conventions.instance
        now, end = offset_of(listed, basis), end_of(listed, basis)
        jobs = (moved(job, now) for job in basis.under_way)
        return cls(conventions, record, now, end, series_of(listed, basis), jobs)

    def shifted(self, hours: float) -> float:
        return round(hours - self.now, 9)

    def instance(self, pins: Sequence[Pin] = (), basis: Basis | None = None) -> Instance:
        """With these pins, which count from `now`, in place of the list's."""
        old, horizon = self.listed, self.shifted(self.end)
        if horizon < SHORTEST_HOURS:
            end = describe_time(old, self.end)
            sentence = f"the horizon ends at {end}, before the new date: plan until a later one"
            raise InputError(Doubt(sentence, "horizon-over", ()))
        pinned_as_owed = {pin.activity for pin in pins if pin.due_hours is not None}
        new = old.replace(
            activities=[self._activity(a, a.id in pinned_as_owed) for a in old.activities],
            start=old.date_at(self.now),
            horizon_hours=self.conventions.horizon_to_state(horizon),
            executions="horizon",
            lines={name: dataclasses.replace(x, **self._spans(x)) for name, x in old.lines.items()},
            pins=pins,
            load_carried=self._load_carried,
            _basis=basis or self.basis(),
            **self._spans(old),
        )
        return self.conventions.with_work_under_way(new, self.now, self.under_way)

    @cached_property
    def _load_carried(self) -> Mapping[str, float]:
        return load_carried(self.listed, self.record, self.now, self.under_way)

    def basis(self) -> Basis:
        is_as_listed = self.now == 0 and self.end == self.listed.horizon_hours
        series = (state.series for state in self.states.values() if state.series)
        return Basis(
            start=self.listed.date_at(self.now),
            list_start_hours=-self.now if self.now else None,
            end_hours=None if is_as_listed else self.shifted(self.end),
            series=tuple(moved(one, -self.now) for one in series),
            under_way=tuple(moved(job, -self.now) for job in self.under_way),
        )

    def with_pins(self, carried: Collection[Pin] = ()) -> Instance:
        """With the list's pins, and those that a plan from `now` carries."""
        carried = [pin for pin in carried if self._is_open(pin.activity)]
        instance = self.instance([pin for pin in carried if pin.due_hours is not None])
        known = {(pin.activity, pin.start_hours) for pin in carried}
        listed = (p for p in self.listed_pins(instance) if (p.activity, p.start_hours) not in known)
        pins = {(pin.activity, pin.number): pin for pin in (*instance.pins, *carried, *listed)}
        return instance.replace(pins=pins.values()) if len(pins) > len(instance.pins) else instance

    def listed_pins(self, new: Instance) -> Iterator[Pin]:
        """Those ahead, numbered from `now`. One whose job is done is for the next."""
        for pin in self.listed.pins:
            is_open = pin.activity in new.by_id and self._is_open(pin.activity)
            if is_open and pin.start_hours >= self.now - EQUAL_HOURS:
                passed = self.states[pin.activity].passed
                counted_on = pin.number - passed if pin.number > passed else pin.number
                number = self._number_by_date(pin, new) or counted_on
                yield Pin(pin.activity, number, max(0.0, self.shifted(pin.start_hours)))

    def record_notes(self) -> Iterator[str]:
        """On the entries that change nothing."""
        tasks, entries = self.listed.by_id, self.record.entries
        skipped = [tasks[name] for name, state in self.states.items() if state.idle_skips]
        statutory = [task.id for task in skipped if task.statutory]
        others = [task.id for task in skipped if not task.statutory]
        unknown = [entry.task for entry in entries if entry.task not in tasks]
        read = dict.fromkeys(entry.task for entry in entries if entry.event == "reading")
        unread = [name for name in read if name in tasks and not takes_readings(tasks[name])]
        lists = {
            "Statutory work cannot be skipped, so its date is still owed": statutory,
            "A skip closes no due date, unless it gives one or is near one": others,
            "In the record, but not on the list": unknown,
            "Readings are not used, as the list gives no single meter": unread,
        }
        return notes_on(lists)

    def _is_open(self, name: str) -> bool:
        return name in self.states and not self.states[name].is_closed

    def _number_by_date(self, pin: Pin, new: Instance) -> int | None:
        def dates(instance: Instance) -> list[int]:
            site, task = site_of(instance), instance.by_id[pin.activity]
            first = site.first_day(task)
            return [] if first is None else [due.day for due in site.rule(task, first).fixed_dates]

        if not self.states[pin.activity].timing.is_fixed:
            return None
        ahead = [day + round(self.now / DAY_HOURS) for day in dates(new)]
        named = dates(self.listed)[pin.number - 1 : pin.number]
        return ahead.index(named[0]) + 1 if named and named[0] in ahead else None

    def _spans(self, holder: object) -> dict[str, Any]:
        """Those that are not over."""
        return {
            kind: [
                Span(self.shifted(s.start_hours), self.shifted(s.end_hours), s.every_hours, s.name)
                for s in getattr(holder, kind)
                if s.every_hours or s.end_hours > self.now
            ]
            for kind in ("blackouts", "shutdowns")
        }

    def _activity(self, task: Activity, has_owed_pins: bool) -> Activity:
        """Pins with a due date stand for all its dates that have closed."""
        state = self.states[task.id]
        timing, count = state.timing, self.listed.fixed_count(task)
        owed = (d for d in state.owed if not (has_owed_pins and timing.has_closed(d, self.now)))
        due = task.first_due_hours if task.is_once else next(owed, timing.assumed_due())
        times = {
            "first_due_hours": due,
            "last_done_hours": state.last_done,
            "renewed_hours": timing.renewal_to_state(state.renewed, state.last_done),
            "counted_from_hours": timing.anchor_to_state(state.anchor, due),
            "until_hours": task.until_hours,
            "not_before_hours": task.not_before_hours,
        }
        shifted: dict[str, Any] = {k: t if t is None else self.shifted(t) for k, t in times.items()}
        return dataclasses.replace(
            task,
            completed=state.completed,
            executions=None if count is None else max(0, count - state.passed),
            not_due_hours=tuple(map(self.shifted, state.not_due)),
            _triggers=(),
            **shifted,
        )


def series_of(listed: Instance, basis: Basis) -> list[Series]:
    """A plan's, in the list's hours."""
    return [moved(one, offset_of(listed, basis)) for one in basis.series]


def moved(item: Timed, hours: float) -> Timed:
    """With its times counted from `hours` earlier."""
    times = {key: t for key, t in item._asdict().items() if isinstance(t, int | float)}
    shifted: dict[str, Any] = {key: round(t + hours, 9) for key, t in times.items()}
    return item._replace(**shifted)


def notes_on(lists: Mapping[str, Iterable[str]]) -> Iterator[str]:
    """A sentence for each label that has any tasks."""
    for label, names in lists.items():
        if distinct := list(dict.fromkeys(names)):
            yield f"{label}: {name_some(distinct)}."

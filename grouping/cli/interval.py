"""`pmgroup interval`."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

from grouping.cli import commands, terminal
from grouping.cli.doubts import flag_of
from grouping.cli.reading import InstanceSource
from grouping.cli.results import check_outputs, deliver
from grouping.cli.solving import simulation_settings
from grouping.files.lifetimes.ages import split_unit
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.names import name_some
from grouping.report.estimates import significant, uncertain
from grouping.report.interval_wording import labels, verdict
from grouping.values import units
from grouping.values.fields import Fields, quote, suggestion
from risk.component import Component, Mode
from risk.durations import Duration
from risk.errors import require_not_negative
from risk.intervals.best import BestInterval, Point
from risk.intervals.search import MOST_INTERVALS, best_interval
from risk.laws import Weibull

_MOST_CURVE_ROWS = 12


@dataclass(frozen=True)
class _Subject:
    """All times and rates are in `unit`, which is None for bare numbers."""

    component: Component
    downtime_cost: float
    intervals: list[float] | None
    unit: str | None


def run(given: commands.Interval) -> None:
    source = InstanceSource(*given.source) if given.source else None
    subject = _subject_of(source.load() if source else None, given)
    check_outputs(given.out, BestInterval, None, source.inputs if source else [])
    with simulation_settings("Searching", "intervals", given.workers, given.scheduler) as settings:
        settings |= {"policy": given.policy, "objective": given.objective}
        found = best_interval(
            subject.component,
            downtime_cost=subject.downtime_cost,
            intervals=subject.intervals,
            simulate=given.simulate,
            runs=given.runs,
            seed=given.seed,
            **settings,
        )
    found = dataclasses.replace(found, unit=subject.unit)
    deliver(found, given.out, given.as_json, lambda: _print(found))
    if found.ended_by == "interrupt":
        terminal.warn("Interrupted: this is the best of the intervals tried so far.")


def _print(found: BestInterval) -> None:
    terminal.say(verdict(found), "bold")
    terminal.say(f"By {found.method}, for the least {found.objective} in the long run.", "dim")
    if (
        found.period is not None
        and found.interval
        and significant(found.period) != significant(found.interval)
    ):
        period = f"{significant(found.period)} {found.unit or ''}".strip()
        terminal.say(f"As a task's period, which leaves out the job itself: {period}.")

    def row(point: Point) -> tuple[str, ...]:
        name = significant(point.interval) if point != found.run_to_failure else "run to failure"
        cost = "unbounded"
        if point.cost_rate != math.inf:
            cost = uncertain(point.cost_rate, point.cost_rate_stderr)
        availability = uncertain(point.availability, point.availability_stderr, percent=True)
        return name, cost, availability, "best" if point == found.best else ""

    stride = math.ceil(len(found.points) / _MOST_CURVE_ROWS)
    shown = [p for i, p in enumerate(found.points) if i % stride == 0 or p == found.best]
    rows = [row(point) for point in (*shown, found.run_to_failure)]
    terminal.print_table((*labels(found), ""), rows)


def _subject_of(instance: Instance | None, given: commands.Interval) -> _Subject:
    """The flags override an instance's values."""
    faults: list[str] = []
    fields = Fields({flag_of(key): text for key, text in vars(given).items()}, "", faults)
    scale_text = given.weibull_scale or ""
    unit = "h" if instance else split_unit(scale_text)[1]
    if not unit and not units.is_number(scale_text):
        unit = "h"  # Such as "1 h 30 min".
    reader = _UnitReader(unit)
    if instance:
        component = _component_of(instance, given.activity)
        if given.weibull_scale or given.weibull_shape or given.weibull_location:
            raise InputError("give the failure law in FILE or by the --weibull flags, not both")
    elif given.activity is not None:
        raise InputError("--activity needs an instance FILE")
    else:
        component = _component_from_flags(fields, reader)
    changes: dict[str, Any] = {
        "preventive_cost": fields.get("--preventive-cost", units.parse_money),
        "corrective_cost": fields.get("--corrective-cost", units.parse_money),
    }
    duration = fields.get("--duration", reader.time)
    repair = fields.get("--repair-duration", reader.time)
    downtime_cost = fields.get("--downtime-cost", reader.rate)
    intervals = fields.get("--intervals", reader.times)
    if faults:
        raise InputError(*faults)
    if repair is None and not instance:
        repair = duration
    for field, flag, mean in (
        ("maintenance", "--duration", duration),
        ("repair", "--repair-duration", repair),
    ):
        if mean is not None:
            require_not_negative(flag, mean)
            changes[field] = (
                Duration(mean, getattr(component, field).spread) if mean else Duration()
            )
    if downtime_cost is None:
        downtime_cost = (instance and instance.downtime_cost_per_hour) or 0.0
    component = dataclasses.replace(
        component, **{k: v for k, v in changes.items() if v is not None}
    )
    return _Subject(component, downtime_cost, intervals, unit)


def _component_of(instance: Instance, name: str | None) -> Component:
    able = [activity.id for activity in instance.activities if activity.lifetime]
    if name is None and len(able) > 1:
        raise InputError(f"choose one with --activity: {name_some(able)}")
    if name is not None and name not in instance.by_id:
        raise InputError(f"there is no task {quote(name)}{suggestion(name, instance.by_id)}")
    if not able or (name is not None and name not in able):
        lacking = "no task has a" if name is None else f"task {quote(name)} has no"
        raise InputError(f"{lacking} failure law: give weibull_scale and weibull_shape")
    return instance.by_id[name or able[0]].component


def _component_from_flags(fields: Fields, reader: _UnitReader) -> Component:
    needed = ["--weibull-scale", "--weibull-shape"]
    if "--duration" not in fields and "--repair-duration" not in fields:
        needed += ["--preventive-cost", "--corrective-cost"]
    if missing := [flag for flag in needed if flag not in fields]:
        raise InputError(f"give an instance FILE, or else {' and '.join(missing)}")
    scale = fields.get("--weibull-scale", reader.time)
    shape = fields.get("--weibull-shape", units.parse_number)
    location = fields.get("--weibull-location", reader.time) or 0.0
    if scale is None or shape is None:
        return Component()
    return Component(modes=(Mode(Weibull(scale, shape, location)),))


class _UnitReader:
    """Reads times and rates into one unit. A bare number is in that unit already."""

    def __init__(self, unit: str | None) -> None:
        self._hours = units.unit_hours(unit) if unit else None

    def time(self, text: str) -> float:
        if units.is_number(text):
            return units.parse_number(text)
        return units.parse_time(text) / self._unit_hours(text)

    def rate(self, text: str) -> float:
        if units.is_number(text):
            return units.parse_number(text)
        return units.parse_rate(text) * self._unit_hours(text)

    def times(self, text: str) -> list[float]:
        """The times in from:to:step, or in a comma list."""
        if ":" not in text:
            return [self.time(part) for part in text.split(",")]
        if text.count(":") != 2:
            raise InputError(f"{quote(text)} is not from:to:step or a comma list")
        # A unit at the end holds for all three, as in "2:8:1 weeks".
        unit = split_unit(text.rpartition(":")[2])[1]
        first, last, step = (
            self.time(f"{part} {unit}" if unit and units.is_number(part) else part)
            for part in text.split(":")
        )
        if step <= 0 or not 0 <= (last - first) / step < MOST_INTERVALS:
            raise InputError(
                f"{quote(text)} must rise in steps above 0, to at most the limit of "
                f"{MOST_INTERVALS:,} intervals"
            )
        return [first + n * step for n in range(math.floor((last - first) / step + 1e-9) + 1)]

    def _unit_hours(self, text: str) -> float:
        if self._hours is None:
            raise InputError(f"{quote(text)} has a unit, so --weibull-scale needs one too")
        return self._hours

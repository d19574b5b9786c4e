"""Places times and dates on an instance's axis of hours."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import TYPE_CHECKING

from grouping.model.errors import Choice, Doubt, InputError
from grouping.model.kind import Kind
from grouping.model.times import PeriodAfterLastDone, months_after, whole_months
from grouping.values.dates import (
    FIRST_YEAR,
    LAST_YEAR,
    DateOrder,
    format_date,
    looks_like_date,
    parse_date,
)
from grouping.values.fields import quote, remembered
from grouping.values.units import DAY, MONTH, WEEK, YEAR, format_time, parse_time

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData

_parse_time, _parse_date = remembered(parse_time), remembered(parse_date)
_looks_like_date = remembered(looks_like_date)


@dataclass
class Timeline:
    """`fallback` becomes the start once a date needs one and none was given."""

    start: datetime | None
    order: DateOrder | None = None
    fallback: datetime | None = None
    kind: Kind = Kind.CONTINUOUS
    """On a calendar, whole months from the start are calendar months."""

    def hours(self, value: object) -> float:
        """Hours from the start to a date, or to a time such as "3 weeks"."""
        if callable(value):  # A time that depends on the start, such as the next 15 May.
            return value(self)
        if _looks_like_date(value):
            return self.hours_to(_parse_date(value, self.order), value)
        hours = _parse_time(value)
        if (
            self.kind is Kind.CALENDAR
            and abs(hours) < 100 * YEAR
            and (months := whole_months(hours))
        ):
            start = self.origin(value).date()
            return DAY * (months_after(start, months) - start).days
        return hours

    def after(self, moment: object, hours: float) -> float:
        """So long after a date or a time."""
        months = whole_months(hours) if self.kind is Kind.CALENDAR else 0
        if 0 < months < 1200 and looks_like_date(moment):
            return self.hours(months_after(parse_date(moment).date(), months))
        return self.hours(moment) + hours

    def due_times(
        self, stated: float | None, last_done: float | None, period_hours: float
    ) -> dict[str, float | None]:
        """As a task holds them. A site's due rule adds the period itself, in calendar months."""
        if stated is None and last_done is not None and self.kind is Kind.CONTINUOUS:
            return {"first_due_hours": PeriodAfterLastDone(last_done + period_hours)}
        return {"first_due_hours": stated, "last_done_hours": last_done}

    def hours_to(self, moment: datetime, written: object) -> float:
        return (moment - self.origin(written)) / timedelta(hours=1)

    def origin(self, written: object) -> datetime:
        """The start, which the value `written` cannot do without."""
        self.start = self.start or self.fallback
        if self.start is None:
            raise InputError(start_doubt(f"{quote(written)} needs a start date"))
        return self.start


def start_doubt(sentence: str) -> Doubt:
    start = Choice(
        "the plan's first day", settings={"start": f"{today():%Y-%m-%d}"}, needs="a date"
    )
    return Doubt(sentence, "start", (start,))


def today() -> datetime:
    return datetime.combine(date.today(), time())


def write_moment(hours: float, instance: InstanceData, is_end: bool = False) -> str:
    """A date where one is exact, else the time from the start. An end's day is included whole."""
    start = instance.start
    span = timedelta(hours=hours)
    if start and datetime(FIRST_YEAR, 1, 2) - start < span < datetime(LAST_YEAR, 1, 1) - start:
        moment = start + timedelta(seconds=round(hours * 3600))
        if (moment - start) / timedelta(hours=1) == hours:
            is_day = instance._kind is Kind.CALENDAR and moment.time() == time()
            return str(moment.date() - timedelta(days=is_end)) if is_day else format_date(moment)
    return format_time(hours)


def write_start(instance: InstanceData) -> str:
    start = instance.start or today()
    return str(start.date()) if instance._kind is Kind.CALENDAR else format_date(start)


def write_horizon(instance: InstanceData) -> str:
    """In months where that many of the calendar's are exact."""
    hours = instance.horizon_hours
    months = format_time(round(hours / MONTH) * MONTH)
    if hours % WEEK and Timeline(instance.start, kind=instance._kind).hours(months) == hours:
        return months
    return format_time(hours)

"""Places times and dates on an instance's axis of hours."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from grouping.files.dates import DateOrder, looks_like_date, parse_date
from grouping.files.fields import quote
from grouping.files.units import parse_time
from grouping.problem.errors import InputError


@dataclass
class Timeline:
    """`fallback` becomes the start once a date needs one and none was given."""

    start: datetime | None
    order: DateOrder | None = None
    fallback: datetime | None = None

    def hours(self, value: object) -> float:
        """Hours from the start to a date, or to a time such as "3 weeks"."""
        if looks_like_date(value):
            return self.hours_to(parse_date(value, self.order), value)
        return parse_time(value)

    def hours_to(self, moment: datetime, written: object) -> float:
        return (moment - self.origin(written)) / timedelta(hours=1)

    def origin(self, written: object) -> datetime:
        """The start, which the value `written` cannot do without."""
        self.start = self.start or self.fallback
        if self.start is None:
            raise InputError(f"{quote(written)} needs a start date: give start, or --start")
        return self.start


def today() -> datetime:
    return datetime.combine(date.today(), time())

"""Places times and dates on an instance's axis of hours."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from grouping.files.values.dates import DateOrder, looks_like_date, parse_date
from grouping.files.values.fields import quote, remembered
from grouping.files.values.units import DAY, YEAR, parse_time
from grouping.problem.calendar.working_days import months_after, whole_months
from grouping.problem.errors import Choice, Doubt, InputError

_parse_time, _parse_date = remembered(parse_time), remembered(parse_date)
_looks_like_date = remembered(looks_like_date)


@dataclass
class Timeline:
    """`fallback` becomes the start once a date needs one and none was given."""

    start: datetime | None
    order: DateOrder | None = None
    fallback: datetime | None = None
    has_shifts: bool = False
    """Then whole months from the start are calendar months."""

    def hours(self, value: object) -> float:
        """Hours from the start to a date, or to a time such as "3 weeks"."""
        if callable(value):  # A time that depends on the start, such as the next 15 May.
            return value(self)
        if _looks_like_date(value):
            return self.hours_to(_parse_date(value, self.order), value)
        hours = _parse_time(value)
        if self.has_shifts and abs(hours) < 100 * YEAR and (months := whole_months(hours)):
            start = self.origin(value).date()
            return DAY * (months_after(start, months) - start).days
        return hours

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

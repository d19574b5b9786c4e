"""When a task first falls due, where that depends on the plan's start.

Each function gives a function of the `Timeline`, which the instance's reader calls.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Collection, Sequence
from datetime import date, datetime, time, timedelta

from grouping.model.times import months_after, whole_months
from grouping.timing.calendar.month_days import dates_in_month
from grouping.values.dates import looks_like_date, parse_date
from grouping.values.timeline import Timeline
from grouping.values.units import DAY

Due = Callable[[Timeline], float]

NOW = "0 h"
_MID_MONTH = 15


def after(moment: object, hours: float) -> Due:
    return lambda timeline: timeline.after(moment, hours)


def earliest(moments: Sequence[object]) -> Due:
    return lambda timeline: min(map(timeline.hours, moments))


def upcoming(moments: Sequence[object]) -> Due:
    """The first that is not past, else the last."""

    def due(timeline: Timeline) -> float:
        hours = sorted(map(timeline.hours, moments))
        return next((one for one in hours if one > -DAY), hours[-1])

    return due


def in_series(first: object, period_hours: float, skipped: int, on: Sequence[str]) -> Due:
    """The first date that is not past, of those a period apart from `first` on.

    With days of the month, each date stands for those of its month.
    """

    def due(timeline: Timeline) -> float:
        begun = timeline.hours(first)
        count = max(skipped, math.floor(-begun / period_hours) - 1)
        months = whole_months(period_hours) if looks_like_date(first) else 0
        if on and months:
            series = (
                months_after(parse_date(first).date(), months * n) for n in itertools.count(count)
            )
            days = (timeline.hours(day) for month in series for day in dates_in_month(on, month))
            return next(hours for hours in days if hours >= 0 and hours > begun - DAY)
        while True:
            hours = begun + count * period_hours
            if 0 < months * count < 6000:
                moment = parse_date(first)
                day = months_after(moment.date(), months * count)
                hours = timeline.hours_to(datetime.combine(day, moment.time()), first)
            if hours >= 0 or (hours > -DAY and period_hours >= DAY):
                return hours
            count += 1

    return due


def in_months(months: Collection[int], written: object, on: Sequence[str]) -> Due:
    """The middle of the next of these months, from where its tolerance is least likely to leave.

    With days of the month, the next such day.
    """

    def due(timeline: Timeline) -> float:
        start = timeline.origin(written)
        days = (months_after(date(start.year, start.month, _MID_MONTH), n) for n in range(13))
        if on:
            days = (
                day for month in days for day in dates_in_month(on, month) if day >= start.date()
            )
        day = next(day for day in days if day.month in months)
        return max(0.0, (datetime.combine(day, time()) - start) / timedelta(hours=1))

    return due

"""Days, weeks and times as a planner says them, with or without dates."""

from __future__ import annotations

from grouping.planning.drafts.days import Days
from grouping.report import site_labels, text
from grouping.results.weeks import Week


def day_label(days: Days, day: int, with_year: bool = False) -> str:
    """Such as "Tue 5 Jan", or "Day 2" where there are no dates."""
    if (date := days.date_of(day)) is None:
        return f"Day {day + 1}"
    return f"{date:%a} {date.day} {date:%b}" + (f" {date.year}" if with_year else "")


def clock(days: Days, hours: float, on_day: int | None = None) -> str:
    """A time of day, with its day unless that is `on_day`."""
    day = days.holding(hours + 0.5 / 60)
    if on_day is not None and day == on_day + 1 and hours - days.midnight(day) < 0.5 / 60:
        return "24:00"
    minutes = round((hours - days.midnight(day)) * 60)
    time = f"{minutes // 60:02}:{minutes % 60:02}"
    return time if day == on_day else f"{day_label(days, day)} {time}"


def span(days: Days, start: float, end: float, on_day: int | None = None) -> str:
    first, last = clock(days, start, on_day), clock(days, end, days.holding(start))
    return f"{first}–{last}" if last[0].isdigit() else f"{first} to {last}"


def week_labels(days: Days, index: int) -> tuple[int, str, str]:
    """A week's number, its title, and its month if there are dates."""
    own = days.days_of(index)
    if (monday := days.date_of(own[0])) is None:
        return index + 1, f"Week {index + 1}: days {own[0] + 1} to {own[-1] + 1}", ""
    week = Week(index, monday, [], {})
    return week.number, site_labels.week_label(week), site_labels.month_label(week)


def length(hours: float) -> str:
    return f"{round(hours * 60)} min" if 0 < hours < 1 else f"{text.hours(hours)} h"

"""A calendar plan week by week: each day's jobs, each line's hours and each craft's load."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple

from grouping.model.names import UNNAMED, needs_of
from grouping.model.plan import Stop
from grouping.model.spans import Interval
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.model.visit import Visit
from grouping.results.scoring import Score
from grouping.results.workload import capacity, workload
from grouping.rules.load_limit import most_hours
from grouping.timing.calendar.site import Site, site_of


class Piece(NamedTuple):
    """What one craft does of a job on one working day."""

    visit: Visit
    craft: str
    people: int
    start: float
    end: float
    part: int
    parts: int
    stops: Sequence[int]
    """Counted from 1: one for each line that the job stops."""


class Load(NamedTuple):
    """A craft's person-hours in a week. A craft without a crew has no capacity."""

    hours: float
    capacity: float | None
    limit: float | None
    """What `load_limit` lets be planned of the capacity, or without one all of it."""

    @property
    def is_over(self) -> bool:
        return self.limit is not None and self.hours > self.limit + EQUAL_HOURS

    @property
    def share(self) -> float | None:
        return self.hours / self.capacity if self.capacity else None


@dataclass
class Day:
    number: int
    date: date
    stretch: Interval | None
    is_holiday: bool
    """True only where the shifts would have made it a working day."""
    shutdowns: Mapping[Interval, Sequence[str]]
    """The lines that are down anyway, by the part of the date for which they are."""
    crews: Mapping[str, int]
    """Those that the roster gives another size than usual."""
    stops: dict[int, Stop] = field(default_factory=dict)
    """By number, counted from 1."""
    pieces: list[Piece] = field(default_factory=list)
    """By craft, and then by time."""


@dataclass
class Week:
    """From Monday to Sunday. The first week leaves out the days before the start."""

    index: int
    monday: date
    days: list[Day]
    loads: Mapping[str, Load]
    hours_down: dict[str, float] = field(default_factory=dict)
    """Outside shutdowns and not weighted, for each line that stops."""

    @property
    def number(self) -> int:
        """As in ISO 8601."""
        return self.monday.isocalendar().week

    @property
    def jobs(self) -> Counter[str]:
        """How many jobs each activity has under way."""
        found = {
            (p.visit.activity.id, p.visit.start): None for day in self.days for p in day.pieces
        }
        return Counter(name for name, _ in found)

    @cached_property
    def shut_lines(self) -> set[str]:
        return {name for day in self.days for names in day.shutdowns.values() for name in names}


def bare_weeks(score: Score) -> list[Week]:
    """Every week from the start to the horizon, or to the last job if that is later, with its
    loads but without its jobs and stops."""
    site = site_of(score.instance)
    hours = workload(site, score.visits)
    return [_week(site, index, hours) for index in range(max(map(len, hours.values())))]


def weeks_of(score: Score) -> list[Week]:
    site = site_of(score.instance)
    weeks = bare_weeks(score)
    days = {day.number: day for week in weeks for day in week.days}
    days_of_stop: dict[int, set[int]] = defaultdict(set)
    for number, piece in sorted(_pieces(site, score), key=_by_craft_and_time):
        days[number].pieces.append(piece)
        for stop_number in piece.stops:
            days_of_stop[stop_number].add(number)
    for number, own_days in sorted(days_of_stop.items()):
        stop = score.plan.stops[number - 1]
        for day in own_days:
            days[day].stops[number] = stop
        line = stop.line or UNNAMED
        for index, down in hours_by_week(site, stop, min(own_days), max(own_days)):
            weeks[index].hours_down[line] = weeks[index].hours_down.get(line, 0.0) + down
    return weeks


def stops_of_jobs(score: Score) -> Mapping[tuple[str, float], list[int]]:
    """The numbers of each job's stops, by its activity and start. Running work has none."""
    numbers = defaultdict(list)
    for number, stop in enumerate(score.plan.stops, start=1):
        for execution in stop.executions:
            numbers[execution.activity, execution.start_hours].append(number)
    return numbers


def _week(site: Site, index: int, hours: Mapping[str, Sequence[float]]) -> Week:
    def load(craft: str) -> Load:
        full = capacity(site, craft, index)
        return Load(hours[craft][index], full, full and most_hours(site.instance, craft, index))

    monday = site.days.monday_of(index)
    days = [_day(site, number) for number in range(max(monday, 0), monday + 7)]
    return Week(index, site.days.date_of(monday), days, {craft: load(craft) for craft in hours})


def _day(site: Site, number: int) -> Day:
    days = site.days
    shutdowns = defaultdict(list)
    for name, line in site.lines.items():
        for interval in line.shutdowns(number * DAY_HOURS, (number + 1) * DAY_HOURS):
            shutdowns[interval].append(name)
    stretch = days.stretch(number)
    is_holiday = stretch is None and days.week[days.weekday(number)] is not None
    entries = (site.crews.entry_on(craft, number) for craft in site.crews.rostered if stretch)
    usual = site.instance.crews
    crews = {e.craft: e.people for e in entries if e and e.people != usual.get(e.craft)}
    return Day(number, days.date_of(number), stretch, is_holiday, shutdowns, crews)


def _pieces(site: Site, score: Score) -> Iterator[tuple[int, Piece]]:
    numbers = stops_of_jobs(score)
    for visit in score.visits:
        work = site.days.work(visit.start, visit.activity.duration_hours)
        stops = numbers[visit.activity.id, visit.start]
        for part, (day, start, end) in enumerate(work, start=1):
            for craft, people in needs_of(visit.activity):
                # A plan that is only scored may have work before the start.
                yield max(day, 0), Piece(visit, craft, people, start, end, part, len(work), stops)


def _by_craft_and_time(placed: tuple[int, Piece]) -> tuple[str, float]:
    return placed[1].craft, placed[1].start


def hours_by_week(site: Site, stop: Stop, first: int, last: int) -> Iterator[tuple[int, float]]:
    """Overhead and Sunday's night shift count in the week of their jobs."""
    days = site.days
    start = stop.start_hours
    line = site.lines.get(stop.line or UNNAMED)
    for index in range(days.week_of(first), days.week_of(last) + 1):
        monday = days.monday_of(index + 1)
        end = stop.end_hours if last < monday else max(monday * DAY_HOURS, days.closes(monday - 1))
        yield index, line.downtime(start, end) if line else end - start
        start = end

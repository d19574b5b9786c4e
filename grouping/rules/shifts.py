"""When people are at work. Giving shifts puts an instance on the calendar."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import time
from typing import TYPE_CHECKING, Any

from grouping.model import limits
from grouping.model.errors import Choice, InputError
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.model.violation import Violation, describe_time
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.base.rule import CALENDAR, EXAMPLE_SHIFT, Column, Fact, Row, Setting, Values
from grouping.rules.base.scope import Scope
from grouping.rules.base.violations import of_job
from grouping.timing import calendar
from grouping.timing.calendar.shifts import WEEKDAYS, week_of
from grouping.timing.calendar.working_days import is_on_a_mark
from grouping.values.fields import Entry, Fields, parse_entries, parse_text, quote

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.model.job import Job
    from grouping.timing.calendar.site import Site
    from grouping.timing.time import Time
    from grouping.timing.work import Work

SHIFT_KEYS = ("days", "start", "end")
_AFTER_A_SHIFT = re.compile(r"(?<=\d\d) *[,;\n]\s*")


class Shifts(Setting):
    key, label, adding = "shifts", "Shifts", "Add a shift"
    metavar = "SHIFT"
    help = f'Plan in working days, line by line: "{EXAMPLE_SHIFT}".'
    note = "When people are at work. One day's shifts must touch."
    columns, telling = SHIFT_KEYS, ("days",)
    aliases = {"day": "days", "weekdays": "days", "name": "note", "shift": "note"}
    form = (
        Column("days", "Days", "Mon-Fri"),
        Column("start", "From", "06:00"),
        Column("end", "To", "16:00"),
    )
    kinds = CALENDAR
    code, cause = "shift", "the length of the shifts"
    obstacle = "that is outside the shifts"

    def settled(self, value: Any) -> Any:
        return (value,) if isinstance(value, str) else tuple(value)

    def read(self, value: Any, scope: Scope) -> list[str]:
        return _read_shifts(value, scope)

    def write(self, value: Any, instance: InstanceData) -> list[str]:
        return list(value)

    def rows(self, stated: Values) -> list[Row]:
        return [_shift_table(shift) for shift in stated.get(self.key) or ()]

    def from_form(self, rows: list[Row], stated: Values) -> Values:
        return {self.key: rows or [{}]}

    def facts(self, time: Time) -> Iterable[Fact]:
        yield self.title, "; ".join(self.value_in(time.instance))

    def faults(self, instance: InstanceData) -> Iterator[str]:
        try:
            week_of(self.value_in(instance))
        except InputError as error:
            yield from error.causes
        if instance.start is None:
            yield "shifts need a start date: give start"
        elif instance.start.time() != time():
            yield "start must be a date without a time of day, as the shifts say when work begins"
        if instance.horizon_hours > (years := limits.CALENDAR_YEARS) * 366 * DAY_HOURS:
            yield f"horizon is over the limit of {years} years for a site with shifts"

    def check(self, work: Work) -> Iterator[Violation]:
        site = calendar.site_of(work.instance)
        sound = set()  # Many jobs of a large plan have the same times.
        for job in work.jobs:
            if job[1:] in sound:
                continue
            if fault := _outside_the_shifts(site, job):
                yield of_job(work.instance, job, self.code, fault)
            else:
                sound.add(job[1:])

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        week = zip(WEEKDAYS, calendar.site_of(instance).days.week, strict=True)
        days = {name: hours for name, hours in week if hours}
        opens, closes = max(days.values(), key=lambda hours: hours[1] - hours[0])
        longest_job = max(instance.by_id[name].duration_hours for name in bottleneck.stuck)
        if any(last - first < min(longest_job, closes - opens) for first, last in days.values()):
            clock = f"{_clock(opens)}-{_clock(closes)}"
            shifts = [f"{name[:3]} {clock}" for name in days]
            text = f"work {clock} on the short days too"
            yield Remedies.only(Remedy(self.code, text, {self.key: shifts}))


def shifts_choice(label: str) -> Choice:
    return Choice(label, settings={"shifts": EXAMPLE_SHIFT}, needs="the site's shifts")


def offer_of_shifts(instance: InstanceData, label: str) -> list[Choice]:
    """Empty where it has them already."""
    return [] if instance.shifts else [shifts_choice(label)]


def _outside_the_shifts(site: Site, job: Job) -> str | None:
    if site.days.working_day_at(job.start) is None:
        is_free = site.days.stretch(job.day) is None
        return "is not on a working day" if is_free else "starts outside the shifts"
    if job.day < 0:
        return "is before the start"
    if job.finish > (closes := site.days.closes(job.last_day)) + EQUAL_HOURS:
        return f"runs past the end of the shifts, at {describe_time(site.instance, closes)}"
    return None if is_on_a_mark(job.start) else "does not start on a five-minute mark"


def _clock(hours: float) -> str:
    hour, minute = divmod(round(hours * 60), 60)
    return f"{hour - 24 if hour > 24 else hour:02}:{minute:02}"


def _read_shifts(value: object, scope: Scope) -> list[str]:
    """Faulty shifts give way to a stand-in, so that the rest is still read as a site."""
    shifts: list[str] = []
    faults, known_faults = scope.faults, len(scope.faults)
    places = {}
    for entry in parse_entries(value):
        if isinstance(entry, Mapping):
            place = entry.place if isinstance(entry, Entry) else "shifts"
            fields = Fields(entry, place, faults)
            fields.allow(SHIFT_KEYS, ("days",))
            days, *clocks = (fields.get(key, parse_text) or "" for key in SHIFT_KEYS)
            # A spreadsheet shows the midnight that ends a whole day as 0:00.
            clocks = ["0:00", "24:00"] if clocks == ["0:00", "0:00"] else clocks
            hours = "-".join(clock and clock.zfill(5) for clock in clocks)
            entry = f"{days} {hours}" if any(clocks) else days
            places[repr(entry)] = place
        days = ""  # In "Mon-Fri 06:00-14:00, 14:00-22:00" they hold for both.
        for part in _AFTER_A_SHIFT.split(entry if isinstance(entry, str) else quote(entry)):
            shifts.append(days + part if part[:1].isdigit() else part)
            days = re.split(r"\d", shifts[-1], maxsplit=1)[0]
    try:
        week_of(shifts)
    except InputError as error:
        for cause in error.causes:
            where = " and ".join(dict.fromkeys(p for text, p in places.items() if text in cause))
            faults.append(f"{where or 'shifts'}{cause.removeprefix('shifts')}")
    if not shifts:
        faults.append(f'shifts is empty: give one such as "{EXAMPLE_SHIFT}", or leave the key out')
    return shifts if len(faults) == known_faults else [EXAMPLE_SHIFT]


def _shift_table(shift: str) -> dict[str, str]:
    parts = re.fullmatch(r"(.+) (\d\d:\d\d)-(\d\d:\d\d)", shift)
    return dict(zip(SHIFT_KEYS, parts.groups(), strict=True)) if parts else {"days": shift}

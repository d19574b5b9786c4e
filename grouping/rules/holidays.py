"""Days without work: dates, and countries' public holidays."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from typing import TYPE_CHECKING, Any

from grouping.model import limits
from grouping.model.errors import Choice, Doubt, InputError
from grouping.model.names import name_some
from grouping.model.times import months_after
from grouping.rules.base.rule import CALENDAR, Column, Fact, Row, Setting, Values
from grouping.rules.base.scope import Scope
from grouping.rules.base.span_entries import span_table
from grouping.timing import calendar
from grouping.values.dates import looks_like_date, parse_date
from grouping.values.fields import Entry, Fields, parse_entries, parse_text, quote
from grouping.values.frequencies import parse_frequency
from grouping.values.units import YEAR

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.timing.time import Time

HOLIDAY_KEYS = ("name", "start", "end", "every", "country")
_BETWEEN_HOLIDAYS = re.compile(r"[;\n]|,(?! ?\d{4}(?![\d/-]|\.\d))")  # Not in "Jan 4, 2027".
_LONGEST_HOLIDAY_DAYS = 366
_MOST_SHOWN = 24


class Holidays(Setting):
    key, label, adding = "holidays", "Days off", "Add days off"
    metavar = "DAYS"
    help = "Days without work: 2027-12-24..2027-12-31, or a country such as DE or GB-ENG."
    note = "Days without work, or a country such as DE or GB-ENG for its public holidays."
    adds = True
    columns, telling = HOLIDAY_KEYS, ("start", "country")
    aliases = {"date": "start", "day": "start", "holiday": "name", "description": "note"}
    form = (
        Column("start", "First day off", kind="date", is_needed=True),
        Column("end", "Last day, if another", kind="date"),
        Column("every", "Repeats", choices={"": "Once", "year": "Every year"}),
    )
    kinds = CALENDAR

    def settled(self, value: Any) -> Any:
        return (value,) if isinstance(value, str) else tuple(value)

    def read(self, value: Any, scope: Scope) -> list[date | str]:
        """Spans and yearly repeats become their dates."""
        entries: list[Any] = []
        for entry in parse_entries(value):
            is_several = isinstance(entry, str) and not looks_like_date(entry)
            entries += filter(str.strip, _BETWEEN_HOLIDAYS.split(entry)) if is_several else [entry]
        holidays: list[date | str] = []
        for entry in entries:
            table = span_table(entry) if isinstance(entry, str) else entry
            table = table if isinstance(table, Mapping) else {"start": entry}
            fields = Fields(
                table, entry.place if isinstance(entry, Entry) else "holidays", scope.faults
            )
            fields.allow(HOLIDAY_KEYS, () if "country" in fields else ("start",))
            holidays += _holidays_of(fields, scope)
            limits.enforce(len(holidays), limits.CALENDAR_SPANS, "holidays")
        return holidays

    def write(self, value: Any, instance: InstanceData) -> list[str]:
        """Days that follow one another become a span."""
        runs: list[list[Any]] = []
        for day in value:
            follows = runs and isinstance(day, date) and runs[-1][-1] == day - timedelta(days=1)
            if follows and len(runs[-1]) < 365:
                runs[-1].append(day)
            else:
                runs.append([day])
        return [f"{run[0]}..{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]

    def rows(self, stated: Values) -> list[Row]:
        def row(entry: str) -> Row:
            return {"country": entry} if entry[:1].isalpha() else span_table(entry)

        return [row(e) if isinstance(e, str) else e for e in stated.get(self.key) or ()]

    def from_form(self, rows: list[Row], stated: Values) -> Values:
        """The countries have a field of their own."""
        return {self.key: [*(row for row in self.rows(stated) if "country" in row), *rows]}

    def facts(self, time: Time) -> Iterable[Fact]:
        """The days that they take out of the horizon's shifts, which a code does not show."""
        site = calendar.site_of(time.instance)
        lost = [
            str(site.days.date_of(day))
            for day in range(site.horizon_days)
            if site.days.week[site.days.weekday(day)] and site.days.is_holiday(day)
        ]
        days = name_some(lost, _MOST_SHOWN) or "none on a day that has shifts"
        countries = ", ".join(code for code in time.instance.holidays if isinstance(code, str))
        yield self.title, f"{countries}: {days}" if countries else days

    def faults(self, instance: InstanceData) -> Iterator[str]:
        year = instance.start.year if instance.start else 2000
        for holiday in instance.holidays:
            if isinstance(holiday, str):
                try:
                    calendar.public_holidays.days_off(holiday, year)
                except InputError as error:
                    yield from error.causes
            elif isinstance(holiday, datetime) or not isinstance(holiday, date):
                yield f"holidays: {holiday!r} is neither a date nor a country code"

    def questions(self, instance: InstanceData, stated: Values) -> Iterable[Doubt]:
        return holiday_doubts(instance)


def holiday_doubts(instance: InstanceData) -> Iterator[Doubt]:
    """For a country whose regions add days, or whose code may be a word such as "no"."""
    codes = [holiday for holiday in instance.holidays if isinstance(holiday, str)]
    dates = [str(holiday) for holiday in instance.holidays if not isinstance(holiday, str)]

    def choice(label: str, old: str, new: str) -> Choice:
        holidays = [*(code for code in codes if code != old), *dates, new]
        return Choice(label, settings={"holidays": holidays})

    for code in (code for code in codes if "-" not in code):
        assert instance.start
        country, name = code.upper(), calendar.public_holidays.country_name(code)
        if any(other.upper().startswith(f"{country}-") for other in codes):
            continue
        if regions := calendar.public_holidays.regions_with_more(country, instance.start.year):
            choices = [choice(label, code, f"{country}-{key}") for key, label in regions.items()]
            national = f"{country}-{calendar.public_holidays.NATIONAL}"
            choices.append(choice("only those of the whole country", code, national))
            yield Doubt(
                f"holidays: the regions of {name} add their own, so name the site's",
                "region",
                choices,
            )
        elif country not in codes:
            sentence = f"holidays: is {quote(code)} {name}? If not, leave it out"
            yield Doubt(sentence, "country", [choice(f"the holidays of {name}", code, country)])


def _holidays_of(fields: Fields, scope: Scope) -> Iterator[date | str]:
    def day(value: object) -> date:
        moment = parse_date(value, scope.timeline.order)
        if moment.time() != time():
            raise InputError(f"{quote(value)} has a time of day, and a holiday is a whole day")
        return moment.date()

    start = fields.table.get("start")
    is_code = isinstance(start, str) and start[:1].isalpha() and not looks_like_date(start)
    if is_code and fields.table.keys() <= {"name", "start"}:
        fields.table = {"country": start}
    origin = scope.timeline.origin("holidays")
    if (code := fields.get("country", parse_text)) is not None:
        try:
            calendar.public_holidays.days_off(code.strip(), origin.year)
            yield code.strip()
        except InputError as error:
            fields.fault(str(error).removeprefix("holidays: "))
    first, last = fields.get("start", day), fields.get("end", day)
    every = fields.get("every", parse_frequency)
    if first is None:
        return
    length = ((last or first) - first).days + 1
    if not 0 < length <= _LONGEST_HOLIDAY_DAYS:
        fields.fault(f"end {last} must be on or after start {first}, and within a year of it")
    elif every not in (None, YEAR):
        fields.fault(f"every must be 'year', not {quote(fields.table['every'])}")
    else:
        last_year = origin.year + 2 + int(min(scope.reach_hours / YEAR, 2 * limits.CALENDAR_YEARS))
        repeats = range(max(0, origin.year - 1 - first.year), last_year - first.year + 1)
        for years in repeats if every else (0,):
            yield from (months_after(first, 12 * years) + timedelta(n) for n in range(length))

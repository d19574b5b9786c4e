"""How fast each row's meters advance: by its own cell, else by its place, else as on the site."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from grouping.files.options import ReadOptions
from grouping.files.tables.cells import is_blank, text_of
from grouping.files.tables.columns import Column, Columns
from grouping.files.task_lists.rows.task import Task
from grouping.files.task_lists.rows.values import Cells, lacks_unit
from grouping.model.errors import Choice, Doubt, InputError
from grouping.rules.base.scope import line_key
from grouping.values.fields import quote
from grouping.values.meters import (
    HOURS,
    METER_NAMES,
    PLAIN_HOURS,
    Limit,
    meter_named,
    parse_amount,
    parse_usage,
    ratio,
)
from grouping.values.units import DAY, fold, is_number, parse_number

_EXAMPLES = {"km": "150 per day", "miles": "100 per day", "distance": "100 per day"}


class Rate(NamedTuple):
    place: str
    """A line, a machine or an area; "" for the whole site."""
    daily: Limit


def given_rates(options: ReadOptions) -> Iterator[Rate]:
    """Later ones count first."""
    if options.running_hours_per_day is not None:
        yield Rate("", Limit(options.running_hours_per_day, HOURS))
    for key, text in options.usage.items():
        try:
            daily = parse_usage(text)
        except InputError as error:
            raise InputError(f"usage of {quote(key)}: {error}") from None
        place, _, name = key.rpartition(":")
        if not (meter := meter_named(name)):
            place, meter = key, daily.meter  # As in {"Kiln": "20 h per day"}.
        if not meter or (daily.meter and ratio(daily.meter, meter) is None):
            raise InputError(
                f'usage of {quote(key)}: name one meter, as in "km" or "Kiln: hours"; '
                f"the meters are {', '.join(METER_NAMES)}"
            )
        yield Rate(place.strip(), _possible(Limit(daily.amount, daily.meter or meter), text))


def _possible(daily: Limit, written: object) -> Limit:
    if daily.meter in (HOURS, PLAIN_HOURS) and daily.amount > DAY + 1e-9:
        raise InputError(f"has the usage {quote(written)}, which is over 24 hours a day")
    return daily


class Usage:
    def __init__(self, columns: Columns, cells: Cells) -> None:
        self._columns, self._cells = columns.of("usage"), cells
        self._places = columns.of("line", "asset", "id", None)
        rates = list(given_rates(cells.options))[::-1]
        self._site = [rate.daily for rate in rates if not rate.place]
        self._placed = [(line_key(rate.place), rate) for rate in rates if rate.place]
        self._own = functools.lru_cache(maxsize=4096, typed=True)(self._in_cell)
        self.places_met: set[str] = set()
        self._dated = {
            "reading_date": columns.of("reading"),
            "last_done": columns.of("last_reading"),
        }
        self._recorded: dict[str, list[tuple[int, float]]] = defaultdict(list)
        for entry in cells.options._readings:
            if entry.reading is not None:
                self._recorded[fold(entry.task)].append((entry.date.toordinal(), entry.reading))

    def measured(self, task: Task) -> float | None:
        """A day's use between the first and the last reading, in the list or the record."""
        names = (f"{prefix}{task.value('id')}" for prefix in (f"{task.group}: ", ""))
        readings = next(filter(None, (self._recorded.get(fold(name)) for name in names)), [])
        readings = sorted([*readings, *self._listed(task)])
        reset = [at for at in range(1, len(readings)) if readings[at][1] < readings[at - 1][1]]
        readings = readings[max(reset, default=0) :]
        days = readings[-1][0] - readings[0][0] if readings else 0
        return (readings[-1][1] - readings[0][1]) / days if days else None

    def _listed(self, task: Task) -> Iterator[tuple[int, float]]:
        for key, columns in self._dated.items():
            when, cell = task.value(key), task.source.at(columns[0].index) if columns else ""
            if isinstance(when, date) and is_number(cell):
                yield when.toordinal(), parse_number(self._cells.habits.settled_numbers(cell, True))

    def rates_of(self, task: Task) -> list[Limit]:
        """A day's use of each meter that is known, the one that counts first."""
        row = task.source
        own = (self._own(column, row.at(column.index)) for column in self._columns)
        placed = []
        if self._placed:
            names = (task.group, task.section, task.sheet, *(row.at(c.index) for c in self._places))
            keys = {line_key(text_of(name)) for name in names}
            placed = [rate for key, rate in self._placed if key in keys]
            self.places_met.update(rate.place for rate in placed)
        return [*filter(None, own), *(rate.daily for rate in placed), *self._site]

    def _in_cell(self, column: Column, cell: object) -> Limit | None:
        if is_blank(cell):
            return None
        text = text_of(self._cells.habits.settled_numbers(cell, is_large=True))
        if is_number(text) and parse_number(text) == 0:
            return None
        if is_number(text) or parse_amount(text):
            if "per " not in column.unit:
                raise lacks_unit(column, cell, "")
            unit = column.unit if is_number(text) else f"per {column.unit.rpartition('per ')[2]}"
            text = f"{text} {unit}"
        daily = parse_usage(text)
        meter = daily.meter or meter_named(column.unit.partition("per ")[0]) or ""
        return daily._replace(meter=meter)


def per_day(limit: Limit, rates: list[Limit], is_only_meter: bool) -> float | None:
    """A rate that names no meter will do for a task that has just one."""
    for rate in rates:
        share = ratio(rate.meter, limit.meter) if rate.meter else float(is_only_meter)
        if share:
            return _possible(Limit(rate.amount * share, limit.meter), rate.amount).amount
    return None


def lacks_usage(limit: Limit, written: object) -> InputError:
    if limit.meter not in (HOURS, PLAIN_HOURS):
        example = {limit.meter: _EXAMPLES.get(limit.meter, "10 per day")}
        use = Choice(
            f"the {limit.meter} in a day, week or year", {"usage": example}, needs="a rate"
        )
        sentence = f"{quote(written)} counts {limit.meter}, and their rate is not known"
        return InputError(Doubt(sentence, "usage", (use,)))
    choices = (
        Choice(
            "the machines' running hours", {"running_hours_per_day": 16}, needs="the hours a day"
        ),
        Choice("calendar hours, or always running", {"running_hours_per_day": 24}),
    )
    doubt = "counts running hours" if limit.meter == HOURS else "may be running or calendar hours"
    return InputError(Doubt(f"{quote(written)} {doubt}", "running-hours", choices))

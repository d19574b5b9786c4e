"""Turns one row into a task."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from grouping.files.sheets.sheet import Row
from grouping.files.tables.cells import is_blank, is_ticked, squeezed
from grouping.files.tables.columns import Column
from grouping.files.tables.phrases import months_in
from grouping.files.tables.table import AS_ASKED, Table
from grouping.files.task_lists.form import NAMING_KEYS, OWN_KEYS, STATE_KEYS, is_backlog
from grouping.files.task_lists.hints import month_of
from grouping.files.task_lists.rows.crafts import people_of, settle_needs
from grouping.files.task_lists.rows.meter_readings import Readings
from grouping.files.task_lists.rows.periods import Periods
from grouping.files.task_lists.rows.site import SiteColumns
from grouping.files.task_lists.rows.task import Task
from grouping.files.task_lists.rows.tolerances import Classes, settle_metered
from grouping.files.task_lists.rows.values import Cells, as_time
from grouping.model.errors import Choice, Doubt, InputError
from grouping.values import units
from grouping.values.fields import Given, attempt, name_in, quote

_PLAIN_KEYS = {
    *OWN_KEYS,
    *STATE_KEYS,
    "labour",
    "minutes",
    "starts",
    "extended_due",
    "reading_date",
}
_PLAIN_KEYS -= {"id", "description", "period", "craft"}
DEFAULT_DURATION = Choice(
    "one duration for the rows without", {"default_duration": "2 h"}, needs="a duration"
)
_NO_ID = InputError(
    Doubt("is missing", "no-id", [Choice("leave such rows out", {"skip_where": {"id": [""]}})])
)


class RowReader:
    def __init__(self, table: Table, cells: Cells, site: SiteColumns) -> None:
        self._table, self._cells, self._site, columns = table, cells, site, table.columns
        self.periods, self.classes = Periods(table, cells), Classes(table)
        self._readings = Readings(table, cells)
        self._plain = [column for column in columns if column.key in _PLAIN_KEYS]
        self._naming = [found[0] for key in NAMING_KEYS if (found := columns.of(key))]
        self._months = columns.of("months")
        self._craft, self._work = columns.of("craft"), columns.of("duration", "labour")
        # Most cells repeat down their column.
        self._given = functools.lru_cache(maxsize=1 << 14, typed=True)(self._read)
        self._asset_above, self._craft_above = "", ""
        self._fills_down = not is_backlog(table)
        self._craft_is_the_assets = self._fills_down and _are_filled_together(
            table, *columns.of("craft", "asset")
        )
        self._passed_over = sorted(table.passed_over, key=lambda row: -row.number)

    def _pass_over(self, until: int) -> None:
        """A row that is left out still gives its machine and craft to the rows below."""
        assets = self._table.columns.of("asset")
        while assets and self._passed_over and self._passed_over[-1].number < until:
            row = self._passed_over.pop()
            if not is_blank(asset := row.at(assets[0].index)):
                self._asset_above = name_in(asset)
            if self._craft and not is_blank(craft := row.at(self._craft[0].index)):
                self._craft_above = craft

    def task(self, row: Row, section: str) -> Task | None:
        """None for one that the user wants left out. Without a period it has no such key yet."""
        task = Task(self._table.sheet, row)
        self._pass_over(row.number)
        self._name(task, section)
        stated = self.periods.stated(task)
        if self._cells.options.skip_where and (
            self._is_unwanted(task, "id", task.value("id") or "")
            or self._is_unwanted(task, "period", *(one.written for one in stated))
        ):
            return None
        for column in self._plain:
            if given := self._given(column, row.at(column.index), column.unit_in(row)):
                task["running" if column.key in STATE_KEYS else str(column.key)] = given
        if extended := task.pop("extended_due", None):  # As in Maximo, it overrides the next date.
            task["next_due"] = extended
        craft = row.at(self._craft[0].index) if self._craft else ""
        if self._craft_is_the_assets and is_blank(craft):
            craft = self._craft_above
            self._table.remark("the craft is that of the asset's first row", row)
        if not is_blank(craft):
            task["craft"], self._craft_above = Given(craft, craft), craft
        named = (month for one in stated for month in one.phrase.months)
        if months := {*self._months_of(task), *named}:
            task["months"] = sorted(months)
        paced = self.periods.fill(task, stated) if stated else []
        if paced:
            self._readings.fill(task, paced)
        elif stated:  # Until the period is known, a number there may be a date or a reading.
            for key in ("last_done", "next_due"):
                if key in task and units.is_number(task[key].written):
                    del task[key]
        task.pop("reading_date", None)
        settle_metered(task, paced)
        days = next((one.phrase.days for one in stated if one.phrase.days), ())
        self._site.fill(task, self._cells, self._asset_above, days)
        if minutes := task.pop("minutes", None):
            task["duration"] = _sum_of(task.get("duration"), minutes)
        if (labour := task.pop("labour", None)) and "duration" not in task:
            task["duration"] = self._shared(task, labour)
        if "needs" in task:
            settle_needs(task, self._table)
        return task

    def complete(self, task: Task) -> bool:
        """Fill in what neither its row nor its repeats gave. False if it is to be left out."""
        if "period" not in task:
            if self._is_unwanted(task, "period", ""):
                return False
            if self.periods.fill(task, [self.periods.for_empty_cells()]):
                self._table.remark("no period, so the one given for such rows is used", task.source)
        if "duration" not in task:
            task["duration"] = self._default_duration(task.source)
        self.classes.fill(task)
        return True

    def _is_unwanted(self, task: Task, key: str, *cells: object) -> bool:
        """The id and the period may come from any of several columns."""
        unwanted = self._cells.options.skip_where.get(key)
        if unwanted and not set(map(squeezed, unwanted)).isdisjoint(map(squeezed, cells)):
            self._table.remark(AS_ASKED, task.source)
            return True
        return False

    def _read(self, column: Column, cell: Any, unit: str) -> Given | None:
        if is_blank(cell):
            return None
        if unit != column.unit and units.is_number(cell):
            unit = self._cells.meaning(unit) or unit
        value = attempt(self._cells.value, column, cell, unit)
        return None if value is None else Given(value, cell, column.name)

    def _name(self, task: Task, section: str) -> None:
        cells = ((str(column.key), task.source.at(column.index)) for column in self._naming)
        texts = {key: name_in(cell) for key, cell in cells if cell != ""}
        if any(map(is_blank, texts.values())):
            # Our own files say just what they mean, and an id may well be "NA".
            is_ours = self._naming[0].heading == "id"
            texts = texts if is_ours else {key: t for key, t in texts.items() if not is_blank(t)}
        task.asset = asset = texts.get("asset", "")
        task.counter = texts.get("counter", "")
        if asset or not self._fills_down:  # Reports name it only in its first row.
            self._asset_above = asset
        task.section, task.group = section, self._asset_above or section or self._table.sheet.name
        if (id_key := next(iter(texts), None)) is None:
            task["id"] = Given(_NO_ID, "", self._naming[0].name if self._naming else "")
            return
        if id_key != self._naming[0].key:
            self._table.remark(f"no id, so the {id_key} serves as one", task.source)
        task["id"] = texts.pop(id_key)
        task.names = (task["id"], *(texts[key] for key in ("name", "description") if key in texts))
        words = " - ".join(dict.fromkeys(task.names[1:]))
        if description := ": ".join(filter(None, (texts.get("asset"), words))):
            task["description"] = description

    def _months_of(self, task: Task) -> Iterator[int]:
        for column in self._months:
            if not is_ticked(cell := task.source.at(column.index)):
                continue
            if months := months_in(cell) or tuple(filter(None, [month_of(column)])):
                yield from months
            else:
                self._table.remark(
                    f"the cell under {quote(column.name)} names no month", task.source
                )

    def _shared(self, task: Task, labour: Given) -> Given:
        people = people_of(task)
        if not isinstance(labour.value, str) or not isinstance(people, int) or people < 1:
            return labour
        self._table.remark("the duration is the labour hours divided by the people", task.source)
        return Given(
            as_time(units.parse_time(labour.value) / people), labour.written, labour.column
        )

    def _default_duration(self, row: Row) -> Given:
        if (default := self._cells.options.default_duration) is not None:
            self._table.remark("the duration is the default that was given", row, is_routine=True)
            return Given(default, default)
        cell, name = (row.at(self._work[0].index), self._work[0].name) if self._work else ("", "")
        held = f" (the cell holds {quote(cell)})" if cell != "" else ""
        doubt = Doubt(f"is missing{held}", "no-duration", (DEFAULT_DURATION,))
        return Given(InputError(doubt), "", name)


def _are_filled_together(table: Table, *columns: Column) -> bool:
    """As where an export gives a parent's fields only beside its first child."""
    rows = (*table.rows, *table.passed_over)
    filled = {tuple(not is_blank(row.at(column.index)) for row in rows) for column in columns}
    return len(columns) == 2 and len(filled) == 1 and sum(filled.pop()) > 1


def _sum_of(hours: Given | None, minutes: Given) -> Given:
    parts = [part for part in (hours, minutes) if part]
    if faulty := [part for part in parts if isinstance(part.value, InputError)]:
        return faulty[0]
    return replace(parts[0], value=as_time(sum(units.parse_time(part.value) for part in parts)))

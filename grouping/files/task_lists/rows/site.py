"""Reads the cells in the columns that only a site with shifts has."""

from __future__ import annotations

import re

from grouping.files.columns import GUESSED, Column
from grouping.files.keys.activity import CALENDAR_DATE_KEYS
from grouping.files.keys.working_time import weekday_names
from grouping.files.options import ReadOptions
from grouping.files.task_lists.cells import is_blank, is_ticked
from grouping.files.task_lists.columns.guesses import weekday_of
from grouping.files.task_lists.columns.hints import due_rule_if_yes
from grouping.files.task_lists.columns.judging import Judged
from grouping.files.task_lists.columns.profiles import TESTS
from grouping.files.task_lists.columns.site import (
    find_site_columns,
    line_advice,
    names_in,
    several_lines,
)
from grouping.files.task_lists.rows.task import Remarks, Task
from grouping.files.task_lists.rows.values import Cells
from grouping.files.values.fields import Given, attempt, name_in
from grouping.files.values.units import DAY, WEEK, fold, is_switch, parse_switch

_NO_END = re.compile(r"for ?ever|indefinite(?:ly)?|no end(?: date)?|open(?:[ -]ended)?|ongoing")


class SiteColumns:
    """One sheet's. Without shifts they stay unused, and only weekdays are remarked on."""

    def __init__(self, judged: Judged, options: ReadOptions, has_shifts: bool) -> None:
        self.faults: list[str] = []
        self.has_shifts, self._columns = has_shifts, judged.columns
        self.found = find_site_columns(judged, options, self.faults if has_shifts else [])
        is_settled = has_shifts or options._is_one_line or "line" in options.columns
        if (line := self.found.get("line")) and not is_settled:
            self.faults += several_lines(line, judged.profiles[line.index])
        self._second_uses = []
        for key, column in self.found.items() if has_shifts else ():
            if key == "line" and column.key:  # It goes on naming or describing the task.
                self._second_uses.append(Column(column.index, column.heading, key))
            else:
                self._columns.change(column, key=key, unit="")
        self._read = {key: c for key, c in self.found.items() if has_shifts or key == "on"}
        self._weekdays = [(c.index, weekday_of(c)) for c in self._columns.of("weekday")]
        needs_line = has_shifts and "line" not in self.found and "line" not in options.columns
        self.advice = list(line_advice(judged)) if needs_line else []

    @property
    def all_columns(self) -> list[Column]:
        """One that has two uses is listed twice."""
        return sorted([*self._columns, *self._second_uses], key=lambda c: c.index)

    def fill(
        self, task: Task, cells: Cells, asset: str, weekdays: tuple[int, ...], remarks: Remarks
    ) -> None:
        """Add the row's values to its task. `weekdays` are those that its frequency names."""
        if not (self._read or weekdays or self._weekdays):
            return
        row = task.source
        given = {key: row.at(column.index) for key, column in self._read.items()}
        given = {key: cell for key, cell in given.items() if not is_blank(cell)}
        is_named = "on" in given and self.found["on"].rank != GUESSED
        ticked = (day for at, day in self._weekdays if day is not None and is_ticked(row.at(at)))
        if "on" not in given and (days := weekdays or tuple(ticked)):
            given["on"] = ", ".join(weekday_names(days))
        if not self.has_shifts:
            if "on" in given and TESTS["on"](given["on"]):
                remark = "the weekdays are not used without shifts, so it is done once each period"
                remarks.add(remark, row)
            return
        period = task.period_hours or WEEK
        if "on" in given and not is_named and period != DAY and period % WEEK:
            remarks.add("the weekdays are not used, as the period is not whole weeks", row)
            del given["on"]
        if (line := self.found.get("line")) and line.key == "asset" and not is_blank(asset):
            given["line"] = asset
        for key, cell in given.items():
            if (value := attempt(self._value, key, cell, cells)) is not None:
                task[key] = Given(value, cell, self.found[key].name if key in self.found else "")
        # Our own workbooks leave the cell empty for the unnamed line, and need no telling.
        if line and line.heading != "line" and "line" not in task and not task.value("running"):
            remarks.add("no line, so such tasks together stop one unnamed line", row)
        if "on" in task and period == DAY:
            task.set_period(WEEK, task["period"].written)
            remark = "daily on the weekdays named, so the period, and any share of it, is a week"
            remarks.add(remark, row)

    def _value(self, key: str, cell: object, cells: Cells) -> object:
        if key == "line" and self.found[key].key:  # A machine's name is one, commas and all.
            return [name_in(cell)]
        if key in ("line", "covers", "not_due"):
            return names_in(cell)
        if key == "until" and _NO_END.fullmatch(fold(str(cell))):
            return None
        if key == "due_from" and is_switch(cell):
            if_yes = due_rule_if_yes(self.found[key].heading)
            is_floating = parse_switch(cell) == (if_yes == "completion")
            return ("completion" if is_floating else "schedule") if if_yes else cell
        return cells.value(Column(0, key, key), cell, "") if key in CALENDAR_DATE_KEYS else cell

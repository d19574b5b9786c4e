"""The columns of a task list that only a site with shifts reads: line, covers, season and more."""

import re
from collections.abc import Iterator

from grouping.files.tables.cells import is_blank, is_ticked
from grouping.files.tables.columns import GUESSED, Column
from grouping.files.tables.table import Table
from grouping.files.task_lists.form import FORM, is_weekdays
from grouping.files.task_lists.hints import due_rule_if_yes, weekday_of
from grouping.files.task_lists.rows.names import names_in
from grouping.files.task_lists.rows.task import Task
from grouping.files.task_lists.rows.values import Cells
from grouping.model.errors import Choice, Doubt
from grouping.model.kind import Kind
from grouping.rules.base.scope import line_key
from grouping.rules.registry import TASK_DATE_KEYS, TASK_KEYS
from grouping.rules.shifts import shifts_choice
from grouping.rules.weekdays import weekday_names
from grouping.values.fields import Given, attempt, name_in, quote
from grouping.values.units import DAY, WEEK, fold, is_switch, parse_switch

_NO_END = re.compile(r"for ?ever|indefinite(?:ly)?|no end(?: date)?|open(?:[ -]ended)?|ongoing")


class SiteColumns:
    """One sheet's. Without shifts they stay unused, and only weekdays are remarked on."""

    def __init__(self, table: Table, kind: Kind) -> None:
        has_shifts = kind is Kind.CALENDAR
        self._table, self._has_shifts, columns = table, has_shifts, table.columns
        self._found = {str(column.key): column for column in columns.of(*TASK_KEYS)}
        self._weekdays = [(column.index, weekday_of(column)) for column in columns.of("weekday")]
        line, is_said = self._found.get("line"), "line" in table.options.columns
        self._also = line and columns[line.index] is not line and columns[line.index].key
        """The other key of the line's column."""
        is_settled = has_shifts or is_said or table.options._is_one_line
        self.faults = list(_several_lines(line)) if line and not is_settled else []
        self.advice = list(self._possible_lines()) if has_shifts and not (line or is_said) else []
        if not has_shifts:
            for column in self._found.values():
                column.key = None
            unused = Choice("", {"columns": dict.fromkeys(TASK_KEYS, "")})
            table.options = table.options.answered(unused)

    def fill(self, task: Task, cells: Cells, asset: str, weekdays: tuple[int, ...]) -> None:
        """Add the row's values to its task. `weekdays` are those that its frequency names."""
        if not (self._found or weekdays or self._weekdays):
            return
        row, remark = task.source, self._table.remark
        given = {key: row.at(column.index) for key, column in self._found.items()}
        given = {key: cell for key, cell in given.items() if not is_blank(cell)}
        is_named = "on" in given and self._found["on"].rank != GUESSED
        ticked = (day for at, day in self._weekdays if day is not None and is_ticked(row.at(at)))
        if "on" not in given and (days := weekdays or tuple(ticked)):
            given["on"] = ", ".join(weekday_names(days))
        if not self._has_shifts:
            if "on" in given and is_weekdays(given["on"]):
                remark(
                    "the weekdays are not used without shifts, so it is done once each period", row
                )
            return
        period = task.period_hours or WEEK
        if "on" in given and not is_named and period != DAY and period % WEEK:
            remark("the weekdays are not used, as the period is not whole weeks", row)
            del given["on"]
        if self._also == "asset" and not is_blank(asset):
            given["line"] = asset
        for key, cell in given.items():
            if (value := attempt(self._value, key, cell, cells)) is not None:
                task[key] = Given(value, cell, self._found[key].name if key in self._found else "")
        # Our own workbooks leave the cell empty for the unnamed line, and need no telling.
        line = self._found.get("line")
        if line and line.heading != "line" and "line" not in task and not task.value("running"):
            remark("no line, so such tasks together stop one unnamed line", row)
        if "on" in task and period == DAY:
            task.set_period(WEEK, task["period"].written)
            remark(
                "daily on the weekdays named, so the period, and any share of it, is a week", row
            )

    def _value(self, key: str, cell: object, cells: Cells) -> object:
        if key == "line" and self._also:  # A machine's name is one, commas and all.
            return [name_in(cell)]
        if key in ("line", "covers", "not_due"):
            return names_in(cell)
        if key == "until" and _NO_END.fullmatch(fold(str(cell))):
            return None
        if key == "due_from" and is_switch(cell) and (if_yes := due_rule_if_yes(self._found[key])):
            return "completion" if parse_switch(cell) == (if_yes == "completion") else "schedule"
        return cells.value(self._found[key], cell, "") if key in TASK_DATE_KEYS else cell

    def _possible_lines(self) -> Iterator[Doubt]:
        places = [
            column
            for column in self._table.columns
            if column.key in (None, "asset") and len(column.counts) > 1
            if column.says("PLACE") or FORM.knows(column, "asset")
        ]
        choices = [c.read_as("line", f"each {quote(c.name)} can stop on its own") for c in places]
        if choices:
            sentence = "no column gives the line, so every task stops the whole site"
            yield Doubt(sentence, "no-line", choices[:3])


def _several_lines(column: Column) -> Iterator[Doubt]:
    if len(lines := {line_key(name) for cell in column.counts for name in names_in(cell)}) > 1:
        one = column.columns.choice("they are one line, worked round the clock", "line")
        choices = (shifts_choice("each stops on its own"), one)
        yield column.doubt(f"names {len(lines)} lines, which need shifts", "several-lines", choices)

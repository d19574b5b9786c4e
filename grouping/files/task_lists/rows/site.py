"""The columns of a task list that only a site with shifts reads: line, covers, season and more."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from grouping.files.tables.cells import is_blank, is_count, is_ticked
from grouping.files.tables.columns import CHOSEN, GUESSED, Column
from grouping.files.tables.table import Table
from grouping.files.task_lists.form import FORM, is_backlog, is_days
from grouping.files.task_lists.hints import due_rule_if_yes, lists_crafts, weekday_of
from grouping.files.task_lists.rows.names import names_in
from grouping.files.task_lists.rows.task import Task
from grouping.files.task_lists.rows.values import Cells
from grouping.model.errors import Choice, Doubt, InputError
from grouping.model.kind import Kind
from grouping.model.times import whole_months
from grouping.rules.base.scope import line_key
from grouping.rules.month_days import names_month_days
from grouping.rules.registry import TASK_DATE_KEYS, TASK_KEYS
from grouping.rules.shifts import shifts_choice
from grouping.rules.weekdays import weekday_names
from grouping.values.fields import Given, attempt, name_in, quote
from grouping.values.units import DAY, MONTH, WEEK, fold, is_switch, parse_count, parse_switch

_NEVER_DROPPED = ("needs", "after", "not_before")
"""A plan that left these out could not be carried out."""
_NO_END = re.compile(r"for ?ever|indefinite(?:ly)?|no end(?: date)?|open(?:[ -]ended)?|ongoing")


class SiteColumns:
    """One sheet's. Without shifts they stay unused, or are asked about."""

    def __init__(self, table: Table, kind: Kind) -> None:
        has_shifts = kind is Kind.CALENDAR
        self._table, self._has_shifts, columns = table, has_shifts, table.columns
        is_open = not table.options._is_one_line
        if has_shifts and is_open and not {"needs", "craft"} & table.options.columns.keys():
            # Our own files say just what they mean.
            crafts = (c for c in columns.of("craft") if c.heading != "craft" and lists_crafts(c))
            for column in crafts if not columns.of("needs") else ():
                column.use("needs")
        self._found = {str(column.key): column for column in columns.of(*TASK_KEYS)}
        self._is_list = not is_backlog(table)
        """A backlog's lines are settled beside those of the list."""
        self._weekdays = [(column.index, weekday_of(column)) for column in columns.of("weekday")]
        line, is_said = self._found.get("line"), "line" in table.options.columns
        self._also = line and columns[line.index] is not line and columns[line.index].key
        """The other key of the line's column."""
        is_settled = has_shifts or is_said or table.options._is_one_line
        self.faults = list(_several_lines(line)) if line and not is_settled else []
        lacks_line = has_shifts and self._is_list and not (line or is_said)
        self.advice = list(self._possible_lines()) if lacks_line else []
        if not has_shifts:
            for column in self._found.values():
                if is_open and column.rank not in (CHOSEN, GUESSED) and _is_binding(column):
                    self.faults.append(_needs_shifts(column))
                column.key = None
            unused = Choice("", {"columns": dict.fromkeys(TASK_KEYS, "")})
            table.options = table.options.answered(unused)

    def fill(self, task: Task, cells: Cells, asset: str, days: tuple[int | str, ...]) -> None:
        """Add the row's values to its task. `days` are those that its frequency names."""
        if task.is_once and not self._has_shifts:
            period = task["period"]
            task["period"] = replace(period, value=_one_off_needs_shifts(str(period.written)))
        if not (self._found or days or self._weekdays):
            return
        row, remark = task.source, self._table.remark
        given = {key: row.at(column.index) for key, column in self._found.items()}
        given = {key: cell for key, cell in given.items() if not is_blank(cell)}
        is_named = "on" in given and self._found["on"].rank != GUESSED
        ticked = (day for at, day in self._weekdays if day is not None and is_ticked(row.at(at)))
        if "on" not in given and (days := days or tuple(ticked)):
            given["on"] = ", ".join(weekday_names(days))
        elif "on" in given and is_count(given["on"]) and self._found["on"].says("month"):
            given["on"] = f"day {parse_count(given['on'])}"
        is_monthly = "on" in given and names_month_days(str(given["on"])[:200])
        kind, unit = ("days of the month", "months") if is_monthly else ("weekdays", "weeks")
        if not self._has_shifts:
            if "on" in given and is_days(given["on"]):
                remark(
                    f"the {kind} are not used without shifts, so it is done once each period", row
                )
            return
        period = task.period_hours or WEEK
        if is_monthly and period * len(days) == MONTH:  # As in "twice a month".
            task.set_period(period := MONTH, task["period"].written)
        if "on" in given and not is_named and not _fits(period, is_monthly):
            remark(f"the {kind} are not used, as the period is not whole {unit}", row)
            del given["on"]
        if self._also == "asset" and not is_blank(asset):
            given["line"] = asset
        for key, cell in given.items():
            if (value := attempt(self._value, key, cell, cells)) is not None:
                task[key] = Given(value, cell, self._found[key].name if key in self._found else "")
        # Our own workbooks leave the cell empty for the unnamed line, and need no telling.
        line = self._found.get("line")
        if (
            self._is_list
            and line
            and line.heading != "line"
            and "line" not in task
            and not task.value("running")
        ):
            remark("no line, so such tasks together stop one unnamed line", row)
        if "on" in task and period == DAY and not is_monthly:
            task.set_period(WEEK, task["period"].written)
            remark(
                "daily on the weekdays named, so the period, and any share of it, is a week", row
            )

    def _value(self, key: str, cell: object, cells: Cells) -> object:
        if key == "line" and self._also:  # A machine's name is one, commas and all.
            return [name_in(cell)]
        if key in ("line", "covers", "after", "not_due"):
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


def _fits(period: float, is_monthly: bool) -> bool:
    if period == math.inf:
        return False
    return bool(whole_months(period)) if is_monthly else period == DAY or not period % WEEK


def _is_binding(column: Column) -> bool:
    is_monthly = column.key == "on" and any(names_month_days(str(x)[:200]) for x in column.sample)
    return is_monthly or (column.key in _NEVER_DROPPED and bool(column.counts))


def _needs_shifts(column: Column) -> Doubt:
    unused = column.columns.choice("plan without it", str(column.key))
    rest = f"gives {column.key}, which only a site with shifts has"
    return column.doubt(rest, "needs-shifts", (shifts_choice("keep to it"), unused))


def _one_off_needs_shifts(written: str) -> InputError:
    leave = Choice("leave such rows out", {"skip_where": {"period": [written]}})
    sentence = f"{quote(written)} is a one-off job, which only a site with shifts has"
    return InputError(Doubt(sentence, "needs-shifts", (shifts_choice("plan it"), leave)))


def _several_lines(column: Column) -> Iterator[Doubt]:
    if len(lines := {line_key(name) for cell in column.counts for name in names_in(cell)}) > 1:
        one = column.columns.choice("they are one line, worked round the clock", "line")
        choices = (shifts_choice("each stops on its own"), one)
        yield column.doubt(f"names {len(lines)} lines, which need shifts", "several-lines", choices)

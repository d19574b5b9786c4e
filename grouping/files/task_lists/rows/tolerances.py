"""A row's tolerance, where it is given on a meter or follows from the task's class."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from grouping.files.keys.activity import JUST_UNDER_A_PERIOD
from grouping.files.options import ReadOptions
from grouping.files.tables.cells import squeezed
from grouping.files.tables.columns import Column, Columns
from grouping.files.tables.table import Table
from grouping.files.task_lists.rows.periods import Paced
from grouping.files.task_lists.rows.task import Task
from grouping.files.task_lists.rows.values import as_time
from grouping.model.errors import InputError
from grouping.rules.tolerance import TOLERANCE_KEYS
from grouping.values.fields import Given, attempt, quote
from grouping.values.meters import PLAIN_HOURS, Limit, ratio
from grouping.values.units import YEAR, is_switch, parse_switch, parse_tolerance

_BETWEEN_SIDES = re.compile(r"(?<=\D),|,(?= )|(?<=^0),(?=\d+ ?%)")


def settle_metered(task: Task, paced: list[Paced]) -> None:
    """With a period of 500 running hours, a tolerance of 50 h is running hours too."""
    for key in TOLERANCE_KEYS:
        if key not in task or not isinstance(given := task.value(key), Limit):
            continue
        shares = ((one, ratio(given.meter, one.limit.meter)) for one in paced if one.limit.meter)
        hours = next((one.hours(given.amount * share) for one, share in shares if share), None)
        written = task[key].written
        if hours is None and given.meter != PLAIN_HOURS and paced:
            fault = InputError(f"{quote(written)} counts {given.meter}, and the period does not")
            task[key] = Given(fault, written)
        else:
            task[key] = Given(as_time(given.amount if hours is None else hours), written)


def sides_of(text: str) -> tuple[str, str]:
    """The early and the late side in "10%" or "10%,0%"."""
    sides = _BETWEEN_SIDES.split(text)
    for side in sides:
        is_share = not isinstance(attempt(parse_tolerance, side), InputError)
        share = parse_tolerance(side, YEAR)
        if len(sides) > 2 or share < 0 or (is_share and share >= 1):
            raise InputError(f'{quote(text)} is not a tolerance such as "5%" or "10%,0%"')
    return sides[0].strip(), sides[-1].strip()


class _Rule(NamedTuple):
    name: str
    columns: list[Column]
    cell: str
    sides: tuple[str, str]


class Classes:
    """Of several classes that a row is in, the tightest counts on each side."""

    def __init__(self, table: Table) -> None:
        self._table, self._rules = table, list(_rules(table.columns, table.options))
        self.met: set[str] = set()
        self.columns = {column for rule in self._rules for column in rule.columns}

    def fill(self, task: Task) -> None:
        if not self._rules:
            return
        row, period = task.source, task.period_hours
        rules = [
            r for r in self._rules if any(_spelling(row.at(c.index)) == r.cell for c in r.columns)
        ]
        self.met.update(rule.name for rule in rules)
        if not rules or not period or period <= 0:
            return
        if any(key in task for key in TOLERANCE_KEYS):
            self._table.remark("its own tolerance is kept, and not that of its class", row)
            return
        early, late = (
            min(JUST_UNDER_A_PERIOD, *(parse_tolerance(rule.sides[side], period) for rule in rules))
            for side in (0, 1)
        )
        sides = {"early_tolerance": early, "late_tolerance": late}
        is_both = early == late or task.value("statutory")  # Then it gives the early side alone.
        task.update({"tolerance": early} if is_both else sides)


def _rules(columns: Columns, options: ReadOptions) -> Iterator[_Rule]:
    for name, tolerance in options.class_tolerances.items():
        heading, _, cell = name.partition(":")
        if not (cell and (found := columns.named(heading.strip()))):
            found, cell = [c for c in columns.of(None) if c.says("CLASS")], name
        yield _Rule(name, found, _spelling(cell.strip()), sides_of(tolerance))


def _spelling(cell: object) -> str:
    """ "Y", "yes" and a tick are one class. A number is a priority, and stays itself."""
    text = squeezed(cell)
    return str(parse_switch(cell)) if is_switch(cell) and not text.isdecimal() else text

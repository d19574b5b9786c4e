"""Finds again, in a work list, the first due dates that its plan chose for undated activities."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from grouping.files.plans.work_lists import WorkList
from grouping.files.plans.work_rows import TimeCells, WorkRow
from grouping.files.tables.task_ids import activity_finder
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.model.times import whole_days
from grouping.timing.calendar.due_dates import DueRule
from grouping.timing.calendar.site import Site, site_of
from grouping.timing.time import time_of
from grouping.values.fields import Fields
from grouping.values.units import parse_count


def first_dates(
    instance: Instance, work_list: WorkList, lines: Sequence[WorkRow], clock: TimeCells
) -> tuple[tuple[str, date], ...]:
    """As their sheet lists them, or as the column `due` shows them. The checker infers the rest."""
    time = time_of(instance)
    if not (undated := [a for a in instance.activities if time.first_due(a)[0] is None]):
        return ()
    site = site_of(instance)
    listed = dict(_listed(instance, work_list, clock))
    shown: dict[str, dict[int, int]] = defaultdict(dict)
    for line in lines:
        fields = Fields(line.record, "", [])  # A faulty cell here is warned of as an edit.
        number, dues = fields.get("number", parse_count), clock.both(fields, "due")
        if number is not None and dues and line.issued_hours is not None:
            number -= instance.by_id[line.activity].completed
            shown[line.activity].setdefault(number, whole_days(dues[0].hours))
    days = (
        (a.id, listed[a.id] if a.id in listed else _first_day(site, a, shown[a.id]))
        for a in undated
    )
    return tuple((name, site.days.date_of(day)) for name, day in days if day is not None)


def _listed(instance: Instance, work_list: WorkList, clock: TimeCells) -> Iterator[tuple[str, int]]:
    find = activity_finder(instance)
    faults: list[str] = []
    for table in work_list.further("first due", "activity", "first_due"):
        table.vet(table.columns.of("activity", "first_due"))
        for record in table.entries():
            fields = Fields(record, record.place, faults)
            name, due = fields.get("activity", find), fields.get("first_due", clock.shown)
            if name and due:
                yield name, whole_days(due.hours)
    if faults:
        raise InputError(*faults)


def _first_day(site: Site, activity: Activity, shown: dict[int, int]) -> int | None:
    """The day from which most of the due dates shown follow. `shown` has them by job number.

    It is not always the first of them: that date may be covered, out of season or deleted.
    """
    if not site.has_fixed_dates(activity):
        shown = {1: shown[1]} if 1 in shown else {}
    if not shown:
        return None
    guess = shown.get(1, 0)
    best, most = None, 0
    for day in sorted(range(site.first_period_days(activity)), key=lambda day: abs(day - guess)):
        rule = DueRule(site, activity, day)
        dates = (
            [due.day for due in rule.fixed_dates] if rule.is_fixed else [rule.floating_day(None)]
        )
        matches = sum(shown.get(number) == due for number, due in enumerate(dates, start=1))
        if matches == len(shown):
            return day
        best, most = (day, matches) if matches > most else (best, most)
    return best

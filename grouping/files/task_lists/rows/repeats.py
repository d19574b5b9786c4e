"""Rows of one machine or section that have the same id: several tasks, or one in several rows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from grouping.files.tables.cells import is_blank, text_of
from grouping.files.tables.columns import Column
from grouping.files.tables.table import Table
from grouping.files.task_lists.hints import may_tell_apart
from grouping.files.task_lists.rows import first_due
from grouping.files.task_lists.rows.crafts import held_by_all, set_needs
from grouping.files.task_lists.rows.task import Task
from grouping.files.task_lists.rows.values import as_time
from grouping.model.errors import Choice, Doubt
from grouping.values.fields import Given, attempt, quote
from grouping.values.frequencies import format_period
from grouping.values.units import parse_count, parse_time

_CHOICES = (
    Choice("they are steps of one task, and their durations add up", {"repeats": "steps"}),
    Choice("they are one task, told again or with another limit", {"repeats": "same"}),
    Choice("each is a task of its own", {"repeats": "separate"}),
)
Namer = Callable[[Task], str]


class Repeats:
    def __init__(self, table: Table) -> None:
        self._table, self._rule = table, table.options.repeats
        self._places = list(filter(may_tell_apart, table.columns.of(None)))
        self.places_used: set[Column] = set()

    def settled(self, tasks: list[Task]) -> list[Task]:
        """The tasks, of which those with one id now differ in their machine, section or line."""
        if not (clashes := _clashes(tasks)):
            return tasks
        self._by_names_alone(tasks, clashes)
        self._by_place(tasks, lambda task: task.section)
        for column in self._places:
            if self._by_place(tasks, _cell_namer(column.index)):
                self.places_used.add(column)
        gone: set[int] = set()
        unsettled = []
        for same in _clashes(tasks):
            if self._rule == "separate" or not self._may_be_one(same):
                self._separate(same)
            elif self._rule is None:
                unsettled.append(same)
                gone.update(map(id, same[1:]))  # Their faults may vanish with the answer.
            else:
                gone.update(map(id, self._join(same)))
        if unsettled:
            self._table.faults.append(_doubt(unsettled))
        return [task for task in tasks if id(task) not in gone]

    def _by_names_alone(self, tasks: list[Task], clashes: list[list[Task]]) -> None:
        """A code that many unlike tasks share is a category, so their names serve as ids."""
        unlike = sum(len(same) for same in clashes if not self._may_be_one(same))
        names = {(task.names[1:2], task.group) for task in tasks if task.names[1:]}
        if self._table.columns.of("id") and 3 * unlike > len(tasks) and len(names) == len(tasks):
            for task in tasks:
                task["id"] = task.names[1]
                self._table.remark("the ids repeat, so the name serves as one", task.source)

    def _by_place(self, tasks: list[Task], place_of: Namer) -> bool:
        names = {same[0]["id"] for same in _clashes(tasks) if len(set(map(place_of, same))) > 1}
        for task in tasks:
            if task.value("id") in names and (place := place_of(task)):
                task["id"] = f"{place}: {task['id']}"
                self._table.remark("the place goes before a name that repeats", task.source)
        return bool(names)

    def _may_be_one(self, same: list[Task]) -> bool:
        """Rows with names and periods of their own, or far apart, are not one task."""
        has_names = len({task.names[1:] for task in same}) == len(same)
        periods = {task.period_hours for task in same if "period" in task}
        is_run = same[-1].row - same[0].row < len(same)
        return not has_names or (len(periods) < 2 and (is_run or self._rule is not None))

    def _separate(self, same: list[Task]) -> None:
        namers: Sequence[Namer] = (
            lambda task: task.names[1] if task.names[1:] else "",
            lambda task: " - ".join(task.names[1:]),
            lambda task: format_period(task.period_hours or 0),
        )
        endings = (list(map(namer, same)) for namer in namers)
        numbers = [str(number) for number in range(1, len(same) + 1)]
        chosen = next((e for e in endings if all(e) and len(set(e)) == len(same)), numbers)
        for task, ending in zip(same, chosen, strict=True):
            task["id"] = f"{task['id']}: {ending}"
            self._table.remark(
                "the id repeats, so a name, period or number follows it", task.source
            )

    def _join(self, same: list[Task]) -> list[Task]:
        """Returns the rows that are now part of another."""
        parts = defaultdict(list)
        period = next((task.period_hours for task in same if task.period_hours), None)
        for task in same:  # A step without a period has that of the step above.
            period = task.period_hours or period
            parts[period if self._rule == "steps" else None].append(task)
        for first, *others in parts.values():
            _absorb(first, others, sum if self._rule == "steps" else max)
            for task in others:
                self._table.remark("one task with an earlier row of that id", task.source)
        if len(parts) > 1:
            self._separate([part[0] for part in parts.values()])
        return [task for part in parts.values() for task in part[1:]]


def _cell_namer(index: int) -> Namer:
    return lambda task: "" if is_blank(cell := task.source.at(index)) else text_of(cell)


def _clashes(tasks: list[Task]) -> list[list[Task]]:
    alike = defaultdict(list)
    for task in tasks:
        if name := task.value("id"):
            alike[name, task.group, str(task.value("line"))].append(task)
    return [same for same in alike.values() if len(same) > 1]


def _doubt(clashes: list[list[Task]]) -> Doubt:
    first = clashes[0]
    places = " and ".join(task.place for task in first[:10])
    more = f"; likewise {len(clashes) - 1} more" if len(clashes) > 1 else ""
    rows = sorted(task.row for same in clashes for task in same)
    sentence = f"task {quote(first[0]['id'])}: duplicate id, in {places}{more}"
    return Doubt(sentence, "repeated-id", _CHOICES, sheet=first[0].sheet, rows=tuple(rows))


def _absorb(task: Task, others: list[Task], total: Callable[[list[float]], float]) -> None:
    """It takes the first limit to fall due, the most people, and a stop if any row needs one."""
    rows = [task, *others]
    dues = list(_dues(rows))
    hours = [
        h for row in rows if isinstance(h := attempt(parse_time, row.value("duration")), float)
    ]
    people = [n for row in rows if isinstance(n := attempt(parse_count, row.value("people")), int)]
    states = [row.value("running") for row in rows if "running" in row]
    faults = {key: row[key] for row in rows for key in row if row.value(key) is None}
    soonest = min(rows, key=lambda row: row.period_hours or float("inf"))
    needs = held_by_all(rows) if any(row.is_once or "needs" in row for row in rows) else None
    after = [name for row in rows if "after" in row for name in row["after"].value]
    for row in others:
        task.update({key: given for key, given in row.items() if key not in task})
    if soonest.period_hours:
        task.period_hours, task["period"] = soonest.period_hours, soonest["period"]
    if len(dues) > 1:
        task.pop("next_due", None)
        task["first_due"] = Given(first_due.earliest(dues), "the dates of its rows")
    task.update({"duration": as_time(total(hours))} if hours else {})
    task.update({"people": max(people)} if people else {})
    task.update({"running": all(states)} if states else {})
    task.update({"after": Given(after, ", ".join(after))} if after else {})
    if needs:
        set_needs(task, needs)
    task.update(faults)


def _dues(rows: list[Task]) -> Iterator[object]:
    for row in rows:
        if stated := row.value("first_due") or row.value("next_due"):
            yield stated
        elif row.value("last_done") and row.period_hours and not row.is_once:
            yield first_due.after(row.value("last_done"), row.period_hours)

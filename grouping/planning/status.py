"""Where a site stands: what is overdue, how its dates were kept, and the hours that work took."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple, get_args

from grouping import results
from grouping.clock import without_collection
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.basis import Basis
from grouping.model.errors import InputError
from grouping.model.names import crafts_in, lines_of
from grouping.model.pin import Pin
from grouping.model.plan import Plan
from grouping.model.record import Record
from grouping.planning.backlog import Backlog, backlogs, person_hours
from grouping.planning.kinds import conventions_of, days_of
from grouping.planning.standing.current import Current, as_listed, end_of, offset_of, series_of
from grouping.planning.standing.facts import require_past
from grouping.planning.standing.state import Outcome, State
from grouping.planning.standing.timing import hours_at
from grouping.timing.continuous.windows import day_of

if TYPE_CHECKING:
    import pandas as pd

OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)


class TaskStatus(NamedTuple):
    """Where one task stands."""

    id: str
    """The task's."""
    last_done: date | None
    """By the list and the record. None where neither tells."""
    next_due: date | None
    """The oldest date that is still owed. None where there is none, or past its `until`."""
    days_late: int
    """From the last day of that date's window, once that has closed."""
    statutory: bool
    """As in the list."""


class DueDate(NamedTuple):
    """A date that was answered, or whose window has closed."""

    task: str
    """The task's id."""
    due: date
    """When it fell due."""
    outcome: Outcome
    """"on-time", which includes early; "late", "skipped" or "missed"."""
    done: date | None
    """When its job ended."""


class Compliance(NamedTuple):
    """The outcomes of one month's, line's or craft's dates."""

    name: str
    on_time: int
    late: int
    skipped: int
    missed: int

    @property
    def share(self) -> float:
        return self.on_time / sum(self[1:])


class Hours(NamedTuple):
    """Over one task's jobs whose entries give their hours."""

    task: str
    jobs: int
    planned_hours: float
    actual_hours: float


@dataclass(frozen=True, eq=False, repr=False)
class Status:
    """Where a site stands on one morning, by its list and its record."""

    _current: Current
    _pins: tuple[Pin, ...] = ()

    @property
    def _listed(self) -> Instance:
        return self._current.listed

    @property
    def on(self) -> date:
        """That morning's date."""
        return self._date(self._current.now)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Remarks for the user, such as on entries for tasks that are not in the list."""
        return tuple(self._current.record_notes())

    @cached_property
    def instance(self) -> Instance:
        """The instance as it stands from that day on, to be solved, checked or scored.

        Raises:
            InputError: Its horizon is over.
        """
        return self._current.with_pins(self._pins)

    @cached_property
    def tasks(self) -> list[TaskStatus]:
        """In the list's order."""
        return [self._task(state) for state in self._current.states.values()]

    @cached_property
    def dates(self) -> list[DueDate]:
        """By task, and then in order of time."""
        day = cache(self._date)
        return [
            DueDate(name, day(due), outcome, None if done is None else day(done))
            for name, state in self._current.states.items()
            for due, outcome, done in sorted(state.answers.values())
        ]

    @property
    def compliance(self) -> float | None:
        """The share of `dates` that were on time. None where there are none."""
        on_time = sum(one.outcome == "on-time" for one in self.dates)
        return on_time / len(self.dates) if self.dates else None

    @property
    def backlog_hours(self) -> float:
        """The person-hours of one job for each overdue task."""
        return float(sum(person_hours(task) for task, _ in self._overdue))

    @cached_property
    def _backlog(self) -> list[Backlog]:
        states = self._current.states
        is_waiting = {one.id: not (one.days_late or states[one.id].is_closed) for one in self.tasks}
        one_offs = (t for t in self._listed.activities if t.is_once and is_waiting[t.id])
        overdue, days = (task for task, _ in self._overdue), days_of(self._listed)
        return backlogs(days, days.holding(self._current.now), overdue, one_offs)

    @cached_property
    def _overdue(self) -> list[tuple[Activity, TaskStatus]]:
        """Statutory ones first, and then the latest."""
        late = (status for status in self.tasks if status.days_late)
        ordered = sorted(late, key=lambda status: (not status.statutory, -status.days_late))
        return [(self._listed.by_id[status.id], status) for status in ordered]

    @cached_property
    def _compliance_by(self) -> Mapping[str, list[Compliance]]:
        tasks = self._listed.by_id
        return {
            "month": self._grouped("due", lambda due: [f"{due:%Y-%m}"]),
            "line": self._grouped("task", lambda name: lines_of(tasks[name])),
            "craft": self._grouped("task", lambda name: crafts_in([tasks[name]])),
        }

    @cached_property
    def _hours(self) -> list[Hours]:
        """The tasks that overran most come first."""
        taken = defaultdict(list)
        for entry in self._current.record.entries:
            if entry.hours is not None and entry.event == "done":
                taken[entry.task].append(entry.hours)
        rows = (
            Hours(task.id, len(own), len(own) * task.duration_hours, sum(own))
            for task in self._listed.activities
            if (own := taken.get(task.id))
        )
        return sorted(rows, key=lambda row: row.planned_hours - row.actual_hours)

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """By sheet name: the tasks, the overdue ones, the backlog, compliance, hours and dates."""
        overdue = [
            (*status, ", ".join(task.line), ", ".join(crafts_in([task])), person_hours(task))
            for task, status in self._overdue
        ]
        table = results.frames.of_rows
        tables = {
            "Tasks": table(self.tasks, TaskStatus._fields),
            "Overdue": table(overdue, (*TaskStatus._fields, "line", "craft", "backlog_hours")),
            "Backlog": table(self._backlog, Backlog._fields),
        }
        for key, rows in self._compliance_by.items():
            columns = (key, *Compliance._fields[1:], "on_time_share")
            tables[f"By {key}"] = table([(*row, row.share) for row in rows], columns)
        tables["Hours"] = table(self._hours, Hours._fields)
        tables["Dates"] = table(self.dates, DueDate._fields)
        return tables

    @without_collection()
    def to_dict(self) -> dict[str, Any]:
        """What `pmgroup status --json` prints."""
        text = cache(lambda day: day and day.isoformat())
        return {
            "on": self.on.isoformat(),
            "tasks": [
                one._asdict() | {"last_done": text(one.last_done), "next_due": text(one.next_due)}
                for one in self.tasks
            ],
            "dates": [
                {"task": task, "due": text(due), "outcome": outcome, "done": text(done)}
                for task, due, outcome, done in self.dates
            ],
            "compliance": self.compliance,
            "backlog_hours": self.backlog_hours,
            "backlog": [row._asdict() for row in self._backlog],
            **{
                f"by_{key}": [row._asdict() | {"compliance": row.share} for row in rows]
                for key, rows in self._compliance_by.items()
            },
            "hours": [row._asdict() for row in self._hours],
            "notes": list(self.notes),
        }

    def _date(self, hours: float) -> date:
        assert self._listed.start is not None
        return self._listed.start.date() + timedelta(days=day_of(self._listed, hours))

    def _task(self, state: State) -> TaskStatus:
        timing, task = state.timing, state.timing.activity
        now, days = self._current.now, 0
        due = next(iter(state.owed), timing.assumed_due())
        if due is None or not timing.is_wanted(due):
            due = None
        elif timing.has_closed(due, now):
            days = day_of(self._listed, now) - timing.last_day(due)
        last_done, next_due = (t if t is None else self._date(t) for t in (state.last_done, due))
        return TaskStatus(task.id, last_done, next_due, days, task.statutory)

    def _grouped(self, key: str, names_of: Callable[[Any], Iterable[str]]) -> list[Compliance]:
        counts = Counter[tuple[str, str]]()
        for (value, outcome), count in Counter(map(attrgetter(key, "outcome"), self.dates)).items():
            counts.update({(name, outcome): count for name in names_of(value)})
        names = sorted({name for name, _ in counts})
        return [
            Compliance(name, *(counts[name, outcome] for outcome in OUTCOMES)) for name in names
        ]


def status(
    instance: Instance, record: Record, on: date | None = None, *, plan: Plan | None = None
) -> Status:
    """Work out each task's due dates, age and lateness from the list and the record.

    Args:
        instance: The list. It needs a start date.
        record: What happened. Work without an entry was not done.
        on: The morning to look from; by default the start of `plan`, or else that of the list.
        plan: The plan in force. Fixed dates keep its series where the list states no due date.
            From its own start, the status's `instance` is the one to check or score it with.

    Raises:
        InputError: There is no start date, or an entry is dated after `on`.
    """
    return status_under(instance, record, on, plan._basis if plan else None)


@without_collection()
def status_under(listed: Instance, record: Record, on: date | None, basis: Basis | None) -> Status:
    if listed.start is None:
        raise InputError("a record has dates, so the list needs a start date: give start")
    basis = basis or Basis()
    listed = as_listed(listed, basis)
    conventions, offset = conventions_of(listed), offset_of(listed, basis)
    now = conventions.start_at(offset if on is None else hours_at(listed, on))
    require_past(listed, record, now)
    if now == offset:
        return Status(Current.under(conventions, record, basis), basis.pins)
    end, series = end_of(listed, basis), series_of(listed, basis)
    return Status(Current(conventions, record, now, end, series))

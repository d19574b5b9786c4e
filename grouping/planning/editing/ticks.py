"""Sets the record against a plan: which jobs it speaks of, and what a tick would add to it."""

from __future__ import annotations

import bisect
from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, datetime
from functools import cached_property

from grouping.instance import Instance
from grouping.model.basis import Basis
from grouping.model.errors import InputError
from grouping.model.job import Job
from grouping.model.plan import JobStart
from grouping.model.record import Entry, Event, Record
from grouping.model.times import DAY_HOURS, MINUTE_HOURS
from grouping.planning.drafts.draft import Draft, key_of
from grouping.planning.keeping.staying import Issued
from grouping.planning.kinds import conventions_of, days_of
from grouping.planning.replanning.earlier import date_due, date_ended, dates_answered
from grouping.planning.replanning.recording import job_meant
from grouping.planning.standing.facts import facts_of
from grouping.planning.standing.timing import hours_at, moment_at
from grouping.planning.standing.under_way import task_of_remainder
from grouping.results.basis import dues_of

FROM_THE_LIST = "The task list gives this as last done"
"""The note of an entry that stands for a task's `last_done`, and is not in the record."""
_DAYS_BACK = 92


class Ticks:
    """A task's jobs are looked at only when they are asked for, so a large plan costs little."""

    def __init__(self, draft: Draft, basis: Basis, record: Record) -> None:
        self.draft, self._basis, self._record = draft, basis, record
        self._found: dict[str, dict[float, Entry]] = {}

    @cached_property
    def under_way(self) -> list[Job]:
        """The jobs that began before the plan, and had not ended."""
        tasks = self.draft.instance.by_id
        begun = (job for job in self._basis.under_way if job.activity in tasks)
        return [self.draft.days.job(tasks[name], start) for name, start, _ in begun]

    def entry_of(self, job: Job) -> Entry | None:
        """That which says that it was done or skipped."""
        job = self._whole(job)
        if (name := job.activity.id) not in self._found:
            self._found[name] = dict(self._matches(name))
        return self._found[name].get(job.start)

    def entry_for(self, job: Job, event: Event, today: date) -> Entry:
        """As planned, but not after today."""
        job, instance = self._whole(job), self.draft.instance
        if event == "skipped" and job.activity.statutory:
            raise InputError(f"{job.activity.id} is statutory, and cannot be skipped")
        own = next(one for one in self._issued(job.activity.id) if one.start == job.start)
        ended = date_ended(instance, own.task, own.start, own.ends)
        when = ended if ended.toordinal() <= today.toordinal() else today
        return Entry(own.task.id, when, event, due=date_due(instance, own.answers))

    def unticked_before(self, day: int, missed: Collection[JobStart]) -> list[Job]:
        """The jobs that were to end before that day, and of which nothing is known."""
        days = self.draft.by_day
        planned = (job for on in sorted(days) if on < day for job in days[on] if job.day == on)
        return [
            job
            for job in (*self.under_way, *planned)
            if job.last_day < day and self._whole(job) is job and key_of(job) not in missed
            if not self.entry_of(job)
        ]

    def _whole(self, job: Job) -> Job:
        """What is left of a job that is under way stands for that job."""
        name = task_of_remainder(job.activity.id) if self.under_way else None
        return next((begun for begun in self.under_way if begun.activity.id == name), job)

    @cached_property
    def _since(self) -> float:
        return self.draft.days.midnight(min((job.day for job in self.under_way), default=0))

    @cached_property
    def _entries(self) -> dict[str, list[Entry]]:
        instance, entries = self.draft.instance, self._record.entries
        by_task = defaultdict(list)
        for task in instance.activities if instance.start else ():
            if task.last_done_hours is not None and task.last_done_hours >= 0:
                done = moment_at(instance, task.last_done_hours).date()
                by_task[task.id].append(Entry(task.id, done, note=FROM_THE_LIST))
        first = moment_at(instance, self._since).toordinal()
        recent = entries[bisect.bisect_left(entries, first - _DAYS_BACK, key=_ordinal) :]
        for entry in recent if instance.start else ():
            counts = _ordinal(entry) >= first or self._is_owed(entry)
            if counts and entry.event in ("done", "skipped"):
                by_task[entry.task].append(entry)
        return by_task

    def _is_owed(self, entry: Entry) -> bool:
        """Work from before the plan began may have been told of only since."""
        instance = self.draft.instance
        task = instance.by_id.get(entry.task)
        if task is None or task.is_once or entry.due is None:
            return bool(task and task.is_once)
        first = task.first_due_hours
        return first is None or entry.due.toordinal() >= moment_at(instance, first).toordinal()

    def _matches(self, name: str) -> Iterator[tuple[float, Entry]]:
        instance, entries = self.draft.instance, self._entries.get(name, ())
        if not (entries and (jobs := self._issued(name))):
            return
        timing = conventions_of(instance).timing(instance.by_id[name])
        for entry in entries:
            (fact,) = facts_of(instance, Record([entry]))[name]
            is_once = timing.activity.is_once
            if job := jobs[0] if is_once else job_meant(timing, fact, jobs, self._since):
                yield job.start, entry

    def _issued(self, name: str) -> list[Issued]:
        draft, instance = self.draft, self.draft.instance
        jobs, stated = draft.by_task[name], self._basis.dues
        dues = {key: stated[key] for key in map(key_of, jobs) if key in stated}
        if len(dues) < len(jobs):
            dues = dues_of(instance, draft.visits_of([name])) | dues
        answers = dates_answered(instance, dues)
        answers |= {(n, t): due for n, t, due in self._basis.under_way if due is not None}
        begun = [job for job in self.under_way if job.activity.id == name]
        return [self._as_issued(job, answers.get(key_of(job))) for job in (*begun, *jobs)]

    def _as_issued(self, job: Job, due: float | None) -> Issued:
        begins, ends = job.day * DAY_HOURS, job.finish
        if not self.draft.instance.shifts:
            stop = next(iter(self.draft.stops_of(job)), None)
            begins, ends = (stop.start, stop.end) if stop else (job.start, job.finish)
        return Issued(job.activity, 0, job.start, job.finish, begins, ends, due, due)


def _ordinal(entry: Entry) -> int:
    return entry.date.toordinal()


def open_from(
    instance: Instance, record: Record, missed: Collection[JobStart], today: date
) -> float:
    """From when a plan may still change: today, or once the last day with a tick has begun."""
    if instance.start is None:
        return 0.0
    days, first = days_of(instance), instance.start.toordinal()
    times = [start for _, start in missed]
    ticked = [days.job(instance.by_id[name], t).day for name, t in missed if name in instance.by_id]
    if done := [entry for entry in record.entries if entry.event == "done"]:
        ticked.append(_ordinal(done[-1]) - first)
        if isinstance(done[-1].date, datetime):
            times.append(hours_at(instance, done[-1].date) - MINUTE_HOURS)
    latest = (_ordinal(entry) - first for entry in record.entries[-1:])
    day = max(0, today.toordinal() - first, *ticked, *latest)
    if day in ticked and (stretch := days.stretch(day)):
        return max([stretch[0], *times]) + MINUTE_HOURS
    return max(0.0, days.midnight(day))


def first_open_day(instance: Instance, hours: float) -> int:
    """The first on which a plan from that time can have work."""
    return days_of(instance).holding(conventions_of(instance).first_free_time(hours, ()))

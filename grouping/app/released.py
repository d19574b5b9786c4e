"""Work from before there was a record. Its ticks were marks, and a replan replaced its list."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from datetime import date

from grouping.app.work import Case, Work
from grouping.model.errors import InputError
from grouping.model.record import Entry, Record
from grouping.planning.editing.moving import draft_of
from grouping.planning.editing.ticks import Ticks
from grouping.planning.standing.timing import moment_at

_REPLANNED = "Tasks as they stand on "


def with_ticks_recorded(work: Work) -> Work:
    """A record has dates, so the ticks of a plan without them wait until it has a first day."""
    instance, plan, ticked = work.instance, work.plan, work.marks.get("ticks")
    if not (ticked and instance and instance.start and plan):
        return work
    draft = draft_of(instance, plan)
    ticks, entries, missed = Ticks(draft, work.case.basis, Record()), [], []
    for name, start, is_done, day in ticked:
        try:
            entry = ticks.entry_for(draft.job(name, start), "done", date.max)
        except InputError:  # Its task has left the list.
            continue
        if not is_done:
            missed.append([name, start])
        elif day is None:
            entries.append(entry)
        else:
            entries.append(dataclasses.replace(entry, date=draft.days.date_of(day) or entry.date))
    marks = {key: value for key, value in work.marks.items() if key != "ticks"}
    marks |= {"start": str(instance.start), "missed": missed}
    return dataclasses.replace(work, marks=marks, record=work.record + Record(entries))


def replanned_work(case: Case) -> Iterator[Entry]:
    """What such a list knows of the work done, which a newer export would take with it."""
    if case.listed and case.draft and case.draft.name.startswith(_REPLANNED):
        for task in case.listed.activities:
            if task.completed and task.last_done_hours is not None:
                yield Entry(task.id, moment_at(case.listed, task.last_done_hours))

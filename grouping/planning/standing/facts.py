"""The record's entries for each task, in the list's hours."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache
from typing import NamedTuple

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.model.record import Entry, Record
from grouping.planning.standing.timing import Timing, hours_at, moment_at
from grouping.timing.time import time_of

_MOST_FAULTS = 20


class Fact(NamedTuple):
    ended: float
    event: str
    is_timed: bool = False
    """Otherwise only the day is known, and `ended` is its 00:00."""
    due: float | None = None
    reading: float | None = None
    source: str = "record"
    """Or "list" for its `last_done`, or "under way" for a job that is yet to end."""


def facts_of(instance: Instance, record: Record) -> defaultdict[str, list[Fact]]:
    """By the task that each entry names, in order of time."""
    hours = cache(lambda when: hours_at(instance, when))
    facts = defaultdict(list)
    for entry in record.entries:
        due = None if entry.due is None else hours(entry.due)
        is_timed = isinstance(entry.date, datetime)
        facts[entry.task].append(Fact(hours(entry.date), entry.event, is_timed, due, entry.reading))
    return facts


def with_list_and_covers(
    instance: Instance, timings: Mapping[str, Timing], recorded: Mapping[str, Sequence[Fact]]
) -> dict[str, list[Fact]]:
    """The list's `last_done` is one more job, and a job counts for all that its task covers."""
    own = {name: list(recorded.get(name, ())) for name in timings}
    for name, timing in timings.items():
        if (done := timing.activity.last_done_hours) is not None:
            own[name].append(Fact(done, "done", timing.tells_the_time(done), source="list"))
    coverers = time_of(instance).coverers
    covered = {
        name: list(_covers(own, others, timings[name].activity))
        for name, others in coverers.items()
    }
    return {
        name: sorted([*facts, *covered.get(name, ())], key=lambda fact: fact.ended)
        for name, facts in own.items()
    }


def _covers(
    facts: Mapping[str, Sequence[Fact]], coverers: Iterable[str], task: Activity
) -> Iterator[Fact]:
    """A one-off job is not covered by what was done before its window opened."""
    opens = (task.not_before_hours or 0.0) if task.is_once else -math.inf
    for fact in (fact for name in coverers for fact in facts[name] if fact.event == "done"):
        if fact.ended >= opens:
            yield fact._replace(due=None, reading=None)


def require_past(instance: Instance, record: Record, now: float) -> None:
    """Refuse what cannot have happened yet."""
    today = moment_at(instance, now).date()

    def fault(entry: Entry) -> str:
        place = f"{entry._place}: " if entry._place else ""
        return (
            f"{place}{entry.task!r} is recorded as {entry.event} on {entry.date:%Y-%m-%d}, which "
            f"is after {today}: correct the entry, or go from a later day"
        )

    if ahead := [entry for entry in record.entries if entry.date.toordinal() > today.toordinal()]:
        faults = list(map(fault, ahead[:_MOST_FAULTS]))
        if len(ahead) > _MOST_FAULTS:
            faults.append(f"and {len(ahead) - _MOST_FAULTS:,} more")
        raise InputError(*faults)

"""The days on which a crew has another size: leave, a contractor, a crane on Tuesdays."""

from __future__ import annotations

import dataclasses
import functools
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

from grouping.model import limits
from grouping.model.errors import InputError
from grouping.model.names import UNNAMED, crafts_in, needs_of
from grouping.model.roster import RosterEntry
from grouping.model.times import whole_days
from grouping.model.violation import Violation
from grouping.rules.base import ranges
from grouping.rules.base.primitives import Primitives
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.base.rule import CALENDAR, Column, Fact, Row, Setting, Values
from grouping.rules.base.scope import Scope
from grouping.rules.crews import Hold, crew_name, everyone_of, overloads
from grouping.rules.weekdays import parse_weekdays, weekday_names
from grouping.timing import calendar
from grouping.values import units
from grouping.values.fields import Entry, Fields, parse_entries, parse_text, quote, suggestion

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.timing.time import Time
    from grouping.timing.work import Work

_PHRASE = re.compile(
    r"(?:(?P<craft>[^=]*)= ?)?(?P<people>-?[\d.]+)(?![^ ,:])[,:]?(?P<days>.*?)"
    r"(?:,? (?:(?:on|every) )?(?P<on>(?:mo|tu|we|th|fr|sa|su)\D*))?",
    re.IGNORECASE,
)
_DAYS = re.compile(
    r"(?:from )?(?P<start>.*?)(?:(?:\.\.|–| - |\b(?:to|until)\b)(?P<end>.*))?", re.IGNORECASE
)
_EXAMPLES = '"fitter=1 2027-07-05..2027-07-16" or "crane=1 on Tue"'
_MOST_SHOWN = 12
_MOST_RAISED = 3


class Roster(Setting):
    key, label, adding = "roster", "Leave and contractors", "Add leave or a contractor"
    metavar = "ENTRY"
    help = f"A crew's size on some days: {_EXAMPLES}."
    note = "A crew's size on some days, in place of its usual one. A later row wins."
    adds = True
    columns = ("craft", "people", "start", "end", "on")
    aliases = {
        **dict.fromkeys(("trade", "crew"), "craft"),
        **dict.fromkeys(("people_at_work", "at_work", "available", "crew_size"), "people"),
        **dict.fromkeys(("start_date", "first_day"), "start"),
        **dict.fromkeys(("end_date", "last_day", "until"), "end"),
        **dict.fromkeys(("only_on", "days", "weekdays"), "on"),
        **dict.fromkeys(("name", "reason", "comment"), "note"),
    }
    telling = ("people",)
    form = (
        Column("craft", "Craft", "fitter", width=4),
        Column("people", "People at work", "1", is_needed=True),
        Column("start", "From", "2027-07-05"),
        Column("end", "To", "2027-07-16"),
        Column("on", "Only on", "Tue", width=2),
    )
    kinds = CALENDAR
    code, cause, bluntness = key, "the roster", 0

    def settled(self, value: Any) -> Any:
        return tuple(value)

    def read(self, value: Any, scope: Scope) -> list[RosterEntry]:
        entries = parse_entries(value)
        limits.enforce(len(entries), limits.ROSTER_ENTRIES, "roster entries")
        read = (self._entry(entry, number, scope) for number, entry in enumerate(entries, start=1))
        return [entry for entry in read if entry]

    def _entry(self, entry: object, number: int, scope: Scope) -> RosterEntry | None:
        def day(value: object) -> date:
            hours = scope.timeline.hours(value)
            if abs(hours) > limits.CALENDAR_REACH_YEARS * units.YEAR:
                raise InputError(f"{quote(value)} is too far from the start")
            return scope.timeline.origin(value).date() + timedelta(days=whole_days(hours))

        label = f"roster {quote(entry)}" if isinstance(entry, str) else f"roster entry {number}"
        table = _table(entry) if isinstance(entry, str) else entry
        if not isinstance(table, Mapping):
            scope.faults.append(f"{label} is not a crew's size on some days, such as {_EXAMPLES}")
            return None
        known_faults = len(scope.faults)
        fields = Fields(table, entry.place if isinstance(entry, Entry) else label, scope.faults)
        fields.allow(self.columns, required=("people",))
        read = RosterEntry(
            (fields.get("craft", parse_text) or UNNAMED).strip(),
            fields.get("people", units.parse_count) or 0,
            fields.get("start", day),
            fields.get("end", day),
            fields.get("on", parse_weekdays) or (),
        )
        for fault in _entry_faults(read):
            fields.fault(fault)
        return read if len(scope.faults) == known_faults else None

    def write(self, value: Any, instance: InstanceData) -> list[Row]:
        def row(entry: RosterEntry) -> Row:
            days = {"start": entry.start, "end": entry.end}
            return {
                **({"craft": entry.craft} if entry.craft else {}),
                "people": int(entry.people),
                **{key: str(day) for key, day in days.items() if day},
                **({"on": weekday_names(entry.on)} if entry.on else {}),
            }

        return list(map(row, value))

    def rows(self, stated: Values) -> list[Row]:
        rows = super().rows(stated)
        return [r | {"on": ", ".join(parse_entries(r["on"]))} if "on" in r else r for r in rows]

    def facts(self, time: Time) -> Iterable[Fact]:
        roster = time.instance.roster
        for entry in roster[:_MOST_SHOWN]:
            yield self.title, f"{entry.people} {entry.craft or 'without a craft'} {_when(entry)}"
        if len(roster) > _MOST_SHOWN:
            yield self.title, f"and {len(roster) - _MOST_SHOWN} more"

    def value_faults(self, instance: InstanceData) -> Iterator[str]:
        limits.enforce(len(instance.roster), limits.ROSTER_ENTRIES, "roster entries")
        for number, entry in enumerate(instance.roster, start=1):
            yield from (f"roster entry {number}: {fault}" for fault in _entry_faults(entry))

    def timing_faults(self, time: Time) -> Iterator[str]:
        if not time.instance.roster:
            return
        site = calendar.site_of(time.instance)
        # A window may close up to a period after the horizon.
        reach = site.horizon_days + whole_days(min(time.instance._longest_period, units.YEAR)) + 7
        days = [day for day in range(reach) if site.days.stretch(day)] or [0]
        most = {c: max(site.crews.size(c, day) for day in days) for c in site.crews.rostered}
        not_due = {task.id for task in time.never_due()}
        for task in time.instance.activities:
            for craft, people in needs_of(task):
                is_due = task.id not in not_due and not site.is_closed(task)
                if is_due and people > most.get(craft, people):
                    fault = f"the {crew_name(craft)} never has more than {most[craft]:g}"
                    yield f"task {task.id!r} needs {people}, but by the roster {fault}"

    def cautions(self, instance: InstanceData) -> Iterator[str]:
        crafts = crafts_in(instance.activities)
        for craft in dict.fromkeys(entry.craft for entry in instance.roster):
            if craft not in crafts:
                advice = suggestion(craft, crafts)
                yield f"no task has the craft {quote(craft)}, so its roster limits nothing{advice}"
            elif craft not in instance.crews:
                yield (
                    f"the {crew_name(craft)} has no limit on the days that the roster leaves out. "
                    "Give its usual size in crews, which may be 0"
                )

    def check(self, work: Work) -> Iterator[Violation]:
        """A job that goes on into another day must fit that day's crew too."""
        if not work.instance.roster:
            return
        site = calendar.site_of(work.instance)
        holds = [
            Hold(start, finish, craft, people, site.crews.size(craft, day), job.activity.id)
            for job in work.jobs
            for craft, people in needs_of(job.activity)
            if craft in site.crews.rostered
            for day, start, finish in site.days.work(job.start, job.activity.duration_hours)
        ]
        yield from overloads(work.instance, sorted(holds, key=lambda hold: hold.start))

    def restrict(self, instance: InstanceData, primitives: Primitives) -> None:
        crews = calendar.site_of(instance).crews
        primitives.capacities |= {c: functools.partial(crews.size, c) for c in crews.rostered}

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        for entry in _entries_at(instance, bottleneck)[:_MOST_RAISED]:
            yield Remedies(
                entry.people + 1,
                everyone_of(instance, entry.craft),
                functools.partial(self._raised, instance, entry),
            )

    def _raised(self, instance: InstanceData, entry: RosterEntry, size: int) -> Remedy:
        raised = dataclasses.replace(entry, people=size)
        text = f"raise the {crew_name(entry.craft)} {_when(entry)} from {entry.people} to {size}"
        roster = tuple(raised if other is entry else other for other in instance.roster)
        return Remedy(self.code, text, {self.key: roster})

    def cause_at(self, instance: InstanceData, bottleneck: Bottleneck) -> str:
        return self.cause if _entries_at(instance, bottleneck) else ""


def _entries_at(instance: InstanceData, bottleneck: Bottleneck) -> list[RosterEntry]:
    """Those that set the crews of the stuck tasks there, the smallest first."""
    if not instance.roster:
        return []
    site, (first, last) = calendar.site_of(instance), map(whole_days, bottleneck.around)
    days = [day for day in range(first, last + 1) if site.days.stretch(day)]
    crafts = crafts_in(instance.by_id[name] for name in bottleneck.stuck)
    found = dict.fromkeys(site.crews.entry_on(craft, day) for craft in crafts for day in days)
    return sorted(filter(None, found), key=lambda entry: entry.people)


def _entry_faults(entry: RosterEntry) -> Iterator[str]:
    if not isinstance(entry, RosterEntry):
        yield f"{entry!r} is no RosterEntry"
        return
    yield from ranges.faults_in("people", entry.people, ranges.CREW)
    if not set(entry.on) <= set(range(7)):
        yield f"on must be weekdays, from 0 for Monday to 6, not {list(entry.on)}"
    if not all(isinstance(day, date | None) for day in (entry.start, entry.end)):
        yield f"start and end must be dates, not {entry.start!r} and {entry.end!r}"
    elif entry.start and entry.end and entry.end < entry.start:
        yield f"end {entry.end} is before start {entry.start}"


def _when(entry: RosterEntry) -> str:
    days = f"on {', '.join(weekday_names(entry.on))}" if entry.on else ""
    if entry.start and entry.start == entry.end:
        return f"on {entry.start}"
    ends = [f"{word} {day}" for word, day in (("from", entry.start), ("until", entry.end)) if day]
    return " ".join([days, *ends]).strip() or "on every day"


def _table(phrase: str) -> dict[str, str] | None:
    """One date stands for that day, and "DATE.." or "from DATE" for all from it on."""
    parts = _PHRASE.fullmatch(" ".join(phrase.split())) if len(phrase) < 400 else None
    days = parts["days"].strip().removeprefix("on ") if parts else ""
    if not (parts and (ends := _DAYS.fullmatch(days))):
        return None
    table = parts.groupdict("") | ends.groupdict("") | {"days": ""}
    table |= {"end": days} if days == ends["start"] else {}
    return {key: text.strip() for key, text in table.items() if text.strip()}

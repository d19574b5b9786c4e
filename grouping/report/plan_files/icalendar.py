"""A plan as an iCalendar file, with one event per job.

The lines are written here, since the icalendar package takes 7 s more for 22,000 jobs.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta

from grouping.instance import Instance
from grouping.model.errors import Choice, Doubt, InputError
from grouping.model.names import needs_of
from grouping.model.plan import Stop
from grouping.model.spans import Interval
from grouping.model.violation import describe_span
from grouping.model.visit import Visit
from grouping.planning.replanning.replan import Replan
from grouping.report.site_labels import marks_of
from grouping.results.job_ids import uids_of
from grouping.results.result import Result, score_of
from grouping.results.scoring import Score
from grouping.results.weeks import stops_of_jobs
from grouping.results.workload import craft_names, describe_needs, people_of
from grouping.timing.time import time_of
from grouping.values.timeline import today

_SEQUENCE_EPOCH = datetime(2025, 1, 1, tzinfo=UTC)
_LINE_BYTES = 74
"""With the space that continues a line, the 75 of RFC 5545."""
_last_sequence = -1


def require_start(instance: Instance) -> None:
    """Refuse an instance that has no dates to put in a calendar."""
    if instance.start is None:
        choice = Choice("set the start", settings={"start": f"{today():%Y-%m-%d}"}, needs="a date")
        raise InputError(Doubt("a calendar needs dates, and there is no start", "start", [choice]))


def plan_ics(result: Result | Score, holds: Callable[[str, float], bool] | None = None) -> bytes:
    """Times are local, with no zone. A replan's file also cancels the jobs that it lacks.

    `holds` chooses a part of the jobs, by task and start.
    """
    score = score_of(result, "write")
    require_start(score.instance)
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//pmgroup//maintenance plan//EN"]
    lines.append(f"NAME:{_text(score.instance.name or 'Maintenance plan')}")
    issued = datetime.now(UTC).replace(microsecond=0)
    revision = f"DTSTAMP:{issued:%Y%m%dT%H%M%SZ}", f"SEQUENCE:{_next_sequence(issued)}"

    def add_event(uid: str, properties: Iterable[str]) -> None:
        lines.extend(("BEGIN:VEVENT", *properties, f"UID:{_text(uid)}", *revision, "END:VEVENT"))

    numbers = stops_of_jobs(score)
    uids = uids_of(score.instance, score.plan, score.visits)
    for visit in sorted(score.visits, key=lambda visit: visit.start):
        job = visit.activity.id, visit.start
        if holds and not holds(*job):
            continue
        stops = {n: score.plan.stops[n - 1] for n in numbers[job]}
        add_event(uids[job], _properties(score.instance, visit, stops))
    for uid, (name, start) in result.cancelled.items() if isinstance(result, Replan) else ():
        if holds and not holds(name, start):
            continue
        # The title says it too, for a program that shows the event whatever its status.
        title = f"SUMMARY:{_text(f'Cancelled: {name}')}"
        add_event(uid, (title, f"DTSTART:{_moment(score.instance, start)}", "STATUS:CANCELLED"))
    return b"".join(map(_folded, (*lines, "END:VCALENDAR")))


def _next_sequence(issued: datetime) -> int:
    """An event's revision number. It follows the clock, so that no earlier file is needed."""
    global _last_sequence
    _last_sequence = max(_last_sequence + 1, (issued - _SEQUENCE_EPOCH) // timedelta(seconds=1))
    return _last_sequence


def _properties(instance: Instance, visit: Visit, stops: Mapping[int, Stop]) -> Iterator[str]:
    """A job that pauses is one event, as its line stays down and a replan moves it whole."""
    activity = visit.activity
    sittings = time_of(instance).sittings(visit.start, activity.duration_hours)
    remarks = ["once"] * activity.is_once + marks_of(visit)
    if len(sittings) > 1:
        remarks.append(f"over {len(sittings)} working days")
    words = (activity.id, activity.description, *(f"({remark})" for remark in remarks))
    kind = "Running" if visit.stop is None else "Line stopped"
    crafts = (craft for craft, _ in needs_of(activity) if craft)
    yield "SUMMARY:" + _text(" ".join(filter(None, words)))
    yield "DTSTART:" + _moment(instance, visit.start)
    yield "DTEND:" + _moment(instance, visit.finish)
    yield "CATEGORIES:" + ",".join(map(_text, (kind, *crafts)))
    yield "DESCRIPTION:" + _text("\n".join(_details(instance, visit, stops, sittings)))
    if activity.line:
        yield "LOCATION:" + _text(", ".join(activity.line))


def _details(
    instance: Instance, visit: Visit, stops: Mapping[int, Stop], sittings: Sequence[Interval]
) -> Iterator[str]:
    when = time_of(instance).describe_due
    activity = visit.activity
    if activity.line:
        yield f"Line: {', '.join(activity.line)}"
    if activity.covers:
        yield f"Covers: {', '.join(activity.covers)}"
    if activity.after:
        yield f"After: {', '.join(activity.after)}"
    if not stops:
        yield "Done while the line runs"
    for number, stop in stops.items():
        which = f" ({stop.line})" if len(stops) > 1 else ""
        yield f"Stop {number}{which}: {describe_span(instance, stop.start_hours, stop.end_hours)}"
    if len(sittings) > 1:
        yield from (f"At work: {describe_span(instance, *sitting)}" for sitting in sittings)
    yield f"Due: {when(visit.due)}"
    yield f"May start: {when(visit.window.earliest)} to {when(visit.window.latest)}"
    if craft_names(activity) or people_of(activity) > 1:
        yield f"Crew: {describe_needs((c or 'people', n) for c, n in needs_of(activity))}"


def _moment(instance: Instance, hours: float) -> str:
    return f"{instance.date_at(hours):%Y%m%dT%H%M%S}"


def _text(text: str) -> str:
    """iCalendar has no way to hold control characters other than a line break."""
    lines = re.sub(r"\r\n?|[\x85\u2028\u2029]", "\n", text)
    plain = re.sub(r"[\x00-\x08\x0b-\x1f\x7f]", " ", lines)
    return plain.replace("\\", r"\\").replace(";", r"\;").replace(",", r"\,").replace("\n", r"\n")


def _folded(line: str) -> bytes:
    rest, parts = line.encode(), []
    while len(rest) > _LINE_BYTES:
        cut = _LINE_BYTES
        while rest[cut] & 0xC0 == 0x80:  # Not within a character.
            cut -= 1
        parts.append(rest[:cut])
        rest = rest[cut:]
    return b"\r\n ".join((*parts, rest)) + b"\r\n"

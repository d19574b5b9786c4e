"""Sentences about a plan in a planner's hands: why a job has its day, and what a move does."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from grouping.model.job import Job
from grouping.model.names import crafts_in, name_some, needs_of
from grouping.model.times import EQUAL_HOURS
from grouping.model.violation import Violation
from grouping.planning.drafts.days import Days
from grouping.planning.drafts.draft import Draft, key_of
from grouping.planning.editing.facts import JobFacts
from grouping.report import text
from grouping.report.day_labels import clock, day_label, length
from grouping.report.site_labels import line_label
from grouping.results.site_totals import is_weighted
from grouping.rules.after import binding
from grouping.timing.calendar.turns import Turn

_TIMES = (
    r"[A-Z][a-z]{2} (?P<day>\d{4}-\d\d-\d\d)"
    r"|(?P<moment>\d{4}-\d\d-\d\d \d\d:\d\d)"
    r"|(?<!gap of )(?<= )(?P<hours>-?\d+(?:\.\d+)?) h\b"
)
"""As `describe_day` and `describe_time` write them."""


class BrokenRule(NamedTuple):
    sentence: str
    day: int
    violation: Violation


def broken_rules(days: Days, violations: Iterable[Violation]) -> list[BrokenRule]:
    """A crew that is short all day is one broken rule, told at its worst."""
    worst: dict[object, tuple[int, BrokenRule]] = {}
    for found in violations:
        day = days.holding(found.at_hours)
        if found.rule != "crew":
            worst[found] = 0, BrokenRule(_as_on_the_board(days, found), day, found)
            continue
        for craft, people, size in _short_crafts(days, found):
            if people > worst.get((craft, day), (0,))[0]:
                sentence = (
                    f"Too few people{f' ({craft})' if craft else ''} on "
                    f"{clock(days, found.at_hours)}: {name_some(list(found.activities), 3)} "
                    f"need{'s' * (len(found.activities) == 1)} {people}, and the crew has {size:g}"
                )
                worst[craft, day] = people, BrokenRule(sentence, day, found)
    return [rule for _, rule in worst.values()]


def _short_crafts(days: Days, found: Violation) -> Iterator[tuple[str, int, float]]:
    """Each that all of its jobs hold, with the people that they need and that its crew has."""
    tasks = [days.instance.by_id[name] for name in found.activities]
    for craft in crafts_in(tasks):
        needs = [people for task in tasks for own, people in needs_of(task) if own == craft]
        size = days.crew(craft, days.working_day_at(found.at_hours))
        if len(needs) == len(tasks) and sum(needs) > size:
            yield craft, sum(needs), size


def _as_on_the_board(days: Days, found: Violation) -> str:
    """The checker's message, with its times as the days around it are labelled."""
    start = days.instance.start

    def relabelled(match: re.Match[str]) -> str:
        if match["hours"] and not start and float(match["hours"]) >= 0:
            return clock(days, float(match["hours"]))
        if not (start and (written := match["day"] or match["moment"])):
            return match[0]
        hours = (datetime.fromisoformat(written) - start) / timedelta(hours=1)
        return day_label(days, days.holding(hours)) if match["day"] else clock(days, hours)

    # Names are matched first and left alone, since one may look like a time.
    names = (re.escape(name) for name in found.activities if re.search(_TIMES, f" {name}"))
    said = re.sub("|".join([*names, _TIMES]), relabelled, found.message)
    return said.removesuffix("; move_alone lifts this rule")


def downtime_change(draft: Draft, hours: float) -> str:
    """Such as "1.5 h more downtime"."""
    noun = "weighted downtime" if is_weighted(draft.instance) else "downtime"
    if abs(hours) < text.LEAST_HOURS:
        return f"same {noun}"
    return f"{text.hours(abs(hours))} h {'more' if hours > 0 else 'less'} {noun}"


def off_window(job: Job, turn: Turn) -> str:
    """Such as "2 days late"; empty for a job that is on a day of its window."""
    early, late = turn.due.first - job.day, job.day - turn.due.last
    if not turn.is_wanted or max(early, late) <= 0:
        return ""
    return f"{text.count(max(early, late), 'day')} {'early' if early > 0 else 'late'}"


def reasons(draft: Draft, facts: JobFacts) -> Iterator[str]:
    """What speaks for a job's day. Each is a fact of the plan, not a record of the search."""
    job, due, instance = facts.job, facts.turn.due, draft.instance
    off = off_window(job, facts.turn)
    if draft.is_pinned(job):
        yield "It is pinned here" + (", and the pin overrules its window." if off else ".")
    if not facts.turn.is_wanted:
        yield "No due date before the end of the plan asks for it."
    elif job.activity.is_once and job.activity.first_due_hours is None:
        yield "It has no due date, and is done by the end of the plan."
    elif due.overdue:
        yield "It was overdue at the start, so it is caught up early."
    elif due.first == due.last == job.day:
        yield "Its window allows no other day."
    elif job.day == due.day:
        yield "It is on its due date."
    if (opens := job.activity.not_before_hours) is not None and opens > 0:
        yield f"It may not start before {day_label(draft.days, draft.days.holding(opens))}."
    yield from _order(draft, job)
    if job.activity.running:
        yield "It stops nothing, so its day does not change the downtime."
    elif facts.is_in_shutdown:
        yield "Its stop uses a planned shutdown, when the line is down anyway."
    for stop in facts.stops:
        others = [other.activity.id for other in stop.jobs if key_of(other) != key_of(job)]
        which = f"the stop of {line_label(instance, stop.line)}" if stop.line else "its stop"
        if others:
            yield f"It shares {which} with {name_some(others, 3)}."
        elif not facts.is_in_shutdown:
            bound = "" if facts.visit.window.may_move_alone else ", so it must start when due"
            yield f"It is alone in {which}{bound}."
    if job.activity.covers:
        yield f"It also stands in for {name_some(list(job.activity.covers), 3)}."
    if facts.elsewhere and not job.activity.running and not off:
        yield _against_other_days(draft, facts)


def _order(draft: Draft, job: Job) -> Iterator[str]:
    task, jobs = job.activity, draft.by_task
    followers = (other.id for other in draft.instance.activities if task.id in other.after)
    if before := [name for name in task.after if any(binding(jobs[name], job))]:
        yield f"It must wait for {name_some(before, 3)}."
    if later := [name for name in followers if any(any(binding([job], j)) for j in jobs[name])]:
        yield f"It must come before {name_some(later, 3)}."


def _against_other_days(draft: Draft, facts: JobFacts) -> str:
    scope = "of its window" if facts.has_tried_all else "near this one"
    costs = {day: hours for day, hours in facts.elsewhere.items() if hours is not None}
    if not costs:
        return f"No other day {scope} has room for it."
    best = min(costs, key=costs.__getitem__)
    if costs[best] > EQUAL_HOURS:
        return f"Any other day {scope} would add at least {length(costs[best])} of downtime."
    if costs[best] > -EQUAL_HOURS:
        return f"No other day {scope} would save downtime."
    return (
        f"{day_label(draft.days, best)} would save {length(-costs[best])} of downtime, "
        "if its task's other dates allow it."
    )

"""Finds the due date that each coming job of the earlier plan meets on a site as it now stands."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from grouping.model.job import Job
from grouping.model.times import whole_days
from grouping.planning.keeping.staying import Coming
from grouping.timing.calendar.due_dates import Due, DueRule
from grouping.timing.calendar.site import Site


class Match(NamedTuple):
    coming: Coming
    job: Job
    number: int | None = None
    """None where it meets no date."""
    due: Due | None = None

    @property
    def is_in_window(self) -> bool:
        return self.due is not None and self.due.first <= self.job.day <= self.due.last


def matches_of(site: Site, name: str, jobs: Mapping[str, Sequence[Match]]) -> list[Match]:
    """`jobs` are every task's, in order and without their numbers."""
    task = site.instance.by_id[name]
    if (first_day := site.first_day(task)) is None:
        return list(jobs[name])
    rule = site.rule(task, first_day)
    if rule.is_fixed:
        return list(_by_date(rule, jobs[name]))
    covers = {m.job.day: m for other in site.coverers.get(name, ()) for m in jobs[other]}
    return list(_by_clock(rule, sorted([*jobs[name], *covers.values()], key=lambda m: m.job.day)))


def _may_stay(rule: DueRule, due: Due, match: Match) -> bool:
    """A planner's pin may stand in for a window."""
    day, is_statutory = match.job.day, rule.activity.statutory
    if match.coming.reason == "pinned":
        return True
    may_be_late = rule.site.instance.allow_late and not is_statutory
    return due.first <= day and (day <= rule.deadline_of(due) or may_be_late)


def _by_date(rule: DueRule, own: Sequence[Match]) -> Iterator[Match]:
    """A job keeps the date that it was planned for, or takes a free one whose window it is in."""
    dates = rule.fixed_dates
    places = {due.day: place for place, due in enumerate(dates)}
    planned = [None if m.coming.due is None else places.get(whole_days(m.coming.due)) for m in own]
    pairs = list(zip(planned, own, strict=True))
    claimed = {at for at, match in pairs if at is not None and _may_stay(rule, dates[at], match)}
    taken = -1
    for place, match in pairs:
        if place is None or place <= taken or not _may_stay(rule, dates[place], match):
            free = (at for at in range(taken + 1, len(dates)) if at not in claimed)
            day = match.job.day
            fitting = (at for at in free if dates[at].first <= day <= rule.deadline_of(dates[at]))
            place = next(fitting, None)
        if place is None or any(taken < at < place for at in claimed):
            yield match
        else:
            taken = place
            yield match._replace(number=place + 1, due=dates[place])


def _by_clock(rule: DueRule, row: Sequence[Match]) -> Iterator[Match]:
    """Jobs are numbered in a row with those that cover them, until one does not fit."""
    due, number, is_broken = rule.due_after(None), 0, False
    for match in row:
        is_own = match.job.activity is rule.activity
        is_broken |= not is_own and match.job.day > due.last and not rule.site.instance.allow_late
        fits = not is_own or (due.day < rule.end and _may_stay(rule, due, match))
        if is_own and match.coming.reason == "pinned" and _was_met(rule, due, match):
            fits = False
        if fits and not is_broken:
            number += 1
            if is_own:
                yield match._replace(number=number, due=due)
            due = rule.due_after(match.job.last_day)
        elif is_own:
            # One that now comes too early is left out, and the next may take its place.
            is_broken |= match.job.day > due.last
            yield _counted_on(rule, due, number, match) if is_broken else match


def _was_met(rule: DueRule, due: Due, match: Match) -> bool:
    """Whether the date that it was planned for has since had another job."""
    planned = match.coming.due
    return planned is not None and due.day - whole_days(planned) > rule.period_days / 2


def _counted_on(rule: DueRule, due: Due, number: int, match: Match) -> Match:
    """Past a gap in the row, a kept job has the number that the periods up to it give."""
    since = due.first if due.overdue else due.day
    steps = round((match.job.day - since) / rule.period_days)
    shift = match.job.day - rule.periods_after(since, steps)
    is_within_reach = -steps * rule.early <= shift <= steps * rule.late
    is_alone = rule.activity.id not in rule.site.coverers
    reason, day = match.coming.reason, match.job.day
    if reason == "pinned" or (reason == "kept" and steps > 0 and is_within_reach and is_alone):
        return match._replace(number=number + 1 + max(0, steps), due=Due(day, day, day))
    return match

"""Things that a user should be told about a site's plan."""

from __future__ import annotations

from collections.abc import Iterator

from grouping.engine.notes import own_tolerance_notes
from grouping.instance import Instance
from grouping.model.names import name_some
from grouping.timing.calendar.site import site_of
from grouping.timing.time import never_due_notes


def site_notes(instance: Instance) -> Iterator[str]:
    site = site_of(instance)
    overdue, urgent, dropped, undated = (list[str]() for _ in range(4))
    for activity in instance.activities:
        if (first_day := site.first_day(activity)) is None:
            undated.append(activity.id)
            continue
        rule = site.rule(activity, first_day)
        if rule.is_fixed:
            dues = rule.fixed_dates
        else:
            dues = [due] if (due := rule.due_after(None)).day < rule.end else []
        if dues and dues[0].overdue:
            (urgent if activity.statutory else overdue).append(activity.id)
        elif rule.is_fixed and rule.overdue_day is not None:
            dropped.append(activity.id)
    if urgent:
        yield f"Statutory and overdue, so done as soon as the crews allow: {name_some(urgent)}."
    yield from own_tolerance_notes(instance)
    days = f"the first {instance.catch_up_days} days"
    if overdue:
        yield f"Overdue, and to be caught up in {days}: {name_some(overdue)}."
    if dropped:
        names = name_some(dropped)
        yield f"Overdue, and met by the next job, whose window opens in {days}: {names}."
    yield from never_due_notes(instance)
    if undated:
        yield (
            f"No date is given for {name_some(undated)}, so the plan chooses the first due dates. "
            "Its status and bound hold for those dates."
        )

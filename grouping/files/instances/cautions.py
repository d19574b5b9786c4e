"""What is valid in an instance, and yet is probably not what its author meant."""

from __future__ import annotations

from collections.abc import Iterator

from grouping.instance import Instance
from grouping.model.errors import Doubt
from grouping.model.names import name_some
from grouping.rules.registry import rules_for
from grouping.rules.shifts import offer_of_shifts
from grouping.timing.time import time_of
from grouping.values.fields import quote


def cautions(instance: Instance, is_task_list: bool) -> Iterator[str]:
    for rule in rules_for(instance._kind):
        yield from rule.cautions(instance)
    if is_task_list:
        yield from _endless_jobs(instance)
        yield from _never_due(instance)


def _never_due(instance: Instance) -> Iterator[Doubt]:
    """In the words of the plan's own note, so that a command can tell that it has said this."""
    time = time_of(instance)
    if tasks := time.never_due():
        gain = "plan in working days, where the plan chooses a date for an undated task"
        is_undated = any(task.first_due_hours is None for task in tasks)
        choices = offer_of_shifts(instance, gain) if is_undated else []
        yield Doubt(time.never_due_sentence(tasks), "never-due", choices)


def _endless_jobs(instance: Instance) -> Iterator[str]:
    """Most likely a limit or a unit was taken for the duration."""
    if long := [quote(a.id) for a in instance.activities if a.duration_hours >= a.period_hours]:
        yield f"the duration is not shorter than the period, for {name_some(long)}"

"""What is valid in an instance, and yet is probably not what its author meant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from grouping.files.keys.working_time import shifts_choice
from grouping.files.values.fields import quote, suggestion
from grouping.files.values.units import DAY
from grouping.problem.calendar.site import UNNAMED, craft_of
from grouping.problem.errors import Doubt
from grouping.problem.instance import Instance
from grouping.results.never_due import never_due, never_due_notes
from grouping.results.scoring import name_some


def cautions(instance: Instance, is_task_list: bool) -> Iterator[str]:
    yield from _idle_crews(instance)
    if instance.shifts:
        yield from _unlisted_lines(instance)
        yield from _short_periods(instance)
    yield from _undated_statutory(instance)
    if is_task_list:
        yield from _endless_jobs(instance)
        yield from _never_due(instance)


def _some(names: Iterable[str]) -> str:
    return name_some([quote(name) for name in dict.fromkeys(names)])


def _idle_crews(instance: Instance) -> Iterator[str]:
    crafts = set(map(craft_of, instance.activities))
    for craft in instance.crews:
        if craft == UNNAMED and craft not in crafts:
            yield "every task names a craft, so the crew without one limits nothing"
        elif craft not in crafts:
            advice = suggestion(craft, crafts - instance.crews.keys())
            yield f"no task has the craft {quote(craft)}, so its crew limits nothing{advice}"


def _unlisted_lines(instance: Instance) -> Iterator[str]:
    used = (name for activity in instance.activities for name in activity.line)
    if instance.lines and (unlisted := [name for name in used if name not in instance.lines]):
        yield f"lines does not list {_some(unlisted)}: weight 1 and the site's rules apply there"


def _short_periods(instance: Instance) -> Iterator[str]:
    if short := [activity.id for activity in instance.activities if activity.period_hours < DAY]:
        yield f"a period under one day counts as one day, for {_some(short)}"


def _undated_statutory(instance: Instance) -> Iterator[Doubt]:
    statutory = (task for task in instance.activities if task.statutory)
    if names := [t.id for t in statutory if (t.first_due_hours, t.last_done_hours) == (None, None)]:
        sentence = f"statutory, with no date, and so perhaps overdue already: {_some(names)}"
        yield Doubt(f"{sentence}. Give last_done or next_due", "undated-statutory", ())


def _never_due(instance: Instance) -> Iterator[Doubt]:
    """In the words of the plan's own note, so that a command can tell that it has said this."""
    for sentence in never_due_notes(instance):
        is_undated = any(activity.first_due_hours is None for activity in never_due(instance))
        shifts = shifts_choice(
            "plan in working days, where the plan chooses a date for an undated task"
        )
        yield Doubt(sentence, "never-due", [shifts] if is_undated and not instance.shifts else [])


def _endless_jobs(instance: Instance) -> Iterator[str]:
    """Most likely a limit or a unit was taken for the duration."""
    if long := [a.id for a in instance.activities if a.duration_hours >= a.period_hours]:
        yield f"the duration is not shorter than the period, for {_some(long)}"

"""A site's status in words and tables."""

from __future__ import annotations

from collections.abc import Sequence

from grouping.model.names import name_some
from grouping.planning.backlog import WEEKS_AHEAD, person_hours
from grouping.planning.status import Compliance, Status
from grouping.report import text
from grouping.report.listings import Listing
from grouping.report.site_labels import craft_label, task_label
from grouping.report.wording import statutory_lateness

OUTCOME_LABELS = ("On time", "Late", "Skipped", "Missed")


def scope(status: Status) -> str:
    entries = text.count(len(status._current.record.entries), "entry", "entries")
    return f"{text.count(len(status.tasks), 'task')} and {entries} on {status.on:%a %Y-%m-%d}"


def verdict(status: Status) -> list[str]:
    """The weightiest first."""
    late = [(task, own.days_late) for task, own in status._overdue]
    sentences = [statutory_lateness(late), "Nothing is overdue."]
    if late:
        tasks, backlog = text.count(len(late), "task is", "tasks are"), status.backlog_hours
        sentences[-1] = f"{tasks} overdue, a backlog of {text.hours(backlog)} h of work."
    if waiting := sum(row.one_off_hours for row in status._backlog):
        sentences.append(f"One-off jobs of {text.hours(waiting)} h are open, and not overdue.")
    if absent := [craft_label(r.craft) for r in status._backlog if r.weekly_capacity_hours == 0]:
        sentences.append(
            f"Nobody is at work in the next {WEEKS_AHEAD} weeks for: {name_some(absent)}."
        )
    if status.dates:
        dates = text.count(len(status.dates), "due date")
        sentences.append(f"Compliance is {text.percent(status.compliance, 0)}, over {dates}.")
    if status._hours:
        _, *columns = zip(*status._hours, strict=True)
        jobs, planned, actual = map(sum, columns)
        taken = f"{text.count(jobs, 'timed job')} took {text.hours(actual)} h"
        sentences.append(f"{taken}, against {text.hours(planned)} h planned.")
    return list(filter(None, sentences))


def overdue(status: Status) -> Listing:
    rows = [
        [
            f"{task_label(task)} {task.description}".strip(),
            ", ".join(task.line) or "-",
            str(own.last_done or "-"),
            str(own.next_due),
            f"{own.days_late:,}",
            text.hours_cell(person_hours(task)),
        ]
        for task, own in status._overdue
    ]
    return Listing(("Task", "Line", "Last done", "Due", "Days late", "Work (h)"), rows, "Overdue")


def backlog(status: Status) -> Listing:
    """Empty where it would only sum up the overdue tasks."""
    says_more = any(r.one_off_hours or r.weekly_capacity_hours is not None for r in status._backlog)
    rows = [
        [
            craft_label(craft),
            *map(text.hours_cell, (late, waiting)),
            "no limit" if capacity is None else text.hours_cell(capacity),
            "-" if weeks is None else f"{weeks:,.1f}",
        ]
        for craft, late, waiting, capacity, weeks in status._backlog
        if says_more
    ]
    headings = "Craft", "Overdue (h)", "Other one-off (h)", "Capacity (h a week)", "Weeks of work"
    return Listing(headings, rows, f"Backlog against the capacity of the next {WEEKS_AHEAD} weeks")


def compliance(status: Status, by: str) -> Listing:
    rows = [
        [group_name(row, by), *(f"{count:,}" for count in row[1:]), text.percent(row.share, 0)]
        for row in groups(status, by)
    ]
    return Listing((by.capitalize(), *OUTCOME_LABELS, "Compliance"), rows, f"Compliance by {by}")


def groups(status: Status, by: str) -> Sequence[Compliance]:
    """The latest month first, and the worst line or craft. One unnamed group says nothing new."""
    rows = status._compliance_by[by]
    if by == "month":
        return rows[::-1]
    return sorted(rows, key=lambda row: row.share) if any(row.name for row in rows) else []


def group_name(row: Compliance, by: str) -> str:
    return craft_label(row.name) if by == "craft" else row.name or "No line given"


def hours(status: Status) -> Listing:
    rows = [
        [
            row.task,
            f"{row.jobs:,}",
            text.hours_cell(row.planned_hours),
            text.hours_cell(row.actual_hours),
            f"{row.actual_hours / row.planned_hours - 1:+.0%}",
        ]
        for row in status._hours
    ]
    return Listing(
        ("Task", "Jobs", "Planned (h)", "Actual (h)", "Overrun"),
        rows,
        "Planned against actual hours",
    )

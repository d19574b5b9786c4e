"""A site's status in words and tables."""

from __future__ import annotations

from collections.abc import Sequence

from grouping.planning.status import Compliance, Status
from grouping.report import text
from grouping.report.listings import Listing
from grouping.report.site_labels import craft_label, task_label
from grouping.report.wording import statutory_lateness

OUTCOME_LABELS = ("On time", "Late", "Skipped", "Missed")


def scope(status: Status) -> str:
    entries = text.count(len(status._record.entries), "entry", "entries")
    return f"{text.count(len(status.tasks), 'task')} and {entries} on {status.on:%a %Y-%m-%d}"


def verdict(status: Status) -> list[str]:
    """The weightiest first."""
    late = [(task, own.days_late) for task, own in status._overdue]
    sentences = [statutory_lateness(late), "Nothing is overdue."]
    if late:
        tasks, backlog = text.count(len(late), "task is", "tasks are"), status.backlog_hours
        sentences[-1] = f"{tasks} overdue, a backlog of {text.hours(backlog)} h of work."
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
            text.hours_cell(task.duration_hours * task.people),
        ]
        for task, own in status._overdue
    ]
    return Listing(("Task", "Line", "Last done", "Due", "Days late", "Work (h)"), rows, "Overdue")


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

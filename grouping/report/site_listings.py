"""The tables of a calendar plan: its lines, its crafts and the jobs that need a look."""

from __future__ import annotations

from collections.abc import Sequence

from grouping.report import text
from grouping.report.listings import Listing
from grouping.results.scoring import Score
from grouping.results.site_labels import craft_label, line_label, task_label
from grouping.results.site_totals import (
    craft_totals,
    is_weighted,
    line_totals,
    overdue_jobs,
)
from grouping.results.weeks import Week


def lines(score: Score) -> Listing:
    totals = line_totals(score)
    columns = {
        "Line": [line_label(score.instance, line.name) for line in totals],
        "Tasks": [f"{line.tasks:,}" for line in totals],
        "Jobs": [f"{line.jobs:,}" for line in totals],
        "Stops": [f"{line.stops:,}" for line in totals],
        "Downtime (h)": [text.hours_cell(line.hours) for line in totals],
    }
    if is_weighted(score.instance):
        columns["Weight"] = [f"{line.weight:g}" for line in totals]
        columns["Weighted (h)"] = [text.hours_cell(line.hours * line.weight) for line in totals]
    if score.risk:
        columns["Risk"] = [text.money(line.risk, score.risk.total) for line in totals]
    return Listing(list(columns), list(zip(*columns.values(), strict=True)), "Lines")


def crafts(score: Score, weeks: Sequence[Week]) -> Listing:
    rows = []
    for craft in craft_totals(score.instance, weeks):
        load = craft.busiest.loads[craft.name]
        rows.append(
            [
                craft_label(craft.name),
                "-" if craft.people is None else str(craft.people),
                text.hours_cell(craft.hours),
                f"{craft.busiest.monday:%Y-%m-%d}" if craft.hours else "-",
                text.hours_cell(load.hours),
                text.percent(load.share, 0),
            ]
        )
    headers = ("Craft", "People", "Work (h)", "Busiest week", "Its work (h)", "Its load")
    return Listing(headers, rows, "Crafts")


def overdue(score: Score) -> Listing:
    instance = score.instance
    rows = [
        [*_task(score, v.activity.id), text.day(instance, v.due), text.moment(instance, v.start)]
        for v in overdue_jobs(score)
    ]
    return Listing(("Task", "Line", "Was due", "Planned"), rows, "Overdue at the start")


def first_dues(score: Score) -> Listing:
    rows = [
        [*_task(score, name), f"{first:%a %Y-%m-%d}"]
        for name, first in score.plan.first_due
        if name in score.instance.by_id
    ]
    return Listing(("Task", "Line", "First due"), rows, "First due dates that the plan chose")


def _task(score: Score, name: str) -> tuple[str, str]:
    activity = score.instance.by_id[name]
    return f"{task_label(activity)} {activity.description}".strip(), ", ".join(activity.line) or "-"

"""The tables of a calendar plan: its lines, its crafts and the jobs that need a look."""

from __future__ import annotations

from collections.abc import Sequence

from grouping.report import text
from grouping.report.listings import Listing, from_columns, task_columns
from grouping.report.site_labels import craft_label, crew_label, line_label
from grouping.results.scoring import Score
from grouping.results.site_totals import craft_totals, is_weighted, line_totals, overdue_jobs
from grouping.results.weeks import Week, bare_weeks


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
    return from_columns("Lines", columns)


def crafts(score: Score, weeks: Sequence[Week] = ()) -> Listing:
    rows = []
    for craft in craft_totals(score.instance, weeks or bare_weeks(score)):
        load = craft.busiest.loads[craft.name]
        rows.append(
            [
                craft_label(craft.name),
                crew_label(craft.fewest, craft.most),
                text.hours_cell(craft.hours),
                f"{craft.busiest.monday:%Y-%m-%d}" if craft.hours else "-",
                text.hours_cell(load.hours),
                text.percent(load.share, 0),
            ]
        )
    headers = ("Craft", "People", "Work (h)", "Busiest week", "Its work (h)", "Its load")
    return Listing(headers, rows, "Crafts")


def overdue(score: Score) -> Listing:
    instance, jobs = score.instance, overdue_jobs(score)
    columns = task_columns(instance, [job.activity for job in jobs])
    columns["Was due"] = [text.due(instance, job.due) for job in jobs]
    columns["Planned"] = [text.moment(instance, job.start) for job in jobs]
    return from_columns("Overdue at the start", columns)


def first_dues(score: Score) -> Listing:
    by_id = score.instance.by_id
    chosen = {name: day for name, day in score.plan.first_due if name in by_id}
    columns = task_columns(score.instance, [by_id[name] for name in chosen])
    columns["First due"] = [f"{day:%a %Y-%m-%d}" for day in chosen.values()]
    return from_columns("First due dates that the plan chose", columns)

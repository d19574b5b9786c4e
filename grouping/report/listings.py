"""Tables of formatted text, each narrow enough for a terminal of 80 columns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.names import name_some
from grouping.model.plan import Stop
from grouping.model.times import DAY_HOURS
from grouping.model.visit import Visit
from grouping.report import text
from grouping.report.site_labels import line_label, marks_of, task_label
from grouping.results.scoring import Score
from grouping.results.site_totals import is_weighted
from grouping.results.weeks import stops_of_jobs
from grouping.timing.downtime import shutdowns_in, stop_downtime_hours
from grouping.timing.time import time_of
from risk.score import Risk

RISK_HEADERS = ("Tentative risk", "Grouping risk", "Useful life", "Total risk")
_SCENARIOS_PER_STOP = 5


class Listing(NamedTuple):
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str


def from_columns(title: str, columns: Mapping[str, Sequence[str]]) -> Listing:
    return Listing(list(columns), list(zip(*columns.values(), strict=True)), title)


def facts(score: Score) -> Iterator[tuple[str, str]]:
    """A plan's main figures, as labels and values."""
    figures, risk = score.indicators, score.risk
    share = text.percent(figures.unavailability, 2)
    unit = "h weighted by line" if is_weighted(score.instance) else "h"
    baseline = time_of(score.instance).baseline_name
    yield "Downtime", f"{text.hours(figures.downtime_hours)} {unit}, {share} of the horizon"
    yield "Baseline", f"{text.hours(figures.nominal_downtime_hours)} h, with {baseline}"
    shares = (figures.advanced_share, figures.on_time_share, figures.delayed_share)
    # "Delayed" would be taken for late, though such a job is within its window.
    moves = "{} before, {} on and {} after the due date"
    yield "Jobs", f"{figures.executions:,}: " + moves.format(*(text.percent(x, 0) for x in shares))
    yield "People", f"at most {figures.most_people:,} at work at once"
    if (figures.mean_advance, figures.mean_delay) != (None, None):
        early, late = text.percent(figures.mean_advance, 0), text.percent(figures.mean_delay, 0)
        yield "Tolerance used", f"{early} to advance, {late} to delay, on average"
    if expected := score.expected:
        yield "Expected cost", _expected_cost(score)
        failures = text.number(expected.failures)
        availability = text.percent(expected.availability, 2)
        yield "Expected failures", f"{failures}, at an availability of {availability}"
    if risk:
        parts = "{3} = {0} tentative + {1} grouping + {2} useful life"
        yield "Paper's risk", parts.format(*risk_cells(risk))
    if score.total_cost and risk:
        total = text.money(score.total_cost)
        yield "Paper's cost", f"{total} for downtime, preventive work and that risk"
    elif score.total_cost:
        yield "Total cost", f"{text.money(score.total_cost)} for downtime and preventive work"


def _expected_cost(score: Score) -> str:
    assert score.expected is not None
    words = f"{text.money(score.expected.cost)} for downtime, preventive work and failures"
    if days := round((score.expected.length_hours - score.instance.horizon_hours) / DAY_HOURS):
        words += f", until {text.count(days, 'day')} past the horizon"
    if runs := score.expected.simulated_runs:
        words += f", from {runs:,} simulated runs"
    return words


def members_by_stop(score: Score) -> dict[int | None, list[tuple[Visit, Risk]]]:
    """Each stop's jobs in order of start, with their risk. None holds running work.

    A job that stops several lines is in a stop of each, and brings its risk to one.
    """
    members: dict[int | None, list[tuple[Visit, Risk]]] = defaultdict(list)
    numbers = stops_of_jobs(score)
    pairs = zip(score.visits, score.visit_risks, strict=True)
    for visit, risk in sorted(pairs, key=lambda pair: pair[0].start):
        members[visit.stop].append((visit, risk))
        for number in numbers.get((visit.activity.id, visit.start), ()):
            if number - 1 != visit.stop:
                members[number - 1].append((visit, Risk()))
    return members


def shortened(listing: Listing, most: int) -> Listing:
    if len(listing.rows) <= most:
        return listing
    title = _first_of(listing.title, most, len(listing.rows))
    return Listing(listing.headers, listing.rows[:most], title)


def _first_of(title: str, shown: int, total: int) -> str:
    return title if shown == total else f"{title}: the first {shown} of {total:,}"


def stops(score: Score, most_names: int = 8, most_rows: int | None = None) -> Listing:
    instance = score.instance
    places = {name: place for place, name in enumerate(instance.by_id)}
    flagged = {(v.activity.id, v.start): _label(v) for v in score.visits if marks_of(v)}

    def tasks(stop: Stop) -> str:
        jobs = sorted(stop.executions, key=lambda e: (e.start_hours, places.get(e.activity, 0)))
        labels = [flagged.get((e.activity, e.start_hours), e.activity) for e in jobs]
        names = name_some(labels, most_names)
        return f"in a shutdown: {names}" if shutdowns_in(instance, stop) else names

    shown = score.plan.stops[:most_rows]
    columns = {"Stop": [str(index + 1) for index in range(len(shown))]}
    if _names_lines(instance):
        columns["Line"] = [line_label(instance, stop.line) for stop in shown]
    columns |= _moments(instance, "Start", [stop.start_hours for stop in shown])
    columns["Downtime (h)"] = [text.hours_cell(stop_downtime_hours(instance, s)) for s in shown]
    if score.risk:
        risks = score._stop_risks[:most_rows]
        columns["Risk"] = [text.money(risk.total, score.risk.total) for risk in risks]
    columns["Tasks"] = list(map(tasks, shown))
    return from_columns(_first_of("Stops", len(shown), len(score.plan.stops)), columns)


def by_stop(score: Score, list_work: bool) -> dict[str, Any]:
    """For the page: each stop with its work and its scenarios, and the tables that follow."""
    members = members_by_stop(score)
    summary = stops(score)
    details = [
        {
            "cells": cells,
            "work": work(score, members[index], "Work") if list_work else None,
            "scenarios": score.risk and scenarios(score, index + 1, _SCENARIOS_PER_STOP),
        }
        for index, cells in enumerate(summary.rows)
    ]
    running = work(score, members[None] if list_work else [], "Work while running")
    return {
        "scored": score.risk is not None,
        "stop_headers": summary.headers,
        "stops": details,
        "tables": [late(score), activities(score), running],
    }


def stop_risks(score: Score) -> Listing:
    rows = [
        [
            str(index + 1),
            text.moment(score.instance, stop.start_hours),
            str(len(stop.executions)),
            *risk_cells(score._stop_risks[index], score.risk),
        ]
        for index, stop in enumerate(score.plan.stops)
    ]
    headers = ("Stop", text.moment_header(score.instance, "Start"), "Jobs", *RISK_HEADERS)
    return Listing(headers, rows, "The paper's risk per stop")


def activities(score: Score) -> Listing:
    """Jobs and risk per task, or the next due time where there is no risk data."""
    rows = []
    for task, jobs, next_due, risk in score._task_totals:
        if score.risk:
            cells = risk_cells(risk, score.risk)
        else:
            cells = ["-" if next_due is None else text.due(score.instance, next_due)]
        rows.append([task_label(task), str(jobs), *cells])
    last = RISK_HEADERS if score.risk else [text.moment_header(score.instance, "Next due")]
    return Listing(("Task", "Jobs", *last), rows, "Tasks")


def work(score: Score, members: Sequence[tuple[Visit, Risk]], title: str) -> Listing:
    """Jobs with their times: the day on which each is due, or the hours by which it has moved."""
    visits = [visit for visit, _ in members]
    columns = {"Task": list(map(_label, visits))}
    columns |= _moments(score.instance, "Start", [visit.start for visit in visits])
    columns["Duration (h)"] = [text.hours_cell(visit.activity.duration_hours) for visit in visits]
    if all(visit.day is None for visit in visits):
        columns["Moved (h)"] = [f"{visit.start - visit.due:+z,.1f}" for visit in visits]
    else:
        columns["Due"] = [text.due(score.instance, visit.due) for visit in visits]
    if score.risk:
        columns["Risk"] = [text.money(risk.total, score.risk.total) for _, risk in members]
    return from_columns(title, columns)


def scenarios(score: Score, stop: int, limit: int) -> Listing:
    """The costliest failure scenarios of a stop, counted from 1."""
    rows = [
        [name_some(list(failed)), _chance(probability), text.money(cost), text.money(expected)]
        for failed, probability, cost, expected in score.scenarios(stop, limit).to_numpy()
    ]
    size = sum(visit.stop == stop - 1 for visit in score.visits)
    total = f"{2**size - 1:,}" if size <= 20 else f"2^{size} - 1"
    title = "Failure scenarios"
    if len(rows) < 2**size - 1:
        title += f": the {len(rows)} costliest of {total}"
    return Listing(("Failed", "Probability", "Cost", "Risk"), rows, title)


def late(score: Score) -> Listing:
    instance, jobs = score.instance, score._late_jobs
    columns = task_columns(instance, [job.activity for job in jobs])
    columns[text.moment_header(instance, "Due")] = [text.due(instance, job.due) for job in jobs]
    columns |= _moments(instance, "Planned", [job.start for job in jobs])
    columns["Days late"] = [str(job.days) for job in jobs]
    return from_columns("Late jobs", columns)


def task_columns(instance: Instance, tasks: Sequence[Activity]) -> dict[str, list[str]]:
    columns = {"Task": [f"{task_label(task)} {task.description}".strip() for task in tasks]}
    if _names_lines(instance):
        columns["Line"] = [", ".join(task.line) or "-" for task in tasks]
    return columns


def _names_lines(instance: Instance) -> bool:
    return any(time_of(instance).lines)


def _moments(instance: Instance, word: str, times: Sequence[float]) -> dict[str, list[str]]:
    return {text.moment_header(instance, word): [text.moment(instance, at) for at in times]}


def _label(visit: Visit) -> str:
    label = task_label(visit.activity)
    if visit.overdue:
        return f"{label} (overdue)"
    return f"{label} (late)" if visit.days_late else label


def risk_cells(risk: Risk | None, whole: Risk | None = None) -> list[str]:
    if risk is None:
        return ["-"] * len(RISK_HEADERS)
    return [text.money(part, (whole or risk).total) for part in risk.to_dict().values()]


def _chance(probability: float) -> str:
    return f"{probability * 100:.1e}%" if 0 < probability < 1e-4 else text.percent(probability, 2)

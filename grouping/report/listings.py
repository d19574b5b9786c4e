"""Tables of formatted text, each narrow enough for a terminal of 80 columns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from grouping.model.names import name_some
from grouping.model.visit import Visit
from grouping.report import savings, text
from grouping.results.scoring import Score
from grouping.results.site_labels import line_label, marks_of, task_label
from grouping.results.site_totals import is_weighted
from grouping.results.weeks import stops_of_jobs
from grouping.timing.downtime import shutdowns_in, stop_downtime_hours
from grouping.timing.time import time_of
from risk.score import Risk

RISK_HEADERS = ("Tentative risk", "Grouping risk", "Useful life", "Total risk")


class Listing(NamedTuple):
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str


def facts(score: Score) -> Iterator[tuple[str, str]]:
    """A plan's main figures, as labels and values."""
    figures, risk = score.indicators, score.risk
    share = text.percent(figures.unavailability, 2)
    unit = "h weighted by line" if is_weighted(score.instance) else "h"
    baseline = savings.baseline_name(score.instance)
    yield "Downtime", f"{text.hours(figures.downtime_hours)} {unit}, {share} of the horizon"
    yield "Baseline", f"{text.hours(figures.nominal_downtime_hours)} h, with {baseline}"
    shares = (figures.advanced_share, figures.on_time_share, figures.delayed_share)
    # On a site "delayed" would be taken for late, though such a job is within its window.
    moves = "{} advanced, {} on time, {} delayed"
    moves = "{} before, {} on and {} after the due date" if score.instance.shifts else moves
    yield "Jobs", f"{figures.executions:,}: " + moves.format(*(text.percent(x, 0) for x in shares))
    yield "People", f"at most {figures.most_people:,} at work at once"
    if (figures.mean_advance, figures.mean_delay) != (None, None):
        early, late = text.percent(figures.mean_advance, 0), text.percent(figures.mean_delay, 0)
        yield "Tolerance used", f"{early} to advance, {late} to delay, on average"
    if expected := score.expected:
        yield "Expected cost", expected_cost(score)
        failures, availability = (
            text.number(expected.failures),
            text.percent(expected.availability, 2),
        )
        yield "Expected failures", f"{failures}, at an availability of {availability}"
    if risk:
        parts = "{3} = {0} tentative + {1} grouping + {2} useful life"
        yield "Paper's risk", parts.format(*risk_cells(risk))
    if score.total_cost and risk:
        total = text.money(score.total_cost)
        yield "Paper's cost", f"{total} for downtime, preventive work and that risk"
    elif score.total_cost:
        yield "Total cost", f"{text.money(score.total_cost)} for downtime and preventive work"


def expected_cost(score: Score) -> str:
    assert score.expected is not None
    words = f"{text.money(score.expected.cost)} for downtime, preventive work and failures"
    days = round((score.expected.length_hours - score.instance.horizon_hours) / 24)
    words += f", until {text.count(days, 'day')} past the horizon" if days else ""
    runs = score.expected.simulated_runs
    return words + (f", from {runs:,} simulated runs" if runs else "")


def members_by_stop(score: Score) -> dict[int | None, list[tuple[Visit, Risk]]]:
    """Each stop's jobs in order of start, with their risk. None holds running work.

    A job that stops several lines is in a stop of each, and brings its risk to one.
    """
    members: dict[int | None, list[tuple[Visit, Risk]]] = defaultdict(list)
    numbers = stops_of_jobs(score) if score.instance.shifts else {}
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
    title = _first_of(f"{listing.title}", most, len(listing.rows))
    return Listing(listing.headers, listing.rows[:most], title)


def _first_of(title: str, shown: int, total: int) -> str:
    return title if shown == total else f"{title}: the first {shown} of {total:,}"


def stops(score: Score, most_names: int = 8, most_rows: int | None = None) -> Listing:
    instance, rows = score.instance, []
    places = {name: place for place, name in enumerate(instance.by_id)} if instance.shifts else {}
    flagged = {(v.activity.id, v.start): label(v) for v in score.visits if marks_of(v)}
    for index, stop in enumerate(score.plan.stops[:most_rows]):
        jobs = sorted(stop.executions, key=lambda e: (e.start_hours, places.get(e.activity, 0)))
        labels = [flagged.get((e.activity, e.start_hours), e.activity) for e in jobs[:most_names]]
        work = name_some(labels + [""] * (len(jobs) - len(labels)), most_names)
        rows.append(
            [
                str(index + 1),
                *([line_label(instance, stop.line)] if instance.shifts else []),
                text.moment(instance, stop.start_hours),
                text.hours_cell(stop_downtime_hours(instance, stop)),
                *([_money(score, score._stop_risks[index])] if score.risk else []),
                ("in a shutdown: " if shutdowns_in(instance, stop) else "") + work,
            ]
        )
    headers = ["Stop", *_line_header(score), text.moment_header(instance, "Start"), "Downtime (h)"]
    title = _first_of("Stops", len(rows), len(score.plan.stops))
    return Listing([*headers, *(["Risk"] if score.risk else []), "Tasks"], rows, title)


def stop_risks(score: Score) -> Listing:
    members = members_by_stop(score)
    rows = [
        [
            str(index + 1),
            text.moment(score.instance, stop.start_hours),
            str(len(stop.executions)),
            *risk_cells(sum((share for _, share in members[index]), Risk()), score.risk),
        ]
        for index, stop in enumerate(score.plan.stops)
    ]
    headers = ("Stop", text.moment_header(score.instance, "Start"), "Jobs", *RISK_HEADERS)
    return Listing(headers, rows, "The paper's risk per stop")


def activities(score: Score) -> Listing:
    """Jobs and risk per task, or the next due time where there is no risk data."""
    instance = score.instance
    shares = defaultdict(list)
    for visit, share in zip(score.visits, score.visit_risks, strict=True):
        shares[visit.activity.id].append(share)
    when = text.day if instance.shifts else text.moment
    rows = [
        [task_label(instance.by_id[name]), str(len(shares[name]))]
        + (
            risk_cells(sum(shares[name], Risk()), score.risk)
            if score.risk
            else ["-" if due is None else when(instance, due)]
        )
        for name, due in time_of(instance).dues_after(score.plan, score.visits).items()
    ]
    last = RISK_HEADERS if score.risk else [text.moment_header(instance, "Next due")]
    return Listing(("Task", "Jobs", *last), rows, "Tasks")


def work(score: Score, members: Sequence[tuple[Visit, Risk]], title: str) -> Listing:
    """Jobs with their times. The shift is the start less the due time; a site has the due date."""
    instance = score.instance
    rows = [
        [
            label(visit),
            text.moment(instance, visit.start),
            text.hours_cell(visit.activity.duration_hours),
            text.day(instance, visit.due)
            if instance.shifts
            else f"{visit.start - visit.due:+z,.1f}",
            *([_money(score, share.total)] if score.risk else []),
        ]
        for visit, share in members
    ]
    headers = ["Task", text.moment_header(instance, "Start"), "Duration (h)"]
    headers.append("Due" if instance.shifts else "Moved (h)")
    return Listing(headers + (["Risk"] if score.risk else []), rows, title)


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
    instance = score.instance
    when = text.day if instance.shifts else text.moment
    rows = [
        [
            f"{task_label(job.activity)} {job.activity.description}".strip(),
            *([", ".join(job.activity.line) or "-"] if instance.shifts else []),
            when(instance, job.due),
            text.moment(instance, job.start),
            str(job.days),
        ]
        for job in score._late_jobs
    ]
    times = (text.moment_header(instance, word) for word in ("Due", "Planned"))
    return Listing(("Task", *_line_header(score), *times, "Days late"), rows, "Late jobs")


def label(visit: Visit) -> str:
    is_late = bool(visit.days_late) and not visit.overdue
    return task_label(visit.activity) + " (overdue)" * visit.overdue + " (late)" * is_late


def _line_header(score: Score) -> list[str]:
    return ["Line"] if score.instance.shifts else []


def risk_cells(risk: Risk | None, whole: Risk | None = None) -> list[str]:
    if risk is None:
        return ["-"] * len(RISK_HEADERS)
    return [text.money(part, (whole or risk).total) for part in risk.to_dict().values()]


def _money(score: Score, amount: float) -> str:
    return text.money(amount, score.risk.total if score.risk else 0.0)


def _chance(probability: float) -> str:
    return f"{probability * 100:.1e}%" if 0 < probability < 1e-4 else text.percent(probability, 2)

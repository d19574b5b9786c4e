"""The tables of a sweep, a front and a folder of instances."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from grouping.report import text
from grouping.report.listings import RISK_HEADERS, Listing, risk_cells
from grouping.results.front import days_late
from grouping.results.measures import MEASURES, NAMES, Measure, measured
from grouping.results.result import Result
from grouping.studies.batch import Batch
from grouping.studies.sweep_results import Sweep

_EXPECTED_HEADERS = ("Expected cost", "Expected failures")
_OUTCOME_HEADERS = ("Status", "Downtime (h)", "Gap", "Saving", "Stops")


def sweep_rows(study: Sweep) -> Listing:
    rows = [
        [
            text.tolerance(result.instance.tolerance),
            *_outcome(result),
            measure_cell(result, study.against),
            "-" if better is None else text.tolerance(better),
        ]
        for result, better in zip(study.results, study.dominated_by, strict=True)
    ]
    headers = ("Tolerance", *_OUTCOME_HEADERS, NAMES[study.against].capitalize(), "Dominated by")
    return _with_days_late(Listing(headers, rows, "Tolerances"), study.results)


def sweep_details(study: Sweep) -> list[Listing]:
    """The sweep's other tables, where they have rows."""
    labelled = [(text.tolerance(result.instance.tolerance), result) for result in study.results]
    found = (
        _expected_rows(labelled),
        saving_parts("Tolerance", labelled),
        *(_sweep_indicators(study), _sweep_comparison(study), _sweep_simulations(study)),
    )
    return [listing for listing in found if listing.rows]


def _expected_rows(results: Iterable[tuple[str, Result]]) -> Listing:
    rows = [
        [name, *_expected_cells(result), text.percent(result.expected.availability, 2)]
        for name, result in results
        if result.expected
    ]
    return Listing(("Tolerance", *_EXPECTED_HEADERS, "Availability"), rows, "In operation")


def saving_parts(header: str, results: Iterable[tuple[str, Result]]) -> Listing:
    """What each plan saves against its baseline. A loss is negative."""
    rows = []
    for name, result in results:
        if result.score:
            figures = result.score.indicators
            parts = (figures.saving_from_sharing_hours, figures.saving_from_fewer_jobs_hours)
            amounts = (figures.nominal_downtime_hours, figures.saving_hours, *parts)
            rows.append([name, *map(text.hours_cell, amounts), f"{figures.executions:,}"])
    headers = ("Baseline (h)", "Saving (h)", "By sharing stops (h)", "By fewer jobs (h)", "Jobs")
    return Listing((header, *headers), rows, "Where the saving comes from")


def _sweep_indicators(study: Sweep) -> Listing:
    rows = []
    for result in study.results:
        if result.score:
            figures = result.score.indicators
            shares = (figures.advanced_share, figures.delayed_share, figures.on_time_share)
            rows.append(
                [text.tolerance(result.instance.tolerance), *risk_cells(result.risk)[:3]]
                + [text.percent(x, 0) for x in (*shares, figures.mean_advance, figures.mean_delay)]
            )
    moves = ("Advanced", "Delayed", "On time", "Mean advance", "Mean delay")
    headers = ("Tolerance", *RISK_HEADERS[:3], *moves)
    return Listing(headers, rows, "The paper's risk and indicators")


def _sweep_comparison(study: Sweep) -> Listing:
    rows = []
    nominals = study.nominal if study.common else ()
    for relaxed, common, nominal in zip(study.results, study.common, nominals, strict=False):
        risks = (relaxed.risk, common.risk, nominal.risk)
        rows.append(
            [
                text.tolerance(relaxed.instance.tolerance),
                *(_downtime_or_status(result) for result in (relaxed, common)),
                text.hours_cell(nominal.indicators.downtime_hours),
                *(text.money(risk.total if risk else None) for risk in risks),
            ]
        )
    kinds = ("Relaxed", "Common", "Nominal")
    headers = ["Tolerance", *(f"{kind} (h)" for kind in kinds), *(f"{kind} risk" for kind in kinds)]
    return Listing(headers, rows, "Relaxed start, common start and the nominal plan")


def _sweep_simulations(study: Sweep) -> Listing:
    rows = [
        [
            text.tolerance(result.instance.tolerance),
            f"{run.failures.mean:,.2f} ± {run.failures.stderr:,.2f}",
            f"{run.availability.mean:.2%} ± {run.availability.stderr:.2%}",
            f"{text.money(run.cost.mean)} ± {text.money(run.cost.stderr)}",
        ]
        for result, run in zip(study.results, study.simulations, strict=False)
        if run
    ]
    runs = max((run.runs for run in study.simulations if run), default=0)
    title = f"Simulated operation: mean ± standard error of {text.count(runs, 'run')}"
    return Listing(("Tolerance", "Failures", "Availability", "Cost"), rows, title)


def front_rows(results: Sequence[Result]) -> Listing:
    rows = [
        [
            str(number),
            text.hours_cell(result.downtime_hours),
            str(len(result.score.plan.stops)),
            *risk_cells(result.risk),
            *_expected_cells(result),
        ]
        for number, result in enumerate(results, start=1)
        if result.score
    ]
    headers = ("Plan", "Downtime (h)", "Stops", *RISK_HEADERS, *_EXPECTED_HEADERS)
    return _with_days_late(Listing(headers, rows, "Plans"), [r for r in results if r.score])


def batch_rows(batch: Batch) -> Listing:
    rows = [
        [name, *_outcome(result), measure_cell(result, "risk"), _expected_cells(result)[0]]
        for name, result in batch.results.items()
    ]
    headers = ("File", *_OUTCOME_HEADERS, RISK_HEADERS[-1], _EXPECTED_HEADERS[0])
    listing = Listing(headers, rows, "Instances")
    return _with_days_late(listing, list(batch.results.values()))


def _with_days_late(listing: Listing, results: Sequence[Result]) -> Listing:
    """Where any plan is late, that comes before its other figures."""
    if not any(map(days_late, results)):
        return listing
    rows = [
        [row[0], f"{days_late(result):,}" if result.plan else "-", *row[1:]]
        for row, result in zip(listing.rows, results, strict=True)
    ]
    return Listing([listing.headers[0], "Days late", *listing.headers[1:]], rows, listing.title)


def _outcome(result: Result) -> list[str]:
    figures = result.score.indicators if result.score else None
    return [
        result.status,
        text.hours_cell(result.downtime_hours),
        text.percent(result.gap),
        text.percent(figures.saving if figures else None),
        str(figures.stops) if figures else "-",
    ]


def measure_cell(result: Result, measure: Measure) -> str:
    is_known = result.risk if measure == "risk" else result.expected
    return text.measure(measured(result, measure), measure) if is_known else "-"


def _expected_cells(result: Result) -> list[str]:
    return [measure_cell(result, measure) for measure in MEASURES[1:]]


def _downtime_or_status(result: Result) -> str:
    return text.hours_cell(result.downtime_hours) if result.plan else result.status

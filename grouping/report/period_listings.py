"""Advice on periods in words and tables."""

from __future__ import annotations

from grouping.report import text
from grouping.report.listings import Listing
from grouping.report.study_listings import measure_cell
from grouping.studies.period_advice import PeriodAdvice
from grouping.values.units import format_time


def verdict(advice: PeriodAdvice) -> str:
    changed = sum(task.advice not in ("keep", "none") for task in advice.tasks)
    if not changed:
        return "No change of period is advised."
    changes = f"{text.count(changed, 'period')} of {len(advice.tasks):,} should change."
    return f"{changes} Planned again, that saves {text.money(advice.yearly_saving)} a year."


def listings(advice: PeriodAdvice) -> tuple[Listing, Listing]:
    largest = max(task.yearly_cost for task in advice.tasks)
    tasks = [
        [
            task.activity,
            format_time(task.period_hours),
            task.advice,
            format_time(task.advised_period_hours)
            if task.advised_period_hours not in (None, task.period_hours)
            else "",
            text.money(task.yearly_cost, largest),
            text.money(task.yearly_saving, largest),
        ]
        for task in advice.tasks
    ]
    plans = [
        [
            name,
            text.hours_cell(result.downtime_hours),
            measure_cell(result, "expected-failures"),
            measure_cell(result, "expected-cost"),
        ]
        for name, result in (("As they are", advice.before), ("As advised", advice.after))
    ]
    return (
        Listing(
            ("Task", "Period", "Advice", "Best period", "Yearly cost now", "Yearly saving"),
            tasks,
            "Each task by itself, in the long run",
        ),
        Listing(
            ("Periods", "Downtime (h)", "Expected failures", "Expected cost"),
            plans,
            "The whole plan",
        ),
    )

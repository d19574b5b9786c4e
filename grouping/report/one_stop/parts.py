"""All that one_stop.html shows of a stop, in the report and on a page of its own."""

from __future__ import annotations

from typing import Any

from grouping.report.one_stop import words
from grouping.report.one_stop.chart import chart_of
from grouping.results.scoring import Score
from grouping.studies.stop_view import StopView, longest_first

_STOPS_IN_REPORT = 3


def stop_parts(view: StopView, with_savings: bool) -> dict[str, Any]:
    """The savings need the compiled kernels."""
    return {
        "number": view.number,
        "site": view.score.instance.name,
        "title": words.title(view),
        "summary": words.summary(view),
        "findings": list(words.findings(view, with_savings)),
        "crafts": words.crafts(view, with_savings),
        "note": words.SAVINGS_NOTE if with_savings and any(view.savings_hours.values()) else "",
        "chain": words.chain(view),
        "jobs": words.jobs(view),
        "descriptions": [job.activity.description for job in view._work.jobs],
        "chart": chart_of(view),
    }


def longest_stops(score: Score, with_savings: bool) -> list[dict[str, Any]]:
    numbers = longest_first(score, fewest_jobs=2)[:_STOPS_IN_REPORT]
    return [stop_parts(StopView(score, number), with_savings) for number in numbers]

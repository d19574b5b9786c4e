"""A result's main chart as a PNG or SVG file."""

from __future__ import annotations

import base64
from contextlib import closing
from functools import partial
from typing import Any

import altair as alt

from grouping.fitting.fits import Fits
from grouping.model.errors import InputError
from grouping.report import charts, text, wording
from grouping.report.drawing import draw
from grouping.report.gantt import still_gantt
from grouping.results.front import Front
from grouping.results.result import Result, score_of
from grouping.results.scoring import Score
from grouping.studies.sweep_results import Sweep
from grouping.studies.worker import Worker, WorkerLostError
from risk.intervals.best import BestInterval

VEGA_LITE = ".".join(alt.SCHEMA_VERSION.split(".")[:2])
Subject = Result | Score | Sweep | Front | BestInterval | Fits


def picture(subject: Subject, kind: str) -> bytes:
    """The chart under its name and its result in words. `kind` is "png" or "svg"."""
    chart = specification(_main_chart(subject))
    # The library that draws aborts its process when memory runs out, and is deaf to Ctrl-C.
    with closing(Worker()) as worker:
        try:
            return worker.run(partial(draw, kind=kind, version=VEGA_LITE), chart)
        except WorkerLostError as error:
            raise InputError("not written: drawing crashed, perhaps for lack of memory") from error
        except (ValueError, RuntimeError, MemoryError) as error:
            raise InputError(f"not written: drawing failed: {error}") from error


def _main_chart(subject: Subject) -> alt.TopLevelMixin:
    if isinstance(subject, BestInterval):
        return charts.interval_curve(subject)
    if isinstance(subject, Fits):
        return charts.probability_plot(subject)
    chart: Any
    remarks: list[str] = []
    if isinstance(subject, Sweep):
        chart = charts.curves(subject)
    elif isinstance(subject, Front):
        chart = charts.tradeoff(subject)
    else:
        chart, remarks = still_gantt(score_of(subject, "draw"))
    chart.title = {
        "text": text.printable(subject.instance.name)[:100] or "Maintenance plan",
        "subtitle": [*map(text.printable, wording.verdict(subject)), *remarks],
        "offset": 14,
    }
    return chart


def render(chart: alt.TopLevelMixin, kind: str) -> bytes:
    """A small chart, drawn in this process."""
    return draw(specification(chart), kind, VEGA_LITE)


def embedded(chart: alt.TopLevelMixin) -> str:
    """A small chart as SVG in Base64, for a page that has no script."""
    return base64.b64encode(render(chart, "svg")).decode()


def specification(chart: alt.TopLevelMixin) -> dict[str, Any]:
    # The tests validate each kind of chart; doing it here would take most of a report's time.
    return chart.to_dict(validate=False)

"""A result's main chart as a PNG or SVG file."""

from __future__ import annotations

from typing import Any

import altair as alt
import vl_convert

from grouping.report import charts, text, wording
from grouping.results.front import Front
from grouping.results.result import Result
from grouping.results.scoring import Score
from grouping.studies.sweep import Sweep
from risk.intervals.best import BestInterval

VEGA_LITE = ".".join(alt.SCHEMA_VERSION.split(".")[:2])
_MOST_SHARP_ROWS = 200


def picture(subject: Result | Score | Sweep | Front | BestInterval, kind: str) -> bytes:
    """The chart under its name and its result in words. `kind` is "png" or "svg"."""
    if isinstance(subject, BestInterval):
        from grouping.report.interval_curve import interval_curve

        return render(interval_curve(subject), kind)
    chart: Any
    scale = 2.0
    if isinstance(subject, Sweep):
        chart = charts.curves(subject)
    elif isinstance(subject, Front):
        chart = charts.tradeoff(subject)
    else:
        chart = charts.gantt(subject)
        is_tall = len(subject.instance.activities) > _MOST_SHARP_ROWS
        scale = 1.0 if is_tall and not subject.instance.shifts else 2.0
    chart.title = {
        "text": text.printable(subject.instance.name)[:100] or "Maintenance plan",
        "subtitle": list(map(text.printable, wording.verdict(subject))),
        "offset": 14,
    }
    return render(chart, kind, scale)


def render(chart: alt.TopLevelMixin, kind: str, scale: float = 2.0) -> bytes:
    spec = specification(chart) | {"padding": 16}
    if kind == "svg":
        return vl_convert.vegalite_to_svg(spec, vl_version=VEGA_LITE).encode()
    return vl_convert.vegalite_to_png(spec, vl_version=VEGA_LITE, scale=scale)


def specification(chart: alt.TopLevelMixin) -> dict[str, Any]:
    # The tests validate each kind of chart; doing it here would take most of a report's time.
    return chart.to_dict(validate=False)

"""The cost or availability curve of one component against its interval."""

from __future__ import annotations

import altair as alt

from grouping.report import style
from grouping.report.interval_wording import labels, verdict
from risk.intervals.best import BestInterval, Point

_HIGHEST_LOSS = 4.0
"""In multiples of the best. The curve's steep ends would flatten the part that matters."""


def interval_curve(found: BestInterval) -> alt.LayerChart:
    """The curve of `found`, with its best point, two standard errors and running to failure."""
    by_cost = found.objective == "cost"

    def loss(point: Point) -> float:
        return point.cost_rate if by_cost else 1 - point.availability

    def row(point: Point) -> dict[str, float]:
        value = point.cost_rate if by_cost else point.availability
        error = 2 * (point.cost_rate_stderr if by_cost else point.availability_stderr)
        return {"interval": point.interval, "y": value, "low": value - error, "high": value + error}

    ceiling = _HIGHEST_LOSS * min(map(loss, found.points))
    shows_never = loss(found.run_to_failure) <= ceiling
    interval_label, cost_label, availability_label = labels(found)
    x = alt.X("interval:Q", title=interval_label)
    y = alt.Y(
        field="y",
        type="quantitative",
        title=cost_label if by_cost else availability_label,
        scale=alt.Scale(zero=False),
        axis=alt.Axis() if by_cost else alt.Axis(format=".2~%"),
    )
    curve, never = alt.Chart(style.named("curve")), alt.Chart(style.named("never"))
    chart = alt.LayerChart(
        layer=[
            curve.mark_line(color=style.BLUE).encode(x, y),
            curve.mark_area(color=style.SKY, opacity=0.35).encode(x, y.field("low"), y2="high:Q"),
            alt.Chart(style.named("best"))
            .mark_circle(color=style.RED, size=90, opacity=1)
            .encode(x, y),
            never.mark_rule(color=style.GREY, strokeDash=[4, 4]).encode(y),
            never.mark_text(text="Run to failure", color=style.GREY, dy=-8).encode(y),
        ],
        title=verdict(found),
        width=640,
        height=320,
    )
    return style.styled(
        chart,
        curve=[row(point) for point in found.points if loss(point) <= ceiling],
        best=[row(found.best)] if found.interval else [],
        never=[{"y": row(found.run_to_failure)["y"]}] if shows_never else [],
    )

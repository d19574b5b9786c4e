"""The report's charts as Altair objects. A notebook shows them, and `.save("x.png")` works."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import altair as alt

from grouping import report
from grouping.fitting.fits import Fits
from grouping.model.errors import InputError
from grouping.model.names import name_some
from grouping.report import style, text
from grouping.report.curves import sweep_panels
from grouping.report.gantt import draw_gantt
from grouping.report.interval_curve import interval_curve
from grouping.results.front import Front
from grouping.results.measures import NAMES, measured
from grouping.results.result import Result, score_of
from grouping.results.scoring import Score
from grouping.studies.sweep_results import Sweep

__all__ = ["curves", "gantt", "interval_curve", "probability_plot", "risk_per_stop", "tradeoff"]


def gantt(plan: Result | Score, stop: int | None = None, *, width: int = 900) -> alt.LayerChart:
    """Stops, jobs, their windows and due times, and how far each has moved.

    A site has a row for each line with its tasks below, or above 200 tasks its lines alone.

    Args:
        plan: What to draw.
        stop: Shows the stop with this number, counted from 1, close up.
        width: In pixels.

    Raises:
        InputError: There is no plan, or no such stop.
    """
    score = score_of(plan, "draw")
    if stop is not None and not 1 <= stop <= len(score.plan.stops):
        raise InputError(f"there is no stop {stop}: the plan has {len(score.plan.stops)}")
    return draw_gantt(score, stop, width)


def risk_per_stop(plan: Result | Score, *, width: int = 900) -> alt.Chart:
    """Each stop's risk in `plan`, in its three parts, `width` pixels wide.

    Raises:
        InputError: There is no plan, or no data for the risk.
    """
    score = score_of(plan, "draw")
    if score.risk is None:
        raise InputError(*score.unscored)
    rows = []
    for index, (stop, risk) in enumerate(zip(score.plan.stops, score._stop_risks, strict=True)):
        work = name_some([execution.activity for execution in stop.executions])
        about = {
            "stop": index + 1,
            "start": text.moment(score.instance, stop.start_hours),
            "work": text.printable(f"{stop.line}: {work}" if stop.line else work),
        }
        parts = zip(style.RISK_PARTS, risk.to_dict().values(), strict=False)
        rows += [about | {"part": part, "risk": amount} for part, amount in parts if amount]
    chart = alt.Chart(style.named("risks"), width=width, height=190).mark_bar()
    chart = chart.encode(
        alt.X(
            "stop:O", title="Stop", axis=alt.Axis(labelAngle=0, labelOverlap=True, ticks=False)
        ).scale(domain=list(range(1, len(score.plan.stops) + 1)), padding=0.3),
        alt.Y("risk:Q", title="The paper's risk", axis=alt.Axis(tickCount=5)),
        style.colours("part", style.RISK_PARTS),
        tooltip=[
            alt.Tooltip("stop:O", title="Stop"),
            alt.Tooltip("start:N", title=text.moment_header(score.instance, "Start")),
            alt.Tooltip("work:N", title="Tasks"),
            alt.Tooltip("part:N", title="Part"),
            alt.Tooltip("risk:Q", title="Risk", format=",.2f"),
        ],
    )
    return style.styled(chart, risks=rows)


def curves(study: Sweep, *, width: int = 900) -> alt.ConcatChart:
    """Downtime, risk, indicators and simulated figures of `study` by tolerance, in `width` pixels.

    Raises:
        InputError: No tolerance has a plan.
    """
    panels = sweep_panels(study, width // 2 - 50)
    datasets: dict[str, Any] = {}
    if not panels:
        raise InputError("there is no plan to draw")
    for panel in panels:
        datasets |= panel.datasets
        panel.config = panel.datasets = alt.Undefined
    chart = alt.concat(*panels, columns=2, spacing=36).resolve_scale(color="independent")
    return style.styled(chart, **datasets)


def tradeoff(
    study: Sweep | Front, chosen: int | None = None, *, width: int = 900
) -> alt.LayerChart:
    """Each plan's `against` by its downtime.

    Args:
        study: A sweep without risk data shows downtime against tolerance instead.
        chosen: Rings the one of its `results` with this index.
        width: In pixels.

    Raises:
        InputError: There is no plan.
    """
    rows = _points(study)
    if not rows:
        raise InputError("there is no plan to draw")
    scale = alt.Scale(zero=False, padding=28)
    across, up = "downtime", "risk"
    if isinstance(study, Sweep) and not any(result.risk for result in study.results):
        across, up = "tolerance", "downtime"
    _mark_labelled(rows, across, up)
    against = NAMES[study.against].capitalize()
    titles = {"downtime": "Downtime (h)", "risk": against, "tolerance": "Tolerance"}
    axis = alt.Axis(tickCount=8, format=".2~%" if across == "tolerance" else ",.1~f")
    base = alt.Chart(style.named("plans")).encode(
        alt.X(f"{across}:Q", title=titles[across], scale=scale, axis=axis),
        alt.Y(f"{up}:Q", title=titles[up], scale=scale, axis=alt.Axis(tickCount=6)),
    )
    best = base.transform_filter("datum.standing != 'Dominated'")
    palette = {"Not dominated": style.BLUE, "Dominated": "#b6c0ca"}
    colour = style.colours("standing", palette)
    if all(row["standing"] != "Dominated" for row in rows):
        colour = colour.legend(None)
    tips = [
        alt.Tooltip("label:N", title="Tolerance" if isinstance(study, Sweep) else "Plan"),
        alt.Tooltip("downtime:Q", title="Downtime (h)", format=",.1f"),
        alt.Tooltip("risk:Q", title=against, format=",.2f"),
        alt.Tooltip("stops:Q", title="Stops"),
    ]
    layers = [
        best.mark_line(color=style.SKY, interpolate="step-after", strokeWidth=1.5, aria=False),
        base.transform_filter("datum.index == chosen").mark_point(
            size=420, color=style.RED, strokeWidth=2.5, opacity=1, aria=False
        ),
        base.transform_filter("datum.labelled")
        .mark_text(align="left", dx=11, dy=-11, color=style.GREY, aria=False)
        .encode(text="label:N"),
        base.mark_circle(size=130, opacity=1, cursor="pointer", stroke="white").encode(
            colour, tooltip=tips
        ),
    ]
    chart = alt.LayerChart(layer=layers, width=width, height=250)
    selection = alt.param(name="chosen", value=-1 if chosen is None else chosen)
    return style.styled(chart.add_params(selection), plans=rows)


def probability_plot(fits: Fits) -> alt.LayerChart | alt.ConcatChart:
    """For each group of `fits` its records, law and band; of over 24, those with most failures."""
    return report.draw_fits(fits)


def _points(study: Sweep | Front) -> list[dict[str, Any]]:
    swept = isinstance(study, Sweep)
    beaten = study.dominated_by if isinstance(study, Sweep) else [None] * len(study.results)
    rows = [
        {
            "index": index,
            "label": text.tolerance(result.instance.tolerance) if swept else str(index + 1),
            "tolerance": result.instance.tolerance,
            "downtime": result.downtime_hours,
            "risk": measured(result, study.against),
            "stops": len(result.plan.stops),
            "standing": "Not dominated" if beaten[index] is None else "Dominated",
        }
        for index, result in enumerate(study.results)
        if result.plan and measured(result, study.against) < float("inf")
    ]
    return sorted(rows, key=lambda row: row["standing"])  # Dominated points lie underneath.


def _mark_labelled(rows: Sequence[dict[str, Any]], across: str, up: str) -> None:
    """Label the points whose labels cannot collide, those that are not dominated first."""
    room = {
        key: share * (max(row[key] for row in rows) - min(row[key] for row in rows))
        for key, share in ((across, 0.04), (up, 0.07))
    }
    placed: list[dict[str, Any]] = []
    for row in sorted(rows, key=lambda row: row["standing"] == "Dominated"):
        if all(any(abs(row[key] - other[key]) > room[key] for key in room) for other in placed):
            placed.append(row)
            row["labelled"] = True

"""The panels that show a sweep against its tolerance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import altair as alt

from grouping.report import style
from grouping.results.result import Result
from grouping.studies.sweep_results import Sweep


class _Series(NamedTuple):
    colour: str
    values: Sequence[float | None]
    errors: Sequence[float | None] = ()


def sweep_panels(study: Sweep, width: int) -> list[alt.LayerChart]:
    """One chart for each group of figures that the sweep has."""
    tolerances = [result.instance.tolerance for result in study.results]
    panels = []
    for title, number_format, series in _groups(study):
        shown = {n: s for n, s in series.items() if any(v is not None for v in s.values)}
        if shown:
            panels.append(_panel(title, number_format, tolerances, shown, width))
    return panels


def _groups(study: Sweep) -> Iterator[tuple[str, str, dict[str, _Series]]]:
    def indicator(name: str, colour: str) -> _Series:
        scores = (result.score for result in study.results)
        return _Series(
            colour, [getattr(score.indicators, name) if score else None for score in scores]
        )

    def risk(results: Sequence[Result], part: str, colour: str) -> _Series:
        return _Series(colour, [getattr(result.risk, part, None) for result in results])

    unproved = any(result.status == "feasible" for result in study.results)
    own = "Relaxed start" if study.common else "Grouped plan"
    yield (
        "Downtime (h)",
        ",.1~f",
        {
            own: indicator("downtime_hours", style.BLUE),
            "Common start": _Series(
                style.GREEN, [result.downtime_hours for result in study.common]
            ),
            "Nominal plan": indicator("nominal_downtime_hours", style.GREY),
            "Lower bound": _Series(style.SKY, [r.bound_hours for r in study.results if unproved]),
        },
    )
    for name, number_format in (("cost", ",.1~f"), ("failures", ",.2~f")):
        values = [getattr(result.expected, name, None) for result in study.results]
        yield f"Expected {name}", number_format, {own: _Series(style.PURPLE, values)}
    parts = {
        name: risk(study.results, name.lower().replace(" ", "_"), colour)
        for name, colour in style.RISK_PARTS.items()
    }
    yield (
        "The paper's risk",
        ",.2~f",
        {"Total": risk(study.results, "total", style.INK)}
        | parts
        | {"Total, common start": risk(study.common, "total", style.GREEN)},
    )
    yield (
        "Share of jobs",
        ".0%",
        {
            "Advanced": indicator("advanced_share", style.BLUE),
            "Delayed": indicator("delayed_share", style.RED),
            "On time": indicator("on_time_share", style.GREY),
        },
    )
    yield (
        "Tolerance used, on average",
        ".0%",
        {
            "To advance": indicator("mean_advance", style.BLUE),
            "To delay": indicator("mean_delay", style.RED),
        },
    )
    for name, number_format in (("cost", ",.1~f"), ("availability", ".2~%")):
        estimates = [getattr(run, name, None) for run in study.simulations]
        means, errors = [e and e.mean for e in estimates], [e and e.stderr for e in estimates]
        label = "Mean, with two standard errors"
        yield f"Simulated {name}", number_format, {label: _Series(style.PURPLE, means, errors)}


def _panel(
    title: str, number_format: str, tolerances: list[float], series: dict[str, _Series], width: int
) -> alt.LayerChart:
    rows = []
    for name, line in series.items():
        for index, value in enumerate(line.values):
            row = {"tolerance": tolerances[index], "series": name, "value": value}
            if line.errors and value is not None and (error := line.errors[index]) is not None:
                row |= {"low": value - 2 * error, "high": value + 2 * error}
            rows.append(row)
    simulated = any(line.errors for line in series.values())
    palette = {name: line.colour for name, line in series.items()}
    base = alt.Chart(style.named(title)).encode(
        alt.X("tolerance:Q", title="Tolerance", axis=alt.Axis(format=".2~%", tickCount=6)).scale(
            zero=False
        ),
        style.colours("series", palette, symbolType="circle", symbolOpacity=1),
    )
    axis = alt.Axis(format=number_format, tickCount=5)
    up = alt.Y("value:Q", title=None, axis=axis).scale(zero=not simulated)
    tips = [
        alt.Tooltip("tolerance:Q", title="Tolerance", format=".2~%"),
        alt.Tooltip("series:N", title="Curve"),
        alt.Tooltip("value:Q", title=title, format=number_format),
    ]
    layers = [base.mark_line(point={"size": 28}, strokeWidth=2).encode(up, tooltip=tips)]
    if simulated:
        layers.append(base.mark_area(opacity=0.2).encode(y="low:Q", y2="high"))
    chart = alt.LayerChart(layer=layers, title=title, width=width, height=200)
    return style.styled(chart, **{title: rows})

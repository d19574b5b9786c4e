"""The probability plot: records on paper whose axes make a Weibull law a straight line.

It needs SciPy, for which the other charts should not wait, so it is loaded lazily.
"""

from __future__ import annotations

import json
import math
from typing import Any

import altair as alt
import numpy as np

from grouping.fitting.fits import Fits, evidence_of
from grouping.report import style
from grouping.report.fits import wording
from grouping.report.text import count, printable
from risk.fitting.empirical import plotting_positions
from risk.fitting.estimate import confidence_band
from risk.fitting.records import Array

_BAND = "#aad9f4"
_MOST_PANELS = 24
_MOST_POINTS = 300
_PER_CENTS = (
    63.2,
    10,
    1,
    90,
    0.1,
    0.01,
    0.001,
    0.0001,
    99,
    30,
    5,
    50,
    20,
    2,
    0.5,
    80,
    0.2,
    0.05,
    99.9,
)
"""In order of preference. The line crosses the first at the scale."""
_TICKS = {math.log(-math.log1p(-share / 100)): f"{share:g}%" for share in _PER_CENTS}
_TICKS_PER_AXIS = 16
"""No two labels are nearer than this part of the axis."""


def draw_fits(fits: Fits) -> alt.LayerChart | alt.ConcatChart:
    names = fullest(fits, _MOST_PANELS)
    if len(names) == 1:
        return one_plot(fits, names[0])
    datasets: dict[str, Any] = {}
    panels = [_panel(fits, name, datasets, 380, 260) for name in names]
    title = f"Weibull fits: {wording.headline(fits)}"
    if len(names) < len(fits.groups):
        title += f"; the {len(names)} with most failures"
    chart = alt.ConcatChart(
        concat=panels,
        columns=2 if len(panels) <= 4 else 3,
        spacing=28,
        title={"text": printable(title), "fontSize": 17, "offset": 16},
    )
    return style.styled(chart, **datasets)


def one_plot(fits: Fits, name: str, width: int = 640, height: int = 400) -> alt.LayerChart:
    datasets: dict[str, Any] = {}
    return style.styled(_panel(fits, name, datasets, width, height), **datasets)


def fullest(fits: Fits, most: int) -> list[str]:
    """The groups with most failures, in their own order."""
    chosen = set(sorted(fits.groups, key=lambda name: -fits.groups[name].failures)[:most])
    return [name for name in fits.groups if name in chosen]


def _panel(
    fits: Fits, name: str, datasets: dict[str, Any], width: int, height: int
) -> alt.LayerChart:
    evidence, fit = evidence_of(fits), fits.groups[name]
    records = evidence.groups[name].records.informative
    ages, heights = _thinned(*plotting_positions(records, fit.law))
    shown = np.concatenate([ages, records.time[records.failed], [records.time.max()]])
    margin = max(min(1.15, 1 + 2 / fit.law.shape), (shown.max() / shown.min()) ** 0.06)
    grid = np.geomspace(shown.min() / margin, shown.max() * margin, 60)
    line = fit.law.shape * np.log(grid / fit.law.scale)
    reach = np.concatenate([heights, line[[0, -1]].clip(-14, 1.9)])
    bottom, top = float(reach.min()) - 0.3, float(reach.max()) + 0.3
    low, high = (edge.clip(-1e3, 1e3) for edge in confidence_band(records, fit, grid))

    def source(**columns: Array) -> alt.Chart:
        dataset = f"set{len(datasets)}"
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        datasets[dataset] = [dict(zip(columns, row, strict=True)) for row in rows]
        return alt.Chart(style.named(dataset))

    x = alt.X(
        "age:Q",
        title=printable(wording.with_unit("Age", fit.unit)),
        scale=alt.Scale(type="log", domain=grid[[0, -1]].tolist(), nice=False),
        axis=alt.Axis(values=_round_ages(grid[0], grid[-1]), format=",.9~g", labelOverlap=True),
    )
    y = alt.Y(
        field="y",
        type="quantitative",
        title="Share failed",
        scale=alt.Scale(domain=[bottom, top], nice=False, zero=False),
        axis=_share_axis(bottom, top),
    )
    palette = {"Records": style.INK, "Fit": style.BLUE, f"{wording.level(fit)} band": _BAND}
    dots, fitted, band = (json.dumps(label) for label in palette)
    colour = style.colours("part", palette, symbolOpacity=1)
    curve = source(age=grid, y=line, low=low, high=high)
    sample = f"{count(fit.failures, 'failure')}, {count(fit.censored, 'suspension')}"
    return alt.LayerChart(
        layer=[
            curve.transform_calculate(part=band)
            .mark_area(opacity=0.6, clip=True)
            .encode(x, y.field("low"), colour, y2="high:Q"),
            curve.transform_calculate(part=fitted).mark_line(clip=True).encode(x, y, colour),
            source(age=ages, y=heights)
            .transform_calculate(part=dots)
            .mark_circle(size=28, opacity=0.8)
            .encode(x, y, colour),
        ],
        title={
            "text": printable(name if fits.by else evidence.file_name or "Weibull fit")[:50],
            "subtitle": printable(f"{wording.law_in_words(fit)}; {sample}")[:80],
            "offset": 10,
        },
        width=width,
        height=height,
    )


def _thinned(ages: Array, heights: Array) -> tuple[Array, Array]:
    """Points that would lie on one another are drawn once, which spares the tails."""
    if len(ages) <= _MOST_POINTS:
        return ages, heights
    spots = np.array([np.log(ages), heights])
    cells = np.floor(spots / np.ptp(spots, axis=1, keepdims=True) * _MOST_POINTS / 2)
    kept = np.unique(cells, axis=1, return_index=True)[1]
    return ages[kept], heights[kept]


def _round_ages(first: float, last: float) -> list[float]:
    """Closer on a short axis, where a logarithm's own ticks would be few."""
    decades = math.log10(last / first)
    by_reach = ((0.45, np.arange(1, 10, 0.5)), (1.2, (1, 1.5, 2, 3, 4, 5, 7)), (3.5, (1, 2, 5)))
    steps = next((steps for reach, steps in by_reach if decades < reach), (1,))
    powers = range(math.floor(math.log10(first)), math.ceil(math.log10(last)) + 1)
    ages = [float(f"{step}e{power}") for power in powers for step in steps]
    digits = 2 + max(0, round(-math.log10(decades)))
    inside = [age for age in ages if first <= age <= last]
    if len(inside) > 2:
        return inside
    return [float(f"{age:.{digits}g}") for age in np.linspace(first, last, 6)[1:-1]]


def _share_axis(bottom: float, top: float) -> alt.Axis:
    heights: list[float] = []
    for height in _TICKS:
        is_apart = all(abs(height - other) > (top - bottom) / _TICKS_PER_AXIS for other in heights)
        if bottom <= height <= top and is_apart:
            heights.append(height)
    heights.sort()
    labels = json.dumps([_TICKS[height] for height in heights])
    return alt.Axis(values=heights, labelExpr=f"{labels}[indexof({heights}, datum.value)]")

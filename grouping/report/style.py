"""The look that all charts share, and how they carry their data."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import altair as alt

Chart = TypeVar("Chart", alt.Chart, alt.LayerChart, alt.ConcatChart, alt.VConcatChart)

# From the palette of Okabe and Ito, which readers with colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    *("#0072b2", "#e69f00", "#009e73"),
    *("#d55e00", "#cc79a7", "#56b4e9"),
)
INK, GREY, FAINT = "#1c2733", "#66727f", "#e3e8ee"
RISK_PARTS = {"Tentative": SKY, "Grouping": BLUE, "Useful life": ORANGE}
FONT = "system-ui, 'Segoe UI', Roboto, Helvetica, 'Liberation Sans', Arial, sans-serif"


def styled(chart: Chart, **datasets: Any) -> Chart:
    """The finished chart. Named datasets escape Altair's row limit and its slow checks."""
    labels = {"labelColor": GREY, "labelFontSize": 11, "titleColor": GREY, "titleFontSize": 12}
    chart = chart.configure(
        font=FONT,
        view={"stroke": None},
        title={"anchor": "start", "color": INK, "fontSize": 14, "subtitleColor": GREY},
        axis={"gridColor": FAINT, "domainColor": FAINT, "tickColor": FAINT}
        | labels
        | {"titleFontWeight": "normal"},
        legend={"orient": "bottom", "title": None, "columnPadding": 14, "labelLimit": 240} | labels,
    )
    chart.datasets = datasets
    return chart


def colours(field: str, palette: dict[str, str], **legend: Any) -> alt.Color:
    scale = alt.Scale(domain=list(palette), range=list(palette.values()))
    return alt.Color(f"{field}:N", scale=scale, title=None, legend=alt.Legend(**legend))


def named(name: str) -> alt.NamedData:
    return alt.NamedData(name=name)


def numbers(name: str, columns: Sequence[str]) -> alt.NamedData:
    """The source for a dataset made by `packed`."""
    parse = dict.fromkeys(columns, "number")
    return alt.NamedData(name=name, format=alt.CsvDataFormat(type="csv", parse=parse))


def packed(columns: Sequence[str], rows: Iterable[Sequence[float]]) -> str:
    """Rows of numbers as CSV text, a third of their size as JSON records."""
    lines = (",".join(f"{round(x, 3):.12g}" if math.isfinite(x) else "" for x in r) for r in rows)
    return "\n".join([",".join(columns), *lines])

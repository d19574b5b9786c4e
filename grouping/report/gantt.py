"""The Gantt chart of one plan."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from datetime import UTC
from typing import Any

import altair as alt

from grouping.instance import Instance
from grouping.model.names import UNNAMED
from grouping.model.times import DAY_HOURS, HOURS_PER_WEEK
from grouping.report import gantt_rows, style
from grouping.report.gantt_rows import CALENDAR, KINDS, LINES, STOPS, WORK
from grouping.report.kinds import layout_of
from grouping.report.site_labels import task_label
from grouping.report.text import count, printable
from grouping.results.scoring import Score
from grouping.timing.time import time_of

_COLOURS = (
    *(style.INK, style.BLUE, style.RED, style.PURPLE, style.GREEN),
    *("#c4dcee", style.ORANGE, "#ebe7de", "#f0d3e3"),
)
_DUE_TIMES = ("due", "earliest", "latest")
_TIMES = ("start", "end", *_DUE_TIMES)
_MOST_SITE_TASKS = 200
_ROW_PIXELS = {13: 34, 31: 22, math.inf: 16}
"""A row's height, by the most rows that get it."""
_DIGIT_PIXELS, _NUMBER_MARGIN_PIXELS = 8, 4
_STILL_WIDTH, _MOST_STILL_TASKS, _MOST_STILL_JOBS = 900, 300, 6000
_DESCRIBED = (
    "isValid(datum.value) ? trim(names[datum.value] + ' ' + descriptions[datum.value]) : ''"
)
_WORK_IS_SHOWN = "stop ? datum.stop == stop : datum.row >= first_row && datum.row <= last_row"
_LINE_IS_SHOWN = (
    "stop ? datum.row == stop_rows[stop] "
    ": !last_row || datum.last >= first_row && datum.row <= last_row"
)


def still_gantt(score: Score) -> tuple[alt.LayerChart, list[str]]:
    """The chart at a size that a picture can hold, and a sentence on what that leaves out."""
    if _is_large_site(score):
        return draw_gantt(score, None, _STILL_WIDTH, ()), []
    tasks = score.instance.activities
    drawn = gantt_rows.first_tasks(score, _MOST_STILL_TASKS, _MOST_STILL_JOBS)
    chart = draw_gantt(score, None, _STILL_WIDTH, drawn)
    if len(drawn) == len(tasks):
        return chart, []
    return chart, [
        f"Too large for one picture: every stop is drawn, and {len(drawn):,} of "
        f"{count(len(tasks), 'task')}. The .html report has them all."
    ]


def _is_large_site(score: Score) -> bool:
    instance = score.instance
    return len(instance.activities) > _MOST_SITE_TASKS and len(gantt_rows.line_rows(instance)) > 1


def draw_gantt(
    score: Score, stop: int | None, width: int, only: Collection[str] | None = None
) -> alt.LayerChart:
    """With `only`, the chart is for a picture: it has those tasks, and no close-ups."""
    instance = score.instance
    lines = gantt_rows.line_rows(instance, only)
    views = _views(score)
    until = views[0][1]
    pixel_hours = until / width
    number_pixels = _NUMBER_MARGIN_PIXELS + _DIGIT_PIXELS * len(str(len(score.plan.stops)))
    work = list(gantt_rows.work_rows(score, lines))
    stops = list(gantt_rows.stop_rows(score, lines, until, number_pixels * pixel_hours))
    calendar = list(gantt_rows.calendar_rows(instance, lines, max(end for _, end in views)))
    if only is not None:
        views = views[:1]
        stops = gantt_rows.joined(STOPS, stops, pixel_hours)
        calendar = gantt_rows.joined(CALENDAR, calendar, pixel_hours)
    used = {KINDS[row[2]] for row in (*work, *stops)} | {KINDS[row[0]] for row in calendar}
    used |= {"Window", "Due time and shift"}
    palette = {kind: colour for kind, colour in zip(KINDS, _COLOURS, strict=True) if kind in used}
    names, descriptions = [], []
    for line in lines.values():
        names += [line.label, *map(task_label, line.tasks)]
        descriptions += ["", *(task.description for task in line.tasks)]
    step = next(pixels for most_rows, pixels in _ROW_PIXELS.items() if len(names) <= most_rows)
    stopped = (lines.get(each.line or UNNAMED) for each in score.plan.stops[: len(views) - 1])
    values: dict[str, Any] = {
        "names": list(map(printable, names)),
        "descriptions": list(map(printable, descriptions)),
        "line_rows": [line.row for line in lines.values()],
        "stop_rows": [0, *(line.row if line else -1 for line in stopped)],
        "views": [
            # A close-up without dates is in hours.
            [_position(instance, time) if instance.start or not number else time for time in view]
            for number, view in enumerate(views)
        ],
        "stop": stop or 0,
        "first_row": 1,
        "last_row": 0 if _is_large_site(score) else len(names) - 1,
    }
    chart = alt.LayerChart(layer=list(_layers(instance, palette, step))).properties(
        width=width, height=alt.Step(step)
    )
    return style.styled(
        chart.add_params(*(alt.param(name=name, value=value) for name, value in values.items())),
        work=style.packed(WORK, work),
        stops=style.packed(STOPS, stops),
        calendar=style.packed(CALENDAR, calendar),
        lines=style.packed(LINES, [(line.row, line.last) for line in lines.values()]),
    )


def _layers(instance: Instance, palette: dict[str, str], step: int) -> Iterator[alt.Chart]:
    domain = alt.ExprRef("views[stop]")
    axis = alt.Axis(orient="top", grid=False, tickCount=12, labelOverlap=True, labelFlush=True)
    if instance.start:
        kind = "T"
        scale = alt.Scale(type="utc", domain=domain)
        formats = {"year": "%b %Y", "quarter": "%b", "month": "%b", "week": "%d %b"}
        axis.format = formats | {"date": "%d %b", "hours": "%H:%M", "minutes": "%H:%M"}
    else:
        kind = "Q"
        scale = alt.Scale(type="linear", domain=domain, zero=False, nice=False)
        axis.labelExpr = "stop ? datum.label + ' h' : datum.value ? datum.label : 'Week 0'"

    def across(first: str, last: str | None = None) -> list[Any]:
        start = alt.X(f"at_{first}:{kind}", scale=scale, axis=axis, title=None)
        return [start, alt.X2(f"at_{last}")] if last else [start]

    def source(name: str, columns: tuple[str, ...]) -> alt.Chart:
        chart = alt.Chart(style.numbers(name, columns))
        origin = _position(instance, 0.0)
        unit = _position(instance, 1.0) - origin
        factor = unit if instance.start else f"(stop ? 1 : {unit})"
        at = {f"at_{t}": f"{origin} + datum.{t} * {factor}" for t in _TIMES if t in columns}
        if "latest" in columns:  # A window's last day is open all day.
            at["at_closes"] = f"{at['at_latest']} + {layout_of(instance).due_span_hours * unit}"
        chart = chart.transform_calculate(**at, legend=f"{list(KINDS)}[datum.kind]")
        return chart.transform_filter(_LINE_IS_SHOWN if "last" in columns else _WORK_IS_SHOWN)

    row_axis = alt.Axis(
        labelExpr=_DESCRIBED,
        labelFontWeight=alt.ExprRef("indexof(line_rows, datum.value) < 0 ? 'normal' : 'bold'"),
        labelColor=style.INK,
        labelLimit=250,
        ticks=False,
        labelPadding=8,
        domain=False,
        grid=True,
        tickBand="extent",
    )
    row = alt.Y("row:O", title=None, axis=row_axis, scale=alt.Scale(padding=0))
    colour = style.colours("legend", palette, symbolType="square", symbolOpacity=1)
    # An outline keeps three hours visible on a chart of a year.
    outline = alt.Stroke("legend:N", scale=colour["scale"], legend=colour["legend"], title=None)
    stops, work = source("stops", STOPS), source("work", WORK)
    plain: dict[str, Any] = {"clip": True, "aria": False}
    bar: dict[str, Any] = plain | {"height": round(step * 0.62), "strokeWidth": 1.5}
    due = alt.ColorDatum("Due time and shift")

    calendar = source("calendar", CALENDAR)
    # The stops and the calendar of a single line run through all rows.
    is_one_line = len(time_of(instance).lines) == 1
    if is_one_line:
        yield calendar.mark_rect(opacity=0.6, **plain).encode(*across("start", "end"), colour)
    else:
        yield source("lines", LINES).mark_rect(color="#f1f4f8", **plain).encode(row)
        yield calendar.mark_rect(**plain).encode(*across("start", "end"), row, colour)
    yield work.mark_bar(height=round(step * 0.4), **plain).encode(
        *across("earliest", "closes"), row, color=alt.ColorDatum("Window")
    )
    if is_one_line:
        yield stops.mark_rect(
            color=style.BLUE, stroke=style.BLUE, strokeWidth=1, opacity=0.12, **plain
        ).encode(*across("start", "end"))
    yield work.mark_rule(strokeWidth=1.5, **plain).encode(*across("due", "start"), row, color=due)
    yield stops.mark_bar(**bar).encode(
        *across("start", "end"), row, colour, outline, tooltip=_stop_tips(instance)
    )
    yield (
        stops.transform_filter("stop || datum.numbered")
        .mark_text(align="left", dx=3, fontSize=10, color=style.GREY, **plain)
        .encode(*across("end"), row, text="stop:Q")
    )
    yield (
        work.transform_calculate(
            activity="trim(names[datum.row] + ' ' + descriptions[datum.row])",
            shift="datum.start - datum.due",
            place="datum.stop || 'none: the line runs'",
        )
        .mark_bar(**bar)
        .encode(*across("start", "end"), row, colour, outline, tooltip=_work_tips(instance))
    )
    size = step * 0.7  # Any larger, it would hide a short job.
    yield work.mark_point(shape="diamond", filled=True, size=size, opacity=1, **plain).encode(
        *across("due"), row, color=due, tooltip=[_time_tip(instance, "due", "Due")]
    )


def _time_tip(instance: Instance, field: str, title: str) -> alt.Tooltip:
    if instance.start is None:
        return alt.Tooltip(f"{field}:Q", title=f"{title} (h)", format=",.1f")
    is_whole_day = field in _DUE_TIMES and layout_of(instance).due_span_hours >= DAY_HOURS
    return alt.Tooltip(
        f"at_{field}:T",
        title=title,
        format="%a %Y-%m-%d" if is_whole_day else "%a %Y-%m-%d %H:%M",
        timeUnit="utcyearmonthdatehoursminutes",
    )


def _stop_tips(instance: Instance) -> list[alt.Tooltip]:
    return [
        alt.Tooltip("stop:Q", title="Stop"),
        _time_tip(instance, "start", "Start"),
        _time_tip(instance, "end", "End"),
        alt.Tooltip("downtime:Q", title="Downtime (h)", format=",.1f"),
        alt.Tooltip("members:Q", title="Jobs"),
    ]


def _work_tips(instance: Instance) -> list[alt.Tooltip]:
    titles = ("Start", "End", "Due", "Window opens", "Window closes")
    tips = [
        alt.Tooltip("activity:N", title="Task"),
        alt.Tooltip("place:N", title="Stop"),
        *(_time_tip(instance, field, title) for field, title in zip(_TIMES, titles, strict=True)),
    ]
    if not layout_of(instance).due_span_hours:  # Hours from a whole day would mean nothing.
        tips.append(alt.Tooltip("shift:Q", title="Moved (h)", format="+,.1f"))
    return tips


def _views(score: Score) -> list[tuple[float, float]]:
    """The hours shown for the whole plan, and then for each stop."""
    ends = [score.instance.horizon_hours, *(visit.stop_end for visit in score.visits)]
    views = [(-0.005 * max(ends), 1.005 * max(ends))]
    for stop in score.plan.stops:
        margin = (stop.end_hours - stop.start_hours) / 2
        views.append((stop.start_hours - margin, stop.end_hours + margin))
    return views


def _position(instance: Instance, hours: float) -> float:
    """Weeks, or milliseconds as UTC so that the reader's time zone cannot move a date."""
    if instance.start is None:
        return hours / HOURS_PER_WEEK
    return (instance.start.replace(tzinfo=UTC).timestamp() + hours * 3600) * 1000

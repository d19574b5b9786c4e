"""A site's status as one HTML page with charts, which needs no script."""

from __future__ import annotations

import altair as alt

from grouping.planning.status import Status
from grouping.report import status as words
from grouping.report import text
from grouping.report.listings import shortened
from grouping.report.page import fill
from grouping.report.pictures import embedded
from grouping.report.style import BLUE, GREY, ORANGE, RED, colours, named, styled

_OUTCOMES = dict(zip(words.OUTCOME_LABELS, (BLUE, ORANGE, GREY, RED), strict=True))
_HOURS = {"Planned": GREY, "Actual": BLUE}
_MOST_BARS, _MOST_PAIRS, _MOST_OVERDUE = 24, 12, 12
_WIDTH, _BAR_WIDTH = 860, 720


def render_status(status: Status) -> str:
    sections = [
        (words.compliance(status, by), _compliance(status, by)) for by in status._compliance_by
    ]
    sections.append((words.hours(status), _hours(status)))
    statutory = sum(task.statutory for task, _ in status._overdue)
    due_dates = text.count(len(status.dates), "due date")
    overdue = words.overdue(status)
    return fill(
        "status.html",
        name=status._listed.name or "Maintenance status",
        scope=words.scope(status),
        lead=" ".join(words.verdict(status)),
        cards=[
            ("Overdue tasks", f"{len(status._overdue):,}", f"{statutory:,} statutory"),
            ("Backlog", f"{text.hours(status.backlog_hours)} h", "one job for each overdue task"),
            ("Compliance", text.percent(status.compliance, 0), f"of {due_dates}"),
        ],
        notes=status.notes,
        overdue=overdue,
        backlog=words.backlog(status),
        first_overdue=shortened(overdue, _MOST_OVERDUE),
        sections=[(listing, embedded(chart)) for listing, chart in sections if listing.rows],
    )


def _compliance(status: Status, by: str) -> alt.Chart:
    rows = [
        {
            "name": text.printable(words.group_name(row, by)),
            "outcome": label,
            "dates": count,
            "order": order,
        }
        for row in words.groups(status, by)[:_MOST_BARS]
        for order, (label, count) in enumerate(zip(_OUTCOMES, row[1:], strict=True))
    ]
    bars = (
        alt.Chart(named("rows"))
        .mark_bar()
        .encode(color=colours("outcome", _OUTCOMES), order="order:Q")
    )
    if by == "month":
        months = alt.X("name:N", title=None).axis(labelAngle=0, labelOverlap=True)
        bars = bars.encode(x=months, y=alt.Y("dates:Q", title="Due dates").axis(tickMinStep=1))
        return styled(bars.properties(width=min(_WIDTH, 25 * len(rows)), height=200), rows=rows)
    shares = alt.X("dates:Q", title="Share of the due dates").stack("normalize")
    bars = bars.encode(x=shares, y=alt.Y("name:N", title=None, sort=None))
    return styled(bars.properties(width=_BAR_WIDTH), rows=rows)


def _hours(status: Status) -> alt.Chart:
    rows = [
        {"task": text.printable(row.task), "kind": kind, "hours": hours}
        for row in status._hours[:_MOST_PAIRS]
        for kind, hours in zip(_HOURS, (row.planned_hours, row.actual_hours), strict=True)
    ]
    bars = alt.Chart(named("rows"), width=_BAR_WIDTH, height=alt.Step(11)).mark_bar()
    bars = bars.encode(
        x=alt.X("hours:Q", title="Hours, of the tasks that overran most"),
        y=alt.Y("task:N", title=None, sort=None),
        yOffset=alt.YOffset("kind:N", sort=list(_HOURS)),
        color=colours("kind", _HOURS),
    )
    return styled(bars, rows=rows)

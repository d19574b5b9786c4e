"""The working days that a plan can reach, and each line's spans in them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.calendar.graph.seconds import HOUR, seconds
from grouping.engine.arrays import record, table
from grouping.engine.kernel import Ints, Records
from grouping.model import spans
from grouping.rules.base.primitives import Primitives
from grouping.timing.calendar.site import Site
from grouping.timing.lines import SiteLine

DAY = record(ints="opens closes", shorts="date week")
"""`date` is counted from the start date, holidays and weekends included."""


class LineSpans(NamedTuple):
    """A line's overhead, and its blackouts and shutdowns as rows of start and end."""

    before: int
    after: int
    blackouts: Ints
    shutdowns: Ints

    def down_by(self, times: Ints) -> Ints:
        """How much downtime a line that stood still from the start would have by these times."""
        if not len(self.shutdowns):
            return times
        edges = self.shutdowns.ravel()
        planned = np.repeat(np.cumsum(np.diff(self.shutdowns, axis=1)), 2)
        return times - np.interp(times, edges, np.append(0, planned[:-1])).round().astype(np.int64)


def working_days(site: Site, last_date: int) -> Records:
    """Up to `last_date`, and then as many as the longest job can take."""
    days = site.days
    dates = [date for date in range(days.on_or_after(last_date) + 1) if days.stretch(date)]
    work = max(activity.duration_hours for activity in site.instance.activities)
    while work > 0:
        dates.append(days.on_or_after(dates[-1] + 1))
        work -= days.closes(dates[-1]) - days.opens(dates[-1])
    return table(
        DAY,
        len(dates),
        date=dates,
        week=[days.week_of(date) for date in dates],
        opens=[round(days.opens(date) * HOUR) for date in dates],
        closes=[round(days.closes(date) * HOUR) for date in dates],
    )


def line_spans(line: SiteLine, primitives: Primitives, days: Records) -> LineSpans:
    reach = -line.before - 1.0, days["closes"][-1] / HOUR + line.after + 1.0

    def rows(intervals: object) -> Ints:
        return (np.array(intervals, dtype=float).reshape(-1, 2) * HOUR).round().astype(np.int64)

    overhead = seconds(line.before), seconds(line.after)
    free = spans.expand(primitives.free[line.name], reach[1])
    barred = spans.subtract(spans.expand(primitives.barred[line.name], reach[1]), free)
    free = [(start, min(end, reach[1])) for start, end in spans.overlapping(free, *reach)]
    return LineSpans(*overhead, rows(spans.overlapping(barred, *reach)), rows(free))

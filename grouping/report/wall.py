"""What the report shows of a calendar plan: the year by line, the load, and a page per week."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

from grouping.report import listings, site_listings, text
from grouping.report import site_labels as labels
from grouping.report.week_listings import week_page
from grouping.results.scoring import Score
from grouping.results.site_totals import craft_totals, line_totals
from grouping.results.weeks import Week, weeks_of

_MOST_COLUMNS = 56
"""A year, with room for the windows that reach past its end."""


def wall_view(score: Score, list_work: bool) -> dict[str, Any]:
    weeks = weeks_of(score)
    size = math.ceil(len(weeks) / math.ceil(len(weeks) / _MOST_COLUMNS))
    grid = _Grid(score, weeks)
    return {
        "blocks": [grid.block(weeks[at : at + size]) for at in range(0, len(weeks), size)],
        "headings": labels.WEEK_HEADINGS,
        "pages": [week_page(score.instance, week) for week in weeks if list_work and week.jobs],
        "lines": site_listings.lines(score),
        "crafts": site_listings.crafts(score, weeks),
        "late": listings.late(score),
        "others": [site_listings.overdue(score), site_listings.first_dues(score)],
    }


class _Grid:
    """Tables with a column for each week. All blocks of weeks share one scale."""

    def __init__(self, score: Score, weeks: Sequence[Week]) -> None:
        self.instance = score.instance
        self.lines = [line.name for line in line_totals(score) if line.stops]
        self.crafts = craft_totals(score.instance, weeks)
        self.most_hours = max((h for week in weeks for h in week.hours_down.values()), default=0.0)

    def block(self, weeks: Sequence[Week]) -> dict[str, Any]:
        return {
            "months": _runs(map(labels.month_label, weeks)),
            "weeks": [(week, labels.week_label(week)) for week in weeks],
            "lines": [
                (
                    labels.line_label(self.instance, name),
                    [self._down(week, name) for week in weeks],
                    text.hours_cell(sum(week.hours_down.get(name, 0.0) for week in weeks)),
                )
                for name in self.lines
            ],
            "crafts": [
                (
                    labels.craft_label(craft.name),
                    craft.people and text.count(craft.people, "person", "people"),
                    [_load(week, craft.name, craft.busiest) for week in weeks],
                    _runs(f"{week.loads[craft.name].capacity or 0:,.0f}" for week in weeks),
                    f"{sum(week.loads[craft.name].hours for week in weeks):,.0f}",
                )
                for craft in self.crafts
            ],
        }

    def _down(self, week: Week, line: str) -> dict[str, Any]:
        hours = week.hours_down.get(line)
        # The root keeps ordinary weeks apart when one long stop sets the scale.
        heat = 0.08 + 0.5 * math.sqrt(hours / self.most_hours) if hours else 0.0
        return {"hours": _short(hours), "heat": round(heat, 2), "is_shut": line in week.shut_lines}


def _load(week: Week, craft: str, busiest: Week) -> dict[str, Any]:
    load = week.loads[craft]
    full = busiest.loads[craft].hours if load.capacity is None else load.capacity
    return {
        "hours": _short(load.hours or None),
        "share": text.percent(load.share, 0),
        "height": round(100 * min(1.0, load.hours / full if full else load.hours)),
        "is_over": load.capacity is not None and load.hours > load.capacity + 1e-6,
    }


def _short(hours: float | None) -> str:
    """Few enough characters for a week's column."""
    if hours is None:
        return ""
    decimals = 1 if hours < 10 else 0
    return f"{hours / 1000:.2g}k" if hours >= 999.5 else f"{round(hours, decimals):g}"


def _runs(cells: Iterable[str]) -> list[tuple[str, int]]:
    """Neighbours that are equal, as one cell and its span."""
    return [(cell, len(list(run))) for cell, run in itertools.groupby(cells)]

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
from grouping.results.site_totals import CraftTotal, craft_totals, line_totals
from grouping.results.weeks import Load, Week, weeks_of

_MOST_COLUMNS = 56
"""A year, with room for the windows that reach past its end."""


def wall_view(score: Score, list_work: bool) -> dict[str, Any]:
    weeks = weeks_of(score)
    size = math.ceil(len(weeks) / math.ceil(len(weeks) / _MOST_COLUMNS))
    grid = _Grid(score, weeks)
    return {
        "blocks": [grid.block(weeks[at : at + size]) for at in range(0, len(weeks), size)],
        "load_limit": score.instance.load_limit and text.tolerance(score.instance.load_limit),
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
        self.full = {
            craft: max(max(w.loads[craft].hours, w.loads[craft].capacity or 0.0) for w in weeks)
            for craft in weeks[0].loads
        }
        """By craft, the hours that fill a cell."""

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
                    _people(craft),
                    [self._load(week.loads[craft.name], craft.name) for week in weeks],
                    _runs(_capacity(week.loads[craft.name]) for week in weeks),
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

    def _load(self, load: Load, craft: str) -> dict[str, Any]:
        def height(hours: float | None) -> int:
            return 100 if hours is None else round(100 * hours / (self.full[craft] or 1.0))

        share = "" if load.share is None else f"{text.percent(load.share, 0)}: "
        return {
            "hours": _short(load.hours or None),
            "title": share + labels.describe_load(load),
            "height": height(load.hours),
            "capacity": height(load.capacity),
            "limit": None if load.limit == load.capacity else height(load.limit),
            "is_over": load.is_over,
        }


def _people(craft: CraftTotal) -> str | None:
    if not craft.is_limited:
        return None
    return (
        f"{labels.crew_label(craft.fewest, craft.most)} {'person' if craft.most == 1 else 'people'}"
    )


def _capacity(load: Load) -> str:
    return "" if load.capacity is None else f"{load.capacity:,.0f}"


def _short(hours: float | None) -> str:
    """Few enough characters for a week's column."""
    if hours is None:
        return ""
    decimals = 1 if hours < 10 else 0
    return f"{hours / 1000:.2g}k" if hours >= 999.5 else f"{round(hours, decimals):g}"


def _runs(cells: Iterable[str]) -> list[tuple[str, int]]:
    """Neighbours that are equal, as one cell and its span."""
    return [(cell, len(list(run))) for cell, run in itertools.groupby(cells)]

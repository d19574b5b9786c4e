"""All that a report owes to the kind of time: a line's goes by stop, and a site's by week."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from grouping import report
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.kind import Kind
from grouping.model.times import DAY_HOURS, HOURS_PER_WEEK, whole_days
from grouping.timing.calendar.site import site_of

if TYPE_CHECKING:
    import pandas as pd

    from grouping.files.sheets.book import Book
    from grouping.planning.drafts.draft import Draft
    from grouping.report.listings import Listing
    from grouping.results.scoring import Score

_MOST_STOPS = 500
"""A table of thousands takes longer to print than to plan."""
_MOST_SITE_ROWS = 10
"""A site has hundreds of stops and tasks. The files list them all."""
_MOST_SITE_NAMES = 4


class Layout:
    """For continuous time. `CalendarLayout` says what differs."""

    glossary: ClassVar = {
        "Stop": "A stretch in which the line is down. Jobs that overlap share one stop.",
        "Window": "When a job may start: its due time, give or take the tolerance. "
        "The shift is how far it moved.",
        "Baseline": "The nominal plan: each task on its own clock, "
        "with no grouping and no site rules.",
    }
    """For the page."""
    styles: Sequence[str] = ("page.css",)
    scripts: Sequence[str] = ("page.js",)
    due_span_hours = 0.0
    """How long a due time, or the end of a window, lasts."""
    hidden_columns: Sequence[str] = ()
    """Of the workbook's work list."""
    editing_notes: Sequence[str] = ()

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def horizon(self) -> str:
        """As the end of a sentence."""
        start = self.instance.start
        weeks = f"{self.instance.horizon_hours / HOURS_PER_WEEK:,.1f}".removesuffix(".0")
        since = f" from {start:%Y-%m-%d}" if start else ""
        return f"over {weeks} {'week' if weeks == '1' else 'weeks'}{since}"

    def horizon_cells(self) -> dict[str, Any]:
        """By label, for the workbook's summary."""
        start, hours = self.instance.start, self.instance.horizon_hours
        if start is None:
            return {"Horizon (h)": float(hours)}
        return {"From": start, "To": self.instance.date_at(hours)}

    def tolerances(self, task: Activity) -> list[str]:
        """The early and the late one."""
        return [f"{share * 100:.3g}%" for share in self.instance.tolerances(task)]

    def terminal_tables(self, score: Score, in_detail: bool) -> tuple[list[Listing], bool]:
        """Those that have rows, and whether to point to the files for the rest of them."""
        listings = report.listings
        if in_detail:
            stops = listings.stop_risks(score) if score.risk else listings.stops(score)
            tables = [stops, listings.activities(score)]
        else:
            tables = [listings.stops(score, most_rows=_MOST_STOPS)]
        return [table for table in tables if table.rows], False

    def page_parts(self, score: Score, list_work: bool) -> dict[str, Any]:
        """For plan.html: its `tables`, and its `stops` or its `wall`."""
        return report.listings.by_stop(score, list_work)

    def longest_stops(self, score: Score, with_savings: bool) -> list[dict[str, Any]]:
        """For one_stop.html."""
        return []

    def week(self, draft: Draft, index: int, tasks: Collection[str]) -> dict[str, Any]:
        """For week.html: the jobs of these tasks in one week."""
        return report.week_listings.line_week(draft, index, tasks)

    def work_groups(self, work_list: pd.DataFrame) -> list[Any]:
        """One for each row. The workbook rules off each run of equal values."""
        return list(work_list["stop"])

    def add_week_sheets(self, book: Book, score: Score) -> None:
        """Any that come before the stops and the work list."""

    def add_list_sheets(self, book: Book, score: Score) -> None:
        """Any that come after."""


class CalendarLayout(Layout):
    glossary: ClassVar = {
        "Stop": "A line's jobs of one working day, from shutting it down to restarting it. "
        "A running job stops nothing.",
        "Window": "The days on which a job may start: its due date, give or take the tolerance. "
        "For a job that is done once, any up to its due date. Latest is the last of them.",
        "Baseline": "What a maintenance system issues: each job on its due date or the next "
        "working day, with one stop per line and day.",
    }
    styles = ("page.css", "wall.css", "one_stop.css")
    scripts = ("page.js", "wall.js")
    due_span_hours = DAY_HOURS
    hidden_columns = ("shift_hours",)  # Its heading would be taken for the length of a shift.
    editing_notes = ("Edits to Year, Weeks and Load are not read. score writes them anew.",)

    def horizon(self) -> str:
        return "from {From} to {To}".format_map(self.horizon_cells())

    def horizon_cells(self) -> dict[str, Any]:
        site = site_of(self.instance)
        last = site.days.date_of(site.horizon_days - 1)
        return {"From": site.days.start, "To": last, "Shifts": ", ".join(self.instance.shifts)}

    def tolerances(self, task: Activity) -> list[str]:
        return [f"{whole_days(hours)} d" for hours in self.instance.allowance_hours(task)]

    def terminal_tables(self, score: Score, in_detail: bool) -> tuple[list[Listing], bool]:
        listings, site = report.listings, report.site_listings
        long = [site.first_dues(score), listings.stops(score, _MOST_SITE_NAMES, _MOST_SITE_ROWS)]
        if in_detail:
            long.append(listings.activities(score))
        shown = [listings.shortened(table, _MOST_SITE_ROWS) for table in long if table.rows]
        longest = max(len(score.plan.stops), *(len(table.rows) for table in long))
        return [site.lines(score), site.crafts(score), *shown], longest > _MOST_SITE_ROWS

    def page_parts(self, score: Score, list_work: bool) -> dict[str, Any]:
        tables = [report.listings.activities(score)]
        if list_work:
            tables.append(report.listings.stops(score))
        return {"wall": report.wall.wall_view(score, list_work), "tables": tables}

    def longest_stops(self, score: Score, with_savings: bool) -> list[dict[str, Any]]:
        return report.longest_stops(score, with_savings)

    def week(self, draft: Draft, index: int, tasks: Collection[str]) -> dict[str, Any]:
        return report.week_listings.site_week(draft, index, tasks)

    def work_groups(self, work_list: pd.DataFrame) -> list[Any]:
        """By day, since the stops of different lines overlap."""
        return [start.date() for start in work_list["start"]]

    def add_week_sheets(self, book: Book, score: Score) -> None:
        report.site_sheets.add_week_sheets(book, score)

    def add_list_sheets(self, book: Book, score: Score) -> None:
        report.site_sheets.add_list_sheets(book, score)


_LAYOUTS: Mapping[Kind, type[Layout]] = {Kind.CONTINUOUS: Layout, Kind.CALENDAR: CalendarLayout}


def layout_of(instance: Instance) -> Layout:
    return _LAYOUTS[instance._kind](instance)
